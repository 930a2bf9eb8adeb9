/* ALSA sequencer hot-plug: opens each MIDI device through RtMidi when it appears, and releases its
 * notes when it vanishes. Also offers a port for others to connect to. The supervisor thread
 * only. */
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

/* Call when the descriptor is readable, and every 20 ms. Skips devices that already arrive through
 * the audio back end. */
void tk_sequencer_poll(struct tk_sequencer *sequencer, const struct tk_devices *devices,
                       const struct tk_midi_sources *midi_sources, double now_s);

/* Adds the open devices to the status. */
void tk_sequencer_list(const struct tk_sequencer *sequencer, struct tk_host_status *status);

#endif
