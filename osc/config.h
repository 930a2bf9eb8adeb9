/* The [osc] section of a rig. Any thread but the audio thread. */
#ifndef TK_OSC_CONFIG_H
#define TK_OSC_CONFIG_H

#include "engine/load/keys.h"
#include "osc/ip.h"

enum { TK_MAX_ALLOWED = 32 };

/* Plain data, which does not point into the ini. */
struct tk_osc_config {
    int port;                /* 0 opens no socket */
    char listen[TK_IP_TEXT]; /* a numeric address; "::" is every address of both families */
    struct tk_subnet allowed[TK_MAX_ALLOWED];
    int allowed_count;       /* 0 admits the directly attached subnets */
    int feedback_port;       /* 0 sends no feedback */
    double breath_timeout_s; /* 0 is never; NAN leaves it to the kind of client */
    double horizon_s;        /* how far ahead a time tag is believed */
    bool zeroconf;
    char name[64]; /* for Zeroconf; empty for "Tucket on HOST" */
};

extern const struct tk_key tk_osc_keys[];

bool tk_osc_config_read(const struct tk_ini *ini, struct tk_osc_config *config,
                        struct tk_error *error);

/* Whether the allow list has the sender; without a list, whether it is this machine or on one of
 * the `attached` subnets. */
bool tk_osc_admits(const struct tk_osc_config *config, const struct tk_subnet *attached,
                   int attached_count, const struct tk_ip *sender);

#endif
