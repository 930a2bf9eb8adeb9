/* Scala scales and keyboard maps. */
#include "tests/support/reading.h"

#include "engine/load/scale.h"

static struct tk_scale scale;

static bool parse(const char *scl_chars, const char *kbm_chars)
{
    struct tk_text scl = text_of("s", scl_chars), kbm = text_of("k", kbm_chars ? kbm_chars : "");
    bool read = tk_scale_parse(&scale, &scl, kbm_chars ? &kbm : NULL, &error);
    tk_text_free(&scl);
    tk_text_free(&kbm);
    return read;
}

TEST(twelve_equal_steps_change_nothing)
{
    succeeds(parse("! c\r\n\r\n 1\r\n!\r\n100. a semitone\r\n", NULL));
    for (int key = 0; key < 128; key++)
        near(scale.pitch[key], key, 1e-4);
}

TEST(ratios_and_cents_repeat_by_the_period)
{
    succeeds(parse("Triad\n3\n5 / 4 # third\n701,955\n2\n", NULL));
    near(scale.pitch[69], 69, 1e-4);
    near(scale.pitch[61] - scale.pitch[60], 12 * log2(1.25), 1e-4);
    near(scale.pitch[59] - scale.pitch[60], 12 * log2(0.75), 1e-4);
}

TEST(a_map_places_the_reference_and_leaves_keys_out)
{
    succeeds(parse("Fifths\n2\n3/2\n2/1\n", "4\n10\n100\n60\n62\n330 Hz\n2\n0\nX\n1\n"));
    near(scale.pitch[60], 57, 1e-4); /* 220 Hz */
    near(scale.pitch[56], 45, 1e-4);
    assert_true(isnan(scale.pitch[61]) && isnan(scale.pitch[63]) && isnan(scale.pitch[104]));
}

TEST(mistakes_get_their_line)
{
    refused(parse("", NULL), "holds no scale");
    refused(parse("d\n0\n", NULL), "s:2: the number of notes must be from 1");
    refused(parse("d\n2\n3/2\n", NULL), "s:3: the scale ends after 1 of its 2 notes");
    refused(parse("d\n1\n3/0\n", NULL), "s:3: a note must be cents");
    refused(parse("d\n1\n-2\n", NULL), "s:3: a note must be cents");
    refused(parse("d\n1\n2\n", "1\n0\n200\n"), "k:3: the last key must be from 0 to 127");
    refused(parse("d\n1\n2\n", "1\n0\n127\n60\n69\n440\n1\nx\n"), "key 69 is not mapped");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(twelve_equal_steps_change_nothing),
        cmocka_unit_test(ratios_and_cents_repeat_by_the_period),
        cmocka_unit_test(a_map_places_the_reference_and_leaves_keys_out),
        cmocka_unit_test(mistakes_get_their_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
