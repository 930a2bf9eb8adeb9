#include "engine/rig/devices.h"

#include <string.h>

enum { LONGEST_CLIENT = 32 };

#define AUDIO(field) offsetof(struct tk_audio_config, field)
#define MIDI(field) offsetof(struct tk_midi_config, field)

static const char *const audio_systems[] = {"auto", "jack", "alsa", NULL};
static const char *const midi_systems[] = {"auto", "jack", "alsa", "off", NULL};

const struct tk_key tk_audio_keys[] = {
    {"system", TK_KEY_CHOICE, AUDIO(system), .choices = audio_systems,
     .help = "auto takes a running JACK server, and else ALSA"},
    {"device", TK_KEY_TEXT, AUDIO(device),
     .help = "ALSA: a card's name or part of it, or a PCM such as hw:CARD=Device,DEV=1"},
    {"rate", TK_KEY_NUMBER, AUDIO(rate_hz), TK_UNIT_HERTZ, 8000, 384000, 48000,
     .help = "ALSA: the sample rate to ask for"},
    {"period", TK_KEY_INTEGER, AUDIO(period_frames), TK_UNIT_NONE, 16, 8192, 128,
     .help = "ALSA: the frames in a block to ask for"},
    {"periods", TK_KEY_INTEGER, AUDIO(periods), TK_UNIT_NONE, 2, 16, 3,
     .help = "ALSA: the blocks in the card's buffer to ask for"},
    {"priority", TK_KEY_INTEGER, AUDIO(priority), TK_UNIT_NONE, 0, 99, 70,
     .help = "ALSA: the real-time priority of the audio threads; 0 asks for none"},
    {"first_channel", TK_KEY_INTEGER, AUDIO(first_channel), TK_UNIT_NONE, 1, 64, 1,
     .help = "The card's output for the left channel; the right takes the next"},
    {"server", TK_KEY_TEXT, AUDIO(server), .help = "JACK: the server's name"},
    {"client", TK_KEY_TEXT, AUDIO(client), .help = "JACK: the client's name"},
    {"connect", TK_KEY_SWITCH, AUDIO(connect), .absent = true,
     .help = "JACK: whether to connect out_l and out_r"},
    {"left", TK_KEY_TEXT, AUDIO(left), .help = "JACK: patterns of the ports that out_l feeds"},
    {"right", TK_KEY_TEXT, AUDIO(right), .help = "JACK: patterns of the ports that out_r feeds"},
    {"part_ports", TK_KEY_SWITCH, AUDIO(part_ports), .absent = true,
     .help = "JACK: whether each part has outputs of its own"},
    {0},
};

const struct tk_key tk_midi_keys[] = {
    {"system", TK_KEY_CHOICE, MIDI(system), .choices = midi_systems,
     .help = "Where to look for devices; auto looks in both, and hears each device once"},
    {"connect", TK_KEY_TEXT, MIDI(connect),
     .help = "Patterns of the devices to hear; without it, all hardware"},
    {"ignore", TK_KEY_TEXT, MIDI(ignore), .help = "Patterns of the devices never to connect"},
    {0},
};

bool tk_devices_read(const struct tk_ini *ini, struct tk_devices *devices, struct tk_error *error)
{
    struct tk_audio_config *audio = &devices->audio;
    if (!tk_keys_read(tk_ini_section(ini, "audio", NULL), tk_audio_keys, audio, error) ||
        !tk_keys_read(tk_ini_section(ini, "midi", NULL), tk_midi_keys, &devices->midi, error))
        return false;
    if (!audio->device || !*audio->device)
        audio->device = "default";
    if (!audio->client)
        audio->client = "tucket";
    if (!*audio->client || strlen(audio->client) > LONGEST_CLIENT || strpbrk(audio->client, ":/"))
        return tk_fail(error, tk_ini_place(ini, "audio", "client"),
                       "a JACK client's name has 1 to %d characters, and no ':' or '/'",
                       LONGEST_CLIENT);
    return true;
}
