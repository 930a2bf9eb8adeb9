/* Keeps the tables in docs/osc.md equal to the program's own. With --write, rewrites them. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/load/text.h"
#include "osc/address.h"
#include "osc/config.h"
#include "tests/support/unit.h"

static const char mark[] = "<!-- `make osc-docs` writes all that follows. -->\n";

/* Each runs from its first row of the parameter table to the next one's. */
static const struct {
    enum tk_param_id first;
    const char *heading;
} groups[] = {
    {0, "The rig: `/tucket/NAME`"},
    {TK_P_GAIN, "Parts and pieces: `/PART/NAME`, `/KIT/PIECE/NAME`"},
    {TK_P_BREATH, "Brass: `/PART/NAME`"},
    {TK_P_RAW_PRESSURE, "Brass in physical units: `/PART/NAME`"},
    {TK_P_STRIKE, "Percussion and strings: `/PART/NAME`, `/KIT/PIECE/NAME`"},
    {TK_P_LOW_NOTE, "[The gig](gig.md): `/PART/NAME`, `/KIT/PIECE/NAME`, `/tucket/NAME`"},
    {TK_P_INPUT, "[Pads](pads.md): `/PART/NAME`, `/KIT/PIECE/NAME`, `/tucket/calibrate`"},
};

static void print_parameter(FILE *to, enum tk_param_id id)
{
    struct tk_address row;
    tk_address_describe(id, &row);
    fprintf(to, "| `%s` | %s | %s | ", row.address, row.kind, row.arguments);
    if (tk_param_has_value(id))
        fprintf(to, "%g", tk_params[id].initial);
    fputs(" | ", to);
    if (tk_params[id].controller != TK_NO_CC)
        fprintf(to, "%d", tk_params[id].controller);
    fprintf(to, " | %s |\n", row.help);
}

static void print_tables(FILE *to)
{
    struct tk_address row;
    fputs("\n### Commands of the daemon\n\n| Address | Does |\n|---|---|\n", to);
    for (int cursor = 0; tk_address_next(&(struct tk_rig){0}, &cursor, &row);)
        fprintf(to, "| `%s` | %s |\n", row.address, row.help);
    for (enum tk_param_id id = 0; id < TK_PARAM_COUNT; id++) {
        for (int i = 0; i < TK_COUNT(groups); i++)
            if (groups[i].first == id)
                fprintf(to,
                        "\n### %s\n\n| Name | Kind | Arguments | Default | CC | Meaning |\n"
                        "|---|---|---|---|---|---|\n",
                        groups[i].heading);
        print_parameter(to, id);
    }
}

static char path[4096];
static struct tk_text page;

static void the_address_tables_are_current(void **state)
{
    (void)state;
    char *tables = NULL;
    size_t size;
    FILE *to = open_memstream(&tables, &size);
    print_tables(to);
    fclose(to);
    bool same = strcmp(strstr(page.chars, mark) + strlen(mark), tables) == 0;
    free(tables);
    if (!same)
        fail_msg("%s differs from the parameter table: run `make osc-docs`", path);
}

static void every_key_has_a_row(void **state)
{
    (void)state;
    for (const struct tk_key *key = tk_osc_keys; key->name; key++) {
        char row[64];
        snprintf(row, sizeof row, "\n| `%s` |", key->name);
        assert_non_null(strstr(page.chars, row));
    }
}

static int rewrite(void)
{
    FILE *to = fopen(path, "w");
    if (!to)
        return 1;
    fwrite(page.chars, 1, strstr(page.chars, mark) + strlen(mark) - page.chars, to);
    print_tables(to);
    return fclose(to) != 0;
}

int main(int argc, char **argv)
{
    const char *source = getenv("TUCKET_SOURCE");
    snprintf(path, sizeof path, "%s/docs/osc.md", source ? source : ".");
    struct tk_error error;
    if (!tk_text_read(&page, path, &error) || !strstr(page.chars, mark)) {
        fprintf(stderr, "%s cannot be read, or lacks %s", path, mark);
        return 1;
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_address_tables_are_current),
                                       cmocka_unit_test(every_key_has_a_row)};
    int status = argc > 1 && strcmp(argv[1], "--write") == 0
                     ? rewrite()
                     : cmocka_run_group_tests(tests, NULL, NULL);
    tk_text_free(&page);
    return status;
}
