/* The HTTP and WebSocket server, as its host sees it. One thread of its own serves the sockets, and
 * workers do whatever takes time. None of them shares a lock with the audio thread. */
#ifndef TK_WEB_SERVER_H
#define TK_WEB_SERVER_H

#include "osc/server.h"
#include "web/config.h"

/* The rig that plays, kept alive, and a copy of its settings. */
struct tk_web_view {
    const struct tk_rig *rig;
    const struct tk_osc_config *osc;
    struct tk_settings *settings;
    void *owner; /* the host's */
};

/* The server's threads make these calls, several at once. */
struct tk_web_host {
    void *self;
    const char *rig_name, *state_directory;
    const char *const *settings; /* of the command line, as for tk_rig_open */

    void (*log)(enum tk_log_level level, const char *line);

    /* As tk_server_receive and tk_server_disconnect. */
    void (*receive)(void *self, const void *packet, size_t size, const struct tk_peer *from);
    void (*disconnect)(void *self, const struct tk_ip *ip);

    /* False if memory is short; otherwise the view must be dropped. */
    bool (*take_view)(void *self, struct tk_web_view *view);
    void (*drop_view)(struct tk_web_view *view);

    /* These two return when it plays, or has failed and changed nothing. The first reads the rig
     * again. The second gives a part or piece an instrument whose file has just been written. */
    bool (*reload)(void *self, struct tk_error *error);
    bool (*audition)(void *self, const char *address, const char *instrument,
                     struct tk_error *error);
};

struct tk_web;

/* Copies the host. No thread or socket is made until it is given a port. Null if memory is short.
 */
struct tk_web *tk_web_new(const struct tk_web_host *host);

/* Ends its threads, after which it calls the host no more, but may still be called. */
void tk_web_stop(struct tk_web *web);
void tk_web_free(struct tk_web *web);

/* One thread: at the start, and whenever the rig has changed. A port that is busy is logged, and
 * tried again every second. */
void tk_web_configure(struct tk_web *web, const struct tk_osc_config *osc,
                      const struct tk_web_config *config);

/* Any thread but the audio thread: queues an OSC packet for a WebSocket. False if there is no room.
 */
bool tk_web_send(struct tk_web *web, uint32_t link, const void *packet, size_t size);

#endif
