/* The JACK client's own ports. The supervisor thread only, unless stated. */
#ifndef TK_DAEMON_JACK_PORTS_H
#define TK_DAEMON_JACK_PORTS_H

#include <stdatomic.h>

#include "devices/jack_library.h"
#include "engine/rig/rig.h"

/* Left and right, by part; null where a part has none. */
struct tk_part_ports {
    jack_port_t *pairs[TK_MAX_PARTS][2];
};

struct tk_jack_ports {
    struct tk_jack_client client;
    jack_port_t *midi_in, *main[2];

    /* out_1 and so on, which feed the playback ports of those numbers. They are only ever added,
     * and the audio thread reads the count. */
    jack_port_t *channels[TK_MAX_OUTPUTS];
    atomic_int channel_count;

    /* in_1 and so on, where `registered_inputs` has a bit, which the audio thread reads. They too
     * are only ever added. */
    jack_port_t *inputs[TK_MAX_INPUTS];
    _Atomic uint32_t registered_inputs;
    uint32_t wanted_inputs;

    /* One table for the engine that plays and one for its successor, by the processor's count of
     * swaps modulo 2. A part that both engines have keeps its ports. */
    struct tk_part_ports parts[2];
};

/* midi_in, out_l and out_r. It empties both tables. */
bool tk_jack_ports_register_main(struct tk_jack_ports *ports);

/* Adds numbered ports until there are so many. True if it added any. */
bool tk_jack_ports_register_channels(struct tk_jack_ports *ports, int count);

/* Adds the inputs that are wanted, a bit for each. True if those are not the same as before. */
bool tk_jack_ports_register_inputs(struct tk_jack_ports *ports, uint32_t wanted);

/* Fills a table for the rig, with ports from the other table where the names agree. */
void tk_jack_ports_register_parts(struct tk_jack_ports *ports, unsigned table,
                                  const struct tk_rig *rig);

/* Empties the table that is not `kept`, and unregisters the ports that only it had. */
void tk_jack_ports_keep_parts(struct tk_jack_ports *ports, unsigned kept);

/* JACK's latency callback. The main outputs are `limiter_frames` later than the parts'. */
void tk_jack_ports_set_latency(const struct tk_jack_ports *ports, unsigned table,
                               jack_latency_callback_mode_t mode, jack_nframes_t limiter_frames);

#endif
