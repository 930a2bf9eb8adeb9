/* The devices of the ALSA sequencer: heard through RtMidi whenever they appear, and let go when
 * they vanish. There is also a port for others to connect to. The supervisor makes every call. */
#ifndef TK_DAEMON_SEQUENCER_H
#define TK_DAEMON_SEQUENCER_H

#include "daemon/audio.h"
#include "osc/server.h"

struct tk_sequencer;

/* Null only if memory is short: a machine with no sequencer is tried again from time to time. */
struct tk_sequencer *tk_sequencer_new(struct tk_event_queue *queue);
void tk_sequencer_free(struct tk_sequencer *sequencer);

/* Readable when the sequencer announces a change; -1 while there is none. */
int tk_sequencer_descriptor(const struct tk_sequencer *sequencer);

/* When it is readable, and many times a second. Devices that the back end hears are left to it. */
void tk_sequencer_poll(struct tk_sequencer *sequencer, const struct tk_devices *devices,
                       const struct tk_midi_sources *midi_sources, double now_s);

/* Adds the devices that it hears. */
void tk_sequencer_list(const struct tk_sequencer *sequencer, struct tk_host_status *status);

#endif
