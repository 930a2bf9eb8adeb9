#include "engine/control/breath.h"

#include <math.h>

#include "engine/control/channel.h"
#include "engine/control/voice_binding.h"

#define JITTER (1.5f / 127) /* a sensor at rest flickers between 0 and 1 */

float tk_breath_for_note(const struct tk_control *control, const struct tk_choir *choir,
                         int channel)
{
    /* A finger that has left the pad must not silence the keyboard, so only a breath above zero
     * counts here; a wind controller at rest does. */
    if (choir->values[TK_P_BREATH] > 0)
        return choir->values[TK_P_BREATH];
    return tk_channel_breath(control, channel, tk_choir_part(control, choir));
}

static bool plays_by_hand(const struct tk_control *control, const struct tk_choir *choir,
                          int channel)
{
    return tk_channel_hands(control, channel) >> choir->target->part & 1;
}

void tk_breath_update_hand(struct tk_control *control, struct tk_choir *choir, float seconds)
{
    if (!choir->hand)
        return;
    /* A wind controller blows before and after its notes, so its breath plays by hand only once
     * the lip, a valve or the slide has been moved. */
    float breath = choir->values[TK_P_BREATH];
    if (breath == 0 && choir->fingered && plays_by_hand(control, choir, choir->hand->channel))
        breath = fmaxf(0, tk_breath_for_note(control, choir, choir->hand->channel));
    for (int i = 0; i < choir->slot_count; i++)
        if (choir->slots[i].state != TK_SLOT_FREE)
            breath = 0;
    if (breath != choir->hand->sent[TK_P_BREATH])
        tk_seat_set(choir->hand, TK_P_BREATH, breath, seconds);
}

void tk_breath_update_hands(struct tk_control *control)
{
    for (int i = 0; i < control->rig->part_count; i++)
        tk_breath_update_hand(control, &control->choirs[control->rig->parts[i].target],
                              TK_USUAL_SECONDS);
}

void tk_breath_by_address(struct tk_control *control, struct tk_choir *choir, float seconds)
{
    for (int i = 0; i < choir->slot_count; i++)
        if (choir->slots[i].state != TK_SLOT_FREE)
            tk_seat_set(choir->slots[i].seat, TK_P_BREATH, choir->values[TK_P_BREATH], seconds);
    tk_breath_update_hand(control, choir, seconds);
}

static void blow(struct tk_control *control, struct tk_choir *choir, int channel,
                 enum tk_breath_source source)
{
    const struct tk_part *part = tk_choir_part(control, choir);
    bool member = control->channels[channel].master != channel;
    if (part->breath == TK_BREATH_AUTO
            ? source != TK_BREATH_CC2 && !(member && source == TK_BREATH_PRESSURE)
            : source != part->breath)
        return;

    for (int i = 0; i < choir->slot_count; i++) {
        struct tk_slot *slot = &choir->slots[i];
        if (slot->state == TK_SLOT_FREE ||
            !tk_channel_governs(control, channel, slot->note.channel))
            continue;
        float breath = tk_channel_breath(control, slot->note.channel, part);
        if (breath >= 0 && breath != slot->seat->sent[TK_P_BREATH])
            tk_seat_set(slot->seat, TK_P_BREATH, breath, TK_USUAL_SECONDS);
    }
    if (!plays_by_hand(control, choir, channel))
        return;
    if (choir->hand->channel != channel)
        tk_seat_join(control, choir, choir->hand, channel);
    tk_breath_update_hand(control, choir, TK_USUAL_SECONDS);
    float shown = fmaxf(0, tk_channel_breath(control, channel, part));
    tk_notices_post(control->notices,
                    (struct tk_notice){TK_NOTICE_VALUE, choir->index, TK_P_BREATH, .value = shown});
}

void tk_breath_by_midi(struct tk_control *control, int channel, enum tk_breath_source source,
                       float value)
{
    float *breath = &control->channels[channel].breath[source];
    value = fmaxf(0, (value - JITTER) / (1 - JITTER));
    if (source == TK_BREATH_PRESSURE && value == 0 && *breath < 0)
        return; /* keyboards send this without anyone pressing */
    *breath = value;
    for (int i = 0; i < control->rig->part_count; i++) {
        struct tk_choir *choir = &control->choirs[control->rig->parts[i].target];
        if (choir->hand)
            blow(control, choir, channel, source);
    }
}
