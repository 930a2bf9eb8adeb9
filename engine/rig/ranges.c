#include "engine/rig/ranges.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "engine/load/names.h"

int tk_range_param(const char *key)
{
    if (strcmp(key, "notes") == 0)
        return TK_P_LOW_NOTE;
    if (strcmp(key, "velocities") == 0)
        return TK_P_LOW_VELOCITY;
    int id = tk_param_find(key);
    return id >= 0 && tk_param_is_left_output(id) ? id : -1;
}

static bool read_whole(enum tk_param_id id, char *text, const struct tk_ini_entry *entry,
                       float *value, struct tk_error *error)
{
    const struct tk_param *param = &tk_params[id];
    double number;
    if (!tk_value_number(tk_text_trim(text), param->unit, entry->key, entry->place, &number,
                         error) ||
        !tk_value_within(number, param->least, param->most, TK_UNIT_NONE, entry->key, entry->place,
                         error))
        return false;
    *value = (float)number;
    return number == floor(number) ||
           tk_fail(error, entry->place, "%s takes whole numbers, not %g", entry->key, number);
}

/* The dash between the two ends, which is not the one of the octave in C-1. */
static char *find_dash(char *text)
{
    for (char *c = text; *c; c++)
        if (*c == '-' && c > text && (tk_is_digit(c[-1]) || tk_is_blank(c[-1])))
            return c;
    return NULL;
}

bool tk_range_read(enum tk_param_id first, const struct tk_ini_entry *entry, float pair[2],
                   struct tk_error *error)
{
    const bool output = tk_param_is_left_output(first);
    char text[64];
    bool fits = snprintf(text, sizeof text, "%s", entry->value) < (int)sizeof text;
    char *gap = output ? strpbrk(text, ",-") : find_dash(text);
    if (!fits || gap == text || (gap && output && strpbrk(gap + 1, ",-")))
        return tk_fail(error, entry->place, "%s takes %s", entry->key,
                       output ? "one channel or two, as in 3 or 3,4" : "a range, as in 36-59");
    if (gap)
        *gap = '\0';
    if (!read_whole(first, text, entry, &pair[0], error))
        return false;
    pair[1] = output ? 0 : pair[0];
    if (gap && !read_whole(first, gap + 1, entry, &pair[1], error))
        return false;
    return output || pair[0] <= pair[1] ||
           tk_fail(error, entry->place, "%s run backwards: give the lower first", entry->key);
}
