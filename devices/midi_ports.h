/* The ALSA sequencer's source ports, and which of them a rig listens to. Not for the audio thread.
 */
#ifndef TK_DEVICES_MIDI_PORTS_H
#define TK_DEVICES_MIDI_PORTS_H

#include <alsa/asoundlib.h>

#include "devices/cards.h"
#include "engine/rig/devices.h"

struct tk_midi_port {
    snd_seq_addr_t address;
    char client_name[64];
    char name[TK_DEVICE_NAME]; /* CLIENT:PORT */
    bool hardware;
};

/* Calls `visit` for each port of another process that RtMidi can read. */
void tk_midi_ports_scan(snd_seq_t *seq, void (*visit)(void *self, const struct tk_midi_port *port),
                        void *self);

bool tk_midi_port_is_wanted(const struct tk_midi_port *port, const struct tk_midi_config *config);

#endif
