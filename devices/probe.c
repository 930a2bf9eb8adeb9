#include "devices/probe.h"

#include <stdio.h>

#include "devices/jack_library.h"
#include "devices/pcm.h"

#define NOTICEABLE_MS 5.0

void tk_latency_warning(const struct tk_audio_config *config, int asked_periods, const char *device,
                        int period_frames, int periods, double rate_hz, char *text, size_t size)
{
    double asked_ms = 1000.0 * config->period_frames * asked_periods / config->rate_hz;
    double granted_ms = 1000.0 * period_frames * periods / rate_hz;
    *text = '\0';
    if (granted_ms > 2 * asked_ms && granted_ms > asked_ms + NOTICEABLE_MS)
        snprintf(
            text, size,
            "the sound is late: %.64s grants %d x %d frames (%.0f ms) for the %d x %d (%.0f ms) "
            "asked",
            device, period_frames, periods, granted_ms, config->period_frames, asked_periods,
            asked_ms);
}

static bool probe_server(const struct tk_audio_output *output, const struct tk_audio_config *config,
                         struct tk_probe *probe, struct tk_error *error)
{
    struct tk_jack_client client;
    if (!tk_jack_client_open(&client, output, config, error))
        return false;
    const char **ports = tk_jack_playback_ports(&client);
    probe->no_sink = !ports;
    if (client.pipewire && ports)
        snprintf(probe->device, sizeof probe->device, "%.*s", (int)strcspn(*ports, ":"), *ports);
    /* PipeWire settles the period only once a client runs. */
    int length = snprintf(probe->stream, sizeof probe->stream, "%u Hz",
                          client.api->get_sample_rate(client.handle));
    if (!client.pipewire)
        snprintf(probe->stream + length, sizeof probe->stream - length, ", %u frames",
                 client.api->get_buffer_size(client.handle));
    client.api->free(ports);
    client.api->client_close(client.handle);
    return true;
}

static bool probe_pcm(const struct tk_audio_output *output, const struct tk_audio_config *config,
                      struct tk_probe *probe, struct tk_error *error)
{
    struct tk_pcm pcm;
    if (!tk_pcm_open(&pcm, output, config, error))
        return false;
    snd_pcm_close(pcm.handle);
    int period_frames = (int)pcm.period_frames;
    int periods = (int)(pcm.buffer_frames / pcm.period_frames);
    memcpy(probe->device, pcm.name, sizeof probe->device);
    snprintf(probe->stream, sizeof probe->stream, "%u Hz, %d bits, %d x %d frames", pcm.rate_hz,
             pcm.bits, period_frames, periods);
    tk_latency_warning(config, config->periods, pcm.name, period_frames, periods, pcm.rate_hz,
                       probe->warning, sizeof probe->warning);
    return true;
}

bool tk_probe_output(const struct tk_audio_output *output, const struct tk_audio_config *config,
                     struct tk_probe *probe, struct tk_error *error)
{
    *probe = (struct tk_probe){0};
    memcpy(probe->device, output->name, sizeof probe->device);
    return (tk_audio_output_is_server(output) ? probe_server : probe_pcm)(output, config, probe,
                                                                          error);
}
