/* The one kind of event, for live playing and for files alike. Plain data: any thread. */
#ifndef TK_BASE_EVENT_H
#define TK_BASE_EVENT_H

#include <stdbool.h>
#include <stdint.h>

enum tk_event_type {
    TK_EVENT_MIDI,           /* one whole channel message, or a system reset (0xff) */
    TK_EVENT_PARAM,          /* a row of the parameter table, for one target of the rig */
    TK_EVENT_SOURCE_GONE,    /* lets go of the notes, pedals and breath that came from `source` */
    TK_EVENT_LEARN,          /* binds the next controller that moves to `target` and `param` */
    TK_EVENT_BIND,           /* binds a controller to them, or unbinds them if it is negative */
    TK_EVENT_SYSEX,          /* one thing that a system exclusive message asks for */
    TK_EVENT_CLEAR_PROGRAMS, /* gives every channel back to the part that the rig gives it */
    TK_EVENT_CLICK,          /* a beat of the metronome; its argument is 1 at the start of a bar */
};

/* A file may address several sets of 16 channels. The player is always on port 0. */
enum { TK_MIDI_PORTS = 8 };

enum tk_sysex_type {
    TK_SYSEX_UNKNOWN,
    TK_SYSEX_RESET,         /* of GM, GM2 or XG */
    TK_SYSEX_GS_RESET,      /* after which bank 127 means MT-32 sounds, and not drums */
    TK_SYSEX_MASTER_VOLUME, /* from 0 to 1 */
    TK_SYSEX_MASTER_FINE,   /* this and the rest are in semitones */
    TK_SYSEX_MASTER_COARSE,
    TK_SYSEX_KEY_TUNING,    /* moves `key` of the tuning program `number` from equal temperament */
    TK_SYSEX_OCTAVE_TUNING, /* moves the pitch class `key` on `channels` */
    TK_SYSEX_KEY_SHIFT,     /* of `channels` */
    TK_SYSEX_DRUMS,         /* whether `channels` play drums: 0 or 1 */
};

/* The source of a file's events, none of which can have been lost on the way. */
enum { TK_FILE_SOURCE = 0 };

/* That of a song which the host plays beside the player. Splits do not apply to it. */
enum { TK_BACKING_SOURCE = 18 };

/* That of the strokes found on the audio inputs. */
enum { TK_PAD_SOURCE = 127 };

struct tk_event {
    uint32_t frame;  /* within the block */
    uint8_t type;    /* enum tk_event_type */
    uint8_t source;  /* the device or client that sent it; the host chooses the numbers */
    uint16_t target; /* an index in the rig's targets */
    uint16_t param;  /* enum tk_param_id */
    uint8_t argument_count;
    uint8_t port; /* of MIDI and SysEx: below TK_MIDI_PORTS */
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

        struct {
            uint8_t type;        /* enum tk_sysex_type */
            uint8_t number, key; /* below 128 */
            uint16_t channels;   /* a bit for each */
            float value;
        } sysex;
    };
};

#endif
