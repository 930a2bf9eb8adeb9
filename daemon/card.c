#include "daemon/card.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "daemon/pattern.h"

enum { MODE = SND_PCM_NONBLOCK | SND_PCM_NO_AUTO_RESAMPLE | SND_PCM_NO_AUTO_CHANNELS };

enum fit { NO_FIT, IN_ITS_NAMES, EXACT };

struct search {
    enum fit fit;
    char id[32];
    int device;
    char seen[256]; /* the cards that can play */
};

static void discard_message(const char *file, int line, const char *function, int code,
                            const char *format, ...)
{
    (void)file, (void)line, (void)function, (void)code, (void)format;
}

void tk_alsa_silence_errors(void)
{
    snd_lib_error_set_handler(discard_message);
}

/* -1 if it has none, like a keyboard or a microphone. */
static int first_playback_device(snd_ctl_t *control)
{
    snd_pcm_info_t *info;
    snd_pcm_info_alloca(&info);
    snd_pcm_info_set_stream(info, SND_PCM_STREAM_PLAYBACK);
    int device = -1;
    while (snd_ctl_pcm_next_device(control, &device) == 0 && device >= 0) {
        snd_pcm_info_set_device(info, device);
        if (snd_ctl_pcm_info(control, info) == 0)
            return device;
    }
    return -1;
}

static enum fit fit_of(const snd_ctl_card_info_t *info, const char *number, const char *wanted)
{
    if (strcasecmp(wanted, snd_ctl_card_info_get_id(info)) == 0 || strcmp(wanted, number) == 0)
        return EXACT;
    if (strlen(wanted) <= 2 && strspn(wanted, "0123456789") == strlen(wanted))
        return NO_FIT; /* another card's number, and no pattern */
    bool found = tk_patterns_match(wanted, snd_ctl_card_info_get_id(info)) ||
                 tk_patterns_match(wanted, snd_ctl_card_info_get_longname(info)) ||
                 tk_patterns_match(wanted, snd_ctl_card_info_get_name(info)) ||
                 tk_patterns_match(wanted, snd_ctl_card_info_get_driver(info));
    return found ? IN_ITS_NAMES : NO_FIT;
}

static void consider(struct search *search, int number, const char *wanted)
{
    char name[16];
    snprintf(name, sizeof name, "hw:%d", number);
    snd_ctl_t *control;
    if (snd_ctl_open(&control, name, 0) < 0)
        return;
    snd_ctl_card_info_t *info;
    snd_ctl_card_info_alloca(&info);
    int device = snd_ctl_card_info(control, info) == 0 ? first_playback_device(control) : -1;
    snd_ctl_close(control);
    if (device < 0)
        return;
    const char *id = snd_ctl_card_info_get_id(info);
    size_t used = strlen(search->seen);
    snprintf(search->seen + used, sizeof search->seen - used, "%s%s", used ? ", " : "", id);
    enum fit fit = fit_of(info, name + strlen("hw:"), wanted);
    if (fit > search->fit) {
        search->fit = fit;
        search->device = device;
        snprintf(search->id, sizeof search->id, "%s", id);
    }
}

static int set_hw_params(struct tk_card *card, const struct tk_audio_config *config)
{
    snd_pcm_t *pcm = card->pcm;
    snd_pcm_hw_params_t *params;
    snd_pcm_hw_params_alloca(&params);
    card->channels = config->first_channel + 1;
    card->rate_hz = (unsigned)config->rate_hz;
    int result = snd_pcm_hw_params_any(pcm, params);
    if (result >= 0)
        result = snd_pcm_hw_params_set_access(pcm, params, SND_PCM_ACCESS_RW_INTERLEAVED);
    if (result >= 0)
        result = snd_pcm_hw_params_set_format(pcm, params, SND_PCM_FORMAT_S32);
    if (result >= 0) {
        unsigned least = card->channels; /* more channels than needed rather than fewer */
        snd_pcm_hw_params_set_channels_min(pcm, params, &least);
        result = snd_pcm_hw_params_set_channels_near(pcm, params, &card->channels);
    }
    if (result >= 0)
        result = snd_pcm_hw_params_set_rate_near(pcm, params, &card->rate_hz, NULL);
    card->period_frames = config->period_frames;
    if (result >= 0)
        result = snd_pcm_hw_params_set_period_size_near(pcm, params, &card->period_frames, NULL);
    card->buffer_frames = card->period_frames * config->periods;
    if (result >= 0)
        result = snd_pcm_hw_params_set_buffer_size_near(pcm, params, &card->buffer_frames);
    if (result >= 0)
        result = snd_pcm_hw_params(pcm, params);
    int bits = result >= 0 ? snd_pcm_hw_params_get_sbits(params) : 0;
    card->bits = bits >= 8 && bits < 24 ? bits : 24;
    return result;
}

/* Playback starts once the buffer is full, and the audio thread wakes once a period. */
static int set_sw_params(const struct tk_card *card)
{
    snd_pcm_sw_params_t *params;
    snd_pcm_sw_params_alloca(&params);
    snd_pcm_uframes_t full = card->buffer_frames / card->period_frames * card->period_frames;
    snd_pcm_sw_params_current(card->pcm, params);
    snd_pcm_sw_params_set_start_threshold(card->pcm, params, full);
    snd_pcm_sw_params_set_avail_min(card->pcm, params, card->period_frames);
    return snd_pcm_sw_params(card->pcm, params);
}

static int open_named(struct tk_card *card, const char *name, const struct tk_audio_config *config)
{
    snprintf(card->name, sizeof card->name, "%s", name);
    char converted[PATH_MAX], quote = strchr(name, '\'') ? '"' : '\'';
    snprintf(converted, sizeof converted, "plug:%c%s%c", quote, name, quote);
    int result = snd_pcm_open(&card->pcm, converted, SND_PCM_STREAM_PLAYBACK, MODE);
    if (result < 0)
        return result;
    result = set_hw_params(card, config);
    if (result >= 0)
        result = set_sw_params(card);
    if (result < 0)
        snd_pcm_close(card->pcm);
    return result;
}

static int open_found(struct tk_card *card, const struct search *search,
                      const struct tk_audio_config *config)
{
    char name[TK_DEVICE_NAME];
    snprintf(name, sizeof name, "hw:CARD=%s,DEV=%d", search->id, search->device);
    int result = open_named(card, name, config);
    if (result != -EINVAL)
        return result;
    /* A Raspberry Pi's HDMI takes only IEC 958 frames, which its own PCM makes. */
    struct tk_card hdmi;
    snprintf(name, sizeof name, "hdmi:CARD=%s", search->id);
    if (open_named(&hdmi, name, config) < 0)
        return result;
    *card = hdmi;
    return 0;
}

/* `default` is card 0, which may be a keyboard; then the first card that can play stands in. */
static int open_wanted(struct tk_card *card, struct search *search,
                       const struct tk_audio_config *config)
{
    const char *wanted = config->device;
    bool any = strcmp(wanted, "default") == 0;
    for (int number = -1; snd_card_next(&number) == 0 && number >= 0;)
        consider(search, number, any ? "*" : strchr(wanted, ':') ? "" : wanted);
    if (search->fit != NO_FIT && !any)
        return open_found(card, search, config);
    int result = open_named(card, wanted, config);
    return result == -ENOENT && search->fit != NO_FIT ? open_found(card, search, config) : result;
}

static bool explain(const struct tk_card *card, const struct search *search, int result,
                    struct tk_error *error)
{
    if (result == -EBUSY)
        return tk_fail(error, TK_NOWHERE,
                       "the ALSA device %s is busy: another program, such as JACK or PipeWire, "
                       "holds it",
                       card->name);
    if (result == -EACCES || result == -EPERM)
        return tk_fail(error, TK_NOWHERE,
                       "this user may not open the ALSA device %s; the group audio may",
                       card->name);
    if (search->fit == NO_FIT && (result == -ENOENT || result == -ENODEV))
        return tk_fail(error, TK_NOWHERE,
                       "there is no ALSA device \"%s\" (cards that can play: %s)", card->name,
                       *search->seen ? search->seen : "none for this user");
    return tk_fail(error, TK_NOWHERE, "the ALSA device %s cannot be used: %s", card->name,
                   snd_strerror(result));
}

bool tk_card_open(struct tk_card *card, const struct tk_audio_config *config,
                  struct tk_error *error)
{
    tk_alsa_silence_errors();
    struct search search = {.fit = NO_FIT};
    int result = open_wanted(card, &search, config);
    if (result < 0)
        return explain(card, &search, result, error);
    if (card->channels >= (unsigned)config->first_channel)
        return true;
    snd_pcm_close(card->pcm);
    return tk_fail(error, TK_NOWHERE, "the ALSA device %s has %u channels, and so no channel %d",
                   card->name, card->channels, config->first_channel);
}
