/* The modes of a shell, and their radiation, against closed forms. */
#include <stdlib.h>

#include "engine/base/memory.h"
#include "tests/support/near.h"

#include "engine/analysis/closed_forms.h"
#include "engine/cymbal/radiation.h"
#include "engine/cymbal/ring.h"
#include "engine/dsp/noise.h"
#include "engine/dsp/units.h"
#include "engine/kernels/quad.h"

static const struct tk_plate flat = {
    .radius_m = 0.2,
    .thickness_m = 0.001,
    .cup = 0.25,
    .material = {.young_pa = 110e9, .density_kg_m3 = 8700, .poisson = 0.33}};

/* Of a flat plate's mode with k a = 1: sqrt(D / rho h) / (2 pi a^2). */
static double unit_hz(void)
{
    return 0.001 * sqrt(110e9 / (12 * 8700 * (1 - 0.33 * 0.33))) / (2 * M_PI * 0.2 * 0.2);
}

static struct tk_plate china(void)
{
    struct tk_plate plate = flat;
    plate.taper = 0.4;
    plate.rise_m = plate.cup_rise_m = plate.flange_m = 0.02;
    return plate;
}

static const struct tk_shell_mode *find(const struct tk_shell_modes *modes, int diameters,
                                        int circles)
{
    for (int i = 0; i < modes->count; i++)
        if (modes->modes[i].diameters == diameters && modes->modes[i].circles == circles)
            return &modes->modes[i];
    fail_msg("there is no mode (%d,%d)", diameters, circles);
    return modes->modes;
}

static void every_mode_of_a_flat_plate_is_kirchhoffs(void **state)
{
    (void)state;
    struct tk_shell_modes *modes = tk_shell_modes_new(&flat, TK_SHELL_TOP_HZ);
    assert_true(modes->count > 600);
    for (int i = 2; i < modes->count; i += i < 50 ? 1 : 7) {
        const struct tk_shell_mode *mode = &modes->modes[i];
        double hz = unit_hz() * tk_free_plate_eigenvalue(mode->diameters, mode->circles, 0.33);
        assert_cents(mode->hz, hz, hz < 2000 ? 0.5 : hz < 10000 ? 10 : 50);
    }
    free(modes);
}

/* Weyl's law gives (k a)^2 / 4 modes, and a free edge adds to that in proportion to k a. */
static void no_mode_is_missed_even_on_the_largest_plate(void **state)
{
    (void)state;
    static const int counts[] = {40, 1000, TK_SHELL_MOST_MODES};
    for (int i = 0; i < TK_COUNT(counts); i++) {
        struct tk_plate plate = flat;
        plate.thickness_m *= tk_plate_mode_density(&flat) * TK_SHELL_TOP_HZ / counts[i];
        struct tk_shell_modes *modes = tk_shell_modes_new(&plate, TK_SHELL_TOP_HZ);
        int count = 0;
        for (int j = 0; j < modes->count; j++)
            count += modes->modes[j].diameters ? 2 : 1;
        assert_near(count - counts[i], 0.9 * sqrt(4 * counts[i]), 5 + 0.025 * counts[i]);
        free(modes);
    }
}

/* On a shallow sphere, modes with under two diameters gain the dome's frequency. Those without
 * circles rise towards Rayleigh's inextensional bending, 4 (1 - poisson) n^2 (n^2 - 1). */
static void a_dome_stiffens_what_has_to_stretch(void **state)
{
    (void)state;
    struct tk_plate dome = flat;
    dome.rise_m = 0.005;
    double dome_hz = sqrt(110e9 / 8700) * 2 * 0.005 / (0.2 * 0.2) / (2 * M_PI);
    struct tk_shell_modes *before = tk_shell_modes_new(&flat, 1000);
    struct tk_shell_modes *after = tk_shell_modes_new(&dome, 1000);
    for (int n = 0; n < 2; n++)
        assert_cents(find(after, n, 2)->hz, hypot(find(before, n, 2)->hz, dome_hz), 2);
    for (int n = 2; n < 8; n++) {
        assert_true(find(after, n, 0)->hz > find(before, n, 0)->hz);
        assert_true(find(after, n, 0)->hz < unit_hz() * sqrt(4 * 0.67 * n * n * (n * n - 1)));
        assert_true(find(after, n, 1)->hz > dome_hz);
    }
    free(before);
    free(after);
}

/* The product of two shapes, over the mass within a radius. */
static double overlap(const struct tk_plate *plate, const struct tk_shell_mode *a,
                      const struct tk_shell_mode *b, double within_x)
{
    double sum = 0;
    for (int i = 0; i < TK_SHELL_STATIONS && tk_shell_station_x(i) < within_x; i++) {
        double x = tk_shell_station_x(i);
        sum += a->shape[i] * b->shape[i] * x * tk_plate_thickness_m(plate, x);
    }
    return (a->diameters ? 1 : 2) * sum / TK_SHELL_STATIONS * tk_plate_area_m2(plate) * 8700;
}

static void a_tapered_plate_has_orthonormal_shapes(void **state)
{
    (void)state;
    struct tk_plate plate = flat;
    plate.taper = 0.5;
    struct tk_shell_modes *modes = tk_shell_modes_new(&plate, 2000);
    for (int i = 0; i < modes->count; i++)
        for (int j = i; j < modes->count; j++)
            if (modes->modes[j].diameters == modes->modes[i].diameters)
                assert_near(overlap(&plate, &modes->modes[i], &modes->modes[j], 1), i == j, 5e-3);
    assert_near(modes->modes[0].shape[0], 1 / sqrt(tk_plate_mass_kg(&plate)), 1e-3);
    free(modes);
}

/* A cup is a dome of its own, here with a ring frequency of 9 kHz. Under that it is stiff. A
 * spurious stiffness against rigid motion would show as one more low mode. */
static void a_cup_keeps_low_modes_out(void **state)
{
    (void)state;
    struct tk_plate plates[2] = {china(), china()};
    plates[1].cup_rise_m = 0;
    double in_cup[2] = {0};
    for (int i = 0; i < 2; i++) {
        struct tk_shell_modes *modes = tk_shell_modes_new(&plates[i], 3000);
        assert_true(find(modes, 0, 1)->hz > 100 && find(modes, 1, 1)->hz > 100);
        for (int j = 0; j < modes->count; j++)
            if (modes->modes[j].hz > 1000)
                in_cup[i] += overlap(&plates[i], &modes->modes[j], &modes->modes[j], 0.15);
        free(modes);
    }
    assert_true(in_cup[0] < 0.4 * in_cup[1]);
}

/* Above coincidence each side of a plate meets the resistance rho c / cos(theta), where
 * sin^2(theta) is the coincidence frequency over the mode's. Under it there is next to none. */
static void radiation_damps_the_modes_above_coincidence(void **state)
{
    (void)state;
    struct tk_plate plate = flat;
    plate.thickness_m = 0.003;
    struct tk_shell_modes *modes = tk_shell_modes_new(&plate, TK_SHELL_TOP_HZ);
    struct tk_radiation *radiation = tk_radiation_new(&plate, modes, 0.2, 0.3);
    double plane_wave = TK_AIR_KG_M3 * TK_AIR_M_PER_S / (8700 * 0.003), sum = 0, count = 0;
    for (int i = 0; i < modes->count; i++) {
        double ratio = modes->modes[i].hz / tk_plate_coincidence_hz(&plate);
        if (ratio < 0.5)
            assert_true(radiation[i].nepers_per_s < 0.03 * plane_wave);
        if (ratio > 2 && modes->modes[i].circles > 2) {
            sum += radiation[i].nepers_per_s * sqrt(1 - 1 / ratio) / plane_wave;
            count++;
        }
    }
    assert_near(sum / count, 1, 0.2);
    free(radiation);
    free(modes);
}

/* A small disc that moves as a whole sends (2 / 3 pi) rho w k a^3 v along its axis, and has the
 * radiation resistance 16 rho c k^4 a^6 / 27 pi (Lamb). */
static void a_small_disc_is_a_dipole(void **state)
{
    (void)state;
    struct tk_shell_modes *modes = tk_shell_modes_new(&flat, 100);
    modes->count = 1;
    modes->modes[0].hz = 30;
    struct tk_radiation *radiation = tk_radiation_new(&flat, modes, 0, 100);
    double w = 2 * M_PI * 30, k = w / TK_AIR_M_PER_S, kg = tk_plate_mass_kg(&flat);
    double on_axis = 2 / (3 * M_PI) * TK_AIR_KG_M3 * w * k * pow(0.2, 3) / sqrt(kg);
    double resistance = 16 * TK_AIR_KG_M3 * TK_AIR_M_PER_S * pow(k, 4) * pow(0.2, 6) / (27 * M_PI);
    assert_near(fabs(radiation->at_microphone) / on_axis, 1, 0.06);
    assert_near(radiation->nepers_per_s / (resistance / (2 * kg)), 1, 0.12);
    free(radiation);
    free(modes);
}

static double between(struct tk_noise *noise, double least, double most)
{
    return least + (most - least) * fmin(fmax(0.5 + 0.7 * tk_noise_next(noise), 0), 1);
}

/* Any profile that a file may give, and often the most extreme. */
static void every_profile_has_finite_modes_in_about_the_right_number(void **state)
{
    (void)state;
    struct tk_noise noise = tk_noise_seeded(3);
    for (int i = 0; i < 12; i++) {
        struct tk_plate plate = flat;
        double wanted = 40 * pow(30, between(&noise, 0, 1));
        plate.radius_m = between(&noise, 0.05, 0.4);
        plate.thickness_m *= tk_plate_mode_density(&plate) * TK_SHELL_TOP_HZ / wanted;
        plate.taper = between(&noise, 0, 0.7);
        plate.cup = between(&noise, 0.1, 0.5);
        plate.rise_m = between(&noise, 0, 0.15) * plate.radius_m;
        plate.cup_rise_m = between(&noise, 0, 1) * plate.cup * plate.radius_m;
        plate.flange_m = between(&noise, 0, 0.2) * plate.radius_m;
        struct tk_shell_modes *modes = tk_shell_modes_new(&plate, TK_SHELL_TOP_HZ);
        struct tk_radiation *radiation = tk_radiation_new(&plate, modes, plate.radius_m, 0.06);
        /* A steep cup or flange also lets through the modes in the plane, (w a / c)^2 or so. */
        double in_plane = pow(2 * M_PI * TK_SHELL_TOP_HZ * plate.radius_m / sqrt(110e9 / 8700), 2);
        assert_in_range(2 * modes->count, 0.7 * wanted, 1.6 * wanted + 1.2 * in_plane + 20);
        for (int j = 0; j < modes->count; j++) {
            assert_true(isfinite(modes->modes[j].strain + radiation[j].at_microphone));
            assert_true(radiation[j].nepers_per_s >= 0);
        }
        free(radiation);
        free(modes);
    }
}

static void a_ring_sees_each_mode_in_one_class(void **state)
{
    (void)state;
    struct tk_ring_transform transform;
    tk_ring_transform_init(&transform);
    for (int mode = 1; mode < 100; mode++) {
        int diameters = mode / 2;
        struct tk_ring_member member = tk_ring_member(diameters, diameters && mode % 2);
        float points[TK_RING_POINTS], classes[TK_MODE_CLASSES] = {0};
        for (int i = 0; i < TK_RING_POINTS; i++)
            points[i] = (float)cos(2 * M_PI * diameters * i / TK_RING_POINTS - member.phase);
        for (int i = 0; i < TK_RING_POINTS; i++)
            tk_mix(classes, transform.to_classes[i], points[i], TK_MODE_CLASSES);
        for (int i = 0; i < TK_MODE_CLASSES; i++)
            assert_near(classes[i], i == member.class ? member.weight : 0, 1e-5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_mode_of_a_flat_plate_is_kirchhoffs),
        cmocka_unit_test(no_mode_is_missed_even_on_the_largest_plate),
        cmocka_unit_test(a_dome_stiffens_what_has_to_stretch),
        cmocka_unit_test(a_tapered_plate_has_orthonormal_shapes),
        cmocka_unit_test(a_cup_keeps_low_modes_out),
        cmocka_unit_test(radiation_damps_the_modes_above_coincidence),
        cmocka_unit_test(a_small_disc_is_a_dipole),
        cmocka_unit_test(every_profile_has_finite_modes_in_about_the_right_number),
        cmocka_unit_test(a_ring_sees_each_mode_in_one_class),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
