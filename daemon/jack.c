/* The JACK back end. */
#include <jack/jack.h>
#include <jack/midiport.h>
#include <jack/thread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "daemon/audio.h"
#include "daemon/clock.h"
#include "daemon/jack_ports.h"
#include "daemon/log.h"

/* A disconnected port may deliver for one more cycle, so its notes are released in the next. */
enum { CYCLES_TO_RELEASE = 2 };

struct jack {
    struct tk_audio audio;
    struct tk_jack_ports ports;
    jack_port_t *parts[TK_MAX_PARTS][2];
    int part_count;
    struct tk_processor *processor;
    double latency_s; /* the engine's, on the main outputs */

    /* Set by the server's callbacks. */
    atomic_uint rate_hz, dropouts;
    atomic_int cycles_to_release;
    atomic_bool freewheeling, dead, closing, ports_added, connections_changed;
};

/* The audio thread */

static void read_midi(struct jack *jack, const struct tk_block *block)
{
    struct tk_event_queue *queue = tk_processor_queue(jack->processor);
    double frame_s = 1 / block->rate_hz, first_s = block->now_s - block->frames * frame_s;
    if (jack->cycles_to_release > 0 && --jack->cycles_to_release == 0)
        tk_event_queue_midi_gone(queue, TK_BACKEND_MIDI, first_s);
    void *buffer = jack_port_get_buffer(jack->ports.midi_in, block->frames);
    uint32_t count = jack_midi_get_event_count(buffer);
    for (uint32_t i = 0; i < count; i++) {
        jack_midi_event_t event;
        if (jack_midi_event_get(&event, buffer, i) == 0)
            tk_event_queue_midi(queue, TK_BACKEND_MIDI, event.buffer, event.size,
                                first_s + event.time * frame_s);
    }
}

static int process(jack_nframes_t frames, void *self)
{
    struct jack *jack = self;
    struct tk_block block = {.now_s = tk_now(),
                             .rate_hz = jack->rate_hz,
                             .frames = (int)frames,
                             .freewheeling = jack->freewheeling};
    /* Clients ahead of this one in the graph take a varying part of the cycle. */
    jack_nframes_t late = jack_frames_since_cycle_start(jack->ports.client);
    if (late < frames && !block.freewheeling)
        block.now_s -= late / block.rate_hz;
    for (int side = 0; side < 2; side++) {
        block.outputs.main[side] = jack_port_get_buffer(jack->ports.main[side], frames);
        for (int part = 0; part < jack->part_count; part++)
            block.outputs.parts[part][side] = jack_port_get_buffer(jack->parts[part][side], frames);
    }
    read_midi(jack, &block);
    tk_processor_run(jack->processor, &block);
    return 0;
}

/* The server's notifications, on a thread of the library's */

static void on_shutdown(void *self)
{
    ((struct jack *)self)->dead = true;
}

static int on_rate(jack_nframes_t rate_hz, void *self)
{
    ((struct jack *)self)->rate_hz = rate_hz;
    return 0;
}

static int on_xrun(void *self)
{
    ((struct jack *)self)->dropouts++;
    return 0;
}

static void on_freewheel(int starting, void *self)
{
    ((struct jack *)self)->freewheeling = starting;
}

static void on_port(jack_port_id_t id, int registered, void *self)
{
    struct jack *jack = self;
    const jack_port_t *port = jack_port_by_id(jack->ports.client, id);
    if (registered)
        jack->ports_added = true;
    else if (port && !jack->closing)
        tk_connections_peer_left(jack->ports.connections, jack_port_name(port));
}

static void on_connect(jack_port_id_t a, jack_port_id_t b, int connected, void *self)
{
    struct jack *jack = self;
    jack_client_t *client = jack->ports.client;
    const jack_port_t *own = jack_port_by_id(client, a), *peer = jack_port_by_id(client, b);
    if (!own || !peer || jack->closing)
        return;
    if (!jack_port_is_mine(client, own)) {
        const jack_port_t *other = own;
        own = peer;
        peer = other;
    }
    if (!jack_port_is_mine(client, own))
        return;
    const char *name = jack_port_short_name(own);
    if (connected)
        tk_connections_connected(jack->ports.connections, name, jack_port_name(peer),
                                 jack_port_flags(peer) & JackPortIsPhysical);
    else
        tk_connections_disconnected(jack->ports.connections, name, jack_port_name(peer), tk_now());
    if (!connected && (jack_port_flags(own) & JackPortIsInput))
        jack->cycles_to_release = CYCLES_TO_RELEASE;
    jack->connections_changed = true;
}

static jack_latency_range_t latency_of(jack_port_t *port, jack_latency_callback_mode_t mode,
                                       jack_nframes_t added)
{
    jack_latency_range_t range;
    jack_port_get_latency_range(port, mode, &range);
    return (jack_latency_range_t){range.min + added, range.max + added};
}

/* From midi_in, the main outputs are later by the limiter's delay, and the parts' by nothing. */
static void on_latency(jack_latency_callback_mode_t mode, void *self)
{
    struct jack *jack = self;
    jack_nframes_t limiter = (jack_nframes_t)(jack->latency_s * jack->rate_hz + 0.5);
    if (mode == JackPlaybackLatency) {
        jack_latency_range_t left = latency_of(jack->ports.main[0], mode, limiter);
        jack_latency_range_t right = latency_of(jack->ports.main[1], mode, limiter);
        jack_port_set_latency_range(jack->ports.midi_in, mode,
                                    left.max > right.max ? &left : &right);
        return;
    }
    jack_latency_range_t direct = latency_of(jack->ports.midi_in, mode, 0);
    jack_latency_range_t limited = latency_of(jack->ports.midi_in, mode, limiter);
    for (int side = 0; side < 2; side++) {
        jack_port_set_latency_range(jack->ports.main[side], mode, &limited);
        for (int part = 0; part < jack->part_count; part++)
            jack_port_set_latency_range(jack->parts[part][side], mode, &direct);
    }
}

/* The supervisor */

/* The library would print five lines at each try for a server. */
static void discard_message(const char *message)
{
    (void)message;
}

static void read_server(struct jack *jack)
{
    struct tk_audio *audio = &jack->audio;
    audio->rate_hz = (int)jack->rate_hz;
    audio->period_frames = (int)jack_get_buffer_size(jack->ports.client);
    audio->buffered_s = 2.0 * audio->period_frames / audio->rate_hz;
    audio->dropouts = jack->dropouts;
}

static bool open_jack(struct tk_audio *audio, const struct tk_devices *devices,
                      struct tk_error *error)
{
    struct jack *jack = (struct jack *)audio;
    const struct tk_audio_config *config = &devices->audio;
    const char *server = config->server ? config->server : getenv("JACK_DEFAULT_SERVER");
    snprintf(audio->device, sizeof audio->device, "%s", server ? server : "default");
    jack_set_error_function(discard_message);
    jack_set_info_function(discard_message);
    jack_status_t status = 0;
    jack_options_t options = JackNoStartServer | JackUseExactName | (server ? JackServerName : 0);
    jack->ports.client = jack_client_open(config->client, options, &status, server);
    if (!jack->ports.client && !(status & JackServerFailed)) /* JACK 2 does not tell why */
        return tk_fail(
            error, TK_NOWHERE,
            "JACK refuses the client \"%s\"; if another runs, stop it or set audio.client",
            config->client);
    if (!jack->ports.client)
        return tk_fail(error, TK_NOWHERE, "no JACK server \"%s\" answers this user", audio->device);
    jack->dead = jack->closing = jack->freewheeling = false;
    jack->rate_hz = jack_get_sample_rate(jack->ports.client);
    read_server(jack);
    return true;
}

static bool register_pair(jack_client_t *client, const char *name, jack_port_t *pair[2])
{
    for (int side = 0; side < 2; side++) {
        char port[TK_OWN_PORT_NAME];
        snprintf(port, sizeof port, "%s_%c", name, "lr"[side]);
        pair[side] = jack_port_register(client, port, JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput, 0);
        if (!pair[side])
            return false;
    }
    return true;
}

static bool register_ports(struct jack *jack, const struct tk_rig *rig, bool part_ports)
{
    jack_client_t *client = jack->ports.client;
    jack->part_count = 0;
    jack->ports.midi_in =
        jack_port_register(client, "midi_in", JACK_DEFAULT_MIDI_TYPE, JackPortIsInput, 0);
    if (!jack->ports.midi_in || !register_pair(client, "out", jack->ports.main))
        return false;
    for (int i = 0; part_ports && i < rig->part_count; i++, jack->part_count++) {
        const char *name = rig->targets[rig->parts[i].target].name;
        if (!register_pair(client, strcmp(name, "out") == 0 ? "out.part" : name, jack->parts[i])) {
            tk_log_warning("JACK has no ports to spare for the part \"%s\" and those after it",
                           name);
            break;
        }
    }
    return true;
}

static bool start_jack(struct tk_audio *audio, const struct tk_devices *devices,
                       const struct tk_rig *rig, struct tk_processor *processor, int latency_frames,
                       struct tk_error *error)
{
    struct jack *jack = (struct jack *)audio;
    jack_client_t *client = jack->ports.client;
    jack->processor = processor;
    jack->latency_s = (double)latency_frames / audio->rate_hz;
    if (!register_ports(jack, rig, devices->audio.part_ports))
        return tk_fail(error, TK_NOWHERE, "the JACK server gives no ports");
    jack_on_shutdown(client, on_shutdown, jack);
    jack_set_process_callback(client, process, jack);
    jack_set_sample_rate_callback(client, on_rate, jack);
    jack_set_xrun_callback(client, on_xrun, jack);
    jack_set_freewheel_callback(client, on_freewheel, jack);
    jack_set_port_registration_callback(client, on_port, jack);
    jack_set_port_connect_callback(client, on_connect, jack);
    jack_set_latency_callback(client, on_latency, jack);
    if (jack_activate(client) != 0)
        return tk_fail(error, TK_NOWHERE, "the JACK server does not start the client");
    tk_jack_ports_connect(&jack->ports, devices);
    if (devices->audio.connect && !jack_port_connected(jack->ports.main[0]))
        tk_log_warning("out_l has no port to play to yet");
    return true;
}

static bool poll_jack(struct tk_audio *audio, const struct tk_devices *devices,
                      struct tk_error *error)
{
    struct jack *jack = (struct jack *)audio;
    if (jack->dead)
        return tk_fail(error, TK_NOWHERE, "the JACK server \"%s\" has ended", audio->device);
    read_server(jack);
    tk_connections_confirm_cuts(jack->ports.connections, tk_now());
    if (atomic_exchange(&jack->ports_added, false))
        tk_jack_ports_connect(&jack->ports, devices);
    if (atomic_exchange(&jack->connections_changed, false))
        tk_jack_ports_list_midi(&jack->ports, &audio->midi_sources);
    return true;
}

static int start_thread(void *self, pthread_t *thread, void *(*run)(void *), void *argument)
{
    jack_client_t *client = ((struct jack *)self)->ports.client;
    if (jack_is_realtime(client) &&
        jack_client_create_thread(client, thread, jack_client_real_time_priority(client), true, run,
                                  argument) == 0)
        return 0;
    return jack_client_create_thread(client, thread, 0, false, run, argument);
}

static void close_jack(struct tk_audio *audio)
{
    struct jack *jack = (struct jack *)audio;
    jack->closing = true;
    /* jack_client_close cancels libjack's threads, and can deadlock if they are still handling a
     * dying server's last notifications. */
    if (jack->dead)
        nanosleep(&(struct timespec){.tv_nsec = 400000000}, NULL);
    jack_client_close(jack->ports.client);
    tk_connections_server_left(jack->ports.connections);
    audio->midi_sources.count = 0;
}

static void free_jack(struct tk_audio *audio)
{
    tk_connections_free(((struct jack *)audio)->ports.connections);
    free(audio);
}

struct tk_audio *tk_jack_new(void)
{
    static const struct tk_audio_ops ops = {.name = "jack",
                                            .open = open_jack,
                                            .start = start_jack,
                                            .poll = poll_jack,
                                            .start_thread = start_thread,
                                            .close = close_jack,
                                            .free = free_jack};
    struct jack *jack = calloc(1, sizeof *jack);
    if (!jack || !(jack->ports.connections = tk_connections_new())) {
        free(jack);
        return NULL;
    }
    jack->audio.ops = &ops;
    return &jack->audio;
}
