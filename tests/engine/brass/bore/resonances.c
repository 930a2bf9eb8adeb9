/* Wall losses, transfer matrices and the simulated tube, against theory and each other. */
#include <stdlib.h>

#include "engine/analysis/impulse_response.h"
#include "engine/base/memory.h"
#include "engine/brass/bore/peaks.h"
#include "engine/brass/bore/transfer.h"
#include "engine/brass/bore/tube_plan.h"
#include "engine/brass/bore/wall.h"
#include "engine/brass/radiation/flare.h"
#include "tests/engine/brass/bores.h"

/* J_n(z) from Bessel's integral, which the trapezoidal rule sums to rounding error. */
static double complex bessel(int order, double complex z)
{
    double complex sum = 0;
    for (int i = 0; i < 200; i++) {
        double angle = M_PI * (i + 0.5) / 200;
        sum += ccos(order * angle - z * sin(angle));
    }
    return sum / 200;
}

static void wall_losses_are_zwikker_and_kostens(void **state)
{
    (void)state;
    const struct tk_air air = tk_air_at(20);
    for (int i = 0; i < 30; i++) {
        double radius_m = 2e-4 * pow(1.2, i), hz = 20;
        double complex z =
            radius_m * csqrt(-2 * M_PI * I * hz * air.density_kg_m3 / air.viscosity_pa_s);
        double complex viscous = 1 / (1 - 2 * bessel(1, z) / (z * bessel(0, z))) - 1;
        z *= air.root_prandtl;
        double complex thermal = (air.heat_ratio - 1) * 2 * bessel(1, z) / (z * bessel(0, z));
        assert_between(cabs((tk_wall_factor(&air, TK_VISCOUS, radius_m, hz) - 1) / viscous - 1), 0,
                       1e-4);
        assert_between(cabs((tk_wall_factor(&air, TK_THERMAL, radius_m, hz) - 1) / thermal - 1), 0,
                       1e-4);
    }
}

/* Harrison-Harsley, table 2.3, in radians a second: 1 m long, S = S0 exp(5 x), open to no load,
 * c = 325 m/s. So wide a horn loses almost nothing at its wall. */
static const double table_2_3[] = {1122, 1864, 2771, 3734, 4721, 5720, 6725, 7735, 8747, 9761};

static struct tk_bore exponential_horn(void)
{
    struct tk_bore bore = {.celsius = 26.85 + (325 / 347.23 - 1) / 0.00166};
    struct tk_error error;
    for (int i = 0; i <= 400; i++)
        assert_true(
            tk_bore_add_point(&bore, i / 400.0, 0.08 * exp(2.5 * i / 400), TK_NOWHERE, &error));
    return bore;
}

static void expect_table_2_3(tk_impedance_fn *impedance, const void *context)
{
    struct tk_peak peaks[12];
    assert_int_equal(tk_peaks_find(impedance, context, 30, 1620, peaks, 12), 10);
    for (int i = 0; i < 10; i++)
        assert_between(cents_from(2 * M_PI * peaks[i].hz, table_2_3[i]), -2, 1);
}

static double complex unloaded(const void *transfer, double hz)
{
    return tk_transfer_loaded(transfer, &(struct tk_fingering){0}, hz, 0);
}

static void matrices_give_the_exponential_horns_resonances(void **state)
{
    (void)state;
    struct tk_bore bore = exponential_horn();
    struct tk_transfer *transfer = tk_transfer_new(&bore, 1600);
    expect_table_2_3(unloaded, transfer);
    tk_transfer_free(transfer);
    tk_bore_free(&bore);
}

enum { RING_HZ = 32000, RING_STEPS = 40000 };

/* It rings for ever, so it is heard through a decaying window. */
static double complex ringing(const void *pressures, double hz)
{
    double complex sum = 0, turn = cexp(CMPLX(-7, -2 * M_PI * hz) / RING_HZ);
    for (int n = RING_STEPS - 1; n >= 0; n--)
        sum = sum * turn + ((const double *)pressures)[n];
    return sum;
}

static void the_tube_gives_the_exponential_horns_resonances(void **state)
{
    (void)state;
    static double pressures[RING_STEPS];
    struct tk_error error;
    struct tk_bore bore = exponential_horn();
    struct tk_tube_plan *plan = tk_tube_plan_new(
        &bore, (struct tk_tube_method){.rate_hz = RING_HZ, .isa = tk_isa_best()}, &error);
    assert_non_null(plan);
    plan->bell.inertance *= 1e-9;
    struct tk_tube *tube = tk_tube_new(plan);
    for (int n = 0; n < RING_STEPS; n++)
        pressures[n] = tk_tube_inject(tube, n == 0);
    expect_table_2_3(ringing, pressures);
    tk_tube_free(tube);
    tk_tube_plan_free(plan);
    tk_bore_free(&bore);
}

struct fingered {
    struct tk_transfer *transfer;
    struct tk_fingering fingering;
};

static double complex by_matrices(const void *context, double hz)
{
    const struct fingered *fingered = context;
    return tk_transfer_at(fingered->transfer, &fingered->fingering, hz).impedance;
}

static struct tk_tube_method at_rate(double rate_hz)
{
    return (struct tk_tube_method){.rate_hz = rate_hz, .isa = tk_isa_best()};
}

/* At a peak the phase turns by 2 Q radians for a relative change of 1, which gives the offset. */
static void expect_agreement(const char *text, struct tk_tube_method method,
                             struct tk_fingering fingering, double top_hz)
{
    struct tk_error error;
    struct tk_bore bore = bore_of(text);
    struct fingered theory = {.transfer = tk_transfer_new(&bore, 2 * top_hz),
                              .fingering = fingering};
    struct tk_impulse_response *response =
        tk_impulse_response_record(&bore, &fingering, method, &error);
    assert_non_null(response);
    struct tk_peak peaks[40];
    int count = tk_peaks_find(by_matrices, &theory, tk_peaks_step(&bore), top_hz, peaks, 40);
    assert_true(count >= 3);
    for (int i = 0; i < count; i++) {
        double complex ratio = tk_impulse_response_impedance(response, peaks[i].hz) /
                               by_matrices(&theory, peaks[i].hz);
        assert_between(cents_from(1 + carg(ratio) / (2 * peaks[i].quality), 1), -3, 3);
        assert_between(20 * log10(cabs(ratio)), -0.5, 0.5);
    }
    free(response);
    tk_transfer_free(theory.transfer);
    tk_bore_free(&bore);
}

static void the_tube_agrees_with_the_matrices(void **state)
{
    (void)state;
    expect_agreement(TRUMPET, at_rate(22050), (struct tk_fingering){0}, 1000);
    expect_agreement(
        TRUMPET, at_rate(32000),
        (struct tk_fingering){
            .valves = {1, 0, 1}, .slide_m = 0.06f, .mute = TK_MUTE_HARMON, .plunger = 0},
        1000);
    expect_agreement(TRUMPET, at_rate(48000), (struct tk_fingering){.valves = {0.5f, 0, 0.2f}},
                     1000);
    expect_agreement(TROMBONE, at_rate(24000), (struct tk_fingering){.slide_m = 1.07f}, 550);
    expect_agreement(SIX_VALVES, at_rate(32000),
                     (struct tk_fingering){.valves = {1, 1, 1, 0, 1, 1}}, 700);
}

static void one_network_for_both_losses_agrees_too(void **state)
{
    (void)state;
    struct tk_tube_method method = at_rate(24000);
    method.one_network = true;
    expect_agreement(TRUMPET, method, (struct tk_fingering){0}, 1000);
    expect_agreement(TRUMPET, method, (struct tk_fingering){.valves = {1, 1, 1}}, 1000);
    expect_agreement(TROMBONE, method, (struct tk_fingering){.slide_m = 0.5f}, 550);
}

static void any_radius_and_temperature_agrees(void **state)
{
    (void)state;
    const struct tk_fingering open = {0};
    expect_agreement("[bore]\ncylinder = 0.5, 1.5mm\ntemperature = -20", at_rate(32000), open,
                     1000);
    expect_agreement("[bore]\ncone = 1, 60mm, 200mm\ntemperature = 50", at_rate(24000), open, 800);
}

static void a_peaks_quality_is_its_sharpness(void **state)
{
    (void)state;
    struct tk_bore bore = bore_of(TRUMPET);
    struct fingered theory = {.transfer = tk_transfer_new(&bore, 1000)};
    struct tk_peak peaks[4];
    assert_int_equal(tk_peaks_find(by_matrices, &theory, tk_peaks_step(&bore), 1000, peaks, 4), 4);
    for (int i = 0; i < TK_COUNT(peaks); i++) {
        double edge_hz = peaks[i].hz * (1 + 0.5 / peaks[i].quality);
        assert_between(cabs(by_matrices(&theory, edge_hz)) / peaks[i].magnitude, 0.67, 0.75);
    }
    tk_transfer_free(theory.transfer);
    tk_bore_free(&bore);
}

/* What steepening changes is let out through this filter, so it must do what the tube's bell does,
 * in phase too. The lips are held open, as a resistance through which a sine is blown. */
static void expect_flare(const char *text, double hz)
{
    struct tk_error error;
    struct tk_bore bore = bore_of(text);
    const double rate_hz = tk_tube_rate(&bore, TK_ECONOMY);
    struct tk_tube_plan *plan = tk_tube_plan_new(
        &bore, (struct tk_tube_method){.rate_hz = rate_hz, .isa = tk_isa_best()}, &error);
    assert_non_null(plan);
    struct tk_tube *tube = tk_tube_new(plan);
    struct tk_tube_controls controls = {.lips = {100, 100, 1, 1e-7f, 1e-3f, 0.01f}};
    struct tk_tube_trace trace;
    double complex inside = 0, outside = 0;
    for (int step = 0; step < 4800; step += TK_TUBE_TICK) {
        for (int n = 0; n < TK_TUBE_TICK; n++)
            controls.mouth_pa[n] = (float)(100 * sin(2 * M_PI * hz * (step + n) / rate_hz));
        tk_tube_tick(tube, &controls, &trace);
        for (int n = 0; n < TK_TUBE_TICK; n++) {
            double complex probe = sin(M_PI * (step + n) / 4800) *
                                   cexp(CMPLX(0, -2 * M_PI * hz * (step + n) / rate_hz));
            inside += probe * trace.outgoing_pa[n];
            outside += probe * trace.bell_pa[n];
        }
    }
    struct tk_flare flare;
    assert_true(tk_flare_fit(&flare, &bore, plan->tap_position_m, plan->tap_radius_m));
    double complex s = CMPLX(0, hz / flare.hz);
    double complex fitted = (flare.high * s + flare.band) * s / (s * s + s / flare.quality + 1) *
                            cexp(CMPLX(0, -2 * M_PI * hz * flare.delay_s) -
                                 flare.loss_root_s * csqrt(CMPLX(0, 2 * M_PI * hz)));
    assert_between(cabs(fitted * inside / outside - 1), 0, 0.35);
    tk_tube_free(tube);
    tk_tube_plan_free(plan);
    tk_bore_free(&bore);
}

static void the_flares_filter_does_what_the_bell_does(void **state)
{
    (void)state;
    for (int octave = 0; octave < 4; octave++) {
        expect_flare(TRUMPET, 400 << octave);
        expect_flare(TROMBONE, 250 << octave);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wall_losses_are_zwikker_and_kostens),
        cmocka_unit_test(matrices_give_the_exponential_horns_resonances),
        cmocka_unit_test(the_tube_gives_the_exponential_horns_resonances),
        cmocka_unit_test(the_tube_agrees_with_the_matrices),
        cmocka_unit_test(one_network_for_both_losses_agrees_too),
        cmocka_unit_test(any_radius_and_temperature_agrees),
        cmocka_unit_test(the_flares_filter_does_what_the_bell_does),
        cmocka_unit_test(a_peaks_quality_is_its_sharpness),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
