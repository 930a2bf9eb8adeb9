/* The address space of a rig: what an address and its numbers ask for. The server and scores both
 * read it. Addresses are matched whole, in any letter case, and are never patterns. Any thread but
 * the audio thread. */
#ifndef TK_OSC_ADDRESS_H
#define TK_OSC_ADDRESS_H

#include "engine/base/event.h"
#include "engine/rig/scene.h"

enum { TK_MAX_ADDRESS = 127 }; /* bytes */

enum tk_request_type {
    TK_REQUEST_NOTHING, /* a button's release, or a stroke with no velocity */
    TK_REQUEST_EVENT,   /* `event` is a TK_EVENT_PARAM for the engine */

    /* The rest need a daemon. These five are about `event.target` and `event.param`. */
    TK_REQUEST_QUERY,
    TK_REQUEST_LEARN,
    TK_REQUEST_UNLEARN,
    TK_REQUEST_HOST, /* a parameter for which tk_param_is_for_host holds */
    TK_REQUEST_INSTRUMENT,

    TK_REQUEST_LEARN_NEXT,
    TK_REQUEST_UNLEARN_NEXT,
    TK_REQUEST_PING,
    TK_REQUEST_HEARTBEAT,
    TK_REQUEST_SYNC,
    TK_REQUEST_STATUS,
    TK_REQUEST_MONITOR,
    TK_REQUEST_RESET,
    TK_REQUEST_SCENE_SAVE,
    TK_REQUEST_SCENE_LOAD,
    TK_REQUEST_SCENE_DELETE,
    TK_REQUEST_SCENE_NAME,
    TK_REQUEST_SONG,
};

struct tk_request {
    enum tk_request_type type;
    struct tk_event event; /* its frame and source are 0 */
    int scene;
    bool has_text; /* a request that takes a text is a query without one */
    char text[TK_MAX_TITLE + 1];
};

/* Reads an address with `count` numbers, of which at most three are looked at. Values are clamped
 * to their range. False for an unknown address (the error gives the nearest one), a wrong count
 * or a number that is not finite. */
bool tk_address_read(const struct tk_rig *rig, const char *address, const float *numbers, int count,
                     struct tk_place place, struct tk_request *request, struct tk_error *error);

/* As that, but cheap on failure, since it does not say why. */
bool tk_address_try(const struct tk_rig *rig, const char *address, const float *numbers, int count,
                    struct tk_request *request);

/* As that, for an address with one string. */
bool tk_address_try_text(const struct tk_rig *rig, const char *address, const char *text,
                         struct tk_request *request);

bool tk_address_known(const struct tk_rig *rig, const char *address);
bool tk_address_takes_text(const struct tk_rig *rig, const char *address);

/* The index of the target with this address, such as "/kit/snare"; or -1. */
int tk_address_find_target(const struct tk_rig *rig, const char *address);

void tk_address_of(const struct tk_rig *rig, int target, enum tk_param_id param,
                   char address[TK_MAX_ADDRESS + 1]);

/* One row of the address space, in words. */
struct tk_address {
    char address[TK_MAX_ADDRESS + 1]; /* a capital word, such as N, stands for the user's choice */
    int target;                       /* -1 for a command of the daemon */
    int param;                        /* an enum tk_param_id; -1 for a command of the daemon */
    const char *kind;                 /* setting, gesture, raw, switch, stroke or command */
    char arguments[96];               /* "392 to 494 Hz", "velocity [x y]"; empty for none */
    const char *help;
};

/* Walks every parameter of every target, then the daemon's commands. Start with `*cursor` at 0;
 * false at the end. */
bool tk_address_next(const struct tk_rig *rig, int *cursor, struct tk_address *row);

/* The row of a parameter apart from any rig: its address is its name. */
void tk_address_describe(enum tk_param_id param, struct tk_address *row);

#endif
