/* One RtMidi input on the ALSA sequencer; its thread feeds one FIFO of the event queue. The
 * supervisor opens and closes it. */
#ifndef TK_DAEMON_MIDI_INPUT_H
#define TK_DAEMON_MIDI_INPUT_H

#include "daemon/event_queue.h"

struct tk_midi_input;

/* Subscribes to the port `client`:`port`, or opens a virtual port if `client` is negative. `input`
 * is the event queue's input number. Null on failure. */
struct tk_midi_input *tk_midi_input_open(struct tk_event_queue *queue, int input,
                                         const char *own_name, int client, int port, int priority);

/* Also releases its notes and breath. */
void tk_midi_input_close(struct tk_midi_input *midi);

#endif
