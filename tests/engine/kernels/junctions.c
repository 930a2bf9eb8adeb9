/* The mesh's kernels against their references, on every instruction set there is. */
#include "tests/support/peaks.h"

#include <string.h>

#include "engine/dsp/noise.h"
#include "engine/kernels/junctions.h"
#include "engine/kernels/rim.h"

/* Each array is used from its second element, unaligned, and has spare ones after it. */
enum {
    COUNT = 3 * TK_MAX_LANES,
    SECTIONS = 3,
    ROW = SECTIONS * COUNT + 3,
    ROWS = TK_MOST_PORTS + 1
};

union arrays {
    float real[ROWS][ROW];
    uint32_t whole[ROWS][ROW];
};

static void fill(union arrays *arrays, bool whole)
{
    struct tk_noise noise = tk_noise_seeded(1);
    for (int row = 0; row < ROWS; row++)
        for (int i = 0; i < ROW; i++)
            if (whole)
                arrays->whole[row][i] = tk_noise_bits(&noise);
            else
                arrays->real[row][i] = tk_noise_next(&noise);
}

static void assert_alike(const union arrays *found, const union arrays *wanted)
{
    for (int row = 0; row < ROWS; row++)
        for (int i = 0; i < ROW; i++)
            assert_near(found->real[row][i], wanted->real[row][i], 4e-6);
}

static void run_junctions(union arrays *arrays, enum tk_isa isa, int port_count, bool whole)
{
    fill(arrays, whole);
    struct tk_junctions junctions = {COUNT, port_count, {0}, &arrays->real[ROWS - 1][1],
                                     0.3f,  0.1f,       0.9f};
    for (int p = 0; p < port_count; p++)
        junctions.ports[p] = &arrays->real[p][1];
    if (whole) {
        TK_KERNEL(tk_junctions_gather_integer, isa)(&junctions);
        TK_KERNEL(tk_junctions_scatter_integer, isa)(&junctions);
    } else {
        TK_KERNEL(tk_junctions_gather, isa)(&junctions);
        TK_KERNEL(tk_junctions_scatter, isa)(&junctions);
    }
}

static void run_rim(union arrays *arrays, enum tk_isa isa)
{
    fill(arrays, false);
    float(*rows)[ROW] = arrays->real;
    struct tk_rim rim = {COUNT, rows[0] + 1, rows[1] + 1, rows[5] + 1, rows[2] + 1,
                         0.1f,  SECTIONS,    rows[3] + 1, rows[4] + 1, 0.9f};
    TK_KERNEL(tk_rim_filter, isa)(&rim);
}

static void kernels_match_their_references(void **state)
{
    (void)state;
    static union arrays found, wanted;
    for (enum tk_isa isa = TK_ISA_C + 1; isa < TK_ISA_COUNT; isa++) {
        if (!tk_isa_available(isa))
            continue;
        for (int ports = 4; ports <= 6; ports += 2) {
            run_junctions(&found, isa, ports, false);
            run_junctions(&wanted, TK_ISA_C, ports, false);
            assert_alike(&found, &wanted);
        }
        run_junctions(&found, isa, 4, true);
        run_junctions(&wanted, TK_ISA_C, 4, true);
        assert_memory_equal(found.whole, wanted.whole, sizeof found.whole);
        run_rim(&found, isa);
        run_rim(&wanted, TK_ISA_C);
        assert_alike(&found, &wanted);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(kernels_match_their_references)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
