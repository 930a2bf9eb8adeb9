#include "engine/struck/calibration.h"

#include "engine/base/memory.h"
#include "engine/dsp/units.h"
#include "engine/struck/voice.h"

#define LOUDEST 2.0 /* 12 dB over the usual stroke */
#define LOUDEST_WITH_LEVEL 8.0
#define ROLL_LEEWAY 1.5f /* times the peak that one stroke may reach */
#define LONGEST_S 0.25
#define PUSH_S 0.0006 /* until the trial pulse changes sign */
#define PUSH_HEARD_S 0.012
#define ROLL_S 0.008 /* between strokes */

enum { BLOCK = 64, ROLL_STROKES = 10 };

struct run {
    void *voice;
    double rate_hz, listen_s;
    int count;
    struct tk_action actions[7];
    float peak, usual_peak; /* of all the actions, and of the first */
    double longest_s;       /* that a striker has stayed on */
};

/* Plays an action until the striker has left and been heard, or for `most_s`. */
static void play(struct run *run, int index, double most_s)
{
    double block_s = BLOCK / run->rate_hz, driven_s = 0;
    tk_struck_act(run->voice, &run->actions[index % run->count]);
    for (int i = 0; i * block_s < fmin(driven_s + run->listen_s, most_s); i++) {
        float close[BLOCK], distant[BLOCK];
        tk_struck_render(run->voice, NULL, (float *[]){close, distant}, BLOCK);
        for (int n = 0; n < BLOCK; n++)
            run->peak = fmaxf(run->peak, fmaxf(fabsf(close[n]), fabsf(distant[n])));
        if (tk_struck_driven(run->voice))
            driven_s = (i + 1) * block_s;
    }
    run->longest_s = fmax(run->longest_s, driven_s);
}

/* A heavy striker leans on the body and makes little sound at first, so it also plays a roll. */
static void play_all(struct run *run)
{
    for (int i = 0; i < run->count; i++) {
        tk_struck_rest(run->voice);
        play(run, i, LONGEST_S);
        if (i == 0)
            run->usual_peak = run->peak;
    }
    if (run->longest_s < ROLL_S / 2 || run->count == 1)
        return;
    float single = run->peak;
    for (int i = 0; i < ROLL_STROKES; i++)
        play(run, i, i % 4 == 3 ? run->longest_s / 2 : ROLL_S);
    run->peak = fmaxf(single, run->peak / ROLL_LEEWAY);
}

/* The peak of the sound when a pulse like a pad's, which has no net impulse, peaks at 1 N. */
static float pushed_peak(const struct run *run)
{
    float peak = 0;
    tk_struck_rest(run->voice);
    for (int first = 0; first < PUSH_HEARD_S * run->rate_hz; first += BLOCK) {
        float force[BLOCK], close[BLOCK], distant[BLOCK];
        for (int n = 0; n < BLOCK; n++) {
            double age = (first + n + 0.5) / (PUSH_S * run->rate_hz);
            force[n] = (float)(sin(M_PI * fmin(age, 2)));
        }
        tk_struck_push(run->voice, force);
        tk_struck_render(run->voice, NULL, (float *[]){close, distant}, BLOCK);
        for (int n = 0; n < BLOCK; n++)
            peak = fmaxf(peak, fmaxf(fabsf(close[n]), fabsf(distant[n])));
    }
    return peak;
}

static struct tk_action hardest_note(int note)
{
    return (struct tk_action){.type = TK_NOTE_ON, .pitch = (float)note, .velocity = 1};
}

bool tk_struck_set_level(struct tk_struck_plan *plan, const struct tk_calibration *calibration)
{
    plan->gain = (float)(1 / TK_FULL_SCALE_PA);
    struct run run = {.voice = tk_struck_voice_new(plan, 0),
                      .rate_hz = plan->context.rate_hz,
                      .listen_s = calibration->listen_s,
                      .actions = {tk_hardest_stroke(TK_P_STRIKE), tk_hardest_stroke_at(0.5, 0.5)},
                      .count = calibration->unplaced ? 1 : 2};
    if (!run.voice)
        return false;
    if (plan->highest_note > 0) {
        run.actions[run.count++] = hardest_note(plan->lowest_note);
        run.actions[run.count++] = hardest_note(plan->highest_note);
    }
    for (int i = 0; i < calibration->stroke_count; i++)
        run.actions[run.count++] = calibration->strokes[i];

    unsigned long denormals = tk_denormals_flush();
    play_all(&run);
    plan->push_n = 1;
    float peak_per_n = plan->type->pushable ? pushed_peak(&run) : 0;
    plan->push_n = peak_per_n > 0 ? run.usual_peak / peak_per_n : 0;
    tk_denormals_restore(denormals);
    tk_struck_voice_free(run.voice);
    double raised = run.usual_peak > 0 ? fmax(calibration->least_peak / run.usual_peak, 1) : 1;
    double gain = tk_from_decibels(calibration->level_db) * fmin(raised, LOUDEST / run.peak);
    plan->gain *= (float)fmin(gain, LOUDEST_WITH_LEVEL / run.peak);
    return true;
}
