/* Simulated modes against the papers' tables and against theory. */
#include "engine/analysis/membrane_modes.h"
#include "engine/base/memory.h"
#include "tests/engine/membrane/drums.h"

struct entry {
    int m, n;
    double ratio;
};

/* Garamvolgyi, table 2.1. It prints (5,1) as 3.652 and (6,1) as 4.154, but the zeros of
 * J5 and J6 are 8.7715 and 9.9361. */
static const struct entry circle[] = {{0, 1, 1.000}, {1, 1, 1.594}, {2, 1, 2.136}, {0, 2, 2.296},
                                      {3, 1, 2.653}, {1, 2, 2.918}, {4, 1, 3.156}, {2, 2, 3.501},
                                      {0, 3, 3.600}, {5, 1, 3.647}, {3, 2, 4.060}, {6, 1, 4.132},
                                      {1, 3, 4.230}, {2, 3, 4.832}};

/* Van Duyne and Smith, table 1. */
static const struct entry square[] = {
    {1, 1, 1.00}, {1, 2, 1.58}, {2, 2, 2.00}, {1, 3, 2.24}, {2, 3, 2.55}, {1, 4, 2.92},
    {3, 3, 3.00}, {2, 4, 3.16}, {3, 4, 3.54}, {1, 5, 3.60}, {2, 5, 3.80}, {4, 4, 4.00},
    {3, 5, 4.12}, {1, 6, 4.30}, {2, 6, 4.47}, {4, 5, 4.50}, {3, 6, 4.74}, {5, 5, 5.00}};

static struct tk_measured_mode measured;

static struct tk_drum_mode measure(const struct drum *drum, int m, int n)
{
    struct tk_drum_mode modes[40];
    int count = tk_drum_modes(drum->description, modes, TK_COUNT(modes));
    for (int i = 0; i < count; i++) {
        const struct tk_ideal_mode *ideal = &drum->description->modes[modes[i].ideal];
        if (ideal->m == m && ideal->n == n && modes[i].part == TK_BATTER_HEAD) {
            assert_true(tk_grid_measure(drum->plan, &modes[i], &measured));
            return modes[i];
        }
    }
    fail_msg("there is no mode (%d,%d)", m, n);
    return modes[0];
}

static struct drum bare(const char *shape, int scheme, const char *more, enum tk_quality quality)
{
    char text[256];
    snprintf(text, sizeof text, "model = membrane\n[head]\nglide = 0\nshape = %s\nscheme = %s\n%s",
             shape, tk_scheme_names[scheme], more);
    return drum_open(text, quality);
}

/* The tables are rounded, and (4,5) of the square, which is 4.53, is printed as 4.50. */
static void assert_table(const char *shape, const struct entry *table, int count, double rounding)
{
    for (int scheme = 0; scheme < TK_SCHEME_COUNT; scheme++) {
        struct drum drum =
            bare(shape, scheme, "pitch = 97\ndecay = 8\ndecay_high = 6", TK_STANDARD);
        for (int i = 0; i < count; i++) {
            struct tk_drum_mode theory = measure(&drum, table[i].m, table[i].n);
            assert_near(theory.hz / 97, table[i].ratio, table[i].ratio == 4.5 ? 0.03 : rounding);
            assert_near(cents(measured.hz, theory.hz), 0,
                        i == 0                    ? 0.5
                        : scheme == TK_TRIANGULAR ? 3
                                                  : 10);
        }
        drum_close(drum);
    }
}

static void a_circle_has_the_modes_of_table_2_1(void **state)
{
    (void)state;
    assert_table("circle", circle, TK_COUNT(circle), 0.002);
}

static void a_square_has_the_modes_of_table_1(void **state)
{
    (void)state;
    assert_table("square", square, TK_COUNT(square), 0.01);
}

/* Section 4.1 of Van Duyne and Smith: the mesh is the Cartesian scheme at its limit. */
static void the_mesh_has_the_modes_of_the_cartesian_scheme(void **state)
{
    (void)state;
    static const char *const keys[] = {"decay = 30\ndecay_high = 30",
                                       "decay = 30\ndecay_high = 30\narithmetic = integer"};
    for (int integer = 0; integer <= 1; integer++) {
        struct drum drum = bare("square", TK_WAVEGUIDE, keys[integer], TK_ECONOMY);
        const struct tk_grid_plan *plan = drum.plan;
        double cell = M_PI / plan->size.mesh.cells[0];
        for (int i = 0; i < TK_COUNT(square); i += 3) {
            measure(&drum, square[i].m, square[i].n);
            double turn = acos((cos(square[i].m * cell) + cos(square[i].n * cell)) / 2);
            assert_near(cents(2 * M_PI * measured.hz * plan->size.step_s, turn), 0, 0.5);
        }
        drum_close(drum);
    }
}

static void tension_and_density_give_the_pitch_of_a_rectangle(void **state)
{
    (void)state;
    for (int scheme = 0; scheme < TK_SCHEME_COUNT; scheme++) {
        struct drum drum =
            bare("rectangle", scheme, "size = 0.5\nwidth = 0.21\ntension = 2000\ndensity = 0.2",
                 TK_ECONOMY);
        measure(&drum, 1, 1);
        assert_near(cents(measured.hz, 50 * hypot(1 / 0.5, 1 / 0.21)), 0, 1);
        measure(&drum, 3, 2);
        assert_near(cents(measured.hz, 50 * hypot(3 / 0.5, 2 / 0.21)), 0, 6);
        drum_close(drum);
    }
}

/* Mode (2,1) of this head lies at 1 kHz. */
static void both_decays_are_as_asked(void **state)
{
    (void)state;
    for (int scheme = 0; scheme < TK_SCHEME_COUNT; scheme++) {
        struct drum drum =
            bare("circle", scheme, "pitch = 468.3\ndecay = 3\ndecay_high = 1", TK_ECONOMY);
        measure(&drum, 0, 1);
        assert_near(measured.decay_s, 3, 0.1);
        measure(&drum, 2, 1);
        assert_near(measured.decay_s, 1, 0.04);
        drum_close(drum);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_circle_has_the_modes_of_table_2_1),
        cmocka_unit_test(a_square_has_the_modes_of_table_1),
        cmocka_unit_test(the_mesh_has_the_modes_of_the_cartesian_scheme),
        cmocka_unit_test(tension_and_density_give_the_pitch_of_a_rectangle),
        cmocka_unit_test(both_decays_are_as_asked),
    };
    tk_denormals_flush();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
