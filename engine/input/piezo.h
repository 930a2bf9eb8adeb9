/* One input's signal, freed of offset and mains hum, with a measure of its noise. It is summed up
 * in cells of a quarter of a millisecond, so that what follows is the same at every rate. The audio
 * thread. */
#ifndef TK_INPUT_PIEZO_H
#define TK_INPUT_PIEZO_H

#include <stdbool.h>

enum { TK_HUM_PARTIALS = 12 };

/* The same for all inputs. */
struct tk_piezo_design {
    int cell_frames, noise_cells;
    float cell_s;
    float offset_coefficient, smoothing_coefficient, hum_step;
    float hum_cosines[TK_HUM_PARTIALS], hum_sines[TK_HUM_PARTIALS];
    float noise_rise, held_keep;
};

/* All zeros is an input that is missing. */
struct tk_piezo {
    bool present;
    float wide, smooth; /* this frame's sample, and the same without its top octaves */
    float noise;        /* the peak of `smooth` while nobody plays */
    float peak, mean;   /* of `smooth` in the last whole cell */
    float held;         /* `peak`, falling as a pad's ring does */

    float offset, hum_real[TK_HUM_PARTIALS], hum_imaginary[TK_HUM_PARTIALS];
    float cell_peak, cell_sum, window_peak;
    int window_cells;
    bool noise_known;
};

struct tk_piezo_design tk_piezo_design_at(double rate_hz);

/* Any sample will do, even NaN. */
void tk_piezo_step(struct tk_piezo *piezo, const struct tk_piezo_design *design, float sample);

/* After every `cell_frames` frames. */
void tk_piezo_end_cell(struct tk_piezo *piezo, const struct tk_piezo_design *design);

/* `held`, or more if the cell that is under way has it. */
static inline float tk_piezo_recent_peak(const struct tk_piezo *piezo)
{
    return piezo->cell_peak > piezo->held ? piezo->cell_peak : piezo->held;
}

/* The level that its own noise never reaches. */
static inline float tk_piezo_clear_level(const struct tk_piezo *piezo)
{
    return 3 * piezo->noise;
}

#endif
