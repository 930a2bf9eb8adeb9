/* The load on a bore's open end. Radiation is the network of Harrison-Harsley, figure 4.1: an
 * inertance in parallel with a resistance that leads to a second one and a compliance. A mute puts
 * its gap in series, as an inertance in parallel with a resistance. Any thread. */
#ifndef TK_BRASS_BORE_BELL_H
#define TK_BRASS_BORE_BELL_H

#include <complex.h>

#include "engine/brass/bore/air.h"
#include "engine/brass/bore/fingering.h"

/* Equation (4.5), for volume flow. */
struct tk_bell {
    double inertance;
    double resistance, inner_resistance;
    double compliance;
};

/* As multiples of the bell's own inertance and resistance. */
struct tk_mute_gap {
    double inertance, resistance;
};

struct tk_bell tk_bell_of(const struct tk_air *air, double radius_m);
struct tk_mute_gap tk_mute_gap_of(const struct tk_fingering *fingering);

/* The width of the ring that a plunger leaves open, from 1 down to a thirtieth. */
double tk_plunger_ring(const struct tk_fingering *fingering);

double complex tk_bell_impedance(const struct tk_bell *bell, double hz);
double complex tk_mute_gap_impedance(const struct tk_bell *bell, struct tk_mute_gap gap, double hz);

/* Both networks by the trapezoidal rule, (4.14). */
struct tk_mute_gap_scheme {
    double impedance;
    double share; /* of new flow, that its inertance takes */
};

struct tk_mute_gap_scheme tk_mute_gap_scheme_of(const struct tk_bell *bell, struct tk_mute_gap gap,
                                                double rate_hz);

struct tk_bell_scheme {
    double mass_admittance;   /* step / (2 inertance) */
    double spring_admittance; /* 2 compliance / step */
    double inner_impedance;   /* of the compliance and its resistance, within a step */
    double branch_admittance; /* of all that is in parallel with the inertance */
    double impedance;
    struct tk_mute_gap_scheme gap;
    double loop_admittance; /* of source, gap and radiation in series */

    double mass_flow, inner_pa, gap_flow; /* the state */
};

/* It leaves the state alone. The bore drives the bell through `source_impedance`. */
void tk_bell_scheme_set(struct tk_bell_scheme *scheme, const struct tk_bell *bell,
                        struct tk_mute_gap gap, double source_impedance, double rate_hz);

/* Steps it with the pressure that the bore would have if no air left. Returns the flow that does
 * leave, and gives the pressure outside. */
static inline double tk_bell_step(struct tk_bell_scheme *bell, double closed_pa, double *outside_pa)
{
    double held_pa = bell->inner_impedance * bell->spring_admittance * bell->inner_pa;
    double idle_flow = bell->mass_flow - bell->branch_admittance * held_pa;
    double flow =
        bell->loop_admittance *
        (closed_pa + (bell->impedance * idle_flow + bell->gap.impedance * bell->gap_flow));
    double pa = bell->impedance * (flow - idle_flow);
    double branch_flow = bell->branch_admittance * (pa - held_pa);
    bell->mass_flow += 2 * bell->mass_admittance * pa;
    bell->inner_pa = 2 * (held_pa + bell->inner_impedance * branch_flow) - bell->inner_pa;
    bell->gap_flow += 2 * bell->gap.share * (flow - bell->gap_flow);
    *outside_pa = pa;
    return flow;
}

#endif
