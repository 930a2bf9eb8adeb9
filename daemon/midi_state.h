/* What MIDI devices say once and then rely on: programs, levels, pan, bend range, tuning and MPE
 * zones. It is told again to each new engine. Any thread, one at a time. */
#ifndef TK_DAEMON_MIDI_STATE_H
#define TK_DAEMON_MIDI_STATE_H

#include "engine/base/event.h"

enum {
    TK_TRACKED_RPNS = 7, /* 0/0 to 0/6 */
    TK_MIDI_STATE_EVENTS = 16 * (4 * TK_TRACKED_RPNS + 6),
};

/* Starts as zeros. Each value is kept plus one, so that 0 means that none came. */
struct tk_midi_state {
    struct tk_channel_state {
        uint8_t program, volume, pan, expression;
        uint32_t sources;    /* a bit for each that has sent a controller */
        uint8_t selected[2]; /* the registered parameter: coarse, fine */
        uint8_t rpns[TK_TRACKED_RPNS][2];
    } channels[16];
};

void tk_midi_state_track(struct tk_midi_state *midi_state, const struct tk_event *events,
                         int count);

/* For a controller that has been learned, and so no longer means what it did. */
void tk_midi_state_forget(struct tk_midi_state *midi_state, int channel, int controller);

/* Returns how many. The programs of `scene_channel`, from 1, are commands and are left out. */
int tk_midi_state_to_events(const struct tk_midi_state *midi_state, int scene_channel,
                            struct tk_event events[TK_MIDI_STATE_EVENTS]);

#endif
