/* The ALSA back end: a real-time thread that keeps a card's buffer full. */
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "daemon/alsa_capture.h"
#include "daemon/audio.h"
#include "daemon/clock.h"
#include "daemon/log.h"
#include "daemon/realtime.h"
#include "devices/pcm.h"
#include "devices/probe.h"
#include "engine/base/memory.h"

enum {
    WAIT_MS = 100,
    MAX_FAILED_RESTARTS = 50, /* underruns in a row with no block between them */
};

struct alsa {
    struct tk_audio audio;
    struct tk_pcm pcm;
    struct tk_alsa_capture capture;
    int first_channel; /* from 0 */
    int priority;
    bool warned;

    pthread_t thread;
    bool started;
    struct tk_processor *processor;
    float *sides;         /* a period each of the left, the right, and the `outputs` */
    int32_t *interleaved; /* a period */
    double ahead_s, paced_s;
    int failed_restarts;

    atomic_bool stopping;
    atomic_int failure; /* why the thread ended: a negative errno */
    atomic_uint dropouts;
};

/* The audio thread */

/* Rounds to the card's word length. alsa-lib would truncate, which adds a DC offset. */
static int32_t quantise(float sample, int bits)
{
    long full = 1L << (bits - 1), steps = lrintf(fmaxf(sample, -1) * (float)full);
    return (int32_t)((steps < full ? steps : full - 1) * (1L << (32 - bits)));
}

static void interleave(struct alsa *alsa, const struct tk_outputs *outputs)
{
    const struct tk_pcm *pcm = &alsa->pcm;
    const float *left = outputs->main[0], *right = outputs->main[1];
    bool stereo = (int)pcm->channels > alsa->first_channel + 1;
    for (int channel = 0; channel < (int)pcm->channels; channel++) {
        int side = channel - alsa->first_channel;
        for (size_t i = 0; i < pcm->period_frames; i++) {
            float sample = channel < outputs->channel_count ? outputs->channels[channel][i] : 0;
            if (side == 0 || side == 1)
                sample += stereo ? outputs->main[side][i] : (left[i] + right[i]) / 2;
            alsa->interleaved[i * pcm->channels + channel] = quantise(sample, pcm->bits);
        }
    }
}

/* This and the next two return a negative errno on failure. */
static int write_period(struct alsa *alsa)
{
    const struct tk_pcm *pcm = &alsa->pcm;
    for (snd_pcm_uframes_t done = 0; done < pcm->period_frames && !alsa->stopping;) {
        snd_pcm_sframes_t result = snd_pcm_writei(
            pcm->handle, alsa->interleaved + done * pcm->channels, pcm->period_frames - done);
        if (result > 0)
            done += result;
        else if (result == 0 || result == -EAGAIN)
            result = snd_pcm_wait(pcm->handle, WAIT_MS);
        if (result < 0)
            return (int)result;
    }
    return 0;
}

/* Pre-fills the ring buffer with silence, so that playback starts with a full buffer of
 * headroom. */
static int prime(struct alsa *alsa)
{
    const struct tk_pcm *pcm = &alsa->pcm;
    int result = snd_pcm_prepare(pcm->handle);
    memset(alsa->interleaved, 0, pcm->period_frames * pcm->channels * sizeof(int32_t));
    for (size_t i = 0; i < pcm->buffer_frames / pcm->period_frames && result >= 0; i++)
        result = write_period(alsa);
    return result;
}

/* Throttles a PCM that has no clock (null, file), which would otherwise spin at real-time priority.
 * A real card never gets two buffers ahead of a clock that runs 1% fast, so it never sleeps
 * here. */
static void pace(struct alsa *alsa, double now_s, double span_s)
{
    alsa->ahead_s = fmax(0, alsa->ahead_s - 1.01 * (now_s - alsa->paced_s)) + span_s;
    alsa->paced_s = now_s;
    if (alsa->ahead_s > 2.0 * (double)alsa->pcm.buffer_frames / alsa->pcm.rate_hz + 0.05)
        tk_sleep(span_s);
}

static int cycle(struct alsa *alsa)
{
    const struct tk_pcm *pcm = &alsa->pcm;
    int frames = (int)pcm->period_frames;
    snd_pcm_sframes_t room = snd_pcm_avail_update(pcm->handle);
    if (room < 0)
        return (int)room;
    if (room < frames)
        return snd_pcm_wait(pcm->handle, WAIT_MS);
    struct tk_block block = {.now_s = tk_now(),
                             .rate_hz = pcm->rate_hz,
                             .frames = frames,
                             .outputs.main = {alsa->sides, alsa->sides + frames},
                             .outputs.channel_count = alsa->audio.outputs};
    for (int i = 0; i < block.outputs.channel_count; i++)
        block.outputs.channels[i] = alsa->sides + (size_t)(2 + i) * pcm->period_frames;
    alsa->failed_restarts = 0;
    tk_alsa_capture_read(&alsa->capture, &block.inputs);
    tk_processor_begin_cycle(alsa->processor);
    tk_processor_run(alsa->processor, &block);
    interleave(alsa, &block.outputs);
    int result = write_period(alsa);
    pace(alsa, block.now_s, frames / block.rate_hz);
    return result;
}

/* After an underrun, or a suspend. A sound server's plugin reports nothing but underruns once the
 * server has gone, so a restart that fails is not a dropout, and is not repeated at once. */
static int restart(struct alsa *alsa)
{
    if (alsa->failed_restarts == MAX_FAILED_RESTARTS)
        return -EIO;
    if (alsa->failed_restarts++ == 0)
        alsa->dropouts++;
    else
        tk_sleep((double)alsa->pcm.period_frames / alsa->pcm.rate_hz);
    tk_alsa_capture_restart(&alsa->capture);
    return prime(alsa);
}

static void *run(void *self)
{
    struct alsa *alsa = self;
    int result = prime(alsa);
    while (!alsa->stopping) {
        if (result == -EPIPE || result == -ESTRPIPE) {
            result = restart(alsa);
        } else if (result >= 0 || result == -EINTR) {
            result = cycle(alsa);
        } else {
            alsa->failure = result;
            break;
        }
    }
    return NULL;
}

/* The supervisor */

static bool open_alsa(struct tk_audio *audio, const struct tk_audio_output *output,
                      const struct tk_devices *devices, struct tk_error *error)
{
    struct alsa *alsa = (struct alsa *)audio;
    const struct tk_audio_config *config = &devices->audio;
    const struct tk_pcm *pcm = &alsa->pcm;
    struct tk_audio_config wide = *config;
    wide.least_channels = audio->outputs_wanted;
    if (!tk_pcm_open(&alsa->pcm, output, &wide, error))
        return false;
    audio->outputs = pcm->channels < TK_MAX_OUTPUTS ? (int)pcm->channels : TK_MAX_OUTPUTS;
    audio->could_widen =
        pcm->channels < pcm->most_channels && audio->outputs >= audio->outputs_wanted;
    alsa->first_channel = config->first_channel - 1;
    alsa->priority = config->priority;
    memcpy(audio->device, pcm->name, sizeof audio->device);
    audio->rate_hz = (int)pcm->rate_hz;
    audio->period_frames = (int)pcm->period_frames;
    audio->bits = pcm->bits;
    audio->buffered_s = (double)pcm->buffer_frames / pcm->rate_hz;
    tk_latency_warning(config, config->periods, pcm->name, audio->period_frames,
                       (int)(pcm->buffer_frames / pcm->period_frames), pcm->rate_hz, audio->warning,
                       sizeof audio->warning);
    return true;
}

static int start_thread(void *self, pthread_t *thread, void *(*body)(void *), void *argument)
{
    struct alsa *alsa = self;
    int result = pthread_create(thread, NULL, body, argument);
    if (result == 0 && alsa->priority > 0 && !tk_realtime_promote(*thread, alsa->priority) &&
        !alsa->warned) {
        alsa->warned = true;
        tk_log_warning(
            "real-time priority is not allowed, which risks dropouts; see `tucket doctor`");
    }
    return result;
}

static void provide_inputs(struct alsa *alsa, const struct tk_audio_config *config)
{
    const char *name =
        config->input_device && *config->input_device ? config->input_device : alsa->pcm.name;
    alsa->audio.inputs = tk_alsa_capture_poll(&alsa->capture, name, &alsa->pcm,
                                              alsa->audio.inputs_wanted, &alsa->audio.why_no_input);
}

static bool start_alsa(struct tk_audio *audio, const struct tk_devices *devices,
                       const struct tk_rig *rig, struct tk_processor *processor, int latency_frames,
                       struct tk_error *error)
{
    (void)rig, (void)latency_frames;
    struct alsa *alsa = (struct alsa *)audio;
    alsa->processor = processor;
    alsa->stopping = false;
    alsa->failure = 0;
    alsa->failed_restarts = 0;
    alsa->sides = tk_allocate((2 + audio->outputs) * alsa->pcm.period_frames, sizeof(float));
    alsa->interleaved = tk_allocate(alsa->pcm.channels * alsa->pcm.period_frames, sizeof(int32_t));
    if (!alsa->sides || !alsa->interleaved)
        return tk_fail_memory(error);
    alsa->capture.try_s = 0;
    provide_inputs(alsa, &devices->audio);
    int result = start_thread(alsa, &alsa->thread, run, alsa);
    alsa->started = result == 0;
    return alsa->started || tk_fail(error, TK_NOWHERE, "no audio thread: %s", strerror(result));
}

static bool poll_alsa(struct tk_audio *audio, const struct tk_devices *devices,
                      struct tk_error *error)
{
    struct alsa *alsa = (struct alsa *)audio;
    provide_inputs(alsa, &devices->audio);
    audio->dropouts = alsa->dropouts;
    return !alsa->failure || tk_fail(error, TK_NOWHERE, "the ALSA device %s is lost: %s",
                                     audio->device, snd_strerror(alsa->failure));
}

static void close_alsa(struct tk_audio *audio)
{
    struct alsa *alsa = (struct alsa *)audio;
    alsa->stopping = true;
    if (alsa->started)
        pthread_join(alsa->thread, NULL);
    tk_alsa_capture_close(&alsa->capture);
    snd_pcm_close(alsa->pcm.handle);
    free(alsa->sides);
    free(alsa->interleaved);
    alsa->started = false;
    alsa->sides = NULL;
    alsa->interleaved = NULL;
}

static void free_alsa(struct tk_audio *audio)
{
    free(audio);
}

struct tk_audio *tk_alsa_new(void)
{
    static const struct tk_audio_ops ops = {.open = open_alsa,
                                            .start = start_alsa,
                                            .poll = poll_alsa,
                                            .start_thread = start_thread,
                                            .close = close_alsa,
                                            .free = free_alsa};
    struct alsa *alsa = calloc(1, sizeof *alsa);
    if (!alsa)
        return NULL;
    alsa->audio.ops = &ops;
    return &alsa->audio;
}
