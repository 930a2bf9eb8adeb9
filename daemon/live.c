#include "daemon/live.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/chase.h"
#include "daemon/clock.h"
#include "engine/base/memory.h"

enum { UNHEARD_FRAMES = 256 };

#define LOAD_MEMORY_S 1.0f
#define PEAK_MEMORY_S 10.0f
#define LONGEST_HUSH_S 1.0
#define INAUDIBLE 1e-6f

struct tk_live {
    struct tk_inbox *inbox;

    /* The gate. Each side sets its own flag and then reads the other's, in sequentially consistent
     * order, so they cannot both be in. */
    atomic_bool attached, inside;

    /* Behind the gate. */
    struct tk_engine *engine;
    struct tk_workers *workers;
    struct tk_chase chase;
    int faded_frames;

    atomic_bool fading, silent;
    atomic_uint cycles;
    _Atomic float load, peak_load;
};

struct tk_live *tk_live_new(void)
{
    struct tk_live *live = tk_allocate(1, sizeof *live);
    if (live && !(live->inbox = tk_inbox_new())) {
        free(live);
        return NULL;
    }
    return live;
}

void tk_live_free(struct tk_live *live)
{
    if (live)
        tk_inbox_free(live->inbox);
    free(live);
}

struct tk_inbox *tk_live_inbox(struct tk_live *live)
{
    return live->inbox;
}

/* The audio thread */

enum { MOST_BUFFERS = 2 * (1 + TK_MAX_PARTS) };

static int list_buffers(const struct tk_outputs *outputs, float *buffers[MOST_BUFFERS])
{
    int count = 0;
    for (int side = 0; side < 2; side++) {
        buffers[count++] = outputs->main[side];
        for (int part = 0; part < TK_MAX_PARTS; part++)
            if (outputs->parts[part][side])
                buffers[count++] = outputs->parts[part][side];
    }
    return count;
}

/* The last line of defence for a PA. The engine's limiters leave it nothing to do. */
static void guard(float *samples, int frames)
{
    for (int i = 0; i < frames; i++)
        if (!(fabsf(samples[i]) <= 1))
            samples[i] = isfinite(samples[i]) ? copysignf(1, samples[i]) : 0;
}

/* A cubic with no slope at either end. */
static void fade(float *samples, int frames, int done, int length)
{
    for (int i = 0; i < frames; i++) {
        float left = fmaxf(0, 1 - (float)(done + i) / (float)length);
        samples[i] *= left * left * (3 - 2 * left);
    }
}

static void measure(struct tk_live *live, const struct tk_block *block, double taken_s)
{
    float span_s = (float)(block->frames / block->rate_hz);
    float load = (float)taken_s / span_s;
    tk_engine_govern(live->engine, load);
    float mean = live->load, peak = live->peak_load;
    live->load = mean + (load - mean) * span_s / (span_s + LOAD_MEMORY_S);
    live->peak_load = fmaxf(load, peak * PEAK_MEMORY_S / (span_s + PEAK_MEMORY_S));
}

static void render(struct tk_live *live, const struct tk_block *block, float **buffers, int count)
{
    double began_s = tk_now();
    bool fading = live->fading;
    const struct tk_event *events = NULL;
    int event_count = 0;
    if (!fading)
        event_count =
            tk_inbox_gather(live->inbox, block->now_s, block->frames, block->rate_hz, &events);
    tk_chase_hear(&live->chase, events, event_count);
    tk_engine_render(live->engine, events, event_count, &block->outputs, block->frames,
                     live->workers);
    for (int i = 0; i < count; i++)
        guard(buffers[i], block->frames);
    if (fading) {
        int length = (int)(TK_FADE_S * block->rate_hz);
        for (int i = 0; i < count; i++)
            fade(buffers[i], block->frames, live->faded_frames, length);
        live->faded_frames += block->frames;
        live->silent = live->faded_frames >= length;
    }
    if (!block->freewheeling)
        measure(live, block, tk_now() - began_s);
}

void tk_live_play(struct tk_live *live, const struct tk_block *block)
{
    float *buffers[MOST_BUFFERS];
    int count = list_buffers(&block->outputs, buffers);
    /* Not while detached, when JACK may cancel this thread and so leave the flag up. */
    live->inside = live->attached;
    bool playing = live->inside && live->attached && !live->silent && block->frames > 0;
    if (playing)
        render(live, block, buffers, count);
    live->inside = false;
    for (int i = 0; i < count && !playing; i++)
        memset(buffers[i], 0, block->frames * sizeof(float));
    live->cycles++;
}

/* The other threads */

/* Returns the peak. */
static float render_unheard(struct tk_engine *engine, const struct tk_event *events, int count)
{
    float samples[2][UNHEARD_FRAMES], peak = 0;
    struct tk_outputs outputs = {.main = {samples[0], samples[1]}};
    tk_engine_render(engine, events, count, &outputs, UNHEARD_FRAMES, NULL);
    for (int i = 0; i < UNHEARD_FRAMES; i++)
        peak = fmaxf(peak, fmaxf(fabsf(samples[0][i]), fabsf(samples[1][i])));
    return peak;
}

void tk_live_hush(struct tk_live *live, struct tk_engine *engine, double rate_hz)
{
    const struct tk_event panic = {.type = TK_EVENT_PARAM, .param = TK_P_PANIC};
    float peak = render_unheard(engine, &panic, 1);
    for (int frames = 0; frames < LONGEST_HUSH_S * rate_hz; frames += UNHEARD_FRAMES) {
        if (peak < INAUDIBLE && tk_engine_counts(engine).voices == 0)
            break;
        peak = render_unheard(engine, NULL, 0);
    }
    tk_inbox_drop_onsets(live->inbox, tk_now());
}

void tk_live_retell(struct tk_live *live, struct tk_engine *engine,
                    const struct tk_settings *settings)
{
    const struct tk_rig *rig = tk_settings_rig(settings);
    struct tk_event learned;
    for (int target = 0; target < rig->target_count; target++)
        for (int param = 0; param < TK_PARAM_COUNT; param++)
            if (tk_settings_binding(settings, target, param, &learned))
                tk_chase_forget(&live->chase, learned.binding.channel, learned.binding.controller);
    struct tk_event events[TK_CHASE_EVENTS];
    render_unheard(engine, events, tk_chase_retell(&live->chase, rig->scene_channel, events));
}

void tk_live_attach(struct tk_live *live, struct tk_engine *engine, struct tk_workers *workers)
{
    tk_inbox_drop_pushed(live->inbox);
    live->engine = engine;
    live->workers = workers;
    live->faded_frames = 0;
    live->load = live->peak_load = 0;
    live->fading = live->silent = false;
    live->attached = true;
}

void tk_live_detach(struct tk_live *live)
{
    live->attached = false;
    while (live->inside)
        tk_sleep(0.0005);
}

void tk_live_fade(struct tk_live *live)
{
    live->fading = true;
}

struct tk_pulse tk_live_pulse(struct tk_live *live)
{
    return (struct tk_pulse){live->cycles, live->inside, live->silent, live->load, live->peak_load};
}
