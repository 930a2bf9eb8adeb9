/* The kernels of modes, rings and loaded junctions against their references, on every instruction
 * set there is. */
#include <stdlib.h>

#include "engine/base/memory.h"
#include "tests/support/near.h"

#include "engine/cymbal/ring.h"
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

/* Two steps, since the vector kernels hear the later rows by their change. */
static void compare_bodies(enum tk_isa isa, struct tk_mode_rows rows, int live_rows,
                           struct tk_noise *noise)
{
    struct tk_modal fast, plain;
    assert_true(tk_modal_init(&fast, rows, 48000, isa));
    struct tk_modes *m = &fast.modes;
    int count = tk_modes_count(m);
    float *arrays[] = {m->ahead, m->heard, m->ring[0], m->ring[1], m->distant, fast.struck};
    for (int i = 0; i < TK_COUNT(arrays); i++)
        fill(arrays[i], count, noise);
    for (int i = 0; i < count; i++)
        tk_modal_set(&fast, i, 100 + 150 * i, 10 * i, m->heard[i] / 48000);
    tk_modal_damp(&fast, 1, 0);
    m->live_rows = live_rows;
    assert_true(tk_modal_copy(&plain, &fast));

    for (int step = 0; step < 2; step++) {
        _Alignas(64) float classes[2][TK_MODE_RINGS][TK_MODE_CLASSES];
        for (int ring = 0; ring < TK_MODE_RINGS; ring++)
            for (int i = 0; i < TK_MODE_CLASSES; i++)
                classes[0][ring][i] = classes[1][ring][i] = tk_noise_next(noise);
        struct tk_modes_output found = fast.step(m, classes[0]);
        struct tk_modes_output wanted = tk_modes_step_c(&plain.modes, classes[1]);
        assert_near(found.heard, wanted.heard, 1e-4);
        assert_near(found.distant, wanted.distant, 1e-4);
        for (int ring = 0; ring < TK_MODE_RINGS; ring++)
            assert_alike(classes[0][ring], classes[1][ring], TK_MODE_CLASSES);
    }

    fast.push(m, fast.struck, 0.7f);
    tk_modes_push_c(&plain.modes, plain.struck, 0.7f);
    assert_alike(m->position, plain.modes.position, count);
    assert_alike(m->ahead, plain.modes.ahead, count);
    assert_near(fast.feel(m, fast.struck), tk_modes_feel_c(&plain.modes, plain.struck), 1e-4);
    tk_modal_free(&fast);
    tk_modal_free(&plain);
}

struct ring_state {
    struct tk_ring rings[TK_MODE_RINGS];
    float classes[TK_MODE_RINGS][TK_MODE_CLASSES];
    struct tk_rim_contacts rims;
    float force;
};

static void apply_ring_laws(enum tk_isa isa, struct ring_state *state)
{
    const struct tk_stretch_law law = {.cubic = 0.4f, .quartic = 0.3f};
    struct tk_ring_transform transform;
    tk_ring_transform_init(&transform);
    TK_KERNEL(tk_ring_stretch, isa)(&transform, law, state->rings, state->classes);
    TK_KERNEL(tk_ring_stretch_flat, isa)(&transform, law, state->rings, state->classes);
    state->force = TK_KERNEL(tk_ring_clash, isa)(&transform, &state->rims, state->classes[0],
                                                 state->classes[1]);
}

static void compare_rings(enum tk_isa isa, struct tk_noise *noise)
{
    union {
        struct ring_state state;
        float floats[sizeof(struct ring_state) / sizeof(float)];
    } fast, plain;
    fill(fast.floats, TK_COUNT(fast.floats), noise);
    fast.state.rims.stiffness = 3;
    for (int i = 0; i < TK_RING_POINTS; i++)
        fast.state.rims.preload[i] = fmaxf(fast.state.rims.preload[i], 0);
    plain = fast;
    apply_ring_laws(isa, &fast.state);
    apply_ring_laws(TK_ISA_C, &plain.state);
    assert_alike(fast.floats, plain.floats, TK_COUNT(fast.floats));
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
        compare_bodies(isa, (struct tk_mode_rows){.precise = 1, .paired = 1, .all = 1}, 1, &noise);
        for (int live_rows = 1; live_rows <= 7; live_rows += 2)
            compare_bodies(isa, (struct tk_mode_rows){.precise = 2, .paired = 4, .all = 7},
                           live_rows, &noise);
        compare_rings(isa, &noise);
        compare_junctions(isa, TK_MAX_LANES, &noise);
        compare_junctions(isa, TK_LOADED_MOST, &noise);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_kernel_matches_its_reference)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
