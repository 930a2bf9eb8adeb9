/* An openwind valve is a pipe of `length` that leaves the bore at `position` and rejoins it at
 * `reconnection`. Its radius is not used: ours is as wide as the tube that it bypasses. */
#include "engine/brass/bore/bore_valves.h"

#include <math.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/load/names.h"
#include "engine/load/value.h"
#include "engine/load/warning.h"

enum role { UNUSED, VARIETY, POSITION, LENGTH, RECONNECTION, ROLES };

static const struct {
    const char *name;
    enum role role;
} columns[] = {{"variety", VARIETY}, {"position", POSITION},
               {"x", POSITION},      {"location", POSITION},
               {"length", LENGTH},   {"l", LENGTH},
               {"chimney", LENGTH},  {"reconnection", RECONNECTION}};

bool tk_valve_table_is_header(const char *line)
{
    return strcasestr(line, "label") &&
           (strcasestr(line, "reconnection") || strcasestr(line, "variety") ||
            strcasestr(line, "chimney"));
}

/* Commas separate only where nothing else does. */
static int split(char *line, char *words[TK_VALVE_TABLE_COLUMNS + 1])
{
    const char *comma = strchr(line, ',');
    bool commas = comma && (!strpbrk(line, " \t;") || !tk_is_digit(comma[1]));
    char *rest = NULL;
    int count = 0;
    while (count <= TK_VALVE_TABLE_COLUMNS &&
           (words[count] = strtok_r(count ? NULL : line, commas ? ", \t" : " \t;", &rest)))
        count++;
    return count;
}

/* Without the optimiser's marks: ~x, low<~x<high, ~x%. */
static bool read_length(char *word, const char *what, double unit_m, struct tk_place place,
                        double *length_m, struct tk_error *error)
{
    if (!word)
        return tk_fail(error, place, "a valve needs a column named %s", what);
    char *mark = strchr(word, '~');
    word = mark ? mark + 1 : word;
    word[mark ? strcspn(word, "<%") : strlen(word)] = '\0';
    const char *end = tk_value_scan(word, true, length_m);
    if (!end || *end || !isfinite(*length_m))
        return tk_fail(error, place, "a valve's %s must be a number, not \"%.40s\"", what, word);
    *length_m *= unit_m;
    return true;
}

bool tk_valve_table_read(struct tk_valve_table *table, char *line, double unit_m,
                         struct tk_bore *bore, struct tk_place place, struct tk_error *error)
{
    bool header = tk_valve_table_is_header(line), has_digits = strpbrk(line, "0123456789") != NULL;
    char *words[TK_VALVE_TABLE_COLUMNS + 1], *fields[ROLES] = {0};
    int count = split(line, words);
    if (header && count <= TK_VALVE_TABLE_COLUMNS) {
        *table = (struct tk_valve_table){.column_count = count};
        for (int i = 0; i < count; i++)
            for (int k = 0; k < TK_COUNT(columns); k++)
                table->roles[i] = tk_same_name(words[i], columns[k].name) ? (int)columns[k].role
                                                                          : table->roles[i];
        return true;
    }
    if (!table->column_count)
        return !has_digits || tk_fail(error, place,
                                      "valves need a header, such as \"label variety position "
                                      "length radius reconnection\"");
    if (count == 0)
        return true;
    for (int i = 0; i < count && i < table->column_count; i++)
        fields[table->roles[i]] = words[i];

    static const char *const varieties[] = {"hole", "valve", NULL};
    const char *variety =
        fields[VARIETY] ? fields[VARIETY] : varieties[fields[RECONNECTION] != NULL];
    int is_valve = tk_value_choice(variety, varieties, "variety", place, error);
    if (is_valve == 0)
        tk_warn(place, "side holes are not modelled; \"%.40s\" is left out", words[0]);
    if (is_valve <= 0)
        return is_valve == 0;
    if (count != table->column_count)
        return tk_fail(error, place, "this row has %s columns than its header's %d",
                       count < table->column_count ? "fewer" : "more", table->column_count);

    double position_m, pipe_m, rejoins_m;
    return read_length(fields[POSITION], "position", unit_m, place, &position_m, error) &&
           read_length(fields[LENGTH], "length", unit_m, place, &pipe_m, error) &&
           read_length(fields[RECONNECTION], "reconnection", unit_m, place, &rejoins_m, error) &&
           tk_bore_add_valve(bore,
                             (struct tk_valve){.position_m = position_m,
                                               .length_m = rejoins_m - position_m,
                                               .added_m = pipe_m - (rejoins_m - position_m)},
                             place, error);
}
