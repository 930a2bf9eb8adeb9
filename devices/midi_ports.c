#include "devices/midi_ports.h"

#include "devices/pattern.h"

enum {
    READABLE = SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ,
    CAP_INACTIVE = 1 << 8, /* a MIDI 2.0 group that is not in use; alsa-lib names it from 1.2.10 */

    /* RtMidi sees only these. A MIDI 2.0 device's endpoint port is none of them, and each of its
     * groups has a port that is. */
    RTMIDI_TYPES =
        SND_SEQ_PORT_TYPE_MIDI_GENERIC | SND_SEQ_PORT_TYPE_SYNTH | SND_SEQ_PORT_TYPE_APPLICATION,
};

static bool is_midi_source(const snd_seq_port_info_t *port)
{
    unsigned abilities = snd_seq_port_info_get_capability(port);
    return (abilities & READABLE) == READABLE &&
           !(abilities & (SND_SEQ_PORT_CAP_NO_EXPORT | CAP_INACTIVE)) &&
           (snd_seq_port_info_get_type(port) & RTMIDI_TYPES);
}

void tk_midi_ports_scan(snd_seq_t *seq, void (*visit)(void *self, const struct tk_midi_port *port),
                        void *self)
{
    snd_seq_client_info_t *client;
    snd_seq_port_info_t *info;
    snd_seq_client_info_alloca(&client);
    snd_seq_port_info_alloca(&info);
    snd_seq_client_info_set_client(client, SND_SEQ_CLIENT_SYSTEM);
    while (snd_seq_query_next_client(seq, client) >= 0) {
        snd_seq_port_info_set_client(info, snd_seq_client_info_get_client(client));
        snd_seq_port_info_set_port(info, -1);
        while (snd_seq_client_info_get_pid(client) != getpid() &&
               snd_seq_query_next_port(seq, info) >= 0) {
            struct tk_midi_port port = {
                .address = *snd_seq_port_info_get_addr(info),
                .hardware = snd_seq_client_info_get_card(client) >= 0 ||
                            (snd_seq_port_info_get_type(info) & SND_SEQ_PORT_TYPE_HARDWARE)};
            const char *client_name = snd_seq_client_info_get_name(client);
            snprintf(port.client_name, sizeof port.client_name, "%s", client_name);
            snprintf(port.name, sizeof port.name, "%s:%s", client_name,
                     snd_seq_port_info_get_name(info));
            if (is_midi_source(info))
                visit(self, &port);
        }
    }
}

bool tk_midi_port_is_wanted(const struct tk_midi_port *port, const struct tk_midi_config *config)
{
    if (config->system == TK_MIDI_OFF || tk_patterns_match(config->ignore, port->name))
        return false;
    return config->connect ? tk_patterns_match(config->connect, port->name) : port->hardware;
}
