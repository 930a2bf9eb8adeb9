/* The modes of a drumhead that are too many to step, as a feedback delay network at the host's
 * rate: 16 lines joined by a lossless Hadamard matrix.
 *
 * It is a statistical model of the head. A network has as many modes in a hertz as its lines have
 * seconds, so their length is the head's modal density. Their loss is the head's decay. The squares
 * of their samples add up to the joules in those modes, and the output is what that much energy
 * radiates from the rim.
 *
 * Making and freeing are not for the audio thread. The rest is for one thread at a time. */
#ifndef TK_STRUCK_FDN_H
#define TK_STRUCK_FDN_H

#include "engine/dsp/noise.h"
#include "engine/dsp/sections.h"
#include "engine/dsp/units.h"
#include "engine/struck/body.h"
#include "engine/struck/skin.h"
#include "engine/struck/striker.h"

enum {
    TK_FDN_LINES = 16,
    TK_FDN_BLOCK = TK_TICK_FRAMES, /* no line is shorter, so a block's arrivals are known early */
    TK_FDN_LONGEST_PULSE = 96,     /* frames */
    TK_FDN_RAYS = 128,             /* places in the lines that one impact starts waves at */
};

struct tk_fdn_design {
    struct tk_skin skin;
    double area_m2, perimeter_m;
    double lowest_hz; /* where the stepped modes hand over */
    double bright_hz; /* above it the output falls by 12 dB an octave */
    double decay_s;   /* T60 at 2 kHz; NAN for the skin's own */
    double gain[TK_POINTS];
};

/* The gain for a file's `click`. At 0 dB the treble is as loud as stepped modes would be. Some
 * files ask for far more, which would clang; so above 6 dB the key counts for a quarter. */
static inline double tk_fdn_click_gain(double click_db)
{
    return tk_from_decibels(fmin(click_db, 6 + (click_db - 6) / 4));
}

struct tk_fdn_line {
    float *samples; /* a ring of `size`, with room to repeat its start after its end */
    int size, delay, at;
    float keep; /* the share that one pass leaves, */
    float side; /* and the outer taps of the filter that takes more of the treble */
};

struct tk_fdn_ray {
    int16_t line;
    int16_t wait; /* frames from the next block until it arrives */
    float amplitude;
};

struct tk_fdn {
    struct tk_fdn_design design;
    double rate_hz;
    double seconds;                          /* of all the lines, at the head's own pitch */
    double nepers_per_s, curvature;          /* the decay is nepers_per_s + curvature hz^2 */
    double wavenumber, impedance_pa_s_per_m; /* of the waves that matter most, and rho c for them */
    float speed, damped_nepers_per_s;

    float *memory;
    int floats;
    int spread; /* frames between the taps of a line's filter */
    struct tk_fdn_line lines[TK_FDN_LINES];
    float leaving[TK_FDN_LINES][TK_FDN_BLOCK];         /* this block's waves, into each line */
    float direct[TK_FDN_BLOCK + TK_FDN_LONGEST_PULSE]; /* from the place that is struck */
    int blocks_left;                                   /* until it is silent, and is not run */
    float slow_push_n, push_coefficient; /* the part of a push that the stepped modes take */

    /* The last impact's rays go into the lines as they come due, which spreads the work. */
    struct tk_fdn_ray rays[TK_FDN_RAYS];
    float pulse[TK_FDN_LONGEST_PULSE];
    int ray_count, pulse_length;

    float gain[TK_POINTS];
    struct tk_sections filters; /* a high pass for each point, and then a low pass */
};

/* False if there is not enough memory. All zeros may be freed too. */
bool tk_fdn_init(struct tk_fdn *fdn, const struct tk_fdn_design *design, double rate_hz);
void tk_fdn_free(struct tk_fdn *fdn);
void tk_fdn_rest(struct tk_fdn *fdn);

/* Follows the head's damping and its pitch. */
void tk_fdn_damp(struct tk_fdn *fdn, const struct tk_damping *damping);

/* A striker lands at a frame of this block. `place` stands for where: the same number gives the
 * same fine structure. */
void tk_fdn_strike(struct tk_fdn *fdn, int frame, const struct tk_striker *striker,
                   double speed_m_per_s, uint32_t place);

/* A force on the head, at a frame of this block that has not yet been radiated. */
void tk_fdn_push(struct tk_fdn *fdn, int frame, float force_n);

/* Adds energy with a flat spectrum, from `count` tiny impacts at places that chance decides. */
void tk_fdn_scatter(struct tk_fdn *fdn, double joules, int count, struct tk_noise *noise);

/* Adds pascals to `frames` of `out`, from frame `first` of this block. After its last frame the
 * next block begins. */
void tk_fdn_radiate(struct tk_fdn *fdn, float *const out[TK_POINTS], int first, int frames);

#endif
