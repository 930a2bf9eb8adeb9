#include "engine/measure.h"

#include <math.h>
#include <time.h>

#include "engine/base/workers.h"
#include "engine/rig/lookup.h"

enum { BLOCK_FRAMES = 128 };

#define QUICK_EFFORT_S 0.001
#define DOUBTFUL_VOICE 0.4 /* cores; a cold start or an interrupt can make a light one seem so */
#define CAREFUL_EFFORT_S 0.04
#define RESTRIKE_SECONDS 0.25
#define COMFORTABLE_LOAD 0.6 /* leaves room for chords, the system and a hot processor */
#define HEAVIEST_VOICE 0.9

double tk_thread_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static double play(const struct tk_instrument *instrument, void *voice, double rate_hz,
                   double effort_s)
{
    const struct tk_traits *traits = &instrument->traits;
    const struct tk_action note = {.type = TK_NOTE_ON,
                                   .pitch =
                                       roundf((traits->lowest_note + traits->highest_note) / 2.0f),
                                   .velocity = 0.85f,
                                   .breath = -1};
    const int blocks_per_note = (int)(RESTRIKE_SECONDS * rate_hz / BLOCK_FRAMES);
    float out[BLOCK_FRAMES], distant[BLOCK_FRAMES];
    unsigned long denormals = tk_denormals_flush();
    double start_s = 0, spent_s = 0;
    int blocks = 0; /* the first only warms the cache */
    for (; blocks < 2 || spent_s < effort_s; blocks++) {
        if (blocks % blocks_per_note == 0)
            instrument->model->act(voice, &note);
        instrument->model->render(voice, NULL, (float *[]){out, distant}, BLOCK_FRAMES);
        if (blocks == 0)
            start_s = tk_thread_seconds();
        spent_s = tk_thread_seconds() - start_s;
    }
    tk_denormals_restore(denormals);
    return spent_s * rate_hz / ((blocks - 1) * BLOCK_FRAMES);
}

bool tk_measure_voice(const struct tk_instrument *instrument, const struct tk_context *context,
                      double effort_s, double *cores, struct tk_error *error)
{
    const struct tk_model *model = instrument->model;
    void *plan = model->plan(instrument->description, context, error);
    if (!plan)
        return false;
    void *voice = model->voice_new(plan, 0);
    bool made = voice != NULL;
    if (made) {
        *cores = play(instrument, voice, context->rate_hz, effort_s);
        if (*cores > DOUBTFUL_VOICE && effort_s < CAREFUL_EFFORT_S)
            *cores = play(instrument, voice, context->rate_hz, CAREFUL_EFFORT_S);
        model->voice_free(voice);
    }
    model->plan_free(plan);
    return made || tk_fail_memory(error);
}

static bool is_busy(const struct tk_rig *rig, int target)
{
    return rig->targets[target].voices &&
           target - rig->parts[rig->targets[target].part].target <= TK_BUSY_PIECES;
}

struct costs {
    const struct tk_rig *rig;
    struct tk_context context;
    int busy[TK_MAX_TARGETS];     /* by instrument: its voices in a busy passage */
    double cores[TK_MAX_TARGETS]; /* of one of them; negative if it cannot be planned */
};

static void measure_instrument(void *argument, int index)
{
    struct costs *costs = argument;
    const struct tk_instrument *instrument = costs->rig->instruments[index];
    struct tk_error unused;
    bool wanted =
        costs->busy[index] || (instrument->model && !tk_lookup_is_built_in(instrument->name));
    if (wanted && !tk_measure_voice(instrument, &costs->context, QUICK_EFFORT_S,
                                    &costs->cores[index], &unused))
        costs->cores[index] = -1;
}

static bool measure_instruments(struct costs *costs, int threads, struct tk_error *error)
{
    const struct tk_rig *rig = costs->rig;
    for (int i = 0; i < rig->target_count; i++)
        costs->busy[rig->targets[i].instrument_index] += is_busy(rig, i);
    struct tk_workers *workers = tk_workers_new(threads, NULL, NULL);
    tk_workers_run(workers, measure_instrument, costs, rig->instrument_count);
    tk_workers_free(workers);

    for (int i = 0; i < rig->instrument_count; i++)
        if (costs->cores[i] < 0 && /* once more, for its reason */
            !tk_measure_voice(rig->instruments[i], &costs->context, 0, &costs->cores[i], error))
            return false;
    return true;
}

/* For `auto` only economy is measured, since planning every instrument for every quality would keep
 * a Pi silent for seconds. */
static struct tk_quality_choice choice_at(const struct costs *costs, enum tk_quality quality,
                                          int threads)
{
    const struct tk_rig *rig = costs->rig;
    struct tk_quality_choice choice = {.quality = quality, .too_heavy = -1};
    for (int i = 0; i < rig->target_count; i++) {
        const struct tk_target *target = &rig->targets[i];
        if (!target->voices)
            continue;
        double cores = costs->cores[target->instrument_index];
        if (quality != costs->context.quality)
            cores *= tk_model_cost_factor(target->instrument->model, quality);
        choice.load += is_busy(rig, i) ? cores / threads : 0;
        if (cores > choice.too_heavy_load) {
            choice.too_heavy = cores > HEAVIEST_VOICE ? i : -1;
            choice.too_heavy_load = cores;
        }
    }
    choice.load = fmax(choice.load, choice.too_heavy_load); /* no voice spans two threads */
    return choice;
}

bool tk_choose_quality(const struct tk_rig *rig, double rate_hz, int threads,
                       struct tk_quality_choice *choice, struct tk_error *error)
{
    bool automatic = rig->quality == TK_QUALITY_AUTO;
    struct costs costs = {.rig = rig,
                          .context = {.rate_hz = rate_hz,
                                      .quality = automatic ? TK_ECONOMY : rig->quality,
                                      .isa = tk_isa_best()}};
    if (!measure_instruments(&costs, threads, error))
        return false;

    int usable = (int)fmin(tk_workers_resolve(threads), tk_workers_resolve(0));
    *choice = choice_at(&costs, costs.context.quality, usable);
    for (enum tk_quality quality = TK_STANDARD; automatic && quality <= TK_STUDIO; quality++) {
        struct tk_quality_choice better = choice_at(&costs, quality, usable);
        if (better.load < COMFORTABLE_LOAD / (quality == TK_STUDIO ? 2 : 1))
            *choice = better;
    }
    return true;
}
