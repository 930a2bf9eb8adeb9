/* The web server's host. What changes the rig is handed from its worker to the supervisor's thread.
 */
#include <pthread.h>
#include <stdlib.h>

#include "daemon/log.h"
#include "daemon/supervisor_internal.h"
#include "web/server.h"
#include "web/store.h"

struct errand {
    const char *address, *instrument; /* null for a reload */
    struct tk_error *error;
    bool finished, succeeded;
};

struct tk_web_desk {
    struct tk_web *web;
    struct tk_control_thread *control;
    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    struct errand *waiting; /* only one worker makes changes */
    bool closed;
};

struct tk_setup *tk_supervisor_open_setup(const struct tk_daemon_options *options, bool starting,
                                          struct tk_error *error)
{
    char **settings =
        tk_rig_changes_before(options->state_directory, options->rig, options->settings);
    struct tk_setup *setup = NULL;
    if (settings)
        setup = tk_setup_open(options->rig, (const char *const *)settings, error);
    else
        (void)tk_fail_memory(error);
    int added = 0;
    for (int i = 0; settings && settings[i]; i++)
        added++;
    for (int i = 0; options->settings && options->settings[i]; i++)
        added--;
    tk_rig_changes_free(settings);
    if (setup || !starting || added <= 0)
        return setup;
    struct tk_error with_changes = *error;
    if ((setup = tk_setup_open(options->rig, options->settings, error)))
        tk_log_warning("%s; playing the rig without the page's changes", with_changes.text);
    return setup;
}

static void log_line(enum tk_log_level level, const char *line)
{
    tk_log(level, "%s", line);
}

static void receive(void *self, const void *packet, size_t size, const struct tk_peer *from)
{
    tk_control_thread_receive(((struct tk_web_desk *)self)->control, packet, size, from);
}

static void disconnect(void *self, const struct tk_ip *ip)
{
    tk_control_thread_disconnect(((struct tk_web_desk *)self)->control, ip);
}

static void drop_view(struct tk_web_view *view)
{
    tk_settings_free(view->settings);
    tk_setup_free(view->owner);
}

static bool take_view(void *self, struct tk_web_view *view)
{
    struct tk_settings *settings;
    struct tk_setup *setup =
        tk_control_thread_retain_setup(((struct tk_web_desk *)self)->control, &settings);
    *view = (struct tk_web_view){
        .rig = setup->rig, .osc = &setup->osc, .settings = settings, .owner = setup};
    if (!settings)
        drop_view(view);
    return settings;
}

static bool hand_over(struct tk_web_desk *desk, struct errand errand)
{
    pthread_mutex_lock(&desk->lock);
    desk->waiting = &errand;
    while (!errand.finished && !desk->closed)
        pthread_cond_wait(&desk->changed, &desk->lock);
    desk->waiting = NULL;
    pthread_mutex_unlock(&desk->lock);
    return errand.finished ? errand.succeeded
                           : tk_fail(errand.error, TK_NOWHERE, "Tucket is stopping.");
}

static bool reload(void *self, struct tk_error *error)
{
    return hand_over(self, (struct errand){.error = error});
}

static bool audition(void *self, const char *address, const char *instrument,
                     struct tk_error *error)
{
    return hand_over(self,
                     (struct errand){.address = address, .instrument = instrument, .error = error});
}

bool tk_supervisor_start_web(struct tk_supervisor *self)
{
    struct tk_web_desk *desk = self->desk = calloc(1, sizeof *desk);
    if (!desk)
        return false;
    pthread_mutex_init(&desk->lock, NULL);
    pthread_cond_init(&desk->changed, NULL);
    desk->control = self->control;
    desk->web = tk_web_new(&(struct tk_web_host){.self = desk,
                                                 .rig_name = self->options->rig,
                                                 .state_directory = self->options->state_directory,
                                                 .settings = self->options->settings,
                                                 .log = log_line,
                                                 .receive = receive,
                                                 .disconnect = disconnect,
                                                 .take_view = take_view,
                                                 .drop_view = drop_view,
                                                 .reload = reload,
                                                 .audition = audition});
    if (!desk->web)
        return false;
    tk_control_thread_set_web(self->control, desk->web);
    tk_supervisor_tell_web(self);
    return true;
}

void tk_supervisor_tell_web(struct tk_supervisor *self)
{
    tk_web_configure(self->desk->web, &self->setup->osc, &self->setup->web);
}

/* A change that is refused is taken back, so it leaves no lasting problem in the status. */
static bool run_errand(struct tk_supervisor *self, const struct errand *errand)
{
    if (errand->address)
        return tk_supervisor_audition(self, errand->address, errand->instrument, errand->error);
    struct tk_error before = self->reload_error;
    tk_supervisor_reload(self);
    *errand->error = self->reload_error;
    if (*errand->error->text)
        self->reload_error = before;
    return !*errand->error->text;
}

void tk_supervisor_poll_web(struct tk_supervisor *self)
{
    struct tk_web_desk *desk = self->desk;
    pthread_mutex_lock(&desk->lock);
    if (desk->waiting && !desk->waiting->finished) {
        desk->waiting->succeeded = run_errand(self, desk->waiting);
        desk->waiting->finished = true;
        pthread_cond_signal(&desk->changed);
    }
    pthread_mutex_unlock(&desk->lock);
}

void tk_supervisor_stop_web(struct tk_supervisor *self)
{
    struct tk_web_desk *desk = self->desk;
    if (!desk)
        return;
    pthread_mutex_lock(&desk->lock);
    desk->closed = true;
    pthread_cond_signal(&desk->changed);
    pthread_mutex_unlock(&desk->lock);
    tk_control_thread_set_web(self->control, NULL);
    tk_web_free(desk->web);
    pthread_cond_destroy(&desk->changed);
    pthread_mutex_destroy(&desk->lock);
    free(desk);
    self->desk = NULL;
}
