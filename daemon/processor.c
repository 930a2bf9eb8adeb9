#include "daemon/processor.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/clock.h"
#include "engine/base/memory.h"
#include "engine/kernels/quad.h"

enum { SCRATCH_FRAMES = 256, MOST_RECORDED_FRAMES = 16384 };

#define LOAD_TIME_CONSTANT_S 1.0f
#define PEAK_TIME_CONSTANT_S 10.0f
#define MAX_SILENCING_S 1.0
#define INAUDIBLE 1e-6f

struct tk_processor {
    struct tk_event_queue *queue;

    /* Dekker-style exclusion: each side sets its own flag and then reads the other's, in
     * sequentially consistent order, so both cannot hold the engine. */
    atomic_bool attached, inside;

    /* Owned by the audio thread while attached. */
    struct tk_engine *engine;
    struct tk_workers *workers;
    struct tk_midi_state midi_state;
    int faded_frames;
    struct tk_recorder *recorder; /* or null */
    float recorded[2][MOST_RECORDED_FRAMES];

    unsigned cycle_swaps; /* the audio thread's: `swaps` when this cycle began */

    atomic_bool fading, silent;
    atomic_uint cycles, swaps;
    struct tk_engine *_Atomic successor;    /* waiting to take over; or null */
    _Atomic struct tk_program programs[16]; /* a copy of the MIDI state's, for other threads */
    _Atomic float load, peak_load;
};

struct tk_processor *tk_processor_new(void)
{
    struct tk_processor *processor = tk_allocate(1, sizeof *processor);
    if (processor && !(processor->queue = tk_event_queue_new())) {
        free(processor);
        return NULL;
    }
    return processor;
}

void tk_processor_free(struct tk_processor *processor)
{
    if (processor)
        tk_event_queue_free(processor->queue);
    free(processor);
}

void tk_processor_set_recorder(struct tk_processor *processor, struct tk_recorder *recorder)
{
    processor->recorder = recorder;
}

struct tk_event_queue *tk_processor_queue(struct tk_processor *processor)
{
    return processor->queue;
}

/* The audio thread */

enum { MOST_BUFFERS = 2 * (2 + TK_MAX_PARTS) + TK_MAX_OUTPUTS };

static int list_buffers(const struct tk_outputs *outputs, float *buffers[MOST_BUFFERS])
{
    int count = 0;
    for (int side = 0; side < 2; side++) {
        buffers[count++] = outputs->main[side];
        for (int part = 0; part < TK_MAX_PARTS; part++)
            if (outputs->parts[part][side])
                buffers[count++] = outputs->parts[part][side];
    }
    for (int i = 0; i < outputs->channel_count; i++)
        buffers[count++] = outputs->channels[i];
    return count;
}

/* Safety clip for the PA: NaN and infinity become 0. The engine's limiters normally leave it
 * nothing to do. */
static void clip_to_full_scale(float *samples, int frames)
{
    if (tk_peak(samples, frames) <= 1)
        return;
    for (int i = 0; i < frames; i++)
        if (!(fabsf(samples[i]) <= 1))
            samples[i] = isfinite(samples[i]) ? copysignf(1, samples[i]) : 0;
}

/* Smoothstep fade-out: gain 3g^2 - 2g^3 as g falls from 1 to 0. */
static void fade(float *samples, int frames, int done, int length)
{
    for (int i = 0; i < frames; i++) {
        float left = fmaxf(0, 1 - (float)(done + i) / (float)length);
        samples[i] *= left * left * (3 - 2 * left);
    }
}

static void measure(struct tk_processor *processor, const struct tk_block *block, double taken_s)
{
    float span_s = (float)(block->frames / block->rate_hz);
    float load = (float)taken_s / span_s;
    tk_engine_govern(processor->engine, load);
    float mean = processor->load, peak = processor->peak_load;
    processor->load = mean + (load - mean) * span_s / (span_s + LOAD_TIME_CONSTANT_S);
    processor->peak_load =
        fmaxf(load, peak * PEAK_TIME_CONSTANT_S / (span_s + PEAK_TIME_CONSTANT_S));
}

static void render(struct tk_processor *processor, const struct tk_block *block, float **buffers,
                   int count)
{
    double began_s = tk_now();
    bool fading = processor->fading;
    const struct tk_event *events = NULL;
    int event_count = 0;
    if (!fading)
        event_count = tk_event_queue_pop_block(processor->queue, block->now_s, block->frames,
                                               block->rate_hz, &events);
    tk_midi_state_track(&processor->midi_state, events, event_count);
    for (int i = 0; event_count > 0 && i < TK_COUNT(processor->programs); i++)
        atomic_store_explicit(&processor->programs[i], processor->midi_state.channels[i].program,
                              memory_order_relaxed);
    struct tk_outputs outputs = block->outputs;
    bool records = processor->recorder && tk_recorder_listens(processor->recorder) &&
                   block->frames <= MOST_RECORDED_FRAMES;
    for (int side = 0; records && side < 2; side++)
        outputs.whole[side] = buffers[count++] = processor->recorded[side];
    tk_engine_give_inputs(processor->engine, &block->inputs);
    tk_engine_render(processor->engine, events, event_count, &outputs, block->frames,
                     processor->workers);
    for (int i = 0; i < count; i++)
        clip_to_full_scale(buffers[i], block->frames);
    if (fading) {
        int length = (int)(TK_FADE_S * block->rate_hz);
        for (int i = 0; i < count; i++)
            fade(buffers[i], block->frames, processor->faded_frames, length);
        processor->faded_frames += block->frames;
        processor->silent = processor->faded_frames >= length;
    }
    if (records)
        tk_recorder_feed(processor->recorder, outputs.whole, block->frames, (int)block->rate_hz);
    if (!block->freewheeling)
        measure(processor, block, tk_now() - began_s);
}

/* Never sets `inside` while detached: JACK may then cancel this thread and leave the flag set. */
static bool enter(struct tk_processor *processor)
{
    processor->inside = processor->attached;
    return processor->inside && processor->attached;
}

static void take_over(struct tk_processor *processor)
{
    tk_engine_take_over(processor->successor, processor->engine);
    processor->engine = processor->successor;
    processor->swaps++;
    processor->successor = NULL;
}

unsigned tk_processor_begin_cycle(struct tk_processor *processor)
{
    if (enter(processor) && processor->successor && !tk_event_queue_has_pushed(processor->queue))
        take_over(processor);
    processor->inside = false;
    return processor->cycle_swaps = processor->swaps;
}

void tk_processor_run(struct tk_processor *processor, const struct tk_block *block)
{
    float *buffers[MOST_BUFFERS];
    int count = list_buffers(&block->outputs, buffers);
    bool playing = enter(processor) && processor->cycle_swaps == processor->swaps &&
                   !processor->silent && block->frames > 0;
    if (playing)
        render(processor, block, buffers, count);
    processor->inside = false;
    for (int i = 0; i < count && !playing; i++)
        memset(buffers[i], 0, block->frames * sizeof(float));
    processor->cycles++;
}

/* The other threads */

static const struct tk_event panic = {.type = TK_EVENT_PARAM, .param = TK_P_PANIC};

/* Returns the peak. */
static float render_to_scratch(struct tk_engine *engine, const struct tk_event *events, int count)
{
    float samples[2][SCRATCH_FRAMES], peak = 0;
    struct tk_outputs outputs = {.main = {samples[0], samples[1]}};
    tk_engine_render(engine, events, count, &outputs, SCRATCH_FRAMES, NULL);
    for (int i = 0; i < SCRATCH_FRAMES; i++)
        peak = fmaxf(peak, fmaxf(fabsf(samples[0][i]), fabsf(samples[1][i])));
    return peak;
}

void tk_processor_silence_engine(struct tk_processor *processor, struct tk_engine *engine,
                                 double rate_hz)
{
    float peak = render_to_scratch(engine, &panic, 1);
    for (int frames = 0; frames < MAX_SILENCING_S * rate_hz; frames += SCRATCH_FRAMES) {
        if (peak < INAUDIBLE && tk_engine_counts(engine).voices == 0)
            break;
        peak = render_to_scratch(engine, NULL, 0);
    }
    tk_event_queue_drop_onsets(processor->queue, tk_now());
}

void tk_processor_replay_midi_state(struct tk_processor *processor, struct tk_engine *engine,
                                    const struct tk_settings *settings)
{
    const struct tk_rig *rig = tk_settings_rig(settings);
    struct tk_event learned;
    for (int target = 0; target < rig->target_count; target++)
        for (int param = 0; param < TK_PARAM_COUNT; param++)
            if (tk_settings_binding(settings, target, param, &learned))
                tk_midi_state_forget(&processor->midi_state, learned.binding.channel,
                                     learned.binding.controller);
    struct tk_event events[TK_MIDI_STATE_EVENTS];
    render_to_scratch(engine, events,
                      tk_midi_state_to_events(&processor->midi_state, rig->scene_channel, events));
}

void tk_processor_attach(struct tk_processor *processor, struct tk_engine *engine,
                         struct tk_workers *workers)
{
    tk_event_queue_drop_pushed(processor->queue);
    processor->engine = engine;
    processor->workers = workers;
    processor->faded_frames = 0;
    processor->load = processor->peak_load = 0;
    processor->fading = processor->silent = false;
    processor->attached = true;
}

void tk_processor_detach(struct tk_processor *processor)
{
    processor->attached = false;
    while (processor->inside)
        tk_sleep(0.0005);
}

void tk_processor_swap(struct tk_processor *processor, struct tk_engine *successor,
                       double timeout_s)
{
    processor->successor = successor;
    for (double deadline_s = tk_now() + timeout_s; processor->successor && tk_now() < deadline_s;)
        tk_sleep(0.001);
    if (!processor->successor)
        return;
    tk_processor_detach(processor);
    if (processor->successor) { /* a dropped event may be a release */
        if (tk_event_queue_has_pushed(processor->queue))
            render_to_scratch(processor->engine, &panic, 1);
        tk_event_queue_drop_pushed(processor->queue);
        take_over(processor);
    }
    processor->attached = true;
}

struct tk_program tk_processor_program(const struct tk_processor *processor, int channel)
{
    return processor->programs[channel];
}

void tk_processor_set_program(struct tk_processor *processor, int channel,
                              struct tk_program program)
{
    processor->programs[channel] = processor->midi_state.channels[channel].program = program;
}

void tk_processor_fade(struct tk_processor *processor)
{
    processor->fading = true;
}

struct tk_processor_stats tk_processor_stats(struct tk_processor *processor)
{
    return (struct tk_processor_stats){.cycles = processor->cycles,
                                       .swaps = processor->swaps,
                                       .inside = processor->inside,
                                       .silent = processor->silent,
                                       .load = processor->load,
                                       .peak_load = processor->peak_load};
}
