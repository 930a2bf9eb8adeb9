/* Encodings, comments, quotes, numbers, units and names. */
#include "tests/support/reading.h"

#include "engine/dsp/fader.h"
#include "engine/load/value.h"

static void decodes(const void *bytes, size_t size, const char *wanted)
{
    struct tk_text text;
    succeeds(tk_text_decode(&text, "f", bytes, size, &error));
    assert_string_equal(text.chars, wanted);
    tk_text_free(&text);
}

TEST(every_encoding_gives_the_same_text)
{
    const char *wanted = "a=é\nb";
    decodes(BYTES("a=é\nb"), wanted);
    decodes(BYTES("\357\273\277a=é\r\nb"), wanted);
    decodes(BYTES("a=\351\rb\032"), wanted);
    decodes(BYTES("\377\376a\0=\0\351\0\r\0\n\0b\0"), wanted);
    decodes(BYTES("\376\377\0a\0=\0\351\0\n\0b"), wanted);
    decodes(BYTES("a\0=\0\351\0\n\0b\0"), wanted);
    decodes(BYTES("\0a\0=\0\351\0\n\0b\0\0"), wanted);
    decodes(BYTES("\377\376\0\0a\0\0\0=\0\0\0\351\0\0\0\n\0\0\0b\0\0\0"), wanted);
    decodes(BYTES("\377\376\074\330\272\337"), "🎺");
    decodes(BYTES("\223x\224 \200"), "“x” €");
    decodes(BYTES("1\240\342\200\257\342\210\2222\342\200\213"), "1  -2");
    decodes(BYTES(""), "");
}

TEST(what_is_not_text_is_refused)
{
    struct tk_text text;
    refused(tk_text_decode(&text, "f", BYTES("\177ELF\2\1\1\0\0\0\0\0\3\0>"), &error),
            "f:1: this is not a text file");
    refused(tk_text_decode(&text, "f", BYTES("PK\3\4\24\0\6"), &error), "workbook");
    refused(tk_text_decode(&text, "f", BYTES("{\\rtf1 [rig]}"), &error), "plain text");
    refused(tk_text_read(&text, "/dev/zero", &error), "limit of 32 MiB");
    refused(tk_text_read(&text, ".", &error), "cannot read");
}

TEST(comments_and_quotes_go_but_sharps_and_inches_stay)
{
    static const char *const cases[][2] = {{" 440 # a", "440"},
                                           {"440#a", "440"},
                                           {"440; a", "440"},
                                           {"F#3", "F#3"},
                                           {"f#3 # sharp", "f#3"},
                                           {"14\" ; size", "14\""},
                                           {"\"a # b\" # c", "a # b"},
                                           {"“horn”", "horn"},
                                           {"„horn“ ; c", "horn"},
                                           {"'it''s'", "it''s"},
                                           {"Bob's horn", "Bob's horn"},
                                           {"0,1;0,2", "0,1;0,2"},
                                           {"low; soft", "low"},
                                           {"a drum; soft", "a drum; soft"},
                                           {"bore#2.txt", "bore#2.txt"},
                                           {"\"14\"\"", "14\""},
                                           {"\"", "\""},
                                           {"# all", ""}};
    for (int i = 0; i < TK_COUNT(cases); i++) {
        char line[32];
        snprintf(line, sizeof line, "%s", cases[i][0]);
        assert_string_equal(tk_text_unquote(tk_text_uncomment(line)), cases[i][1]);
    }
}

static double number_of(const char *text, enum tk_unit unit)
{
    double number = NAN;
    succeeds(tk_value_number(text, unit, "it", TK_NOWHERE, &number, &error));
    return number;
}

TEST(a_unit_gives_the_very_same_number)
{
    static const struct {
        const char *text;
        enum tk_unit unit;
        double number;
    } cases[] = {{"330 mm", TK_UNIT_METRE, 0.33},
                 {"33CM", TK_UNIT_METRE, 0.33},
                 {"0,33", TK_UNIT_METRE, 0.33},
                 {"+.33 m", TK_UNIT_METRE, 0.33},
                 {"3.3E-1", TK_UNIT_METRE, 0.33},
                 {"14\"", TK_UNIT_METRE, 0.3556},
                 {"14 in", TK_UNIT_METRE, 0.3556},
                 {"1,400", TK_UNIT_METRE, 1.4},
                 {"a4", TK_UNIT_HERTZ, 440},
                 {"1,5 kHz", TK_UNIT_HERTZ, 1500},
                 {"Bb2", TK_UNIT_NOTE, 46},
                 {"b2", TK_UNIT_NOTE, 47},
                 {"F♯3", TK_UNIT_NOTE, 54},
                 {"C-1", TK_UNIT_NOTE, 0},
                 {"880 Hz", TK_UNIT_NOTE, 81},
                 {"68 °F", TK_UNIT_CELSIUS, 20},
                 {"–50 cents", TK_UNIT_SEMITONE, -0.5},
                 {"25 %", TK_UNIT_NONE, 0.25},
                 {"-inf dB", TK_UNIT_FADER, 0},
                 {"0 dB", TK_UNIT_FADER, TK_FADER_UNITY},
                 {"1e-999", TK_UNIT_NONE, 0}};
    for (int i = 0; i < TK_COUNT(cases); i++)
        near(number_of(cases[i].text, cases[i].unit), cases[i].number, 0);
    near(tk_fader_gain((float)number_of("-6 dB", TK_UNIT_FADER)), 0.501, 0.001);

    char *digits = repeated("0.", "0", 500, "1234567890123456789012345678901234567890123e501");
    near(number_of(digits, TK_UNIT_NONE), 1.2345678901234568, 0);
    free(digits);
}

TEST(what_is_not_one_finite_number_is_refused)
{
    static const char *const cases[][2] = {{"nan", "must be a number in Hz, kHz or a note"},
                                           {"inf", "must be a number"},
                                           {"0x10", "must be a number"},
                                           {"440 mm", "not \"440 mm\""},
                                           {"4 40", "must be a number"},
                                           {"1.000,5", "must be a number"},
                                           {"H4", "must be a number"},
                                           {"", "has no value"},
                                           {"1e999", "too large"},
                                           {"1,200", "ambiguous; write 1.2 or 1200"}};
    double number;
    for (int i = 0; i < TK_COUNT(cases); i++)
        refused(tk_value_number(cases[i][0], TK_UNIT_HERTZ, "it", TK_NOWHERE, &number, &error),
                cases[i][1]);
    refused(tk_value_within(14, 0.1, 2, TK_UNIT_METRE, "size", TK_NOWHERE, &error), "add mm");
}

TEST(lists_tell_decimal_commas_from_separators)
{
    static const char *const cases[] = {"0.5,2",      "0.5 2",         "0,5; 2",   "0,5, 2",
                                        "50 cm, 2 m", "500mm 2000 mm", "0,5 m;2,0"};
    double numbers[2];
    for (int i = 0; i < TK_COUNT(cases); i++) {
        assert_int_equal(tk_value_list(cases[i], TK_UNIT_METRE, "", TK_NOWHERE, numbers, 2, &error),
                         2);
        assert_true(numbers[0] == 0.5 && numbers[1] == 2);
    }
    refused(tk_value_list("1,0,1", TK_UNIT_NONE, "it", TK_NOWHERE, numbers, 2, &error) >= 0,
            "at most 2");
}

TEST(a_wrong_name_gets_the_nearest)
{
    static const char *const names[] = {"trumpet", "trombone", "tuba", NULL};
    struct tk_place place = {"f", 3};
    assert_int_equal(tk_value_choice("TUBA", names, "horn", place, &error), 2);
    refused(tk_value_choice("tbua", names, "horn", place, &error) >= 0,
            "f:3: unknown horn \"tbua\"; did you mean \"tuba\"?");
    refused(tk_value_choice("trom", names, "horn", place, &error) >= 0, "mean \"trombone\"");
    refused(tk_value_choice("oboe", names, "horn", place, &error) >= 0,
            "one of: trumpet, trombone, tuba");
}

TEST(paths_are_relative_to_the_file_that_names_them)
{
    static const char *const cases[][3] = {{"a/b.ini", "c.txt", "a/c.txt"},
                                           {"b.ini", "c.txt", "c.txt"},
                                           {"a/b.ini", "/c.txt", "/c.txt"},
                                           {"a/b.ini", "bores\\c.txt", "a/bores/c.txt"}};
    for (int i = 0; i < TK_COUNT(cases); i++) {
        char *path = tk_path_beside(cases[i][0], cases[i][1]);
        assert_string_equal(path, cases[i][2]);
        free(path);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_the_same_text),
        cmocka_unit_test(what_is_not_text_is_refused),
        cmocka_unit_test(comments_and_quotes_go_but_sharps_and_inches_stay),
        cmocka_unit_test(a_unit_gives_the_very_same_number),
        cmocka_unit_test(what_is_not_one_finite_number_is_refused),
        cmocka_unit_test(lists_tell_decimal_commas_from_separators),
        cmocka_unit_test(a_wrong_name_gets_the_nearest),
        cmocka_unit_test(paths_are_relative_to_the_file_that_names_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
