/* The formats are those of Manuel Op de Coul's Scala: "!" begins a comment line, and whatever
 * follows a line's value is ignored. */
#include "engine/load/scale.h"

#include <math.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/load/names.h"
#include "engine/load/value.h"

enum { UNMAPPED = -1, MOST_DEGREE = 1000000 };

struct degrees {
    int count;
    double cents[TK_MAX_SCALE_DEGREES + 1]; /* from the unison; the last is the period */
};

struct keyboard {
    int size; /* keys in the pattern; 0 gives each key the next degree */
    int first, last, middle, reference;
    double reference_hz;
    int octave; /* the degrees by which the pattern rises as it repeats */
    int degrees[TK_MAX_SCALE_DEGREES];
};

static char *next_line(struct tk_text *text, bool may_be_empty)
{
    char *line = tk_text_next_line(text);
    while (line && (*line == '!' || (!*line && !may_be_empty)))
        line = tk_text_next_line(text);
    return line;
}

static bool parse_whole(struct tk_text *text, const char *line, const char *what, int least,
                        int most, int *whole, struct tk_error *error)
{
    double number;
    if (!line)
        return tk_fail(error, tk_text_place(text), "the file ends before %s", what);
    if (!tk_value_scan(line, true, &number) || number != floor(number))
        return tk_fail(error, tk_text_place(text), "%s must be a whole number, not \"%.80s\"", what,
                       line);
    if (!tk_value_within(number, least, most, TK_UNIT_NONE, what, tk_text_place(text), error))
        return false;
    *whole = (int)number;
    return true;
}

static bool read_whole(struct tk_text *text, const char *what, int least, int most, int *whole,
                       struct tk_error *error)
{
    return parse_whole(text, next_line(text, false), what, least, most, whole, error);
}

/* Cents if it has a decimal point or says so, and otherwise a ratio. */
static bool parse_pitch(const char *line, double *cents)
{
    double above, below = 1;
    const char *end = tk_value_scan(line, true, &above);
    if (!end)
        return false;
    const char *rest = tk_skip_blanks(end);
    if (*rest == '/' && !tk_value_scan(tk_skip_blanks(rest + 1), true, &below))
        return false;
    bool pointed = strcspn(line, ".,") < (size_t)(end - line);
    if (*rest != '/' && (pointed || tk_after_prefix(rest, "cent")))
        *cents = above;
    else
        *cents = above > 0 && below > 0 ? 1200 * (log2(above) - log2(below)) : NAN;
    return fabs(*cents) < 1e6;
}

static bool read_degrees(struct tk_text *scl, struct degrees *degrees, struct tk_error *error)
{
    if (!next_line(scl, true))
        return tk_fail(error, tk_text_place(scl), "the file holds no scale");
    if (!read_whole(scl, "the number of notes", 1, TK_MAX_SCALE_DEGREES, &degrees->count, error))
        return false;
    degrees->cents[0] = 0;
    for (int i = 1; i <= degrees->count; i++) {
        char *line = next_line(scl, false);
        if (!line)
            return tk_fail(error, tk_text_place(scl), "the scale ends after %d of its %d notes",
                           i - 1, degrees->count);
        if (!parse_pitch(tk_text_unquote(line), &degrees->cents[i]))
            return tk_fail(error, tk_text_place(scl),
                           "a note must be cents such as 701.96 or a ratio such as 3/2, "
                           "not \"%.80s\"",
                           line);
    }
    return true;
}

static bool read_reference(struct tk_text *kbm, double *hz, struct tk_error *error)
{
    const char *line = next_line(kbm, false);
    if (!line || !tk_value_scan(line, true, hz))
        return tk_fail(error, tk_text_place(kbm), "expected the reference frequency in Hz");
    return tk_value_within(*hz, 0.001, 1e5, TK_UNIT_HERTZ, "the reference frequency",
                           tk_text_place(kbm), error);
}

static bool read_keyboard(struct tk_text *kbm, struct keyboard *map, struct tk_error *error)
{
    if (!read_whole(kbm, "the size of the map", 0, TK_MAX_SCALE_DEGREES, &map->size, error) ||
        !read_whole(kbm, "the first key", 0, 127, &map->first, error) ||
        !read_whole(kbm, "the last key", map->first, 127, &map->last, error) ||
        !read_whole(kbm, "the middle key", 0, 127, &map->middle, error) ||
        !read_whole(kbm, "the reference key", 0, 127, &map->reference, error) ||
        !read_reference(kbm, &map->reference_hz, error) ||
        !read_whole(kbm, "the degree of the octave", 0, MOST_DEGREE, &map->octave, error))
        return false;
    for (int i = 0; i < map->size; i++) {
        const char *line = next_line(kbm, false);
        map->degrees[i] = UNMAPPED;
        if (line && tk_lower(*line) != 'x' &&
            !parse_whole(kbm, line, "a degree", 0, MOST_DEGREE, &map->degrees[i], error))
            return false;
    }
    return true;
}

static int floor_divide(int a, int b)
{
    return a / b - (a % b < 0);
}

static double degree_cents(const struct degrees *degrees, int degree)
{
    int periods = floor_divide(degree, degrees->count);
    return periods * degrees->cents[degrees->count] +
           degrees->cents[degree - periods * degrees->count];
}

/* Above the middle key; NAN if the key has no degree. */
static double key_cents(const struct degrees *degrees, const struct keyboard *map, int key)
{
    int steps = key - map->middle;
    if (map->size == 0)
        return degree_cents(degrees, steps);
    int repeats = floor_divide(steps, map->size);
    int degree = map->degrees[steps - repeats * map->size];
    if (degree == UNMAPPED)
        return NAN;
    return repeats * degree_cents(degrees, map->octave ? map->octave : degrees->count) +
           degree_cents(degrees, degree);
}

bool tk_scale_parse(struct tk_scale *scale, struct tk_text *scl, struct tk_text *kbm,
                    struct tk_error *error)
{
    struct degrees degrees;
    struct keyboard map = {.last = 127, .middle = 60, .reference = 69, .reference_hz = 440};
    if (!read_degrees(scl, &degrees, error) || (kbm && !read_keyboard(kbm, &map, error)))
        return false;
    double reference_cents = key_cents(&degrees, &map, map.reference);
    if (kbm && isnan(reference_cents))
        return tk_fail(error, (struct tk_place){.file = kbm->path, .line = 0},
                       "the reference key %d is not mapped to a degree", map.reference);
    double reference_pitch = 69 + 12 * log2(map.reference_hz / 440);
    for (int key = 0; key < TK_COUNT(scale->pitch); key++) {
        double pitch = reference_pitch + (key_cents(&degrees, &map, key) - reference_cents) / 100;
        scale->pitch[key] = key >= map.first && key <= map.last ? (float)pitch : NAN;
    }
    return true;
}
