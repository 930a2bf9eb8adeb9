/* First-order low-pass filters. The input less the output is the matching high-pass. A state of
 * 0 is rest. Any thread, one at a time. */
#ifndef TK_DSP_ONE_POLE_H
#define TK_DSP_ONE_POLE_H

#include <math.h>

/* The impulse-invariant form, y += g (x - y) with g = 1 - exp(-2 pi corner / rate). It suits
 * smoothing, and corners well under half the rate. */
static inline float tk_one_pole_coefficient(double corner_hz, double rate_hz)
{
    return (float)-expm1(-2 * M_PI * corner_hz / rate_hz);
}

static inline float tk_one_pole(float *state, float coefficient, float in)
{
    return *state += coefficient * (in - *state);
}

/* For the trapezoidal rule: what puts a corner exactly at `corner_hz`, up to 0.45 of the rate. */
static inline float tk_half_turn(double corner_hz, double rate_hz)
{
    return (float)tan(M_PI * fmin(corner_hz / rate_hz, 0.45));
}

/* The bilinear form, whose corner is exact up to 0.45 of the rate and whose high-pass has a gain
 * of exactly 1 at half the rate. */
static inline float tk_bilinear_pole_coefficient(double corner_hz, double rate_hz)
{
    double warped = tk_half_turn(corner_hz, rate_hz);
    return (float)(warped / (1 + warped));
}

static inline float tk_bilinear_pole(float *state, float coefficient, float in)
{
    float change = coefficient * (in - *state), out = *state + change;
    *state = out + change;
    return out;
}

#endif
