/* A block is rendered in spans. For each: its events become commands to voices, the voices render
 * on whatever threads there are, and their sum goes through the master. */
#include "engine/engine.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/queue.h"
#include "engine/control/coalescing.h"
#include "engine/control/handover.h"
#include "engine/control/voice_binding.h"
#include "engine/input/inputs.h"
#include "engine/kernels/quad.h"
#include "engine/mixer/governor.h"

enum { MOST_TRACES = 256, MOST_STROKES = 4096 };

struct tk_engine {
    const struct tk_rig *rig;
    struct tk_context context;
    bool dry;
    struct tk_clock clock;
    struct tk_voice_pool pool;
    struct tk_master master;
    struct tk_control control;
    struct tk_coalescer coalescer;
    struct tk_governor governor;
    struct tk_part_sums part_sums;
    struct tk_output_mixer output_mixer;
    struct tk_instant_limiter part_limiters[TK_MAX_PARTS];
    struct tk_inputs inputs;
    struct tk_input_block input_block;
    uint64_t next_input_frame;
    struct tk_pad_stroke found[TK_MAX_TARGETS]; /* in one frame */

    bool inherits;                  /* it shares voices with a predecessor */
    int successors[TK_MAX_TARGETS]; /* by that one's targets: the target of the same address, or -1
                                     */

    /* For other threads. */
    struct tk_notices *notices;
    struct tk_queue *traces, *strokes;
    _Atomic float peaks[1 + TK_MAX_PARTS]; /* the main output's, then the parts' */
    atomic_uint voices, stolen, governed, diverged, coalesced;
};

/* One call of tk_engine_render. */
struct block {
    const struct tk_outputs *outputs;
    struct tk_workers *workers;
    uint64_t start; /* by the engine's clock */
};

static void assign_outputs(struct tk_engine *engine)
{
    const struct tk_part_state *states = engine->control.part_states;
    for (int i = 0; i < engine->rig->target_count; i++) {
        int owner = i == TK_RIG_TARGET ? i : tk_part_of(&engine->control, &states[i])->target;
        tk_output_mixer_assign(&engine->output_mixer, i, states[i].values,
                               owner == i ? NULL : states[owner].values);
    }
}

static bool build(struct tk_engine *engine, const struct tk_engine_options *options,
                  struct tk_error *error)
{
    const struct tk_rig *rig = engine->rig;
    double rate_hz = options->context.rate_hz;
    if (!(rate_hz >= TK_LEAST_RATE_HZ && rate_hz <= TK_MOST_RATE_HZ))
        return tk_fail(error, TK_NOWHERE, "the sample rate is %g Hz, but must be from %d to %d",
                       rate_hz, TK_LEAST_RATE_HZ, TK_MOST_RATE_HZ);
    engine->context = options->context;
    engine->dry = options->dry;
    engine->clock.rate_hz = rate_hz;
    for (int i = 0; i < rig->part_count; i++)
        engine->part_limiters[i] = tk_instant_limiter_at(rate_hz);

    const struct tk_engine *old = options->predecessor;
    engine->inherits = old && old->clock.rate_hz == rate_hz && old->dry == engine->dry;
    for (int i = 0; engine->inherits && i < TK_MAX_TARGETS; i++)
        engine->successors[i] =
            i < old->rig->target_count ? tk_rig_find(rig, old->rig->targets[i].address) : -1;
    engine->pool.rig = rig;
    engine->pool.clock = &engine->clock;
    if (!tk_voice_pool_build(&engine->pool, &options->context, options->seed,
                             engine->inherits ? &old->pool : NULL, options->shelf, error))
        return false;

    engine->notices = tk_notices_new(rig->target_count);
    engine->traces = tk_queue_new(sizeof(struct tk_trace), MOST_TRACES);
    engine->strokes = tk_queue_new(sizeof(struct tk_pad_stroke), MOST_STROKES);
    engine->control = (struct tk_control){.rig = rig,
                                          .clock = &engine->clock,
                                          .dry = engine->dry,
                                          .pool = &engine->pool,
                                          .master = &engine->master,
                                          .notices = engine->notices};
    if (!engine->notices || !engine->traces || !engine->strokes ||
        !tk_control_build(&engine->control, options->settings) ||
        !tk_master_init(&engine->master, &engine->clock,
                        engine->control.part_states[TK_RIG_TARGET].values, engine->dry))
        return tk_fail_memory(error);
    tk_output_mixer_init(&engine->output_mixer, &engine->clock, engine->dry);
    assign_outputs(engine);
    tk_inputs_init(&engine->inputs, &engine->control);
    if (!engine->inherits) {
        tk_voice_pool_start(&engine->pool);
        tk_bindings_update_all(&engine->control);
    }
    return true;
}

struct tk_engine *tk_engine_new(const struct tk_rig *rig, const struct tk_engine_options *options,
                                struct tk_error *error)
{
    struct tk_engine *engine = tk_allocate(1, sizeof *engine);
    if (!engine) {
        (void)tk_fail_memory(error);
        return NULL;
    }
    engine->rig = rig;
    if (build(engine, options, error))
        return engine;
    tk_engine_free(engine);
    return NULL;
}

void tk_engine_free(struct tk_engine *engine)
{
    if (!engine)
        return;
    tk_control_free(&engine->control);
    tk_master_free(&engine->master);
    tk_voice_pool_free(&engine->pool);
    tk_notices_free(engine->notices);
    tk_queue_free(engine->traces);
    tk_queue_free(engine->strokes);
    free(engine);
}

int tk_engine_latency(const struct tk_engine *engine)
{
    return engine->master.limiter.delay_frames;
}

static void meter(_Atomic float *peak, const float *left, const float *right, int frames)
{
    float highest = fmaxf(tk_peak(left, frames), tk_peak(right, frames));
    if (highest > atomic_load_explicit(peak, memory_order_relaxed))
        atomic_store_explicit(peak, highest, memory_order_relaxed);
}

static void write_part_output(struct tk_engine *engine, int part, float *const own[2], int start,
                              int frames)
{
    struct tk_instant_limiter *limiter = &engine->part_limiters[part];
    struct tk_part_sums *sums = &engine->part_sums;
    if (!sums->sounds)
        memset(sums->all, 0, sizeof sums->all);
    if (!engine->dry && (sums->sounds || limiter->gain < 1))
        tk_instant_limiter_run(limiter, sums->all[0], sums->all[1], frames);
    for (int side = 0; side < 2; side++)
        if (own[side])
            memcpy(own[side] + start, sums->all[side], (size_t)frames * sizeof(float));
}

static void mix(struct tk_engine *engine, const struct tk_outputs *outputs, int start, int frames)
{
    struct tk_room_input *room = tk_master_room_input(&engine->master);
    float *main[2] = {outputs->main[0] + start, outputs->main[1] + start};
    for (int side = 0; side < 2; side++)
        memset(main[side], 0, (size_t)frames * sizeof(float));
    struct tk_part_sums *sums = &engine->part_sums;
    tk_output_mixer_begin(&engine->output_mixer, outputs->channels, outputs->channel_count, start,
                          frames);
    for (int part = -1; part < engine->rig->part_count; part++) {
        tk_voice_pool_gather(&engine->pool, part, sums, &engine->output_mixer, room);
        for (int side = 0; side < 2 && sums->sounds_in_main; side++)
            tk_mix(main[side], sums->main[side], 1, frames);
        if (part >= 0 && sums->sounds)
            meter(&engine->peaks[1 + part], sums->all[0], sums->all[1], frames);
        if (part >= 0 && (outputs->parts[part][0] || outputs->parts[part][1]))
            write_part_output(engine, part, outputs->parts[part], start, frames);
    }
    tk_output_mixer_end(&engine->output_mixer, main);
    tk_master_run(&engine->master, main[0], main[1], frames);
    meter(&engine->peaks[0], main[0], main[1], frames);
    if (outputs->whole[0])
        tk_output_mixer_whole(&engine->output_mixer, main,
                              (float *[]){outputs->whole[0] + start, outputs->whole[1] + start});
}

static void count(struct tk_engine *engine)
{
    unsigned awake = 0;
    for (int i = 0; i < engine->pool.working_count; i++) {
        struct tk_voice *voice = engine->pool.working[i];
        awake += voice->awake;
        if (voice->diverged) {
            voice->diverged = false;
            atomic_fetch_add(&engine->diverged, 1);
            tk_notices_post(engine->notices, (struct tk_notice){.type = TK_NOTICE_DIVERGED,
                                                                .target = voice->target});
        }
    }
    atomic_store_explicit(&engine->voices, awake, memory_order_relaxed);
    atomic_store_explicit(&engine->stolen, engine->control.tally.all_stolen, memory_order_relaxed);
    atomic_store_explicit(&engine->coalesced, engine->coalescer.dropped, memory_order_relaxed);
}

static void render_span(struct tk_engine *engine, const struct block *block, int frames)
{
    tk_voice_pool_render(&engine->pool, frames, block->workers);
    mix(engine, block->outputs, (int)(engine->clock.span_start - block->start), frames);
    count(engine);
    engine->clock.span_start += (uint64_t)frames;
    engine->clock.offset = 0;
    if (frames > 0 && engine->clock.span_start % TK_MIX_TICK_FRAMES == 0) {
        tk_voice_pool_tick(&engine->pool, engine->master.room && tk_room_tick(engine->master.room));
        assign_outputs(engine);
        tk_inputs_tick(&engine->inputs);
    }
}

/* Renders the whole spans before that frame. The clock never goes back. */
static void move_clock(struct tk_engine *engine, const struct block *block, uint64_t frame)
{
    while (frame / TK_MIX_TICK_FRAMES > engine->clock.span_start / TK_MIX_TICK_FRAMES)
        render_span(engine, block,
                    TK_MIX_TICK_FRAMES - (int)(engine->clock.span_start % TK_MIX_TICK_FRAMES));
    if (frame > tk_clock_now(&engine->clock))
        engine->clock.offset = (int)(frame - engine->clock.span_start);
}

/* An event makes at most one change to the master. */
static void apply(struct tk_engine *engine, const struct block *block, const struct tk_event *event)
{
    if (tk_master_is_full(&engine->master) || event->type == TK_EVENT_CLICK)
        render_span(engine, block, engine->clock.offset);
    if (event->type == TK_EVENT_CLICK)
        tk_output_mixer_click(&engine->output_mixer,
                              engine->control.part_states[TK_RIG_TARGET].values,
                              event->arguments[0] > 0);
    tk_control_event(&engine->control, event);
    if (event->source != TK_BACKING_SOURCE &&
        (engine->control.trace.count > 0 || event->type == TK_EVENT_MIDI ||
         event->type == TK_EVENT_SYSEX))
        tk_queue_push(engine->traces, &engine->control.trace);
}

static void apply_coalesced(struct tk_engine *engine, const struct block *block)
{
    for (int i = 0; i < engine->coalescer.waiting_count; i++)
        apply(engine, block, &engine->coalescer.waiting[i]);
    engine->coalescer.waiting_count = 0;
}

static void advance(struct tk_engine *engine, const struct block *block, uint64_t frame)
{
    uint64_t due = tk_coalescer_due(&engine->coalescer);
    if (engine->coalescer.waiting_count && due <= frame) {
        move_clock(engine, block, due);
        apply_coalesced(engine, block);
    }
    move_clock(engine, block, frame);
}

/* Plays the pads up to that frame. Without any, it only looks for new ones at each tick. */
static void hear_inputs(struct tk_engine *engine, const struct block *block, uint64_t end)
{
    while (engine->next_input_frame < end) {
        uint64_t frame = engine->next_input_frame++;
        advance(engine, block, frame);
        if (engine->inputs.pad_count == 0) {
            uint64_t tick = (frame / TK_MIX_TICK_FRAMES + 1) * TK_MIX_TICK_FRAMES;
            engine->next_input_frame = tick < end ? tick : end;
            continue;
        }
        int count = tk_inputs_step(&engine->inputs, &engine->input_block,
                                   (int)(frame - block->start), engine->found);
        for (const struct tk_pad_stroke *stroke = engine->found; count > 0; count--, stroke++) {
            tk_queue_push(engine->strokes, stroke);
            if (!engine->inputs.pads[stroke->event.target].drives)
                apply(engine, block, &stroke->event);
        }
    }
}

void tk_engine_give_inputs(struct tk_engine *engine, const struct tk_input_block *inputs)
{
    engine->input_block = *inputs;
}

void tk_engine_render(struct tk_engine *engine, const struct tk_event *events, int event_count,
                      const struct tk_outputs *outputs, int frames, struct tk_workers *workers)
{
    if (frames < 1)
        return;
    unsigned long denormals = tk_denormals_flush();
    const struct block block = {
        .outputs = outputs, .workers = workers, .start = engine->clock.span_start};
    const uint32_t last = (uint32_t)frames - 1;
    engine->next_input_frame = block.start;
    for (const struct tk_event *event = events; event_count > 0; event_count--, event++) {
        uint64_t frame = block.start + (event->frame < last ? event->frame : last);
        hear_inputs(engine, &block, frame);
        advance(engine, &block, frame);
        if (!tk_coalescer_keep(&engine->coalescer, event, tk_clock_now(&engine->clock))) {
            apply_coalesced(engine, &block);
            apply(engine, &block, event);
        }
    }
    hear_inputs(engine, &block, block.start + last + 1);
    engine->input_block.frames = 0;
    advance(engine, &block, block.start + last);
    render_span(engine, &block, engine->clock.offset + 1);
    tk_denormals_restore(denormals);
}

void tk_engine_take_over(struct tk_engine *engine, struct tk_engine *predecessor)
{
    if (!engine->inherits)
        return;
    unsigned long denormals = tk_denormals_flush();
    engine->clock = predecessor->clock;
    engine->governor = predecessor->governor;
    atomic_store(&engine->diverged, atomic_load(&predecessor->diverged));
    tk_coalescer_take_over(&engine->coalescer, &predecessor->coalescer, engine->successors);
    for (int i = 0; i < predecessor->rig->part_count; i++) {
        int target = engine->successors[predecessor->rig->parts[i].target];
        if (target >= 0)
            engine->part_limiters[engine->rig->targets[target].part] =
                predecessor->part_limiters[i];
    }
    for (int i = 0; i < predecessor->rig->target_count; i++)
        if (engine->successors[i] >= 0)
            engine->output_mixer.assignments[engine->successors[i]] =
                predecessor->output_mixer.assignments[i];
    engine->output_mixer.click = predecessor->output_mixer.click;
    tk_master_take_over(&engine->master, &predecessor->master,
                        engine->control.part_states[TK_RIG_TARGET].values,
                        predecessor->control.part_states[TK_RIG_TARGET].values);
    tk_voice_pool_start(&engine->pool);
    tk_control_take_over(&engine->control, &predecessor->control, engine->successors);
    tk_inputs_take_over(&engine->inputs, &predecessor->inputs, engine->successors);
    tk_denormals_restore(denormals);
}

bool tk_engine_shelve(const struct tk_engine *engine, const struct tk_rig *rig,
                      struct tk_shelf *shelf, struct tk_error *error)
{
    struct tk_plan *plans[TK_MAX_TARGETS] = {0};
    bool made = tk_plans_make(plans, rig, &engine->context, engine->pool.plans, shelf, error);
    if (made)
        tk_shelf_add(shelf, plans);
    for (int i = 0; i < TK_MAX_TARGETS; i++)
        tk_plan_release(plans[i]);
    return made;
}

int tk_engine_collect(struct tk_engine *engine)
{
    return tk_voice_pool_collect(&engine->pool);
}

void tk_engine_govern(struct tk_engine *engine, float load)
{
    tk_governor_run(&engine->governor, &engine->pool, load);
    atomic_store_explicit(&engine->governed, engine->governor.faded, memory_order_relaxed);
}

bool tk_engine_notice(struct tk_engine *engine, struct tk_notice *notice)
{
    return tk_notices_take(engine->notices, notice);
}

bool tk_engine_trace(struct tk_engine *engine, struct tk_trace *trace)
{
    return tk_queue_pop(engine->traces, trace);
}

float tk_engine_take_peak(struct tk_engine *engine, int part)
{
    return atomic_exchange(&engine->peaks[1 + part], 0);
}

bool tk_engine_stroke(struct tk_engine *engine, struct tk_pad_stroke *stroke)
{
    return tk_queue_pop(engine->strokes, stroke);
}

struct tk_input_level tk_engine_take_input_level(struct tk_engine *engine, int input)
{
    return (struct tk_input_level){.peak = atomic_exchange(&engine->inputs.peaks[input], 0),
                                   .noise = atomic_load(&engine->inputs.noises[input])};
}

struct tk_engine_counts tk_engine_counts(const struct tk_engine *engine)
{
    return (struct tk_engine_counts){.voices = atomic_load(&engine->voices),
                                     .stolen = atomic_load(&engine->stolen),
                                     .governed = atomic_load(&engine->governed),
                                     .diverged = atomic_load(&engine->diverged),
                                     .coalesced = atomic_load(&engine->coalesced)};
}

const struct tk_tally *tk_engine_tally(const struct tk_engine *engine)
{
    return &engine->control.tally;
}
