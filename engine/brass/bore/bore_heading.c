#include "engine/brass/bore/bore_heading.h"

#include <stdio.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/load/names.h"
#include "engine/load/value.h"

enum { HEADING_BYTES = 500 }; /* that are looked at */

enum role { NO_ROLE, POSITION, RADIUS, DIAMETER };

double tk_bore_unit_metres(const char *word, size_t length)
{
    if (!tk_unit_is_written(TK_UNIT_METRE, word, length))
        return 0;
    char one[32];
    struct tk_error ignored;
    double metres = 0;
    snprintf(one, sizeof one, "1 %.*s", (int)length, word);
    tk_value_number(one, TK_UNIT_METRE, "", TK_NOWHERE, &metres, &ignored);
    return metres;
}

static enum role role_of(const char *word, size_t length)
{
    /* A name of four letters or more may be the beginning of a word. */
    static const struct {
        const char *name;
        enum role role;
    } names[] = {
        {"x", POSITION},     {"z", POSITION},      {"l", POSITION},      {"pos", POSITION},
        {"posi", POSITION},  {"dist", POSITION},   {"length", POSITION}, {"absci", POSITION},
        {"länge", POSITION}, {"longu", POSITION},  {"r", RADIUS},        {"rad", RADIUS},
        {"radius", RADIUS},  {"radii", RADIUS},    {"rayon", RADIUS},    {"raggio", RADIUS},
        {"radio", RADIUS},   {"d", DIAMETER},      {"dia", DIAMETER},    {"diam", DIAMETER},
        {"diám", DIAMETER},  {"durchm", DIAMETER}, {"ø", DIAMETER},      {"Ø", DIAMETER},
        {"⌀", DIAMETER}};
    for (int i = 0; i < TK_COUNT(names); i++) {
        const char *rest = tk_after_prefix(word, names[i].name);
        if (rest && (rest == word + length || rest - word >= 4))
            return names[i].role;
    }
    return NO_ROLE;
}

static bool in_word(char c)
{
    return tk_is_letter(c) || (unsigned char)c >= 0x80;
}

/* "in" is a unit only where no word follows it within its field: not in "x in mm". */
static double unit_of(const char *word, size_t length)
{
    const char *next = word + length + strspn(word + length, " ");
    if (length == 2 && tk_after_prefix(word, "in") && in_word(*next))
        return 0;
    return tk_bore_unit_metres(word, length);
}

/* What one line says. */
struct reading {
    struct tk_bore_heading heading;
    enum role last;
    bool has_position, has_long_width, has_other_words;
    double loose_units_m[2]; /* those before any column's name */
    bool has_long_unit;
};

static void take_word(struct reading *reading, const char *word, size_t length, double unit_m)
{
    struct tk_bore_heading *heading = &reading->heading;
    enum role role = role_of(word, length);
    if (role == POSITION) {
        heading->width_first |= !reading->has_position && heading->width != TK_BORE_NO_WIDTH;
        reading->has_position = true;
    } else if (role != NO_ROLE) {
        heading->width = role == RADIUS ? TK_BORE_RADIUS : TK_BORE_DIAMETER;
        reading->has_long_width |= length > 1;
    } else if (unit_m > 0 && reading->last == NO_ROLE) {
        reading->loose_units_m[reading->loose_units_m[0] > 0] = unit_m;
    } else if (unit_m > 0) {
        *(reading->last == POSITION ? &heading->position_unit_m : &heading->width_unit_m) = unit_m;
    }
    reading->has_long_unit |=
        unit_m > 0 && (length > 1 || word[length] == ')' || word[length] == ']');
    reading->has_other_words |= unit_m == 0;
    if (role != NO_ROLE)
        reading->last = role;
}

static double first_given(double a, double b, double c)
{
    return a > 0 ? a : b > 0 ? b : c;
}

static struct reading read_words(const char *line)
{
    struct reading reading = {.heading.width = TK_BORE_NO_WIDTH};
    for (const char *at = line; *at && at - line < HEADING_BYTES;) {
        size_t length = 0;
        while (in_word(at[length]))
            length++;
        if (length > 0)
            take_word(&reading, at, length, unit_of(at, length));
        at += length ? length : 1;
    }
    return reading;
}

bool tk_bore_heading_names_column(const char *field, bool *width, bool *unit)
{
    struct reading reading = read_words(field);
    *width = reading.heading.width != TK_BORE_NO_WIDTH;
    *unit = reading.heading.position_unit_m > 0 || reading.heading.width_unit_m > 0;
    return *width || reading.has_position;
}

bool tk_bore_heading_read(struct tk_bore_heading *heading, const char *line, bool comment)
{
    struct reading reading = read_words(line);
    const struct tk_bore_heading *said = &reading.heading;
    bool names_both = reading.has_position && said->width != TK_BORE_NO_WIDTH;
    if (comment && !names_both)
        return false;
    heading->has_header |= names_both;
    if (names_both)
        heading->width_first = said->width_first;
    if (names_both || reading.has_long_width)
        heading->width = said->width;
    if (!names_both && !reading.has_long_unit && reading.has_other_words)
        return reading.has_long_width;
    const double *loose = reading.loose_units_m;
    bool turned = heading->width_first && !names_both;
    double position_m = first_given(said->position_unit_m, loose[turned], loose[0]);
    double width_m = first_given(said->width_unit_m, loose[!turned], loose[0]);
    heading->position_unit_m = first_given(position_m, width_m, heading->position_unit_m);
    heading->width_unit_m = first_given(width_m, position_m, heading->width_unit_m);
    return names_both || position_m > 0 || width_m > 0;
}

bool tk_bore_heading_option(struct tk_bore_heading *heading, char *line, struct tk_place place,
                            struct tk_error *error)
{
    static const char *const options[] = {"unit", "diameter", "version", NULL};
    static const char *const truths[] = {"false", "true", "no", "yes", "0", "1", NULL};
    char *sign = strchr(line, '=');
    if (!sign)
        return true; /* a comment */
    *sign = '\0';
    const char *value = tk_text_unquote(tk_text_uncomment(sign + 1));
    int option = tk_value_choice(tk_text_trim(line), options, "option", place, error);
    if (option == 0) {
        heading->position_unit_m = heading->width_unit_m =
            tk_bore_unit_metres(value, strlen(value));
        return heading->width_unit_m > 0 ||
               tk_fail(error, place, "the unit must be m, cm, mm or in, not \"%.80s\"", value);
    }
    if (option == 1) {
        int truth = tk_value_choice(value, truths, "", place, error);
        heading->width = truth % 2 ? TK_BORE_DIAMETER : TK_BORE_RADIUS;
        return truth >= 0 ||
               tk_fail(error, place, "diameter must be True or False, not \"%.80s\"", value);
    }
    return option >= 0;
}
