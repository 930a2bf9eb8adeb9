/* The steepener against the closed forms of nonlinear acoustics. */
#include "engine/brass/radiation/steepen.h"
#include "engine/dsp/noise.h"
#include "tests/engine/brass/bores.h"

enum { RATE_HZ = 96000, DELAY = 120, SETTLE = 600, COUNT = 4800 };

static const double amplitude_pa = 4000;

/* Equation (7.1), with gamma P0 = rho c^2. */
static double shock_distance_m(double hz)
{
    struct tk_air air = tk_air_at(20);
    return 2 * tk_air_stiffness(&air) * air.speed_m_s /
           ((air.heat_ratio + 1) * 2 * M_PI * hz * amplitude_pa);
}

/* A sine after so many shock distances, over its first amplitude. */
static const float *sine_after(double hz, double distances)
{
    static float in[SETTLE + COUNT], out[SETTLE + COUNT];
    static struct tk_steepener steepener;
    struct tk_air air = tk_air_at(20);
    float advance = (float)(RATE_HZ * tk_steepen_advance(&air, distances * shock_distance_m(hz)));
    for (int n = 0; n < SETTLE + COUNT; n++)
        in[n] = (float)(amplitude_pa * sin(2 * M_PI * hz * n / RATE_HZ));
    tk_steepener_rest(&steepener, DELAY);
    tk_steepen(&steepener, in, out, SETTLE + COUNT, advance, advance);
    for (int n = 0; n < SETTLE + COUNT; n++)
        out[n] /= (float)amplitude_pa;
    return out + SETTLE;
}

static double steepest_rise(const float *wave)
{
    double most = 0;
    for (int n = 1; n < COUNT; n++)
        most = fmax(most, wave[n] - wave[n - 1]);
    return most;
}

static void a_weak_wave_is_only_delayed(void **state)
{
    (void)state;
    const float *wave = sine_after(300, 0);
    for (int n = 0; n < COUNT; n++)
        assert_between(wave[n] - sin(2 * M_PI * 300 * (SETTLE + n - DELAY) / RATE_HZ), -1e-4, 1e-4);
}

/* The steepest slope grows as 1 / (1 - x / L), so its reciprocal points at the shock distance. */
static void the_shock_forms_at_the_shock_distance(void **state)
{
    (void)state;
    const double hz = 203, slope = 2 * M_PI * hz / RATE_HZ;
    for (int tenths = 2; tenths <= 8; tenths += 2) {
        double x = tenths / 10.0;
        assert_between(x / (1 - slope / steepest_rise(sine_after(hz, x))), 0.99, 1.02);
    }
    assert_true(steepest_rise(sine_after(hz, 0.9)) < 0.15);
    assert_true(steepest_rise(sine_after(hz, 1.2)) > 0.8);
}

static void harmonics_grow_as_fubini_has_them(void **state)
{
    (void)state;
    const float *wave = sine_after(440, 0.9);
    for (int n = 1; n <= 10; n++) {
        double wanted = 2 * jn(n, 0.9 * n) / (0.9 * n);
        assert_between(amplitude_at(wave, COUNT, n * 440.0 / RATE_HZ) / wanted, 0.985, 1.01);
    }
}

/* Far beyond it the wave is Fay's sawtooth, whose shocks have eaten its energy. */
static void a_shock_decays_as_a_sawtooth(void **state)
{
    (void)state;
    const float *wave = sine_after(800, 5);
    for (int n = 1; n <= 8; n++)
        assert_between(amplitude_at(wave, COUNT, n * 800.0 / RATE_HZ) * n * (1 + 5) / 2, 0.96,
                       1.02);
}

static void a_shocks_aliases_are_far_down(void **state)
{
    (void)state;
    const double hz = 953;
    const float *wave = sine_after(hz, 3);
    double fundamental = amplitude_at(wave, COUNT, hz / RATE_HZ);
    for (int n = (int)((RATE_HZ - 20000) / hz); n * hz < RATE_HZ + 20000; n++)
        assert_between(20 * log10(amplitude_at(wave, COUNT, n * hz / RATE_HZ) / fundamental), -300,
                       -55);
}

static void wild_input_comes_out_no_larger(void **state)
{
    (void)state;
    static struct tk_steepener steepener;
    struct tk_noise noise = tk_noise_seeded(1);
    tk_steepener_rest(&steepener, TK_STEEPEN_MOST_DELAY);
    for (int run = 0; run < 400; run++) {
        float in[64], out[64];
        float held = tk_noise_next(&noise);
        for (int n = 0; n < 64; n++)
            in[n] = run % 16 < 8 ? tk_noise_next(&noise) : held;
        tk_steepen(&steepener, in, out, 64, 2000 * fabsf(held), 2000 * fabsf(in[0]));
        for (int n = 0; n < 64; n++)
            assert_between(out[n], -1.001, 1.001);
        assert_true(steepener.queue.end - steepener.queue.oldest < TK_STEEPEN_RING);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_weak_wave_is_only_delayed),
        cmocka_unit_test(the_shock_forms_at_the_shock_distance),
        cmocka_unit_test(harmonics_grow_as_fubini_has_them),
        cmocka_unit_test(a_shock_decays_as_a_sawtooth),
        cmocka_unit_test(a_shocks_aliases_are_far_down),
        cmocka_unit_test(wild_input_comes_out_no_larger),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
