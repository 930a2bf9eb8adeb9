#include "engine/control/channel.h"

#include <math.h>

#include "engine/control/programs.h"

#define MPE_MEMBER_BEND_SEMITONES 48.0f

void tk_channel_reset_controllers(struct tk_channel *channel)
{
    channel->expression = 1;
    channel->bend = 0;
    channel->portamento_key = -1;
    channel->sustain = channel->sostenuto = channel->legato = channel->pedal_seen = false;
    channel->parameter_number = -1;
    channel->velocity_fraction = 0;
    channel->breath_duplicates[0].times = channel->breath_duplicates[1].times = 0;
    for (int i = 0; i < TK_COUNT(channel->pairs); i++)
        channel->pairs[i].coarse_seen = false;
    for (int source = 0; source < TK_BREATH_OFF; source++)
        channel->breath[source] = -1;
    for (int id = 0; id < TK_PARAM_COUNT; id++)
        if (id != TK_P_MUTE) /* that is the program's */
            channel->gestures[id] = NAN;
}

void tk_channels_init(struct tk_control *control, int first, int count)
{
    for (int i = first; i < first + count; i++) {
        struct tk_channel *channel = &control->channels[i];
        *channel = (struct tk_channel){
            .program = -1, .master = i, .volume = 1, .send = 1, .bend_range_semitones = NAN};
        tk_channel_reset_controllers(channel);
        tk_programs_route(control, i);
    }
    if (first > 0)
        return;
    control->zone_members[1] = 0;
    tk_channels_zone(control, 0, control->rig->mpe_channels);
}

uint32_t tk_channels_zone(struct tk_control *control, int zone, int members)
{
    int *own = &control->zone_members[zone], *other = &control->zone_members[!zone];
    *own = members < TK_PORT_CHANNELS ? members : TK_PORT_CHANNELS - 1;
    if (*own && *own + *other > TK_PORT_CHANNELS - 2) /* the newer zone wins */
        *other = *own < TK_PORT_CHANNELS - 2 ? TK_PORT_CHANNELS - 2 - *own : 0;

    const int last = TK_PORT_CHANNELS - 1;
    uint32_t moved = 0;
    for (int i = 0; i <= last; i++) {
        int master = i;
        if (i <= control->zone_members[0] && control->zone_members[0])
            master = 0;
        else if (i >= last - control->zone_members[1])
            master = last;
        struct tk_channel *channel = &control->channels[i];
        if (master == channel->master)
            continue;
        channel->bend_range_semitones = master == i ? NAN : MPE_MEMBER_BEND_SEMITONES;
        channel->master = master;
        moved |= 1U << i;
    }
    return moved;
}

uint32_t tk_channel_parts(const struct tk_control *control, int channel)
{
    const struct tk_channel *master = &control->channels[control->channels[channel].master];
    return master->destination == TK_TO_SECTION ? control->section : master->parts;
}

float tk_channel_breath(const struct tk_control *control, int channel, const struct tk_part *part)
{
    if (part->breath == TK_BREATH_OFF)
        return -1;
    const struct tk_channel *own = &control->channels[channel];
    enum tk_breath_source source = part->breath == TK_BREATH_AUTO ? TK_BREATH_CC2 : part->breath;
    float breath = own->breath[source];
    if (breath < 0)
        breath = control->channels[own->master].breath[source];
    if (breath < 0 && part->breath == TK_BREATH_AUTO && own->master != channel)
        breath = own->breath[TK_BREATH_PRESSURE];
    return breath;
}
