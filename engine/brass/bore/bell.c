#include "engine/brass/bore/bell.h"

#include <math.h>

struct tk_bell tk_bell_of(const struct tk_air *air, double radius_m)
{
    double area_m2 = M_PI * radius_m * radius_m;
    double resistance = tk_air_impedance(air, radius_m);
    return (struct tk_bell){
        .inertance = 0.613 * air->density_kg_m3 * radius_m / area_m2,
        .resistance = resistance,
        .inner_resistance = 0.505 * resistance,
        .compliance = 1.111 * radius_m * area_m2 / tk_air_stiffness(air),
    };
}

double tk_plunger_ring(const struct tk_fingering *fingering)
{
    return pow(30, -fmin(fmax(fingering->plunger, 0), 1));
}

struct tk_mute_gap tk_mute_gap_of(const struct tk_fingering *fingering)
{
    switch (fingering->mute) {
    case TK_MUTE_STRAIGHT:
        return (struct tk_mute_gap){.inertance = 1.5, .resistance = 1};
    case TK_MUTE_CUP:
        return (struct tk_mute_gap){.inertance = 3, .resistance = 2.5};
    case TK_MUTE_HARMON:
        return (struct tk_mute_gap){.inertance = 4, .resistance = 2};
    case TK_MUTE_PLUNGER: {
        double narrowing = 1 / tk_plunger_ring(fingering) - 1;
        return (struct tk_mute_gap){.inertance = 0.12 * narrowing, .resistance = 0.25 * narrowing};
    }
    default:
        return (struct tk_mute_gap){.inertance = 0, .resistance = 0};
    }
}

static double complex parallel(double complex a, double complex b)
{
    return a * b / (a + b);
}

double complex tk_bell_impedance(const struct tk_bell *bell, double hz)
{
    double complex s = CMPLX(0, 2 * M_PI * hz);
    double complex inner = 1 / (1 / bell->inner_resistance + s * bell->compliance);
    return parallel(s * bell->inertance, bell->resistance + inner);
}

double complex tk_mute_gap_impedance(const struct tk_bell *bell, struct tk_mute_gap gap, double hz)
{
    if (gap.inertance <= 0)
        return 0;
    return parallel(CMPLX(0, 2 * M_PI * hz * gap.inertance * bell->inertance),
                    gap.resistance * bell->resistance);
}

struct tk_mute_gap_scheme tk_mute_gap_scheme_of(const struct tk_bell *bell, struct tk_mute_gap gap,
                                                double rate_hz)
{
    /* With no gap its flow just follows the bell's, ready for a mute to come. */
    double mass = 2 * rate_hz * gap.inertance * bell->inertance;
    double resistance = gap.resistance * bell->resistance;
    double share = mass > 0 ? resistance / (mass + resistance) : 0.5;
    return (struct tk_mute_gap_scheme){.impedance = mass * share, .share = share};
}

void tk_bell_scheme_set(struct tk_bell_scheme *scheme, const struct tk_bell *bell,
                        struct tk_mute_gap gap, double source_impedance, double rate_hz)
{
    scheme->mass_admittance = 1 / (2 * rate_hz * bell->inertance);
    scheme->spring_admittance = 2 * rate_hz * bell->compliance;
    scheme->inner_impedance = 1 / (1 / bell->inner_resistance + scheme->spring_admittance);
    scheme->branch_admittance = 1 / (bell->resistance + scheme->inner_impedance);
    scheme->impedance = 1 / (scheme->mass_admittance + scheme->branch_admittance);
    scheme->gap = tk_mute_gap_scheme_of(bell, gap, rate_hz);
    scheme->loop_admittance = 1 / (source_impedance + scheme->impedance + scheme->gap.impedance);
}
