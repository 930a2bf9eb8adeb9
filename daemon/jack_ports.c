#include "daemon/jack_ports.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "daemon/log.h"
#include "daemon/pattern.h"

/* A port's name and aliases. jackd numbers hardware ports and puts the device's name in an
 * alias. */
struct names {
    char text[3][TK_PORT_NAME];
    int count;
};

static struct names names_of(const jack_port_t *port)
{
    struct names names = {.count = 1};
    snprintf(names.text[0], sizeof names.text[0], "%s", jack_port_name(port));
    char *const aliases[2] = {names.text[1], names.text[2]};
    int count = jack_port_name_size() <= TK_PORT_NAME ? jack_port_get_aliases(port, aliases) : 0;
    names.count += count > 0 ? count : 0;
    return names;
}

static bool port_matches(const jack_port_t *port, const char *patterns)
{
    struct names names = names_of(port);
    for (int i = 0; i < names.count; i++)
        if (tk_patterns_match(patterns, names.text[i]))
            return true;
    return false;
}

static void connect_ports(const struct tk_jack_ports *ports, const jack_port_t *own,
                          const char *peer)
{
    const char *name = jack_port_name(own);
    bool outward = jack_port_flags(own) & JackPortIsOutput;
    int result = jack_connect(ports->client, outward ? name : peer, outward ? peer : name);
    if (result == 0)
        tk_log_info("connected %s and %s", name, peer);
    else if (result != EEXIST)
        tk_log_warning("JACK would not connect %s and %s", name, peer);
}

static void request_connection(const struct tk_jack_ports *ports, const jack_port_t *own,
                               const char *peer)
{
    if (tk_connections_request(ports->connections, jack_port_short_name(own), peer))
        connect_ports(ports, own, peer);
}

static void connect_output(const struct tk_jack_ports *ports, int side, const char *patterns,
                           int first_channel)
{
    const char **peers = jack_get_ports(ports->client, NULL, JACK_DEFAULT_AUDIO_TYPE,
                                        JackPortIsInput | (patterns ? 0 : JackPortIsPhysical));
    for (int i = 0; peers && peers[i]; i++) {
        const jack_port_t *peer = jack_port_by_name(ports->client, peers[i]);
        bool only = i == first_channel - 1 && !peers[i + 1]; /* a mono card takes both sides */
        if (patterns ? peer && port_matches(peer, patterns) : only || i == first_channel - 1 + side)
            request_connection(ports, ports->main[side], peers[i]);
    }
    jack_free(peers);
}

static bool wants_midi(const struct tk_midi_config *midi, const jack_port_t *port)
{
    if (port_matches(port, midi->ignore))
        return false;
    if (midi->connect)
        return port_matches(port, midi->connect);
    return (jack_port_flags(port) & JackPortIsPhysical) && !port_matches(port, "midi*through");
}

static void connect_midi(const struct tk_jack_ports *ports, const struct tk_midi_config *midi)
{
    const char **peers =
        jack_get_ports(ports->client, NULL, JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput);
    for (int i = 0; peers && peers[i]; i++) {
        const jack_port_t *peer = jack_port_by_name(ports->client, peers[i]);
        if (peer && wants_midi(midi, peer))
            request_connection(ports, ports->midi_in, peers[i]);
    }
    jack_free(peers);
}

static void restore(const struct tk_jack_ports *ports)
{
    struct tk_connection connection;
    for (int cursor = 0; tk_connections_next_pending(ports->connections, &cursor, &connection);) {
        char name[TK_PORT_NAME];
        snprintf(name, sizeof name, "%s:%s", jack_get_client_name(ports->client), connection.own);
        const jack_port_t *own = jack_port_by_name(ports->client, name);
        if (own && jack_port_by_name(ports->client, connection.peer))
            connect_ports(ports, own, connection.peer);
    }
}

void tk_jack_ports_connect(const struct tk_jack_ports *ports, const struct tk_devices *devices)
{
    const struct tk_audio_config *audio = &devices->audio;
    if (audio->connect) {
        connect_output(ports, 0, audio->left, audio->first_channel);
        connect_output(ports, 1, audio->right, audio->first_channel);
    }
    if (devices->midi.system == TK_MIDI_AUTO || devices->midi.system == TK_MIDI_JACK)
        connect_midi(ports, &devices->midi);
    restore(ports);
}

void tk_jack_ports_list_midi(const struct tk_jack_ports *ports,
                             struct tk_midi_sources *midi_sources)
{
    const char **peers = jack_port_get_all_connections(ports->client, ports->midi_in);
    midi_sources->count = 0;
    for (int i = 0; peers && peers[i] && midi_sources->count < TK_MAX_MIDI_SOURCES; i++) {
        const jack_port_t *peer = jack_port_by_name(ports->client, peers[i]);
        if (!peer)
            continue;
        struct names names = names_of(peer);
        struct tk_midi_source *port = &midi_sources->ports[midi_sources->count++];
        snprintf(port->name, sizeof port->name, "%.95s", names.text[names.count - 1]);
        snprintf(port->all_names, sizeof port->all_names, "%.168s %.168s %.168s", names.text[0],
                 names.text[1], names.text[2]);
    }
    jack_free(peers);
}
