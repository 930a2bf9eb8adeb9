#include "daemon/jack_ports.h"

#include <stdio.h>
#include <string.h>

#include "daemon/connections.h"
#include "daemon/log.h"

static jack_port_t *find(const struct tk_jack_ports *ports, unsigned table, const char *name)
{
    for (int part = 0; part < TK_MAX_PARTS; part++)
        for (int side = 0; side < 2; side++) {
            jack_port_t *port = ports->parts[table].pairs[part][side];
            if (port && strcmp(ports->client.api->port_short_name(port), name) == 0)
                return port;
        }
    return NULL;
}

/* Both or neither. */
static bool register_pair(struct tk_jack_ports *ports, unsigned reused_table, const char *stem,
                          jack_port_t *pair[2])
{
    const struct tk_jack_client *client = &ports->client;
    jack_port_t *found[2];
    for (int side = 0; side < 2; side++) {
        char name[TK_OWN_PORT_NAME];
        snprintf(name, sizeof name, "%s_%c", stem, "lr"[side]);
        found[side] = find(ports, reused_table, name);
        if (!found[side])
            found[side] = client->api->port_register(client->handle, name, JACK_DEFAULT_AUDIO_TYPE,
                                                     JackPortIsOutput, 0);
        if (!found[side]) {
            if (side == 1)
                client->api->port_unregister(client->handle, found[0]);
            return false;
        }
    }
    memcpy(pair, found, sizeof found);
    return true;
}

bool tk_jack_ports_register_main(struct tk_jack_ports *ports)
{
    memset(ports->parts, 0, sizeof ports->parts);
    ports->channel_count = 0;
    ports->registered_inputs = ports->wanted_inputs = 0;
    ports->midi_in = ports->client.api->port_register(ports->client.handle, "midi_in",
                                                      JACK_DEFAULT_MIDI_TYPE, JackPortIsInput, 0);
    return ports->midi_in && register_pair(ports, 0, "out", ports->main);
}

bool tk_jack_ports_register_channels(struct tk_jack_ports *ports, int count)
{
    const int before = ports->channel_count;
    for (int i = before; i < count; i++) {
        char name[TK_OWN_PORT_NAME];
        snprintf(name, sizeof name, "out_%d", i + 1);
        ports->channels[i] = ports->client.api->port_register(
            ports->client.handle, name, JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput, 0);
        if (!ports->channels[i])
            break;
        ports->channel_count++;
    }
    return ports->channel_count > before;
}

bool tk_jack_ports_register_inputs(struct tk_jack_ports *ports, uint32_t wanted)
{
    if (wanted == ports->wanted_inputs)
        return false;
    ports->wanted_inputs = wanted;
    for (uint32_t left = wanted & ~ports->registered_inputs; left; left &= left - 1) {
        int i = __builtin_ctz(left);
        char name[TK_OWN_PORT_NAME];
        snprintf(name, sizeof name, "in_%d", i + 1);
        ports->inputs[i] = ports->client.api->port_register(
            ports->client.handle, name, JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0);
        if (ports->inputs[i])
            ports->registered_inputs |= 1U << i;
    }
    return true;
}

void tk_jack_ports_register_parts(struct tk_jack_ports *ports, unsigned table,
                                  const struct tk_rig *rig)
{
    for (int part = 0; part < rig->part_count; part++) {
        const char *name = rig->targets[rig->parts[part].target].name;
        if (!register_pair(ports, !table, strcmp(name, "out") == 0 ? "out.part" : name,
                           ports->parts[table].pairs[part]))
            tk_log_warning("JACK has no ports to spare for the part \"%s\"", name);
    }
}

void tk_jack_ports_keep_parts(struct tk_jack_ports *ports, unsigned kept)
{
    const struct tk_jack_client *client = &ports->client;
    struct tk_part_ports old = ports->parts[!kept];
    ports->parts[!kept] = (struct tk_part_ports){0};
    for (int part = 0; part < TK_MAX_PARTS; part++)
        for (int side = 0; side < 2; side++) {
            jack_port_t *port = old.pairs[part][side];
            if (port && !find(ports, kept, client->api->port_short_name(port)))
                client->api->port_unregister(client->handle, port);
        }
}

static jack_latency_range_t latency_of(const struct tk_jack_library *api, jack_port_t *port,
                                       jack_latency_callback_mode_t mode, jack_nframes_t added)
{
    jack_latency_range_t range;
    api->port_get_latency_range(port, mode, &range);
    return (jack_latency_range_t){.min = range.min + added, .max = range.max + added};
}

void tk_jack_ports_set_latency(const struct tk_jack_ports *ports, unsigned table,
                               jack_latency_callback_mode_t mode, jack_nframes_t limiter_frames)
{
    const struct tk_jack_library *api = ports->client.api;
    if (mode == JackPlaybackLatency) {
        jack_latency_range_t left = latency_of(api, ports->main[0], mode, limiter_frames);
        jack_latency_range_t right = latency_of(api, ports->main[1], mode, limiter_frames);
        api->port_set_latency_range(ports->midi_in, mode, left.max > right.max ? &left : &right);
        return;
    }
    jack_latency_range_t direct = latency_of(api, ports->midi_in, mode, 0);
    jack_latency_range_t limited = latency_of(api, ports->midi_in, mode, limiter_frames);
    for (int side = 0; side < 2; side++) {
        api->port_set_latency_range(ports->main[side], mode, &limited);
        for (int part = 0; part < TK_MAX_PARTS; part++) {
            jack_port_t *port = ports->parts[table].pairs[part][side];
            if (port)
                api->port_set_latency_range(port, mode, &direct);
        }
    }
}
