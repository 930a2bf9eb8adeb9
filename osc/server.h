/* The OSC server, as its host sees it. It never blocks. One thread, the host's control thread,
 * makes every call and gets every callback. Times are seconds of CLOCK_MONOTONIC. */
#ifndef TK_OSC_SERVER_H
#define TK_OSC_SERVER_H

#include "osc/config.h"
#include "osc/settings.h"

enum {
    TK_FIRST_OSC_SOURCE = 128, /* the server's events have sources from here up */
    TK_MAX_GROUP = 1024,       /* events in one push */
    TK_MAX_STATUS_DEVICES = 16,
};

#define TK_SERVER_TICK_S 0.02 /* the longest that the host should leave between ticks */
#define TK_SERVER_LEAD_S 0.1  /* the furthest ahead that events are pushed */

/* What only the host knows. It comes zeroed. */
struct tk_host_status {
    bool playing;      /* audio cycles are running */
    char backend[16];  /* "jack", "pipewire" or "alsa"; empty while there is none */
    char device[96];   /* the card or server */
    char problem[512]; /* why it is not playing, or another trouble that lasts; or empty */
    char quality[16];
    char kernel[16];
    int rate_hz, period_frames, threads;
    int bits;              /* of the converter; 0 if a server hides it */
    double buffered_s;     /* the output's buffer */
    float load, peak_load; /* time taken over time allowed: of late, and the worst block of late */
    unsigned dropouts;
    uint32_t inputs; /* a bit for each audio input that is there */
    struct tk_engine_counts counts;
    char midi_devices[TK_MAX_STATUS_DEVICES][96];
    int midi_device_count;
};

enum tk_log_level { TK_LOG_INFO, TK_LOG_WARNING };

/* What the host is to do with the disk. */
struct tk_order {
    unsigned serial;
    enum tk_param_id param; /* TK_P_RECORD or TK_P_PLAY; or TK_P_SONG_NEXT to choose a song */
    bool on;
    int step; /* from the chosen song, 1 or -1; or 0 for `song` */
    bool must_exist;
    char song[TK_MAX_TITLE + 1];
};

/* The answer to each order, and any news since. */
struct tk_report {
    struct tk_order state; /* the last order, with `on` and `song` as they now are */
    bool failed;
    char text[128];
};

struct tk_host {
    void *self;

    /* Queues all of the events for one sample, or none of them and returns false: the server then
     * sends values and releases again later. `when` is 0 for at once. While no engine runs, drop
     * them and return true. */
    bool (*push)(void *self, const struct tk_event *events, int count, double when);

    /* Returns at once; false if it has no room. It may be null. */
    bool (*order)(void *self, const struct tk_order *order);

    /* Queues a packet for a client whose address has a link; false if it has no room just now. */
    bool (*send)(void *self, uint32_t link, const void *packet, size_t size);

    void (*status)(void *self, struct tk_host_status *status);
    float (*take_peak)(void *self, int part); /* as tk_engine_take_peak; 0 without an engine */
    struct tk_input_level (*take_input_level)(void *self, int input);   /* likewise; may be null */
    void (*log)(void *self, enum tk_log_level level, const char *line); /* no newline */
};

struct tk_server;

/* Copies the config and the host, and borrows the settings. A port that is busy or an address that
 * is not there yet is logged, and tried again by the tick. Null only if memory is short. */
struct tk_server *tk_server_new(const struct tk_osc_config *config, struct tk_settings *settings,
                                const struct tk_host *host, double now);
void tk_server_free(struct tk_server *server);

/* After a reload; the old settings and their rig may be freed once it returns. Clients stay, with
 * what they hold and have scheduled, and so does the socket unless its address changed. */
void tk_server_reload(struct tk_server *server, const struct tk_osc_config *config,
                      struct tk_settings *settings, double now);

/* Call when a new engine starts to take events. Pushes every learned controller and setting,
 * including those changed while the engine was being built. Resets the gestures if it is `at_rest`,
 * and has not taken over from another. */
void tk_server_engine_started(struct tk_server *server, bool at_rest);

/* A scene is announced as saved only once it is on the disk. While one is not, the host calls the
 * second function whenever the present settings have been written or have failed to be. */
bool tk_server_has_unsaved_scene(const struct tk_server *server);
void tk_server_state_written(struct tk_server *server, const char *failure);

/* A scene or a client may ask for other instruments. The host takes the line-up, builds it, reloads
 * the server with it, and then says that it is done: with null, or with why nothing has changed. */
bool tk_server_wants_lineup(const struct tk_server *server);
bool tk_server_take_lineup(struct tk_server *server, struct tk_lineup *lineup);
void tk_server_lineup_done(struct tk_server *server, const char *failure, double now);

void tk_server_report(struct tk_server *server, const struct tk_report *report, double now);

/* To poll for reading; -1 while there is no socket. It may change at a tick or a reload. */
int tk_server_descriptor(const struct tk_server *server);

/* Reads a bounded number of packets, then does what is due. Call it when the descriptor is
 * readable, and every TK_SERVER_TICK_S. */
void tk_server_tick(struct tk_server *server, double now);

/* Takes each notice of the engine. It keeps the settings true, recalls scenes, and logs the
 * unmapped notes and diverged voices. */
void tk_server_notice(struct tk_server *server, const struct tk_notice *notice, double now);

/* Takes each trace of the engine, for the monitors. */
void tk_server_trace(struct tk_server *server, const struct tk_trace *trace, double now);

/* Takes each stroke that the engine has found on a pad. */
void tk_server_stroke(struct tk_server *server, const struct tk_pad_stroke *stroke);

/* One packet, as if it had come from the socket. With a port of 0 there is no socket, and answers
 * go nowhere. */
void tk_server_receive(struct tk_server *server, const void *packet, size_t size,
                       const struct tk_peer *from, double now);

/* A client with a link has gone: lets go of what it held, and forgets it. */
void tk_server_disconnect(struct tk_server *server, const struct tk_ip *ip);

#endif
