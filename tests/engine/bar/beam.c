/* Bars and strings against their closed-form dispersion, and the loaded junctions against their
 * difference scheme. */
#include <stdlib.h>

#include "engine/base/memory.h"
#include "tests/support/near.h"

#include "engine/bar/beam.h"
#include "engine/bar/loaded_string.h"

static struct tk_beam beam_of(double bending, double tension, double foundation, int first,
                              int last)
{
    return (struct tk_beam){bending, tension, foundation, {first, last}, .undercut_length = 1};
}

static double dispersion_hz(const struct tk_beam *beam, double k)
{
    return sqrt(beam->bending * pow(k, 4) + beam->tension * k * k + beam->foundation) / (2 * M_PI);
}

static void pinned_ends_follow_the_dispersion_relation(void **state)
{
    (void)state;
    static const double cases[][3] = {{1e3, 0, 0},      {1, 1e5, 0},   {50, 1e4, 0},
                                      {1e-3, 1e5, 4e7}, {1e3, 0, 1e8}, {20, 1e4, 1e6}};
    for (int i = 0; i < TK_COUNT(cases); i++) {
        struct tk_beam beam =
            beam_of(cases[i][0], cases[i][1], cases[i][2], TK_END_PINNED, TK_END_PINNED);
        struct tk_beam_modes *modes = tk_beam_modes_new(&beam, i == 1 ? 1000 : 20);
        assert_in_range(modes->count, i == 1 ? TK_BEAM_MOST_MODES : 4, TK_BEAM_MOST_MODES);
        for (int n = 0; n < modes->count; n++) {
            assert_cents(modes->hz[n], dispersion_hz(&beam, (n + 1) * M_PI), 0.5);
            assert_near(fabsf(tk_beam_shape(modes, n, 0.125)),
                        sqrt(2) * fabs(sin((n + 1) * M_PI / 8)), 0.01);
        }
        free(modes);
    }
}

/* The roots of cos k cosh k = 1, cos k cosh k = -1 and tan k = tanh k. */
static void other_ends_have_their_classical_wavenumbers(void **state)
{
    (void)state;
    static const struct {
        int first, last, rigid;
        double k[3];
    } cases[] = {
        {TK_END_FREE, TK_END_FREE, 2, {4.730041, 7.853205, 10.995608}},
        {TK_END_CLAMPED, TK_END_CLAMPED, 0, {4.730041, 7.853205, 10.995608}},
        {TK_END_CLAMPED, TK_END_FREE, 0, {1.875104, 4.694091, 7.854757}},
        {TK_END_PINNED, TK_END_FREE, 1, {3.926602, 7.068583, 10.210176}},
        {TK_END_CLAMPED, TK_END_PINNED, 0, {3.926602, 7.068583, 10.210176}},
    };
    for (int i = 0; i < 2 * TK_COUNT(cases); i++) {
        struct tk_beam beam = beam_of(1e3, 0, i % 2 * 1e5, cases[i / 2].first, cases[i / 2].last);
        struct tk_beam_modes *modes = tk_beam_modes_new(&beam, 100);
        int rigid = cases[i / 2].rigid;
        for (int n = 0; n < rigid; n++)
            assert_near(modes->hz[n], dispersion_hz(&beam, 0), 1e-3);
        for (int n = 0; n < 3; n++)
            assert_cents(modes->hz[rigid + n], dispersion_hz(&beam, cases[i / 2].k[n]), 0.05);
        free(modes);
    }
}

/* Any two orthonormal rigid motions add up to 1 + 12 (x - 1/2)^2. */
static void a_free_bar_both_shifts_and_turns(void **state)
{
    (void)state;
    struct tk_beam beam = beam_of(1e3, 0, 0, TK_END_FREE, TK_END_FREE);
    struct tk_beam_modes *modes = tk_beam_modes_new(&beam, 3000);
    for (int i = 0; i <= 4; i++)
        assert_near(pow(tk_beam_shape(modes, 0, i / 4.0), 2) +
                        pow(tk_beam_shape(modes, 1, i / 4.0), 2),
                    1 + 12 * pow(i / 4.0 - 0.5, 2), 1e-3);
    free(modes);
}

enum { STEPS = 3000 };
#define NEPERS_PER_S 20.0

/* A flexible string, a stiff one, a bar, and the shortest and longest waveguides. */
static const struct tk_beam loaded_beams[] = {
    {.tension = 1200.0 * 1200.0, .foundation = 3e7},
    {.bending = 20, .tension = 1.2e5, .foundation = 2e6},
    {.bending = 8790},
    {.bending = 3e6, .foundation = 1e8},
    {.bending = 1e-4, .tension = 2000},
};

/* The second difference, with the ends pinned. */
static void curvature(double *out, const double *in, int sections)
{
    for (int j = 1; j < sections; j++)
        out[j] = in[j - 1] - 2 * in[j] + in[j + 1];
}

/* The centred scheme, in double precision, starts from two steps of the waveguide. */
static void expect_difference_scheme(const struct tk_beam *beam)
{
    static struct tk_loaded_string string, probe;
    double v[3][TK_LOADED_MOST + 1] = {0}, second[TK_LOADED_MOST + 1] = {0};
    double fourth[TK_LOADED_MOST + 1] = {0};
    const struct tk_loaded_design design = tk_loaded_design_of(beam, 1);
    tk_loaded_string_init(&string, design, 0.01, tk_isa_best());
    tk_loaded_string_damp(&string, NEPERS_PER_S);
    tk_loaded_string_strike(&string, &tk_strikers[TK_STICK], 8, 0.3);
    while (string.contacts.active)
        tk_loaded_string_step(&string, 1);

    double loss = NEPERS_PER_S * design.step_s, peak = 0;
    for (int n = 0; n < STEPS; n++) {
        double *next = v[n % 3], *now = v[(n + 2) % 3], *before = v[(n + 1) % 3];
        curvature(second, now, design.sections);
        curvature(fourth, second, design.sections);
        for (int j = 1; j < design.sections; j++) {
            next[j] = ((2 - 2 * design.spring) * now[j] - (1 - loss) * before[j] +
                       design.line * second[j] - design.bending / 2 * fourth[j]) /
                      (1 + loss);
            if (n < 2) {
                probe = string;
                next[j] = tk_loaded_string_step(&probe, j);
                peak = fmax(peak, fabs(next[j]));
            }
        }
        assert_near(tk_loaded_string_step(&string, 2), next[2], 1e-3 * peak);
    }
    assert_true(peak > 0.01);
}

static void loaded_junctions_match_their_difference_scheme(void **state)
{
    (void)state;
    for (int i = 0; i < TK_COUNT(loaded_beams); i++)
        expect_difference_scheme(&loaded_beams[i]);
}

static void a_stick_and_a_loaded_string_keep_their_energy(void **state)
{
    (void)state;
    static struct tk_loaded_string string;
    const struct tk_striker stick = {
        .mass_kg = 0.005, .law = {3000, 1.5, 0}, .radius_m = 0.004, .speed_m_per_s = 8};
    for (int i = 0; i < TK_COUNT(loaded_beams); i++) {
        const struct tk_loaded_design design = tk_loaded_design_of(&loaded_beams[i], 1);
        tk_loaded_string_init(&string, design, 0.01, tk_isa_best());
        tk_loaded_string_strike(&string, &stick, 8, 0.3);
        for (int n = 0; n < STEPS; n++)
            tk_loaded_string_step(&string, 1);
        const struct tk_loaded_waves *now = &string.waves[string.now];
        double waves = 0;
        for (int j = 0; j <= design.sections; j++) {
            waves += design.line * (pow(now->from_left[j], 2) + pow(now->from_right[j], 2)) +
                     design.spring * pow(now->from_spring[j], 2);
            for (int port = 0; port < 3; port++)
                waves += (1 + port % 2) * design.bending * pow(now->from_moment[port][j], 2);
        }
        double taken = stick.mass_kg * (64 - pow(string.contacts.each[0].speed_m_per_s, 2)) / 2;
        assert_near(waves * string.impedance * design.step_s / taken, 1, 2e-3);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pinned_ends_follow_the_dispersion_relation),
        cmocka_unit_test(other_ends_have_their_classical_wavenumbers),
        cmocka_unit_test(a_free_bar_both_shifts_and_turns),
        cmocka_unit_test(loaded_junctions_match_their_difference_scheme),
        cmocka_unit_test(a_stick_and_a_loaded_string_keep_their_energy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
