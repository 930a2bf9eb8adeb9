#include "engine/brass/player/manual.h"

#include "engine/dsp/units.h"

void tk_manual_init(struct tk_manual *manual, const struct tk_chart *chart, double highest_note)
{
    const struct tk_series *series = &chart->series;
    *manual = (struct tk_manual){.chart = chart, .top_partial = series->highest};
    while (manual->top_partial > series->lowest + 1 &&
           tk_series_hz(series, manual->top_partial, 0) >
               tk_note_to_hzf((float)highest_note + 4.5f))
        manual->top_partial--;
}

struct tk_fingering tk_manual_fingering(const struct tk_chart *chart,
                                        const struct tk_gestures *gestures)
{
    float drawn_m = tk_gesture(gestures, TK_P_SLIDE) * chart->manual_travel_m;
    struct tk_fingering fingering = {.slide_m = chart->series.home_m + drawn_m,
                                     .mute = (enum tk_mute)lrintf(tk_gesture(gestures, TK_P_MUTE)),
                                     .plunger = tk_gesture(gestures, TK_P_PLUNGER)};
    for (int i = 0; i < TK_MAX_VALVES; i++)
        fingering.valves[i] = tk_gesture(gestures, TK_P_VALVE_1 + i);
    return fingering;
}

/* A fractional partial. Each has an equal share of the lip's travel. */
static float lip_partial(struct tk_manual *manual, const struct tk_gestures *gestures, bool *moved)
{
    float lowest = (float)manual->chart->series.lowest, top = (float)manual->top_partial;
    float place = lowest - 0.4f + tk_gesture(gestures, TK_P_LIP) * (top - lowest + 0.8f);
    if (manual->partial == 0)
        manual->centre = roundf(place);
    *moved = fabsf(place - (float)manual->partial) > 0.6f;
    if (*moved) {
        manual->partial = (int)lrintf(place);
        manual->resonance = (struct tk_resonance_tracker){0};
    }
    manual->centre += ((float)manual->partial - manual->centre) * gestures->tick_s / 0.006f;
    return place + tk_gesture(gestures, TK_P_ASSIST) * (manual->centre - place);
}

static bool half_valved(const struct tk_fingering *fingering)
{
    for (int i = 0; i < TK_MAX_VALVES; i++)
        if (fabsf(fingering->valves[i] - 0.5f) < 0.49f)
            return true;
    return false;
}

bool tk_manual_tick(struct tk_manual *manual, const struct tk_gestures *gestures,
                    float modulation_semitones, float timbre, const struct tk_tube_trace *trace,
                    struct tk_setpoint *setpoint)
{
    const struct tk_series *series = &manual->chart->series;
    setpoint->fingering = tk_manual_fingering(manual->chart, gestures);
    float added_m = tk_series_added(series, &setpoint->fingering);

    bool moved;
    float place = lip_partial(manual, gestures, &moved);
    int nearest = (int)fminf(fmaxf(roundf(place), (float)series->lowest), (float)series->highest);
    setpoint->round_trip_s = tk_series_round_trip(series, added_m);
    float hz = TK_PITCH_OVER_RESONANCE * tk_series_hz(series, nearest, added_m);
    float assist = tk_gesture(gestures, TK_P_ASSIST);
    float away = place - (float)nearest + assist * manual->resonance.offset;
    hz = fmaxf(hz + away / setpoint->round_trip_s, hz / 2);

    float bend = fminf(fmaxf(tk_gesture(gestures, TK_P_BEND), -2), 2);
    float ratio = exp2f((bend + modulation_semitones) / 12);
    setpoint->hz = hz * ratio;
    setpoint->fingering.slide_m += (series->length_m + added_m) * (1 / ratio - 1);

    int note = tk_chart_nearest(manual->chart, roundf(tk_hz_to_notef(hz)));
    struct tk_lip_setting lips = tk_chart_lips(&manual->chart->notes[note], timbre);
    float coupling = 2.5f - 1.5f * assist; /* stronger coupling lets a resonance pull the pitch */
    lips.drive *= coupling;
    lips.stiffening *= coupling;
    lips.damping *= coupling;
    float share = setpoint->lips.drive > 0 ? gestures->tick_s / 0.015f : 1;
    setpoint->lips = tk_lip_setting_blend(&setpoint->lips, &lips, share);
    if (half_valved(&setpoint->fingering))
        tk_resonance_tracker_update(&manual->resonance, setpoint, trace, gestures->tick_s);
    else
        tk_resonance_tracker_decay(&manual->resonance, setpoint, gestures->tick_s);
    return moved;
}
