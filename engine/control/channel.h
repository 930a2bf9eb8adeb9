/* MIDI channels: which parts each plays, and its controllers at rest. The audio thread. */
#ifndef TK_CONTROL_CHANNEL_H
#define TK_CONTROL_CHANNEL_H

#include "engine/control/state.h"

/* As at power-on: the rig's routing and zone, and every controller at rest. */
void tk_channels_init(struct tk_control *control, int first, int count);

/* What CC121 resets: not volume, pan, tuning, bend range or the program. */
void tk_channel_reset_controllers(struct tk_channel *channel);

/* Zone 0 is the lower, whose master is the first channel; zone 1 the upper. Returns a bit for each
 * channel that has joined or left a zone. */
uint32_t tk_channels_zone(struct tk_control *control, int zone, int members);

/* A bit for each part that the channel may sound: its own, or the whole section. */
uint32_t tk_channel_parts(const struct tk_control *control, int channel);

/* A bit for each part that the channel plays by hand. The section and the members of an MPE zone
 * play only notes. */
static inline uint32_t tk_channel_manual_parts(const struct tk_control *control, int channel)
{
    return control->channels[channel].master == channel ? control->channels[channel].parts : 0;
}

/* Whether a message on `channel` affects a note of `note_channel`: the same, or its MPE master. */
static inline bool tk_channel_controls(const struct tk_control *control, int channel,
                                       int note_channel)
{
    return note_channel == channel || control->channels[note_channel].master == channel;
}

/* The breath that a channel gives that part, or a negative number if none has appeared. */
float tk_channel_breath(const struct tk_control *control, int channel, const struct tk_part *part);

/* Takes the lowest part out of a set that is not empty. */
static inline const struct tk_part *tk_parts_next(const struct tk_control *control, uint32_t *parts)
{
    int index = __builtin_ctz(*parts);
    *parts &= *parts - 1;
    return &control->rig->parts[index];
}

#endif
