/* The inside of a tube's plan, for the tube, the horn and their tests.
 *
 * Node i has a pressure, and link i the flow from node i to node i + 1. The main line is the whole
 * profile, with the valves' default tubes. Each bypass lies further along the same arrays, between
 * copies of the two nodes that it joins. */
#ifndef TK_BRASS_BORE_TUBE_PLAN_H
#define TK_BRASS_BORE_TUBE_PLAN_H

#include "engine/brass/bore/bell.h"
#include "engine/brass/bore/tube.h"
#include "engine/kernels/duct.h"

enum { TK_SLIDE_KNOTS = 9 };

/* The equation of an inertance or a compliance with its losses:
 *
 *     ahead next = behind now + what drives it + wall sum(weight memory)
 *
 * The terms add when inertances are in series or compliances in parallel. */
struct tk_terms {
    double behind, ahead, wall;
};

static inline struct tk_terms tk_terms_add(struct tk_terms a, double times, struct tk_terms b)
{
    return (struct tk_terms){a.behind + times * b.behind, a.ahead + times * b.ahead,
                             a.wall + times * b.wall};
}

struct tk_cell {
    struct tk_terms near, link, far; /* a compliance at each end of an inertance */
};

struct tk_valve_plan {
    int entry, exit; /* nodes of the main line */
    int start;       /* the bypass's first node and link */
    int cell_count;  /* of the bypass */
    int padded;      /* its nodes, to a whole vector */
    int port_cells;  /* at each of its ends, which the valve narrows */
    struct tk_cell *cells;
    double reach_m;
};

/* The slide stretches the cells around it, so their number never changes. */
struct tk_slide_plan {
    int first, cell_count;
    double travel_m;
    double reach_m;      /* right out */
    tk_duct_real *knots; /* see tk_slide_knot */
};

enum tk_field { TK_PRESSURE, TK_FLOW };

/* A field's share of the wall: see field_of in tube_plan.c. */
struct tk_field_plan {
    struct tk_duct duct;
    double now, mean, scale;
};

struct tk_tube_plan {
    double rate_hz;
    struct tk_air air;
    struct tk_bell bell;
    struct tk_field_plan fields[2]; /* by enum tk_field */
    ptrdiff_t stride;               /* of every row */
    tk_duct_step_fn *step;
    tk_duct_blend_fn *blend;

    int cell_count; /* of the main line */
    int padded;     /* its nodes, to a whole vector */
    struct tk_cell *cells;
    struct tk_valve_plan valves[TK_MAX_VALVES];
    int valve_count;
    struct tk_slide_plan slide;

    /* The outgoing wave is read at a node beyond valves and slide. A wave steepens in proportion to
     * its pressure, which falls as the radius grows; a reach is the length of tube as wide as the
     * tap's that would steepen it as much. */
    int tap;
    double tap_position_m, tap_radius_m, tap_impedance;
    double reach_m;
};

/* The rows that tk_duct_blend takes, from the slide's first node or link on. */
static inline tk_duct_real *tk_slide_knot(const struct tk_tube_plan *plan, int knot,
                                          enum tk_field field)
{
    return plan->slide.knots + (2 * knot + (int)field) * plan->stride * TK_DUCT_VALUE;
}

#endif
