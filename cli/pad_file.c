#include "cli/pad_file.h"

#include <math.h>
#include <sndfile.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/output_file.h"
#include "engine/base/memory.h"
#include "engine/dsp/resampler.h"
#include "engine/load/sequence.h"
#include "engine/load/warning.h"

enum { SETTLING_FRAMES = 4096 };

struct tk_pad_file {
    SNDFILE *sound;
    SF_INFO info;
    const struct tk_rig *rig;
    struct tk_output_file *score;
    int rate_hz, block_frames, channel_count;
    int64_t frames_left;
    float *batch;   /* interleaved, as it was read */
    float *samples; /* a block for each channel */
    struct tk_resampler resamplers[TK_MAX_INPUTS];
};

/* One channel of the batch. */
struct column {
    const float *next;
    int stride;
};

bool tk_pad_file_recognise(const char *path)
{
    static const char *const marks[] = {"RF64", "riff", "fLaC", "FORM", "OggS", "caff"};
    struct stat status;
    char start[12] = "";
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (!file)
        return false;
    bool whole = fread(start, sizeof start, 1, file) == 1;
    fclose(file);
    bool found = memcmp(start, "RIFF", 4) == 0 && memcmp(start + 8, "WAVE", 4) == 0;
    for (int i = 0; i < TK_COUNT(marks); i++)
        found |= memcmp(start, marks[i], 4) == 0;
    return whole && found;
}

static bool check_inputs(const struct tk_pad_file *file, struct tk_place place,
                         struct tk_error *error)
{
    uint32_t all = 0;
    for (int i = 0; i < file->rig->target_count; i++) {
        const struct tk_target *target = &file->rig->targets[i];
        uint32_t named = tk_inputs_named(target->initial);
        all |= named;
        for (int input = file->channel_count; input < TK_MAX_INPUTS; input++)
            if (named >> input & 1)
                tk_warn(place, "input %d of %s is missing: the file has %d channel%s", input + 1,
                        target->address + 1, file->channel_count,
                        file->channel_count == 1 ? "" : "s");
    }
    return all || tk_fail(error, place,
                          "a sound file stands for the audio inputs, but nothing listens to one; "
                          "give a drum an input, as in --set kit.snare.input=1 or solo.input=1");
}

/* Where a damaged file ends early, its last frame is held. */
static void read_batch(struct tk_pad_file *file, int count)
{
    const size_t channels = (size_t)file->info.channels;
    size_t read = (size_t)sf_readf_float(file->sound, file->batch, count);
    for (size_t i = 0; i < (size_t)count * channels; i++)
        if (i >= read * channels || !isfinite(file->batch[i]))
            file->batch[i] = i < channels ? 0 : file->batch[i - channels];
}

static void read_column(void *self, float *samples, int count)
{
    struct column *column = self;
    for (int i = 0; i < count; i++, column->next += column->stride)
        samples[i] = *column->next;
}

/* The filters begin settled on the first frame, or an offset would look like a stroke. */
static void start_resamplers(struct tk_pad_file *file)
{
    float settling[SETTLING_FRAMES];
    read_batch(file, 1);
    sf_seek(file->sound, 0, SEEK_SET);
    for (int i = 0; i < file->channel_count; i++) {
        tk_resampler_init(&file->resamplers[i], file->info.samplerate, file->rate_hz);
        tk_resampler_pull(&file->resamplers[i], read_column,
                          &(struct column){.next = file->batch + i}, settling, SETTLING_FRAMES);
    }
}

static bool prepare(struct tk_pad_file *file, const char *path, const char *score,
                    struct tk_error *error)
{
    const struct tk_place place = {.file = path};
    const SF_INFO *info = &file->info;
    if (!(file->sound = sf_open(path, SFM_READ, &file->info)))
        return tk_fail(error, place, "this sound file cannot be read: %s", sf_strerror(NULL));
    if (info->samplerate < TK_LEAST_RATE_HZ / 2 || info->samplerate > 2 * TK_MOST_RATE_HZ)
        return tk_fail(error, place, "its sample rate is %d Hz, but must be from %d to %d",
                       info->samplerate, TK_LEAST_RATE_HZ / 2, 2 * TK_MOST_RATE_HZ);
    if (tk_pad_file_seconds(file) > TK_MAX_SECONDS)
        return tk_fail(error, place, "it lasts over %d hours", TK_MAX_SECONDS / 3600);
    file->channel_count = info->channels < TK_MAX_INPUTS ? info->channels : TK_MAX_INPUTS;
    file->frames_left = info->frames * file->rate_hz / info->samplerate;
    file->batch = tk_allocate((size_t)info->channels * TK_RESAMPLER_BATCH, sizeof(float));
    file->samples = tk_allocate((size_t)file->channel_count * file->block_frames, sizeof(float));
    if (!file->batch || !file->samples)
        return tk_fail_memory(error);
    start_resamplers(file);
    return check_inputs(file, place, error) &&
           (!score || (file->score = tk_output_open(score, error)));
}

struct tk_pad_file *tk_pad_file_open(const char *path, const char *score, const struct tk_rig *rig,
                                     int rate_hz, int block_frames, struct tk_error *error)
{
    struct tk_pad_file *file = tk_allocate(1, sizeof *file);
    if (!file) {
        (void)tk_fail_memory(error);
        return NULL;
    }
    file->rig = rig;
    file->rate_hz = rate_hz;
    file->block_frames = block_frames;
    if (prepare(file, path, score, error))
        return file;
    tk_pad_file_free(file);
    return NULL;
}

double tk_pad_file_seconds(const struct tk_pad_file *file)
{
    return (double)file->info.frames / file->info.samplerate;
}

/* Up to `frames` of each channel, from frame `first` of the block. Returns how many. */
static int convert(struct tk_pad_file *file, int first, int frames)
{
    bool same = file->info.samplerate == file->rate_hz;
    frames = frames < TK_RESAMPLER_BATCH ? frames : TK_RESAMPLER_BATCH;
    read_batch(file, same ? frames : tk_resampler_steps(file->resamplers, &frames));
    for (int i = 0; i < file->channel_count; i++) {
        struct column column = {.next = file->batch + i, .stride = file->info.channels};
        float *out = file->samples + (size_t)i * file->block_frames + first;
        if (same)
            read_column(&column, out, frames);
        else
            tk_resampler_pull(&file->resamplers[i], read_column, &column, out, frames);
    }
    return frames;
}

void tk_pad_file_play(struct tk_pad_file *file, struct tk_engine *engine, int frames)
{
    struct tk_input_block block = {.frames = frames < file->frames_left ? frames
                                                                        : (int)file->frames_left};
    file->frames_left -= block.frames;
    for (int done = 0; done < block.frames;)
        done += convert(file, done, block.frames - done);
    for (int i = 0; i < file->channel_count; i++)
        block.channels[i] = file->samples + (size_t)i * file->block_frames;
    tk_engine_give_inputs(engine, &block);
}

void tk_pad_file_take_strokes(struct tk_pad_file *file, struct tk_engine *engine)
{
    for (struct tk_pad_stroke stroke; file->score && tk_engine_stroke(engine, &stroke);) {
        FILE *to = tk_output_stream(file->score);
        fprintf(to, "%.6f %s/%s", (double)stroke.frame / file->rate_hz,
                file->rig->targets[stroke.event.target].address,
                tk_params[stroke.event.param].name);
        for (int i = 0; i < stroke.event.argument_count; i++)
            fprintf(to, " %.4f", stroke.event.arguments[i]);
        fputc('\n', to);
    }
}

bool tk_pad_file_commit(struct tk_pad_file *file, struct tk_error *error)
{
    struct tk_output_file *score = file->score;
    file->score = NULL;
    return !score || tk_output_commit(score, error);
}

void tk_pad_file_free(struct tk_pad_file *file)
{
    if (!file)
        return;
    if (file->sound)
        sf_close(file->sound);
    tk_output_discard(file->score);
    free(file->batch);
    free(file->samples);
    free(file);
}
