/* System exclusive messages of General MIDI 1 and 2, the MIDI Tuning Standard, Roland's GS and
 * Yamaha's XG, as events. Any thread, one at a time: nothing here allocates. */
#ifndef TK_LOAD_SYSEX_H
#define TK_LOAD_SYSEX_H

#include "engine/base/event.h"

enum { TK_SYSEX_BYTES = 520 }; /* the longest that is understood retunes 127 keys */

/* Starts as zeros. */
struct tk_sysex_reader {
    bool open;
    int size; /* over TK_SYSEX_BYTES if the message was too long to keep */
    uint8_t bytes[TK_SYSEX_BYTES];
};

typedef void tk_event_fn(void *argument, struct tk_event event);

/* Takes the next byte of a MIDI stream. If that ends a system exclusive message, calls `emit` once
 * or more. Any device number is taken as ours. */
void tk_sysex_read(struct tk_sysex_reader *reader, uint8_t byte, tk_event_fn *emit, void *argument);

#endif
