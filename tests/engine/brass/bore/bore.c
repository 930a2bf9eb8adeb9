/* Bores from instrument files: the shapes, and what is refused. */
#include "engine/base/memory.h"
#include "engine/brass/bore/segment.h"
#include "tests/engine/brass/bores.h"

static void expect_diameter(const struct tk_bore *bore, double position_m, double diameter_mm)
{
    assert_between(2e3 * tk_bore_radius(bore, position_m) - diameter_mm, -0.01, 0.01);
}

static void each_shape_has_its_formula(void **state)
{
    (void)state;
    struct tk_bore bore = bore_of("[bore]\ncup = 10mm, 20mm, 4mm\ncone = 90mm, 10mm\n"
                                  "cylinder = 0.1\nramp = 0.1, 14mm\nbulge = 0.2, 20mm\n"
                                  "cylinder = 0.1, 16mm\npoint = 0.7, 18mm\n"
                                  "flare = 0.4, 118mm, 3\ntemperature = 30\n");
    assert_between(tk_bore_length(&bore), 1.1 - 1e-9, 1.1 + 1e-9);
    assert_true(bore.celsius == 30);
    expect_diameter(&bore, 0.0025, 4 + 8 * (1 + M_SQRT1_2));
    expect_diameter(&bore, 0.055, 7);
    expect_diameter(&bore, 0.15, 10);
    expect_diameter(&bore, 0.225, 10 + 2 * (1 - M_SQRT1_2));
    expect_diameter(&bore, 0.35, 17);
    expect_diameter(&bore, 0.4, 20);
    expect_diameter(&bore, 0.4999, 14);
    expect_diameter(&bore, 0.5001, 16);
    expect_diameter(&bore, 0.65, 17);
    expect_diameter(&bore, 0.9, 18 + 100 / 8.0);
    tk_bore_free(&bore);
}

static void spans_add_up_across_an_insertion(void **state)
{
    (void)state;
    struct tk_bore plain = bore_of("[bore]\ncone = 0.2, 10mm, 20mm\n");
    struct tk_bore longer =
        bore_of("[bore]\ncone = 0.1, 10mm, 15mm\ncylinder = 0.3\ncone = 0.1, 20mm\n");
    struct tk_segment a = tk_segment_of(
        &(struct tk_extended_bore){.bore = &plain, .at_m = 0.1, .added_m = 0.3, .radius_m = 0.0075},
        0.05, 0.47);
    struct tk_segment b = tk_segment_of(&(struct tk_extended_bore){.bore = &longer}, 0.05, 0.47);
    assert_between(a.volume_m3 / b.volume_m3, 1 - 1e-12, 1 + 1e-12);
    assert_between(a.moment_m2 / b.moment_m2, 1 - 1e-12, 1 + 1e-12);
    tk_bore_free(&plain);
    tk_bore_free(&longer);
}

#define PIPE "[bore]\ncylinder = 1, 12mm\n"

static void an_impossible_bore_is_refused_with_line_and_cause(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"[bore]\npoint = 0, 1cm\npoint = 1, 0\n", ":3:", "radius of 0"},
        {"[bore]\npoint = 0, 1cm\npoint = 1, 1cm\npoint = 0.5, 1cm\n", ":4:", "goes back"},
        {"[bore]\npoint = 0, 1cm\npoint = 1400, 1cm\n", ":3:", "unit"},
        {"[bore]\npoint = 0, 1cm\n", ":1:", "two points"},
        {"[bore]\npoint = 0\n", ":2:", "1 number"},
        {"[bore]\ncone = 1, 1cm\n", ":2:", "first diameter"},
        {"[bore]\ncylinder = 1cm, 1cm\n", ":1:", "at least 50 mm"},
        {PIPE "cone = -1, 1cm\n", ":3:", "length"},
        {PIPE "flare = 1, 1cm, 0\n", ":3:", "power"},
        {PIPE "[valve 1]\nadds = 0.1\nposition = 0.99\n", ":5:", "outside the bore"},
        {PIPE "[valve 1]\nposition = 0.5\n", ":3:", "`adds`"},
        {PIPE "[valve 1]\nposition = 0.5\nadds = 0\n", ":4:", "add some tube"},
        {PIPE "[valve 2]\nposition = 0.5\nadds = 0.1\n", ":3:", "[valve 1]"},
        {TRUMPET "[valve 4]\nposition = 0.65\nadds = 0.1\n", ":21:", "overlaps valve 2"},
        {SIX_VALVES "[valve 7]\nposition = 0.1\nadds = 0.1\n", ":31:", "more than 6"},
        {PIPE "[slide]\nposition = 2\nadds = 0.1\n", ":4:", "outside the bore"},
        {PIPE "[slide]\nposition = 0.5\nadds = 100\n", ":4:", "longer than"},
    };
    for (int i = 0; i < TK_COUNT(cases); i++) {
        struct tk_bore bore;
        struct tk_error error;
        assert_false(parse_bore(&bore, cases[i][0], &error));
        if (!strstr(error.text, cases[i][1]) || !strstr(error.text, cases[i][2]))
            fail_msg("case %d: %s", i, error.text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_shape_has_its_formula),
        cmocka_unit_test(spans_add_up_across_an_insertion),
        cmocka_unit_test(an_impossible_bore_is_refused_with_line_and_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
