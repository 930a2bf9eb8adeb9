/* openwind and CSV files are read alike, a row at a time. They differ in what is taken for granted:
 * openwind says that numbers are metres and radii unless an option changes that. */
#include "engine/brass/bore/bore_file.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/brass/bore/bore_columns.h"
#include "engine/brass/bore/bore_curve.h"
#include "engine/brass/bore/bore_heading.h"
#include "engine/brass/bore/bore_valves.h"
#include "engine/brass/bore/ness_instrument.h"
#include "engine/load/names.h"
#include "engine/load/text_kind.h"
#include "engine/load/value.h"
#include "engine/load/warning.h"

enum { MOST_NUMBERS = 2 * TK_MAX_SPLINE_KNOTS };

#define SEPARATORS " \t,;|"

const char *const tk_bore_unit_names[] = {"m", "cm", "mm", "in", NULL};
const char *const tk_bore_width_names[] = {"radius", "diameter", NULL};

/* Numbers, then perhaps a word and more numbers. */
struct row {
    double numbers[MOST_NUMBERS];
    double units_m[MOST_NUMBERS]; /* written beside each, or 0 */
    int count;
    const char *rest; /* from the first thing that is not a number */
};

enum section { PROFILE, VALVES, FINGERINGS };

struct table {
    struct tk_bore *bore;
    struct tk_bore_heading heading;
    struct tk_bore_meaning meaning;
    struct tk_bore_columns columns;
    struct tk_valve_table valves;
    enum section section;
    bool csv;
    int doubtful_line; /* the last above the numbers, if it might have been a point; or 0 */
    int first_line;    /* of its numbers; 0 until they begin */
    bool unit_assumed;
    struct tk_place place;
    struct tk_error *error;
};

/* openwind marks what its optimiser may change: ~x, or low<~x<high. */
static const char *scan_marked(const char *at, bool decimal_comma, double *number)
{
    const char *mark = *at == '~' ? at : NULL;
    const char *end = mark ? NULL : tk_value_scan(at, decimal_comma, number);
    if (end && end[0] == '<' && end[1] == '~')
        mark = end + 1;
    if (!mark)
        return end;
    double high;
    end = tk_value_scan(mark + 1, decimal_comma, number);
    return end && *end == '<' ? tk_value_scan(end + 1, decimal_comma, &high) : end;
}

static void scan_numbers(struct row *row, const char *at, bool decimal_comma)
{
    for (;; row->count++) {
        row->rest = at += strspn(at, SEPARATORS);
        if (row->count == MOST_NUMBERS ||
            !(at = scan_marked(at, decimal_comma, &row->numbers[row->count])))
            return;
        const char *word = at + strspn(at, " ");
        size_t length = strcspn(word, SEPARATORS);
        row->units_m[row->count] = tk_bore_unit_metres(word, length);
        if (row->units_m[row->count] > 0)
            at = word + length;
        if (!strchr(SEPARATORS, *at))
            return;
    }
}

static bool has_decimal_commas(const char *line)
{
    size_t numeric = strspn(line, SEPARATORS "0123456789.+-eE");
    const char *gap = strpbrk(line, " \t;|");
    return !memchr(line, '.', numeric) && gap &&
           (gap + strspn(gap, SEPARATORS) < line + numeric || !line[numeric] ||
            tk_bore_unit_metres(line + numeric, strcspn(line + numeric, SEPARATORS)) > 0);
}

static double length_m(struct table *table, const struct row *row, int index, double column_m)
{
    double unit_m = row->units_m[index] > 0 ? row->units_m[index] : column_m;
    table->unit_assumed |= unit_m == 0;
    return row->numbers[index] * (unit_m > 0 ? unit_m : 1);
}

static struct tk_bore_point point_of(struct table *table, const struct row *row, int position,
                                     int width)
{
    const struct tk_bore_heading *heading = &table->heading;
    return (struct tk_bore_point){.position_m =
                                      length_m(table, row, position, heading->position_unit_m),
                                  .radius_m = length_m(table, row, width, heading->width_unit_m) /
                                              (heading->width == TK_BORE_DIAMETER ? 2 : 1)};
}

/* Numbers that cannot be metres are another unit, but nothing says which. */
static bool check_unit(struct table *table, struct tk_bore_point point)
{
    if (!table->unit_assumed ||
        (point.radius_m < 0.6 && fabs(point.position_m) <= TK_MAX_BORE_LENGTH_M &&
         (table->bore->point_count > 0 || point.radius_m < 0.15)))
        return true;
    return tk_fail(table->error, table->place,
                   "the unit is ambiguous: these numbers are too large for metres. If they are "
                   "millimetres, add %s above them, or unit = mm to [bore]",
                   table->csv ? "a header such as \"x (mm), radius (mm)\"" : "\"! unit = mm\"");
}

/* x1 x2 r1 r2 SHAPE PARAMETER... */
static bool add_curve(struct table *table, struct row *row, bool decimal_comma)
{
    char name[32] = "linear";
    size_t length = strcspn(row->rest, SEPARATORS);
    if (length > 0 && !tk_after_prefix(row->rest, "cylinder"))
        snprintf(name, sizeof name, "%.*s", (int)length, row->rest);
    int shape = tk_value_choice(name, tk_curve_shape_names, "shape", table->place, table->error);
    if (shape < 0)
        return false;
    scan_numbers(row, row->rest + length, decimal_comma);
    int given = row->count - 4, inner = shape == TK_CURVE_SPLINE ? given / 2 : 0;
    int wanted = shape == TK_CURVE_CIRCLE || shape == TK_CURVE_BESSEL ? 1 : 2 * inner;
    if (*row->rest)
        return tk_fail(table->error, table->place, "%s \"%.40s\"",
                       row->count == MOST_NUMBERS ? "too many knots, from"
                                                  : "expected a number, not",
                       row->rest);
    if (given != wanted)
        return tk_fail(table->error, table->place, "%s takes %s after it; this has %d", name,
                       shape == TK_CURVE_SPLINE ? "as many radii as positions"
                       : wanted                 ? "one number"
                                                : "no number",
                       given);
    struct tk_curve curve = {.shape = shape, .knot_count = inner + 2};
    curve.knots[0] = point_of(table, row, 0, 2);
    curve.knots[inner + 1] = point_of(table, row, 1, 3);
    for (int i = 0; i < inner; i++)
        curve.knots[i + 1] = point_of(table, row, 4 + i, 4 + inner + i);
    if (wanted == 1)
        curve.parameter = shape == TK_CURVE_BESSEL
                              ? row->numbers[4]
                              : length_m(table, row, 4, table->heading.position_unit_m);
    return check_unit(table, curve.knots[0]) && check_unit(table, curve.knots[inner + 1]) &&
           tk_bore_add_curve(table->bore, &curve, table->place, table->error);
}

static void begin_numbers(struct table *table)
{
    struct tk_bore_heading *heading = &table->heading;
    table->first_line = table->place.line;
    if (table->meaning.width != TK_BORE_NO_WIDTH)
        heading->width = table->meaning.width;
    if (table->meaning.unit != TK_BORE_NO_UNIT) {
        const char *name = tk_bore_unit_names[table->meaning.unit];
        heading->position_unit_m = heading->width_unit_m = tk_bore_unit_metres(name, strlen(name));
    }
}

/* A title may begin with a year, and a first row with a slip of the finger must not pass for one.
 */
static bool is_heading(const struct row *row, const char *line)
{
    double number;
    if (row->count == 0)
        return strspn(line + 1, SEPARATORS) == 0 ||
               !tk_value_scan(line + 1 + strspn(line + 1, SEPARATORS), true, &number);
    return row->count == 1 && row->numbers[0] != 0 && tk_is_letter(*row->rest) &&
           row->rest < line + strcspn(line, "\t,;|");
}

static bool refuse_row(struct table *table, const char *line, const char *advice)
{
    char shown[81];
    snprintf(shown, sizeof shown, "%s", line);
    for (char *tab = strchr(shown, '\t'); tab; tab = strchr(tab, '\t'))
        *tab = ' ';
    return tk_fail(table->error, table->place,
                   "expected two numbers, a position and a radius or diameter, not \"%s\"%s", shown,
                   advice);
}

/* A line above the numbers. One that might have been the first point does not pass unnoticed. */
static bool read_heading(struct table *table, const char *line, int numbers)
{
    if (table->place.line > TK_MAX_BORE_HEADING_LINES)
        return tk_fail(table->error, table->place,
                       "no numbers in the first %d lines; is this a bore?",
                       TK_MAX_BORE_HEADING_LINES);
    bool under_header = table->heading.has_header && table->place.line > table->columns.header_line;
    if (under_header && numbers == 1)
        return refuse_row(table, line, "; one is missing");
    bool informs = tk_bore_heading_read(&table->heading, line, false) && numbers < 1;
    bool ends_in_number = tk_is_digit(line[strlen(line) - 1]);
    table->doubtful_line =
        !informs && (under_header || numbers == 1 ||
                     (numbers < 0 && ends_in_number && !table->columns.separator))
            ? table->place.line
            : 0;
    return true;
}

/* `numbers` is as tk_bore_columns_pick gives it. */
static bool read_row(struct table *table, const char *line, int numbers)
{
    struct row row;
    row.count = 0;
    bool decimal_comma = has_decimal_commas(line);
    scan_numbers(&row, line, decimal_comma);
    if (row.count == 0 && (!*row.rest || *line == ';'))
        return true;
    if (!table->first_line &&
        (table->place.line <= table->columns.header_line || is_heading(&row, line)))
        return read_heading(table, line, numbers);
    if (!table->first_line)
        begin_numbers(table);
    if (row.count == 4 && (*row.rest || !table->csv))
        return add_curve(table, &row, decimal_comma);
    /* A remark may begin with a digit, as "1st valve" does, but not with a spoilt number. */
    const char *remark = row.rest + strspn(row.rest, "0123456789");
    if (row.count != 2 || (remark > row.rest && !tk_is_letter(*remark)))
        return refuse_row(
            table, line,
            row.count < 2 ? "; one is missing"
                          : "; name other columns in a header, and give no thousands separator");
    bool turned = table->heading.width_first;
    struct tk_bore_point point = point_of(table, &row, turned, !turned);
    return check_unit(table, point) &&
           tk_bore_add_point(table->bore, point.position_m, point.radius_m, table->place,
                             table->error);
}

static bool end_profile(struct table *table)
{
    return tk_bore_check(table->bore,
                         (struct tk_place){.file = table->place.file, .line = table->first_line},
                         table->error);
}

/* openwind's single files have titles between stars. A table of valves may also simply follow. */
static bool begin_section(struct table *table, const char *title)
{
    enum section next = strcasestr(title, "fingering") ? FINGERINGS
                        : strcasestr(title, "side comp") || tk_valve_table_is_header(title)
                            ? VALVES
                            : table->section;
    bool ends_profile = table->section == PROFILE && next != PROFILE;
    table->section = next;
    if (ends_profile && table->bore->point_count == 0)
        return tk_fail(
            table->error, table->place,
            "this is a table of valves with no bore before it; name it with `valves` in [bore]");
    return !ends_profile || end_profile(table);
}

/* A spreadsheet's last row, which with a column of names would pass for a point. */
static bool is_total(const char *line)
{
    static const char *const words[] = {"total", "sum", "summe", "gesamt", "average", "mean"};
    for (int i = 0; i < TK_COUNT(words); i++) {
        const char *rest = tk_after_prefix(line, words[i]);
        if (rest && !tk_is_letter(*rest))
            return true;
    }
    return false;
}

static bool read_line(struct table *table, char *line)
{
    char pair[TK_BORE_PAIR_BYTES];
    int numbers =
        table->section == PROFILE ? tk_bore_columns_pick(&table->columns, line, pair) : -1;
    for (char *quote = strchr(line, '"'); quote; quote = strchr(quote, '"'))
        *quote = ' ';
    line = tk_text_trim(line);
    if (*line == '!' && table->first_line && table->section == PROFILE && strchr(line, '='))
        return tk_fail(table->error, table->place, "options must come before the numbers");
    if (*line == '!')
        return tk_bore_heading_option(&table->heading, line + 1, table->place, table->error);
    bool is_header = table->place.line == table->columns.header_line;
    if ((*line == '#' || *line == '%') && !(is_header && table->csv)) {
        if (table->csv && !table->first_line && table->place.line <= TK_MAX_BORE_HEADING_LINES)
            tk_bore_heading_read(&table->heading, line, true);
        return true;
    }
    line[strcspn(line, "#")] = '\0';
    if (strncmp(line, "***", 3) == 0)
        return begin_section(table, line);
    if (table->section == PROFILE && tk_valve_table_is_header(line) && !begin_section(table, line))
        return false;
    if (table->section == FINGERINGS) /* the player finds its own */
        return true;
    if (table->section == VALVES)
        return tk_valve_table_read(
            &table->valves, line,
            table->heading.position_unit_m > 0 ? table->heading.position_unit_m : 1, table->bore,
            table->place, table->error);

    if (table->first_line && is_total(line))
        return true;

    /* A title keeps all its words, since they may give a unit. */
    bool picked = numbers > 0 || (numbers == 0 && table->columns.header_line &&
                                  table->place.line >= table->columns.header_line && pair[1]);
    return read_row(
        table,
        tk_text_trim(picked && table->place.line >= table->columns.header_line ? pair : line),
        numbers);
}

static bool read_lines(struct table *table, struct tk_text *text)
{
    for (char *line; (line = tk_text_next_line(text));) {
        table->place = tk_text_place(text);
        if (!read_line(table, line))
            return false;
    }
    return true;
}

bool tk_bore_file_parse(struct tk_bore *bore, struct tk_text *text, struct tk_bore_meaning meaning,
                        struct tk_error *error)
{
    if (tk_text_kind(text) == TK_TEXT_NESS)
        return tk_ness_instrument_parse(bore, text, error);
    struct table table = {.bore = bore,
                          .heading.width = TK_BORE_NO_WIDTH,
                          .meaning = meaning,
                          .place.file = text->path,
                          .error = error};
    bool openwind = strstr(text->chars, "Main Bore***") || strcasestr(text->chars, "reconnection");
    if (!openwind)
        table.columns = tk_bore_columns_find(text->chars);
    /* Numbers between blanks may be either, and only then does the name matter. */
    table.csv = !openwind && ((table.columns.separator && strchr(",;|", table.columns.separator)) ||
                              tk_path_ends(text->path, ".csv") || tk_path_ends(text->path, ".tsv"));
    if (!read_lines(&table, text) || (table.section == PROFILE && !end_profile(&table)))
        return false;
    if (table.doubtful_line)
        tk_warn((struct tk_place){.file = text->path, .line = table.doubtful_line},
                "this line is skipped as a title; if it is the bore's first point, give it two "
                "numbers");
    if (table.csv && table.heading.width == TK_BORE_NO_WIDTH)
        tk_warn((struct tk_place){.file = text->path, .line = table.first_line},
                "the second column is ambiguous: radius or diameter? It is read as the "
                "radius; say which in a header such as \"x, diameter\", or with "
                "width in [bore]");
    return true;
}

bool tk_bore_valves_parse(struct tk_bore *bore, struct tk_text *text,
                          struct tk_bore_meaning meaning, struct tk_error *error)
{
    struct table table = {.bore = bore, .meaning = meaning, .section = VALVES, .error = error};
    begin_numbers(&table); /* the user's unit, unless the file gives its own */
    return read_lines(&table, text);
}
