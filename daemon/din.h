/* Five-pin MIDI from a serial port. A thread of its own reads it; the supervisor makes every call.
 */
#ifndef TK_DAEMON_DIN_H
#define TK_DAEMON_DIN_H

#include "daemon/event_queue.h"
#include "engine/rig/devices.h"
#include "osc/server.h"

struct tk_din;

/* Null if memory is short. */
struct tk_din *tk_din_new(struct tk_event_queue *queue);
void tk_din_free(struct tk_din *din);

/* Every 20 ms: opens the port that the rig names, and opens it again if it was missing or lost. */
void tk_din_poll(struct tk_din *din, const struct tk_devices *devices, double now_s);

/* Adds it to the status: as a device, or as the problem if there is no other. */
void tk_din_list(const struct tk_din *din, struct tk_host_status *status);

#endif
