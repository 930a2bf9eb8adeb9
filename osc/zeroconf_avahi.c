#include "osc/zeroconf.h"

#include <avahi-client/publish.h>
#include <avahi-common/alternative.h>
#include <avahi-common/error.h>
#include <avahi-common/malloc.h>
#include <avahi-common/simple-watch.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { POLL_PERIOD_MS = 250, RETRY_PERIOD_S = 2, STACK_BYTES = 512 << 10 };

/* The thread is never joined, since it may be stuck in a call; it frees this when told to stop. */
struct tk_zeroconf {
    pthread_mutex_t lock; /* held only to copy the fields below it */
    struct tk_service wanted;
    unsigned version;
    bool stop;
    char state[TK_ZEROCONF_TEXT];
};

/* The thread's own. */
struct announcer {
    struct tk_zeroconf *shared;
    AvahiSimplePoll *poll;
    AvahiClient *client;
    AvahiEntryGroup *group;
    int group_error; /* an Avahi error that the group has reported */
    struct tk_service service;
    unsigned version;
    time_t retry_at;
};

static void set_state(struct announcer *announcer, const char *what, const char *detail)
{
    pthread_mutex_lock(&announcer->shared->lock);
    snprintf(announcer->shared->state, TK_ZEROCONF_TEXT, "%s%s", what, detail);
    pthread_mutex_unlock(&announcer->shared->lock);
}

static time_t seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec;
}

/* The bus withdraws whatever a client that leaves had announced. */
static void disconnect(struct announcer *announcer)
{
    if (announcer->client)
        avahi_client_free(announcer->client);
    announcer->client = NULL;
    announcer->group = NULL;
}

static void retry_later(struct announcer *announcer, int cause)
{
    set_state(announcer, "waiting for Avahi: ", avahi_strerror(cause));
    disconnect(announcer);
    announcer->retry_at = seconds_now() + RETRY_PERIOD_S;
}

static void take_another_name(struct announcer *announcer)
{
    char *name = avahi_alternative_service_name(announcer->service.name);
    if (name)
        snprintf(announcer->service.name, sizeof announcer->service.name, "%s", name);
    avahi_free(name);
    disconnect(announcer);
}

static void on_group_change(AvahiEntryGroup *group, AvahiEntryGroupState state, void *argument)
{
    (void)group;
    struct announcer *announcer = argument;
    if (state == AVAHI_ENTRY_GROUP_ESTABLISHED)
        set_state(announcer, "announced as ", announcer->service.name);
    else if (state == AVAHI_ENTRY_GROUP_COLLISION)
        announcer->group_error = AVAHI_ERR_COLLISION;
    else if (state == AVAHI_ENTRY_GROUP_FAILURE)
        announcer->group_error = AVAHI_ERR_FAILURE;
}

static int add_service(struct announcer *announcer)
{
    struct tk_service *service = &announcer->service;
    if (!*service->name) {
        const char *host = avahi_client_get_host_name(announcer->client);
        snprintf(service->name, sizeof service->name, "Tucket on %s", host ? host : "localhost");
    }
    int interface = tk_ip_interface(&service->ip);
    AvahiProtocol protocol = AVAHI_PROTO_INET;
    if (!tk_ip_is_v4(&service->ip))
        protocol = tk_ip_is_any(&service->ip) ? AVAHI_PROTO_UNSPEC : AVAHI_PROTO_INET6;
    int result = avahi_entry_group_add_service(
        announcer->group, interface ? interface : AVAHI_IF_UNSPEC, protocol, 0, service->name,
        service->type ? service->type : "_osc._udp", NULL, NULL, service->port, NULL);
    return result < 0 ? result : avahi_entry_group_commit(announcer->group);
}

/* Takes one step towards an established announcement, or checks that it still stands. */
static void advance(struct announcer *announcer)
{
    int result = AVAHI_OK;
    if (!announcer->client)
        announcer->client =
            avahi_client_new(avahi_simple_poll_get(announcer->poll), 0, NULL, NULL, &result);
    if (!announcer->client) {
        retry_later(announcer, result);
        return;
    }
    AvahiClientState state = avahi_client_get_state(announcer->client);
    if (state == AVAHI_CLIENT_FAILURE) {
        result = AVAHI_ERR_DISCONNECTED;
    } else if (state != AVAHI_CLIENT_S_RUNNING) { /* the host is finding a name for itself */
        if (announcer->group)
            disconnect(announcer);
    } else if (!announcer->group) {
        announcer->group = avahi_entry_group_new(announcer->client, on_group_change, announcer);
        result = announcer->group ? add_service(announcer) : avahi_client_errno(announcer->client);
    } else {
        result = announcer->group_error;
    }
    announcer->group_error = AVAHI_OK;
    if (result == AVAHI_ERR_COLLISION)
        take_another_name(announcer);
    else if (result < 0)
        retry_later(announcer, result);
}

/* False when it is time to stop. */
static bool take_requests(struct announcer *announcer)
{
    struct tk_zeroconf *shared = announcer->shared;
    pthread_mutex_lock(&shared->lock);
    bool stop = shared->stop, changed = announcer->version != shared->version;
    if (changed) {
        announcer->service = shared->wanted;
        announcer->version = shared->version;
        *shared->state = '\0';
    }
    pthread_mutex_unlock(&shared->lock);
    if (stop || changed)
        disconnect(announcer);
    return !stop;
}

static void release(struct announcer *announcer)
{
    if (announcer->poll)
        avahi_simple_poll_free(announcer->poll);
    if (announcer->shared)
        pthread_mutex_destroy(&announcer->shared->lock);
    free(announcer->shared);
    free(announcer);
}

static void *announce(void *argument)
{
    struct announcer *announcer = argument;
    while (take_requests(announcer)) {
        if (announcer->service.port && seconds_now() >= announcer->retry_at)
            advance(announcer);
        if (avahi_simple_poll_iterate(announcer->poll, POLL_PERIOD_MS) != 0)
            nanosleep(&(struct timespec){.tv_nsec = POLL_PERIOD_MS * 1000000L}, NULL);
    }
    release(announcer);
    return NULL;
}

/* With every signal blocked, so that they all reach the host's threads. */
static bool start_thread(struct announcer *announcer)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_t thread;
    bool started = pthread_create(&thread, &attributes, announce, announcer) == 0;
    pthread_attr_destroy(&attributes);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

struct tk_zeroconf *tk_zeroconf_new(void)
{
    struct announcer *announcer = calloc(1, sizeof *announcer);
    if (!announcer)
        return NULL;
    struct tk_zeroconf *shared = announcer->shared = calloc(1, sizeof *shared);
    if (shared)
        pthread_mutex_init(&shared->lock, NULL);
    announcer->poll = avahi_simple_poll_new();
    if (shared && announcer->poll && start_thread(announcer))
        return shared;
    release(announcer);
    return NULL;
}

void tk_zeroconf_free(struct tk_zeroconf *zeroconf)
{
    if (!zeroconf)
        return;
    pthread_mutex_lock(&zeroconf->lock);
    zeroconf->stop = true;
    pthread_mutex_unlock(&zeroconf->lock);
}

void tk_zeroconf_update(struct tk_zeroconf *zeroconf, const struct tk_service *service,
                        char state[TK_ZEROCONF_TEXT])
{
    pthread_mutex_lock(&zeroconf->lock);
    struct tk_service *wanted = &zeroconf->wanted;
    if (wanted->port != service->port || !tk_ip_equal(&wanted->ip, &service->ip) ||
        strcmp(wanted->name, service->name) != 0) {
        *wanted = *service;
        zeroconf->version++;
    }
    memcpy(state, zeroconf->state, TK_ZEROCONF_TEXT);
    pthread_mutex_unlock(&zeroconf->lock);
}
