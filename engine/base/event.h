/* The one kind of event, for live playing and for files alike. Plain data: any thread. */
#ifndef TK_BASE_EVENT_H
#define TK_BASE_EVENT_H

#include <stdbool.h>
#include <stdint.h>

enum tk_event_type {
    TK_EVENT_MIDI,        /* one whole channel message, or a system reset (0xff) */
    TK_EVENT_PARAM,       /* a row of the parameter table, for one target of the rig */
    TK_EVENT_SOURCE_GONE, /* lets go of the notes, pedals and breath that came from `source` */
    TK_EVENT_LEARN,       /* binds the next controller that moves to `target` and `param` */
    TK_EVENT_BIND,        /* binds a controller to them, or unbinds them if it is negative */
};

/* The source of a file's events, none of which can have been lost on the way. */
enum { TK_FILE_SOURCE = 0 };

struct tk_event {
    uint32_t frame;  /* within the block */
    uint8_t type;    /* enum tk_event_type */
    uint8_t source;  /* the device or client that sent it; the host chooses the numbers */
    uint16_t target; /* an index in the rig's targets */
    uint16_t param;  /* enum tk_param_id */
    uint8_t argument_count;
    union {
        struct {
            uint8_t midi[3];
            bool restrikes; /* a note-on that stands in for an earlier one, which will get no
                               note-off */
        };

        /* What has a value: the value, then optionally the seconds to reach it.
         * A stroke: velocity, then optionally x and y.
         * TK_P_NOTE: note, velocity. TK_P_BLOW: lip, breath. TK_P_PANIC: none.
         * The engine clamps them, and drops an event that holds NaN. */
        float arguments[3];

        struct {
            int8_t channel; /* from 0 */
            int8_t controller;
        } binding;
    };
};

#endif
