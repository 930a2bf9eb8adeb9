/* The separator is the one that gives the most rows two numbers. A header then names the columns;
 * without one, they are the two that hold numbers and do not count the rows. */
#include "engine/brass/bore/bore_columns.h"

#include <stdio.h>
#include <string.h>

#include "engine/brass/bore/bore_heading.h"
#include "engine/load/names.h"
#include "engine/load/value.h"

enum {
    MOST_COLUMNS = 16,
    FIELD_BYTES = 80,
    LINE_BYTES = 1000,
    LINES = 3 * TK_MAX_BORE_HEADING_LINES
};

struct fields {
    int count;
    unsigned numeric; /* a bit for each that is a number, perhaps with a unit */
    char text[MOST_COLUMNS][FIELD_BYTES];
};

static bool is_number(const char *text)
{
    double number;
    const char *end = tk_value_scan(text, true, &number);
    if (!end)
        return false;
    end = tk_skip_blanks(end);
    return !*end || tk_bore_unit_metres(end, strlen(end)) > 0;
}

/* Between blanks, a unit belongs to the number before it, and words to the name before them. */
static bool continues(const struct fields *fields, const char *word)
{
    if (fields->count == 0)
        return false;
    if (fields->numeric >> (fields->count - 1) & 1)
        return tk_bore_unit_metres(word, strlen(word)) > 0;
    return fields->count > 1 || !is_number(word);
}

static void add_field(struct fields *fields, char *text, char separator)
{
    text = tk_text_trim(text);
    if (separator == ' ' && !*text)
        return;
    if (separator == ' ' && continues(fields, text)) {
        char *last = fields->text[fields->count - 1];
        snprintf(last + strlen(last), FIELD_BYTES - strlen(last), " %s", text);
        return;
    }
    fields->numeric |= (unsigned)is_number(text) << fields->count;
    snprintf(fields->text[fields->count++], FIELD_BYTES, "%s", text);
}

/* Up to the line's end, or a comment after its first field. Quotes keep a separator in a field. */
static void split(struct fields *fields, const char *line, char separator)
{
    char text[FIELD_BYTES];
    int length = 0;
    bool quoted = false;
    fields->count = 0;
    fields->numeric = 0;
    for (int i = 0; fields->count < MOST_COLUMNS; i++) {
        char c = line[i];
        bool ends = !c || c == '\n' || i == LINE_BYTES ||
                    (c == '#' && !quoted && i > 0 && tk_is_blank(line[i - 1]));
        if (ends || (!quoted && (separator == ' ' ? tk_is_blank(c) : c == separator))) {
            text[length] = '\0';
            add_field(fields, text, separator);
            length = 0;
        } else if (c == '"' && (quoted || length == 0 || tk_is_blank(text[length - 1]))) {
            quoted = !quoted;
        } else if (length < FIELD_BYTES - 1) {
            text[length++] = c;
        }
        if (ends)
            break;
    }
}

struct census {
    int rows;     /* with two numbers or more */
    int adjacent; /* rows in which two stand side by side */
    int numbers[MOST_COLUMNS];
    int counted[MOST_COLUMNS]; /* numbers that are one more than the row before's */
    double last[MOST_COLUMNS];
    bool has_points; /* as decimal marks */
    struct tk_bore_columns named;
};

/* Of two columns that might be the position, one with a unit is the likelier. */
static void look_for_header(struct census *census, const struct fields *fields, int line)
{
    int found[2] = {-1, -1};
    bool with_unit[2] = {false};
    for (int i = 0; i < fields->count; i++) {
        bool width, unit;
        if (tk_bore_heading_names_column(fields->text[i], &width, &unit) &&
            (found[width] < 0 || (unit && !with_unit[width]))) {
            found[width] = i;
            with_unit[width] = unit;
        }
    }
    if (found[0] >= 0 && found[1] >= 0 && fields->count > 2)
        census->named = (struct tk_bore_columns){.first = found[found[0] > found[1]],
                                                 .second = found[found[0] < found[1]],
                                                 .header_line = line};
}

static struct census take_census(const char *line, char separator)
{
    struct census census = {0};
    for (int number = 1; line && number <= LINES; number++) {
        struct fields fields;
        split(&fields, line, separator);
        if (!fields.numeric && separator != ' ' && census.rows < 2)
            look_for_header(&census, &fields, number);
        bool row = __builtin_popcount(fields.numeric) >= 2 && !strchr("#%!", *tk_skip_blanks(line));
        census.rows += row;
        census.adjacent += row && (fields.numeric & fields.numeric >> 1);
        for (int i = 0; row && i < fields.count; i++) {
            double value;
            if (!(fields.numeric >> i & 1) || !tk_value_scan(fields.text[i], true, &value))
                continue;
            census.counted[i] += census.numbers[i]++ > 0 && value == census.last[i] + 1;
            census.last[i] = value;
            census.has_points |= strchr(fields.text[i], '.') != NULL;
        }
        line = strchr(line, '\n');
        line = line ? line + 1 : NULL;
    }
    return census;
}

static struct tk_bore_columns choose(const struct census *census, char separator)
{
    unsigned numeric = 0;
    for (int i = 0; i < MOST_COLUMNS; i++)
        numeric |= (unsigned)(2 * census->numbers[i] > census->rows) << i;
    struct tk_bore_columns columns = census->named;
    columns.separator = separator;
    columns.numeric = numeric;
    /* Between commas, more numbers after the width may be its own decimals. */
    bool doubtful = separator == ',' && !census->has_points && numeric >> (columns.second + 1) & 1;
    if (columns.header_line && (numeric >> columns.first & numeric >> columns.second & 1) &&
        !doubtful)
        return columns;

    int first = numeric ? __builtin_ctz(numeric) : 0;
    if (__builtin_popcount(numeric) == 3 && census->rows >= 3 &&
        census->counted[first] == census->numbers[first] - 1) {
        numeric &= numeric - 1;
        first = __builtin_ctz(numeric);
    }
    if (numeric != 3U << first)
        return (struct tk_bore_columns){0};
    return (struct tk_bore_columns){
        .separator = separator, .first = first, .second = first + 1, .numeric = columns.numeric};
}

struct tk_bore_columns tk_bore_columns_find(const char *chars)
{
    struct tk_bore_columns best = {0};
    int most = 0;
    for (const char *separator = ";\t| ,"; *separator; separator++) {
        struct census census = take_census(chars, *separator);
        int fitting = census.named.header_line ? census.rows : census.adjacent;
        if (fitting > most) {
            most = fitting;
            best = choose(&census, *separator);
        }
    }
    return best;
}

int tk_bore_columns_pick(const struct tk_bore_columns *columns, const char *line,
                         char pair[TK_BORE_PAIR_BYTES])
{
    struct fields fields;
    if (!columns->separator)
        return -1;
    split(&fields, line, columns->separator);
    /* A number where the other rows have none may be half of one that a comma or a blank has cut.
     */
    unsigned stray = fields.numeric & ~columns->numeric;
    bool cuts_numbers = columns->separator == ',' || columns->separator == ' ';
    if (fields.count <= columns->second ||
        (stray && (cuts_numbers || __builtin_popcount(stray) > 1)))
        return -1;
    snprintf(pair, TK_BORE_PAIR_BYTES, "%s\t%s", fields.text[columns->first],
             fields.text[columns->second]);
    return (int)((fields.numeric >> columns->first & 1) + (fields.numeric >> columns->second & 1));
}
