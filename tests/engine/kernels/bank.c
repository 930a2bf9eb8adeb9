/* The kernels of a bank of modes against their references, on every instruction set there is. */
#include <string.h>

#include "engine/dsp/noise.h"
#include "engine/kernels/bank.h"
#include "tests/support/near.h"

enum {
    COUNT = 3 * TK_BANK_GROUP,
    ARRAYS = 11,
    FRAMES = 3,
    ROOM = COUNT + TK_BANK_GROUP
}; /* the last group must be left alone */

struct results {
    _Alignas(64) float arrays[ARRAYS][ROOM];
    float product[2 * TK_BANK_GROUP], sound[2][FRAMES];
    float energy, read[2], sums[3];
};

static void exercise(enum tk_isa isa, struct results *results)
{
    struct tk_noise noise = tk_noise_seeded(1);
    float(*a)[ROOM] = results->arrays;
    for (int i = 0; i < ARRAYS * ROOM; i++)
        a[i / ROOM][i % ROOM] = 1.2f + tk_noise_next(&noise);
    memset(a[4] + 2 * TK_BANK_GROUP, 0, TK_BANK_GROUP * sizeof(float));
    struct tk_bank bank = {.count = COUNT,
                           .input_count = 2 * TK_BANK_GROUP,
                           .position = a[0],
                           .motion = a[1],
                           .spring = a[2],
                           .keep = a[3],
                           .input = a[4],
                           .output = {a[5], a[6]},
                           .stiffness = a[7],
                           .loss = a[8],
                           .soft_loss = a[9]};
    struct tk_bank_tuning tuning = {
        .tension = 2, .times = 0.4f, .muffling = 0.1f, .more_loss = 0.05f};
    memcpy(results->product, a[0], sizeof results->product);
    TK_KERNEL(tk_matrix_add, isa)(a[1], TK_BANK_GROUP, 2 * TK_BANK_GROUP, a[0], results->product);
    TK_KERNEL(tk_bank_tune, isa)(&bank, &tuning);
    results->energy = TK_KERNEL(tk_bank_tighten, isa)(&bank, 1.7f);
    memcpy(results->sound, a[10], sizeof results->sound);
    TK_KERNEL(tk_bank_resonate, isa)
    (&bank, 0.2f, (float *[]){results->sound[0], results->sound[1]}, FRAMES);
    TK_KERNEL(tk_bank_push, isa)(&bank, a[10], 0.3f);
    TK_KERNEL(tk_bank_step, isa)(&bank, -0.7f, results->sums);
    TK_KERNEL(tk_bank_read, isa)(&bank, a[10], results->read);
}

static void every_kernel_agrees_with_plain_c(void **state)
{
    (void)state;
    static struct results wanted, found;
    exercise(TK_ISA_C, &wanted);
    for (int isa = TK_ISA_C + 1; isa < TK_ISA_COUNT; isa++) {
        if (!tk_isa_available(isa))
            continue;
        exercise(isa, &found);
        for (int i = 0; i < ARRAYS * ROOM; i++)
            assert_near(found.arrays[i / ROOM][i % ROOM], wanted.arrays[i / ROOM][i % ROOM], 1e-5);
        assert_near(found.energy, wanted.energy, 1e-3);
        for (int i = 0; i < 2 * TK_BANK_GROUP; i++)
            assert_near(found.product[i], wanted.product[i], 1e-4);
        for (int i = 0; i < 2 * FRAMES; i++)
            assert_near(found.sound[i % 2][i / 2], wanted.sound[i % 2][i / 2], 2e-4);
        for (int i = 0; i < 3; i++)
            assert_near(found.sums[i], wanted.sums[i], 1e-4);
        for (int i = 0; i < 2; i++)
            assert_near(found.read[i], wanted.read[i], 1e-4);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_kernel_agrees_with_plain_c)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
