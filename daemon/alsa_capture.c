#include "daemon/alsa_capture.h"

#include <limits.h>

#include "daemon/clock.h"
#include "engine/base/memory.h"

#define TRY_EVERY_S 0.5

enum { STALLED_S = 2 };

/* The audio thread */

void tk_alsa_capture_restart(struct tk_alsa_capture *capture)
{
    if (capture->state == TK_CAPTURE_RUNNING)
        capture->started = false;
}

/* This and the next return a negative errno on failure. */
static int start(struct tk_alsa_capture *capture)
{
    snd_pcm_drop(capture->pcm.handle);
    int result = snd_pcm_prepare(capture->pcm.handle);
    capture->started = true;
    capture->watched_frames = 0;
    capture->least_spare_frames = LONG_MAX;
    return result < 0 ? result : snd_pcm_start(capture->pcm.handle);
}

/* Returns the frames read: a period, or none. Frames that have been to spare for a whole second are
 * only delay, such as a card with a faster clock builds up, and are dropped. */
static long read_period(struct tk_alsa_capture *capture)
{
    const struct tk_pcm *pcm = &capture->pcm;
    long ready = snd_pcm_avail(pcm->handle);
    if (ready < capture->frames)
        return ready < 0 ? ready : 0;
    if (ready - capture->frames < capture->least_spare_frames)
        capture->least_spare_frames = ready - capture->frames;
    if ((capture->watched_frames += capture->frames) >= (int)pcm->rate_hz) {
        if (pcm->is_card && capture->least_spare_frames > capture->frames)
            snd_pcm_readi(pcm->handle, capture->interleaved, capture->frames);
        capture->watched_frames = 0;
        capture->least_spare_frames = LONG_MAX;
    }
    return snd_pcm_readi(pcm->handle, capture->interleaved, capture->frames);
}

/* Where frames are late the last one is held, since a step to 0 could be taken for a stroke. */
static void deinterleave(struct tk_alsa_capture *capture, long read, struct tk_input_block *block)
{
    for (int channel = 0; channel < capture->channels; channel++) {
        float *samples = capture->samples + (size_t)channel * capture->frames;
        float last = samples[capture->frames - 1];
        for (long i = 0; i < capture->frames; i++) {
            if (i < read)
                last = (float)capture->interleaved[i * capture->pcm.channels + channel] * 0x1p-31f;
            samples[i] = last;
        }
        block->channels[channel] = samples;
    }
    block->frames = capture->frames;
}

void tk_alsa_capture_read(struct tk_alsa_capture *capture, struct tk_input_block *block)
{
    if (capture->state != TK_CAPTURE_RUNNING)
        return;
    long read = capture->started ? 0 : start(capture);
    if (read == 0)
        read = read_period(capture);
    if (read == -EPIPE || read == -ESTRPIPE)
        capture->started = false;
    capture->heard |= read > 0;
    capture->starved_frames = read > 0 ? 0 : capture->starved_frames + capture->frames;
    bool lost = (read < 0 && read != -EAGAIN && read != -EINTR && capture->started) ||
                capture->starved_frames > STALLED_S * (int)capture->pcm.rate_hz;
    if (lost || capture->unwanted)
        capture->state = TK_CAPTURE_RELEASED;
    else if (capture->heard)
        deinterleave(capture, read, block);
}

/* The supervisor */

void tk_alsa_capture_close(struct tk_alsa_capture *capture)
{
    if (capture->state == TK_CAPTURE_CLOSED)
        return;
    snd_pcm_close(capture->pcm.handle);
    free(capture->interleaved);
    free(capture->samples);
    capture->state = TK_CAPTURE_CLOSED;
}

static void open_capture(struct tk_alsa_capture *capture, const char *name,
                         const struct tk_pcm *playback, int channels, struct tk_error *why)
{
    struct tk_pcm *pcm = &capture->pcm;
    capture->try_s = tk_now() + TRY_EVERY_S;
    if (!tk_pcm_open_capture(pcm, name, playback, channels, why))
        return;
    capture->frames = (int)playback->period_frames;
    capture->channels = pcm->channels < TK_MAX_INPUTS ? (int)pcm->channels : TK_MAX_INPUTS;
    capture->interleaved = tk_allocate((size_t)capture->frames * pcm->channels, sizeof(int32_t));
    capture->samples = tk_allocate((size_t)capture->frames * capture->channels, sizeof(float));
    capture->unwanted = capture->started = capture->heard = false;
    capture->starved_frames = 0;
    tk_error_set(why, TK_NOWHERE, "%s has %u input%s", name, pcm->channels,
                 pcm->channels == 1 ? "" : "s");
    capture->state =
        capture->interleaved && capture->samples ? TK_CAPTURE_RUNNING : TK_CAPTURE_RELEASED;
}

uint32_t tk_alsa_capture_poll(struct tk_alsa_capture *capture, const char *name,
                              const struct tk_pcm *playback, uint32_t wanted, struct tk_error *why)
{
    int highest = wanted ? 32 - __builtin_clz(wanted) : 0;
    if (capture->state == TK_CAPTURE_RELEASED) {
        if (!capture->unwanted)
            tk_error_set(why, TK_NOWHERE, "%s has stopped recording", capture->pcm.name);
        capture->try_s = capture->unwanted ? 0 : tk_now() + TRY_EVERY_S;
        tk_alsa_capture_close(capture);
    }
    if (capture->state == TK_CAPTURE_CLOSED && wanted && tk_now() >= capture->try_s)
        open_capture(capture, name, playback, highest, why);
    if (capture->state != TK_CAPTURE_RUNNING)
        return 0;
    const struct tk_pcm *pcm = &capture->pcm;
    if (!wanted || strncmp(name, pcm->name, sizeof pcm->name - 1) != 0 ||
        (highest > (int)pcm->channels && pcm->channels < pcm->most_channels))
        capture->unwanted = true;
    return capture->unwanted ? wanted : (uint32_t)((1ULL << capture->channels) - 1);
}
