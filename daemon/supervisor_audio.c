/* Opening, watching and leaving the audio output, and the engine that plays on it. */
#include <math.h>
#include <string.h>

#include "daemon/clock.h"
#include "daemon/log.h"
#include "daemon/realtime.h"
#include "daemon/supervisor_internal.h"
#include "devices/probe.h"

#define TRY_EVERY_S 0.2
#define REBUILD_EVERY_S 5.0
#define STALLED_S 1.5 /* beyond what the device buffers */

/* After a server is lost the cards are left alone for so long, since one that is being restarted
 * would find its card taken. */
#define SERVER_GRACE_S 10.0

/* How often to look for a better output. The wait doubles while moves follow one another, so that
 * one that opens and then fails cannot keep interrupting the sound. */
#define LOOK_EVERY_S 1.0
#define MAX_MOVE_BACKOFF_S 60.0

bool tk_supervisor_build(struct tk_supervisor *self, const struct tk_setup *setup, int rate_hz,
                         const struct tk_build *predecessor, struct tk_build *built,
                         struct tk_error *error)
{
    struct tk_settings *settings = tk_control_thread_copy_settings(self->control, setup->rig);
    if (!settings)
        return tk_fail_memory(error);
    bool done = tk_setup_build(setup, rate_hz, tk_settings_values(settings), predecessor,
                               &self->shelf, built, error);
    tk_settings_free(settings);
    return done;
}

void tk_supervisor_replace_engine(struct tk_supervisor *self, const struct tk_build *built)
{
    if (self->build.engine)
        tk_engine_free(self->build.engine);
    self->build = *built;
}

static void attach(struct tk_supervisor *self)
{
    struct tk_settings *settings = tk_control_thread_copy_settings(self->control, self->setup->rig);
    if (settings) {
        tk_processor_replay_midi_state(self->processor, self->build.engine, settings);
        tk_settings_free(settings);
    }
    tk_processor_attach(self->processor, self->build.engine, self->workers);
    tk_control_thread_set_engine(self->control, self->build.engine);
}

/* OSC is paused from here until an engine is attached, and MIDI stays queued. */
static void fade_out(struct tk_supervisor *self)
{
    tk_control_thread_pause_osc(self->control);
    tk_processor_fade(self->processor);
    double deadline_s = tk_now() + TK_FADE_S + 2 * self->audio->buffered_s + 0.5;
    while (!tk_processor_stats(self->processor).silent && tk_now() < deadline_s)
        tk_sleep(0.002);
    tk_processor_detach(self->processor);
}

static void close_audio(struct tk_supervisor *self)
{
    tk_processor_detach(self->processor);
    tk_control_thread_set_engine(self->control, NULL);
    if (self->workers)
        tk_workers_free(self->workers);
    self->workers = NULL;
    self->audio->ops->close(self->audio);
    self->audio = NULL;
    self->playing = false;
}

void tk_supervisor_stop_audio(struct tk_supervisor *self)
{
    fade_out(self);
    tk_sleep(self->audio->buffered_s);
    close_audio(self);
}

static void list_outputs(const struct tk_supervisor *self, struct tk_audio_outputs *outputs)
{
    tk_audio_outputs_list("", &self->setup->devices.audio, outputs);
    for (int i = self->used_card_count - 1; i >= 0; i--)
        tk_audio_outputs_prefer(outputs, self->used_card_ids[i]);
    int servers = 0;
    while (servers < outputs->count && tk_audio_output_is_server(&outputs->items[servers]))
        servers++;
    if (servers > 0 && tk_now() < self->servers_only_until_s)
        outputs->count = servers;
}

static void remember_card(struct tk_supervisor *self, const char id[32])
{
    for (int i = 0; i < self->used_card_count; i++)
        if (strcmp(self->used_card_ids[i], id) == 0)
            return;
    if (*id && self->used_card_count < TK_MAX_CARDS)
        memcpy(self->used_card_ids[self->used_card_count++], id, sizeof *self->used_card_ids);
}

static bool open_output(void *supervisor, const struct tk_audio_output *output,
                        struct tk_error *error)
{
    struct tk_supervisor *self = supervisor;
    struct tk_audio *audio =
        tk_audio_output_is_server(output) ? self->options->jack : self->options->alsa;
    audio->outputs_wanted = tk_control_thread_highest_output(self->control);
    audio->inputs_wanted = tk_control_thread_inputs(self->control);
    if (!audio->ops->open(audio, output, &self->setup->devices, error))
        return false;
    self->audio = audio;
    self->output = *output;
    return true;
}

/* Reuses the last engine unless the sample rate has changed. */
static bool prepare_engine(struct tk_supervisor *self)
{
    int rate_hz = self->audio->rate_hz;
    if (!self->build.engine || self->build.rate_hz != rate_hz) {
        tk_supervisor_replace_engine(self, &(struct tk_build){0});
        tk_supervisor_clear_shelf(self);
        if (!tk_supervisor_build(self, self->setup, rate_hz, NULL, &self->build,
                                 &self->audio_error))
            return false;
    }
    tk_processor_silence_engine(self->processor, self->build.engine, rate_hz);
    return true;
}

/* Ports appear only when there is an engine behind them. */
static bool start_audio(struct tk_supervisor *self)
{
    struct tk_audio *audio = self->audio;
    self->workers = tk_workers_new(self->setup->rig->threads, audio->ops->start_thread, audio);
    tk_realtime_lock_memory();
    self->cycles = tk_processor_stats(self->processor).cycles;
    self->stalled_s = 0;
    attach(self);
    if (!audio->ops->start(audio, &self->setup->devices, self->setup->rig, self->processor,
                           tk_engine_latency(self->build.engine), &self->audio_error))
        return false;
    tk_realtime_lock_memory(); /* the audio thread's stack */
    return true;
}

bool tk_supervisor_try_audio(struct tk_supervisor *self)
{
    struct tk_audio_outputs outputs;
    list_outputs(self, &outputs);
    bool opened = tk_audio_outputs_choose(&outputs, open_output, self, &self->audio_error);
    self->try_s = tk_now() + TRY_EVERY_S;
    if (!opened) {
        tk_control_thread_set_engine(self->control, NULL);
        return true;
    }
    self->audio_error = (struct tk_error){""};
    self->look_s = fmax(self->look_s, tk_now() + LOOK_EVERY_S);
    remember_card(self, self->output.card.id);
    bool prepared = prepare_engine(self);
    if (!prepared)
        self->try_s = tk_now() + REBUILD_EVERY_S;
    if (!prepared || !start_audio(self))
        close_audio(self);
    return prepared;
}

/* A JACK server whose card has gone stays alive and sends no notification, so cycles are counted.
 * Time in which this thread was not scheduled does not count as a stall. */
static bool is_cycling(struct tk_supervisor *self, double elapsed_s)
{
    unsigned cycles = tk_processor_stats(self->processor).cycles;
    self->stalled_s =
        cycles == self->cycles ? self->stalled_s + fmin(elapsed_s, 5 * TK_SUPERVISOR_TICK_S) : 0;
    self->playing |= cycles != self->cycles;
    self->cycles = cycles;
    return self->stalled_s < STALLED_S + self->audio->buffered_s ||
           tk_fail(&self->audio_error, TK_NOWHERE, "%s %s has stalled: no audio cycles come",
                   tk_audio_output_system(&self->output), self->audio->device);
}

/* Whether one that is listed ahead of the present output works. A new card of the same kind, such
 * as a drum module with USB audio, is listed behind it. A server with nothing to play to is no
 * gain.
 */
static bool has_better_output(const struct tk_supervisor *self)
{
    struct tk_audio_outputs outputs;
    list_outputs(self, &outputs);
    for (const struct tk_audio_output *output = outputs.items;
         output < outputs.items + outputs.count; output++) {
        if (tk_audio_output_outranks(&self->output, output) ||
            (output->kind == self->output.kind && strcmp(output->name, self->output.name) == 0))
            break;
        struct tk_probe probe;
        struct tk_error ignored;
        if (!output->skipped &&
            tk_probe_output(output, &self->setup->devices.audio, &probe, &ignored) &&
            !probe.no_sink) {
            tk_log_info("moving to %s %s", tk_audio_output_system(output), probe.device);
            return true;
        }
    }
    return false;
}

static void reopen(struct tk_supervisor *self)
{
    tk_supervisor_stop_audio(self);
    tk_supervisor_try_audio(self);
}

static void move_if_better(struct tk_supervisor *self)
{
    bool better = has_better_output(self);
    double now_s = tk_now();
    self->look_s = now_s + LOOK_EVERY_S;
    if (!better)
        return;
    bool again =
        self->moved_s > 0 && now_s - self->moved_s < self->move_backoff_s + 10 * LOOK_EVERY_S;
    self->move_backoff_s =
        again ? fmin(2 * self->move_backoff_s, MAX_MOVE_BACKOFF_S) : LOOK_EVERY_S;
    self->moved_s = now_s;
    self->look_s = now_s + self->move_backoff_s;
    reopen(self);
}

static void lose_audio(struct tk_supervisor *self)
{
    self->playing = false;
    tk_supervisor_report(self); /* first, since closing waits for a stalled server */
    close_audio(self);
    if (tk_audio_output_is_server(&self->output))
        self->servers_only_until_s = tk_now() + SERVER_GRACE_S;
}

static void follow_rate(struct tk_supervisor *self)
{
    fade_out(self); /* at once, since it is out of tune */
    tk_control_thread_set_engine(self->control, NULL);
    if (prepare_engine(self)) {
        tk_realtime_lock_memory();
        attach(self);
    } else {
        close_audio(self);
    }
}

void tk_supervisor_poll_audio(struct tk_supervisor *self, double elapsed_s)
{
    struct tk_audio *audio = self->audio;
    audio->outputs_wanted = tk_control_thread_highest_output(self->control);
    audio->inputs_wanted = tk_control_thread_inputs(self->control);
    if (!audio->ops->poll(audio, &self->setup->devices, &self->audio_error) ||
        !is_cycling(self, elapsed_s))
        lose_audio(self);
    else if (audio->rate_hz != self->build.rate_hz)
        follow_rate(self);
    else if (audio->could_widen && audio->outputs_wanted > audio->outputs)
        reopen(self);
    else if (!tk_audio_output_is_server(&self->output) && tk_now() >= self->look_s)
        move_if_better(self);
    else
        tk_engine_collect(self->build.engine);
}
