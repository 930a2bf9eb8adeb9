/* The MIDI channel state that devices send once and then rely on: program, volume, pan, expression,
 * and the RPNs for bend range, tuning and MPE zones. It is replayed into each new engine (MIDI
 * chase). Any thread, one at a time. */
#ifndef TK_DAEMON_MIDI_STATE_H
#define TK_DAEMON_MIDI_STATE_H

#include "engine/base/event.h"

enum {
    TK_TRACKED_RPNS = 7, /* 0/0 to 0/6 */
    TK_MIDI_STATE_EVENTS = 16 * (4 * TK_TRACKED_RPNS + 10),
};

/* A program change, and the bank that was selected when it came. Each is stored plus one. */
struct tk_program {
    _Alignas(4) uint8_t number;
    uint8_t bank[2]; /* CC 0 and CC 32 */
};

/* Zero-initialised. Each value is stored plus one; 0 means never received. */
struct tk_midi_state {
    struct tk_channel_state {
        struct tk_program program;
        uint8_t bank[2]; /* for the next program change */
        uint8_t volume, pan, expression;
        uint32_t sources;    /* a bit for each that has sent a controller */
        uint8_t selected[2]; /* the registered parameter: coarse, fine */
        uint8_t rpns[TK_TRACKED_RPNS][2];
    } channels[16];
};

void tk_midi_state_track(struct tk_midi_state *midi_state, const struct tk_event *events,
                         int count);

/* Drops the stored value of a controller that MIDI learn has reassigned. */
void tk_midi_state_forget(struct tk_midi_state *midi_state, int channel, int controller);

/* Writes the messages that reproduce the state, and returns their number. Program changes on
 * `scene_channel` (from 1) recall scenes, so they are left out. */
int tk_midi_state_to_events(const struct tk_midi_state *midi_state, int scene_channel,
                            struct tk_event events[TK_MIDI_STATE_EVENTS]);

#endif
