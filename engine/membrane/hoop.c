#include "engine/membrane/hoop.h"

#include <math.h>
#include <string.h>

#define HOOP_OVER_SHELL 1.37
#define STICK_HZ 470 /* of a hickory stick 40 cm long */

enum { RING_MODES = 6 };

/* A thin ring with n waves around it bends at n (n^2 - 1) / sqrt(n^2 + 1), from n = 2. */
static double ring_mode(int index)
{
    double n = index + 2;
    return n * (n * n - 1) / sqrt(n * n + 1) * sqrt(5) / 6;
}

static double mode_hz(const struct tk_hoop *hoop, int index)
{
    static const double free_bar[] = {1, 2.7565, 5.4039, 8.9330};
    if (index >= 2 * RING_MODES)
        return STICK_HZ * free_bar[index - 2 * RING_MODES];
    return hoop->pitch_hz * ring_mode(index / 2) * (index % 2 ? HOOP_OVER_SHELL : 1);
}

/* Narrow bodies radiate poorly below about 1 kHz. A hand holds the stick and shortens its modes. */
void tk_hoop_init(struct tk_hoop_modes *modes, const struct tk_hoop *hoop, double rate_hz)
{
    *modes = (struct tk_hoop_modes){.ringing_frames = (int)(3 * hoop->decay_s * rate_hz)};
    for (int i = 0; i < TK_HOOP_MODES; i++) {
        double khz = mode_hz(hoop, i) / 1000, turn = 2 * M_PI * 1000 * khz / rate_hz;
        double decay_s = i < 2 * RING_MODES ? hoop->decay_s : fmin(hoop->decay_s, 0.12);
        double keep = exp(-TK_60_DB_NEPERS / decay_s * (0.7 + 0.3 * khz) / rate_hz);
        if (turn > 0.9 * M_PI)
            continue;
        modes->turn_real[i] = (float)(keep * cos(turn));
        modes->turn_imaginary[i] = (float)(keep * sin(turn));
        modes->drive[i] = (float)((i % 3 ? 200 : -200) * khz * khz / (0.5 + khz * khz) / rate_hz);
    }
}

void tk_hoop_rest(struct tk_hoop_modes *modes)
{
    memset(modes->real, 0, sizeof modes->real);
    memset(modes->imaginary, 0, sizeof modes->imaginary);
    modes->frames_left = 0;
}

float tk_hoop_step(struct tk_hoop_modes *modes, float force_n, float keep)
{
    for (int i = 0; i < TK_HOOP_MODES; i++) {
        float real = keep * modes->real[i] + force_n * modes->drive[i];
        float imaginary = keep * modes->imaginary[i];
        modes->real[i] = real * modes->turn_real[i] - imaginary * modes->turn_imaginary[i];
        modes->imaginary[i] = real * modes->turn_imaginary[i] + imaginary * modes->turn_real[i];
    }
    float sums[4];
    for (int i = 0; i < 4; i++)
        sums[i] = (modes->imaginary[i] + modes->imaginary[i + 4]) +
                  (modes->imaginary[i + 8] + modes->imaginary[i + 12]);
    if (force_n != 0)
        modes->frames_left = modes->ringing_frames;
    else if (--modes->frames_left <= 0)
        tk_hoop_rest(modes);
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}
