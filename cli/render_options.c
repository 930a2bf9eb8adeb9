#include "cli/render_options.h"

#include <getopt.h>
#include <math.h>
#include <string.h>

#include "engine/base/workers.h"
#include "engine/load/sequence.h"
#include "engine/load/text.h"

enum { MOST_BLOCK_FRAMES = 65536 };

const char tk_render_help[] =
    "Usage: tucket render [OPTION]... INPUT -o OUT.wav\n"
    "Play a MIDI file, a .score or a NESS .m score into a stereo sound file.\n"
    "A sound file as INPUT stands for the audio inputs, with a pad on each channel.\n"
    "\n"
    "  -o, --output FILE        where to write it: .wav or .flac\n"
    "      --rig RIG            a built-in rig or a file (default band)\n"
    "      --instrument NAME    instead of a rig, one part named solo that hears every channel\n"
    "      --set SECTION.KEY=V  change a key of the rig, as in kit.map=roland; may be repeated\n"
    "      --part NAME          the part that plays a NESS score (default the first brass)\n"
    "      --tail SECONDS       how long to go on after the input ends (default 2)\n"
    "      --dry                no room and no limiter\n"
    "      --quality Q          economy, standard or studio (default the rig's, or standard)\n"
    "      --seed N             for breath and wire noise (default 0)\n"
    "      --rate HZ            the sample rate (default 48000, or a NESS file's FS)\n"
    "      --bits N             16, 24, or 32 for floats (default 32; for FLAC, 24)\n"
    "      --normalize[=DB]     scale it to that peak (default -1 dB)\n"
    "      --stems              also write each part, without the room, to OUT-PART.wav\n"
    "      --strokes FILE       write the strokes found in a sound file as a score\n"
    "      --block FRAMES       frames per block (default 128)\n"
    "      --kernel K           c, sse2, avx2, avx512 or neon (default the best there is)\n"
    "      --threads N          1 to 16 (default one for each processor, up to four)\n"
    "  -q, --quiet              no progress line\n";

static const struct option long_options[] = {
    {"output", required_argument, NULL, 'o'},
    {"rig", required_argument, NULL, 'R'},
    {"instrument", required_argument, NULL, 'I'},
    {"set", required_argument, NULL, 'S'},
    {"part", required_argument, NULL, 'P'},
    {"tail", required_argument, NULL, 'T'},
    {"dry", no_argument, NULL, 'D'},
    {"quality", required_argument, NULL, 'Q'},
    {"seed", required_argument, NULL, 'E'},
    {"rate", required_argument, NULL, 'H'},
    {"bits", required_argument, NULL, 'W'},
    {"normalize", optional_argument, NULL, 'N'},
    {"normalise", optional_argument, NULL, 'N'},
    {"stems", no_argument, NULL, 'M'},
    {"strokes", required_argument, NULL, 'O'},
    {"block", required_argument, NULL, 'B'},
    {"kernel", required_argument, NULL, 'K'},
    {"threads", required_argument, NULL, 'J'},
    {"quiet", no_argument, NULL, 'q'},
    {0},
};

static bool read_number(const char *text, const char *what, enum tk_unit unit, double least,
                        double most, double *number, struct tk_error *error)
{
    return tk_value_number(text, unit, what, TK_NOWHERE, number, error) &&
           tk_value_within(*number, least, most, unit, what, TK_NOWHERE, error);
}

static bool read_whole(const char *text, const char *what, enum tk_unit unit, int least, int most,
                       int *whole, struct tk_error *error)
{
    double number;
    if (!read_number(text, what, unit, least, most, &number, error))
        return false;
    *whole = (int)lround(number);
    return fabs(number - *whole) < 1e-6 ||
           tk_fail(error, TK_NOWHERE, "%s must be a whole number, not %g", what, number);
}

static bool read_seed(const char *text, uint32_t *seed, struct tk_error *error)
{
    double number;
    if (!read_number(text, "--seed", TK_UNIT_NONE, 0, UINT32_MAX, &number, error))
        return false;
    *seed = (uint32_t)number;
    return *seed == number || tk_fail(error, TK_NOWHERE, "--seed must be a whole number");
}

static bool read_peak(const char *text, double *peak, struct tk_error *error)
{
    double decibels = -1;
    if (text && !read_number(text, "--normalize", TK_UNIT_DECIBEL, -120, 0, &decibels, error))
        return false;
    *peak = pow(10, decibels / 20);
    return true;
}

/* The options that are read as numbers or names. */
static bool read_value(struct tk_render_options *options, int option, const char *text,
                       struct tk_error *error)
{
    int index;
    switch (option) {
    case 'T':
        return read_number(text, "--tail", TK_UNIT_SECOND, 0, TK_MAX_SECONDS, &options->tail_s,
                           error);
    case 'H':
        return read_whole(text, "--rate", TK_UNIT_HERTZ, TK_LEAST_RATE_HZ, TK_MOST_RATE_HZ,
                          &options->rate_hz, error);
    case 'B':
        return read_whole(text, "--block", TK_UNIT_NONE, 1, MOST_BLOCK_FRAMES,
                          &options->block_frames, error);
    case 'J':
        return read_whole(text, "--threads", TK_UNIT_NONE, 0, TK_MAX_THREADS, &options->threads,
                          error);
    case 'E':
        return read_seed(text, &options->seed, error);
    case 'N':
        return read_peak(text, &options->peak, error);
    case 'W':
        index = tk_value_choice(text, (const char *const[]){"16", "24", "32", NULL}, "", TK_NOWHERE,
                                error);
        options->bits = 16 + 8 * index;
        return index >= 0 || tk_fail(error, TK_NOWHERE, "--bits must be 16, 24 or 32");
    case 'Q':
        index = tk_value_choice(text, tk_quality_names, "quality", TK_NOWHERE, error);
        options->quality = index;
        return index >= 0;
    case 'K':
        index = tk_value_choice(text, tk_isa_names, "kernel", TK_NOWHERE, error);
        options->isa = index;
        return index >= 0;
    default:
        error->text[0] = '\0';
        return false;
    }
}

static bool choose_format(struct tk_render_options *options, struct tk_error *error)
{
    const char *output = options->output, *slash = strrchr(output, '/');
    const char *extension = strrchr(slash ? slash : output, '.');
    options->flac = tk_path_ends(output, ".flac");
    if (!options->flac && !tk_path_ends(output, ".wav") && (extension || options->stems))
        return tk_fail(error, TK_NOWHERE, "the output's name must end in .wav or .flac");
    if (options->flac && options->bits == 32)
        return tk_fail(error, TK_NOWHERE, "FLAC holds 16 or 24 bits; use .wav for floats");
    if (!options->bits)
        options->bits = options->flac ? 24 : 32;
    return true;
}

bool tk_render_options_read(struct tk_render_options *options, int argc, char **argv,
                            const char **settings, struct tk_error *error)
{
    *options = (struct tk_render_options){.settings = settings,
                                          .block_frames = 128,
                                          .quality = TK_QUALITY_AUTO,
                                          .isa = tk_isa_best(),
                                          .tail_s = 2};
    for (int option; (option = getopt_long(argc, argv, "o:q", long_options, NULL)) != -1;)
        if (option == 'o')
            options->output = optarg;
        else if (option == 'R')
            options->rig = optarg;
        else if (option == 'I')
            options->instrument = optarg;
        else if (option == 'P')
            options->part = optarg;
        else if (option == 'O')
            options->strokes = optarg;
        else if (option == 'S')
            *settings++ = optarg;
        else if (option == 'D')
            options->dry = true;
        else if (option == 'M')
            options->stems = true;
        else if (option == 'q')
            options->quiet = true;
        else if (!read_value(options, option, optarg, error))
            return false;

    if (argc - optind != 1)
        return tk_fail(error, TK_NOWHERE, "name one input: a MIDI file, a .score or a NESS score");
    options->input = argv[optind];
    if (!options->output)
        return tk_fail(error, TK_NOWHERE, "name the output, as in -o out.wav");
    if (options->rig && options->instrument)
        return tk_fail(error, TK_NOWHERE, "give --rig or --instrument, not both");
    return choose_format(options, error);
}
