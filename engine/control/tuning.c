#include "engine/control/tuning.h"

#include <math.h>

#include "engine/control/voice_binding.h"
#include "engine/load/scale.h"

static const struct tk_channel *master_of(const struct tk_control *control, int channel)
{
    return &control->channels[control->channels[channel].master];
}

/* A transposition belongs to the player, and so follows a channel that a program has moved. */
static float transposition(const struct tk_control *control, const struct tk_part_state *part_state,
                           int channel)
{
    const struct tk_channel *master = master_of(control, channel);
    int own = tk_part_of(control, part_state)->channel;
    if (master->home < 0 || own == TK_EVERY_CHANNEL ||
        own == control->channels[channel].master % TK_PORT_CHANNELS + 1)
        return part_state->values[TK_P_TRANSPOSE];
    float players =
        control->part_states[control->rig->parts[master->home].target].values[TK_P_TRANSPOSE];
    return players != 0 ? players : part_state->values[TK_P_TRANSPOSE];
}

static float key_shift(const struct tk_control *control, int channel)
{
    const struct tk_channel *master = master_of(control, channel);
    return channel == TK_DIRECT ? 0
                                : master->coarse_semitones + master->shift_semitones +
                                      control->midi_master.coarse_semitones;
}

float tk_tuning_shift(const struct tk_control *control, const struct tk_part_state *part_state,
                      int channel)
{
    return transposition(control, part_state, channel) + key_shift(control, channel);
}

float tk_tuning_detuning(const struct tk_control *control, int channel, float key)
{
    const struct tk_channel *master = master_of(control, channel);
    if (channel == TK_DIRECT)
        return 0;
    return control->key_tunings[master->tuning_program][(int)key] +
           master->octave_semitones[(int)key % 12] + control->midi_master.fine_semitones;
}

float tk_tuning_pitch(const struct tk_control *control, const struct tk_part_state *part_state,
                      int channel, float key)
{
    float pitch = key + transposition(control, part_state, channel);
    const struct tk_scale *scale = control->rig->scale;
    if (scale) {
        float within = fminf(fmaxf(pitch, 0), 127), below = floorf(within);
        pitch = scale->pitch[(int)below];
        if (within > below)
            pitch += (within - below) * (scale->pitch[(int)below + 1] - pitch);
    }
    return pitch + 12 * log2f(control->part_states[TK_RIG_TARGET].values[TK_P_TUNING] / 440) +
           master_of(control, channel)->fine_semitones + key_shift(control, channel) +
           tk_tuning_detuning(control, channel, key);
}

void tk_tuning_update(struct tk_control *control)
{
    for (int part = 0; part < control->rig->part_count; part++) {
        struct tk_part_state *state = &control->part_states[control->rig->parts[part].target];
        for (int i = 0; state->voicing != TK_ONE_BODY && i < state->slot_count; i++) {
            const struct tk_slot *slot = &state->slots[i];
            if (slot->state == TK_SLOT_FREE)
                continue;
            slot->binding->retuned_semitones =
                tk_tuning_detuning(control, slot->note.channel, slot->note.key) -
                slot->note.detuning;
            tk_binding_update(control, state, slot->binding, TK_P_BEND, TK_DEFAULT_RAMP);
        }
    }
}
