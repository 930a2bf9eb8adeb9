/* The server's internals, shared by server.c (life cycle and tick), receive.c (packets to
 * requests), dispatch.c (requests to events), set_list.c, transport.c, monitor.c, client_table.c
 * and status_json.c. */
#ifndef TK_OSC_SERVER_INTERNAL_H
#define TK_OSC_SERVER_INTERNAL_H

#include "osc/client.h"
#include "osc/inputs.h"
#include "osc/log.h"
#include "osc/schedule.h"
#include "osc/send_queue.h"
#include "osc/zeroconf.h"

enum { TK_MAX_CLIENTS = 16, TK_DECKS = 3, TK_MAX_MONITORS = 4 };

/* Scenes and other events of no client come from TK_FIRST_OSC_SOURCE itself. */
enum { TK_FIRST_CLIENT_SOURCE = TK_FIRST_OSC_SOURCE + 1 };

enum tk_drop {
    TK_DROP_REFUSED,   /* packets from outside the allow list */
    TK_DROP_MALFORMED, /* packets that are not OSC, or are too deep or too full */
    TK_DROP_INVALID,   /* messages with an unknown address or wrong arguments */
    TK_DROP_FLOODED,   /* messages over a rate limit, or that found a queue full */
    TK_DROP_KINDS
};

struct tk_server {
    struct tk_host host;
    struct tk_osc_config config;
    struct tk_settings *settings;
    const struct tk_rig *rig;
    double now, started, next_feedback, next_housekeeping, next_retry;

    struct tk_socket port;
    bool overflowed; /* the socket overflowed and has not been drained since */
    struct tk_send_queue send_queue;
    struct tk_schedule schedule;
    struct tk_display display;
    struct tk_input_watch inputs;
    struct tk_unsaved_scene {
        int number; /* 0 if there is none */
        struct tk_peer from;
        bool failure_reported;
    } unsaved_scene;
    struct tk_set_list {
        int position;             /* the scene from which to step */
        bool requested, building; /* `wanted` waits for the host, or the host has taken one */
        struct tk_lineup wanted;
        int waiting_scene; /* to be applied once that plays; or negative */
        struct tk_peer asked_by;
    } set_list;
    struct {
        struct tk_deck {
            unsigned ordered, answered; /* serial numbers */
            struct tk_peer asked_by;
        } decks[TK_DECKS]; /* recording, playing, and the choice of song */
        char song[TK_MAX_TITLE + 1];
    } transport;
    struct tk_zeroconf *zeroconf; /* null until it is first needed */
    char zeroconf_state[TK_ZEROCONF_TEXT];

    struct tk_monitor {
        struct tk_peer peer;
        double until;
    } monitors[TK_MAX_MONITORS];
    struct tk_token_bucket monitor_limit;

    struct tk_client clients[TK_MAX_CLIENTS];
    uint8_t breath_sources[TK_MAX_TARGETS]; /* the source that last gave each target breath, or 0 */

    unsigned long packets, drops[TK_DROP_KINDS];
    struct tk_token_bucket drop_log_limits[TK_DROP_KINDS], log_limit, error_limit, status_limit;

    /* Scratch space. */
    float before[TK_MAX_TARGETS][TK_PARAM_COUNT];
    struct tk_message messages[TK_MAX_GROUP];
    char packet[TK_MAX_PACKET];
};

/* server.c. Whether a line that a client or a player can provoke may be logged just now. */
bool tk_server_may_log(struct tk_server *server);

/* Counts drops, and logs one of each kind a minute. `from` may be null. */
void tk_server_drop(struct tk_server *server, enum tk_drop kind, unsigned count,
                    const struct tk_peer *from, const char *why);

/* Whether an error may be answered just now; a message that may not is counted. */
bool tk_server_may_send_error(struct tk_server *server);

/* Answers on /tucket/error, and counts the message as invalid. */
void tk_server_send_error(struct tk_server *server, const struct tk_peer *to, const char *why);

/* Shows the reason on the tablets, and answers with it unless `to` is null or has no port. */
void tk_server_refuse(struct tk_server *server, const struct tk_peer *to, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* client_table.c. Null if that address is not a client. */
struct tk_client *tk_client_table_find(struct tk_server *server, const struct tk_ip *ip);

/* Finds or adds the sender's client, and marks it as heard now. */
struct tk_client *tk_client_table_touch(struct tk_server *server, const struct tk_ip *ip);

/* Ends the client's breath, or its notes and gestures too. True if it may have held any. */
bool tk_client_table_release(struct tk_server *server, struct tk_client *client, bool everything);

/* Times out silent clients, and removes those that are no longer admitted. */
void tk_client_table_expire(struct tk_server *server);

/* dispatch.c. Carries out a request, leaving its events in the send queue. `client` may be null. */
void tk_dispatch(struct tk_server *server, const struct tk_timed_request *timed,
                 struct tk_client *client);

/* Pushes the send queue's group to the host. */
void tk_dispatch_flush(struct tk_server *server, double when);

/* A press of a parameter for which tk_param_is_for_host holds. `from` is null for a controller. */
void tk_dispatch_press(struct tk_server *server, int target, enum tk_param_id param,
                       const struct tk_peer *from);

/* set_list.c. These leave their events in the send queue. `from` hears of any failure, and may be
 * null except for saving. A step is 1 or -1. Recalling is false if the scene is empty; scene 0 is
 * the rig file. */
void tk_set_list_restore(struct tk_server *server);
bool tk_set_list_recall(struct tk_server *server, int number, const struct tk_peer *from);
void tk_set_list_step(struct tk_server *server, int step, const struct tk_peer *from);
void tk_set_list_save(struct tk_server *server, int number, const struct tk_peer *from);
void tk_set_list_delete(struct tk_server *server, int number, const struct tk_peer *from);
void tk_set_list_change_instrument(struct tk_server *server, int target, const char *name,
                                   const struct tk_peer *from);
void tk_set_list_step_instrument(struct tk_server *server, int index, int step,
                                 const struct tk_peer *from);

/* transport.c. `param` is TK_P_RECORD or TK_P_PLAY, and `from` may be null. A song that no client
 * has asked for is chosen even if it is missing, so that another is not played in its place. */
void tk_transport_start(struct tk_server *server);
bool tk_transport_is_on(const struct tk_server *server, enum tk_param_id param);
bool tk_transport_is_busy(const struct tk_server *server);
void tk_transport_switch(struct tk_server *server, enum tk_param_id param, bool on,
                         const struct tk_peer *from);
void tk_transport_choose(struct tk_server *server, const char *song, const struct tk_peer *from);
void tk_transport_step(struct tk_server *server, int step, const struct tk_peer *from);

/* monitor.c. `message` is null for a packet that was not read, or a request that failed later. */
void tk_monitor_subscribe(struct tk_server *server, const struct tk_peer *peer);
void tk_monitor_message(struct tk_server *server, const struct tk_peer *from,
                        const struct tk_message *message, const char *outcome);

/* status_json.c. The answer to /tucket/status; the caller frees it. Null if memory is short. */
char *tk_status_json(struct tk_server *server);

#endif
