#include "engine/brass/player/player.h"

#include "engine/dsp/units.h"

static const float loudest_rms_pa = 7.5f; /* a metre away, in the middle of the range */
static const float range_db = 31;         /* of level, from the softest note to the loudest */

/* The share of those decibels that comes from mouth pressure. The rest is what loud lips and
 * steepening gain in efficiency. */
static const float pressure_exponent = 0.7f;

static const float least_breath = 0.01f, full_breath = 0.12f; /* between them a note fades in */
static const float most_sway_degrees = 12;

void tk_player_init(struct tk_player *player, const struct tk_player_plan *plan,
                    struct tk_tube *tube, uint32_t seed)
{
    float tick_s = (float)(TK_TUBE_TICK / plan->rate_hz);
    struct tk_noise seeds = tk_noise_seeded(seed);
    *player = (struct tk_player){.plan = plan, .tube = tube};
    tk_humanizer_init(&player->humanizer, tick_s, tk_noise_bits(&seeds));
    tk_gestures_init(&player->gestures, tick_s);
    tk_embouchure_init(&player->embouchure, tick_s, tk_noise_bits(&seeds));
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
    player->humanizer.release = 0;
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
    tk_humanizer_begin(&player->humanizer, action->breath < 0 ? action->velocity : action->breath,
                       (float)player->plan->settings.bloom_db, slurred);
    if (!slurred)
        player->blowing = false;
    else if (changes_resonance)
        tk_embouchure_slur(&player->embouchure);
}

/* The breath's amplitude in note mode, from 0 to 1. */
static float note_breath(const struct tk_player *player)
{
    float held = tk_phrase_breath(&player->phrase);
    return held > 0 ? held : player->humanizer.release;
}

static bool tapering(const struct tk_player *player)
{
    return player->mode == TK_NOTE_MODE && tk_phrase_breath(&player->phrase) == 0;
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
        return note_breath(player) > 0;
    return tk_gesture_target(&player->gestures, TK_P_BREATH) > least_breath ||
           tk_gesture(&player->gestures, TK_P_BREATH) > least_breath;
}

float tk_player_sway_degrees(const struct tk_player *player)
{
    if (player->mode == TK_RAW_MODE)
        return 0;
    return most_sway_degrees * tk_gesture_target(&player->gestures, TK_P_HUMANIZE);
}

/* A fall or a doit is a release of its own, so it is not tapered. */
static struct tk_deviation humanize(struct tk_player *player)
{
    const struct tk_phrase *phrase = &player->phrase;
    bool by_note = player->mode == TK_NOTE_MODE;
    struct tk_humanizer_input input = {
        .amount = 2 * tk_gesture(&player->gestures, TK_P_HUMANIZE),
        .fluctuation = (float)player->plan->settings.fluctuation,
        .hz = player->setpoint.hz,
        .vibrato = tk_gesture(&player->gestures, TK_P_VIBRATO),
        .shapes = player->velocity >= 0,
        .held = !by_note || tk_phrase_breath(phrase) > 0,
    };
    if (by_note && phrase->tail_semitones != 0)
        player->humanizer.release = 0;
    return tk_humanizer_tick(&player->humanizer, &input);
}

/* Against the loudest note. It flattens at the top, as General MIDI's velocity curve does. */
static float level_db(float loudness)
{
    return -range_db * powf(fmaxf(1 - loudness, 0), 1.35f);
}

static float pressure_share(float loudness)
{
    return tk_from_decibelsf(pressure_exponent * level_db(loudness));
}

/* Follows the loudness, and tongues when the air starts. Returns the mouth pressure over the
 * loudest. */
static float follow_breath(struct tk_player *player)
{
    float wanted = player->velocity, share = 1;
    if (wanted < 0) {
        wanted = tk_gesture(&player->gestures, TK_P_BREATH);
        share = fminf(fmaxf((wanted - least_breath) / (full_breath - least_breath), 0), 1);
    }
    if (player->mode == TK_NOTE_MODE)
        share *= note_breath(player);
    if (share > 0 && !player->blowing) {
        tk_embouchure_tongue(&player->embouchure, player->mode == TK_NOTE_MODE &&
                                                      tk_phrase_needs_silence(&player->phrase));
        player->loudness = wanted;
        player->manual.partial = 0;
        if (player->mode == TK_MANUAL_MODE)
            tk_humanizer_begin(&player->humanizer, wanted, 0, false);
    }
    player->blowing = share > 0;
    player->loudness += (wanted - player->loudness) * player->gestures.tick_s / 0.02f;
    return share * share * pressure_share(wanted);
}

/* The `lip` gesture less its default. In note mode it brightens or darkens the tone. */
static float lip_tension(const struct tk_player *player)
{
    if (player->mode != TK_NOTE_MODE)
        return 0;
    return tk_gesture(&player->gestures, TK_P_LIP) - tk_params[TK_P_LIP].initial;
}

static void update_setpoint(struct tk_player *player, const struct tk_tube_trace *trace,
                            const struct tk_deviation *deviation)
{
    const struct tk_gestures *gestures = &player->gestures;
    struct tk_embouchure *embouchure = &player->embouchure;
    bool steady = embouchure->pressure_pa > 0.8f * embouchure->reference_pa;
    trace = steady ? trace : NULL;
    float modulation_semitones = deviation->semitones;

    /* The lips follow the breath, so a note that blooms or tapers changes colour as a crescendo
     * does. */
    float timbre =
        player->loudness + 1.5f * lip_tension(player) + deviation->pressure_db / range_db;
    if (tapering(player))
        timbre *= player->humanizer.release;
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

/* The open tube's length over the present fingering's. */
static float length_ratio(const struct tk_player *player)
{
    return tk_series_round_trip(&player->plan->chart.series, 0) / player->setpoint.round_trip_s;
}

/* The scale of the steepening. It is 0 in soft notes, where it is inaudible, which saves its cost.
 * Steepening grows with length and pressure, so the scale falls on long fingerings and in the
 * attack's accent. */
static float brassiness(const struct tk_player *player)
{
    const struct tk_player_plan *plan = player->plan;
    float audible = fminf(fmaxf(5 * player->loudness - 1, 0), 1);

    return (float)plan->settings.brassiness * audible *
           fminf(fmaxf(1.1f * length_ratio(player), 0.78f), 1) * (1 + 2 * lip_tension(player)) /
           (1 + 0.5f * player->embouchure.accent);
}

/* The note's place in the range, from 0 to 1. */
static float height_in_range(const struct tk_player *player)
{
    const struct tk_player_settings *settings = &player->plan->settings;
    float lowest = (float)settings->lowest_note, span = (float)settings->highest_note - lowest + 1;
    return fminf(fmaxf((tk_hz_to_notef(player->setpoint.hz) - lowest) / span, 0), 1);
}

/* Slack lips cannot hold back as much air, so low notes may have a lower limit. */
static float loudest_pa(const struct tk_player *player, float height)
{
    float low_pa = (float)player->plan->settings.loudest_low_pa;
    float high_pa = (float)player->plan->settings.loudest_pa;
    return low_pa + (high_pa - low_pa) * fminf(fmaxf(6 * height - 2, 0), 1);
}

/* The gain that makes level follow the loudness alone, plus 1 dB an octave. The chart's gain is for
 * a linear bore, so the level that steepening adds is taken off. */
static float gain(const struct tk_player *player, float height, float steepening)
{
    const struct tk_player_settings *settings = &player->plan->settings;
    float span = (float)(settings->highest_note - settings->lowest_note) + 1;
    float pressure_pa = loudest_pa(player, height), level = level_db(player->loudness);
    float steepening_db = (float)settings->steepening_gain_db * tk_from_decibelsf(level) *
                          pressure_pa / (float)settings->loudest_pa * (1 - 0.75f * height) *
                          (1 + lip_tension(player));
    /* The longest fingerings   are too smooth to form shocks. */

    steepening_db *= fminf(fmaxf((length_ratio(player) - 0.5f) / 0.22f, 0), 1);
    steepening_db *= steepening * steepening;
    float decibels = (height - 0.5f) * span / 12 - steepening_db + (1 - pressure_exponent) * level;
    return player->setpoint.lips.gain * loudest_rms_pa * tk_from_decibelsf(decibels) * 2 /
           ((float)player->plan->bell_radius_m * pressure_pa);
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
    struct tk_deviation deviation = humanize(player);
    float breath = follow_breath(player);
    update_setpoint(player, trace, &deviation);
    float height = height_in_range(player);

    const struct tk_gestures *gestures = &player->gestures;
    struct tk_embouchure_input input = {
        .lips = player->setpoint.lips,
        .hz = player->setpoint.hz,
        .round_trip_s = player->setpoint.round_trip_s,
        .pressure_pa =
            loudest_pa(player, height) * breath * tk_from_decibelsf(deviation.pressure_db),
        .loudness = player->loudness,
        .lip_detuning = deviation.lip_detuning,
        .turbulence = deviation.turbulence * (float)player->plan->settings.breathiness,
        .growl = tk_gesture(gestures, TK_P_GROWL),
        .flutter = tk_gesture(gestures, TK_P_FLUTTER),
        .self_oscillation = player->mode == TK_MANUAL_MODE ? tk_gesture(gestures, TK_P_ASSIST)
                                                           : tk_phrase_unsupported(&player->phrase),
    };

    if (!tk_embouchure_damping(&player->embouchure)) { /* else the last note is still dying */
        controls->tube.fingering = player->setpoint.fingering;
        controls->brassiness = brassiness(player) * deviation.steepening;
        float gain_now =
            gain(player, height,
                 deviation.steepening); /* held in a taper, where softer lips would raise it */
        controls->gain = tapering(player) ? fminf(gain_now, controls->gain) : gain_now;
    }
    tk_embouchure_tick(&player->embouchure, &input, player->tube, trace, &controls->tube);
    player->silent = tk_embouchure_idle(&player->embouchure);
}
