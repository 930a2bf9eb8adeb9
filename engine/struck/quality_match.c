#include "engine/struck/quality_match.h"

#include <complex.h>
#include <stdlib.h>

#include "engine/struck/calibration.h"
#include "engine/struck/voice.h"

#define VELOCITY 0.8f
#define LISTEN_S 0.25
#define MOST_GAIN 2.0
#define MOST_TRIM 1.04

enum { BLOCK = 64 };

struct recording {
    double rate_hz;
    int count;
    float *samples;
};

static bool record(struct recording *recording, const struct tk_struck_plan *plan)
{
    recording->rate_hz = plan->context.rate_hz;
    recording->count = BLOCK * (int)ceil(LISTEN_S * recording->rate_hz / BLOCK);
    recording->samples = calloc((size_t)recording->count, sizeof *recording->samples);
    void *voice = recording->samples ? tk_struck_voice_new(plan, 0) : NULL;
    if (!voice)
        return false;
    struct tk_action stroke = tk_hardest_stroke(TK_P_STRIKE);
    stroke.velocity = VELOCITY;
    unsigned long denormals = tk_denormals_flush();
    tk_struck_act(voice, &stroke);
    for (int note = plan->lowest_note; plan->folds_below_note > 0 && note <= plan->highest_note;
         note += 7)
        tk_struck_act(voice, &(struct tk_action){
                                 .type = TK_NOTE_ON, .pitch = (float)note, .velocity = VELOCITY});
    for (int done = 0; done < recording->count; done += BLOCK) {
        float distant[BLOCK];
        tk_struck_render(voice, NULL, (float *[]){recording->samples + done, distant}, BLOCK);
    }
    tk_denormals_restore(denormals);
    tk_struck_voice_free(voice);
    return true;
}

static double energy(const struct recording *recording)
{
    double sum = 1e-30;
    for (int n = 0; n < recording->count; n++)
        sum += (double)recording->samples[n] * recording->samples[n];
    return sum;
}

static double strength(const struct recording *recording, double hz)
{
    double complex sum = 0, turn = cexp(2 * M_PI * I * hz / recording->rate_hz);
    for (int n = 0; n < recording->count; n++) {
        double bump = (double)n * (recording->count - n);
        sum = sum * turn + bump * bump * recording->samples[n];
    }
    return cabs(sum);
}

/* By scans that close in on it. */
static double strongest_hz(const struct recording *recording, double low_hz, double high_hz)
{
    double best_hz = low_hz, best = 0;
    for (int round = 0; round < 4; round++) {
        int steps = (int)fmax(8, (high_hz - low_hz) * LISTEN_S);
        double step_hz = (high_hz - low_hz) / steps;
        for (int i = 0; i <= steps; i++) {
            double found = strength(recording, low_hz + i * step_hz);
            best_hz = found > best ? low_hz + i * step_hz : best_hz;
            best = fmax(best, found);
        }
        low_hz = best_hz - step_hz;
        high_hz = best_hz + step_hz;
    }
    return best_hz;
}

bool tk_match_quality(struct tk_struck_plan *other, const struct tk_struck_plan *standard,
                      double under_hz)
{
    struct recording wanted = {0}, found = {0};
    other->gain = standard->gain;
    bool recorded = record(&wanted, standard) && record(&found, other);
    if (recorded)
        other->gain *= (float)fmin(sqrt(energy(&wanted) / energy(&found)), MOST_GAIN);
    if (recorded && under_hz > 0) {
        double hz = strongest_hz(&wanted, under_hz / 4, under_hz);
        other->rate_hz *= hz / strongest_hz(&found, hz / MOST_TRIM, hz * MOST_TRIM);
    }
    free(wanted.samples);
    free(found.samples);
    return recorded;
}
