/* Asking a running daemon for its status, over OSC. */
#ifndef TK_CLI_STATUS_QUERY_H
#define TK_CLI_STATUS_QUERY_H

#include <cJSON.h>

#include "osc/config.h"

enum { TK_MAX_ENDPOINTS = 32 };

/* Where the daemon may be listening. */
struct tk_endpoints {
    struct tk_ip ips[TK_MAX_ENDPOINTS];
    int count, port;
};

/* `host` is a name or an address; "::" stands for every address of this machine. */
bool tk_endpoints_find(struct tk_endpoints *endpoints, const char *host, int port,
                       struct tk_error *error);

/* The report, which the caller deletes. Null after 2 s with no answer, or at once if refused. */
cJSON *tk_status_query(const struct tk_endpoints *endpoints, struct tk_error *error);

/* As that, for a socket that is connected to where the answer came from; or -1. */
int tk_status_connect(const struct tk_endpoints *endpoints, struct tk_error *error);

#endif
