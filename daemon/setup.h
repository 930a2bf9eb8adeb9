/* A rig, with the sections that the daemon reads for itself. It never changes once loaded. */
#ifndef TK_DAEMON_SETUP_H
#define TK_DAEMON_SETUP_H

#include "engine/engine.h"
#include "engine/rig/devices.h"
#include "osc/config.h"
#include "web/config.h"

struct tk_setup {
    struct tk_rig *rig;
    struct tk_devices devices;
    struct tk_osc_config osc;
    struct tk_web_config web;
    struct tk_setup *file_setup; /* that it was recast from, and keeps alive; or null */
    atomic_int references;
};

/* As tk_rig_open. */
struct tk_setup *tk_setup_open(const char *name, const char *const *settings,
                               struct tk_error *error);

/* As tk_rig_recast. Either setup may be freed first. */
struct tk_setup *tk_setup_recast(struct tk_setup *from, const struct tk_recast *recast,
                                 struct tk_error *error);

void tk_setup_free(struct tk_setup *setup);

/* Whether a back end that was started for one can serve the other without reopening. */
bool tk_setup_same_audio(const struct tk_setup *a, const struct tk_setup *b);

/* An engine, and what it was made for. */
struct tk_build {
    struct tk_engine *engine;
    const struct tk_rig *rig;
    int rate_hz;
    enum tk_quality quality;
    enum tk_isa isa;
    char warning[256]; /* of an instrument that is too heavy for this machine; or empty */
};

/* Chooses the quality if the rig leaves it open, and logs what it finds. It may take seconds. With
 * a `predecessor`, the engine must take over from that one's. */
bool tk_setup_build(const struct tk_setup *setup, int rate_hz,
                    const float (*settings)[TK_PARAM_COUNT], const struct tk_build *predecessor,
                    const struct tk_shelf *shelf, struct tk_build *build, struct tk_error *error);

#endif
