#include "cli/load_test.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "engine/base/memory.h"
#include "engine/measure.h"

enum { MAX_BLOCKS = 1 << 20, MAX_EVENTS_IN_BLOCK = 1024 };

static bool add(struct tk_sequence *sequence, double seconds, int target, enum tk_param_id param,
                float first, float second, struct tk_error *error)
{
    struct tk_event event = {.type = TK_EVENT_PARAM,
                             .target = (uint16_t)target,
                             .param = param,
                             .argument_count = param == TK_P_NOTE ? 2 : 1,
                             .arguments = {first, second}};
    return tk_sequence_add(sequence, seconds, event, 0, TK_NOWHERE, error);
}

static bool compose_part(struct tk_sequence *sequence, const struct tk_rig *rig,
                         const struct tk_part *part, double seconds, struct tk_error *error)
{
    static const int tune[] = {0, 4, 7, 5, 2, -1};
    const struct tk_traits *traits = &rig->targets[part->target].instrument->traits;
    int pieces = part->piece_count < TK_BUSY_PIECES ? part->piece_count : TK_BUSY_PIECES;
    bool added = true;
    for (int i = 0; pieces && i < seconds * 8 && added; i++)
        added = add(sequence, i / 8.0, part->target + 1 + i % pieces, TK_P_STRIKE, 0.8f, 0, error);
    for (int i = 0; !pieces && i < seconds * 2 && added; i++) {
        int key = (traits->lowest_note + traits->highest_note) / 2 + tune[i % TK_COUNT(tune)];
        added = add(sequence, i / 2.0, part->target, TK_P_NOTE, (float)key, 0.8f, error) &&
                add(sequence, i / 2.0 + 0.49, part->target, TK_P_NOTE, (float)key, 0, error);
    }
    return added;
}

bool tk_load_test_compose(struct tk_sequence *sequence, const struct tk_rig *rig, double seconds,
                          struct tk_error *error)
{
    for (int i = 0; i < rig->part_count; i++)
        if (!compose_part(sequence, rig, &rig->parts[i], seconds, error))
            return false;
    tk_sequence_sort(sequence, 0);
    return tk_sequence_extend(sequence, seconds, TK_NOWHERE, error);
}

static double clock_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

struct timing {
    const struct tk_sequence *sequence;
    double rate_hz;
    int block_frames;
    struct tk_workers *workers;
    float *samples;
    double *best_s; /* by block; 0 until it has been played */
    int block_count;
};

/* Returns how many blocks it played before the deadline. */
static int time_pass(struct timing *timing, struct tk_engine *engine, double deadline_s)
{
    static struct tk_event events[MAX_EVENTS_IN_BLOCK];
    double (*now_s)(void) =
        tk_workers_threads(timing->workers) > 1 ? clock_seconds : tk_thread_seconds;
    struct tk_outputs outputs = {.main = {timing->samples, timing->samples + timing->block_frames}};
    const struct tk_sequence *sequence = timing->sequence;
    int block = 0;
    for (int next = 0; block < timing->block_count && (!block || clock_seconds() < deadline_s);
         block++) {
        int count = 0;
        for (; next < sequence->count && count < MAX_EVENTS_IN_BLOCK; next++) {
            double frame = round(sequence->events[next].seconds * timing->rate_hz) -
                           (double)block * timing->block_frames;
            if (frame >= timing->block_frames)
                break;
            events[count] = sequence->events[next].event;
            events[count++].frame = (uint32_t)fmax(frame, 0);
        }
        double start_s = now_s();
        tk_engine_render(engine, events, count, &outputs, timing->block_frames, timing->workers);
        double spent_s = now_s() - start_s;
        if (timing->best_s[block] == 0 || spent_s < timing->best_s[block])
            timing->best_s[block] = spent_s;
    }
    return block;
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static struct tk_load_test_result summarise(const struct timing *timing)
{
    int count = timing->block_count;
    double period_s = timing->block_frames / timing->rate_hz, total_s = 0;
    qsort(timing->best_s, (size_t)count, sizeof(double), ascending);
    for (int i = 0; i < count; i++)
        total_s += timing->best_s[i];
    return (struct tk_load_test_result){.mean = total_s / count / period_s,
                                        .median = timing->best_s[count / 2] / period_s,
                                        .worst = timing->best_s[count - 1] / period_s,
                                        .seconds = count * period_s,
                                        .threads = tk_workers_threads(timing->workers)};
}

bool tk_load_test_run(const struct tk_sequence *sequence, const struct tk_rig *rig,
                      const struct tk_context *context, struct tk_load_test_method method,
                      struct tk_load_test_result *load, struct tk_error *error)
{
    const int block_frames = method.block_frames;
    int blocks = (int)fmin(MAX_BLOCKS, 1 + sequence->seconds * context->rate_hz / block_frames);
    struct timing timing = {.sequence = sequence,
                            .rate_hz = context->rate_hz,
                            .block_frames = block_frames,
                            .workers = tk_workers_new(method.threads, NULL, NULL),
                            .samples = tk_allocate(2 * (size_t)block_frames, sizeof(float)),
                            .best_s = tk_allocate((size_t)blocks, sizeof(double)),
                            .block_count = blocks};
    bool timed = (timing.samples && timing.best_s) || tk_fail_memory(error);
    double start_s = clock_seconds();
    for (int pass = 0; timed && pass < method.passes; pass++) {
        struct tk_engine *engine =
            tk_engine_new(rig, &(struct tk_engine_options){.context = *context}, error);
        if (!(timed = engine != NULL))
            break;
        int played =
            time_pass(&timing, engine, start_s + method.budget_s * (pass + 1) / method.passes);
        if (pass == 0)
            timing.block_count = played;
        tk_engine_free(engine);
    }
    if (timed)
        *load = summarise(&timing);
    tk_workers_free(timing.workers);
    free(timing.samples);
    free(timing.best_s);
    return timed;
}
