#include "engine/struck/calibration.h"

#include "engine/dsp/units.h"

#define ROLL_LEEWAY 3 /* times the peak that one stroke may reach */
#define LONGEST_S 0.25
#define ROLL_S 0.008 /* between strokes */

enum { BLOCK = 64, ROLL_STROKES = 10 };

struct take {
    const struct tk_calibration *calibration;
    void *voice;
    float peak;
    double longest_s; /* that a stick has stayed on */
};

/* Plays an action until the stick has left and been heard, or for `most_s`. */
static void play(struct take *take, int index, double most_s)
{
    const struct tk_calibration *calibration = take->calibration;
    double block_s = BLOCK / calibration->rate_hz, driven_s = 0;
    calibration->model->act(take->voice, &calibration->actions[index % calibration->count]);
    for (int i = 0; i * block_s < fmin(driven_s + calibration->listen_s, most_s); i++) {
        float block[BLOCK], distant[BLOCK];
        calibration->model->render(take->voice, NULL, (float *[]){block, distant}, BLOCK);
        for (int n = 0; n < BLOCK; n++)
            take->peak = fmaxf(take->peak, fabsf(block[n]));
        if (calibration->model->driven(take->voice))
            driven_s = (i + 1) * block_s;
    }
    take->longest_s = fmax(take->longest_s, driven_s);
}

static void play_each(struct take *take)
{
    for (int i = 0; i < take->calibration->count; i++) {
        take->calibration->model->rest(take->voice);
        play(take, i, LONGEST_S);
    }
}

/* A heavy stick leans on the body and makes little sound, until the next stroke lifts it. */
static void play_each_and_roll(struct take *take)
{
    play_each(take);
    if (take->longest_s < ROLL_S / 2)
        return;
    float single = take->peak;
    for (int i = 0; i < ROLL_STROKES; i++)
        play(take, i, i % 4 == 3 ? take->longest_s / 2 : ROLL_S);
    take->peak = fmaxf(single, take->peak / ROLL_LEEWAY);
}

static float peak_of(const struct tk_calibration *calibration, void (*perform)(struct take *take))
{
    struct take take = {calibration, calibration->model->voice_new(calibration->plan, 0), 0, 0};
    if (!take.voice)
        return -1;
    unsigned long denormals = tk_denormals_flush();
    perform(&take);
    tk_denormals_restore(denormals);
    calibration->model->voice_free(take.voice);
    return take.peak;
}

float tk_calibration_peak(const struct tk_calibration *calibration)
{
    return peak_of(calibration, play_each);
}

bool tk_calibration_set_level(const struct tk_calibration *calibration, double loudest,
                              double level_db, float *gain)
{
    float peak = peak_of(calibration, play_each_and_roll);
    *gain *= (float)(tk_from_decibels(level_db) * loudest / fmax(peak, loudest));
    return peak >= 0;
}
