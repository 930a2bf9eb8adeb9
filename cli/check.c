/* tucket check: reads a file as the programs would, and says what it holds. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/command.h"
#include "cli/input.h"
#include "engine/load/scale.h"
#include "engine/mixer/voice_pool.h"
#include "engine/rig/drum_map.h"
#include "engine/rig/lookup.h"
#include "osc/config.h"
#include "web/config.h"

extern const struct tk_command tk_command_check;

struct options {
    const char *rig, *instrument; /* for scores and drum maps */
    const char **settings;        /* ends with null */
    int setting_count;
};

static struct tk_context usual_context(const struct tk_rig *rig)
{
    return (struct tk_context){.rate_hz = 48000,
                               .quality =
                                   rig->quality == TK_QUALITY_AUTO ? TK_STANDARD : rig->quality,
                               .isa = tk_isa_best()};
}

static void print_instrument(const struct tk_instrument *instrument, const void *plan)
{
    const struct tk_model *model = instrument->model;
    char text[4096] = "";
    if (model->report)
        model->report(plan, text, sizeof text);
    printf("%s: model %s; a voice takes about %.2f of a Raspberry Pi 4 core (modelled)\n",
           instrument->name, model->name, model->cost(plan));
    for (char *rest = NULL, *line = strtok_r(text, "\n", &rest); line;
         line = strtok_r(NULL, "\n", &rest))
        printf("  %s\n", line);
}

/* Builds them as the daemon would, since some faults show only then. */
static bool check_voices(const struct tk_rig *rig, bool solo, struct tk_error *error)
{
    struct tk_context context = usual_context(rig);
    struct tk_voice_pool pool = {.rig = rig};
    bool good = tk_voice_pool_build(&pool, &context, 0, NULL, NULL, error);
    for (int i = 0; good && i < rig->instrument_count; i++)
        if (pool.plans[i] &&
            ((solo && i == 0) || !tk_lookup_is_built_in(rig->instruments[i]->name)))
            print_instrument(rig->instruments[i], pool.plans[i]->data);
    tk_voice_pool_free(&pool);
    return good;
}

static void print_parts(const struct tk_rig *rig)
{
    for (const struct tk_part *part = rig->parts; part < rig->parts + rig->part_count; part++) {
        const struct tk_target *target = &rig->targets[part->target];
        printf("  %-12s %s, ", target->address, target->instrument->name);
        if (part->piece_count)
            printf("%d pieces, ", part->piece_count);
        else if (target->voices > 1)
            printf("%d voices, ", target->voices);
        if (part->channel == TK_NO_CHANNEL || part->channel == TK_EVERY_CHANNEL)
            puts(part->channel == TK_NO_CHANNEL ? "no channel" : "every channel");
        else
            printf("channel %d\n", part->channel);
    }
}

/* An instrument or a bore is checked as its solo rig. */
static bool check_rig(const char *name, bool solo, const struct options *options,
                      struct tk_error *error)
{
    struct tk_osc_config osc;
    struct tk_rig *rig = tk_rig_open(name, options->settings, error);
    bool good = rig && tk_osc_config_read(rig->ini, &osc, error) &&
                tk_web_config_read(rig->ini, &(struct tk_web_config){0}, error) &&
                check_voices(rig, solo, error);
    if (good && (!solo || rig->parts[0].piece_count)) {
        printf("%s: a %s\n", name, solo ? "kit" : "rig");
        print_parts(rig);
    }
    tk_rig_free(rig);
    return good;
}

static struct tk_rig *open_context(const struct options *options, struct tk_error *error)
{
    if (options->instrument)
        return tk_rig_solo(options->instrument, options->settings, error);
    return tk_rig_open(options->rig ? options->rig : "band", options->settings, error);
}

static bool check_input(const char *path, const struct options *options, struct tk_error *error)
{
    struct tk_sequence sequence = {0};
    struct tk_rig *rig = open_context(options, error);
    bool good = rig && tk_input_read(&sequence, path, rig, NULL, error);
    if (good)
        printf("%s: %d events in %.1f s%s\n", path, sequence.count, sequence.seconds,
               sequence.flawed ? ", with warnings" : "");
    tk_sequence_free(&sequence);
    tk_rig_free(rig);
    return good;
}

static bool check_map(const char *name, const struct options *options, struct tk_error *error)
{
    struct tk_rig *rig = open_context(options, error);
    if (!rig)
        return false;
    const struct tk_part *kit = rig->parts;
    while (kit < rig->parts + rig->part_count - 1 && !kit->map)
        kit++;
    if (!kit->map)
        tk_error_set(error, (struct tk_place){name, 0}, "%s has no kit for this map", rig->name);
    struct tk_drum_map *map = kit->map ? tk_drum_map_open(name, TK_NOWHERE, rig, kit, error) : NULL;
    bool good = map != NULL;
    int mapped = 0;
    for (int note = 0; map && note < 128; note++)
        mapped += map->pads[note].target != 0;
    if (good)
        printf("%s: a drum map of %d notes\n", name, mapped);
    free(map);
    tk_rig_free(rig);
    return good;
}

static bool check_scale(const char *path, struct tk_error *error)
{
    struct tk_text text;
    struct tk_scale scale;
    if (!tk_text_read(&text, path, error))
        return false;
    bool good = tk_scale_parse(&scale, &text, NULL, error);
    tk_text_free(&text);
    if (good)
        printf("%s: a scale\n", path);
    return good;
}

static bool check(const char *name, const struct options *options, struct tk_error *error)
{

    if (tk_path_ends(name, ".kbm"))
        return tk_fail(
            error, (struct tk_place){name, 0},
            "a keyboard map means nothing without its scale; check the rig that names both");

    enum tk_input_kind input = tk_input_recognise(name);
    if (input == TK_INPUT_PERFORMANCE)
        return check_input(name, options, error);
    if (input == TK_INPUT_SCALE)
        return check_scale(name, error);

    struct tk_ini *ini = tk_lookup(name, TK_FILE_INSTRUMENT, TK_NOWHERE, error);
    if (!ini)
        return false;
    enum tk_file_kind kind = tk_lookup_kind(ini);
    tk_ini_free(ini);
    if (kind == TK_FILE_MAP)
        return check_map(name, options, error);
    return check_rig(name, kind == TK_FILE_INSTRUMENT, options, error);
}

static int check_all(int argc, char **argv, struct options *options)
{
    static const struct option known[] = {{"rig", required_argument, NULL, 'R'},
                                          {"instrument", required_argument, NULL, 'I'},
                                          {"set", required_argument, NULL, 'S'},
                                          {0}};
    for (int option; (option = getopt_long(argc, argv, "", known, NULL)) != -1;)
        if (option == 'R')
            options->rig = optarg;
        else if (option == 'I')
            options->instrument = optarg;
        else if (option == 'S')
            options->settings[options->setting_count++] = optarg;
        else
            return tk_command_misused(&tk_command_check, NULL);
    if (optind == argc)
        return tk_command_misused(&tk_command_check, "name a file to check");

    int status = TK_EXIT_DONE;
    for (int i = optind; i < argc; i++) {
        struct tk_error error;
        if (!check(argv[i], options, &error))
            status = tk_command_fail(&error);
    }
    return status;
}

static int run(int argc, char **argv)
{
    struct options options = {.settings = calloc((size_t)argc, sizeof *options.settings)};
    int status = options.settings ? check_all(argc, argv, &options) : TK_EXIT_FAILED;
    free(options.settings);
    return status;
}

const struct tk_command tk_command_check = {
    .name = "check",
    .summary = "Validate a rig, instrument, bore, drum map, scale or score",
    .help =
        "Usage: tucket check [OPTION]... FILE...\n"
        "Read rigs, instruments, bores, drum maps, Scala scales, scores and MIDI files as the "
        "programs\n"
        "would, and say what each holds. For a brass instrument, say which notes it reaches.\n"
        "\n"
        "      --rig RIG            the rig that a score or drum map is meant for (default band)\n"
        "      --instrument NAME    or the one instrument, whose part is named solo\n"
        "      --set SECTION.KEY=V  change a key of the rig; may be repeated\n",
    .run = run};
