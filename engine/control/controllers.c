#include "engine/control/controllers.h"

#include <math.h>

#include "engine/control/breath.h"
#include "engine/control/channel.h"
#include "engine/control/direct.h"
#include "engine/control/notes.h"
#include "engine/control/pads.h"
#include "engine/control/reset.h"
#include "engine/control/values.h"
#include "engine/control/voice_binding.h"

enum {
    RPN_BEND_RANGE = 0,
    RPN_FINE_TUNING = 1,
    RPN_COARSE_TUNING = 2,
    RPN_TUNING_PROGRAM = 3,
    RPN_MPE_ZONE = 6
};
enum { DEFAULT_REVERB = 40 }; /* of CC91, in GS, XG and General MIDI 2 */

#define PAIR_SECONDS 0.0015 /* the two bytes of a pair come this close, even down a cable */
#define BURST_SECONDS 0.004 /* and so do the messages that a device sends for one reading */
#define RESET_SECONDS 0.02  /* and those of its reset button */

enum { DUPLICATES_TO_BE_SURE = 3 };

static void set_bend_range(struct tk_control *control, int channel, float semitones)
{
    int master = control->channels[channel].master;
    for (int i = 0; i < control->channel_count; i++) {
        bool fellow_member =
            master != channel && i != master && control->channels[i].master == master;
        if (i == channel || fellow_member) {
            control->channels[i].bend_range_semitones = semitones;
            tk_bindings_update_channel(control, i, TK_P_BEND);
        }
    }
}

/* A channel that joins or leaves a zone starts afresh, as the MPE specification asks. */
static void set_zone(struct tk_control *control, int zone, int members)
{
    uint32_t moved = tk_channels_zone(control, zone, members);
    for (int channel = 0; channel < TK_PORT_CHANNELS; channel++)
        if (moved >> channel & 1) {
            tk_notes_end(control, TK_END_CHANNEL, channel);
            tk_reset_channel(control, channel);
        }
}

static void data_entry(struct tk_control *control, int channel)
{
    struct tk_channel *state = &control->channels[channel];
    int coarse = state->controllers[TK_CC_DATA], fine = state->controllers[TK_CC_DATA + TK_CC_FINE];
    if (state->parameter_number == RPN_BEND_RANGE) {
        set_bend_range(control, channel, (float)coarse + (float)fine / 100);
    } else if (state->parameter_number == RPN_FINE_TUNING) {
        state->fine_semitones = (float)((coarse << 7 | fine) - 8192) / 8192;
    } else if (state->parameter_number == RPN_COARSE_TUNING) {
        state->coarse_semitones = (float)(coarse - 64);
    } else if (state->parameter_number == RPN_TUNING_PROGRAM) {
        state->tuning_program = coarse;
    } else if (state->parameter_number == RPN_MPE_ZONE &&
               (channel == 0 || channel == TK_PORT_CHANNELS - 1)) {
        set_zone(control, channel != 0, coarse);
    }
}

static void mode_message(struct tk_control *control, int channel, int number)
{
    if (number == TK_CC_SOUND_OFF) {
        tk_reset_sound(control, channel);
    } else if (number == TK_CC_RESET) {
        tk_reset_channel(control, channel);
    } else if (number != TK_CC_LOCAL) {
        tk_notes_end(control, TK_END_CHANNEL, channel);
        if (number == TK_CC_MONO || number == TK_CC_POLY)
            control->channels[channel].mono = number == TK_CC_MONO;
    }
}

/* Stores the byte and returns the number of the controller that it is part of. A coarse byte
 * clears the fine one, unless that has only just come on its own: some senders put it first. */
static int store(const struct tk_control *control, struct tk_channel *state, int number, int value)
{
    state->controllers[number] = (uint8_t)value;
    if (number >= 2 * TK_CC_FINE)
        return number;
    int coarse = number % TK_CC_FINE;
    bool fine = number >= TK_CC_FINE;
    struct tk_pair *pair = &state->pairs[coarse];
    bool completes = pair->open && pair->fine_first != fine &&
                     tk_clock_seconds_since(control->clock, pair->opened) <= PAIR_SECONDS;
    if (!fine && coarse != TK_CC_BANK && (!completes || coarse == TK_CC_DATA))
        state->controllers[coarse + TK_CC_FINE] = 0;
    *pair = (struct tk_pair){.opened = tk_clock_now(control->clock),
                             .open = !completes,
                             .fine_first = fine,
                             .coarse_seen = pair->coarse_seen || !fine};
    return coarse;
}

/* From 0 to 1, where a coarse byte of 127 is all the way. */
static float position(const struct tk_channel *state, int number)
{
    int fine = number < TK_CC_FINE ? state->controllers[number + TK_CC_FINE] : 0;
    return fminf(1, ((float)state->controllers[number] + (float)fine / 128) / 127);
}

/* The controllers that the parameter table names. */
static void table_controller(struct tk_control *control, uint8_t source, int channel, int number)
{
    const struct tk_channel *state = &control->channels[channel];
    for (uint32_t parts = tk_channel_parts(control, channel); parts;) {
        const struct tk_part *part = tk_parts_next(control, &parts);
        if (part->map)
            tk_pads_controller(control, part, source, channel, number, state->controllers[number]);
    }
    for (int id = 0; id < TK_PARAM_COUNT; id++) {
        const struct tk_param *param = &tk_params[id];
        if (param->controller != number)
            continue;
        float value = param->least + position(state, number) * (param->most - param->least);
        if (param->kind == TK_GESTURE) {
            tk_value_gesture(control, channel, id, tk_param_clamp(id, value));
            continue;
        }
        for (uint32_t parts = tk_channel_parts(control, channel); parts;)
            tk_value_change(control, &control->part_states[tk_parts_next(control, &parts)->target],
                            id, value, source);
    }
}

/* Whether CC7 or CC11 is a second copy of the breath, which some wind controllers send. As a gain
 * as well it would double the dynamics. Called when either it or CC2 has come. */
static bool duplicates_breath(const struct tk_control *control, struct tk_channel *state,
                              int number)
{
    struct tk_duplicate_count *duplicate = &state->breath_duplicates[number == TK_CC_EXPRESSION];
    const struct tk_pair *own = &state->pairs[number], *breath = &state->pairs[TK_CC_BREATH];
    uint8_t value = state->controllers[number];
    uint64_t earlier = own->opened < breath->opened ? own->opened : breath->opened;
    if (duplicate->times < DUPLICATES_TO_BE_SURE && own->coarse_seen && breath->coarse_seen &&
        value == state->controllers[TK_CC_BREATH] && value != duplicate->value &&
        tk_clock_seconds_since(control->clock, earlier) <= BURST_SECONDS) {
        duplicate->value = value;
        duplicate->times++;
    }
    return duplicate->times == DUPLICATES_TO_BE_SURE;
}

/* General MIDI's law is 40 log10(value / 127) dB. Volume starts at 100, which is 0 dB here. */
static void update_level(struct tk_control *control, int channel, int number)
{
    struct tk_channel *state = &control->channels[channel];
    bool volume = number == TK_CC_VOLUME;
    float *gain = volume ? &state->volume : &state->expression, before = *gain;
    if (duplicates_breath(control, state, number)) {
        *gain = 1;
    } else if (state->pairs[number].coarse_seen) {
        float value = position(state, number) * (volume ? 1.27f : 1);
        *gain = value * value;
    }
    if (*gain != before)
        tk_bindings_update_channel(control, channel, TK_P_GAIN);
}

/* CC7 or CC11 as breath, except for the default value that devices and files send after CC121. */
static void level_as_breath(struct tk_control *control, int channel, int number)
{
    const struct tk_channel *state = &control->channels[channel];
    bool volume = number == TK_CC_VOLUME;
    if (state->controllers[number] != (volume ? 100 : 127) || !state->reset_at ||
        tk_clock_seconds_since(control->clock, state->reset_at - 1) > RESET_SECONDS)
        tk_breath_by_midi(control, channel, volume ? TK_BREATH_CC7 : TK_BREATH_CC11,
                          position(state, number));
}

static void standard_controller(struct tk_control *control, uint8_t source, int channel, int number)
{
    struct tk_channel *state = &control->channels[channel];
    int value = state->controllers[number];
    switch (number) {
    case TK_CC_BREATH:
        tk_breath_by_midi(control, channel, TK_BREATH_CC2, position(state, number));
        update_level(control, channel, TK_CC_VOLUME);
        update_level(control, channel, TK_CC_EXPRESSION);
        break;
    case TK_CC_DATA:
        data_entry(control, channel);
        break;
    case TK_CC_VOLUME:
    case TK_CC_EXPRESSION:
        update_level(control, channel, number);
        level_as_breath(control, channel, number);
        break;
    case TK_CC_PAN:
        state->pan = fmaxf(-1, (float)(value - 64) / 63);
        tk_bindings_update_channel(control, channel, TK_P_PAN);
        break;
    case TK_CC_SUSTAIN:
        if (!(state->sustain = value >= 64))
            tk_notes_end(control, TK_END_SUSTAINED, 0);
        break;
    case TK_CC_SOSTENUTO:
        if (value >= 64 && !state->sostenuto)
            tk_notes_latch(control, channel);
        if (!(state->sostenuto = value >= 64))
            tk_notes_end(control, TK_END_SUSTAINED, 0);
        break;
    case TK_CC_PORTAMENTO_KEY:
        state->portamento_key = value;
        break;
    case TK_CC_REVERB: /* in proportion to the room's power */
        state->send = sqrtf((float)value / DEFAULT_REVERB);
        tk_bindings_update_channel(control, channel, TK_P_SEND);
        break;
    case TK_CC_LEGATO:
        state->legato = value >= 64;
        break;
    case TK_CC_TIMBRE: /* the third dimension of MPE, at rest at 64 */
        if (state->master != channel)
            tk_value_gesture(control, channel, TK_P_LIP,
                             tk_params[TK_P_LIP].initial * (float)value / 64);
        break;
    case TK_CC_VELOCITY_FRACTION:
        state->velocity_fraction = value;
        break;
    case TK_CC_NRPN_LOW:
    case TK_CC_NRPN_HIGH:
        state->parameter_number = -1;
        break;
    case TK_CC_RPN_LOW:
    case TK_CC_RPN_HIGH:
        state->pairs[TK_CC_DATA].coarse_seen = false;
        state->parameter_number =
            state->controllers[TK_CC_RPN_HIGH] << 7 | state->controllers[TK_CC_RPN_LOW];
        break;
    default:
        break;
    }
    table_controller(control, source, channel, number);
}

void tk_controller(struct tk_control *control, uint8_t source, int channel, int number, int value)
{
    if (number >= TK_CONTROLLERS) {
        mode_message(control, channel, number);
        return;
    }
    struct tk_channel *state = &control->channels[channel];
    int previous = state->controllers[number];
    int whole = store(control, state, number, value);
    if (channel < TK_PORT_CHANNELS &&
        tk_direct_controller(control, source, channel, number, value, previous)) {
        if (number < TK_CC_FINE)
            state->pairs[number].coarse_seen = false;
        return;
    }
    /* A fine byte with no coarse one is a panel's button, or part of a learned controller. */
    if (whole == number || state->pairs[whole].coarse_seen)
        standard_controller(control, source, channel, whole);
}
