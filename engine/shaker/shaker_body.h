/* A shaker as it moves: the hand, the particles or the scraping stick, and the shells that they
 * strike. The threads are those of engine/struck/body.h. */
#ifndef TK_SHAKER_SHAKER_BODY_H
#define TK_SHAKER_SHAKER_BODY_H

#include "engine/dsp/noise.h"
#include "engine/shaker/shaker.h"

/* It moves along one line, on which it lies between 0 and `travel_m`, relative to its shell. */
struct tk_particle {
    float position_m, speed_m_per_s;
    float travel_m;
    float along;      /* the share of the hand's motion that lies along that line */
    float drag_per_s; /* by rubbing on the wall and the others */
};

struct tk_shaker_body {
    const struct tk_shaker_plan *plan;
    struct tk_mode_bank modes;
    struct tk_noise noise;
    int steps; /* since the particles last moved */
    long collisions;

    /* The instrument, on the hand's spring. */
    float position_m, speed_m_per_s;
    float kick_m_per_s2, kick_left_s; /* of the stroke that sets it swinging */
    float shake, shake_phase;         /* of a hand that keeps it swinging */
    float acceleration_m_per_s2;      /* as a controller gives it */

    struct tk_particle particles[TK_MOST_PARTICLES];
    bool moving; /* any of them, or the instrument */

    float scrape_m_per_s;      /* at which the stick meets a ridge */
    float scraped, scrape_end; /* in ridges */
};

/* Its bodies are struct tk_shaker_body, and its plans struct tk_shaker_plan. */
extern const struct tk_body_type tk_shaker_body_type;

#endif
