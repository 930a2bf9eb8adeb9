/* Meshes against Van Duyne and Smith's paper and against closed forms. */
#include "tests/support/peaks.h"

#include "engine/base/memory.h"
#include "engine/dsp/noise.h"
#include "engine/waveguide/mesh.h"

enum { STEPS = 16384 };

static float sound[STEPS];

static struct tk_mesh *build(struct tk_mesh_design design)
{
    design.impedance = 1;
    struct tk_mesh *mesh = tk_mesh_new(&design, tk_isa_best());
    assert_non_null(mesh);
    return mesh;
}

/* Fills `sound` with the response to an impulse near one corner, heard near another. */
static void tap(struct tk_mesh_design design, float corner)
{
    struct tk_mesh *mesh = build(design);
    struct tk_mesh_point in = tk_mesh_point(mesh, corner, 0.9f * corner, 0.1f);
    struct tk_mesh_point out = tk_mesh_point(mesh, 1 - 1.1f * corner, 1 - 0.8f * corner, 0.9f);
    for (int n = 0; n < STEPS; n++) {
        tk_mesh_gather(mesh);
        tk_mesh_push(mesh, &in, n == 0 ? 1.0f : n == 2 ? -1.0f : 0.0f);
        sound[n] = tk_mesh_read(mesh, &out);
        tk_mesh_scatter(mesh);
    }
    tk_mesh_free(mesh);
}

static double cents_off(double wanted)
{
    double found = peak_near(sound, STEPS, wanted, 0.01);
    assert_true(amplitude(sound, STEPS, found) > 2e-7);
    return cents(found, wanted);
}

static void square_has_the_modes_of_table_1(void **state)
{
    (void)state;
    static const double table[] = {1.00, 1.58, 2.00, 2.24, 2.55, 2.92, 3.00, 3.16, 3.54,
                                   3.60, 3.80, 4.00, 4.12, 4.30, 4.47, 4.50, 4.74, 5.00};
    for (int integer = 0; integer < 2; integer++) {
        struct tk_mesh_design design = {.cells = {48, 48}, .integer = integer};
        tap(design, 0.09f);
        double lowest = tk_mesh_mode(&design, 1);
        assert_near(cents_off(lowest), 0, 0.2);
        for (int i = 1; i < TK_COUNT(table); i++)
            assert_near(cents_off(table[i] * lowest), 0, 16); /* the table has three figures */
    }
}

static void circle_has_the_zeros_of_bessel_functions(void **state)
{
    (void)state;
    static const double zeros[] = {2.40483, 3.83171, 5.13562, 5.52008, 6.38016, 7.01559,
                                   7.58834, 8.41724, 8.65373, 8.77148, 9.76102, 9.93611};
    for (int i = 0; i < 3; i++) {
        double cells = i == 2 ? 47.3 : 40;
        struct tk_mesh_design design = {
            .shape = TK_MESH_CIRCLE, .cells = {cells, cells}, .integer = i == 1};
        tap(design, 0.24f);
        double lowest = tk_mesh_mode(&design, 1);
        assert_near(cents_off(lowest), 0, 1.5);
        for (int mode = 1; mode < TK_COUNT(zeros); mode++)
            assert_near(cents_off(zeros[mode] / zeros[0] * lowest), 0, 10);
    }
}

/* Section 4.2: a wave travels at sqrt 2 atan(sqrt(4 - b^2) / b) / k of the ideal speed. */
static void dispersion_follows_its_formula(void **state)
{
    (void)state;
    tap((struct tk_mesh_design){.cells = {10, 7}}, 0.08f);
    static const int modes[][2] = {{1, 1}, {3, 1}, {1, 3}, {6, 1}, {4, 3}, {7, 1}};
    for (int i = 0; i < TK_COUNT(modes); i++) {
        double b = cos(M_PI * modes[i][0] / 10) + cos(M_PI * modes[i][1] / 7);
        double w = atan(sqrt(4 - b * b) / b);
        assert_near(cents(peak_near(sound, STEPS, w, 0), w), 0, 0.5);
    }
}

/* Section 4.1: each junction is half the sum of its neighbours, less its own past. */
static void mesh_is_the_cartesian_scheme(void **state)
{
    (void)state;
    enum { WIDE = 9, HIGH = 6 };
    struct tk_mesh *mesh = build((struct tk_mesh_design){.cells = {WIDE, HIGH}});
    static double grids[2][WIDE + 2][HIGH + 2];
    for (int n = 0; n < 2000; n++) {
        double(*now)[HIGH + 2] = grids[n % 2], (*next)[HIGH + 2] = grids[!(n % 2)];
        tk_mesh_gather(mesh);
        mesh->junctions[tk_mesh_index(mesh, 2, 1, 0)] += n == 0 ? 1 : 0;
        next[3][2] -= n == 0 ? 1 : n == 2 ? -1 : 0;
        for (int x = 1; x <= WIDE; x++)
            for (int y = 1; y <= HIGH; y++) {
                int edges = (x == 1) + (x == WIDE) + (y == 1) + (y == HIGH); /* half a cell away */
                double around = now[x - 1][y] + now[x + 1][y] + now[x][y - 1] + now[x][y + 1];
                next[x][y] = (around - edges * now[x][y]) / 2 - next[x][y];
                assert_near(mesh->junctions[tk_mesh_index(mesh, x - 1, y - 1, 0)], next[x][y],
                            1e-5);
            }
        tk_mesh_scatter(mesh);
    }
    tk_mesh_free(mesh);
}

static void free_shapes_have_their_modes(void **state)
{
    (void)state;
    static const int orders[][3] = {{1, 0, 0}, {0, 1, 0}, {1, 1, 0},
                                    {2, 1, 0}, {0, 0, 1}, {1, 1, 1}};
    for (enum tk_mesh_shape shape = TK_MESH_RECTANGLE; shape <= TK_MESH_BOX; shape++) {
        struct tk_mesh_design design = {.shape = shape, .cells = {17, 13, 7}, .free_rim = true};
        tap(design, 0.05f);
        assert_near(cents_off(tk_mesh_mode(&design, 1)), 0, 0.1);
        for (int i = 0; i < (shape == TK_MESH_BOX ? 6 : 4); i++) {
            double across = orders[i][1] * (shape == TK_MESH_CYLINDER ? 2 : 1) / 13.0;
            double k = M_PI * hypot(hypot(orders[i][0] / 17.0, across), orders[i][2] / 7.0);
            assert_near(cents_off(k * tk_mesh_speed(&design)), 0, 12); /* dispersion */
        }
    }
}

static void allpasses_move_modes_as_predicted(void **state)
{
    (void)state;
    for (int i = 0; i < 6; i++) {
        struct tk_mesh_design design = {
            .shape = (enum tk_mesh_shape)(i / 2), .cells = {9, 6, 4}, .free_rim = i % 2};
        double plain = tk_mesh_mode(&design, 1);
        tk_mesh_stiffen(&design, 2);
        tap(design, 0.2f);
        assert_true(tk_mesh_mode(&design, 1) < 0.7 * plain);
        assert_near(cents_off(tk_mesh_mode(&design, 1)), 0, 0.5);
    }
}

/* A free bar's modes go as the squares of odd numbers. */
static void stiff_cylinder_approaches_a_bar(void **state)
{
    (void)state;
    struct tk_mesh_design design = {.shape = TK_MESH_CYLINDER, .cells = {12, 6}, .free_rim = true};
    tk_mesh_stiffen(&design, 12);
    tap(design, 0.2f);
    for (int order = 4; order <= 6; order++) {
        double w = tk_mesh_mode(&design, order);
        assert_near(cents_off(w), 0, 0.5);
        assert_near(w / tk_mesh_mode(&design, 4) / pow((2 * order + 1) / 9.0, 2), 1, 0.08);
    }
}

static void rim_can_be_fitted_to_ratios(void **state)
{
    (void)state;
    struct tk_mesh_design design = {.shape = TK_MESH_CYLINDER, .cells = {12, 6}, .free_rim = true};
    tk_mesh_stiffen(&design, 8);
    assert_true(tk_mesh_fit(&design, 4, (double[]){2, 3, 4}, 3));
    tap(design, 0.2f);
    for (int ratio = 2; ratio <= 4; ratio++)
        assert_near(cents_off(tk_mesh_mode(&design, 4) * ratio / 2), 0, 1);
    assert_false(tk_mesh_fit(&design, 1, (double[]){1, 1.01}, 2));
}

static void energy_is_kept_without_loss(void **state)
{
    (void)state;
    for (int i = 0; i < 10; i++) {
        struct tk_mesh_design design = {
            .shape = (enum tk_mesh_shape)(i / 2), .cells = {11.4, 11.4, 3.3}, .free_rim = i % 2};
        tk_mesh_stiffen(&design, i % 3);
        struct tk_mesh *mesh = build(design);
        struct tk_mesh_point point = tk_mesh_point(mesh, 0.3f, 0.6f, 0.4f);
        struct tk_noise noise = tk_noise_seeded(i);
        double work = 0;
        for (int n = 0; n < 5000; n++) {
            float force = n < 50 ? tk_noise_next(&noise) : 0;
            tk_mesh_gather(mesh);
            tk_mesh_push(mesh, &point, force);
            work += force * tk_mesh_read(mesh, &point);
            tk_mesh_scatter(mesh);
        }
        assert_near(tk_mesh_energy(mesh, 1) / work, 1, 1e-3);
        tk_mesh_free(mesh);
    }
}

static void both_dampings_give_their_decay_times(void **state)
{
    (void)state;
    for (int i = 0; i < 4; i++) {
        bool circle = i / 2;
        struct tk_mesh_design design = {.shape = circle ? TK_MESH_CIRCLE : TK_MESH_RECTANGLE,
                                        .cells = {32, 32},
                                        .integer = i % 2};
        double high_hz = 200 * (circle ? 8.65373 / 2.40483 : 3);
        double rate_hz = tk_mesh_tune(&design, 1, &(struct tk_mesh_decay){200, 3, high_hz, 1.5});
        tap(design, 0.4f);
        double low = 2 * M_PI * 200 / rate_hz, high = 2 * M_PI * high_hz / rate_hz;
        assert_near(cents(peak_near(sound, STEPS, low, 0.01), low), 0, 2);
        assert_near(TK_60_DB_NEPERS / rate_hz / decay_of(sound, STEPS, low), 3,
                    i % 2 ? 0.25 : 0.06);
        assert_near(TK_60_DB_NEPERS / rate_hz / decay_of(sound, STEPS, high), 1.5, 0.15);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(square_has_the_modes_of_table_1),
        cmocka_unit_test(circle_has_the_zeros_of_bessel_functions),
        cmocka_unit_test(dispersion_follows_its_formula),
        cmocka_unit_test(mesh_is_the_cartesian_scheme),
        cmocka_unit_test(free_shapes_have_their_modes),
        cmocka_unit_test(allpasses_move_modes_as_predicted),
        cmocka_unit_test(stiff_cylinder_approaches_a_bar),
        cmocka_unit_test(rim_can_be_fitted_to_ratios),
        cmocka_unit_test(energy_is_kept_without_loss),
        cmocka_unit_test(both_dampings_give_their_decay_times),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
