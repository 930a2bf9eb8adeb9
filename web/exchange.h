/* A request that has been admitted and read, and its answer. The server's thread fills in the one,
 * and a worker the other. */
#ifndef TK_WEB_EXCHANGE_H
#define TK_WEB_EXCHANGE_H

#include <stdatomic.h>

#include "web/server.h"

#define TK_PLAIN_TEXT "text/plain; charset=utf-8"
#define TK_JSON_TEXT "application/json"

enum { TK_MAX_ARGUMENTS = 4 };

struct tk_exchange;
typedef void tk_answer_fn(struct tk_exchange *exchange);

/* Each has one worker, so that a change is never held up by a picture, nor made beside another. */
enum tk_lane { TK_LANE_READING, TK_LANE_CHANGING, TK_LANE_SLOW, TK_LANES_COUNT };

struct tk_route_entry {
    const char *path;
    tk_answer_fn *answer; /* null for the PIN, which the server's thread takes */
    size_t most_bytes;    /* of the body */
    enum tk_lane lane;
    bool post;
    bool open_to_guests; /* another machine needs no PIN for it */
};

struct tk_response_head {
    int status;
    const char *type;
    size_t size;
    char headers[384]; /* whole lines */
};

struct tk_exchange {
    atomic_int references;
    const struct tk_route_entry *route;
    const struct tk_web_host *host;
    const atomic_bool *stopping;

    char path[256];
    char arguments[TK_MAX_ARGUMENTS][1024]; /* "NAME=VALUE" or "NAME", decoded; or empty */
    bool accepts_html;

    atomic_bool answered; /* the next three are then the server thread's */
    struct tk_response_head head;
    char *answer;
    int file; /* if not negative, what is sent instead */

    size_t body_size;
    char body[]; /* followed by a null */
};

/* With one reference. Null if memory is short. */
struct tk_exchange *tk_exchange_new(size_t body_size);
void tk_exchange_release(struct tk_exchange *exchange);

/* Empty if it is absent. */
const char *tk_exchange_argument(const struct tk_exchange *exchange, const char *name);

/* These take over the bytes, the item and the descriptor. Null ones answer that memory is short. */
void tk_answer_bytes(struct tk_exchange *exchange, const char *type, char *bytes, size_t size);
void tk_answer_json(struct tk_exchange *exchange, cJSON *item);
void tk_answer_file(struct tk_exchange *exchange, const char *type, int descriptor);

void tk_answer_done(struct tk_exchange *exchange);
void tk_answer_failure(struct tk_exchange *exchange, int status, const char *why);

/* Has a browser save the answer under that name. */
void tk_answer_as_download(struct tk_exchange *exchange, const char *name);

/* As the host's take_view, but it answers on failure. */
bool tk_exchange_view(struct tk_exchange *exchange, struct tk_web_view *view);

/* A new object at the end of an array; null if memory is short, which cJSON's functions take. */
cJSON *tk_json_append_object(cJSON *array);
void tk_json_append(cJSON *array, cJSON *item);

/* Seconds of CLOCK_MONOTONIC. */
double tk_web_now(void);

#endif
