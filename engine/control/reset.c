#include "engine/control/reset.h"

#include <math.h>
#include <string.h>

#include "engine/control/breath.h"
#include "engine/control/channel.h"
#include "engine/control/controllers.h"
#include "engine/control/notes.h"
#include "engine/control/values.h"
#include "engine/control/voice_binding.h"

#define SILENCE_SECONDS 0.015f
#define MUTED_VOLUME 0.01f /* CC7 below 10, where a wind controller that sends it comes to rest */

enum { ANY = -1 };

/* Notes that were blown by a controller must not sound on at their last breath. */
static void stop_breath(struct tk_control *control, int channel, enum tk_breath_source source)
{
    float *breath = &control->channels[channel].breath[source];
    if (*breath > 0)
        tk_breath_by_midi(control, channel, source, 0);
    *breath = -1;
}

static void reset_gesture(struct tk_control *control, int channel, enum tk_param_id id)
{
    if (tk_params[id].kind == TK_GESTURE && !isnan(control->channels[channel].gestures[id]))
        tk_value_gesture(control, channel, id, NAN);
}

void tk_reset_controller(struct tk_control *control, int channel, int number)
{
    struct tk_channel *state = &control->channels[channel];
    if (number == TK_CC_BREATH) {
        stop_breath(control, channel, TK_BREATH_CC2);
    } else if (number == TK_CC_VOLUME) {
        stop_breath(control, channel, TK_BREATH_CC7);
        state->volume = 1;
    } else if (number == TK_CC_EXPRESSION) {
        stop_breath(control, channel, TK_BREATH_CC11);
        state->expression = 1;
    } else if (number == TK_CC_PAN) {
        state->pan = 0;
    }
    if (number < TK_CC_FINE)
        state->pairs[number].coarse_seen = false;
    state->sustain &= number != TK_CC_SUSTAIN;
    state->sostenuto &= number != TK_CC_SOSTENUTO;
    state->send = number == TK_CC_REVERB ? 1 : state->send;
    state->legato &= number != TK_CC_LEGATO;
    state->pedal_seen &= number != TK_CC_FOOT;
    for (int id = 0; id < TK_PARAM_COUNT; id++)
        if (tk_params[id].controller == number)
            reset_gesture(control, channel, id);
    tk_bindings_update_channel(control, channel, TK_P_GAIN);
    tk_notes_end(control, TK_END_SUSTAINED, 0);
}

static void reset_controllers(struct tk_control *control, int channel)
{
    struct tk_channel *state = &control->channels[channel];
    for (int id = 0; id < TK_PARAM_COUNT; id++)
        reset_gesture(control, channel, id);
    for (int source = 0; source < TK_BREATH_OFF; source++)
        stop_breath(control, channel, source);
    bool bent = state->bend != 0, softened = state->expression != 1,
         sustained = state->sustain || state->sostenuto;
    tk_channel_reset_controllers(state);
    if (bent)
        tk_bindings_update_channel(control, channel, TK_P_BEND);
    if (softened)
        tk_bindings_update_channel(control, channel, TK_P_GAIN);
    if (sustained)
        tk_notes_end(control, TK_END_SUSTAINED, 0);
}

static void release_chokes(struct tk_control *control, int channel)
{
    for (uint32_t parts = tk_channel_parts(control, channel); parts;) {
        const struct tk_part *part = tk_parts_next(control, &parts);
        for (int i = 1; i <= part->piece_count; i++)
            if (control->part_states[part->target + i].values[TK_P_CHOKE] > 0)
                tk_value_change(control, &control->part_states[part->target + i], TK_P_CHOKE, 0, 0);
    }
}

void tk_reset_channel(struct tk_control *control, int channel)
{
    for (int i = 0; i < control->channel_count; i++)
        if (tk_channel_controls(control, channel, i))
            reset_controllers(control, i);
    release_chokes(control, channel);
    control->channels[channel].reset_at = tk_clock_now(control->clock) + 1;
}

static void fade_out(struct tk_control *control, int channel)
{
    tk_voice_pool_fade_outgoing(control->pool, SILENCE_SECONDS);
    for (int i = 0; i < control->rig->target_count; i++)
        for (int s = 0; s < control->part_states[i].binding_count; s++) {
            struct tk_voice_binding *binding = &control->part_states[i].bindings[s];
            if (channel == ANY || tk_channel_controls(control, channel, binding->channel)) {
                tk_voice_fade(binding->voice, SILENCE_SECONDS);
                binding->sent[TK_P_BREATH] = 0;
            }
        }
}

void tk_reset_sound(struct tk_control *control, int channel)
{
    tk_notes_end(control, TK_END_CHANNEL, channel);
    fade_out(control, channel);
}

static void release_gestures(struct tk_control *control, struct tk_part_state *part_state,
                             int source)
{
    for (int id = 0; id < TK_PARAM_COUNT; id++) {
        bool held = tk_params[id].kind == TK_GESTURE || tk_params[id].kind == TK_RAW;
        /* A ramp to the resting value may still be under way, and only a panic cuts it. */
        bool moved = part_state->values[id] != part_state->target->initial[id] ||
                     (source == ANY && id == TK_P_RAW_PRESSURE);
        if (held && moved && (source == ANY || source == part_state->sources[id]))
            tk_value_reset(control, part_state, id);
    }
}

/* Also resets a CC7 near 0, which would otherwise keep the channel silent with no sign of why. */
static void reset_and_unmute(struct tk_control *control, int channel)
{
    reset_controllers(control, channel);
    if (control->channels[channel].volume < MUTED_VOLUME)
        tk_reset_controller(control, channel, TK_CC_VOLUME);
}

void tk_reset_source(struct tk_control *control, uint8_t source)
{
    tk_notes_end(control, TK_END_SOURCE, source);
    for (int i = 0; i < control->channel_count; i++) {
        uint32_t *sources = &control->channels[i].sources[source / 32], bit = 1U << source % 32;
        if (*sources & bit)
            reset_and_unmute(control, i);
        *sources &= ~bit;
    }
    for (int i = 0; i < control->rig->target_count; i++)
        release_gestures(control, &control->part_states[i], source);
}

void tk_reset_panic(struct tk_control *control)
{
    for (int i = 0; i < control->rig->target_count; i++) {
        control->part_states[i].fingered = false;
        control->part_states[i].position = -1;
        release_gestures(control, &control->part_states[i], ANY);
    }
    tk_notes_end(control, TK_END_ALL, 0);
    fade_out(control, ANY);
    for (int channel = 0; channel < control->channel_count; channel++)
        reset_and_unmute(control, channel);
    if (1 - control->midi_master.attenuation < MUTED_VOLUME) {
        control->midi_master.attenuation = 0;
        tk_bindings_update_all(control);
    }
    tk_master_set(control->master, TK_P_PANIC, 0, 0);
}

void tk_reset_port(struct tk_control *control, int port)
{
    const int first = port * TK_PORT_CHANNELS;
    for (int channel = first; channel < first + TK_PORT_CHANNELS; channel++) {
        tk_reset_sound(control, channel);
        reset_controllers(control, channel);
        release_chokes(control, channel);
    }
    control->midi_master = (struct tk_midi_master){0};
    if (port == 0)
        memset(control->key_tunings, 0, sizeof control->key_tunings);
    tk_channels_init(control, first, TK_PORT_CHANNELS);
    tk_bindings_update_all(control);
}

void tk_reset_system(struct tk_control *control)
{
    tk_reset_panic(control);
    tk_reset_port(control, 0);
}
