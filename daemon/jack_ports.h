/* Connects the JACK client's ports. The supervisor thread only. */
#ifndef TK_DAEMON_JACK_PORTS_H
#define TK_DAEMON_JACK_PORTS_H

#include <jack/jack.h>

#include "daemon/audio.h"
#include "daemon/connections.h"

struct tk_jack_ports {
    jack_client_t *client;
    jack_port_t *midi_in, *main[2];
    struct tk_connections *connections;
};

/* Makes the rig's connections and the remembered ones, where both ports exist. */
void tk_jack_ports_connect(const struct tk_jack_ports *ports, const struct tk_devices *devices);

void tk_jack_ports_list_midi(const struct tk_jack_ports *ports,
                             struct tk_midi_sources *midi_sources);

#endif
