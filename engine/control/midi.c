#include "engine/control/midi.h"

#include <math.h>

#include "engine/control/breath.h"
#include "engine/control/channel.h"
#include "engine/control/controllers.h"
#include "engine/control/notes.h"
#include "engine/control/pads.h"
#include "engine/control/programs.h"
#include "engine/control/reset.h"
#include "engine/control/section.h"
#include "engine/control/values.h"
#include "engine/control/voice_binding.h"

enum { CHOKE_PRESSURE = 64 }; /* kits send pressure 0 before ordinary hits too */

static void play_section(struct tk_control *control, struct tk_note note)
{
    int part = tk_section_choose(control, note.channel, note.key);
    if (control->channels[note.channel].mono && !tk_section_holds(control, part, note.channel))
        tk_notes_end(control, TK_END_CHANNEL, note.channel);
    tk_note_on(control, &control->part_states[control->rig->parts[part].target], note);
}

static void play_percussion(struct tk_control *control, int master, struct tk_note note)
{
    int piece = tk_programs_piece(control, master, (int)note.key);
    if (piece) {
        tk_note_hit(control, &control->part_states[piece], note.channel,
                    (struct tk_action){.param = TK_P_STRIKE, .velocity = note.velocity});
    } else {
        control->tally.silenced[control->channels[master].program & 127]++;
        tk_trace_add(control, TK_NO_INSTRUMENT, TK_RIG_TARGET, 0);
    }
}

static bool is_in_zone(const float *values, float key, int velocity)
{
    return key >= values[TK_P_LOW_NOTE] && key <= values[TK_P_HIGH_NOTE] &&
           (float)velocity >= values[TK_P_LOW_VELOCITY] &&
           (float)velocity <= values[TK_P_HIGH_VELOCITY];
}

static void play_parts(struct tk_control *control, uint32_t parts, struct tk_note note,
                       int velocity)
{
    control->tally.unrouted += !parts;
    while (parts) {
        const struct tk_part *part = tk_parts_next(control, &parts);
        if (note.source != TK_BACKING_SOURCE &&
            !is_in_zone(control->part_states[part->target].values, note.key, velocity))
            tk_trace_add(control, TK_OUTSIDE_ZONE, part->target, 0);
        else if (part->map)
            tk_pads_note(control, part, note);
        else
            tk_note_on(control, &control->part_states[part->target], note);
    }
}

static void note_on(struct tk_control *control, const struct tk_event *event, int channel, int key,
                    int velocity)
{
    struct tk_channel *state = &control->channels[channel];
    const struct tk_channel *master = &control->channels[state->master];
    float fine = (float)velocity + (float)state->velocity_fraction / 128;
    struct tk_note note = {.channel = channel,
                           .source = event->source,
                           .key = (float)key,
                           .velocity = fminf(1, fine / 127),
                           .glides_from = (float)(state->portamento_key + 1),
                           .counts = !event->restrikes};
    state->velocity_fraction = 0;
    state->portamento_key = -1;
    if (!isnan(state->gestures[TK_P_CHOKE])) /* some modules never release a choke */
        tk_value_gesture(control, channel, TK_P_CHOKE, NAN);

    if (master->destination == TK_TO_SECTION)
        play_section(control, note);
    else if (master->destination == TK_TO_PERCUSSION)
        play_percussion(control, state->master, note);
    else
        play_parts(control, master->parts, note, velocity);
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
            tk_pads_pressure(control, part, source, channel, key, grabbed);
        else
            unpitched |= !control->rig->targets[part->target].instrument->traits.highest_note;
    }
    if (grabbed ? unpitched : !isnan(control->channels[channel].gestures[TK_P_CHOKE]))
        tk_value_gesture(control, channel, TK_P_CHOKE, grabbed ? 1 : NAN);
}

static void program_change(struct tk_control *control, int channel, int program)
{
    if (channel + 1 == control->rig->scene_channel) {
        tk_notices_post(control->notices,
                        (struct tk_notice){.type = TK_NOTICE_SCENE, .number = program + 1});
        tk_trace_add(control, TK_RECALLED_SCENE, TK_RIG_TARGET, 0);
    } else if (control->rig->program_changes) {
        tk_programs_change(control, channel, program);
    } else {
        tk_trace_add(control, TK_PROGRAMS_OFF, TK_RIG_TARGET, 0);
    }
}

void tk_midi_event(struct tk_control *control, const struct tk_event *event)
{
    int status = event->midi[0], first = event->midi[1] & 0x7f, second = event->midi[2] & 0x7f;
    int channel = event->port * TK_PORT_CHANNELS + (status & 0x0f), kind = status & 0xf0;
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
        return;
    }
    tk_trace_channel(control, channel);
}
