#include "engine/mixer/click.h"

#include <math.h>

#include "engine/base/memory.h"

/* Chosen to cut through a band, and not fitted to any instrument. */
#define BEAT_HZ 1000.0
#define ACCENT_HZ 1335.0
#define QUALITY 30.0f
#define RING_SECONDS 0.12 /* by when it has fallen 100 dB */

void tk_click_strike(struct tk_click *click, double rate_hz, bool accent)
{
    static const double ratios[] = {1, 2.756}; /* of a uniform free bar */
    static const float amplitudes[] = {0.16f, 0.08f};
    for (int i = 0; i < TK_COUNT(click->modes); i++) {
        double turns = fmin((accent ? ACCENT_HZ : BEAT_HZ) * ratios[i] / rate_hz, 0.4);
        click->modes[i] = (struct tk_resonator){.low = amplitudes[i] * (accent ? 1.4f : 1)};
        tk_resonator_tune(&click->modes[i], (float)turns, QUALITY);
    }
    click->frames_left = (int)(RING_SECONDS * rate_hz);
}

bool tk_click_render(struct tk_click *click, float *out, int frames)
{
    if (click->frames_left == 0)
        return false;
    for (int i = 0; i < frames; i++) {
        out[i] = 0;
        for (int mode = 0; click->frames_left > 0 && mode < TK_COUNT(click->modes); mode++)
            out[i] += tk_resonator_step(&click->modes[mode], 0).band;
        click->frames_left -= click->frames_left > 0;
    }
    return true;
}
