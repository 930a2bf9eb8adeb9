#include "engine/control/channel.h"

#include <math.h>

enum { MUTED_TRUMPET_PROGRAM = 59, STRAIGHT_MUTE = 1 };

#define MPE_MEMBER_BEND_SEMITONES 48.0f

static uint32_t home_parts(const struct tk_rig *rig, int channel)
{
    uint32_t parts = 0;
    for (int i = 0; i < rig->part_count; i++)
        if (rig->parts[i].channel == channel + 1 || rig->parts[i].channel == TK_EVERY_CHANNEL)
            parts |= 1U << i;
    return parts;
}

void tk_channel_reset_controllers(struct tk_channel *channel)
{
    channel->expression = 1;
    channel->bend = 0;
    channel->sustain = channel->legato = channel->pedal_seen = false;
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

void tk_channels_init(struct tk_control *control)
{
    for (int i = 0; i < TK_CHANNELS; i++) {
        struct tk_channel *channel = &control->channels[i];
        *channel = (struct tk_channel){
            .program = -1, .master = i, .volume = 1, .bend_range_semitones = NAN};
        channel->parts = i == TK_DIRECT ? 0 : home_parts(control->rig, i);
        channel->gestures[TK_P_MUTE] = NAN;
        tk_channel_reset_controllers(channel);
    }
    control->zone_members[1] = 0;
    tk_channels_zone(control, 0, control->rig->mpe_channels);
}

void tk_channel_program(struct tk_control *control, int channel, int program)
{
    const struct tk_rig *rig = control->rig;
    struct tk_channel *state = &control->channels[channel];
    uint32_t home = home_parts(rig, channel), matching = 0;
    state->program = program;
    state->parts = home;
    state->gestures[TK_P_MUTE] = NAN;
    if (program < 0)
        return;
    for (int i = 0; i < rig->part_count; i++) {
        if (rig->parts[i].map && (home >> i & 1))
            return; /* on a kit's channel, programs name kits */
        matching |= (uint32_t)rig->parts[i].programs[program] << i;
    }

    if (matching & home)
        state->parts = home;
    else if (matching)
        state->parts = matching & -matching;
    else
        state->parts = control->section ? 0 : home;
    state->gestures[TK_P_MUTE] =
        matching && program == MUTED_TRUMPET_PROGRAM ? (float)STRAIGHT_MUTE : NAN;
}

uint32_t tk_channels_zone(struct tk_control *control, int zone, int members)
{
    int *own = &control->zone_members[zone], *other = &control->zone_members[!zone];
    *own = members < TK_MIDI_CHANNELS ? members : TK_MIDI_CHANNELS - 1;
    if (*own && *own + *other > TK_MIDI_CHANNELS - 2) /* the newer zone wins */
        *other = *own < TK_MIDI_CHANNELS - 2 ? TK_MIDI_CHANNELS - 2 - *own : 0;

    const int last = TK_MIDI_CHANNELS - 1;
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
    uint32_t parts = control->channels[control->channels[channel].master].parts;
    return parts ? parts : control->section;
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
