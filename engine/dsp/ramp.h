/* A value that moves to its target in a straight line. Any thread, one at a time. */
#ifndef TK_DSP_RAMP_H
#define TK_DSP_RAMP_H

struct tk_ramp {
    float value;
    float target;
    float slope; /* per step */
    int steps_left;
};

static inline struct tk_ramp tk_ramp_at(float value)
{
    return (struct tk_ramp){.value = value, .target = value};
}

/* With no steps it jumps. */
static inline void tk_ramp_aim(struct tk_ramp *ramp, float target, int steps)
{
    if (steps > 0 && target != ramp->value)
        *ramp = (struct tk_ramp){.value = ramp->value,
                                 .target = target,
                                 .slope = (target - ramp->value) / (float)steps,
                                 .steps_left = steps};
    else
        *ramp = tk_ramp_at(target);
}

/* Measured back from the target, so that long ramps gather no rounding error. */
static inline float tk_ramp_step(struct tk_ramp *ramp)
{
    if (ramp->steps_left > 0)
        ramp->value = ramp->target - ramp->slope * (float)--ramp->steps_left;
    return ramp->value;
}

#endif
