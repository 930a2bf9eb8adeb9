/* The keys and pedals that one MIDI input holds down. Any thread, one at a time. */
#ifndef TK_DAEMON_HELD_NOTES_H
#define TK_DAEMON_HELD_NOTES_H

#include <stdbool.h>

#include "engine/base/event.h"

/* Zero-initialised. By channel: a bit for each key, then one for each of the pedals CC 64 to 69. */
struct tk_held_notes {
    uint32_t bits[16][128 / 32 + 1];
};

void tk_held_notes_track(struct tk_held_notes *held, const struct tk_event *event);

/* Writes the message that lets go of one of them, and forgets it. False if none is held. */
bool tk_held_notes_take_release(struct tk_held_notes *held, uint8_t message[3]);

#endif
