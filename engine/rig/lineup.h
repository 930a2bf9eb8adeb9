/* Which parts and pieces play another instrument than the rig file gives them. Instruments go by
 * plain names here, never by paths, since the names may come from the network. Not for the audio
 * thread. */
#ifndef TK_RIG_LINEUP_H
#define TK_RIG_LINEUP_H

#include <limits.h>

#include "engine/rig/instrument.h"

enum {
    TK_MAX_NAME = 31,  /* bytes of a part's or piece's name: a-z, 0-9, '-' and '_' */
    TK_MAX_TITLE = 63, /* bytes of the name of an instrument, a scene or a song */
    TK_MAX_CHANGES = 64,
};

/* Zeroed, it changes nothing. */
struct tk_lineup {
    struct tk_change {
        char address[2 * TK_MAX_NAME + 3];
        char instrument[TK_MAX_TITLE + 1];
        char
            replaces[TK_MAX_TITLE + 1]; /* it holds only while the file names this; empty for any */
    } changes[TK_MAX_CHANGES];
    int count;
};

/* Null if that address is not changed. */
const struct tk_change *tk_lineup_find(const struct tk_lineup *lineup, const char *address);

/* False if it is full. */
bool tk_lineup_set(struct tk_lineup *lineup, const char *address, const char *instrument,
                   const char *replaces);

bool tk_lineup_same(const struct tk_lineup *a, const struct tk_lineup *b);

/* Whether it can name a file in one folder and no other: no slash, no leading dot, not too long. */
bool tk_is_plain_name(const char *name);

/* The plain name of a built-in or a path: without folder and extension. */
void tk_plain_name(const char *path, char name[TK_MAX_TITLE + 1]);

struct tk_rig;

/* The built-in or path for a plain name: an instrument of the rig, a built-in, NAME.ini beside the
 * rig's file, or NAME.ini in `folder` unless that is null. The error names no path. */
bool tk_lineup_resolve(const struct tk_rig *rig, const char *folder, const char *name,
                       struct tk_place place, char path[PATH_MAX], struct tk_error *error);

/* The built-in of the same model that comes `step`, 1 or -1, from `name`; null if there is none. */
const char *tk_lineup_neighbour(const struct tk_instrument *like, const char *name, int step);

#endif
