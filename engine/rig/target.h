/* The steps that loading a rig, a part and a piece have in common. Not for the audio thread. */
#ifndef TK_RIG_TARGET_H
#define TK_RIG_TARGET_H

#include "engine/rig/rig.h"

/* Appends a target that takes its two levels and nothing else. `parent` is the address it hangs
 * from, and may be empty. Null on failure. */
struct tk_target *tk_target_add(struct tk_rig *rig, const char *parent, const char *name,
                                struct tk_place place, struct tk_error *error);

/* Gives it the instrument that the section names, or else the one of its own name, and all the
 * parameters that come with that. */
bool tk_target_load_instrument(struct tk_target *target, struct tk_rig *rig,
                               const struct tk_ini_section *section, struct tk_error *error);

/* Reads an entry into `values`, by parameter. Its key must name a setting, or a range of two. */
bool tk_target_read_setting(const struct tk_ini_entry *entry, float values[TK_PARAM_COUNT],
                            struct tk_error *error);

/* Reads the section's own `keys` into `fields`, and every other key as a setting of the target. */
bool tk_target_read(struct tk_target *target, const struct tk_ini_section *section,
                    const struct tk_key *keys, void *fields, struct tk_error *error);

#endif
