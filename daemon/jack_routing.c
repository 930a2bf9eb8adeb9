#include "daemon/jack_routing.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "daemon/log.h"
#include "devices/pattern.h"

struct router {
    const struct tk_jack_library *api;
    jack_client_t *client;
    const struct tk_jack_ports *ports;
    struct tk_connections *connections;
};

/* A port's name and aliases. jackd numbers hardware ports and puts the device's name in an alias.
 */
struct names {
    char text[3][TK_PORT_NAME];
    int count;
};

static struct names names_of(const struct tk_jack_library *api, const jack_port_t *port)
{
    struct names names = {.count = 1};
    snprintf(names.text[0], sizeof names.text[0], "%s", api->port_name(port));
    char *const aliases[2] = {names.text[1], names.text[2]};
    int count = api->port_name_size() <= TK_PORT_NAME ? api->port_get_aliases(port, aliases) : 0;
    names.count += count > 0 ? count : 0;
    return names;
}

static bool port_matches(const struct router *router, const char *name, const char *patterns)
{
    const jack_port_t *port = router->api->port_by_name(router->client, name);
    struct names names = port ? names_of(router->api, port) : (struct names){0};
    for (int i = 0; i < names.count; i++)
        if (tk_patterns_match(patterns, names.text[i]))
            return true;
    return false;
}

static void set_connected(const struct router *router, const jack_port_t *own, const char *peer,
                          bool connected)
{
    const struct tk_jack_library *api = router->api;
    const char *name = api->port_name(own);
    bool outward = api->port_flags(own) & JackPortIsOutput;
    int result = (connected ? api->connect : api->disconnect)(router->client, outward ? name : peer,
                                                              outward ? peer : name);
    if (result == 0)
        tk_log_info("%s %s and %s", connected ? "connected" : "disconnected", name, peer);
    else if (connected && result != EEXIST)
        tk_log_warning("JACK would not connect %s and %s", name, peer);
}

static void request(const struct router *router, const jack_port_t *own, const char *peer)
{
    if (tk_connections_request(router->connections, router->api->port_short_name(own), peer))
        set_connected(router, own, peer, true);
}

static void route_output(const struct router *router, int side, const char *patterns,
                         int first_channel)
{
    const char **peers = patterns ? router->api->get_ports(router->client, NULL,
                                                           JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput)
                                  : tk_jack_playback_ports(&router->ports->client);
    for (int i = 0; peers && peers[i]; i++) {
        bool only = i == first_channel - 1 && !peers[i + 1]; /* a mono card takes both sides */
        if (patterns ? port_matches(router, peers[i], patterns)
                     : only || i == first_channel - 1 + side)
            request(router, router->ports->main[side], peers[i]);
    }
    router->api->free(peers);
}

static void route_channels(const struct router *router)
{
    const char **peers = tk_jack_playback_ports(&router->ports->client);
    for (int i = 0; peers && peers[i] && i < router->ports->channel_count; i++)
        request(router, router->ports->channels[i], peers[i]);
    router->api->free(peers);
}

static void route_inputs(const struct router *router)
{
    uint32_t wanted = router->ports->wanted_inputs & router->ports->registered_inputs;
    if (!wanted)
        return;
    const char **peers = router->api->get_ports(router->client, NULL, JACK_DEFAULT_AUDIO_TYPE,
                                                JackPortIsOutput | JackPortIsPhysical);
    for (int i = 0; peers && peers[i] && i < TK_MAX_INPUTS; i++)
        if (wanted >> i & 1)
            request(router, router->ports->inputs[i], peers[i]);
    router->api->free(peers);
}

static void route_midi(const struct router *router, const struct tk_midi_config *midi)
{
    const char **peers =
        router->api->get_ports(router->client, NULL, JACK_DEFAULT_MIDI_TYPE,
                               JackPortIsOutput | (midi->connect ? 0 : JackPortIsPhysical));
    for (int i = 0; peers && peers[i]; i++)
        if (!port_matches(router, peers[i], midi->ignore) &&
            (midi->connect ? port_matches(router, peers[i], midi->connect)
                           : !port_matches(router, peers[i], "midi*through")))
            request(router, router->ports->midi_in, peers[i]);
    router->api->free(peers);
}

static void apply(const struct router *router, const struct tk_connection *connection,
                  bool connected)
{
    const struct tk_jack_library *api = router->api;
    char name[TK_PORT_NAME];
    snprintf(name, sizeof name, "%s:%s", api->get_client_name(router->client), connection->own);
    const jack_port_t *own = api->port_by_name(router->client, name);
    if (own && api->port_by_name(router->client, connection->peer))
        set_connected(router, own, connection->peer, connected);
}

void tk_jack_route(const struct tk_jack_ports *ports, struct tk_connections *connections,
                   const struct tk_devices *devices)
{
    const struct router router = {.api = ports->client.api,
                                  .client = ports->client.handle,
                                  .ports = ports,
                                  .connections = connections};
    const struct tk_audio_config *audio = &devices->audio;
    tk_connections_begin_requests(connections);
    if (audio->connect) {
        route_output(&router, 0, audio->left, audio->first_channel);
        route_output(&router, 1, audio->right, audio->first_channel);
        route_channels(&router);
        route_inputs(&router);
    }
    if (devices->midi.system == TK_MIDI_AUTO || devices->midi.system == TK_MIDI_JACK)
        route_midi(&router, &devices->midi);
    struct tk_connection connection;
    while (tk_connections_take_unrequested(connections, &connection))
        apply(&router, &connection, false);
    for (int cursor = 0; tk_connections_next_pending(connections, &cursor, &connection);)
        apply(&router, &connection, true);
}

bool tk_jack_route_is_heard(const struct tk_jack_ports *ports)
{
    const struct tk_jack_library *api = ports->client.api;
    for (int i = 0; i < ports->channel_count; i++)
        if (api->port_connected(ports->channels[i]))
            return true;
    for (int side = 0; side < 2; side++) {
        if (api->port_connected(ports->main[side]))
            return true;
        for (int i = 0; i < 2 * TK_MAX_PARTS; i++) {
            const jack_port_t *port = ports->parts[i % 2].pairs[i / 2][side];
            if (port && api->port_connected(port))
                return true;
        }
    }
    return false;
}

uint32_t tk_jack_route_inputs(const struct tk_jack_ports *ports)
{
    uint32_t connected = 0;
    for (int i = 0; i < TK_MAX_INPUTS; i++)
        if (ports->registered_inputs >> i & 1 &&
            ports->client.api->port_connected(ports->inputs[i]))
            connected |= 1U << i;
    return connected;
}

void tk_jack_route_list_midi(const struct tk_jack_ports *ports, struct tk_midi_sources *sources)
{
    const struct tk_jack_client *client = &ports->client;
    const char **peers = client->api->port_get_all_connections(client->handle, ports->midi_in);
    sources->count = 0;
    for (int i = 0; peers && peers[i] && sources->count < TK_MAX_MIDI_SOURCES; i++) {
        const jack_port_t *peer = client->api->port_by_name(client->handle, peers[i]);
        if (!peer)
            continue;
        struct names names = names_of(client->api, peer);
        struct tk_midi_source *source = &sources->ports[sources->count++];
        snprintf(source->name, sizeof source->name, "%.95s", names.text[names.count - 1]);
        snprintf(source->all_names, sizeof source->all_names, "%.168s %.168s %.168s", names.text[0],
                 names.text[1], names.text[2]);
    }
    client->api->free(peers);
}
