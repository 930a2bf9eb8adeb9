/* The threads that answer requests, one for each lane. One thread may call. */
#ifndef TK_WEB_WORKERS_H
#define TK_WEB_WORKERS_H

#include <pthread.h>

#include "web/exchange.h"

struct tk_web_workers;

/* Null if they cannot be started. */
struct tk_web_workers *tk_web_workers_new(void);

/* Waits for the answers that are being made. */
void tk_web_workers_free(struct tk_web_workers *workers);

/* Keeps a reference until it is answered, or passed over because nobody else has one. False if its
 * lane is full. */
bool tk_web_workers_add(struct tk_web_workers *workers, struct tk_exchange *exchange);

#endif
