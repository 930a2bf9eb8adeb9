#include "engine/load/value.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/dsp/fader.h"
#include "engine/load/names.h"

/* A number written in this unit is (number + offset) * times / over in the plain one. Dividing
 * makes 330 mm the very same double as 0.33. */
struct written_unit {
    enum tk_unit unit;
    const char *symbol;
    const char *spellings; /* the others, between bars */
    double times, over, offset;
};

/* The plain unit of each kind comes first. */
static const struct written_unit units[] = {
    {TK_UNIT_NONE, "", "", 1, 1, 0},
    {TK_UNIT_NONE, "%", "percent", 1, 100, 0},
    {TK_UNIT_METRE, "m", "metre|metres|meter|meters", 1, 1, 0},
    {TK_UNIT_METRE, "cm", "centimetre|centimetres|centimeter|centimeters", 1, 100, 0},
    {TK_UNIT_METRE, "mm", "millimetre|millimetres|millimeter|millimeters", 1, 1000, 0},
    {TK_UNIT_METRE, "um", "µm|μm", 1, 1e6, 0},
    {TK_UNIT_METRE, "in", "in.|inch|inches|\"|”|″|''", 254, 1e4, 0},
    {TK_UNIT_METRE, "ft", "foot|feet|'|’|′", 3048, 1e4, 0},
    {TK_UNIT_METRE, "mil", "", 254, 1e7, 0},
    {TK_UNIT_HERTZ, "Hz", "hertz", 1, 1, 0},
    {TK_UNIT_HERTZ, "kHz", "k", 1000, 1, 0},
    {TK_UNIT_SECOND, "s", "sec|secs|second|seconds", 1, 1, 0},
    {TK_UNIT_SECOND, "ms", "msec", 1, 1000, 0},
    {TK_UNIT_SECOND, "us", "µs|μs", 1, 1e6, 0},
    {TK_UNIT_SECOND, "min", "minute|minutes", 60, 1, 0},
    {TK_UNIT_KILOGRAM, "kg", "", 1, 1, 0},
    {TK_UNIT_KILOGRAM, "g", "gram|grams", 1, 1000, 0},
    {TK_UNIT_KILOGRAM, "mg", "", 1, 1e6, 0},
    {TK_UNIT_KILOGRAM, "oz", "", 0.028349523125, 1, 0},
    {TK_UNIT_KILOGRAM, "lb", "lbs", 0.45359237, 1, 0},
    {TK_UNIT_PASCAL, "Pa", "", 1, 1, 0},
    {TK_UNIT_PASCAL, "hPa", "mbar", 100, 1, 0},
    {TK_UNIT_PASCAL, "kPa", "", 1e3, 1, 0},
    {TK_UNIT_PASCAL, "MPa", "", 1e6, 1, 0},
    {TK_UNIT_PASCAL, "GPa", "", 1e9, 1, 0},
    {TK_UNIT_CELSIUS, "°C", "C|ºC|℃|°|degC|celsius", 1, 1, 0},
    {TK_UNIT_CELSIUS, "°F", "F|ºF|℉|degF|fahrenheit", 5, 9, -32},
    {TK_UNIT_CELSIUS, "K", "kelvin", 1, 1, -273.15},
    {TK_UNIT_DECIBEL, "dB", "", 1, 1, 0},
    {TK_UNIT_SEMITONE, "semitones", "semitone|st", 1, 1, 0},
    {TK_UNIT_SEMITONE, "cents", "cent|ct|c|¢", 1, 100, 0},
    {TK_UNIT_SEMITONE, "octaves", "octave|oct", 12, 1, 0},
    {TK_UNIT_NOTE, "", "", 1, 1, 0},
    {TK_UNIT_FADER, "", "", 1, 1, 0},
    {TK_UNIT_FADER, "%", "percent", 1, 100, 0},
    {TK_UNIT_SQUARE_METRE, "m²", "m2|m^2", 1, 1, 0},
    {TK_UNIT_SQUARE_METRE, "cm²", "cm2|cm^2", 1, 1e4, 0},
    {TK_UNIT_SQUARE_METRE, "mm²", "mm2|mm^2", 1, 1e6, 0},
    {TK_UNIT_CUBIC_METRE, "m³", "m3|m^3", 1, 1, 0},
    {TK_UNIT_CUBIC_METRE, "l", "litre|litres|liter|liters", 1, 1e3, 0},
    {TK_UNIT_CUBIC_METRE, "ml", "cm³|cm3|cm^3|cc", 1, 1e6, 0},
    {TK_UNIT_PER_SECOND, "/s", "1/s|s^-1|Hz", 1, 1, 0},
    {TK_UNIT_NEWTON, "N", "", 1, 1, 0},
    {TK_UNIT_NEWTON, "kN", "", 1e3, 1, 0},
    {TK_UNIT_NEWTON_PER_METRE, "N/m", "", 1, 1, 0},
    {TK_UNIT_NEWTON_PER_METRE, "kN/m", "N/mm", 1e3, 1, 0},
    {TK_UNIT_KG_PER_SQUARE_METRE, "kg/m²", "kg/m2|kg/m^2", 1, 1, 0},
    {TK_UNIT_KG_PER_SQUARE_METRE, "g/m²", "g/m2|g/m^2|gsm", 1, 1e3, 0},
    {TK_UNIT_KG_PER_CUBIC_METRE, "kg/m³", "kg/m3|kg/m^3", 1, 1, 0},
    {TK_UNIT_KG_PER_CUBIC_METRE, "g/cm³", "g/cm3|g/cm^3", 1e3, 1, 0},
};

const char *tk_unit_symbol(enum tk_unit unit)
{
    for (int i = 0; i < TK_COUNT(units); i++)
        if (units[i].unit == unit)
            return units[i].symbol;
    return "";
}

static bool is_spelled(const struct written_unit *written, const char *text)
{
    if (tk_same_name(text, written->symbol))
        return true;
    for (const char *at = written->spellings; *at;) {
        size_t length = strcspn(at, "|"), same = 0;
        while (same < length && tk_lower(text[same]) == tk_lower(at[same]))
            same++;
        if (same == length && !text[same])
            return true;
        at += length + (at[length] == '|');
    }
    return false;
}

/* No text at all is the plain unit. */
static const struct written_unit *find_unit(enum tk_unit unit, const char *text)
{
    for (int i = 0; i < TK_COUNT(units); i++)
        if (units[i].unit == unit && (!*text || is_spelled(&units[i], text)))
            return &units[i];
    return NULL;
}

bool tk_unit_is_written(enum tk_unit unit, const char *text, size_t length)
{
    char word[16];
    if (length == 0 || length >= sizeof word || (tk_is_digit(*text) && text[1] != '/'))
        return false;
    memcpy(word, text, length);
    word[length] = '\0';
    return find_unit(unit, word) || (unit == TK_UNIT_FADER && tk_same_name(word, "dB")) ||
           (unit == TK_UNIT_NOTE && tk_same_name(word, "Hz"));
}

static const char *scan_sign(const char *text, bool *negative)
{
    const char *after_dash = tk_after_prefix(text, "–");
    *negative = after_dash || *text == '-';
    return after_dash ? after_dash : text + (*text == '-' || *text == '+');
}

static const char *scan_exponent(const char *text, long *exponent)
{
    if (tk_lower(*text) != 'e')
        return text;
    bool negative;
    const char *at = scan_sign(text + 1, &negative);
    if (!tk_is_digit(*at))
        return text;
    long written = 0;
    for (; tk_is_digit(*at); at++)
        if (written < 100000)
            written = 10 * written + (*at - '0');
    *exponent += negative ? -written : written;
    return at;
}

/* strtod rounds well but follows the locale, so it is given digits and an exponent with no point.
 */
const char *tk_value_scan(const char *text, bool decimal_comma, double *number)
{
    enum { MOST_DIGITS = 40 };
    char digits[MOST_DIGITS + 32] = "0";
    int count = 1;
    long exponent = 0;
    bool negative, fraction = false, any = false;
    for (text = scan_sign(text, &negative);; text++) {
        if (!fraction &&
            (*text == '.' || (decimal_comma && *text == ',' && tk_is_digit(text[1])))) {
            fraction = true;
            continue;
        }
        if (!tk_is_digit(*text))
            break;
        any = true;
        exponent += (count == MOST_DIGITS) - fraction;
        if (count < MOST_DIGITS && (count > 1 || *text != '0'))
            digits[count++] = *text;
    }
    if (!any)
        return NULL;
    text = scan_exponent(text, &exponent);
    snprintf(digits + count, sizeof digits - (size_t)count, "e%ld", exponent);
    *number = negative ? 0 - strtod(digits, NULL) : strtod(digits, NULL);
    return text;
}

/* A letter, sharps or flats, and an octave: C4 is 60. */
static bool read_note_name(const char *text, double *note)
{
    static const int from_a[] = {9, 11, 0, 2, 4, 5, 7};
    static const struct {
        const char *sign;
        int semitones;
    } accidentals[] = {{"##", 2}, {"#", 1}, {"♯", 1}, {"bb", -2}, {"b", -1}, {"♭", -1}, {"", 0}};
    int letter = tk_lower(*text) - 'a', i = 0;
    if (letter < 0 || letter >= TK_COUNT(from_a))
        return false;
    const char *octave;
    while (!(octave = tk_after_prefix(text + 1, accidentals[i].sign)))
        i++;
    bool lowest = strcmp(octave, "-1") == 0;
    if (!lowest && (!tk_is_digit(octave[0]) || octave[1]))
        return false;
    *note = (lowest ? 0 : 12 * (octave[0] - '0' + 1)) + from_a[letter] + accidentals[i].semitones;
    return true;
}

/* Forms that no factor converts: note names, a frequency for a note, decibels for a fader. */
static bool read_other_scale(const char *text, enum tk_unit unit, double *number)
{
    double written = 0;
    const char *end = tk_value_scan(text, true, &written);
    const char *rest = end ? tk_skip_blanks(end) : "";
    if (unit == TK_UNIT_NOTE && read_note_name(text, number))
        return true;
    if (unit == TK_UNIT_HERTZ && read_note_name(text, &written))
        *number = 440 * exp2((written - 69) / 12);
    else if (unit == TK_UNIT_NOTE && tk_same_name(rest, "Hz") && written > 0 && isfinite(written))
        *number = 69 + 12 * log2(written / 440);
    else if (unit == TK_UNIT_FADER && tk_same_name(rest, "dB") && written < 1000)
        *number = tk_fader_position((float)fmax(written, -1000));
    else if (unit == TK_UNIT_FADER && (tk_same_name(text, "-inf") || tk_same_name(text, "-inf dB")))
        *number = 0;
    else
        return false;
    return true;
}

/* "1,400 mm" is a trumpet to some and a hair to others. "1,400" metres or seconds is not in doubt.
 */
static bool may_be_thousands(const char *text, const char *end, const struct written_unit *written)
{
    size_t whole = strspn(text, "0123456789");
    if (whole < 1 || whole > 3 || text[0] == '0' || text[whole] != ',' || end != text + whole + 4)
        return false;
    enum tk_unit unit = written->unit;
    return written->over >= 1000 * written->times ||
           (written->times == 1 &&
            (unit == TK_UNIT_HERTZ || unit == TK_UNIT_PASCAL || unit == TK_UNIT_PER_SECOND ||
             unit == TK_UNIT_NEWTON || unit == TK_UNIT_NEWTON_PER_METRE ||
             unit == TK_UNIT_KG_PER_CUBIC_METRE));
}

static bool refuse(const char *text, enum tk_unit unit, const char *what, struct tk_place place,
                   struct tk_error *error)
{
    char symbols[96] = "";
    for (int i = 0; i < TK_COUNT(units); i++)
        if (units[i].unit == unit && *tk_unit_symbol(unit)) {
            size_t used = strlen(symbols);
            snprintf(symbols + used, sizeof symbols - used, "%s%s", used ? ", " : " in ",
                     units[i].symbol);
        }
    const char *other = unit == TK_UNIT_HERTZ || unit == TK_UNIT_NOTE ? " or a note such as Bb3"
                        : unit == TK_UNIT_FADER                       ? " or a level such as -6 dB"
                                                                      : "";
    if (!*text)
        return tk_fail(error, place, "%s has no value; give a number%s%s", what, symbols, other);
    return tk_fail(error, place, "%s must be a number%s%s, not \"%.80s\"", what, symbols, other,
                   text);
}

bool tk_value_number(const char *text, enum tk_unit unit, const char *what, struct tk_place place,
                     double *number, struct tk_error *error)
{
    text = tk_skip_blanks(text);
    if ((unit == TK_UNIT_NOTE || unit == TK_UNIT_HERTZ || unit == TK_UNIT_FADER) &&
        read_other_scale(text, unit, number))
        return true;
    double value;
    const char *end = tk_value_scan(text, true, &value);
    const struct written_unit *written = end ? find_unit(unit, tk_skip_blanks(end)) : NULL;
    if (!written)
        return refuse(text, unit, what, place, error);
    if (may_be_thousands(text, end, written))
        return tk_fail(error, place, "%s \"%.80s\" is ambiguous; write %g or %g", what, text, value,
                       value * 1000);
    value = (value + written->offset) * written->times / written->over;
    if (!isfinite(value))
        return tk_fail(error, place, "%s \"%.80s\" is too large", what, text);
    *number = value;
    return true;
}

/* The length of a list's first item: a word, and the next one too if that is its unit. */
static size_t item_length(const char *text, enum tk_unit unit, bool decimal_comma)
{
    size_t length = strcspn(text, " \t;,");
    if (decimal_comma && text[length] == ',' && tk_is_digit(text[length + 1]))
        length += 1 + strcspn(text + length + 1, " \t;,");
    const char *next = tk_skip_blanks(text + length);
    size_t word_length = strcspn(next, " \t;,");
    return tk_unit_is_written(unit, next, word_length) ? (size_t)(next - text) + word_length
                                                       : length;
}

int tk_value_list(const char *text, enum tk_unit unit, const char *what, struct tk_place place,
                  double *numbers, int most, struct tk_error *error)
{
    text = tk_skip_blanks(text);
    bool decimal_comma = !strchr(text, '.') && strpbrk(text, " \t;");
    int count = 0;
    for (; *text; count++) {
        if (count == most) {
            tk_error_set(error, place, "%s takes at most %d numbers", what, most);
            return -1;
        }
        size_t length = item_length(text, unit, decimal_comma);
        char *item = strndup(text, length);
        bool read = item ? tk_value_number(item, unit, what, place, &numbers[count], error)
                         : tk_fail_memory(error);
        free(item);
        if (!read)
            return -1;
        text = tk_skip_blanks(text + length);
        text = tk_skip_blanks(text + (*text == ',' || *text == ';'));
    }
    return count;
}

bool tk_value_within(double number, double least, double most, enum tk_unit unit, const char *what,
                     struct tk_place place, struct tk_error *error)
{
    if (number >= least && number <= most)
        return true;
    const char *symbol = tk_unit_symbol(unit), *gap = *symbol ? " " : "";
    const char *hint = "";
    if (unit == TK_UNIT_METRE && number > most && number / 1000 <= most)
        hint = "; a bare number is in metres, so add mm, cm or in";
    else if (unit == TK_UNIT_FADER && (number < 0 || number >= 2))
        hint = "; for decibels, add dB";
    return tk_fail(error, place, "%s must be from %g to %g%s%s, not %.10g%s%s%s", what, least, most,
                   gap, symbol, number, gap, symbol, hint);
}

int tk_value_choice(const char *text, const char *const *names, const char *what,
                    struct tk_place place, struct tk_error *error)
{
    for (int i = 0; names[i]; i++)
        if (tk_same_name(text, names[i]))
            return i;
    struct tk_nearest nearest = {.typed = text};
    for (int i = 0; names[i]; i++)
        tk_nearest_offer(&nearest, names[i]);
    tk_nearest_error(&nearest, what, place, error);
    return -1;
}
