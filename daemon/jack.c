/* The back end for JACK, and for PipeWire through its JACK library. */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/clock.h"
#include "daemon/jack_routing.h"
#include "daemon/realtime.h"
#include "devices/probe.h"

/* A disconnected port may deliver for one more cycle, so its notes are released in the next. */
enum { CYCLES_TO_RELEASE = 2 };

#define CHECK_EVERY_S 0.25
#define UNHEARD_AFTER_S                                                      \
    1.0 /* connections are reported late, and are briefly gone in a re-patch \
         */

struct jack {
    struct tk_audio audio;
    struct tk_jack_ports ports;
    const struct tk_jack_library *api;
    struct tk_processor *processor;
    double latency_s; /* the engine's, on the main outputs */
    bool part_ports;

    struct tk_follower_threads workers;
    char first_playback_port[TK_PORT_NAME]; /* empty if there is none */
    int playback_ports;
    double check_s, heard_s;
    atomic_int outputs; /* the numbered ports that lead somewhere */

    /* The audio thread's. */
    jack_nframes_t last_cycle_frame, last_frames;
    atomic_int audio_thread_id;

    /* Set by the server's callbacks. */
    atomic_uint rate_hz, dropouts;
    atomic_int cycles_to_release;
    atomic_bool freewheeling, dead, closing, ports_changed, connections_changed;
};

/* The audio thread */

/* JACK delivers MIDI once. If this client missed a cycle, or the next began while it was reading,
 * a note-off may be lost, and the server's frame counter shows it. */
static void read_midi(struct jack *jack, const struct tk_block *block)
{
    const struct tk_jack_library *api = jack->api;
    struct tk_event_queue *queue = tk_processor_queue(jack->processor);
    double frame_s = 1 / block->rate_hz, first_s = block->now_s - block->frames * frame_s;
    if (jack->cycles_to_release > 0 && --jack->cycles_to_release == 0)
        tk_event_queue_midi_gone(queue, TK_BACKEND_MIDI, first_s);

    jack_nframes_t frames = block->frames;
    jack_nframes_t cycle_frame = api->last_frame_time(jack->ports.client.handle);
    if (frames == jack->last_frames && cycle_frame - jack->last_cycle_frame > frames)
        tk_event_queue_midi_lost(queue, TK_BACKEND_MIDI, first_s);
    jack->last_cycle_frame = cycle_frame;
    jack->last_frames = frames;

    void *buffer = api->port_get_buffer(jack->ports.midi_in, frames);
    uint32_t count = api->midi_get_event_count(buffer);
    for (uint32_t i = 0; i < count; i++) {
        jack_midi_event_t event;
        if (api->midi_event_get(&event, buffer, i) == 0)
            tk_event_queue_midi(queue, TK_BACKEND_MIDI, event.buffer, event.size,
                                first_s + event.time * frame_s);
    }
    if (api->last_frame_time(jack->ports.client.handle) != cycle_frame)
        tk_event_queue_midi_lost(queue, TK_BACKEND_MIDI, first_s);
}

static int process(jack_nframes_t frames, void *self)
{
    struct jack *jack = self;
    const struct tk_jack_library *api = jack->api;
    struct tk_block block = {.now_s = tk_now(),
                             .rate_hz = jack->rate_hz,
                             .frames = (int)frames,
                             .freewheeling = jack->freewheeling};
    if (!jack->audio_thread_id)
        jack->audio_thread_id = gettid();
    /* Clients ahead of this one in the graph take a varying part of the cycle. */
    jack_nframes_t late = api->frames_since_cycle_start(jack->ports.client.handle);
    if (late < frames && !block.freewheeling)
        block.now_s -= late / block.rate_hz;
    read_midi(jack, &block);
    const struct tk_part_ports *parts =
        &jack->ports.parts[tk_processor_begin_cycle(jack->processor) % 2];
    for (int side = 0; side < 2; side++) {
        block.outputs.main[side] = api->port_get_buffer(jack->ports.main[side], frames);
        for (int part = 0; part < TK_MAX_PARTS; part++)
            if (parts->pairs[part][side])
                block.outputs.parts[part][side] =
                    api->port_get_buffer(parts->pairs[part][side], frames);
    }
    block.outputs.channel_count = jack->outputs;
    for (int i = 0, count = jack->ports.channel_count; i < count; i++) {
        block.outputs.channels[i] = api->port_get_buffer(jack->ports.channels[i], frames);
        if (i >= block.outputs.channel_count)
            memset(block.outputs.channels[i], 0, frames * sizeof(float));
    }
    block.inputs.frames = block.frames;
    for (uint32_t left = jack->ports.registered_inputs; left; left &= left - 1) {
        int i = __builtin_ctz(left);
        block.inputs.channels[i] = api->port_get_buffer(jack->ports.inputs[i], frames);
    }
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
    const jack_port_t *port = jack->api->port_by_id(jack->ports.client.handle, id);
    if (!registered && port && !jack->closing)
        tk_connections_peer_left(jack->audio.connections, jack->api->port_name(port));
    jack->ports_changed = true;
}

static void on_connect(jack_port_id_t a, jack_port_id_t b, int connected, void *self)
{
    struct jack *jack = self;
    const struct tk_jack_library *api = jack->api;
    jack_client_t *client = jack->ports.client.handle;
    const jack_port_t *own = api->port_by_id(client, a), *peer = api->port_by_id(client, b);
    if (!own || !api->port_is_mine(client, own)) {
        const jack_port_t *other = own;
        own = peer;
        peer = other;
    }
    if (!own || !api->port_is_mine(client, own) || jack->closing)
        return;
    const char *name = api->port_short_name(own);
    if (peer && connected)
        tk_connections_connected(jack->audio.connections, name, api->port_name(peer),
                                 api->port_flags(peer) & JackPortIsPhysical);
    else if (peer)
        tk_connections_disconnected(jack->audio.connections, name, api->port_name(peer), tk_now());
    if (!connected && strcmp(name, "midi_in") == 0)
        jack->cycles_to_release = CYCLES_TO_RELEASE;
    jack->connections_changed = true;
}

static unsigned current_table(const struct jack *jack)
{
    return tk_processor_stats(jack->processor).swaps % 2;
}

static void on_latency(jack_latency_callback_mode_t mode, void *self)
{
    struct jack *jack = self;
    tk_jack_ports_set_latency(&jack->ports, current_table(jack), mode,
                              (jack_nframes_t)(jack->latency_s * jack->rate_hz + 0.5));
}

/* The supervisor */

static void read_server(struct jack *jack)
{
    struct tk_audio *audio = &jack->audio;
    audio->rate_hz = (int)jack->rate_hz;
    audio->period_frames = (int)jack->api->get_buffer_size(jack->ports.client.handle);
    audio->buffered_s = 2.0 * audio->period_frames / audio->rate_hz;
    audio->dropouts = jack->dropouts;
}

/* True if the default device has changed, of which PipeWire sends no notification. */
static bool read_default_device(struct jack *jack)
{
    const char **ports = tk_jack_playback_ports(&jack->ports.client);
    const char *first = ports && *ports ? *ports : "";
    for (jack->playback_ports = 0; ports && ports[jack->playback_ports];)
        jack->playback_ports++;
    bool changed = strcmp(first, jack->first_playback_port) != 0;
    snprintf(jack->first_playback_port, sizeof jack->first_playback_port, "%s", first);
    if (jack->ports.client.pipewire)
        snprintf(jack->audio.device, sizeof jack->audio.device, "%.*s", (int)strcspn(first, ":"),
                 first);
    jack->api->free(ports);
    return changed;
}

/* Without `connect` the user patches, and the card sets no limit. True if ports were added. */
static bool provide_outputs(struct jack *jack, const struct tk_audio_config *config)
{
    int count = jack->audio.outputs_wanted;
    if (config->connect && count > jack->playback_ports)
        count = jack->playback_ports;
    bool added = tk_jack_ports_register_channels(&jack->ports, count);
    int registered = jack->ports.channel_count;
    jack->outputs = jack->audio.outputs = count < registered ? count : registered;
    return added;
}

static bool open_jack(struct tk_audio *audio, const struct tk_audio_output *output,
                      const struct tk_devices *devices, struct tk_error *error)
{
    struct jack *jack = (struct jack *)audio;
    if (!tk_jack_client_open(&jack->ports.client, output, &devices->audio, error))
        return false;
    jack->api = jack->ports.client.api;
    jack->dead = jack->closing = jack->freewheeling = audio->unheard = false;
    jack->rate_hz = jack->api->get_sample_rate(jack->ports.client.handle);
    jack->last_frames = 0;
    jack->audio_thread_id = 0;
    jack->workers = (struct tk_follower_threads){0};
    *audio->warning = '\0';
    memcpy(audio->device, output->name, sizeof audio->device);
    read_server(jack);
    read_default_device(jack);
    return true;
}

static bool start_jack(struct tk_audio *audio, const struct tk_devices *devices,
                       const struct tk_rig *rig, struct tk_processor *processor, int latency_frames,
                       struct tk_error *error)
{
    struct jack *jack = (struct jack *)audio;
    const struct tk_jack_library *api = jack->api;
    jack_client_t *client = jack->ports.client.handle;
    jack->processor = processor;
    jack->latency_s = (double)latency_frames / audio->rate_hz;
    jack->part_ports = devices->audio.part_ports;
    if (!tk_jack_ports_register_main(&jack->ports))
        return tk_fail(error, TK_NOWHERE, "the JACK server gives no ports");
    if (jack->part_ports)
        tk_jack_ports_register_parts(&jack->ports, current_table(jack), rig);
    provide_outputs(jack, &devices->audio);
    tk_jack_ports_register_inputs(&jack->ports, audio->inputs_wanted);
    tk_error_set(&audio->why_no_input, TK_NOWHERE, "nothing is connected to its port");
    api->on_shutdown(client, on_shutdown, jack);
    api->set_process_callback(client, process, jack);
    api->set_sample_rate_callback(client, on_rate, jack);
    api->set_xrun_callback(client, on_xrun, jack);
    api->set_freewheel_callback(client, on_freewheel, jack);
    api->set_port_registration_callback(client, on_port, jack);
    api->set_port_connect_callback(client, on_connect, jack);
    /* PipeWire 0.3 runs this callback without its lock, and setting a latency there corrupts a
     * message that another thread is sending, which aborts the process. */
    if (!jack->ports.client.pipewire)
        api->set_latency_callback(client, on_latency, jack);
    if (api->activate(client) != 0)
        return tk_fail(error, TK_NOWHERE, "the JACK server does not start the client");
    tk_jack_route(&jack->ports, audio->connections, devices);
    jack->heard_s = tk_now();
    audio->inputs = tk_jack_route_inputs(&jack->ports);
    jack->check_s = 0;
    return true;
}

static void update_warning(struct jack *jack, const struct tk_audio_config *config, double now_s)
{
    struct tk_audio *audio = &jack->audio;
    bool pipewire = jack->ports.client.pipewire, no_sink = !*jack->first_playback_port;
    bool heard = !config->connect || tk_jack_route_is_heard(&jack->ports);
    if (heard)
        jack->heard_s = now_s;
    audio->unheard = !heard && (no_sink || now_s - jack->heard_s > UNHEARD_AFTER_S);
    *audio->warning = '\0';
    if (audio->unheard && no_sink)
        snprintf(audio->warning, sizeof audio->warning, "%s " TK_NO_SINK,
                 pipewire ? "PipeWire" : "JACK");
    else if (audio->unheard)
        snprintf(audio->warning, sizeof audio->warning,
                 "%s:out_l and out_r are connected to nothing", config->client);
    else if (pipewire && jack->audio_thread_id)
        tk_latency_warning(config, 1, "PipeWire", audio->period_frames, 1, audio->rate_hz,
                           audio->warning, sizeof audio->warning);
}

static bool poll_jack(struct tk_audio *audio, const struct tk_devices *devices,
                      struct tk_error *error)
{
    struct jack *jack = (struct jack *)audio;
    if (jack->dead && jack->ports.client.pipewire)
        return tk_fail(error, TK_NOWHERE, "PipeWire has ended");
    if (jack->dead)
        return tk_fail(error, TK_NOWHERE, "the JACK server \"%s\" has ended", audio->device);
    double now_s = tk_now();
    read_server(jack);
    tk_connections_confirm_cuts(audio->connections, now_s);
    bool reroute = atomic_exchange(&jack->ports_changed, false);
    if (reroute || now_s >= jack->check_s) {
        jack->check_s = now_s + CHECK_EVERY_S;
        reroute |= read_default_device(jack);
    }
    reroute |= provide_outputs(jack, &devices->audio);
    reroute |= tk_jack_ports_register_inputs(&jack->ports, audio->inputs_wanted);
    if (reroute)
        tk_jack_route(&jack->ports, audio->connections, devices);
    audio->inputs = tk_jack_route_inputs(&jack->ports);
    if (atomic_exchange(&jack->connections_changed, false) || reroute)
        tk_jack_route_list_midi(&jack->ports, &audio->midi_sources);
    if (jack->audio_thread_id)
        tk_realtime_follow(&jack->workers, jack->audio_thread_id,
                           jack->api->acquire_real_time_scheduling);
    update_warning(jack, &devices->audio, now_s);
    return true;
}

static void before_swap(struct tk_audio *audio, const struct tk_rig *rig)
{
    struct jack *jack = (struct jack *)audio;
    if (jack->part_ports)
        tk_jack_ports_register_parts(&jack->ports, !current_table(jack), rig);
}

static void after_swap(struct tk_audio *audio, const struct tk_devices *devices)
{
    struct jack *jack = (struct jack *)audio;
    tk_jack_ports_keep_parts(&jack->ports, current_table(jack));
    tk_jack_route(&jack->ports, audio->connections, devices);
}

/* Workers get the audio thread's priority once that thread is seen to have one:
 * jack_client_real_time_priority does not tell it under PipeWire. */
static int start_thread(void *self, pthread_t *thread, void *(*run)(void *), void *argument)
{
    struct jack *jack = self;
    int result =
        jack->api->client_create_thread(jack->ports.client.handle, thread, 0, false, run, argument);
    if (result == 0)
        jack->workers.threads[jack->workers.count++] = *thread;
    return result;
}

static void close_jack(struct tk_audio *audio)
{
    struct jack *jack = (struct jack *)audio;
    jack->closing = true;
    /* jack_client_close cancels libjack's threads, and can deadlock if they are still handling a
     * dying server's last notifications. */
    if (jack->dead)
        tk_sleep(0.4);
    jack->api->client_close(jack->ports.client.handle);
    tk_connections_server_left(audio->connections);
    audio->midi_sources.count = 0;
}

static void free_jack(struct tk_audio *audio)
{
    tk_connections_free(audio->connections);
    free(audio);
}

struct tk_audio *tk_jack_new(void)
{
    static const struct tk_audio_ops ops = {.open = open_jack,
                                            .start = start_jack,
                                            .poll = poll_jack,
                                            .before_swap = before_swap,
                                            .after_swap = after_swap,
                                            .start_thread = start_thread,
                                            .close = close_jack,
                                            .free = free_jack};
    struct jack *jack = calloc(1, sizeof *jack);
    if (!jack || !(jack->audio.connections = tk_connections_new())) {
        free(jack);
        return NULL;
    }
    jack->audio.ops = &ops;
    return &jack->audio;
}
