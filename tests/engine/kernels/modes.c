/* The kernels of modes and of loaded junctions against their references, on every instruction set
 * there is. */
#include <stdlib.h>

#include "engine/base/memory.h"
#include "tests/support/near.h"

#include "engine/dsp/noise.h"
#include "engine/kernels/loaded.h"
#include "engine/struck/modal.h"

static void fill(float *values, int count, struct tk_noise *noise)
{
    for (int i = 0; i < count; i++)
        values[i] = tk_noise_next(noise);
}

static void assert_alike(const float *values, const float *wanted, int count)
{
    for (int i = 0; i < count; i++)
        assert_near(values[i], wanted[i], 1e-4);
}

static void compare_bodies(enum tk_isa isa, int rows, struct tk_noise *noise)
{
    struct tk_modal fast, plain;
    assert_true(tk_modal_init(&fast, rows, 48000, isa));
    struct tk_modes *m = &fast.modes;
    int count = tk_modes_count(m);
    float *arrays[] = {m->position, m->motion,  m->spring,  m->keep,    m->heard,
                       m->ring[0],  m->ring[1], m->distant, fast.struck};
    for (int i = 0; i < TK_COUNT(arrays); i++)
        fill(arrays[i], count, noise);
    m->live_rows = rows - rows / 3;
    assert_true(tk_modal_copy(&plain, &fast));

    float classes[2][TK_MODE_RINGS][TK_MODE_CLASSES], felt[2][2];
    for (int ring = 0; ring < TK_MODE_RINGS; ring++)
        for (int i = 0; i < TK_MODE_CLASSES; i++)
            classes[0][ring][i] = classes[1][ring][i] = tk_noise_next(noise);
    struct tk_modes_output found = fast.step(m, classes[0]);
    struct tk_modes_output wanted = tk_modes_step_c(&plain.modes, classes[1]);
    assert_near(found.heard, wanted.heard, 1e-4);
    assert_near(found.distant, wanted.distant, 1e-4);
    for (int ring = 0; ring < TK_MODE_RINGS; ring++)
        assert_alike(classes[0][ring], classes[1][ring], TK_MODE_CLASSES);

    fast.push(m, fast.struck, 0.7f);
    tk_modes_push_c(&plain.modes, plain.struck, 0.7f);
    assert_alike(m->position, plain.modes.position, count);
    assert_alike(m->motion, plain.modes.motion, count);

    fast.feel(m, fast.struck, &felt[0][0], &felt[0][1]);
    tk_modes_feel_c(&plain.modes, plain.struck, &felt[1][0], &felt[1][1]);
    assert_alike(felt[0], felt[1], 2);
    tk_modal_free(&fast);
    tk_modal_free(&plain);
}

static void compare_mixes(enum tk_isa isa, struct tk_noise *noise)
{
    float matrix[TK_MODE_CLASSES * TK_MODE_CLASSES], from[TK_MODE_CLASSES], to[2][TK_MODE_CLASSES];
    fill(matrix, TK_COUNT(matrix), noise);
    fill(from, TK_COUNT(from), noise);
    TK_KERNEL(tk_modes_mix, isa)(matrix, from, to[0]);
    tk_modes_mix_c(matrix, from, to[1]);
    assert_alike(to[0], to[1], TK_MODE_CLASSES);
}

static void compare_junctions(enum tk_isa isa, int count, struct tk_noise *noise)
{
    struct tk_loaded_waves now, fast, plain;
    fill(now.from_left, TK_COUNT(now.from_left), noise);
    fill(now.from_right, TK_COUNT(now.from_right), noise);
    fill(now.from_spring, TK_COUNT(now.from_spring), noise);
    for (int port = 0; port < 3; port++)
        fill(now.from_moment[port], TK_COUNT(now.from_moment[port]), noise);
    const struct tk_loaded_shares shares = {.line = 0.6f, .spring = 0.3f, .bending = 0.1f};
    fast = plain = now;
    TK_KERNEL(tk_loaded_step, isa)(&now, &fast, count, shares);
    tk_loaded_step_c(&now, &plain, count, shares);
    TK_KERNEL(tk_loaded_bend, isa)(&fast, count);
    tk_loaded_bend_c(&plain, count);
    for (int port = 0; port < 3; port++)
        assert_alike(fast.from_moment[port], plain.from_moment[port], TK_COUNT(now.from_left));
    assert_alike(fast.from_left, plain.from_left, TK_COUNT(now.from_left));
    assert_alike(fast.from_right, plain.from_right, TK_COUNT(now.from_right));
    assert_alike(fast.from_spring, plain.from_spring, TK_COUNT(now.from_spring));
}

static void every_kernel_matches_its_reference(void **state)
{
    (void)state;
    struct tk_noise noise = tk_noise_seeded(1);
    for (enum tk_isa isa = 0; isa < TK_ISA_COUNT; isa++) {
        if (!tk_isa_available(isa))
            continue;
        for (int rows = 1; rows < 8; rows += 3)
            compare_bodies(isa, rows, &noise);
        compare_mixes(isa, &noise);
        compare_junctions(isa, TK_MAX_LANES, &noise);
        compare_junctions(isa, TK_LOADED_MOST, &noise);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_kernel_matches_its_reference)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
