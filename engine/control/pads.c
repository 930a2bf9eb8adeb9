#include "engine/control/pads.h"

#include <math.h>

#include "engine/control/controllers.h"
#include "engine/control/notes.h"
#include "engine/control/programs.h"
#include "engine/control/values.h"
#include "engine/control/voice_binding.h"
#include "engine/rig/drum_map.h"

#define HALF_OPEN 0.6f

#define CENTRE_TO_RIM 0.43f /* of a pad, in the x of a stroke */

static float pedal_position(const struct tk_control *control, const struct tk_part *kit,
                            int channel)
{
    float closed = control->part_states[kit->target].values[TK_P_PEDAL_CLOSED];
    return fminf(1, control->channels[channel].controllers[TK_CC_FOOT] / closed);
}

/* Once CC4 has appeared it alone sets the opening; until then the note does. */
static float pedal_for(const struct tk_control *control, const struct tk_part *kit, int channel,
                       enum tk_pad_pedal pedal)
{
    if (!control->channels[channel].pedal_seen)
        return pedal == TK_PAD_CLOSED ? 1 : pedal == TK_PAD_HALF ? HALF_OPEN : 0;
    return pedal_position(control, kit, channel);
}

/* A piece that sounds only in sympathy must follow the volume of the channel that plays the rest.
 */
static void share_channel(struct tk_control *control, const struct tk_part *kit, int channel)
{
    for (int i = 1; channel != TK_DIRECT && i <= kit->piece_count; i++) {
        struct tk_part_state *piece = &control->part_states[kit->target + i];
        if (piece->target->takes[TK_P_SYMPATHY] && piece->latest->channel == TK_DIRECT)
            tk_binding_assign(control, piece, piece->latest, channel);
    }
}

void tk_pads_note(struct tk_control *control, const struct tk_part *kit, struct tk_note note)
{
    int key = (int)lroundf(note.key);
    const struct tk_pad *pad = &tk_programs_map(control, note.channel, kit)->pads[key];
    if (!pad->target) {
        control->tally.unmapped[key]++;
        tk_trace_add(control, TK_UNMAPPED, kit->target, 0);
        bool *told = &control->part_states[kit->target].unmapped_reported[key];
        if (!*told)
            tk_notices_post(control->notices, (struct tk_notice){.type = TK_NOTICE_UNMAPPED,
                                                                 .target = kit->target,
                                                                 .number = key});
        *told = true;
        return;
    }

    struct tk_part_state *piece = &control->part_states[pad->target];
    if (piece->choked_by_pad && piece->values[TK_P_CHOKE] > 0) /* some modules never release it */
        tk_value_change(control, piece, TK_P_CHOKE, 0, note.source);
    piece->choked_by_pad = false;
    if (pad->pedal != TK_PAD_ANY && piece->target->takes[TK_P_PEDAL])
        tk_value_change(control, piece, TK_P_PEDAL,
                        pedal_for(control, kit, note.channel, pad->pedal), note.source);
    struct tk_action hit = {.param = pad->stroke, .velocity = note.velocity};
    if (piece->position >= 0 && pad->stroke == TK_P_STRIKE) {
        hit.placed = true;
        hit.x = 0.52f + CENTRE_TO_RIM * piece->position;
        hit.y = 0.5f;
    }
    tk_note_hit(control, piece, note.channel, hit);
    share_channel(control, kit, note.channel);
    if (pad->stroke == TK_P_FOOT && pad->pedal == TK_PAD_OPEN) /* a splash */
        tk_value_change(control, piece, TK_P_PEDAL,
                        pedal_for(control, kit, note.channel, TK_PAD_OPEN), note.source);
}

void tk_pads_controller(struct tk_control *control, const struct tk_part *kit, uint8_t source,
                        int channel, int controller, int value)
{
    control->channels[channel].pedal_seen |= controller == TK_CC_FOOT;
    for (int i = 1; i <= kit->piece_count; i++) {
        struct tk_part_state *piece = &control->part_states[kit->target + i];
        if (controller == piece->target->position_controller)
            piece->position = (float)value / 127;
        else if (controller == TK_CC_FOOT && piece->target->takes[TK_P_FOOT])
            tk_value_change(control, piece, TK_P_PEDAL, pedal_position(control, kit, channel),
                            source);
    }
}

void tk_pads_pressure(struct tk_control *control, const struct tk_part *kit, uint8_t source,
                      int channel, int key, bool grabbed)
{
    int target = tk_programs_map(control, channel, kit)->pads[key].target;
    if (!target)
        return;
    control->part_states[target].choked_by_pad = grabbed;
    tk_value_change(control, &control->part_states[target], TK_P_CHOKE, grabbed, source);
}
