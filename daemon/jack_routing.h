/* Connects the JACK client's ports to others. The supervisor thread only. */
#ifndef TK_DAEMON_JACK_ROUTING_H
#define TK_DAEMON_JACK_ROUTING_H

#include "daemon/audio.h"
#include "daemon/jack_ports.h"

/* Makes the rig's connections and the remembered ones, where both ports exist, and undoes those
 * that it made for the rig and the rig no longer asks for. */
void tk_jack_route(const struct tk_jack_ports *ports, struct tk_connections *connections,
                   const struct tk_devices *devices);

/* Whether any output is connected. */
bool tk_jack_route_is_heard(const struct tk_jack_ports *ports);

/* A bit for each audio input that is connected. */
uint32_t tk_jack_route_inputs(const struct tk_jack_ports *ports);

void tk_jack_route_list_midi(const struct tk_jack_ports *ports, struct tk_midi_sources *sources);

#endif
