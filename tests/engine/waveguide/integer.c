/* The integer mesh of section 5.2: what it keeps exactly, and its energy over a million steps
 * beside that of other roundings. It prints the figures of docs/mesh.md. */
#include "tests/support/peaks.h"

#include "engine/dsp/noise.h"
#include "engine/waveguide/mesh.h"

enum { SIDE = 10, STEPS = 1000000 };

static void scatter_rounding(const struct tk_junctions *junctions, bool towards_zero)
{
    const int32_t *sums = junctions->values;
    int count = junctions->count;
    for (int p = 0; p < 4; p++) {
        int32_t *port = junctions->ports[p];
        for (int i = 0; i < count; i++)
            port[i] = (towards_zero ? sums[i] / 2 : sums[i] >> 1) - port[i];
    }
}

static void scatter_down(const struct tk_junctions *junctions)
{
    scatter_rounding(junctions, false);
}

static void scatter_towards_zero(const struct tk_junctions *junctions)
{
    scatter_rounding(junctions, true);
}

/* A lossless square whose rim is a plain delay, after a few random pushes. */
static struct tk_mesh *shaken(float counts)
{
    struct tk_mesh_design design = {.cells = {SIDE + 1, SIDE + 1}, .integer = true, .impedance = 1};
    struct tk_mesh *mesh = tk_mesh_new(&design, tk_isa_best());
    assert_non_null(mesh);
    assert_int_equal(mesh->size[0], SIDE);
    struct tk_noise noise = tk_noise_seeded(5);
    for (int n = 0; n < 100; n++) {
        struct tk_mesh_point point =
            tk_mesh_point(mesh, 0.5f + 0.4f * tk_noise_next(&noise), 0.3f, 0);
        tk_mesh_gather(mesh);
        tk_mesh_push(mesh, &point, 8 * counts / TK_MESH_UNITS * tk_noise_next(&noise));
        tk_mesh_scatter(mesh);
    }
    return mesh;
}

static double squared_counts(const struct tk_mesh *mesh)
{
    return tk_mesh_energy(mesh, 1) * TK_MESH_UNITS * TK_MESH_UNITS;
}

/* The waves that leave a junction add up to those that came, so the forces on it balance exactly.
 * Their squares do not: an odd sum changes them by 1 plus the first two less the last two. */
static void junction_keeps_the_sum_and_not_the_squares(void **state)
{
    (void)state;
    int32_t waves[4][TK_MAX_LANES], before[4][TK_MAX_LANES], sums[TK_MAX_LANES];
    struct tk_junctions junctions = {.count = TK_MAX_LANES,
                                     .port_count = 4,
                                     .ports = {waves[0], waves[1], waves[2], waves[3]},
                                     .values = sums};
    struct tk_noise noise = tk_noise_seeded(2);
    for (int round = 0; round < 500; round++) {
        for (int i = 0; i < 4 * TK_MAX_LANES; i++)
            before[i % 4][i / 4] = waves[i % 4][i / 4] = (int32_t)(1e6f * tk_noise_next(&noise));
        tk_junctions_gather_integer_c(&junctions);
        tk_junctions_scatter_integer_c(&junctions);
        for (int i = 0; i < TK_MAX_LANES; i++) {
            int64_t sum = 0, squares = 0, skew = 0;
            for (int p = 0; p < 4; p++) {
                sum += waves[p][i] - before[p][i];
                squares +=
                    (int64_t)waves[p][i] * waves[p][i] - (int64_t)before[p][i] * before[p][i];
                skew += p < 2 ? -before[p][i] : before[p][i];
            }
            assert_true(sum == 0);
            assert_true(squares == (sums[i] & 1 ? 1 + skew : 0));
        }
    }
}

struct outcome {
    double ratio; /* of the last energy to the first */
    double drift; /* squared counts for each junction and step */
};

static struct outcome run(const char *name, tk_junctions_fn *scatter, bool take_turns)
{
    struct tk_mesh *mesh = shaken(1000);
    mesh->scatter = scatter ? scatter : mesh->scatter;
    double first = squared_counts(mesh);
    struct tk_noise turns = mesh->rounding;
    for (int n = 0; n < STEPS; n++) {
        tk_mesh_gather(mesh);
        tk_mesh_scatter(mesh);
        mesh->rounding = take_turns ? mesh->rounding : turns;
    }
    double last = squared_counts(mesh);
    struct outcome outcome = {last / first, (last - first) / STEPS / (SIDE * SIDE)};
    print_message("%-28s energy times %.3g, %+.3g a junction and step\n", name, outcome.ratio,
                  outcome.drift);
    tk_mesh_free(mesh);
    return outcome;
}

/* Half of all sums are odd, and each of those would add 1 on average if they came by chance. */
static void energy_over_a_million_steps(void **state)
{
    (void)state;
    assert_near(run("two up, by turns", NULL, true).drift, 0.5, 0.4);
    assert_true(run("two up, always the same", NULL, false).ratio > 1000);
    assert_near(run("all down", scatter_down, true).drift, 0.5, 0.4);
    assert_true(run("all towards zero", scatter_towards_zero, true).ratio < 1e-3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(junction_keeps_the_sum_and_not_the_squares),
        cmocka_unit_test(energy_over_a_million_steps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
