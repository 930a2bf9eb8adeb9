#include "engine/brass/player/phrase.h"

#include <string.h>

#include "engine/dsp/units.h"

static const float tongued_change_s = 0.004f;
static const float long_round_trip_s = 0.015f;
static const float shortest_s = 0.04f;   /* a pad may end its note at once */
static const float most_tracked = 0.06f; /* of the tube's length: the resonance tracker's limit */

void tk_phrase_init(struct tk_phrase *phrase, const struct tk_chart *chart, float tick_s)
{
    *phrase = (struct tk_phrase){.chart = chart,
                                 .tick_s = tick_s,
                                 .pitch = tk_ramp_at((float)chart->lowest),
                                 .note = chart->lowest,
                                 .progress = 1};
}

void tk_phrase_rest(struct tk_phrase *phrase)
{
    phrase->held = false;
    phrase->resonance = (struct tk_resonance_tracker){0};
    phrase->minimum_left_s = phrase->tail_semitones = 0;
}

/* A bend that leaves the bore's reach is folded like a note. */
static float add_bend(const struct tk_phrase *phrase, float pitch, float bend)
{
    const struct tk_chart *chart = phrase->chart;
    pitch += bend;
    if (pitch < (float)chart->lowest - 2 || pitch > (float)chart->highest + 2)
        return tk_chart_fold(chart, pitch);
    return pitch;
}

/* A set point may lie beyond the slide's ends. */
static float slide_now_m(const struct tk_phrase *phrase)
{
    return fminf(fmaxf(phrase->now.fingering.slide_m, 0), phrase->chart->series.travel_m);
}

static void change_to(struct tk_phrase *phrase, int note, float seconds)
{
    phrase->previous = phrase->now;
    phrase->previous.fingering.slide_m = slide_now_m(phrase);
    phrase->progress = seconds > 0 ? 0 : 1;
    phrase->progress_step = phrase->tick_s / fmaxf(seconds, phrase->tick_s);
    phrase->note = note;
    phrase->refingering = false;
    phrase->resonance = (struct tk_resonance_tracker){0};
    phrase->tuner.correction = phrase->learned[note];
    phrase->tuner.hold_off_s = seconds + 0.01f + 3 * phrase->chart->notes[note].round_trip_s;
}

static float distance_m(const struct tk_phrase *phrase, int note)
{
    return fabsf(phrase->chart->notes[note].slide_m - slide_now_m(phrase));
}

bool tk_phrase_needs_silence(const struct tk_phrase *phrase)
{
    return distance_m(phrase, phrase->note) > 0.1f ||
           phrase->chart->notes[phrase->note].round_trip_s > long_round_trip_s;
}

static float overtravel(const struct tk_phrase *phrase, float slide_m)
{
    const struct tk_chart *chart = phrase->chart;
    return tk_series_overtravel(&chart->series, slide_m, chart->notes[phrase->note].length_m);
}

float tk_phrase_unsupported(const struct tk_phrase *phrase)
{
    return fminf(fmaxf(4 * overtravel(phrase, phrase->now.fingering.slide_m) - 1.2f, 0), 1);
}

/* A slur's duration: a fixed time for the valves, and more for the slide's travel. */
static float slur_s(const struct tk_phrase *phrase, int note)
{
    return 0.012f + 0.04f * distance_m(phrase, note);
}

bool tk_phrase_begin(struct tk_phrase *phrase, const struct tk_gestures *gestures, float pitch,
                     enum tk_articulation articulation)
{
    pitch = tk_chart_fold(phrase->chart, pitch);
    phrase->held = true;
    phrase->minimum_left_s = shortest_s;
    phrase->tail_semitones = 0;
    if (articulation == TK_SLURRED && tk_gesture(gestures, TK_P_GLISSANDO) >= 0.5f) {
        float seconds = 0.04f * powf(50, tk_gesture(gestures, TK_P_GLISSANDO_TIME));
        tk_ramp_aim(&phrase->pitch, pitch, (int)(seconds / phrase->tick_s));
        return false;
    }
    phrase->pitch = tk_ramp_at(pitch);
    float bend = tk_gesture_target(gestures, TK_P_BEND);
    int note = tk_chart_nearest(phrase->chart, add_bend(phrase, pitch, bend));
    float seconds = articulation == TK_SLURRED ? slur_s(phrase, note) : tongued_change_s;
    change_to(phrase, note, articulation == TK_FROM_SILENCE ? 0 : seconds);
    return true;
}

void tk_phrase_end(struct tk_phrase *phrase, const struct tk_gestures *gestures)
{
    if (!phrase->held)
        return;
    float fall = tk_gesture(gestures, TK_P_FALL), doit = tk_gesture(gestures, TK_P_DOIT);
    phrase->held = false;
    phrase->tail = 0;
    if (fmaxf(fall, doit) < 0.05f)
        return;
    phrase->tail_semitones = fall >= doit ? -2 - 12 * fall : 2 + 10 * doit;
    phrase->tail_step = phrase->tick_s / (fall >= doit ? 0.2f + 0.5f * fall : 0.15f + 0.2f * doit);
}

float tk_phrase_breath(const struct tk_phrase *phrase)
{
    if (phrase->tail_semitones == 0)
        return phrase->held || phrase->minimum_left_s > 0 ? 1 : 0;
    return 1 - phrase->tail * phrase->tail;
}

static float move_pitch(struct tk_phrase *phrase, const struct tk_gestures *gestures)
{
    float pitch = add_bend(phrase, tk_ramp_step(&phrase->pitch), tk_gesture(gestures, TK_P_BEND));
    if (phrase->tail_semitones == 0)
        return pitch;
    phrase->tail = fminf(1, phrase->tail + phrase->tail_step);
    float reached = pitch + phrase->tail_semitones * phrase->tail * sqrtf(phrase->tail);
    return fminf(fmaxf(reached, fminf(pitch, (float)phrase->chart->lowest_resonant)),
                 fmaxf(pitch, (float)phrase->chart->highest));
}

static float mute_m(const struct tk_chart_note *note, const struct tk_fingering *fingering)
{
    float cover = fingering->mute == TK_MUTE_PLUNGER ? fingering->plunger * fingering->plunger : 1;
    return cover * note->mute_m[fingering->mute];
}

/* Changes fingering once the slide is a quarter of a semitone short; the lips bend that far. While
 * a bend is being smoothed, the fingering is chosen for its target. */
static bool refinger(struct tk_phrase *phrase, const struct tk_gestures *gestures, float pitch,
                     float slide_m)
{
    const struct tk_chart *chart = phrase->chart;
    if (phrase->progress < 1 || overtravel(phrase, slide_m) < 0.26f)
        return false;
    if (phrase->held && phrase->pitch.steps_left == 0 && gestures->timed_ticks == 0)
        pitch = add_bend(phrase, phrase->pitch.value, tk_gesture_target(gestures, TK_P_BEND));
    int note = tk_chart_nearest(chart, pitch);
    if (note == phrase->note)
        return false;
    change_to(phrase, note, slur_s(phrase, note) / 2);
    return true;
}

static struct tk_setpoint setpoint_for(const struct tk_phrase *phrase,
                                       const struct tk_gestures *gestures, float hz, float timbre)
{
    const struct tk_chart_note *note = &phrase->chart->notes[phrase->note];
    struct tk_setpoint setpoint = {
        .fingering = {.mute = phrase->mute, .plunger = tk_gesture(gestures, TK_P_PLUNGER)},
        .lips = tk_chart_lips(note, timbre),
        .hz = hz * (1 + phrase->tuner.correction),
        .round_trip_s = note->round_trip_s};
    for (int i = 0; i < TK_MAX_VALVES; i++)
        setpoint.fingering.valves[i] = (float)(note->valves >> i & 1);
    float tracked_m = phrase->resonance.offset * phrase->chart->series.speed_m_s / (2 * hz);
    tracked_m =
        fminf(fmaxf(tracked_m, -most_tracked * note->length_m), most_tracked * note->length_m);
    setpoint.fingering.slide_m = tk_chart_slide(phrase->chart, phrase->note, setpoint.hz) +
                                 mute_m(note, &setpoint.fingering) + tracked_m;
    float ratio = note->hz / hz; /* radiated pressure grows about as frequency to the power 1.7 */
    setpoint.lips.gain *= ratio * (0.3f + 0.7f * ratio);
    return setpoint;
}

static void blend_from(struct tk_setpoint *setpoint, const struct tk_setpoint *previous,
                       float progress)
{
    float lag = 1 - progress * progress * (3 - 2 * progress);
    struct tk_fingering *fingering = &setpoint->fingering;
    for (int i = 0; i < TK_MAX_VALVES; i++)
        fingering->valves[i] += lag * (previous->fingering.valves[i] - fingering->valves[i]);
    fingering->slide_m += lag * (previous->fingering.slide_m - fingering->slide_m);
    setpoint->lips = tk_lip_setting_blend(&setpoint->lips, &previous->lips, lag);
    setpoint->hz += lag * (previous->hz - setpoint->hz);
    setpoint->round_trip_s += lag * (previous->round_trip_s - setpoint->round_trip_s);
}

static void correct_pitch(struct tk_phrase *phrase, const struct tk_tube_trace *trace, float hz,
                          bool unbent)
{
    float round_trip_s = phrase->now.round_trip_s;
    if (!trace) {
        phrase->tuner.hold_off_s = fmaxf(phrase->tuner.hold_off_s, 2 * round_trip_s);
        return;
    }
    tk_pitch_tracker_update(&phrase->tuner, trace, hz, phrase->tick_s, 0.02f + 3 * round_trip_s);
    float *learned = &phrase->learned[phrase->note];
    if (unbent && phrase->tuner.hold_off_s == 0)
        *learned += (phrase->tuner.correction - *learned) * phrase->tick_s / 0.3f;
}

bool tk_phrase_tick(struct tk_phrase *phrase, const struct tk_gestures *gestures,
                    float modulation_semitones, float timbre, const struct tk_tube_trace *trace)
{
    enum tk_mute mute = (enum tk_mute)lrintf(tk_gesture(gestures, TK_P_MUTE));
    if (mute != phrase->mute)
        memset(phrase->learned, 0, sizeof phrase->learned);
    phrase->mute = mute;
    phrase->minimum_left_s = fmaxf(0, phrase->minimum_left_s - phrase->tick_s);

    float pitch = move_pitch(phrase, gestures);
    float hz = tk_note_to_hzf(pitch + modulation_semitones);
    struct tk_setpoint setpoint = setpoint_for(phrase, gestures, hz, timbre);
    bool refingered = refinger(phrase, gestures, pitch, setpoint.fingering.slide_m);
    if (refingered)
        setpoint = setpoint_for(phrase, gestures, hz, timbre);
    phrase->progress = fminf(1, phrase->progress + phrase->progress_step);
    if (phrase->progress < 1)
        blend_from(&setpoint, &phrase->previous, phrase->progress);
    phrase->now = setpoint;
    float bent_by = fabsf(pitch - (float)phrase->note);
    correct_pitch(phrase, phrase->held ? trace : NULL, hz, bent_by <= 0.5f);
    if (bent_by < 2.1f)
        tk_resonance_tracker_decay(&phrase->resonance, &setpoint, phrase->tick_s);
    else if (phrase->tuner.hold_off_s == 0 && overtravel(phrase, setpoint.fingering.slide_m) == 0)
        tk_resonance_tracker_update(&phrase->resonance, &setpoint, trace, phrase->tick_s);
    phrase->refingering = refingered || (phrase->refingering && phrase->progress < 1);
    return phrase->refingering;
}
