/* tucket render: a file of events through the engine, block by block, into sound files. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/command.h"
#include "cli/input.h"
#include "cli/pad_file.h"
#include "cli/progress.h"
#include "cli/render_options.h"
#include "cli/sound_file.h"
#include "cli/summary.h"
#include "engine/base/memory.h"
#include "engine/engine.h"
#include "engine/load/warning.h"
#include "engine/polyphony.h"
#include "osc/config.h"
#include "web/config.h"

enum { USUAL_RATE_HZ = 48000, MIX = 0 };

extern const struct tk_command tk_command_render;

/* The mix, or a part's stem. */
struct track {
    struct tk_sound_file *file;
    float *samples; /* a block of the left, then one of the right */
    int delay;      /* frames of the engine's output that come before time zero */
};

struct render {
    const struct tk_render_options *options;
    struct tk_rig *rig;
    struct tk_sequence sequence;
    struct tk_pad_file *pads; /* null unless the input is a sound file */
    struct tk_engine *engine;
    struct tk_workers *workers;
    struct tk_event *events; /* those of one block */
    int next_event;
    int rate_hz;
    int64_t frames;
    double peak; /* to normalise to, or 0 */
    struct tk_outputs outputs;
    struct track tracks[1 + TK_MAX_PARTS];
    int track_count;
    struct tk_progress progress;
    bool scene_mentioned;
};

static bool load_pads(struct render *render, struct tk_error *error)
{
    const struct tk_render_options *options = render->options;
    render->pads = tk_pad_file_open(options->input, options->strokes, render->rig,
                                    options->rate_hz ? options->rate_hz : USUAL_RATE_HZ,
                                    options->block_frames, error);
    if (render->pads)
        render->sequence.seconds = tk_pad_file_seconds(render->pads);
    return render->pads;
}

static bool load_input(struct render *render, struct tk_error *error)
{
    const struct tk_render_options *options = render->options;
    if (tk_pad_file_recognise(options->input))
        return load_pads(render, error);
    return tk_input_read(&render->sequence, options->input, render->rig, options->part, error) &&
           (!options->strokes || tk_fail(error, (struct tk_place){.file = options->input},
                                         "--strokes needs a sound file as the input"));
}

static bool load(struct render *render, struct tk_error *error)
{
    const struct tk_render_options *options = render->options;
    render->rig = options->instrument
                      ? tk_rig_solo(options->instrument, options->settings, error)
                      : tk_rig_open(options->rig ? options->rig : "band", options->settings, error);
    struct tk_osc_config unused; /* a rig that renders should also start the daemon */
    if (!render->rig || !tk_osc_config_read(render->rig->ini, &unused, error) ||
        !tk_web_config_read(render->rig->ini, &(struct tk_web_config){0}, error) ||
        !load_input(render, error))
        return false;

    const struct tk_sequence *sequence = &render->sequence;
    render->rate_hz = options->rate_hz        ? options->rate_hz
                      : sequence->rate_hz > 0 ? (int)lround(sequence->rate_hz)
                                              : USUAL_RATE_HZ;
    render->frames = llround((sequence->seconds + options->tail_s) * render->rate_hz);
    render->peak = options->peak > 0 ? options->peak : sequence->peak;
    return tk_polyphony_fit(render->rig, sequence, render->rate_hz, error);
}

static bool add_track(struct render *render, const char *path, float *buffers[2],
                      struct tk_error *error)
{
    const struct tk_render_options *options = render->options;
    struct track *track = &render->tracks[render->track_count++];
    track->samples = tk_allocate(2 * (size_t)options->block_frames, sizeof(float));
    if (!track->samples)
        return tk_fail_memory(error);
    buffers[0] = track->samples;
    buffers[1] = track->samples + options->block_frames;
    struct tk_sound_format format = {.flac = options->flac,
                                     .bits = options->bits,
                                     .rate_hz = render->rate_hz,
                                     .frames = render->frames,
                                     .scaled = render->peak > 0};
    track->file = tk_sound_open(path, format, error);
    return track->file != NULL;
}

static bool add_stem(struct render *render, int part, struct tk_error *error)
{
    const char *output = render->options->output, *extension = strrchr(output, '.');
    char *path;
    if (asprintf(&path, "%.*s-%s%s", (int)(extension - output), output,
                 render->rig->targets[render->rig->parts[part].target].name, extension) < 0)
        return tk_fail_memory(error);
    bool added = add_track(render, path, render->outputs.parts[part], error);
    free(path);
    return added;
}

static bool open_tracks(struct render *render, struct tk_error *error)
{
    bool opened = add_track(render, render->options->output, render->outputs.main, error);
    for (int part = 0; opened && render->options->stems && part < render->rig->part_count; part++)
        opened = add_stem(render, part, error);
    return opened;
}

static bool start_engine(struct render *render, struct tk_error *error)
{
    const struct tk_render_options *options = render->options;
    if (!tk_isa_available(options->isa))
        return tk_fail(error, TK_NOWHERE, "this machine cannot run the %s kernels; it has %s",
                       tk_isa_names[options->isa], tk_isa_names[tk_isa_best()]);
    enum tk_quality quality = options->quality != TK_QUALITY_AUTO       ? options->quality
                              : render->rig->quality != TK_QUALITY_AUTO ? render->rig->quality
                                                                        : TK_STANDARD;
    struct tk_engine_options engine = {
        .context = {.rate_hz = render->rate_hz, .quality = quality, .isa = options->isa},
        .seed = options->seed,
        .dry = options->dry};
    render->engine = tk_engine_new(render->rig, &engine, error);
    if (!render->engine)
        return false;
    render->tracks[MIX].delay = tk_engine_latency(render->engine);
    render->workers =
        tk_workers_new(options->threads ? options->threads : render->rig->threads, NULL, NULL);
    render->events = calloc((size_t)render->sequence.count + 1, sizeof *render->events);
    return (render->workers && render->events) || tk_fail_memory(error);
}

static int gather_events(struct render *render, int64_t start, int frames)
{
    const struct tk_sequence *sequence = &render->sequence;
    int count = 0;
    for (; render->next_event < sequence->count; render->next_event++, count++) {
        const struct tk_timed_event *timed = &sequence->events[render->next_event];
        int64_t frame = llround(timed->seconds * render->rate_hz) - start;
        if (frame >= frames)
            break;
        render->events[count] = timed->event;
        render->events[count].frame = (uint32_t)frame;
    }
    return count;
}

static void report(struct render *render, const struct tk_notice *notice, double seconds)
{
    struct tk_place place = {render->options->input, 0};
    if (notice->type == TK_NOTICE_DIVERGED) {
        tk_progress_erase(&render->progress);
        tk_warn(place, "at %.2f s, a voice of %s diverged and was brought to rest", seconds,
                render->rig->targets[notice->target].name);
    } else if (notice->type == TK_NOTICE_SCENE && !render->scene_mentioned) {
        render->scene_mentioned = true;
        tk_progress_erase(&render->progress);
        tk_warn(place, "at %.2f s, a program change asks for scene %d, which only the daemon has",
                seconds, notice->number);
    }
}

/* Writes as much of the block that begins at `start` as lies within the track. */
static bool write_block(struct render *render, struct track *track, int64_t start, int frames,
                        struct tk_error *error)
{
    int64_t first = track->delay - start, last = first + render->frames;
    first = first < 0 ? 0 : first;
    last = last > frames ? frames : last;
    if (first >= last)
        return true;
    const float *left = track->samples + first;
    return tk_sound_write(track->file, left, left + render->options->block_frames,
                          (int)(last - first), error);
}

static bool play(struct render *render, struct tk_error *error)
{
    int frames = render->options->block_frames;
    int64_t total = render->frames + render->tracks[MIX].delay;
    render->progress = tk_progress_begin((double)total / render->rate_hz, render->options->quiet);
    bool written = true;
    for (int64_t start = 0; written && start < total; start += frames) {
        double seconds = (double)start / render->rate_hz;
        tk_progress_update(&render->progress, seconds);
        if (total - start < frames)
            frames = (int)(total - start);
        int count = gather_events(render, start, frames);
        if (render->pads)
            tk_pad_file_play(render->pads, render->engine, frames);
        tk_engine_render(render->engine, render->events, count, &render->outputs, frames,
                         render->workers);
        if (render->pads)
            tk_pad_file_take_strokes(render->pads, render->engine);
        for (struct tk_notice notice; tk_engine_notice(render->engine, &notice);)
            report(render, &notice, seconds);
        for (int i = 0; written && i < render->track_count; i++)
            written = write_block(render, &render->tracks[i], start, frames, error);
    }
    tk_progress_erase(&render->progress);
    if (written)
        tk_summary_print(render->options->input, render->rig, &render->sequence,
                         tk_engine_tally(render->engine));
    return written;
}

/* Stems get the mix's gain, and so keep their balance. None replaces a file until all are safe. */
static bool finish(struct render *render, struct tk_error *error)
{
    double peak = tk_sound_peak(render->tracks[MIX].file);
    double gain = render->peak > 0 && peak > 1e-9 ? render->peak / peak : 1;
    if (peak == 0)
        tk_warn((struct tk_place){render->options->input, 0}, "nothing in it makes a sound");
    for (int i = 0; i < render->track_count; i++)
        if (!tk_sound_finish(render->tracks[i].file, gain, error))
            return false;
    for (int i = 0; i < render->track_count; i++)
        if (!tk_sound_commit(render->tracks[i].file, error))
            return false;
    return !render->pads || tk_pad_file_commit(render->pads, error);
}

static bool render_all(const struct tk_render_options *options, struct tk_error *error)
{
    struct render render = {.options = options};
    bool done = load(&render, error) && open_tracks(&render, error) &&
                start_engine(&render, error) && play(&render, error) && finish(&render, error);
    for (int i = 0; i < render.track_count; i++) {
        tk_sound_free(render.tracks[i].file);
        free(render.tracks[i].samples);
    }
    free(render.events);
    tk_pad_file_free(render.pads);
    tk_workers_free(render.workers);
    tk_engine_free(render.engine);
    tk_sequence_free(&render.sequence);
    tk_rig_free(render.rig);
    return done;
}

static int run(int argc, char **argv)
{
    struct tk_error error;
    struct tk_render_options options;
    const char **settings = calloc((size_t)argc, sizeof *settings);
    int status = TK_EXIT_DONE;
    if (settings && !tk_render_options_read(&options, argc, argv, settings, &error))
        status = tk_command_misused(&tk_command_render, *error.text ? "%s" : NULL, error.text);
    else if (!(settings ? render_all(&options, &error) : tk_fail_memory(&error)))
        status = tk_command_fail(&error);
    free((void *)settings);
    return status;
}

const struct tk_command tk_command_render = {.name = "render",
                                             .summary =
                                                 "Play a MIDI file or a score into a sound file",
                                             .help = tk_render_help,
                                             .run = run};
