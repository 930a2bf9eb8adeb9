#include "devices/pattern.h"

#include <ctype.h>
#include <fnmatch.h>
#include <string.h>

enum { LONGEST = 1024 };

static bool matches(const char *pattern, size_t length, const char *name)
{
    while (length > 0 && isspace((unsigned char)pattern[length - 1]))
        length--;
    if (length == 0 || length > LONGEST)
        return false;
    bool anchored = pattern[length - 1] == '$';
    char glob[2 * LONGEST + 3] = "*", *end = glob + 1;
    for (size_t i = 0; i < length - anchored; i++) {
        if (strchr("[?\\", pattern[i]))
            *end++ = '\\';
        *end++ = pattern[i];
    }
    if (!anchored)
        *end = '*';
    return fnmatch(glob, name, FNM_CASEFOLD) == 0;
}

bool tk_patterns_match(const char *patterns, const char *name)
{
    while (patterns && *patterns) {
        patterns += strspn(patterns, ", \t");
        size_t length = strcspn(patterns, ",");
        if (matches(patterns, length, name))
            return true;
        patterns += length;
    }
    return false;
}

static const char *squeeze(const char *text, char squeezed[LONGEST + 1])
{
    int length = 0;
    for (; *text && length < LONGEST; text++)
        if (isalnum((unsigned char)*text))
            squeezed[length++] = *text;
    squeezed[length] = '\0';
    return squeezed;
}

bool tk_name_mentions(const char *text, const char *name)
{
    char whole[LONGEST + 1], part[LONGEST + 1];
    return *squeeze(name, part) && strcasestr(squeeze(text, whole), part);
}
