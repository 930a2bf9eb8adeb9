/* A brass instrument's air column as plain geometry: a profile, valves and a slide. Not for the
 * audio thread. */
#ifndef TK_BRASS_BORE_BORE_H
#define TK_BRASS_BORE_BORE_H

#include "engine/base/error.h"

enum { TK_MAX_VALVES = 6, TK_MAX_BORE_POINTS = 200000 };

#define TK_MIN_BORE_LENGTH_M 0.05
#define TK_MAX_BORE_LENGTH_M 40.0 /* with every valve down and the slide out */
#define TK_MIN_BORE_RADIUS_M 2e-4
#define TK_MAX_BORE_RADIUS_M 1.0
#define TK_MIN_CELSIUS (-40.0)
#define TK_MAX_CELSIUS 60.0

/* Neighbours are joined by cones. Two at one position make a step. */
struct tk_bore_point {
    double position_m;
    double radius_m;
};

/* Up, the air takes the default tube, which is part of the profile. Down, it takes a bypass that is
 * longer by a cylinder as wide as the middle of the default tube. */
struct tk_valve {
    double position_m; /* where the default tube starts */
    double length_m;   /* of the default tube */
    double added_m;
};

/* Drawing it out puts a cylinder into the profile, as wide as the profile is there. It sounds best
 * with twice its travel of tube around it that is free of valves. */
struct tk_slide {
    double position_m;
    double travel_m; /* the most tube that it adds; 0 if there is no slide */
};

struct tk_bore {
    struct tk_bore_point *points; /* from the lips to the bell, valves up and slide in */
    int point_count;
    struct tk_valve valves[TK_MAX_VALVES]; /* by finger, not by position */
    int valve_count;
    struct tk_slide slide;
    double celsius;
    bool linear; /* its file asks for no steepening, as NESS's do */
};

#define TK_BORE_EMPTY ((struct tk_bore){.celsius = 20})

/* Harrison-Harsley, section 6.2.1. With u from 0 to 1 along a section, its radius goes this share
 * of the way from its first radius to its second: */
enum tk_shape {
    TK_SHAPE_CONE,  /* u; also a cylinder */
    TK_SHAPE_RAMP,  /* (1 - cos(pi u)) / 2; also a mouthpiece's cup */
    TK_SHAPE_BULGE, /* sin(pi u)^2, so there and back */
    TK_SHAPE_FLARE, /* u^power */
};

struct tk_bore_section {
    enum tk_shape shape;
    double length_m;
    double first_radius_m, second_radius_m;
    double power; /* of a flare */
};

/* Each builder refuses what is impossible, naming `place`, and leaves the bore fit to be freed.
 * The profile comes first, then tk_bore_check, then valves and slide. */
bool tk_bore_add_point(struct tk_bore *bore, double position_m, double radius_m,
                       struct tk_place place, struct tk_error *error);
bool tk_bore_add_section(struct tk_bore *bore, struct tk_bore_section section,
                         struct tk_place place, struct tk_error *error);
bool tk_bore_check(const struct tk_bore *bore, struct tk_place place, struct tk_error *error);
bool tk_bore_add_valve(struct tk_bore *bore, struct tk_valve valve, struct tk_place place,
                       struct tk_error *error);
bool tk_bore_set_slide(struct tk_bore *bore, struct tk_slide slide, struct tk_place place,
                       struct tk_error *error);
bool tk_bore_set_temperature(struct tk_bore *bore, double celsius, struct tk_place place,
                             struct tk_error *error);

/* Copies a bore that has a slide as one that has none, with `out_m` of that tube in its profile. */
bool tk_bore_fix_slide(struct tk_bore *fixed, const struct tk_bore *bore, double out_m,
                       struct tk_error *error);

void tk_bore_free(struct tk_bore *bore);

static inline double tk_bore_start(const struct tk_bore *bore)
{
    return bore->points[0].position_m;
}

static inline double tk_bore_end(const struct tk_bore *bore)
{
    return bore->points[bore->point_count - 1].position_m;
}

static inline double tk_bore_length(const struct tk_bore *bore)
{
    return tk_bore_end(bore) - tk_bore_start(bore);
}

/* With every valve down and the slide out. */
double tk_bore_longest(const struct tk_bore *bore);

/* The index of the point that starts the cone in which a position lies. */
int tk_bore_cone_at(const struct tk_bore *bore, double position_m);

/* At a step, the radius after it. */
double tk_bore_radius(const struct tk_bore *bore, double position_m);

#endif
