/* The waves on a head that are too short for its grid, which make the click of a stroke and the
 * hiss of the wires. They cross the head like rays and scatter at the rim, so they are a network of
 * waveguides as long as those paths, joined at one lossless junction, at the host's rate.
 *
 * Making and freeing are not for the audio thread. The rest is for one thread at a time. */
#ifndef TK_STRUCK_FDN_H
#define TK_STRUCK_FDN_H

#include "engine/struck/contact.h"

enum {
    TK_FDN_LINES = 16,
    TK_FDN_BLOCK = 32, /* frames; no path is shorter, so a tick's arrivals are known early */
};

struct tk_fdn_design {
    double size_m, speed_m_per_s, density_kg_m2, pitch_hz; /* of the head */
    double click_db;
    double decay_s; /* to fall 60 dB at 2 kHz */
};

struct tk_fdn_line {
    float *samples; /* a ring of `size`, whose start is repeated after its end */
    int size, delay, at;
    float side, middle; /* the taps of its loss */
};

struct tk_fdn {
    float *memory;
    int floats;
    double rate_hz, loss_per_s;
    int spread; /* frames between taps */
    struct tk_fdn_line paths[TK_FDN_LINES];

    /* This tick's waves on their way into each path. Add forces in newtons to it. */
    float leaving[TK_FDN_LINES][TK_FDN_BLOCK];
    float heard[TK_FDN_BLOCK];

    float low_cut, high_cut, tip_cut; /* coefficients of the one-pole filters that radiate it */
    float states[4];

    struct tk_contacts tip; /* against the skin under it */
    double density_kg_m2;
    float click_gain;
};

/* False if there is not enough memory. */
bool tk_fdn_init(struct tk_fdn *fdn, const struct tk_fdn_design *design, double rate_hz);
void tk_fdn_free(struct tk_fdn *fdn);
void tk_fdn_rest(struct tk_fdn *fdn);

/* Damps by this many nepers a second more than it was made to. */
void tk_fdn_damp(struct tk_fdn *fdn, float loss_per_s);

/* Ends a tick and begins the next. */
void tk_fdn_tick(struct tk_fdn *fdn);

/* The click of a stroke at a speed. The tip itself arrives `times` as fast. */
void tk_fdn_click(struct tk_fdn *fdn, const struct tk_striker *striker, double speed_m_per_s,
                  double times);

/* A force at a frame of this tick, which is heard at once and sets out along every path. */
void tk_fdn_strike(struct tk_fdn *fdn, int frame, float force_n);

/* Adds `frames` of this tick, from frame `first`, to `out`. */
void tk_fdn_radiate(struct tk_fdn *fdn, int first, int frames, float *out);

#endif
