/* The wall's and the beam's filters against their formulas. */
#include "engine/brass/bore/wall.h"
#include "engine/brass/radiation/directivity.h"
#include "engine/brass/radiation/wall_filter.h"
#include "tests/engine/brass/bores.h"

enum { RATE_HZ = 96000, COUNT = 9600 };

static float in[COUNT], out[COUNT];

static void fill_with_sine(double hz)
{
    for (int n = 0; n < COUNT; n++)
        in[n] = (float)sin(2 * M_PI * hz * n / RATE_HZ);
}

static double out_db(double hz)
{
    return 20 * log10(amplitude_at(out, COUNT, hz / RATE_HZ));
}

/* The exact propagation constant is (i w / c) times the root of Zwikker and Kosten's two factors.
 */
static void the_wall_filter_loses_what_a_tube_does(void **state)
{
    (void)state;
    const struct tk_air air = tk_air_at(27);
    const double radius_m = 0.008;
    for (int metres = 1; metres <= 3; metres++) {
        for (int hz = 250; hz <= 8000; hz *= 2) {
            struct tk_sections wall = {0};
            float loss = (float)tk_wall_loss(&air, metres / radius_m);
            for (int i = 0; i < TK_WALL_SHELVES; i++)
                tk_sections_tune(&wall, i, tk_section_of_shelf(tk_wall_shelf(i, loss, RATE_HZ)));
            tk_sections_tune(&wall, TK_WALL_SHELVES, TK_FLAT_SECTION);
            fill_with_sine(hz);
            tk_sections_chain(&wall, in, out, COUNT);
            double complex factor = csqrt(tk_wall_factor(&air, TK_VISCOUS, radius_m, hz) *
                                          tk_wall_factor(&air, TK_THERMAL, radius_m, hz));
            double exact_db = 8.686 * metres * 2 * M_PI * hz / air.speed_m_s * cimag(factor);
            assert_between(out_db(hz) / exact_db, 0.85, 1.15);
        }
    }
}

static void a_beam_only_moves_power_about(void **state)
{
    (void)state;
    for (int hz = 100; hz < 20000; hz *= 2) {
        double mean = 0;
        for (int step = 0; step < 180; step++) {
            struct tk_bell_beam beam = {.ka_1_hz = 900, .degrees = step + 0.5};
            mean += tk_bell_beam_power(beam, hz) * sin(beam.degrees * M_PI / 180) * M_PI / 360;
        }
        assert_between(10 * log10(mean), -1.5, 1.5);
    }
}

static double beamed_db(struct tk_bell_beam beam, double hz, float sway_degrees, uint32_t seed)
{
    struct tk_directivity_filter filter;
    tk_directivity_filter_init(&filter, beam, RATE_HZ, seed);
    fill_with_sine(hz);
    tk_directivity_filter_run(&filter, sway_degrees, in, out, COUNT);
    return out_db(hz);
}

static void the_beams_filter_follows_its_formula(void **state)
{
    (void)state;
    for (int degrees = 0; degrees <= 180; degrees += 20) {
        struct tk_bell_beam beam = {.ka_1_hz = 500, .degrees = degrees};
        for (int hz = 125; hz <= 8000; hz *= 2)
            assert_between(beamed_db(beam, hz, 0, 1) - 10 * log10(tk_bell_beam_power(beam, hz)),
                           -0.3, 0.3);
    }
}

static void sway_moves_the_treble_and_not_the_bass(void **state)
{
    (void)state;
    const struct tk_bell_beam beam = {.ka_1_hz = 900, .degrees = 20};
    double bass_db = 0, treble_db = 0;
    for (uint32_t seed = 0; seed < 8; seed++) {
        bass_db = fmax(bass_db, fabs(beamed_db(beam, 300, 6, seed) - beamed_db(beam, 300, 0, 0)));
        treble_db =
            fmax(treble_db, fabs(beamed_db(beam, 6000, 6, seed) - beamed_db(beam, 6000, 0, 0)));
    }
    assert_between(bass_db, 0, 0.05);
    assert_between(treble_db, 1, 5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_wall_filter_loses_what_a_tube_does),
        cmocka_unit_test(a_beam_only_moves_power_about),
        cmocka_unit_test(the_beams_filter_follows_its_formula),
        cmocka_unit_test(sway_moves_the_treble_and_not_the_bass),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
