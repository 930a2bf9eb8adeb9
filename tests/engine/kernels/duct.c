/* The duct's kernels against their plain references, on every instruction set. */
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/dsp/noise.h"
#include "engine/kernels/duct.h"
#include "tests/engine/brass/bores.h"

enum { STRIDE = 5 * TK_MAX_LANES, SIZE = 2 * TK_DUCT_ROWS * STRIDE };

static float *random_rows(uint32_t seed)
{
    struct tk_noise noise = tk_noise_seeded(seed);
    float *rows = tk_allocate(SIZE, sizeof *rows);
    assert_non_null(rows);
    for (int i = 0; i < SIZE; i++)
        rows[i] = 1 + tk_noise_next(&noise) / 2;
    return rows;
}

/* Whole fields, so that a cell beyond the count must be left alone too. */
static void expect_same_and_free(float *wanted, float *got)
{
    for (int i = 0; i < SIZE; i++)
        assert_between(got[i] - wanted[i], -1e-5, 1e-5);
    free(wanted);
    free(got);
}

static void every_step_matches(void **state)
{
    (void)state;
    const struct tk_duct duct = {
        .stride = STRIDE,
        .walls = {{.decay = {0.99f, 0.9f, 0.4f}, .weight = {1, 0.7f, 1.3f}},
                  {.decay = {0.98f, 0.8f, 0.3f}, .weight = {1, 0.5f, 0.2f}}}};
    for (enum tk_isa isa = TK_ISA_NEON; isa < TK_ISA_COUNT; isa++) {
        for (int count = 0; tk_isa_available(isa) && count < STRIDE; count += tk_isa_lanes(isa)) {
            float *wanted = random_rows(2), *got = random_rows(2);
            tk_duct_step_c(&duct, wanted, count);
            TK_KERNEL(tk_duct_step, isa)(&duct, got, count);
            expect_same_and_free(wanted, got);
            wanted = random_rows(1), got = random_rows(1);
            tk_duct_step_flow_wall_c(&duct, wanted, count);
            TK_KERNEL(tk_duct_step_flow_wall, isa)(&duct, got, count);
            expect_same_and_free(wanted, got);
        }
    }
}

static void every_blend_matches(void **state)
{
    (void)state;
    float *from = random_rows(3), *to = random_rows(4);
    for (enum tk_isa isa = TK_ISA_NEON; isa < TK_ISA_COUNT; isa++) {
        for (int count = 0; tk_isa_available(isa) && count < 50; count += 7) {
            float *wanted = random_rows(5), *got = random_rows(5);
            tk_duct_blend_c(wanted + 5, from, to, 0.3f, STRIDE, count);
            TK_KERNEL(tk_duct_blend, isa)(got + 5, from, to, 0.3f, STRIDE, count);
            expect_same_and_free(wanted, got);
        }
    }
    free(from);
    free(to);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_step_matches),
        cmocka_unit_test(every_blend_matches),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
