#include "engine/struck/fdn.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/dsp/units.h"

#define RADIATION_HZ 3500 /* above it a head radiates less and less */
#define TIP_HZ 7000       /* waves above it are shorter than what strikes them */
#define HALF_LIFE_HZ 6000 /* waves here die twice as fast as the longest */

enum { REPEATED = 2 * TK_RIPPLE_TICK };

/* In crossings of the head: from short chords near the rim to there and back, in no simple ratio.
 */
static const float path_lengths[TK_RIPPLE_PATHS] = {0.131f, 1.937f, 0.467f, 1.279f, 0.733f, 1.601f,
                                                    0.223f, 1.051f, 1.777f, 0.353f, 1.429f, 0.607f,
                                                    1.163f, 0.877f, 2.113f, 0.971f};

static float one_pole(double hz, double rate_hz)
{
    double warped = tan(M_PI * fmin(hz / rate_hz, 0.45));
    return (float)(warped / (1 + warped));
}

bool tk_ripples_init(struct tk_ripples *ripples, const struct tk_ripple_design *design,
                     double rate_hz)
{
    double crossing_s = fmin(fmax(design->size_m / design->speed_m_per_s, 0.005), 0.008);
    double grid_ends_hz = 70 * sqrt(design->pitch_hz);
    *ripples = (struct tk_ripples){.rate_hz = rate_hz,
                                   .loss_per_s = 0.9 * TK_60_DB_NEPERS / design->decay_s,
                                   .spread = (int)fmax(1, round(rate_hz / 40000)),
                                   .low_cut = one_pole(grid_ends_hz, rate_hz),
                                   .high_cut = one_pole(RADIATION_HZ, rate_hz),
                                   .tip_cut = one_pole(TIP_HZ, rate_hz),
                                   .density_kg_m2 = design->density_kg_m2,
                                   .click_gain = (float)tk_from_decibels(design->click_db)};
    for (int i = 0; i < TK_RIPPLE_PATHS; i++) {
        struct tk_ripple_path *path = &ripples->paths[i];
        path->delay =
            (int)fmax(path_lengths[i] * crossing_s * rate_hz, TK_RIPPLE_TICK + ripples->spread + i);
        path->size = ((path->delay + ripples->spread) / TK_RIPPLE_TICK + 1) * TK_RIPPLE_TICK;
        ripples->floats += path->size + REPEATED;
    }
    float *memory = ripples->memory = tk_allocate(ripples->floats, sizeof(float));
    if (!memory)
        return false;
    for (int i = 0; i < TK_RIPPLE_PATHS; i++) {
        ripples->paths[i].samples = memory;
        memory += ripples->paths[i].size + REPEATED;
    }
    tk_ripples_damp(ripples, 0);
    return true;
}

void tk_ripples_free(struct tk_ripples *ripples)
{
    free(ripples->memory);
}

void tk_ripples_rest(struct tk_ripples *ripples)
{
    memset(ripples->memory, 0, ripples->floats * sizeof(float));
    memset(ripples->leaving, 0, sizeof ripples->leaving);
    memset(ripples->heard, 0, sizeof ripples->heard);
    memset(ripples->states, 0, sizeof ripples->states);
    ripples->tip.active = false;
}

/* Taps of side, 1 - 2 side, side take side w^2 nepers at w radians a tap. The quarter makes the
 * junction of 16 paths lossless. */
void tk_ripples_damp(struct tk_ripples *ripples, float loss_per_s)
{
    double w = 2 * M_PI * HALF_LIFE_HZ * ripples->spread / ripples->rate_hz;
    for (int i = 0; i < TK_RIPPLE_PATHS; i++) {
        struct tk_ripple_path *path = &ripples->paths[i];
        double seconds = path->delay / ripples->rate_hz;
        float gain = expf((float)(-(ripples->loss_per_s + loss_per_s) * seconds)) / 4;
        float side = (float)fmin(ripples->loss_per_s * seconds / (w * w), 0.25);
        path->side = gain * side;
        path->middle = gain * (1 - 2 * side);
    }
}

/* The loops below have fixed lengths and unaliased rows, so that compilers make vectors of them. */

static void send(struct tk_ripple_path *path, const float *leaving)
{
    memcpy(path->samples + path->at, leaving, sizeof(float) * TK_RIPPLE_TICK);
    if (path->at < REPEATED)
        memcpy(path->samples + path->size + path->at, leaving, sizeof(float) * TK_RIPPLE_TICK);
    path->at = path->at + TK_RIPPLE_TICK < path->size ? path->at + TK_RIPPLE_TICK : 0;
}

static void receive(const struct tk_ripple_path *path, int spread, float *restrict arriving)
{
    int oldest = path->at - path->delay - spread;
    const float *early = path->samples + (oldest < 0 ? oldest + path->size : oldest);
    const float *middle = early + spread, *late = middle + spread;
    for (int n = 0; n < TK_RIPPLE_TICK; n++)
        arriving[n] = path->middle * middle[n] + path->side * (early[n] + late[n]);
}

static inline void scatter_four(float *restrict a, float *restrict b, float *restrict c,
                                float *restrict d)
{
    for (int n = 0; n < TK_RIPPLE_TICK; n++) {
        float sum = a[n] + b[n], difference = a[n] - b[n];
        float other_sum = c[n] + d[n], other_difference = c[n] - d[n];
        a[n] = difference + other_sum;
        b[n] = sum + other_difference;
        c[n] = sum - other_difference;
        d[n] = other_sum - difference;
    }
}

void tk_ripples_tick(struct tk_ripples *ripples)
{
    float(*waves)[TK_RIPPLE_TICK] = ripples->leaving;
    for (int i = 0; i < TK_RIPPLE_PATHS; i++) {
        send(&ripples->paths[i], waves[i]);
        receive(&ripples->paths[i], ripples->spread, waves[i]);
    }
    for (int i = 0; i < 4; i++)
        scatter_four(waves[4 * i], waves[4 * i + 1], waves[4 * i + 2], waves[4 * i + 3]);
    for (int i = 0; i < 4; i++)
        scatter_four(waves[i], waves[i + 4], waves[i + 8], waves[i + 12]);
    memcpy(ripples->heard, waves[5], sizeof ripples->heard);
}

/* Before the head as a whole can answer, the tip meets just the skin around it, and more of that
 * the harder it comes. */
void tk_ripples_click(struct tk_ripples *ripples, const struct tk_striker *striker,
                      double speed_m_per_s, double times)
{
    struct tk_striker light = *striker;
    light.mass_kg = ripples->density_kg_m2 * M_PI * pow(light.radius_m + 0.007, 2) *
                    sqrt(speed_m_per_s / light.speed_m_per_s);
    tk_contact_launch(&ripples->tip, &light, speed_m_per_s * times);
}

void tk_ripples_strike(struct tk_ripples *ripples, int frame, float force_n)
{
    ripples->heard[frame] += force_n / 2;
    for (int i = 0; i < TK_RIPPLE_PATHS; i++)
        ripples->leaving[i][frame] += i % 3 ? force_n : -force_n;
}

static inline float low_pass(float *state, float coefficient, float in)
{
    float change = coefficient * (in - *state), out = *state + change;
    *state = out + change;
    return out;
}

void tk_ripples_radiate(struct tk_ripples *ripples, int first, int frames, float *restrict out)
{
    for (int n = 0; n < frames && ripples->tip.active; n++) {
        double force_n =
            tk_contact_step(&ripples->tip, (struct tk_contact_point){0}, 1 / ripples->rate_hz);
        tk_ripples_strike(ripples, first + n, ripples->click_gain * (float)force_n);
    }
    float a = ripples->states[0], b = ripples->states[1];
    float c = ripples->states[2], d = ripples->states[3];
    for (int n = 0; n < frames; n++) {
        float wave = ripples->heard[first + n];
        wave -= low_pass(&a, ripples->low_cut, wave);
        wave -= low_pass(&b, ripples->low_cut, wave);
        out[n] += low_pass(&d, ripples->tip_cut, low_pass(&c, ripples->high_cut, wave));
    }
    memcpy(ripples->states, (float[]){a, b, c, d}, sizeof ripples->states);
}
