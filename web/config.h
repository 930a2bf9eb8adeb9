/* The [web] section of a rig. Where it listens and whom it admits stand in [osc]. Any thread but
 * the audio thread. */
#ifndef TK_WEB_CONFIG_H
#define TK_WEB_CONFIG_H

#include "engine/load/keys.h"

enum { TK_SHORTEST_PIN = 4, TK_LONGEST_PIN = 63 };

/* Plain data, which does not point into the ini. */
struct tk_web_config {
    int port;                     /* 0 opens no socket */
    char pin[TK_LONGEST_PIN + 1]; /* padded with zeros; empty for none */
    char hosts[256];              /* further names of this machine, between commas */
};

extern const struct tk_key tk_web_keys[];

bool tk_web_config_read(const struct tk_ini *ini, struct tk_web_config *config,
                        struct tk_error *error);

#endif
