/* Finding a rig, instrument or drum map by a built-in name or a path. Not for the audio thread. */
#ifndef TK_RIG_LOOKUP_H
#define TK_RIG_LOOKUP_H

#include "engine/load/ini.h"

enum tk_file_kind { TK_FILE_RIG, TK_FILE_INSTRUMENT, TK_FILE_MAP };

/* What a file is, going by its sections. */
enum tk_file_kind tk_lookup_kind(const struct tk_ini *ini);

bool tk_lookup_is_built_in(const char *name);

/* A built-in, or else a path relative to the file of `named_at`. `wanted` words the error, and
 * settles a name that two built-ins share. The path of a bore becomes a brass instrument with that
 * bore. Null on failure. */
struct tk_ini *tk_lookup(const char *name, enum tk_file_kind wanted, struct tk_place named_at,
                         struct tk_error *error);

/* While this is on, the files that the calling thread looks up share the size limit of one, so
 * that a rig cannot take time and memory without bound by naming many. */
void tk_lookup_share_limit(bool on);

/* Counts against that limit a file that is about to be read by other means. */
bool tk_lookup_count_file(const char *name, struct tk_place named_at, struct tk_error *error);

/* Follows `base = NAME` in the file's first section, and in that base's in turn. */
bool tk_lookup_bases(struct tk_ini *ini, struct tk_error *error);

/* Refuses a section whose kind is not among the null-terminated `kinds`. */
bool tk_lookup_check_sections(const struct tk_ini *ini, const char *const *kinds,
                              struct tk_error *error);

#endif
