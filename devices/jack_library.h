/* The JACK API from either of its two libraries: the one that the program is linked with, and
 * PipeWire's, which is loaded on demand so that no pw-jack wrapper is needed. One thread calls the
 * functions here; those of a table follow JACK's own rules. */
#ifndef TK_DEVICES_JACK_LIBRARY_H
#define TK_DEVICES_JACK_LIBRARY_H

#include <jack/jack.h>
#include <jack/midiport.h>
#include <jack/thread.h>

#include "devices/outputs.h"

// clang-format off
#define TK_JACK_FUNCTIONS(X) \
    X(acquire_real_time_scheduling) X(activate) X(client_close) X(client_create_thread) \
    X(client_open) X(connect) X(disconnect) X(frames_since_cycle_start) X(free) \
    X(get_buffer_size) X(get_client_name) X(get_ports) X(get_sample_rate) X(last_frame_time) \
    X(midi_event_get) X(midi_get_event_count) X(on_shutdown) X(port_by_id) X(port_by_name) \
    X(port_connected) X(port_flags) X(port_get_aliases) X(port_get_all_connections) \
    X(port_get_buffer) X(port_get_latency_range) X(port_is_mine) X(port_name) X(port_name_size) \
    X(port_register) X(port_set_latency_range) X(port_short_name) X(port_unregister) \
    X(set_error_function) X(set_freewheel_callback) X(set_info_function) X(set_latency_callback) \
    X(set_port_connect_callback) X(set_port_registration_callback) X(set_process_callback) \
    X(set_sample_rate_callback) X(set_xrun_callback)
// clang-format on

/* Each member is the function jack_MEMBER. */
struct tk_jack_library {
#define TK_JACK_MEMBER(name) __typeof__(jack_##name) *(name);
    TK_JACK_FUNCTIONS(TK_JACK_MEMBER)
#undef TK_JACK_MEMBER
};

/* Call before any other thread exists, since it may add to the environment. */
void tk_jack_library_prepare(void);

/* For the next client, be it through PipeWire's JACK library or its ALSA plugin. */
void tk_pipewire_ask_for_period(const struct tk_audio_config *config);

/* Whether the linked library is PipeWire's. */
bool tk_jack_is_pipewire(void);

/* Whether the user has a PipeWire socket. No library is loaded to find out. */
bool tk_pipewire_has_socket(void);

/* Null if PipeWire's is asked for and is not installed. */
const struct tk_jack_library *tk_jack_library(bool pipewire);

struct tk_jack_client {
    const struct tk_jack_library *api;
    jack_client_t *handle;
    bool pipewire;
};

/* Never starts a server. PipeWire is asked for the config's period. */
bool tk_jack_client_open(struct tk_jack_client *client, const struct tk_audio_output *output,
                         const struct tk_audio_config *config, struct tk_error *error);

/* The playback ports of the default device, in a list that ends with null and is released with
 * `api->free`. Null if there are none. */
const char **tk_jack_playback_ports(const struct tk_jack_client *client);

#endif
