#include "engine/struck/fdn.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/dsp/one_pole.h"
#include "engine/dsp/units.h"

#define RADIATION_HZ 3500 /* above it a head radiates less and less */
#define TIP_HZ 7000       /* waves above it are shorter than what strikes them */
#define HALF_LIFE_HZ 6000 /* waves here die twice as fast as the longest */

enum { REPEATED = 2 * TK_FDN_BLOCK };

/* In crossings of the head: from short chords near the rim to there and back, in no simple ratio.
 */
static const float path_lengths[TK_FDN_LINES] = {0.131f, 1.937f, 0.467f, 1.279f, 0.733f, 1.601f,
                                                 0.223f, 1.051f, 1.777f, 0.353f, 1.429f, 0.607f,
                                                 1.163f, 0.877f, 2.113f, 0.971f};

bool tk_fdn_init(struct tk_fdn *fdn, const struct tk_fdn_design *design, double rate_hz)
{
    double crossing_s = fmin(fmax(design->size_m / design->speed_m_per_s, 0.005), 0.008);
    double grid_ends_hz = 70 * sqrt(design->pitch_hz);
    *fdn = (struct tk_fdn){.rate_hz = rate_hz,
                           .loss_per_s = 0.9 * TK_60_DB_NEPERS / design->decay_s,
                           .spread = (int)fmax(1, round(rate_hz / 40000)),
                           .low_cut = tk_bilinear_pole_coefficient(grid_ends_hz, rate_hz),
                           .high_cut = tk_bilinear_pole_coefficient(RADIATION_HZ, rate_hz),
                           .tip_cut = tk_bilinear_pole_coefficient(TIP_HZ, rate_hz),
                           .density_kg_m2 = design->density_kg_m2,
                           .click_gain = (float)tk_from_decibels(design->click_db)};
    for (int i = 0; i < TK_FDN_LINES; i++) {
        struct tk_fdn_line *path = &fdn->paths[i];
        path->delay =
            (int)fmax(path_lengths[i] * crossing_s * rate_hz, TK_FDN_BLOCK + fdn->spread + i);
        path->size = ((path->delay + fdn->spread) / TK_FDN_BLOCK + 1) * TK_FDN_BLOCK;
        fdn->floats += path->size + REPEATED;
    }
    float *memory = fdn->memory = tk_allocate(fdn->floats, sizeof(float));
    if (!memory)
        return false;
    for (int i = 0; i < TK_FDN_LINES; i++) {
        fdn->paths[i].samples = memory;
        memory += fdn->paths[i].size + REPEATED;
    }
    tk_fdn_damp(fdn, 0);
    return true;
}

void tk_fdn_free(struct tk_fdn *fdn)
{
    free(fdn->memory);
}

void tk_fdn_rest(struct tk_fdn *fdn)
{
    memset(fdn->memory, 0, fdn->floats * sizeof(float));
    memset(fdn->leaving, 0, sizeof fdn->leaving);
    memset(fdn->heard, 0, sizeof fdn->heard);
    memset(fdn->states, 0, sizeof fdn->states);
    fdn->tip.active = 0;
}

/* Taps of side, 1 - 2 side, side take side w^2 nepers at w radians a tap. The quarter makes the
 * junction of 16 paths lossless. */
void tk_fdn_damp(struct tk_fdn *fdn, float loss_per_s)
{
    double w = 2 * M_PI * HALF_LIFE_HZ * fdn->spread / fdn->rate_hz;
    for (int i = 0; i < TK_FDN_LINES; i++) {
        struct tk_fdn_line *path = &fdn->paths[i];
        double seconds = path->delay / fdn->rate_hz;
        float gain = expf((float)(-(fdn->loss_per_s + loss_per_s) * seconds)) / 4;
        float side = (float)fmin(fdn->loss_per_s * seconds / (w * w), 0.25);
        path->side = gain * side;
        path->middle = gain * (1 - 2 * side);
    }
}

/* The loops below have fixed lengths and unaliased rows, so that compilers make vectors of them. */

static void send(struct tk_fdn_line *path, const float *leaving)
{
    memcpy(path->samples + path->at, leaving, sizeof(float) * TK_FDN_BLOCK);
    if (path->at < REPEATED)
        memcpy(path->samples + path->size + path->at, leaving, sizeof(float) * TK_FDN_BLOCK);
    path->at = path->at + TK_FDN_BLOCK < path->size ? path->at + TK_FDN_BLOCK : 0;
}

static void receive(const struct tk_fdn_line *path, int spread, float *restrict arriving)
{
    int oldest = path->at - path->delay - spread;
    const float *early = path->samples + (oldest < 0 ? oldest + path->size : oldest);
    const float *middle = early + spread, *late = middle + spread;
    for (int n = 0; n < TK_FDN_BLOCK; n++)
        arriving[n] = path->middle * middle[n] + path->side * (early[n] + late[n]);
}

static inline void scatter_four(float *restrict a, float *restrict b, float *restrict c,
                                float *restrict d)
{
    for (int n = 0; n < TK_FDN_BLOCK; n++) {
        float sum = a[n] + b[n], difference = a[n] - b[n];
        float other_sum = c[n] + d[n], other_difference = c[n] - d[n];
        a[n] = difference + other_sum;
        b[n] = sum + other_difference;
        c[n] = sum - other_difference;
        d[n] = other_sum - difference;
    }
}

void tk_fdn_tick(struct tk_fdn *fdn)
{
    float(*waves)[TK_FDN_BLOCK] = fdn->leaving;
    for (int i = 0; i < TK_FDN_LINES; i++) {
        send(&fdn->paths[i], waves[i]);
        receive(&fdn->paths[i], fdn->spread, waves[i]);
    }
    for (int i = 0; i < 4; i++)
        scatter_four(waves[4 * i], waves[4 * i + 1], waves[4 * i + 2], waves[4 * i + 3]);
    for (int i = 0; i < 4; i++)
        scatter_four(waves[i], waves[i + 4], waves[i + 8], waves[i + 12]);
    memcpy(fdn->heard, waves[5], sizeof fdn->heard);
}

/* Before the head as a whole can answer, the tip meets just the skin around it, and more of that
 * the harder it comes. */
void tk_fdn_click(struct tk_fdn *fdn, const struct tk_striker *striker, double speed_m_per_s,
                  double times)
{
    struct tk_striker light = *striker;
    light.mass_kg = fdn->density_kg_m2 * M_PI * pow(light.radius_m + 0.007, 2) *
                    sqrt(speed_m_per_s / light.speed_m_per_s);
    tk_contacts_launch(&fdn->tip, &light, speed_m_per_s * times);
}

void tk_fdn_strike(struct tk_fdn *fdn, int frame, float force_n)
{
    fdn->heard[frame] += force_n / 2;
    for (int i = 0; i < TK_FDN_LINES; i++)
        fdn->leaving[i][frame] += i % 3 ? force_n : -force_n;
}

void tk_fdn_radiate(struct tk_fdn *fdn, int first, int frames, float *restrict out)
{
    for (int n = 0; n < frames && fdn->tip.active; n++) {
        tk_contacts_step(&fdn->tip, 1 / fdn->rate_hz, 0);
        TK_EACH_CONTACT (&fdn->tip, i)
            tk_fdn_strike(fdn, first + n, fdn->click_gain * (float)fdn->tip.each[i].force_n);
    }
    float a = fdn->states[0], b = fdn->states[1];
    float c = fdn->states[2], d = fdn->states[3];
    for (int n = 0; n < frames; n++) {
        float wave = fdn->heard[first + n];
        wave -= tk_bilinear_pole(&a, fdn->low_cut, wave);
        wave -= tk_bilinear_pole(&b, fdn->low_cut, wave);
        out[n] += tk_bilinear_pole(&d, fdn->tip_cut, tk_bilinear_pole(&c, fdn->high_cut, wave));
    }
    memcpy(fdn->states, (float[]){a, b, c, d}, sizeof fdn->states);
}
