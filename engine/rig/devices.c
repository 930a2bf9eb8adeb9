#include "engine/rig/devices.h"

#include <string.h>

enum { LONGEST_CLIENT = 32 };

static const char *const audio_systems[] = {"auto", "jack", "alsa", "pipewire", NULL};
static const char *const midi_systems[] = {"auto", "jack", "alsa", "off", NULL};

const struct tk_key tk_audio_keys[] = {
    TK_CHOICE_KEY(struct tk_audio_config, "system", system, 0, audio_systems,
                  "auto takes a running JACK, else PipeWire, else the best ALSA card"),
    TK_TEXT_KEY(struct tk_audio_config, "device", device,
                "ALSA: a card's name or part of it, or a PCM such as hw:CARD=Device,DEV=1"),
    TK_TEXT_KEY(struct tk_audio_config, "input_device", input_device,
                "ALSA: the PCM that pads are plugged into, if not the one that plays"),
    TK_NUMBER_KEY(struct tk_audio_config, "rate", rate_hz, HERTZ, 8000, 384000, 48000,
                  "ALSA: the sample rate to ask for"),
    TK_INTEGER_KEY(struct tk_audio_config, "period", period_frames, NONE, 16, 8192, 128,
                   "ALSA, PipeWire: the frames in a block to ask for"),
    TK_INTEGER_KEY(struct tk_audio_config, "periods", periods, NONE, 2, 16, 3,
                   "ALSA: the blocks in the card's buffer to ask for"),
    TK_INTEGER_KEY(struct tk_audio_config, "priority", priority, NONE, 0, 99, 70,
                   "ALSA: the real-time priority of the audio threads; 0 asks for none"),
    TK_INTEGER_KEY(struct tk_audio_config, "first_channel", first_channel, NONE, 1, 64, 1,
                   "The card's output for the left channel; the right takes the next"),
    TK_TEXT_KEY(struct tk_audio_config, "server", server, "JACK: the server's name"),
    TK_TEXT_KEY(struct tk_audio_config, "client", client, "JACK: the client's name"),
    TK_SWITCH_KEY(struct tk_audio_config, "connect", connect, true,
                  "JACK: whether to connect out_l and out_r, and the inputs"),
    TK_TEXT_KEY(struct tk_audio_config, "left", left,
                "JACK: patterns of the ports that out_l feeds"),
    TK_TEXT_KEY(struct tk_audio_config, "right", right,
                "JACK: patterns of the ports that out_r feeds"),
    TK_SWITCH_KEY(struct tk_audio_config, "part_ports", part_ports, true,
                  "JACK: whether each part has outputs of its own"),
    {0},
};

const struct tk_key tk_midi_keys[] = {
    TK_CHOICE_KEY(struct tk_midi_config, "system", system, 0, midi_systems,
                  "Where to look for devices; auto looks in both, and hears each device once"),
    TK_TEXT_KEY(struct tk_midi_config, "connect", connect,
                "Patterns of the devices to hear; without it, all hardware"),
    TK_TEXT_KEY(struct tk_midi_config, "ignore", ignore,
                "Patterns of the devices never to connect"),
    TK_TEXT_KEY(struct tk_midi_config, "din", din,
                "A serial port that brings five-pin MIDI, such as /dev/ttyAMA0"),
    {0},
};

bool tk_devices_read(const struct tk_ini *ini, struct tk_devices *devices, struct tk_error *error)
{
    struct tk_audio_config *audio = &devices->audio;
    if (!tk_keys_read(tk_ini_section(ini, "audio", NULL), tk_audio_keys, audio, error) ||
        !tk_keys_read(tk_ini_section(ini, "midi", NULL), tk_midi_keys, &devices->midi, error))
        return false;
    audio->least_channels = 0;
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
