/* INI files as sections of entries that remember their lines. Not for the audio thread. */
#ifndef TK_LOAD_INI_H
#define TK_LOAD_INI_H

#include <stdbool.h>
#include <stddef.h>

#include "engine/load/text.h"

enum { TK_MAX_INI_SECTIONS = 1000, TK_MAX_INI_ENTRIES = 10000, TK_MAX_INI_NAME = 100 };

struct tk_ini_entry {
    char *key;   /* lower case */
    char *value; /* trimmed, without quotes or comment; its case is kept */
    struct tk_place place;
    bool doubted; /* it has drawn its warning, which another reading does not repeat */
};

/* [kind] or [kind name], both in lower case; no two sections share both. Entries keep their order,
 * and keys may repeat. */
struct tk_ini_section {
    char *kind;
    char *name; /* empty if there is none */
    struct tk_place place;
    struct tk_ini_entry *entries;
    int entry_count;
};

struct tk_ini {
    char *path;
    struct tk_ini_section *sections;
    int section_count;
    int entry_count;     /* of all sections */
    struct tk_ini *base; /* see tk_ini_inherit */
};

/* Null on failure. */
struct tk_ini *tk_ini_parse(const char *path, const void *bytes, size_t size,
                            struct tk_error *error);
struct tk_ini *tk_ini_from_text(struct tk_text *text, struct tk_error *error); /* which it frees */
void tk_ini_free(struct tk_ini *ini);

/* Null if absent. A null name means the section without one; a null section has no entries. */
const struct tk_ini_section *tk_ini_section(const struct tk_ini *ini, const char *kind,
                                            const char *name);
const struct tk_ini_entry *tk_ini_entry(const struct tk_ini_section *section, const char *key);

/* Where the key stands, or else its section, or else the file. */
struct tk_place tk_ini_place(const struct tk_ini *ini, const char *kind, const char *key);

/* Replaces or adds an entry, and its section if need be. `place.file` must outlive the ini. */
bool tk_ini_set(struct tk_ini *ini, const char *kind, const char *name, const char *key,
                const char *value, struct tk_place place, struct tk_error *error);

/* Adds the sections and keys of `base` that `ini` lacks. `ini` owns `base` from here on, even on
 * failure. */
bool tk_ini_inherit(struct tk_ini *ini, struct tk_ini *base, struct tk_error *error);

#endif
