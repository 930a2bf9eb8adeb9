/* A server on loopback, with a host that records what it is given and a clock that the test moves.
 * Tablets are sockets at 127.0.0.1, .2 and .3. */
#ifndef TK_TESTS_OSC_FIXTURE_H
#define TK_TESTS_OSC_FIXTURE_H

#include <lo/lo.h>

#include "osc/address.h"
#include "osc/packet.h"
#include "osc/server.h"
#include "tests/support/unit.h"

enum { TABLETS = 3, MOST_PUSHED = 40000, MOST_HEARD = 8000 };

struct pushed {
    struct tk_event event;
    double when;
    int group;
};

struct heard {
    char address[160], text[160];
    float numbers[3];
    int count;
};

struct tablet {
    int socket;
    struct tk_peer peer;
    struct heard heard[MOST_HEARD];
    int count;
    int echo_lag; /* if not 0, it sends back what it hears, so many ticks later */
    int echoed, heard_by_tick[16];
};

extern struct fixture {
    struct tk_rig *rig;
    struct tk_settings *settings;
    struct tk_osc_config config;
    struct tk_server *server;
    double now;
    int ticks;
    bool full; /* the host refuses every push */
    float peak;
    struct pushed pushed[MOST_PUSHED];
    int pushed_count, groups;
    char log[16384];
    int log_lines;
    struct tablet tablets[TABLETS];
} fixture;

/* A trumpet, a kit and a trombone, followed by these lines. */
struct tk_rig *fixture_rig(const char *more);

/* `osc` holds lines for the [osc] section. */
void fixture_open(const char *osc);
int fixture_setup(void **state);
int fixture_close(void **state);

#define FIXTURE_TEST(test) cmocka_unit_test_setup_teardown(test, fixture_setup, fixture_close)

/* Ticks for so long, while the tablets listen. */
void fixture_wait(double seconds);

/* Forgets what was pushed, heard and logged. */
void fixture_forget(void);

/* With `count` floats. */
lo_message floats(int count, ...);
lo_bundle bundle_in(double seconds);

/* These hand the server a packet from a tablet; the first two free what they are given. */
void send_message(int tablet, const char *address, lo_message message);
void send_bundle(int tablet, lo_bundle bundle);
void send_bytes(int tablet, const void *bytes, size_t size);

#define send0(tablet, address) send_message(tablet, address, floats(0))
#define send1(tablet, address, a) send_message(tablet, address, floats(1, (double)(a)))
#define send2(tablet, address, a, b) \
    send_message(tablet, address, floats(2, (double)(a), (double)(b)))

/* How often the tablet has heard an address, and the last time: which must be there. */
int times_heard(int tablet, const char *address);
const struct heard *last_heard(int tablet, const char *address);

/* The same for TK_EVENT_PARAM events given to the host, and a count for the other types. */
int times_pushed(const char *address);
const struct pushed *last_pushed(const char *address);
int types_pushed(enum tk_event_type type);

float value_at(const char *address);

/* As the engine would tell of a change by MIDI. */
void notice_at(enum tk_notice_type type, const char *address, float value, int number);

/* A count of the report's "osc" object. */
int reported(const char *name);

#endif
