#include "engine/control/system.h"

#include "engine/control/breath.h"
#include "engine/control/programs.h"
#include "engine/control/reset.h"
#include "engine/control/tuning.h"
#include "engine/control/voice_binding.h"

static void set_channel(struct tk_control *control, int channel, const struct tk_event *event)
{
    struct tk_channel *state = &control->channels[channel];
    if (event->sysex.type == TK_SYSEX_OCTAVE_TUNING) {
        state->octave_semitones[event->sysex.key % 12] = event->sysex.value;
    } else if (event->sysex.type == TK_SYSEX_KEY_SHIFT) {
        state->shift_semitones = event->sysex.value;
    } else if (control->rig->program_changes) {
        /* "Not drums" on a channel that had none anyway must not overrule a later bank. */
        bool default_drums = channel % TK_PORT_CHANNELS == TK_DRUM_CHANNEL;
        state->drums = event->sysex.value > 0 ? TK_DRUMS_ON
                       : default_drums        ? TK_DRUMS_OFF
                                              : TK_DRUMS_BY_BANK;
        tk_programs_route(control, channel);
        tk_breath_update_manual_all(control);
    }
}

void tk_system_event(struct tk_control *control, const struct tk_event *event)
{
    struct tk_midi_master *master = &control->midi_master;
    const float value = event->sysex.value;
    switch (event->sysex.type) {
    case TK_SYSEX_RESET:
    case TK_SYSEX_GS_RESET:
        tk_reset_port(control, event->port);
        master->gs = event->sysex.type == TK_SYSEX_GS_RESET;
        break;
    case TK_SYSEX_MASTER_VOLUME: /* by the law of CC7 */
        master->attenuation = 1 - value * value;
        for (int channel = 0; channel < control->channel_count; channel++)
            tk_bindings_update_channel(control, channel, TK_P_GAIN);
        break;
    case TK_SYSEX_MASTER_FINE:
        master->fine_semitones = value;
        tk_tuning_update(control);
        break;
    case TK_SYSEX_MASTER_COARSE:
        master->coarse_semitones = value;
        break;
    case TK_SYSEX_KEY_TUNING:
        control->key_tunings[event->sysex.number & 127][event->sysex.key & 127] = value;
        tk_tuning_update(control);
        break;
    case TK_SYSEX_OCTAVE_TUNING:
    case TK_SYSEX_KEY_SHIFT:
    case TK_SYSEX_DRUMS:
        for (int i = 0; i < TK_PORT_CHANNELS; i++)
            if (event->sysex.channels >> i & 1)
                set_channel(control, event->port * TK_PORT_CHANNELS + i, event);
        tk_tuning_update(control);
        break;
    default:
        control->tally.unknown_sysex++;
        break;
    }
}
