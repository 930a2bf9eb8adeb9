/* The inside of a tube's plan, for the tube, the horn and their tests.
 *
 * Node i has a pressure, and link i the flow from node i to node i + 1. The main line is the whole
 * profile, with the valves' default tubes. Each bypass lies further along the same arrays, between
 * copies of the two nodes that it joins. */
#ifndef TK_BRASS_BORE_TUBE_PLAN_H
#define TK_BRASS_BORE_TUBE_PLAN_H

#include "engine/brass/bore/bell.h"
#include "engine/brass/bore/tube.h"
#include "engine/brass/bore/wall.h"
#include "engine/kernels/duct.h"

enum { TK_SLIDE_KNOTS = 9 };

/* The update of an inertance or a compliance with its losses:
 *
 *     next_factor next = now_factor now + what drives it + wall sum(weight memory)
 *
 * The factors add when inertances are in series or compliances in parallel. */
struct tk_lumped {
    double now_factor, next_factor, wall;
};

static inline struct tk_lumped tk_lumped_add(struct tk_lumped a, double times, struct tk_lumped b)
{
    return (struct tk_lumped){.now_factor = a.now_factor + times * b.now_factor,
                              .next_factor = a.next_factor + times * b.next_factor,
                              .wall = a.wall + times * b.wall};
}

struct tk_pi_section {
    struct tk_lumped near, link, far; /* a compliance at each end of an inertance */
};

struct tk_valve_plan {
    int entry, exit; /* nodes of the main line */
    int start;       /* the bypass's first node and link */
    int cell_count;  /* of the bypass */
    int padded;      /* its nodes, to a whole vector */
    int port_cells;  /* at each of its ends, which the valve narrows */
    struct tk_pi_section *cells;
    double steepening_m;
};

/* The slide stretches the cells around it, so their number never changes. */
struct tk_slide_plan {
    int first, cell_count;
    double travel_m;
    double speed_m_s;    /* its limit */
    double steepening_m; /* right out */
    tk_duct_real *knots; /* see tk_slide_knot */
};

/* The wall's network for pressure or for flow: see wall_scheme_of in tube_plan.c. */
struct tk_wall_scheme {
    double now, mean, scale;
};

struct tk_tube_plan {
    double rate_hz;
    bool one_network; /* as in struct tk_tube_method */
    struct tk_air air;
    struct tk_bell bell;
    struct tk_wall_scheme variables[2]; /* by enum tk_wave_variable */
    ptrdiff_t stride;                   /* of every row */
    struct tk_duct duct;
    tk_duct_step_fn *step;
    tk_duct_blend_fn *blend;

    int cell_count; /* of the main line */
    int padded;     /* its nodes, to a whole vector */
    struct tk_pi_section *cells;
    struct tk_valve_plan valves[TK_MAX_VALVES];
    int valve_count;
    struct tk_slide_plan slide;

    /* The outgoing wave is tapped at a node beyond valves and slide. A wave steepens in proportion
     * to its pressure, which goes as 1 / r, so the steepening length is the integral of r(tap) /
     * r(x) dx. */
    int tap;
    double tap_position_m, tap_radius_m, tap_impedance;
    double steepening_m;
};

/* The network that a plan for this bore and rate has. Not for the audio thread. */
struct tk_wall_network tk_tube_wall_network(const struct tk_bore *bore, enum tk_wall_loss loss,
                                            double rate_hz);

/* The rows that tk_duct_blend takes, from the slide's first node or link on. */
static inline tk_duct_real *tk_slide_knot(const struct tk_tube_plan *plan, int knot,
                                          enum tk_wave_variable variable)
{
    return plan->slide.knots + (2 * knot + (int)variable) * plan->stride * TK_DUCT_VALUE;
}

#endif
