#include "engine/input/piezo.h"

#include "engine/dsp/one_pole.h"
#include "engine/dsp/units.h"

#define CELL_S 0.00025
#define OFFSET_HZ 10
#define SMOOTHING_HZ 2500
#define HUM_SETTLES_S 0.08
#define HELD_DB_PER_S 300

#define NOISE_WINDOW_S 0.025 /* longer than a period of the mains */
#define NOISE_RISE_DB_PER_S 3
#define UNKNOWN_NOISE 0.03f
#define LEAST_NOISE 1e-5f
#define MOST_RISEN_NOISE 0.005f /* or a long roll would be taken for noise */

struct tk_piezo_design tk_piezo_design_at(double rate_hz)
{
    static const double hum_hz[TK_HUM_PARTIALS] = {50, 100, 150, 200, 250, 350,
                                                   60, 120, 180, 240, 300, 420};
    int cell_frames = (int)lround(CELL_S * rate_hz);
    double cell_s = cell_frames / rate_hz;
    struct tk_piezo_design design = {
        .cell_frames = cell_frames,
        .cell_s = (float)cell_s,
        .noise_cells = (int)lround(NOISE_WINDOW_S / cell_s),
        .offset_coefficient = tk_one_pole_coefficient(OFFSET_HZ, rate_hz),
        .smoothing_coefficient = tk_one_pole_coefficient(SMOOTHING_HZ, rate_hz),
        .hum_step = (float)(2 / (HUM_SETTLES_S * rate_hz)),
        .noise_rise = (float)tk_from_decibels(NOISE_RISE_DB_PER_S * NOISE_WINDOW_S),
        .held_keep = (float)tk_from_decibels(-HELD_DB_PER_S * cell_s)};
    for (int i = 0; i < TK_HUM_PARTIALS; i++) {
        design.hum_cosines[i] = (float)cos(2 * M_PI * hum_hz[i] / rate_hz);
        design.hum_sines[i] = (float)sin(2 * M_PI * hum_hz[i] / rate_hz);
    }
    return design;
}

static float within(float value, float most)
{
    return value > most ? most : value < -most ? -most : value;
}

/* The adaptive notch of Widrow and others, "Adaptive noise cancelling" (1975), with a turning
 * phasor for each partial. Its error is clipped to the noise, and counts for less while the pad
 * rings, so strokes cannot set it ringing. */
static float cancel_hum(struct tk_piezo *piezo, const struct tk_piezo_design *design, float sample)
{
    for (int i = 0; i < TK_HUM_PARTIALS; i++)
        sample -= piezo->hum_real[i];
    float change = design->hum_step * within(sample, 2 * piezo->noise);
    if (piezo->held > 6 * piezo->noise)
        change *= 6 * piezo->noise / piezo->held;
    for (int i = 0; i < TK_HUM_PARTIALS; i++) {
        float real = piezo->hum_real[i] + change, imaginary = piezo->hum_imaginary[i];
        piezo->hum_real[i] = real * design->hum_cosines[i] - imaginary * design->hum_sines[i];
        piezo->hum_imaginary[i] = real * design->hum_sines[i] + imaginary * design->hum_cosines[i];
    }
    return sample;
}

void tk_piezo_step(struct tk_piezo *piezo, const struct tk_piezo_design *design, float sample)
{
    sample = isfinite(sample) ? within(sample, 2) : piezo->offset;
    if (!piezo->present)
        *piezo = (struct tk_piezo){.present = true, .offset = sample, .noise = UNKNOWN_NOISE};
    sample -= tk_one_pole(&piezo->offset, design->offset_coefficient, sample);
    piezo->wide = cancel_hum(piezo, design, sample);
    float size = fabsf(tk_one_pole(&piezo->smooth, design->smoothing_coefficient, piezo->wide));
    piezo->cell_peak = size > piezo->cell_peak ? size : piezo->cell_peak;
    piezo->cell_sum += piezo->smooth;
}

/* The noise is the quietest window of late: it falls at once, and rises slowly. */
static void follow_noise(struct tk_piezo *piezo, const struct tk_piezo_design *design)
{
    piezo->window_peak = fmaxf(piezo->window_peak, piezo->peak);
    if (++piezo->window_cells < design->noise_cells)
        return;
    float most = !piezo->noise_known               ? INFINITY
                 : piezo->noise < MOST_RISEN_NOISE ? piezo->noise * design->noise_rise
                                                   : piezo->noise;
    piezo->noise = fmaxf(fminf(piezo->window_peak, most), LEAST_NOISE);
    piezo->noise_known = true;
    piezo->window_peak = 0;
    piezo->window_cells = 0;
}

void tk_piezo_end_cell(struct tk_piezo *piezo, const struct tk_piezo_design *design)
{
    piezo->peak = piezo->cell_peak;
    piezo->mean = piezo->cell_sum / (float)design->cell_frames;
    piezo->held = fmaxf(piezo->peak, piezo->held * design->held_keep);
    piezo->cell_peak = piezo->cell_sum = 0;
    follow_noise(piezo, design);
}
