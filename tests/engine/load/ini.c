/* INI files and tables of keys. */
#include "tests/support/reading.h"

#include "engine/load/keys.h"

struct head {
    double size_m;
    int count, shape;
    bool snares;
    const char *name;
};

static const char *const shapes[] = {"circle", "square", NULL};

static const struct tk_key keys[] = {
    {"size", TK_KEY_NUMBER, offsetof(struct head, size_m), TK_UNIT_METRE, 0.1, 2, 0.3, "", NULL},
    {"count", TK_KEY_INTEGER, offsetof(struct head, count), TK_UNIT_NONE, 1, 9, 4, "", NULL},
    {"shape", TK_KEY_CHOICE, offsetof(struct head, shape), TK_UNIT_NONE, 0, 0, 0, "", shapes},
    {.name = "snares", .type = TK_KEY_SWITCH, .offset = offsetof(struct head, snares)},
    {.name = "name", .type = TK_KEY_TEXT, .offset = offsetof(struct head, name)},
    {.name = "point", .type = TK_KEY_REPEATED},
    {0},
};

static struct tk_ini *parse(const char *chars)
{
    return tk_ini_parse("f", chars, strlen(chars), &error);
}

static bool reads(const char *chars)
{
    struct head head;
    struct tk_ini *ini = parse(chars);
    bool read = ini && tk_keys_read(tk_ini_section(ini, "head", NULL), keys, &head, &error);
    tk_ini_free(ini);
    return read;
}

TEST(typed_forms_are_read)
{
    struct tk_ini *ini = parse("; top\n\t[ HEAD  \"Low\" ] # c\n  SIZE=14\" ; c\nshape: 'Square'\n"
                               "point = 1\npoint = 2\nsnares = ON\nname = “Tom #1”");
    struct head head = {0};
    succeeds(ini && tk_keys_read(tk_ini_section(ini, "head", "low"), keys, &head, &error));
    assert_true(head.size_m == 0.3556 && head.count == 4 && head.shape == 1 && head.snares);
    assert_string_equal(head.name, "Tom #1");
    tk_ini_free(ini);
}

TEST(mistakes_get_their_line)
{
    static const char *const cases[][2] = {
        {"size = 1", "f:1: \"size\" needs a heading"},
        {"\n[head", "f:2: the section heading lacks"},
        {"[head] size = 1", "f:1: text follows"},
        {"[]", "f:1: the section heading is empty"},
        {"[head]\nsize 1", "f:2: expected \"key = value\""},
        {"[head]\n[HEAD]", "f:2: [head] already stands at line 1"},
        {"[head]\r\rsise = 1", "f:3: unknown [head] key \"sise\"; did you mean \"size\"?"},
        {"[head]\nsize = 1\nSize = 1", "f:3: size already stands at line 2"},
        {"[head]\nsize = 3", "f:2: size must be from 0.1 to 2 m, not 3 m"},
        {"[head]\ncount = 1.5", "f:2: count must be a whole number"},
        {"[head]\nsnares = maybe", "f:2: snares must be yes or no"},
        {"[head]\nshape = squre", "did you mean \"square\""}};
    for (int i = 0; i < TK_COUNT(cases); i++)
        refused(reads(cases[i][0]), cases[i][1]);
}

TEST(long_lines_are_whole_and_limits_hold)
{
    char *chars = repeated("[head]\nname = ", "x", 100000, "\n");
    struct tk_ini *ini = parse(chars);
    assert_int_equal(strlen(tk_ini_entry(tk_ini_section(ini, "head", NULL), "name")->value),
                     100000);
    tk_ini_free(ini);
    free(chars);
    refused(reads(chars = repeated("", "[part %d]\n", 1001, "")), "f:1001: more sections");
    free(chars);
    refused(reads(chars = repeated("[head]\n", "point=1\n", 10001, "")), "f:10002: more keys");
    free(chars);
}

TEST(own_keys_overrule_inherited_ones_all_together)
{
    struct tk_ini *ini = parse("[head]\npoint = 1\n");
    succeeds(
        tk_ini_inherit(ini, parse("[head]\npoint=2\npoint=3\nsize=1\n[rim]\nx=4\nx=5"), &error));
    const struct tk_ini_section *head = tk_ini_section(ini, "head", NULL);
    assert_int_equal(head->entry_count, 2);
    assert_string_equal(tk_ini_entry(head, "point")->value, "1");
    assert_int_equal(tk_ini_place(ini, "head", "size").line, 4);
    assert_int_equal(tk_ini_section(ini, "rim", NULL)->entry_count, 2);

    succeeds(tk_ini_set(ini, "RIM", NULL, "X", "6", TK_NOWHERE, &error));
    assert_int_equal(tk_ini_section(ini, "rim", NULL)->entry_count, 1);
    assert_string_equal(tk_ini_entry(tk_ini_section(ini, "rim", NULL), "x")->value, "6");
    tk_ini_free(ini);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(typed_forms_are_read),
        cmocka_unit_test(mistakes_get_their_line),
        cmocka_unit_test(long_lines_are_whole_and_limits_hold),
        cmocka_unit_test(own_keys_overrule_inherited_ones_all_together),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
