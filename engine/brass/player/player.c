#include "engine/brass/player/player.h"

#include "engine/dsp/units.h"

static const float loudest_rms = 0.12f; /* of full scale, in the middle of the range */
static const float range_db = 31; /* of mouth pressure, from the softest note to the loudest */
static const float least_breath = 0.01f, full_breath = 0.12f; /* between them a note fades in */
static const float vibrato_hz = 5.5f, vibrato_semitones = 0.4f;

void tk_player_init(struct tk_player *player, const struct tk_player_plan *plan,
                    struct tk_tube *tube, uint32_t seed)
{
    float tick_s = (float)(TK_TUBE_TICK / plan->rate_hz);
    *player = (struct tk_player){.plan = plan, .tube = tube, .noise = tk_noise_seeded(seed)};
    player->pitch_noise =
        (struct tk_smooth_noise){.to = tk_noise_next(&player->noise), .progress = 1};
    player->breath_noise.progress = 1;
    player->vibrato_turns = fabsf(tk_noise_next(&player->noise));
    tk_gestures_init(&player->gestures, tick_s);
    tk_embouchure_init(&player->embouchure, tick_s, tk_noise_bits(&player->noise));
    tk_manual_init(&player->manual, &plan->chart, plan->settings.highest_note);
    tk_phrase_init(&player->phrase, &plan->chart, tick_s);
    tk_raw_init(&player->raw, plan->rate_hz, seed);
    tk_player_rest(player);
}

void tk_player_rest(struct tk_player *player)
{
    player->mode = TK_MANUAL_MODE;
    player->silent = true;
    player->blowing = false;
    player->velocity = -1;
    tk_gestures_set(&player->gestures, TK_P_BREATH, 0, 0);
    tk_gestures_arrive(&player->gestures);
    tk_embouchure_rest(&player->embouchure);
    player->manual.resonance = (struct tk_resonance_tracker){0};
    tk_phrase_rest(&player->phrase);
    tk_raw_rest(&player->raw);
}

/* Parameters that were set while the voice slept jump to their targets before it sounds. */
static void settle_gestures(struct tk_player *player)
{
    if (player->gestures.timed_ticks == 0)
        tk_gestures_arrive(&player->gestures);
}

static void begin_note(struct tk_player *player, const struct tk_action *action)
{
    bool sounding = player->mode == TK_NOTE_MODE && !tk_embouchure_idle(&player->embouchure);
    bool slurred = action->slur && sounding && player->blowing;
    if (action->slur && !slurred && player->phrase.held &&
        tk_gesture(&player->gestures, TK_P_GLISSANDO) >= 0.5f) {
        /* A glissando from a note that has not spoken yet keeps that note's attack. */
        tk_phrase_begin(&player->phrase, &player->gestures, action->pitch, TK_SLURRED);
        return;
    }
    if (!slurred)
        settle_gestures(player);
    player->mode = TK_NOTE_MODE;
    player->velocity = action->breath < 0 ? action->velocity : -1;
    if (action->breath >= 0)
        tk_gestures_set(&player->gestures, TK_P_BREATH, action->breath, slurred ? -1 : 0);
    enum tk_articulation articulation = slurred    ? TK_SLURRED
                                        : sounding ? TK_TONGUED
                                                   : TK_FROM_SILENCE;
    bool changes_resonance =
        tk_phrase_begin(&player->phrase, &player->gestures, action->pitch, articulation);
    if (!slurred)
        player->blowing = false;
    else if (changes_resonance)
        tk_embouchure_slur(&player->embouchure);
}

/* The lips are still, and no note or breath is about to move them. */
static bool resting(const struct tk_player *player)
{
    return tk_embouchure_idle(&player->embouchure) && tk_phrase_breath(&player->phrase) == 0 &&
           tk_gesture_target(&player->gestures, TK_P_BREATH) <= least_breath;
}

static void set_breath(struct tk_player *player, const struct tk_action *action)
{
    if (player->mode == TK_NOTE_MODE && player->phrase.held) {
        if (player->velocity >= 0)
            tk_gestures_set(&player->gestures, TK_P_BREATH, player->velocity, 0);
    } else if (action->value > 0 && player->mode != TK_MANUAL_MODE) {
        tk_phrase_rest(&player->phrase);
        tk_raw_rest(&player->raw);
        player->mode = TK_MANUAL_MODE;
        player->blowing = false;
    }
    if (resting(player))
        settle_gestures(player);
    player->velocity = -1;
    tk_gestures_set(&player->gestures, TK_P_BREATH, action->value, action->seconds);
}

void tk_player_act(struct tk_player *player, const struct tk_action *action)
{
    if (action->type == TK_NOTE_ON) {
        begin_note(player, action);
    } else if (action->type == TK_NOTE_OFF) {
        tk_phrase_end(&player->phrase, &player->gestures);
    } else if (action->type != TK_SET) {
        return;
    } else if (action->param == TK_P_BREATH) {
        set_breath(player, action);
    } else if (!tk_raw_set(&player->raw, action)) {
        tk_gestures_set(&player->gestures, action->param, action->value, action->seconds);
    } else if (tk_raw_blowing(&player->raw) || resting(player)) {
        tk_embouchure_rest(&player->embouchure);
        player->mode = TK_RAW_MODE;
        player->blowing = false;
    }
}

bool tk_player_driven(const struct tk_player *player)
{
    if (player->gestures.timed_ticks > 0) /* a ramp runs on only while the voice is awake */
        return true;
    if (player->mode == TK_RAW_MODE)
        return tk_raw_blowing(&player->raw) || tk_raw_moving(&player->raw) ||
               player->gestures.busy_ticks > 0;
    if (player->mode == TK_NOTE_MODE)
        return tk_phrase_breath(&player->phrase) > 0;
    return tk_gesture_target(&player->gestures, TK_P_BREATH) > least_breath ||
           tk_gesture(&player->gestures, TK_P_BREATH) > least_breath;
}

/* A step of value noise with about `hz` new values a second. */
static float smooth_noise(struct tk_player *player, struct tk_smooth_noise *noise, float hz)
{
    if (noise->progress >= 1) {
        float step = hz * player->gestures.tick_s * (1 + 0.5f * tk_noise_next(&player->noise));
        *noise = (struct tk_smooth_noise){
            .from = noise->to, .to = tk_noise_next(&player->noise), .progress = 0, .step = step};
    }
    noise->progress += noise->step;
    return noise->from + (noise->to - noise->from) * noise->progress * noise->progress *
                             (3 - 2 * noise->progress);
}

static float vibrato(struct tk_player *player, float fluctuation)
{
    float depth = tk_gesture(&player->gestures, TK_P_VIBRATO);
    if (depth == 0)
        return 0;
    player->vibrato_turns += vibrato_hz * (1 + 0.06f * fluctuation) * player->gestures.tick_s;
    player->vibrato_turns -= floorf(player->vibrato_turns);
    return depth * sinf(2 * (float)M_PI * player->vibrato_turns);
}

/* Mouth pressure over the loudest note's: -range_db (1 - loudness)^1.35 in decibels, which flattens
 * at the top as General MIDI's velocity curve does. */
static float pressure_share(float loudness)
{
    return tk_from_decibelsf(-powf(fmaxf(1 - loudness, 0), 1.35f) * range_db);
}

/* Follows the loudness, tongues when the air starts, and returns the mouth pressure. */
static float mouth_pressure(struct tk_player *player)
{
    float wanted = player->velocity, share = 1;
    if (wanted < 0) {
        wanted = tk_gesture(&player->gestures, TK_P_BREATH);
        share = fminf(fmaxf((wanted - least_breath) / (full_breath - least_breath), 0), 1);
    }
    if (player->mode == TK_NOTE_MODE)
        share *= tk_phrase_breath(&player->phrase);
    if (share > 0 && !player->blowing) {
        tk_embouchure_tongue(&player->embouchure, player->mode == TK_NOTE_MODE &&
                                                      tk_phrase_long_slide_move(&player->phrase));
        player->loudness = wanted;
        player->manual.partial = 0;
    }
    player->blowing = share > 0;
    player->loudness += (wanted - player->loudness) * player->gestures.tick_s / 0.02f;
    return (float)player->plan->settings.loudest_pa * share * share * pressure_share(wanted);
}

/* The `lip` gesture less its default. In note mode it brightens or darkens the tone. */
static float lip_tension(const struct tk_player *player)
{
    if (player->mode != TK_NOTE_MODE)
        return 0;
    return tk_gesture(&player->gestures, TK_P_LIP) - tk_params[TK_P_LIP].initial;
}

static void update_setpoint(struct tk_player *player, const struct tk_tube_trace *trace,
                            float modulation_semitones)
{
    const struct tk_gestures *gestures = &player->gestures;
    struct tk_embouchure *embouchure = &player->embouchure;
    bool steady = embouchure->pressure_pa > 0.8f * embouchure->reference_pa;
    trace = steady ? trace : NULL;
    float timbre = player->loudness + 1.5f * lip_tension(player);
    if (player->mode == TK_MANUAL_MODE) {
        if (tk_manual_tick(&player->manual, gestures, modulation_semitones, timbre, trace,
                           &player->setpoint))
            tk_embouchure_slur(embouchure);
        return;
    }
    if (tk_phrase_tick(&player->phrase, gestures, modulation_semitones, timbre, trace))
        tk_embouchure_refinger(embouchure);
    player->setpoint = player->phrase.now;
}

/* The scale of the steepening. It is 0 in soft notes, where it is inaudible, which saves its cost.
 * Steepening grows with length and pressure, so the scale falls on long fingerings and in the
 * attack's accent. */
static float brassiness(const struct tk_player *player)
{
    const struct tk_player_plan *plan = player->plan;
    float audible = fminf(fmaxf(5 * player->loudness - 1, 0), 1);
    float length_ratio =
        tk_series_round_trip(&plan->chart.series, 0) / player->setpoint.round_trip_s;
    return (float)plan->settings.brassiness * audible * fminf(1.1f * length_ratio, 1.1f) *
           (1 + 2 * lip_tension(player)) / (1 + 0.5f * player->embouchure.accent);
}

/* The gain that makes level follow mouth pressure alone, plus 1 dB an octave. The chart's gain is
 * for a linear bore, so the level that steepening adds is taken off. */
static float gain(const struct tk_player *player)
{
    const struct tk_player_settings *settings = &player->plan->settings;
    float lowest = (float)settings->lowest_note, span = (float)settings->highest_note - lowest + 1;
    float height = fminf(fmaxf((tk_hz_to_notef(player->setpoint.hz) - lowest) / span, 0), 1);
    float steepening_db = (float)settings->steepening_gain_db * pressure_share(player->loudness) *
                          (1 - 0.75f * height) * (1 + lip_tension(player));
    float decibels = (height - 0.5f) * span / 12 - steepening_db;
    return player->setpoint.lips.gain * loudest_rms * tk_from_decibelsf(decibels) *
           (float)(2 / (player->plan->bell_radius_m * settings->loudest_pa));
}

static void play_raw(struct tk_player *player, struct tk_horn_controls *controls)
{
    controls->tube.fingering = tk_manual_fingering(&player->plan->chart, &player->gestures);
    controls->brassiness = (float)player->plan->settings.brassiness;
    tk_raw_tick(&player->raw, controls);
    if (player->silent)
        tk_tube_place(player->tube, &controls->tube.fingering);
    player->silent = false;
}

void tk_player_tick(void *state, const struct tk_tube_trace *trace,
                    struct tk_horn_controls *controls)
{
    struct tk_player *player = state;
    tk_gestures_tick(&player->gestures);
    if (player->mode == TK_RAW_MODE) {
        play_raw(player, controls);
        return;
    }
    float fluctuation = smooth_noise(player, &player->breath_noise, 4);
    float vibrato_value = vibrato(player, fluctuation);
    float pressure_pa = mouth_pressure(player) * (1 + 0.04f * fluctuation + 0.1f * vibrato_value);
    update_setpoint(player, trace,
                    vibrato_semitones * vibrato_value +
                        0.015f * smooth_noise(player, &player->pitch_noise, 5));

    const struct tk_gestures *gestures = &player->gestures;
    struct tk_embouchure_input input = {
        .lips = player->setpoint.lips,
        .hz = player->setpoint.hz,
        .round_trip_s = player->setpoint.round_trip_s,
        .pressure_pa = pressure_pa,
        .loudness = player->loudness,
        .growl = tk_gesture(gestures, TK_P_GROWL),
        .flutter = tk_gesture(gestures, TK_P_FLUTTER),
        .self_oscillation = player->mode == TK_MANUAL_MODE ? tk_gesture(gestures, TK_P_ASSIST)
                                                           : tk_phrase_unsupported(&player->phrase),
    };
    controls->tube.fingering = player->setpoint.fingering;
    controls->brassiness = brassiness(player);
    controls->gain = gain(player);
    tk_embouchure_tick(&player->embouchure, &input, player->tube, trace, &controls->tube);
    player->silent = tk_embouchure_idle(&player->embouchure);
}
