/* Comparing names under any locale, and finding the one that was meant. Any thread. */
#ifndef TK_LOAD_NAMES_H
#define TK_LOAD_NAMES_H

#include <stdbool.h>

#include "engine/base/error.h"

static inline bool tk_is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static inline bool tk_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline char tk_lower(char c)
{
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

static inline bool tk_is_letter(char c)
{
    return tk_lower(c) >= 'a' && tk_lower(c) <= 'z';
}

static inline const char *tk_skip_blanks(const char *text)
{
    while (tk_is_blank(*text))
        text++;
    return text;
}

/* What follows `prefix` in `text`, in any letter case; null if it does not begin so. */
const char *tk_after_prefix(const char *text, const char *prefix);

bool tk_same_name(const char *a, const char *b);

/* The search for what a mistyped name should have been. Begin with `{.typed = text}` and offer it
 * every right name; it keeps copies. */
struct tk_nearest {
    const char *typed;
    int offered;
    int distance; /* in edits, of `best` */
    char best[128];
    char all[256]; /* the names in a list, as far as they fit */
    bool overflowed;
};

void tk_nearest_offer(struct tk_nearest *nearest, const char *name);

/* Words `unknown WHAT "trumpt"; did you mean "trumpet"?`, or lists the names if none is near. */
void tk_nearest_error(const struct tk_nearest *nearest, const char *what, struct tk_place place,
                      struct tk_error *error);

#endif
