/* Reloading the rig. The old engine sounds while the new one is built. */
#include "daemon/log.h"
#include "daemon/realtime.h"
#include "daemon/supervisor_internal.h"
#include "daemon/systemd.h"

#define SWAP_TIMEOUT_S 0.5 /* beyond the device's buffer and the events that are timed ahead */

/* A new file undoes program changes, and other instruments for the same file do not. */
static bool is_new_file(const struct tk_supervisor *self, const struct tk_setup *setup)
{
    return tk_rig_file(setup->rig) != tk_rig_file(self->setup->rig);
}

/* The new engine takes over between two blocks, so unchanged parts sound on. */
static bool swap_while_playing(struct tk_supervisor *self, struct tk_setup *setup,
                               struct tk_engine *engine)
{
    struct tk_audio *audio = self->audio;
    if (audio->ops->before_swap)
        audio->ops->before_swap(audio, setup->rig);
    tk_control_thread_pause_osc(self->control);
    bool taken = tk_control_thread_set_setup(self->control, setup);
    if (taken)
        tk_processor_swap(self->processor, engine,
                          SWAP_TIMEOUT_S + audio->buffered_s + TK_SERVER_LEAD_S);
    tk_control_thread_continue(self->control, taken ? engine : self->build.engine,
                               is_new_file(self, setup));
    if (audio->ops->after_swap)
        audio->ops->after_swap(audio, taken ? &setup->devices : &self->setup->devices);
    return taken;
}

/* The next tick opens the output that the new rig asks for. */
static bool swap_in_silence(struct tk_supervisor *self, struct tk_setup *setup)
{
    if (self->audio) {
        tk_supervisor_stop_audio(self);
        tk_control_thread_pause_osc(self->control);
    }
    for (int channel = 0; channel < 16 && is_new_file(self, setup); channel++)
        tk_processor_set_program(self->processor, channel, (struct tk_program){0});
    self->try_s = self->servers_only_until_s = 0;
    return tk_control_thread_set_setup(self->control, setup);
}

/* Without audio, building an engine at the last rate still shows whether the rig can be played. */
bool tk_supervisor_take_setup(struct tk_supervisor *self, struct tk_setup *setup,
                              struct tk_error *error)
{
    int rate_hz = self->build.engine ? self->build.rate_hz : (int)setup->devices.audio.rate_hz;
    bool playing_on = self->audio && tk_setup_same_audio(self->setup, setup);
    struct tk_build built;
    if (!tk_supervisor_build(self, setup, rate_hz, playing_on ? &self->build : NULL, &built, error))
        return false;
    tk_realtime_lock_memory();
    if (!(playing_on ? swap_while_playing(self, setup, built.engine)
                     : swap_in_silence(self, setup))) {
        tk_engine_free(built.engine);
        return tk_fail_memory(error);
    }
    tk_supervisor_replace_engine(self, &built);
    tk_setup_free(self->setup);
    self->setup = setup;
    tk_supervisor_tell_web(self);
    return true;
}

void tk_supervisor_reload(struct tk_supervisor *self)
{
    tk_systemd_notify("RELOADING=1");
    struct tk_error error;
    struct tk_setup *setup = tk_supervisor_open_setup(self->options, false, &error);
    tk_supervisor_clear_shelf(self);
    if (setup)
        setup = tk_supervisor_keep_lineup(self, setup, &self->setup->rig->lineup);
    if (setup && tk_supervisor_take_setup(self, setup, &error)) {
        self->reload_error = (struct tk_error){""};
        tk_log_info("reloaded %s", self->options->rig);
    } else {
        tk_setup_free(setup);
        tk_error_set(&self->reload_error, TK_NOWHERE, "not reloaded: %s", error.text);
        tk_log_warning("%s", error.text);
        tk_log_warning("not reloaded: the old rig plays on");
    }
    tk_systemd_notify("READY=1");
}
