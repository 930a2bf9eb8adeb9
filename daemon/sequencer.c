/* A replugged device has its old name and address, and RtMidi sees nothing wrong. What it has lost
 * is the subscription, so each scan asks the kernel for that, and announcements only say when. */
#include "daemon/sequencer.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/log.h"
#include "daemon/midi_input.h"
#include "devices/midi_ports.h"
#include "devices/pattern.h"

enum {
    OPEN_INPUT = TK_BACKEND_MIDI + 1, /* the port that others connect to */
    FIRST_DEVICE_INPUT,
    MOST_DEVICES = TK_LAST_SEQUENCER_INPUT + 1 - FIRST_DEVICE_INPUT,
};

#define SCAN_EVERY_S 0.5
#define LONGEST_RETRY_S 8.0

struct device {
    bool used, wanted;
    snd_seq_addr_t address;
    char name[TK_DEVICE_NAME];
    struct tk_midi_input *input; /* null while it cannot be opened */
    double retry_s, backoff_s;
};

struct tk_sequencer {
    struct tk_event_queue *queue;
    snd_seq_t *seq; /* null while there is none */
    struct tk_midi_input *open_input;
    char open_name[64];
    struct device devices[MOST_DEVICES];
    double scan_s;
    int source_count;
    bool said_absent, said_full;
};

struct scan {
    struct tk_sequencer *sequencer;
    const struct tk_devices *config;
    const struct tk_midi_sources *midi_sources;
    double now_s;
};

struct tk_sequencer *tk_sequencer_new(struct tk_event_queue *queue)
{
    struct tk_sequencer *sequencer = calloc(1, sizeof *sequencer);
    if (sequencer)
        sequencer->queue = queue;
    return sequencer;
}

static void close_device(struct device *device)
{
    if (device->input) {
        tk_midi_input_close(device->input);
        tk_log_info("MIDI: no longer hearing %s", device->name);
    }
    *device = (struct device){0};
}

static void close_sequencer(struct tk_sequencer *sequencer)
{
    for (int i = 0; i < MOST_DEVICES; i++)
        close_device(&sequencer->devices[i]);
    if (sequencer->open_input)
        tk_midi_input_close(sequencer->open_input);
    if (sequencer->seq)
        snd_seq_close(sequencer->seq);
    sequencer->open_input = NULL;
    sequencer->seq = NULL;
}

void tk_sequencer_free(struct tk_sequencer *sequencer)
{
    if (sequencer)
        close_sequencer(sequencer);
    free(sequencer);
}

static int watch_announcements(snd_seq_t *seq)
{
    snd_seq_set_client_name(seq, "Tucket hot-plug");
    int port = snd_seq_create_simple_port(seq, "announcements",
                                          SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_NO_EXPORT,
                                          SND_SEQ_PORT_TYPE_APPLICATION);
    return port < 0 ? port
                    : snd_seq_connect_from(seq, port, SND_SEQ_CLIENT_SYSTEM,
                                           SND_SEQ_PORT_SYSTEM_ANNOUNCE);
}

/* A client that exits is unsubscribed without a word, so the open port gets the announcements. */
static void announce_to_open_port(const struct tk_sequencer *sequencer)
{
    snd_seq_client_info_t *client;
    snd_seq_port_subscribe_t *subscription;
    snd_seq_client_info_alloca(&client);
    snd_seq_port_subscribe_alloca(&subscription);
    snd_seq_port_subscribe_set_sender(
        subscription,
        &(snd_seq_addr_t){.client = SND_SEQ_CLIENT_SYSTEM, .port = SND_SEQ_PORT_SYSTEM_ANNOUNCE});
    while (snd_seq_query_next_client(sequencer->seq, client) >= 0)
        if (snd_seq_client_info_get_pid(client) == getpid() &&
            strcmp(snd_seq_client_info_get_name(client), sequencer->open_name) == 0) {
            snd_seq_port_subscribe_set_dest(
                subscription, &(snd_seq_addr_t){.client = snd_seq_client_info_get_client(client)});
            snd_seq_subscribe_port(sequencer->seq, subscription);
        }
}

static bool open_sequencer(struct tk_sequencer *sequencer, const struct tk_audio_config *audio)
{
    tk_alsa_silence_errors();
    snd_seq_t *seq = NULL;
    int result = snd_seq_open(&seq, "default", SND_SEQ_OPEN_DUPLEX, SND_SEQ_NONBLOCK);
    if (result >= 0 && (result = watch_announcements(seq)) < 0)
        snd_seq_close(seq);
    if (result < 0) {
        if (!sequencer->said_absent)
            tk_log_info("MIDI: no ALSA sequencer (%s); going on without it", snd_strerror(result));
        sequencer->said_absent = true;
        return false;
    }
    sequencer->seq = seq;
    snprintf(sequencer->open_name, sizeof sequencer->open_name, "%s", audio->client);
    sequencer->open_input =
        tk_midi_input_open(sequencer->queue, OPEN_INPUT, audio->client, -1, 0, audio->priority);
    announce_to_open_port(sequencer);
    return true;
}

int tk_sequencer_descriptor(const struct tk_sequencer *sequencer)
{
    struct pollfd polled = {.fd = -1};
    if (sequencer->seq)
        snd_seq_poll_descriptors(sequencer->seq, &polled, 1, POLLIN);
    return polled.fd;
}

static bool is_ours(snd_seq_t *seq, int client)
{
    snd_seq_client_info_t *info;
    snd_seq_client_info_alloca(&info);
    return snd_seq_get_any_client_info(seq, client, info) == 0 &&
           snd_seq_client_info_get_pid(info) == getpid();
}

/* How many of this process's clients subscribe to a port. */
static int count_subscriptions(snd_seq_t *seq, const snd_seq_addr_t *address)
{
    snd_seq_query_subscribe_t *query;
    snd_seq_query_subscribe_alloca(&query);
    snd_seq_query_subscribe_set_root(query, address);
    snd_seq_query_subscribe_set_type(query, SND_SEQ_QUERY_SUBS_READ);
    int count = 0;
    for (int i = 0; snd_seq_query_port_subscribers(seq, query) >= 0;
         snd_seq_query_subscribe_set_index(query, ++i))
        count += is_ours(seq, snd_seq_query_subscribe_get_addr(query)->client);
    return count;
}

static struct device *find(struct tk_sequencer *sequencer, const snd_seq_addr_t *address)
{
    for (int i = 0; i < MOST_DEVICES; i++) {
        struct device *device = &sequencer->devices[i];
        if (device->used && device->address.client == address->client &&
            device->address.port == address->port)
            return device;
    }
    return NULL;
}

static struct device *add(struct tk_sequencer *sequencer, const snd_seq_addr_t *address,
                          const char *name)
{
    for (int i = 0; i < MOST_DEVICES; i++) {
        struct device *device = &sequencer->devices[i];
        if (!device->used) {
            *device = (struct device){.used = true, .address = *address};
            snprintf(device->name, sizeof device->name, "%s", name);
            return device;
        }
    }
    if (!sequencer->said_full)
        tk_log_warning("MIDI: %s is past the limit of %d ports; narrow midi.connect", name,
                       MOST_DEVICES);
    sequencer->said_full = true;
    return NULL;
}

static void open_device(struct tk_sequencer *sequencer, struct device *device,
                        const struct scan *scan)
{
    device->input = tk_midi_input_open(
        sequencer->queue, FIRST_DEVICE_INPUT + (int)(device - sequencer->devices), "Tucket input",
        device->address.client, device->address.port, scan->config->audio.priority);
    if (device->input)
        tk_log_info("MIDI: hearing %s", device->name);
    else if (device->backoff_s == 0)
        tk_log_warning("MIDI: %s cannot be opened; another program may hold it", device->name);
    device->backoff_s = fmin(fmax(2 * device->backoff_s, 0.1), LONGEST_RETRY_S);
    device->retry_s = scan->now_s + device->backoff_s;
}

static bool is_wanted(const struct tk_midi_port *port, const struct scan *scan)
{
    for (int i = 0; scan->midi_sources && i < scan->midi_sources->count; i++)
        if (tk_name_mentions(scan->midi_sources->ports[i].all_names, port->client_name))
            return false;
    return tk_midi_port_is_wanted(port, &scan->config->midi);
}

static void visit(void *self, const struct tk_midi_port *port)
{
    const struct scan *scan = self;
    struct tk_sequencer *sequencer = scan->sequencer;
    if (!is_wanted(port, scan))
        return;
    const snd_seq_addr_t *address = &port->address;
    struct device *device = find(sequencer, address);
    int times = count_subscriptions(sequencer->seq, address);
    if (device && times != (device->input ? 1 : 0)) {
        close_device(device);
        device = NULL;
        times = count_subscriptions(sequencer->seq, address);
    }
    if (!device && times == 0) /* or else someone has connected it to the open port */
        device = add(sequencer, address, port->name);
    if (device)
        device->wanted = true;
}

static void scan_ports(struct scan *scan)
{
    struct tk_sequencer *sequencer = scan->sequencer;
    for (int i = 0; i < MOST_DEVICES; i++)
        sequencer->devices[i].wanted = false;
    tk_midi_ports_scan(sequencer->seq, visit, scan);
    for (int i = 0; i < MOST_DEVICES; i++) {
        struct device *device = &sequencer->devices[i];
        if (!device->wanted)
            close_device(device);
        else if (!device->input && scan->now_s >= device->retry_s)
            open_device(sequencer, device, scan);
    }
}

/* A port that could not be opened is tried at once if it comes back. */
static void take_announcement(struct tk_sequencer *sequencer, const snd_seq_event_t *event)
{
    struct device *device =
        event->type == SND_SEQ_EVENT_PORT_EXIT ? find(sequencer, &event->data.addr) : NULL;
    if (device && !device->input)
        close_device(device);
}

/* Whether there were any. */
static bool take_announcements(struct tk_sequencer *sequencer)
{
    for (bool any = false;; any = true) {
        snd_seq_event_t *event;
        int result = snd_seq_event_input(sequencer->seq, &event);
        if (result >= 0)
            take_announcement(sequencer, event);
        else if (result != -ENOSPC) /* an overrun; the next scan catches up */
            return any;
    }
}

void tk_sequencer_poll(struct tk_sequencer *sequencer, const struct tk_devices *devices,
                       const struct tk_midi_sources *midi_sources, double now_s)
{
    bool used = devices->midi.system == TK_MIDI_AUTO || devices->midi.system == TK_MIDI_ALSA;
    if (!used || strcmp(sequencer->open_name, devices->audio.client) != 0)
        close_sequencer(sequencer);
    if (!used)
        return;
    int source_count = midi_sources ? midi_sources->count : 0;
    bool announced = sequencer->seq && take_announcements(sequencer);
    if (!announced && source_count == sequencer->source_count && now_s < sequencer->scan_s)
        return;
    sequencer->scan_s = now_s + SCAN_EVERY_S;
    sequencer->source_count = source_count;
    if (sequencer->seq || open_sequencer(sequencer, &devices->audio))
        scan_ports(&(struct scan){.sequencer = sequencer,
                                  .config = devices,
                                  .midi_sources = midi_sources,
                                  .now_s = now_s});
}

void tk_sequencer_list(const struct tk_sequencer *sequencer, struct tk_host_status *status)
{
    for (int i = 0; i < MOST_DEVICES && status->midi_device_count < TK_MAX_STATUS_DEVICES; i++)
        if (sequencer->devices[i].input)
            snprintf(status->midi_devices[status->midi_device_count++],
                     sizeof *status->midi_devices, "%s", sequencer->devices[i].name);
}
