/* One RtMidi input on the ALSA sequencer, whose thread feeds a lane of the inbox. The supervisor
 * opens and closes it. */
#ifndef TK_DAEMON_MIDI_INPUT_H
#define TK_DAEMON_MIDI_INPUT_H

#include "daemon/event_queue.h"

struct tk_midi_input;

/* Hears the sequencer's port `client`:`port`; with a negative client, it is a port that others
 * connect to. `input` is the inbox's. Null if it cannot be had. */
struct tk_midi_input *tk_midi_input_open(struct tk_event_queue *queue, int input,
                                         const char *own_name, int client, int port, int priority);

/* Lets go of its notes and breath. */
void tk_midi_input_close(struct tk_midi_input *midi);

#endif
