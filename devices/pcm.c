#include "devices/pcm.h"

#include <limits.h>

#include "devices/jack_library.h"

enum {
    MODE = SND_PCM_NONBLOCK | SND_PCM_NO_AUTO_RESAMPLE | SND_PCM_NO_AUTO_CHANNELS,
    KERNEL_ENOTSUPP = 524, /* which leaks out of a Pi's HDMI driver when there is no display */

    /* How long a stream may take to start, beyond its buffer. A sound server may have to wake its
     * own device first. */
    CARD_START_MS = 300,
    SERVER_START_MS = 1500,

    START_TRIES = 3,
    SPARE_CAPTURE_PERIODS = 6, /* beyond the playback's; they add no delay while they are empty */
    LONGEST_PERIOD_FRAMES = 8192,
};

/* The narrowest sample along the chain of plugins. A converting plugin reports the format that it
 * is given, and only alsa-lib's dump shows what lies behind it. */
static int narrowest_bits(snd_pcm_t *handle)
{
    static const char label[] = "msbits";
    int narrowest = 24;
    snd_output_t *dump;
    if (snd_output_buffer_open(&dump) < 0)
        return narrowest;
    snd_pcm_dump(handle, dump);
    snd_output_putc(dump, '\0');
    char *text;
    snd_output_buffer_string(dump, &text);
    while (text && (text = strstr(text, label))) {
        text += strlen(label);
        long bits = strtol(text + strspn(text, " :"), NULL, 10);
        if (bits >= 8 && bits < narrowest)
            narrowest = (int)bits;
    }
    snd_output_close(dump);
    return narrowest;
}

/* From here on, an int result is a negative errno on failure. */
static int set_hw_params(struct tk_pcm *pcm, const struct tk_audio_config *config)
{
    snd_pcm_t *handle = pcm->handle;
    snd_pcm_hw_params_t *params;
    snd_pcm_hw_params_alloca(&params);
    pcm->channels = config->first_channel + 1;
    pcm->rate_hz = (unsigned)config->rate_hz;
    int result = snd_pcm_hw_params_any(handle, params);
    if (result >= 0)
        result = snd_pcm_hw_params_set_access(handle, params, SND_PCM_ACCESS_RW_INTERLEAVED);
    if (result >= 0)
        result = snd_pcm_hw_params_set_format(handle, params, SND_PCM_FORMAT_S32);
    if (result >= 0) {
        snd_pcm_hw_params_get_channels_max(params, &pcm->most_channels);
        if ((int)pcm->channels < config->least_channels)
            pcm->channels = (unsigned)config->least_channels;
        unsigned least = pcm->channels; /* more channels than needed rather than fewer */
        snd_pcm_hw_params_set_channels_min(handle, params, &least);
        result = snd_pcm_hw_params_set_channels_near(handle, params, &pcm->channels);
    }
    if (result >= 0)
        result = snd_pcm_hw_params_set_rate_near(handle, params, &pcm->rate_hz, NULL);
    pcm->period_frames = config->period_frames;
    if (result >= 0)
        result = snd_pcm_hw_params_set_period_size_near(handle, params, &pcm->period_frames, NULL);
    pcm->buffer_frames = pcm->period_frames * config->periods;
    if (result >= 0)
        result = snd_pcm_hw_params_set_buffer_size_near(handle, params, &pcm->buffer_frames);
    return result >= 0 ? snd_pcm_hw_params(handle, params) : result;
}

/* Playback starts once the buffer is full, and the audio thread wakes once a period. */
static int set_sw_params(const struct tk_pcm *pcm)
{
    snd_pcm_sw_params_t *params;
    snd_pcm_sw_params_alloca(&params);
    snd_pcm_uframes_t full = pcm->buffer_frames / pcm->period_frames * pcm->period_frames;
    snd_pcm_sw_params_current(pcm->handle, params);
    snd_pcm_sw_params_set_start_threshold(pcm->handle, params, full);
    snd_pcm_sw_params_set_avail_min(pcm->handle, params, pcm->period_frames);
    return snd_pcm_sw_params(pcm->handle, params);
}

/* The card behind any plugins; negative for a sound server's plugin. */
static int card_number_of(const struct tk_pcm *pcm)
{
    snd_pcm_info_t *info;
    snd_pcm_info_alloca(&info);
    return snd_pcm_info(pcm->handle, info) == 0 ? snd_pcm_info_get_card(info) : -1;
}

/* Fills the buffer with silence, and waits for the device to make room for one period more. */
static int play_silence(const struct tk_pcm *pcm, int start_ms)
{
    int32_t *silence = calloc(pcm->period_frames * pcm->channels, sizeof *silence);
    long result = silence ? snd_pcm_prepare(pcm->handle) : -ENOMEM;
    for (size_t i = 0; i < pcm->buffer_frames / pcm->period_frames && result >= 0; i++)
        result = snd_pcm_writei(pcm->handle, silence, pcm->period_frames);
    int timeout_ms = start_ms + (int)(1000 * pcm->buffer_frames / pcm->rate_hz);
    if (result >= 0 && (result = snd_pcm_wait(pcm->handle, timeout_ms)) == 0)
        result = -ETIMEDOUT;
    if (result >= 0)
        result = snd_pcm_avail_update(pcm->handle);
    snd_pcm_drop(pcm->handle);
    free(silence);
    return result < 0 ? (int)result : 0;
}

/* A card underruns here only if this thread is late. A sound server does so every time if it takes
 * more in one cycle than the buffer holds. */
static int check_that_it_runs(const struct tk_pcm *pcm)
{
    bool card = card_number_of(pcm) >= 0;
    int result = -EPIPE;
    for (int i = 0; i < START_TRIES && result == -EPIPE; i++)
        result = play_silence(pcm, card ? CARD_START_MS : SERVER_START_MS);
    return card && result == -EPIPE ? 0 : result;
}

static int open_converted(struct tk_pcm *pcm, const char *name, snd_pcm_stream_t stream)
{
    snprintf(pcm->name, sizeof pcm->name, "%s", name);
    char converted[PATH_MAX], quote = strchr(name, '\'') ? '"' : '\'';
    snprintf(converted, sizeof converted, "plug:%c%s%c", quote, name, quote);
    return snd_pcm_open(&pcm->handle, converted, stream, MODE);
}

static int open_once(struct tk_pcm *pcm, const char *name, const struct tk_audio_config *config)
{
    tk_pipewire_ask_for_period(config);
    int result = open_converted(pcm, name, SND_PCM_STREAM_PLAYBACK);
    if (result < 0)
        return result;
    result = set_hw_params(pcm, config);
    if (result >= 0)
        result = set_sw_params(pcm);
    if (result >= 0)
        result = check_that_it_runs(pcm);
    if (result >= 0)
        pcm->bits = narrowest_bits(pcm->handle);
    else
        snd_pcm_close(pcm->handle);
    return result;
}

/* Doubles the period until the buffer holds a sound server's cycle: late beats silent. */
static int open_named(struct tk_pcm *pcm, const char *name, const struct tk_audio_config *config)
{
    struct tk_audio_config asked = *config;
    int result = open_once(pcm, name, &asked);
    while (result == -EPIPE && (asked.period_frames *= 2) <= LONGEST_PERIOD_FRAMES)
        result = open_once(pcm, name, &asked);
    return result;
}

static int open_output(struct tk_pcm *pcm, const struct tk_audio_output *output,
                       const struct tk_audio_config *config)
{
    int result = open_named(pcm, output->name, config);
    if (result != -EINVAL || output->kind != TK_OUTPUT_CARD)
        return result;
    /* A Raspberry Pi's HDMI takes only IEC 958 frames, which its own PCM makes. */
    char name[TK_DEVICE_NAME];
    snprintf(name, sizeof name, "hdmi:CARD=%s", output->card.id);
    int as_hdmi = open_named(pcm, name, config);
    return as_hdmi == -ENOENT || as_hdmi == -ENXIO ? result : as_hdmi;
}

static bool explain(const struct tk_audio_output *output, int result, struct tk_error *error)
{
    bool hdmi = output->kind == TK_OUTPUT_CARD && output->card.kind == TK_CARD_HDMI;
    if (result == -KERNEL_ENOTSUPP || (hdmi && result == -ENODEV))
        return tk_fail(error, TK_NOWHERE, "%s has no display that plays sound", output->name);
    if (result == -ETIMEDOUT)
        return tk_fail(error, TK_NOWHERE, "%s opens but takes no sound", output->name);
    return tk_audio_output_explain(output, "", -result, error);
}

/* ALSA's default may lead to a card that was passed over for having no display. */
static bool leads_to_no_display(const struct tk_pcm *pcm)
{
    struct tk_cards cards;
    tk_cards_list("", &cards);
    for (int i = 0; i < cards.count; i++)
        if (cards.items[i].number == card_number_of(pcm))
            return cards.items[i].no_display;
    return false;
}

bool tk_pcm_open(struct tk_pcm *pcm, const struct tk_audio_output *output,
                 const struct tk_audio_config *config, struct tk_error *error)
{
    tk_alsa_silence_errors();
    int result = open_output(pcm, output, config);
    if (result < 0)
        return explain(output, result, error);
    if (output->kind == TK_OUTPUT_ALSA_DEFAULT && leads_to_no_display(pcm))
        explain(output, -KERNEL_ENOTSUPP, error);
    else if (pcm->channels < (unsigned)config->first_channel)
        tk_error_set(error, TK_NOWHERE, "%s has %u channels, and so no channel %d", pcm->name,
                     pcm->channels, config->first_channel);
    else
        return true;
    snd_pcm_close(pcm->handle);
    return false;
}

bool tk_pcm_open_capture(struct tk_pcm *pcm, const char *name, const struct tk_pcm *playback,
                         int channels, struct tk_error *error)
{
    const struct tk_audio_config config = {
        .rate_hz = playback->rate_hz,
        .period_frames = (int)playback->period_frames,
        .periods = (int)(playback->buffer_frames / playback->period_frames) + SPARE_CAPTURE_PERIODS,
        .least_channels = channels};
    int result = open_converted(pcm, name, SND_PCM_STREAM_CAPTURE);
    if (result >= 0 && (result = set_hw_params(pcm, &config)) < 0)
        snd_pcm_close(pcm->handle);
    if (result < 0)
        return tk_fail(error, TK_NOWHERE, "%s does not record: %s", name, snd_strerror(result));
    pcm->is_card = card_number_of(pcm) >= 0;
    if (pcm->rate_hz == playback->rate_hz)
        return true;
    snd_pcm_close(pcm->handle);
    return tk_fail(error, TK_NOWHERE, "%s records at %u Hz, but the output plays at %u", name,
                   pcm->rate_hz, playback->rate_hz);
}
