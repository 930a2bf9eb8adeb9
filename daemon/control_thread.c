#include "daemon/control_thread.h"

#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "daemon/clock.h"
#include "daemon/log.h"
#include "daemon/state.h"
#include "osc/stored_scene.h"

enum { NOTICES_PER_TICK = 1024 };

#define MAX_PAUSE_S 3.0
#define SAVE_AFTER_S 1.0 /* delay after the first unsaved change */
#define SAVE_EVERY_S 1.5 /* least time between two saves */

struct tk_control_thread {
    pthread_t thread;
    atomic_bool stopping;
    _Atomic double alive_s;
    atomic_int callers; /* waiting for the lock */
    int lineup_event;   /* an eventfd that wakes the supervisor */

    pthread_mutex_t lock; /* guards the rest */
    struct tk_event_queue *queue;
    struct tk_disk_job *recorder, *backing;
    struct tk_engine *engine;
    struct tk_settings *settings;
    struct tk_setup *setup;
    struct tk_server *server;
    struct tk_web *web;
    struct tk_host_status status;
    double paused_until_s;

    struct tk_state *state;
    unsigned revision;      /* of the settings, when last looked at */
    double save_s, saved_s; /* the first is 0 while there is nothing to save */
};

/* The struct tk_host callbacks */

static bool push(void *self, const struct tk_event *events, int count, double when)
{
    struct tk_control_thread *control = self;
    return !control->engine || tk_event_queue_push(control->queue, events, count, tk_now(), when);
}

static bool give_order(void *self, const struct tk_order *order)
{
    const struct tk_control_thread *control = self;
    return tk_queue_push(
        (order->param == TK_P_RECORD ? control->recorder : control->backing)->orders, order);
}

static bool send_to_link(void *self, uint32_t link, const void *packet, size_t size)
{
    const struct tk_control_thread *control = self;
    return !control->web || tk_web_send(control->web, link, packet, size);
}

static void get_status(void *self, struct tk_host_status *status)
{
    const struct tk_control_thread *control = self;
    *status = control->status;
    if (control->engine)
        status->counts = tk_engine_counts(control->engine);
    const char *failure = tk_state_failure(control->state);
    size_t used = strlen(status->problem);
    if (failure)
        snprintf(status->problem + used, sizeof status->problem - used,
                 "%ssettings cannot be saved: %s", used ? "; " : "", failure);
}

static float take_peak(void *self, int part)
{
    const struct tk_control_thread *control = self;
    return control->engine ? tk_engine_take_peak(control->engine, part) : 0;
}

static struct tk_input_level take_input_level(void *self, int input)
{
    const struct tk_control_thread *control = self;
    return control->engine ? tk_engine_take_input_level(control->engine, input)
                           : (struct tk_input_level){0};
}

static void log_line(void *self, enum tk_log_level level, const char *line)
{
    (void)self;
    tk_log(level, "%s", line);
}

/* The control thread */

static void take_notices(struct tk_control_thread *control, double now_s)
{
    struct tk_notice notice;
    for (int i = 0; i < NOTICES_PER_TICK && control->engine; i++) {
        if (!tk_engine_notice(control->engine, &notice))
            break;
        tk_server_notice(control->server, &notice, now_s);
    }
    struct tk_trace trace;
    for (int i = 0; i < NOTICES_PER_TICK && control->engine; i++) {
        if (!tk_engine_trace(control->engine, &trace))
            break;
        tk_server_trace(control->server, &trace, now_s);
    }
    struct tk_pad_stroke stroke;
    while (control->engine && tk_engine_stroke(control->engine, &stroke))
        tk_server_stroke(control->server, &stroke);
}

static void take_reports(struct tk_control_thread *control, double now_s)
{
    struct tk_report report;
    while (tk_queue_pop(control->recorder->reports, &report) ||
           tk_queue_pop(control->backing->reports, &report))
        tk_server_report(control->server, &report, now_s);
}

static void plan_save(struct tk_control_thread *control, double now_s)
{
    control->revision = tk_settings_revision(control->settings);
    if (control->save_s == 0)
        control->save_s = fmax(now_s + SAVE_AFTER_S, control->saved_s + SAVE_EVERY_S);
}

static void keep_state(struct tk_control_thread *control, double now_s)
{
    bool scene = tk_server_has_unsaved_scene(control->server);
    if (tk_settings_revision(control->settings) != control->revision) {
        plan_save(control, now_s);
        if (scene) /* the tablet is waiting to hear that it is safe */
            control->save_s = fmax(now_s, control->saved_s + SAVE_EVERY_S);
    }
    if (control->save_s != 0 && now_s >= control->save_s) {
        tk_state_save(control->state, control->settings);
        control->save_s = 0;
        control->saved_s = now_s;
    }
    if (scene && control->save_s == 0 && !tk_state_is_writing(control->state))
        tk_server_state_written(control->server, tk_state_failure(control->state));
}

static void *run(void *self)
{
    struct tk_control_thread *control = self;
    while (!control->stopping) {
        pthread_mutex_lock(&control->lock);
        double now_s = tk_now();
        bool paused = now_s < control->paused_until_s;
        take_notices(control, now_s);
        take_reports(control, now_s);
        if (!paused)
            tk_server_tick(control->server, now_s);
        if (tk_server_wants_lineup(control->server))
            eventfd_write(control->lineup_event, 1);
        keep_state(control, now_s);
        struct pollfd polled = {.fd = paused ? -1 : tk_server_descriptor(control->server),
                                .events = POLLIN,
                                .revents = 0};
        pthread_mutex_unlock(&control->lock);
        control->alive_s = now_s;
        if (control->callers > 0) /* mutexes are unfair: let waiters in during a packet flood */
            tk_sleep(0.0001);
        poll(&polled, 1, paused ? 2 : (int)(1000 * TK_SERVER_TICK_S));
    }
    return NULL;
}

/* The other threads */

static void lock(struct tk_control_thread *control)
{
    control->callers++;
    pthread_mutex_lock(&control->lock);
    control->callers--;
}

static void unlock(struct tk_control_thread *control)
{
    pthread_mutex_unlock(&control->lock);
}

struct tk_control_thread *tk_control_thread_new(struct tk_setup *setup,
                                                struct tk_event_queue *queue,
                                                struct tk_disk_job *recorder,
                                                struct tk_disk_job *backing,
                                                const char *state_directory, const char *rig_name)
{
    struct tk_control_thread *control = calloc(1, sizeof *control);
    if (!control)
        return NULL;
    pthread_mutex_init(&control->lock, NULL);
    const struct tk_host host = {.self = control,
                                 .push = push,
                                 .order = give_order,
                                 .send = send_to_link,
                                 .status = get_status,
                                 .take_peak = take_peak,
                                 .take_input_level = take_input_level,
                                 .log = log_line};
    control->setup = setup;
    control->queue = queue;
    control->recorder = recorder;
    control->backing = backing;
    control->lineup_event = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    control->alive_s = tk_now();
    tk_control_thread_pause_osc(control);
    control->state = tk_state_new(state_directory, rig_name);
    if (control->state)
        control->settings = tk_state_load(control->state, setup->rig);
    if (control->settings)
        control->server = tk_server_new(&setup->osc, control->settings, &host, tk_now());
    if (control->server && pthread_create(&control->thread, NULL, run, control) == 0)
        return control;
    control->stopping = true;
    tk_control_thread_free(control);
    return NULL;
}

void tk_control_thread_stop(struct tk_control_thread *control)
{
    if (atomic_exchange(&control->stopping, true))
        return;
    pthread_join(control->thread, NULL);
    lock(control);
    take_notices(control, tk_now());
    tk_state_save(control->state, control->settings);
    tk_state_free(control->state);
    control->state = NULL;
    unlock(control);
}

void tk_control_thread_free(struct tk_control_thread *control)
{
    if (!control)
        return;
    tk_control_thread_stop(control);
    tk_state_free(control->state);
    if (control->server)
        tk_server_free(control->server);
    if (control->settings)
        tk_settings_free(control->settings);
    if (control->lineup_event >= 0)
        close(control->lineup_event);
    pthread_mutex_destroy(&control->lock);
    free(control);
}

void tk_control_thread_pause_osc(struct tk_control_thread *control)
{
    lock(control);
    control->paused_until_s = tk_now() + MAX_PAUSE_S;
    unlock(control);
}

struct tk_settings *tk_control_thread_copy_settings(struct tk_control_thread *control,
                                                    const struct tk_rig *rig)
{
    lock(control);
    struct tk_settings *copy = tk_settings_copy_for_rig(control->settings, rig);
    unlock(control);
    if (copy)
        tk_settings_reset_gestures(copy);
    return copy;
}

bool tk_control_thread_set_setup(struct tk_control_thread *control, struct tk_setup *setup)
{
    lock(control);
    take_notices(control, tk_now());
    struct tk_settings *settings = tk_settings_copy_for_rig(control->settings, setup->rig);
    if (settings) {
        control->engine = NULL;
        tk_stored_lineup_update(settings);
        tk_server_reload(control->server, &setup->osc, settings, tk_now());
        tk_settings_free(control->settings);
        control->settings = settings;
        control->setup = setup;
        plan_save(control, tk_now());
    }
    unlock(control);
    return settings;
}

static void start_engine(struct tk_control_thread *control, struct tk_engine *engine, bool at_rest)
{
    lock(control);
    take_notices(control, tk_now());
    control->engine = engine;
    control->paused_until_s = 0;
    if (engine)
        tk_server_engine_started(control->server, at_rest);
    unlock(control);
}

void tk_control_thread_set_engine(struct tk_control_thread *control, struct tk_engine *engine)
{
    start_engine(control, engine, true);
}

void tk_control_thread_continue(struct tk_control_thread *control, struct tk_engine *engine,
                                bool undo_programs)
{
    const struct tk_event clear = {.type = TK_EVENT_CLEAR_PROGRAMS};
    start_engine(control, engine, false);
    lock(control);
    if (undo_programs)
        push(control, &clear, 1, 0);
    unlock(control);
}

int tk_control_thread_descriptor(const struct tk_control_thread *control)
{
    return control->lineup_event;
}

bool tk_control_thread_take_lineup(struct tk_control_thread *control, struct tk_lineup *lineup)
{
    lock(control);
    eventfd_read(control->lineup_event, &(eventfd_t){0});
    bool taken = tk_server_take_lineup(control->server, lineup);
    unlock(control);
    return taken;
}

void tk_control_thread_lineup_done(struct tk_control_thread *control, const char *failure)
{
    lock(control);
    tk_server_lineup_done(control->server, failure, tk_now());
    unlock(control);
}

void tk_control_thread_scene_lineup(struct tk_control_thread *control, int number,
                                    struct tk_lineup *lineup)
{
    struct tk_scene scene;
    lock(control);
    tk_stored_scene_read(control->settings, number, &scene);
    unlock(control);
    *lineup = scene.lineup;
}

void tk_control_thread_stored_lineup(struct tk_control_thread *control, struct tk_lineup *lineup)
{
    lock(control);
    tk_stored_lineup_read(control->settings, lineup);
    unlock(control);
}

cJSON *tk_control_thread_copy_member(struct tk_control_thread *control, const char *name)
{
    lock(control);
    cJSON *copy = cJSON_Duplicate(tk_settings_member(control->settings, name), true);
    unlock(control);
    return copy;
}

void tk_control_thread_set_member(struct tk_control_thread *control, const char *name, cJSON *item)
{
    lock(control);
    tk_settings_set_member(control->settings, name, item);
    unlock(control);
}

int tk_control_thread_highest_output(struct tk_control_thread *control)
{
    lock(control);
    int highest = tk_settings_highest_output(control->settings);
    unlock(control);
    return highest;
}

uint32_t tk_control_thread_inputs(struct tk_control_thread *control)
{
    lock(control);
    uint32_t inputs = tk_settings_inputs(control->settings);
    unlock(control);
    return inputs;
}

void tk_control_thread_set_web(struct tk_control_thread *control, struct tk_web *web)
{
    lock(control);
    control->web = web;
    unlock(control);
}

void tk_control_thread_receive(struct tk_control_thread *control, const void *packet, size_t size,
                               const struct tk_peer *from)
{
    lock(control);
    while (control->web && tk_now() < control->paused_until_s) {
        unlock(control);
        tk_sleep(0.001);
        lock(control);
    }
    if (control->web && !control->stopping)
        tk_server_receive(control->server, packet, size, from, tk_now());
    unlock(control);
}

void tk_control_thread_disconnect(struct tk_control_thread *control, const struct tk_ip *ip)
{
    lock(control);
    tk_server_disconnect(control->server, ip);
    unlock(control);
}

struct tk_setup *tk_control_thread_retain_setup(struct tk_control_thread *control,
                                                struct tk_settings **settings)
{
    lock(control);
    struct tk_setup *setup = control->setup;
    setup->references++;
    *settings = tk_settings_copy_for_rig(control->settings, setup->rig);
    unlock(control);
    return setup;
}

void tk_control_thread_set_status(struct tk_control_thread *control,
                                  const struct tk_host_status *status)
{
    lock(control);
    control->status = *status;
    unlock(control);
}

double tk_control_thread_alive_s(const struct tk_control_thread *control)
{
    return control->alive_s;
}
