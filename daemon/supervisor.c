#include <poll.h>
#include <stdio.h>
#include <string.h>

#include "daemon/backing.h"
#include "daemon/clock.h"
#include "daemon/log.h"
#include "daemon/session.h"
#include "daemon/supervisor_internal.h"
#include "daemon/systemd.h"
#include "engine/base/memory.h"

static const char *problem_of(const struct tk_supervisor *self)
{
    if (!self->audio || !self->playing)
        return self->audio_error.text;
    if (*self->reload_error.text && !self->audio->unheard)
        return self->reload_error.text;
    return *self->audio->warning ? self->audio->warning : self->build.warning;
}

static void report_inputs(struct tk_supervisor *self, struct tk_host_status *status)
{
    const struct tk_audio *audio = self->audio;
    uint32_t missing = audio->inputs_wanted & ~audio->inputs;
    status->inputs = audio->inputs;
    if (missing) {
        char text[sizeof status->problem];
        snprintf(text, sizeof text, "input %d is missing: %.400s", __builtin_ctz(missing) + 1,
                 audio->why_no_input.text);
        if (!*status->problem)
            memcpy(status->problem, text, sizeof text);
        if (missing != self->missing_inputs)
            tk_log_warning("%s", text);
    } else if (self->missing_inputs) {
        tk_log_info("no input is missing now");
    }
    self->missing_inputs = missing;
}

void tk_supervisor_report(struct tk_supervisor *self)
{
    const struct tk_audio *audio = self->audio;
    struct tk_processor_stats stats = tk_processor_stats(self->processor);
    struct tk_host_status status = {.playing = audio && self->playing && !audio->unheard};
    snprintf(status.problem, sizeof status.problem, "%.511s", problem_of(self));
    if (!*status.problem && audio && audio->outputs_wanted > audio->outputs)
        snprintf(
            status.problem, sizeof status.problem,
            "the card has no output %d: parts that are sent past its last play in the main mix",
            audio->outputs_wanted);
    status.dropouts = self->options->jack->dropouts + self->options->alsa->dropouts;
    if (audio) {
        snprintf(status.backend, sizeof status.backend, "%s",
                 tk_audio_output_system(&self->output));
        snprintf(status.device, sizeof status.device, "%s", audio->device);
        snprintf(status.quality, sizeof status.quality, "%s",
                 tk_quality_names[self->build.quality]);
        snprintf(status.kernel, sizeof status.kernel, "%s", tk_isa_names[self->build.isa]);
        report_inputs(self, &status);
        status.rate_hz = audio->rate_hz;
        status.period_frames = audio->period_frames;
        status.bits = audio->bits;
        status.buffered_s = audio->buffered_s;
        status.threads = tk_workers_threads(self->workers);
        status.load = stats.load;
        status.peak_load = stats.peak_load;
        status.counts = tk_engine_counts(self->build.engine);
    }
    for (int i = 0; audio && i < audio->midi_sources.count && i < TK_MAX_STATUS_DEVICES; i++)
        snprintf(status.midi_devices[status.midi_device_count++], sizeof *status.midi_devices, "%s",
                 audio->midi_sources.ports[i].name);
    tk_din_list(self->din, &status);
    tk_sequencer_list(self->sequencer, &status);
    tk_control_thread_set_status(self->control, &status);
    tk_status_log_update(&self->status_log, &status, audio ? audio->warning : "", tk_now());
}

/* The state was read with the rig file's instruments, and may name others. */
static bool restore_lineup(struct tk_supervisor *self)
{
    struct tk_lineup lineup;
    tk_control_thread_stored_lineup(self->control, &lineup);
    self->setup = tk_supervisor_keep_lineup(self, self->setup, &lineup);
    return !lineup.count || tk_control_thread_set_setup(self->control, self->setup);
}

/* Without a device, the engine is built at the rig's rate: sound can then start as soon as one
 * appears, and an unplayable rig is refused at once. */
static bool start_engine(struct tk_supervisor *self, struct tk_error *error)
{
    if (!tk_supervisor_try_audio(self)) {
        *error = self->audio_error;
        return false;
    }
    tk_supervisor_report(self);
    return self->build.engine ||
           tk_supervisor_build(self, self->setup, (int)self->setup->devices.audio.rate_hz, NULL,
                               &self->build, error);
}

/* A saved change of instrument must never keep the box from starting. */
static bool drop_lineup(struct tk_supervisor *self, struct tk_error *error)
{
    tk_log_warning("%s; playing the rig's own instruments", error->text);
    struct tk_setup *own = tk_setup_recast(
        self->setup, &(struct tk_recast){.lineup = &(struct tk_lineup){.count = 0}}, error);
    if (!own || !tk_control_thread_set_setup(self->control, own)) {
        tk_setup_free(own);
        return false;
    }
    tk_setup_free(self->setup);
    self->setup = own;
    return true;
}

static bool begin(struct tk_supervisor *self, struct tk_error *error)
{
    if (!restore_lineup(self) || !tk_supervisor_start_web(self))
        return tk_fail_memory(error);
    tk_session_restore(self->control, self->processor, self->options->jack->connections);
    tk_systemd_notify("READY=1"); /* before any device, so that systemctl never waits for one */
    return start_engine(self, error) || (self->setup->rig->lineup.count &&
                                         drop_lineup(self, error) && start_engine(self, error));
}

static void supervise(struct tk_supervisor *self)
{
    for (double last_s = tk_now();;) {
        struct tk_signals signals = tk_watchdog_take_signals(self->watchdog);
        double now_s = tk_now();
        tk_session_store(self->control, self->processor, self->options->jack->connections);
        if (signals.stop)
            break;
        if (signals.reload)
            tk_supervisor_reload(self);
        tk_supervisor_poll_web(self);
        tk_supervisor_poll_lineup(self);
        if (self->audio)
            tk_supervisor_poll_audio(self, now_s - last_s);
        else if (now_s >= self->try_s)
            tk_supervisor_try_audio(self);
        last_s = now_s;
        tk_supervisor_report(self);
        tk_din_poll(self->din, &self->setup->devices, now_s);
        tk_sequencer_poll(self->sequencer, &self->setup->devices,
                          self->audio ? &self->audio->midi_sources : NULL, now_s);
        struct pollfd polled[] = {
            {.fd = tk_sequencer_descriptor(self->sequencer), .events = POLLIN},
            {.fd = tk_control_thread_descriptor(self->control), .events = POLLIN}};
        poll(polled, TK_COUNT(polled), (int)(1000 * TK_SUPERVISOR_TICK_S));
    }
    if (self->audio)
        tk_supervisor_stop_audio(self);
}

static bool start_threads(struct tk_supervisor *self)
{
    self->processor = tk_processor_new();
    if (!self->processor)
        return false;
    struct tk_event_queue *queue = tk_processor_queue(self->processor);
    self->din = tk_din_new(queue);
    self->sequencer = tk_sequencer_new(queue);
    self->recorder = tk_recorder_new(self->options->state_directory);
    self->backing = tk_backing_new(self->options->state_directory, queue);
    if (!self->recorder || !self->backing)
        return false;
    tk_processor_set_recorder(self->processor, self->recorder);
    self->control =
        tk_control_thread_new(self->setup, queue, tk_recorder_job(self->recorder), self->backing,
                              self->options->state_directory, self->options->rig);
    self->watchdog = self->control ? tk_watchdog_new(self->processor, self->control) : NULL;
    return self->din && self->sequencer && self->watchdog;
}

bool tk_supervise(const struct tk_daemon_options *options, struct tk_error *error)
{
    struct tk_supervisor self = {.options = options,
                                 .setup = tk_supervisor_open_setup(options, true, error)};
    if (!self.setup)
        return false;
    bool played = start_threads(&self) ? begin(&self, error) : tk_fail_memory(error);
    if (played)
        supervise(&self);
    tk_supervisor_stop_web(&self);
    tk_din_free(self.din);
    tk_sequencer_free(self.sequencer);
    tk_watchdog_free(self.watchdog);
    tk_control_thread_free(self.control);
    tk_backing_free(self.backing);
    tk_recorder_free(self.recorder);
    tk_supervisor_replace_engine(&self, &(struct tk_build){0});
    tk_supervisor_clear_shelf(&self);
    tk_processor_free(self.processor);
    tk_setup_free(self.setup);
    return played;
}
