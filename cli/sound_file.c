#include "cli/sound_file.h"

#include <errno.h>
#include <math.h>
#include <sndfile.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

#include "cli/output_file.h"
#include "engine/dsp/noise.h"
#include "engine/load/warning.h"

enum { CHANNELS = 2, CHUNK_FRAMES = 1024 };

struct tk_sound_file {
    char *path;
    struct tk_sound_format format;
    struct tk_output_file *output;
    struct tk_output_file *spool; /* raw floats that wait for their gain; never committed */
    SNDFILE *encoder;
    int failure; /* the first errno of a write, which libsndfile does not always pass on */
    float peak;
    struct tk_noise dither;
};

static sf_count_t stream_tell(void *self)
{
    return ftello(tk_output_stream(((struct tk_sound_file *)self)->output));
}

static sf_count_t stream_seek(sf_count_t offset, int whence, void *self)
{
    struct tk_sound_file *file = self;
    if (fseeko(tk_output_stream(file->output), offset, whence) != 0 && !file->failure)
        file->failure = errno;
    return stream_tell(file);
}

static sf_count_t stream_length(void *self)
{
    sf_count_t here = stream_tell(self), length = stream_seek(0, SEEK_END, self);
    stream_seek(here, SEEK_SET, self);
    return length;
}

static sf_count_t stream_write(const void *bytes, sf_count_t count, void *self)
{
    struct tk_sound_file *file = self;
    size_t written = fwrite(bytes, 1, (size_t)count, tk_output_stream(file->output));
    if (written != (size_t)count && !file->failure)
        file->failure = errno;
    return (sf_count_t)written;
}

static bool fail_to_write(const struct tk_sound_file *file, struct tk_error *error)
{
    return tk_fail(error, (struct tk_place){file->path, 0}, "cannot write: %s",
                   file->failure ? strerror(file->failure) : sf_strerror(file->encoder));
}

static double data_bytes(const struct tk_sound_format *format)
{
    return (double)format->frames * CHANNELS * format->bits / 8;
}

static bool check_destination(struct tk_sound_file *file, struct tk_error *error)
{
    struct tk_place place = {file->path, 0};
    if (stream_tell(file) != 0)
        return tk_fail(error, place, "a sound file cannot go to a pipe or a terminal; name a file");
    int descriptor = fileno(tk_output_stream(file->output));
    struct stat kind;
    struct statvfs disk;
    if (fstat(descriptor, &kind) != 0 || !S_ISREG(kind.st_mode) ||
        fstatvfs(descriptor, &disk) != 0 || disk.f_blocks == 0)
        return true;
    double needed =
        (file->format.flac ? 0 : data_bytes(&file->format)) +
        (file->format.scaled ? (double)file->format.frames * CHANNELS * sizeof(float) : 0);
    double room = (double)disk.f_bfree * (double)disk.f_frsize;
    return needed <= room ||
           tk_fail(error, place, "no space left on the disk: it needs %.1f MB and has %.1f MB",
                   needed / 1e6, room / 1e6);
}

static bool open_encoder(struct tk_sound_file *file, struct tk_error *error)
{
    static SF_VIRTUAL_IO io = {.get_filelen = stream_length,
                               .seek = stream_seek,
                               .write = stream_write,
                               .tell = stream_tell};
    const struct tk_sound_format *format = &file->format;
    int container = format->flac               ? SF_FORMAT_FLAC
                    : data_bytes(format) > 4e9 ? SF_FORMAT_RF64
                                               : SF_FORMAT_WAV;
    int samples = format->bits == 16   ? SF_FORMAT_PCM_16
                  : format->bits == 24 ? SF_FORMAT_PCM_24
                                       : SF_FORMAT_FLOAT;
    SF_INFO info = {
        .samplerate = format->rate_hz, .channels = CHANNELS, .format = container | samples};
    file->encoder = sf_open_virtual(&io, SFM_WRITE, &info, file);
    if (!file->encoder)
        return fail_to_write(file, error);
    if (container == SF_FORMAT_WAV) /* that chunk holds the time of day */
        sf_command(file->encoder, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    return true;
}

struct tk_sound_file *tk_sound_open(const char *path, struct tk_sound_format format,
                                    struct tk_error *error)
{
    struct tk_sound_file *file = calloc(1, sizeof *file);
    if (file && (file->path = strdup(path))) {
        file->format = format;
        file->dither = tk_noise_seeded(1);
        file->output = tk_output_open(file->path, error);
        if (file->output && check_destination(file, error) && open_encoder(file, error) &&
            (!format.scaled || (file->spool = tk_output_open_scratch(file->output, error))))
            return file;
    } else {
        (void)tk_fail_memory(error);
    }
    tk_sound_free(file);
    return NULL;
}

/* To the top bits of an int. At 16 bits, triangular dither; exact silence stays silent. */
static int quantise(struct tk_sound_file *file, float sample)
{
    double full = 1 << (file->format.bits - 1), steps = sample * full;
    if (file->format.bits == 16 && sample != 0) {
        steps += tk_noise_next(&file->dither) / 2;
        steps += tk_noise_next(&file->dither) / 2;
    }
    return (int)(fmax(-full, fmin(rint(steps), full - 1)) * (1 << (32 - file->format.bits)));
}

static bool encode(struct tk_sound_file *file, const float *samples, int frames,
                   struct tk_error *error)
{
    sf_count_t written;
    if (file->format.bits == 32) {
        written = sf_writef_float(file->encoder, samples, frames);
    } else {
        int whole[CHUNK_FRAMES * CHANNELS];
        for (int i = 0; i < frames * CHANNELS; i++)
            whole[i] = quantise(file, samples[i]);
        written = sf_writef_int(file->encoder, whole, frames);
    }
    return (written == frames && !file->failure) || fail_to_write(file, error);
}

static bool spool(struct tk_sound_file *file, const float *samples, int frames,
                  struct tk_error *error)
{
    if (fwrite(samples, sizeof(float[CHANNELS]), (size_t)frames, tk_output_stream(file->spool)) ==
        (size_t)frames)
        return true;
    file->failure = errno;
    return fail_to_write(file, error);
}

bool tk_sound_write(struct tk_sound_file *file, const float *left, const float *right, int frames,
                    struct tk_error *error)
{
    for (int done = 0; done < frames; done += CHUNK_FRAMES) {
        float samples[CHUNK_FRAMES * CHANNELS] = {0};
        int count = frames - done < CHUNK_FRAMES ? frames - done : CHUNK_FRAMES;
        for (int i = 0; i < count * CHANNELS; i++) {
            samples[i] = (i % CHANNELS ? right : left)[done + i / CHANNELS];
            if (fabsf(samples[i]) > file->peak)
                file->peak = fabsf(samples[i]);
        }
        if (!(file->spool ? spool : encode)(file, samples, count, error))
            return false;
    }
    return true;
}

float tk_sound_peak(const struct tk_sound_file *file)
{
    return file->peak;
}

static bool encode_spool(struct tk_sound_file *file, double gain, struct tk_error *error)
{
    FILE *stream = tk_output_stream(file->spool);
    float samples[CHUNK_FRAMES * CHANNELS];
    int frames = fseeko(stream, 0, SEEK_SET) == 0 ? CHUNK_FRAMES : -1;
    while (frames == CHUNK_FRAMES) {
        frames = (int)fread(samples, sizeof(float[CHANNELS]), CHUNK_FRAMES, stream);
        for (int i = 0; i < frames * CHANNELS; i++)
            samples[i] = (float)(samples[i] * gain);
        if (!encode(file, samples, frames, error))
            return false;
    }
    if (frames >= 0 && !ferror(stream))
        return true;
    file->failure = errno;
    return fail_to_write(file, error);
}

bool tk_sound_finish(struct tk_sound_file *file, double gain, struct tk_error *error)
{
    if (file->spool && !encode_spool(file, gain, error))
        return false;
    tk_output_discard(file->spool);
    file->spool = NULL;
    if (file->format.flac) /* whose header is otherwise not written until it has a sample */
        sf_command(file->encoder, SFC_UPDATE_HEADER_NOW, NULL, 0);
    int status = sf_close(file->encoder);
    file->encoder = NULL;
    if (status != 0 || file->failure)
        return fail_to_write(file, error);
    if (file->format.bits < 32 && file->peak * gain > 1.0001)
        tk_warn((struct tk_place){file->path, 0}, "clipped by %.1f dB; try --normalize or floats",
                20 * log10(file->peak * gain));
    return tk_output_flush(file->output, error);
}

bool tk_sound_commit(struct tk_sound_file *file, struct tk_error *error)
{
    struct tk_output_file *output = file->output;
    file->output = NULL;
    return tk_output_commit(output, error);
}

void tk_sound_free(struct tk_sound_file *file)
{
    if (!file)
        return;
    if (file->encoder)
        sf_close(file->encoder);
    tk_output_discard(file->spool);
    tk_output_discard(file->output);
    free(file->path);
    free(file);
}
