/* The free circular plate against closed forms. */
#include <stdlib.h>

#include "engine/base/memory.h"
#include "tests/support/near.h"

#include "engine/cymbal/bessel_table.h"
#include "engine/cymbal/plate.h"
#include "engine/cymbal/ring.h"

static const struct tk_plate flat = {0.2, 0.001, 0, {110e9, 8700, 0.33, 0}};

/* Of a mode whose root is 1: sqrt(D / rho h) / (2 pi a^2). */
static double unit_hz(void)
{
    return 0.001 * sqrt(110e9 / (12 * 8700 * (1 - 0.33 * 0.33))) / (2 * M_PI * 0.2 * 0.2);
}

static const struct tk_plate_mode *find(const struct tk_plate_modes *modes, int diameters,
                                        int circles)
{
    int first = 0;
    while (modes->modes[first].diameters < diameters)
        first++;
    return &modes->modes[first + circles];
}

static void the_table_matches_libm(void **state)
{
    (void)state;
    struct tk_bessel_table *table = tk_bessel_table_new(200, 190);
    for (int order = 0; order <= 200; order += order < 4 ? 1 : 28)
        for (int i = 0; i < 200; i++)
            assert_near(tk_bessel_j(table, order, i * 0.947), jn(order, i * 0.947), 1e-4);
    /* I_0(2) and I_1(2) */
    assert_near(tk_bessel_i_growth(table, 0, 2), log(2.2795853), 1e-4);
    assert_near(tk_bessel_i_ratio(table, 0, 2), 1.5906369 / 2.2795853, 1e-4);
    free(table);
}

/* Roots of the frequency equation for a Poisson's ratio of 0.33, squared, by nodal circles and
 * diameters. test_cymbals.py solves that equation afresh. */
static void a_flat_plate_has_the_classical_frequencies(void **state)
{
    (void)state;
    static const double wanted[3][4] = {
        {0, 0, 5.2620, 12.244}, {9.0689, 20.513, 35.243, 52.921}, {38.507, 59.859, 84.376, 111.90}};
    struct tk_plate_modes *modes = tk_plate_modes_new(&flat, 2000);
    for (int circles = 0; circles < 3; circles++)
        for (int diameters = 0; diameters < 4; diameters++)
            assert_near(find(modes, diameters, circles)->hz / unit_hz(), wanted[circles][diameters],
                        2e-4 * wanted[circles][diameters]);
    free(modes);
}

/* Weyl's law gives root^2 / 4 modes, and a free edge adds to that in proportion to the root. */
static void no_mode_is_missed_even_on_the_largest_plate(void **state)
{
    (void)state;
    for (int asked = 40; asked <= TK_PLATE_MOST_MODES; asked = asked == 40 ? 1000 : 8 * asked) {
        struct tk_plate_modes *modes =
            tk_plate_modes_new(&flat, asked / tk_plate_mode_density(&flat));
        int count = 0;
        for (int i = 0; i < modes->count; i++)
            count += modes->modes[i].diameters ? 2 : 1;
        assert_near((count - asked) / sqrt(4 * asked), 0.9, asked == 40 ? 0.4 : 0.2);
        free(modes);
    }
}

/* The mean over the plate, by Simpson's rule. */
static double overlap(const struct tk_plate_mode *a, const struct tk_plate_mode *b)
{
    double sum = 0;
    for (int i = 1; i <= TK_PLATE_EDGE; i++)
        sum += a->profile[i] * b->profile[i] * i * (i == TK_PLATE_EDGE ? 1 : i % 2 ? 4 : 2);
    return (a->diameters ? 1 : 2) * sum / (3 * TK_PLATE_EDGE * TK_PLATE_EDGE);
}

static void a_dome_has_orthonormal_shapes(void **state)
{
    (void)state;
    struct tk_plate dome = flat;
    dome.rise_m = 0.02;
    struct tk_plate_modes *modes = tk_plate_modes_new(&dome, 4000);
    for (int i = 0; i < modes->count; i++)
        for (int j = i; j < modes->count && modes->modes[j].diameters == modes->modes[i].diameters;
             j++)
            assert_near(overlap(&modes->modes[i], &modes->modes[j]), i == j, 2e-3);
    free(modes);
}

/* Modes with under two diameters gain exactly the dome's frequency. Those without circles rise
 * towards Rayleigh's inextensional bending, 4 (1 - poisson) n^2 (n^2 - 1), and never past it. */
static void a_dome_stiffens_what_has_to_stretch(void **state)
{
    (void)state;
    struct tk_plate dome = flat;
    dome.rise_m = 0.02;
    double dome_hz = sqrt(110e9 / 8700) * 2 * 0.02 / (0.2 * 0.2) / (2 * M_PI);
    struct tk_plate_modes *before = tk_plate_modes_new(&flat, 8000);
    struct tk_plate_modes *after = tk_plate_modes_new(&dome, 8000);
    for (int n = 0; n < 2; n++)
        assert_cents(find(after, n, 2)->hz, hypot(find(before, n, 2)->hz, dome_hz), 0.01);
    for (int n = 2; n < 8; n++) {
        assert_true(find(after, n, 0)->hz > find(before, n, 0)->hz);
        assert_true(find(after, n, 0)->hz < unit_hz() * sqrt(4 * 0.67 * n * n * (n * n - 1)));
        assert_true(find(after, n, 1)->hz > dome_hz);
    }
    free(before);
    free(after);
}

static void a_ring_sees_each_mode_in_one_class(void **state)
{
    (void)state;
    struct tk_ring_transform transform;
    tk_ring_transform_init(&transform, TK_ISA_C);
    for (int mode = 1; mode < 100; mode++) {
        int diameters = mode / 2;
        struct tk_ring_member member = tk_ring_member(diameters, diameters && mode % 2);
        float points[TK_RING_POINTS], classes[TK_MODE_CLASSES];
        for (int i = 0; i < TK_RING_POINTS; i++)
            points[i] = (float)cos(2 * M_PI * diameters * i / TK_RING_POINTS - member.phase);
        transform.mix(transform.to_classes, points, classes);
        for (int i = 0; i < TK_MODE_CLASSES; i++)
            assert_near(classes[i], i == member.class ? member.weight : 0, 1e-5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_table_matches_libm),
        cmocka_unit_test(a_flat_plate_has_the_classical_frequencies),
        cmocka_unit_test(no_mode_is_missed_even_on_the_largest_plate),
        cmocka_unit_test(a_dome_has_orthonormal_shapes),
        cmocka_unit_test(a_dome_stiffens_what_has_to_stretch),
        cmocka_unit_test(a_ring_sees_each_mode_in_one_class),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
