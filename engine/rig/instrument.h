/* An instrument file or built-in, read into its model's description. Not for the audio thread. */
#ifndef TK_RIG_INSTRUMENT_H
#define TK_RIG_INSTRUMENT_H

#include <stdatomic.h>

#include "engine/model/model.h"

struct tk_instrument {
    const char *name;  /* the built-in's name, or the file's path */
    const char *about; /* one line from its file, or null */
    struct tk_ini *ini;
    const struct tk_model *model; /* null for a kit, whose pieces the rig loads */
    void *description;
    struct tk_traits traits;
    uint64_t digest; /* of its keys and the files that they name: equal for equal instruments */
    atomic_int references;
};

/* The keys of [instrument]. */
extern const struct tk_key tk_instrument_keys[];

/* `name` is a built-in, or a path relative to the file of `named_at`. A file that holds a
 * bore stands for `model = brass` with that `file` in [bore]. */
struct tk_instrument *tk_instrument_open(const char *name, struct tk_place named_at,
                                         struct tk_error *error);

/* Takes over the ini, even on failure. */
struct tk_instrument *tk_instrument_from_ini(struct tk_ini *ini, struct tk_error *error);

/* Keeps it alive, even beyond its rig, until a matching tk_instrument_free. */
struct tk_instrument *tk_instrument_retain(struct tk_instrument *instrument);
void tk_instrument_free(struct tk_instrument *instrument);

#endif
