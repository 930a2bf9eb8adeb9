#include "engine/control/breath.h"

#include <math.h>

#include "engine/control/channel.h"
#include "engine/control/voice_binding.h"

#define DEAD_ZONE (1.5f / 127) /* a sensor at rest flickers between 0 and 1 */

float tk_breath_for_note(const struct tk_control *control, const struct tk_part_state *part_state,
                         int channel)
{
    /* An OSC breath of 0 means "not in use", so that notes play by velocity. A MIDI breath of 0
     * means silence. */
    if (part_state->values[TK_P_BREATH] > 0)
        return part_state->values[TK_P_BREATH];
    return tk_channel_breath(control, channel, tk_part_of(control, part_state));
}

static bool plays_by_hand(const struct tk_control *control, const struct tk_part_state *part_state,
                          int channel)
{
    return tk_channel_manual_parts(control, channel) >> part_state->target->part & 1;
}

void tk_breath_update_manual(struct tk_control *control, struct tk_part_state *part_state,
                             float seconds)
{
    if (!part_state->manual)
        return;
    /* A wind controller blows before and after its notes, so its breath plays by hand only once
     * the lip, a valve or the slide has been moved. */
    float breath = part_state->values[TK_P_BREATH];
    if (breath == 0 && part_state->fingered &&
        plays_by_hand(control, part_state, part_state->manual->channel))
        breath = fmaxf(0, tk_breath_for_note(control, part_state, part_state->manual->channel));
    for (int i = 0; i < part_state->slot_count; i++)
        if (part_state->slots[i].state != TK_SLOT_FREE)
            breath = 0;
    if (breath != part_state->manual->sent[TK_P_BREATH])
        tk_binding_set(part_state->manual, TK_P_BREATH, breath, seconds);
}

void tk_breath_update_manual_all(struct tk_control *control)
{
    for (int i = 0; i < control->rig->part_count; i++)
        tk_breath_update_manual(control, &control->part_states[control->rig->parts[i].target],
                                TK_DEFAULT_RAMP);
}

void tk_breath_by_address(struct tk_control *control, struct tk_part_state *part_state,
                          float seconds)
{
    for (int i = 0; i < part_state->slot_count; i++)
        if (part_state->slots[i].state != TK_SLOT_FREE)
            tk_binding_set(part_state->slots[i].binding, TK_P_BREATH,
                           part_state->values[TK_P_BREATH], seconds);
    tk_breath_update_manual(control, part_state, seconds);
}

static void route_breath(struct tk_control *control, struct tk_part_state *part_state, int channel,
                         enum tk_breath_source source)
{
    const struct tk_part *part = tk_part_of(control, part_state);
    bool member = control->channels[channel].master != channel;
    if (part->breath == TK_BREATH_AUTO
            ? source != TK_BREATH_CC2 && !(member && source == TK_BREATH_PRESSURE)
            : source != part->breath)
        return;

    for (int i = 0; i < part_state->slot_count; i++) {
        struct tk_slot *slot = &part_state->slots[i];
        if (slot->state == TK_SLOT_FREE ||
            !tk_channel_controls(control, channel, slot->note.channel))
            continue;
        float breath = tk_channel_breath(control, slot->note.channel, part);
        if (breath >= 0 && breath != slot->binding->sent[TK_P_BREATH])
            tk_binding_set(slot->binding, TK_P_BREATH, breath, TK_DEFAULT_RAMP);
    }
    if (!plays_by_hand(control, part_state, channel))
        return;
    if (part_state->manual->channel != channel)
        tk_binding_assign(control, part_state, part_state->manual, channel);
    tk_breath_update_manual(control, part_state, TK_DEFAULT_RAMP);
    float shown = fmaxf(0, tk_channel_breath(control, channel, part));
    tk_notices_post(control->notices, (struct tk_notice){.type = TK_NOTICE_VALUE,
                                                         .target = part_state->index,
                                                         .param = TK_P_BREATH,
                                                         .value = shown});
}

void tk_breath_by_midi(struct tk_control *control, int channel, enum tk_breath_source source,
                       float value)
{
    float *breath = &control->channels[channel].breath[source];
    value = fmaxf(0, (value - DEAD_ZONE) / (1 - DEAD_ZONE));
    if (source == TK_BREATH_PRESSURE && value == 0 && *breath < 0)
        return; /* keyboards send this without anyone pressing */
    *breath = value;
    for (int i = 0; i < control->rig->part_count; i++) {
        struct tk_part_state *part_state = &control->part_states[control->rig->parts[i].target];
        if (part_state->manual)
            route_breath(control, part_state, channel, source);
    }
}
