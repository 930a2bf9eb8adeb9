#include "daemon/supervisor.h"

#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>

#include "daemon/clock.h"
#include "daemon/control_thread.h"
#include "daemon/log.h"
#include "daemon/realtime.h"
#include "daemon/sequencer.h"
#include "daemon/status_log.h"
#include "daemon/systemd.h"
#include "daemon/watchdog.h"

#define TICK_S 0.02
#define TRY_EVERY_S 0.2
#define REBUILD_EVERY_S 5.0
#define STALLED_S 1.5 /* beyond what the device buffers */

/* `auto` leaves the card alone for so long after a JACK server is lost, since one that is being
 * restarted would find it taken. */
#define JACK_GRACE_S 10.0

struct supervisor {
    const struct tk_daemon_options *options;
    struct tk_setup *setup;
    struct tk_build build; /* its engine is null until the rate is known */
    struct tk_processor *processor;
    struct tk_control_thread *control;
    struct tk_watchdog *watchdog;
    struct tk_sequencer *sequencer;

    struct tk_audio *audio; /* null while there is none */
    struct tk_workers *workers;
    bool playing; /* cycles have been seen on it */
    unsigned cycles;
    double stalled_s, try_s, jack_only_until_s;

    struct tk_error audio_error;  /* why there is no audio */
    struct tk_error reload_error; /* of the last reload; or empty */
    struct tk_status_log status_log;
};

/* Engines */

static bool build(struct supervisor *self, const struct tk_setup *setup, int rate_hz,
                  struct tk_build *built, struct tk_error *error)
{
    struct tk_settings *settings = tk_control_thread_copy_settings(self->control, setup->rig);
    if (!settings)
        return tk_fail_memory(error);
    bool done = tk_setup_build(setup, rate_hz, tk_settings_values(settings), built, error);
    tk_settings_free(settings);
    return done;
}

static void replace_engine(struct supervisor *self, const struct tk_build *built)
{
    if (self->build.engine)
        tk_engine_free(self->build.engine);
    self->build = *built;
}

static void attach(struct supervisor *self)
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
static void fade_out(struct supervisor *self)
{
    tk_control_thread_pause_osc(self->control);
    tk_processor_fade(self->processor);
    double deadline_s = tk_now() + TK_FADE_S + 2 * self->audio->buffered_s + 0.5;
    while (!tk_processor_stats(self->processor).silent && tk_now() < deadline_s)
        tk_sleep(0.002);
    tk_processor_detach(self->processor);
}

/* The audio device */

static void close_audio(struct supervisor *self)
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

static void fade_and_close_audio(struct supervisor *self)
{
    fade_out(self);
    tk_sleep(self->audio->buffered_s);
    close_audio(self);
}

static struct tk_audio *open_audio(struct supervisor *self, double now_s)
{
    const struct tk_devices *devices = &self->setup->devices;
    struct tk_audio *jack = self->options->jack, *alsa = self->options->alsa;
    enum tk_audio_system system = devices->audio.system;
    if (system == TK_AUDIO_AUTO && now_s < self->jack_only_until_s)
        system = TK_AUDIO_JACK;
    struct tk_error of_jack = {""}, of_alsa = {""};
    if (system != TK_AUDIO_ALSA && jack->ops->open(jack, devices, &of_jack))
        return jack;
    if (system != TK_AUDIO_JACK && alsa->ops->open(alsa, devices, &of_alsa))
        return alsa;
    tk_error_set(&self->audio_error, TK_NOWHERE, "%s%s%s", of_jack.text,
                 system == TK_AUDIO_AUTO ? ", and " : "", of_alsa.text);
    return NULL;
}

/* Reuses the last engine unless the sample rate has changed. */
static bool prepare_engine(struct supervisor *self)
{
    int rate_hz = self->audio->rate_hz;
    if (!self->build.engine || self->build.rate_hz != rate_hz) {
        replace_engine(self, &(struct tk_build){0});
        if (!build(self, self->setup, rate_hz, &self->build, &self->audio_error))
            return false;
    }
    tk_processor_silence_engine(self->processor, self->build.engine, rate_hz);
    return true;
}

/* Ports appear only when there is an engine behind them. */
static bool start_audio(struct supervisor *self)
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

/* False if the rig gives no engine. */
static bool try_audio(struct supervisor *self, double now_s)
{
    self->try_s = now_s + TRY_EVERY_S;
    self->audio = open_audio(self, now_s);
    if (!self->audio) {
        tk_control_thread_set_engine(self->control, NULL);
        return true;
    }
    bool prepared = prepare_engine(self);
    if (!prepared)
        self->try_s = tk_now() + REBUILD_EVERY_S;
    if (!prepared || !start_audio(self))
        close_audio(self);
    return prepared;
}

static void report(struct supervisor *self)
{
    const struct tk_audio *audio = self->audio;
    struct tk_processor_stats stats = tk_processor_stats(self->processor);
    struct tk_host_status status = {.playing = self->playing};
    const char *problem = !self->playing             ? self->audio_error.text
                          : *self->reload_error.text ? self->reload_error.text
                                                     : self->build.warning;
    snprintf(status.problem, sizeof status.problem, "%.255s", problem);
    status.dropouts = self->options->jack->dropouts + self->options->alsa->dropouts;
    if (audio) {
        snprintf(status.backend, sizeof status.backend, "%s", audio->ops->name);
        snprintf(status.device, sizeof status.device, "%s", audio->device);
        snprintf(status.quality, sizeof status.quality, "%s",
                 tk_quality_names[self->build.quality]);
        snprintf(status.kernel, sizeof status.kernel, "%s", tk_isa_names[self->build.isa]);
        status.rate_hz = audio->rate_hz;
        status.period_frames = audio->period_frames;
        status.threads = tk_workers_threads(self->workers);
        status.load = stats.load;
        status.peak_load = stats.peak_load;
        status.counts = tk_engine_counts(self->build.engine);
    }
    for (int i = 0; audio && i < audio->midi_sources.count && i < TK_MAX_STATUS_DEVICES; i++)
        snprintf(status.midi_devices[status.midi_device_count++], sizeof *status.midi_devices, "%s",
                 audio->midi_sources.ports[i].name);
    tk_sequencer_list(self->sequencer, &status);
    tk_control_thread_set_status(self->control, &status);
    tk_status_log_update(&self->status_log, &status, tk_now());
}

/* A JACK server whose card has gone stays alive and sends no notification, so cycles are counted.
 * Time in which this thread was not scheduled does not count as a stall. */
static bool is_cycling(struct supervisor *self, double elapsed_s)
{
    unsigned cycles = tk_processor_stats(self->processor).cycles;
    self->stalled_s = cycles == self->cycles ? self->stalled_s + fmin(elapsed_s, 5 * TICK_S) : 0;
    self->playing |= cycles != self->cycles;
    self->cycles = cycles;
    return self->stalled_s < STALLED_S + self->audio->buffered_s ||
           tk_fail(&self->audio_error, TK_NOWHERE, "%s %s has stalled: no audio cycles come",
                   self->audio->ops->name, self->audio->device);
}

static void poll_audio(struct supervisor *self, double elapsed_s)
{
    struct tk_audio *audio = self->audio;
    if (!audio->ops->poll(audio, &self->setup->devices, &self->audio_error) ||
        !is_cycling(self, elapsed_s)) {
        self->playing = false;
        report(self); /* first, since closing waits for a stalled server */
        close_audio(self);
        if (audio == self->options->jack)
            self->jack_only_until_s = tk_now() + JACK_GRACE_S;
    } else if (audio->rate_hz != self->build.rate_hz) {
        fade_out(self); /* at once, since it is out of tune */
        tk_control_thread_set_engine(self->control, NULL);
        if (prepare_engine(self)) {
            tk_realtime_lock_memory();
            attach(self);
        } else {
            close_audio(self);
        }
    }
}

/* Reloading */

/* The old engine sounds until the new one is ready. With no device, building one at the last rate
 * still shows whether the rig can be played. */
static bool swap(struct supervisor *self, struct tk_setup *setup, struct tk_error *error)
{
    int rate_hz = self->build.engine ? self->build.rate_hz : (int)setup->devices.audio.rate_hz;
    struct tk_build built;
    if (!build(self, setup, rate_hz, &built, error))
        return false;
    tk_realtime_lock_memory();
    if (self->audio && tk_setup_same_devices(self->setup, setup)) {
        fade_out(self);
    } else if (self->audio) {
        fade_and_close_audio(self);
        tk_control_thread_pause_osc(self->control);
        self->audio_error = (struct tk_error){""};
    }
    bool adopted = tk_control_thread_set_setup(self->control, setup);
    if (adopted) {
        replace_engine(self, &built);
        tk_setup_free(self->setup);
        self->setup = setup;
    } else {
        tk_engine_free(built.engine);
        if (self->audio)
            tk_processor_silence_engine(self->processor, self->build.engine, rate_hz);
    }
    if (self->audio)
        attach(self);
    self->try_s = 0;
    return adopted || tk_fail_memory(error);
}

static void reload(struct supervisor *self)
{
    if (self->status_log.ready)
        tk_systemd_notify("RELOADING=1");
    struct tk_error error;
    struct tk_setup *setup = tk_setup_open(self->options->rig, self->options->settings, &error);
    if (setup && swap(self, setup, &error)) {
        self->reload_error = (struct tk_error){""};
        tk_log_info("reloaded %s", self->options->rig);
    } else {
        tk_setup_free(setup);
        tk_error_set(&self->reload_error, TK_NOWHERE, "not reloaded: %s", error.text);
        tk_log_warning("%s", error.text);
        tk_log_warning("not reloaded: the old rig plays on");
    }
    if (self->status_log.ready)
        tk_systemd_notify("READY=1");
}

/* The loop */

/* Without a device, the engine is built at the rig's rate: sound can then start as soon as one
 * appears, and an unplayable rig is refused at once. */
static bool begin(struct supervisor *self, struct tk_error *error)
{
    if (!try_audio(self, tk_now())) {
        *error = self->audio_error;
        return false;
    }
    report(self);
    return self->build.engine ||
           build(self, self->setup, (int)self->setup->devices.audio.rate_hz, &self->build, error);
}

static void supervise(struct supervisor *self)
{
    for (double last_s = tk_now();;) {
        struct tk_signals signals = tk_watchdog_take_signals(self->watchdog);
        if (signals.stop)
            break;
        if (signals.reload)
            reload(self);
        double now_s = tk_now();
        if (self->audio)
            poll_audio(self, now_s - last_s);
        else if (now_s >= self->try_s)
            try_audio(self, now_s);
        last_s = now_s;
        report(self);
        tk_sequencer_poll(self->sequencer, &self->setup->devices,
                          self->audio ? &self->audio->midi_sources : NULL, now_s);
        struct pollfd polled = {
            .fd = tk_sequencer_descriptor(self->sequencer), .events = POLLIN, .revents = 0};
        poll(&polled, 1, (int)(1000 * TICK_S));
    }
    if (self->audio)
        fade_and_close_audio(self);
}

static bool start_threads(struct supervisor *self)
{
    self->processor = tk_processor_new();
    if (!self->processor)
        return false;
    struct tk_event_queue *queue = tk_processor_queue(self->processor);
    self->sequencer = tk_sequencer_new(queue);
    self->control = tk_control_thread_new(self->setup, queue, self->options->state_directory,
                                          self->options->rig);
    self->watchdog = self->control ? tk_watchdog_new(self->processor, self->control) : NULL;
    return self->sequencer && self->watchdog;
}

bool tk_supervise(const struct tk_daemon_options *options, struct tk_error *error)
{
    struct supervisor self = {.options = options,
                              .setup = tk_setup_open(options->rig, options->settings, error),
                              .audio = NULL};
    if (!self.setup)
        return false;
    bool played = start_threads(&self) ? begin(&self, error) : tk_fail_memory(error);
    if (played)
        supervise(&self);
    tk_sequencer_free(self.sequencer);
    tk_watchdog_free(self.watchdog);
    tk_control_thread_free(self.control);
    replace_engine(&self, &(struct tk_build){0});
    tk_processor_free(self.processor);
    tk_setup_free(self.setup);
    return played;
}
