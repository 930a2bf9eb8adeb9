#include "engine/brass/player/raw.h"

#include <math.h>
#include <string.h>

/* NESS's example trumpet, at table 6.1's pressures, then plays about as loudly as a note does. */
static const float gain = 5;
static const float smoothing_s = 0.005f;  /* of a value that is given no time */
static const float noise_rate_hz = 44100; /* at which the noise is the uniform one of (6.2) */

static struct tk_ramp *ramp_of(struct tk_raw *raw, int param)
{
    return &raw->ramps[param - TK_P_RAW_PRESSURE];
}

void tk_raw_init(struct tk_raw *raw, double rate_hz, uint32_t seed)
{
    *raw = (struct tk_raw){.rate_hz = (float)rate_hz, .noise = tk_noise_seeded(seed)};
    for (int i = 0; i < TK_RAW_COUNT; i++)
        raw->ramps[i] = tk_ramp_at(tk_params[TK_P_RAW_PRESSURE + i].initial);
}

bool tk_raw_set(struct tk_raw *raw, const struct tk_action *action)
{
    if (action->param < TK_P_RAW_PRESSURE || action->param > TK_P_RAW_VALVE_RATE_6)
        return false;
    float steps = (action->seconds < 0 ? smoothing_s : action->seconds) * raw->rate_hz;
    if (action->param != TK_P_RAW_PRESSURE)
        steps /= TK_TUBE_TICK;
    tk_ramp_aim(ramp_of(raw, (int)action->param), action->value, (int)fminf(steps + 0.5f, 2e9f));
    return true;
}

bool tk_raw_blowing(const struct tk_raw *raw)
{
    return raw->ramps[0].value > 0 || raw->ramps[0].target > 0;
}

bool tk_raw_moving(const struct tk_raw *raw)
{
    for (int i = 0; i < TK_RAW_COUNT; i++)
        if (raw->ramps[i].steps_left > 0)
            return true;
    return false;
}

void tk_raw_rest(struct tk_raw *raw)
{
    for (int i = 0; i < TK_RAW_COUNT; i++)
        raw->ramps[i] = tk_ramp_at(raw->ramps[i].target);
    *ramp_of(raw, TK_P_RAW_PRESSURE) = tk_ramp_at(0);
}

static float next(struct tk_raw *raw, int param)
{
    return tk_ramp_step(ramp_of(raw, param));
}

/* The phase is the integral of the rate, so a change of rate makes no jump. */
static float sine_lfo(float *turns, float depth, float turns_per_step)
{
    if (depth == 0 && turns_per_step == 0)
        return 0;
    *turns += turns_per_step;
    *turns -= (float)(int)*turns;
    return depth == 0 ? 0 : depth * sinf(2 * (float)M_PI * *turns);
}

static void write_mouth_pressure(struct tk_raw *raw, float *mouth_pa)
{
    float depth = next(raw, TK_P_RAW_TREMOLO_DEPTH);
    float turns_per_step = next(raw, TK_P_RAW_TREMOLO_RATE) / raw->rate_hz;
    float noise = next(raw, TK_P_RAW_NOISE) * sqrtf(raw->rate_hz / noise_rate_hz);
    for (int n = 0; n < TK_TUBE_TICK; n++)
        mouth_pa[n] = next(raw, TK_P_RAW_PRESSURE) *
                      (1 + sine_lfo(&raw->tremolo_turns, depth, turns_per_step)) *
                      (1 + noise * tk_noise_next(&raw->noise));
}

void tk_raw_tick(struct tk_raw *raw, struct tk_horn_controls *controls)
{
    const float tick_s = TK_TUBE_TICK / raw->rate_hz;
    float vibrato = sine_lfo(&raw->vibrato_turns, next(raw, TK_P_RAW_VIBRATO_DEPTH),
                             next(raw, TK_P_RAW_VIBRATO_RATE) * tick_s);
    controls->tube.lips = (struct tk_lips){
        .hz = next(raw, TK_P_RAW_LIP_FREQUENCY) * (1 + vibrato),
        .damping_per_s = next(raw, TK_P_RAW_LIP_DAMPING),
        .mass_kg = next(raw, TK_P_RAW_LIP_MASS),
        .area_m2 = next(raw, TK_P_RAW_LIP_AREA),
        .opening_m = next(raw, TK_P_RAW_LIP_OPENING),
        .width_m = next(raw, TK_P_RAW_LIP_WIDTH),
    };
    write_mouth_pressure(raw, controls->tube.mouth_pa);
    /* Equation (6.3) adds to the default tube's opening, which takes from the valve's depth. */
    for (int i = 0; i < TK_MAX_VALVES; i++)
        controls->tube.fingering.valves[i] -=
            sine_lfo(&raw->valve_turns[i], next(raw, TK_P_RAW_VALVE_DEPTH_1 + i),
                     next(raw, TK_P_RAW_VALVE_RATE_1 + i) * tick_s);
    memset(controls->tube.turbulence, 0, sizeof controls->tube.turbulence);
    controls->gain = gain;
}
