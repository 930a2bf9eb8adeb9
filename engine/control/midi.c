#include "engine/control/midi.h"

#include <math.h>

#include "engine/control/breath.h"
#include "engine/control/channel.h"
#include "engine/control/controllers.h"
#include "engine/control/notes.h"
#include "engine/control/pads.h"
#include "engine/control/reset.h"
#include "engine/control/values.h"
#include "engine/control/voice_binding.h"

enum { CHOKE_PRESSURE = 64 }; /* kits send pressure 0 before ordinary hits too */

static bool holds_a_note(const struct tk_part_state *part_state, int channel)
{
    for (int i = 0; i < part_state->slot_count; i++)
        if (part_state->slots[i].state == TK_SLOT_HELD &&
            part_state->slots[i].note.channel == channel)
            return true;
    return false;
}

/* The instrument that has the note nearest the middle of its range. A monophonic line stays with
 * the one that it is on for as long as that can reach. */
static uint32_t section_part_for(const struct tk_control *control, int channel, int key)
{
    const struct tk_channel *state = &control->channels[channel];
    uint32_t best = 0;
    double least = INFINITY;
    for (uint32_t parts = control->section; parts;) {
        const struct tk_part *part = tk_parts_next(control, &parts);
        const struct tk_part_state *part_state = &control->part_states[part->target];
        const struct tk_traits *traits = &part_state->target->instrument->traits;
        double outside = fmax(0, fmax(traits->lowest_note - key, key - traits->highest_note));
        double distance = fabs(key - (traits->lowest_note + traits->highest_note) / 2.0);
        if ((state->mono || state->legato) && holds_a_note(part_state, channel))
            distance = -1;
        if (100 * outside + distance < least) {
            least = 100 * outside + distance;
            best = 1U << (part - control->rig->parts);
        }
    }
    return best;
}

static void note_on(struct tk_control *control, const struct tk_event *event, int channel, int key,
                    int velocity)
{
    struct tk_channel *state = &control->channels[channel];
    float fine = (float)velocity + (float)state->velocity_fraction / 128;
    struct tk_note note = {.channel = channel,
                           .source = event->source,
                           .key = (float)key,
                           .counts = !event->restrikes,
                           .velocity = fminf(1, fine / 127)};
    state->velocity_fraction = 0;

    uint32_t parts = control->channels[state->master].parts;
    if (!parts) {
        parts = section_part_for(control, channel, key);
        const struct tk_part *part = parts ? &control->rig->parts[__builtin_ctz(parts)] : NULL;
        if (part && state->mono && !holds_a_note(&control->part_states[part->target], channel))
            tk_notes_end(control, TK_END_CHANNEL, channel);
    }
    while (parts) {
        const struct tk_part *part = tk_parts_next(control, &parts);
        if (part->map)
            tk_pads_note(control, part, note);
        else
            tk_note_on(control, &control->part_states[part->target], note);
    }
}

/* To every part, since a program change may have come while the note was held. */
static void note_off(struct tk_control *control, int channel, int key)
{
    for (int i = 0; i < control->rig->part_count; i++)
        tk_note_off(control, &control->part_states[control->rig->parts[i].target], channel,
                    (float)key);
}

/* It chokes pads, not pitched instruments, whose keys are pressed in ordinary playing. */
static void key_pressure(struct tk_control *control, uint8_t source, int channel, int key,
                         int value)
{
    bool grabbed = value >= CHOKE_PRESSURE, unpitched = false;
    for (uint32_t parts = tk_channel_parts(control, channel); parts;) {
        const struct tk_part *part = tk_parts_next(control, &parts);
        if (part->map)
            tk_pads_pressure(control, part, source, key, grabbed);
        else
            unpitched |= !control->rig->targets[part->target].instrument->traits.highest_note;
    }
    if (grabbed ? unpitched : !isnan(control->channels[channel].gestures[TK_P_CHOKE]))
        tk_value_gesture(control, channel, TK_P_CHOKE, grabbed ? 1 : NAN);
}

static void program_change(struct tk_control *control, int channel, int program)
{
    if (channel + 1 == control->rig->scene_channel)
        tk_notices_post(control->notices,
                        (struct tk_notice){.type = TK_NOTICE_SCENE, .number = program + 1});
    else if (control->rig->program_changes)
        tk_channel_program(control, channel, program);
    tk_breath_update_manual_all(control);
}

void tk_midi_event(struct tk_control *control, const struct tk_event *event)
{
    int status = event->midi[0], first = event->midi[1] & 0x7f, second = event->midi[2] & 0x7f;
    int channel = status & 0x0f, kind = status & 0xf0;
    uint8_t source = event->source;
    struct tk_channel *state = &control->channels[channel];
    if (kind == 0xa0 || kind == 0xb0 || kind == 0xd0 || kind == 0xe0)
        state->sources[source / 32] |= 1U << source % 32;

    if (kind == 0x90 && second > 0) {
        note_on(control, event, channel, first, second);
    } else if (kind == 0x80 || kind == 0x90) {
        note_off(control, channel, first);
    } else if (kind == 0xa0) {
        key_pressure(control, source, channel, first, second);
    } else if (kind == 0xb0) {
        tk_controller(control, source, channel, first, second);
    } else if (kind == 0xc0) {
        program_change(control, channel, first);
    } else if (kind == 0xd0) {
        tk_breath_by_midi(control, channel, TK_BREATH_PRESSURE, (float)first / 127);
    } else if (kind == 0xe0) {
        int wheel = (second << 7 | first) - 8192;
        state->bend = (float)wheel / (wheel > 0 ? 8191.0f : 8192.0f);
        tk_bindings_update_channel(control, channel, TK_P_BEND);
    } else if (status == 0xff) {
        tk_reset_system(control);
    }
}
