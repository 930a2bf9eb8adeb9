/* A look-ahead limiter that keeps a stereo signal within full scale. One thread at a time. */
#ifndef TK_DSP_LIMITER_H
#define TK_DSP_LIMITER_H

enum { TK_LIMITER_MAX_DELAY = 48 };

/* A limiter with an instant attack, a hold and an exponential release. */
struct tk_instant_limiter {
    int hold_frames;
    float release; /* factor per frame */
    float gain;
    int hold_left; /* frames until it starts back */
};

struct tk_limiter {
    int delay_frames; /* at most an eighth of a millisecond */
    struct tk_instant_limiter instant;
    int position;
    double gain_sum; /* of `gains`; exact, since a double holds all their bits */
    float gains[TK_LIMITER_MAX_DELAY];
    float delayed[TK_LIMITER_MAX_DELAY][2];
};

void tk_limiter_init(struct tk_limiter *limiter, double rate_hz);

/* In place. What needs no limiting is only delayed. */
void tk_limiter_run(struct tk_limiter *limiter, float *left, float *right, int frames);

struct tk_instant_limiter tk_instant_limiter_at(double rate_hz);

/* In place, for outputs that must not be delayed: the gain falls as a peak rises. Unlike clipping,
 * that leaves a lopsided wave such as a trumpet's free of DC. */
void tk_instant_limiter_run(struct tk_instant_limiter *instant, float *left, float *right,
                            int frames);

#endif
