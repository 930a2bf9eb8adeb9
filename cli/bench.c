/* tucket bench: what this machine holds. */
#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/command.h"
#include "cli/input.h"
#include "cli/load_test.h"
#include "cli/table.h"
#include "engine/measure.h"
#include "engine/rig/lookup.h"
#include "engine/rig/presets.h"

extern const struct tk_command tk_command_bench;

#define VOICE_EFFORT_S 0.04
#define LOAD_TEST_S 6.0
#define PASS_BUDGET_S 4.0
#define SAFE_WORST 0.7 /* of the period */

struct options {
    const char *rig, *input;
    const char **settings;
    bool json, rig_only;
    int quality, isa, threads, block_frames, passes;
    double rate_hz;
};

static const struct tk_key value_options[] = {
    TK_CHOICE_KEY(struct options, "quality", quality, -1, tk_quality_names, NULL),
    TK_CHOICE_KEY(struct options, "kernel", isa, -1, tk_isa_names, NULL),
    TK_INTEGER_KEY(struct options, "threads", threads, NONE, 0, TK_MAX_THREADS, -1, NULL),
    TK_INTEGER_KEY(struct options, "block", block_frames, NONE, 1, 8192, 128, NULL),
    TK_INTEGER_KEY(struct options, "passes", passes, NONE, 1, 100, 3, NULL),
    TK_NUMBER_KEY(struct options, "rate", rate_hz, HERTZ, TK_LEAST_RATE_HZ, TK_MOST_RATE_HZ, 48000,
                  NULL),
    {0}};

static double rounded(double value)
{
    return round(value * 1e5) / 1e5;
}

static bool add_instrument(cJSON *table, const struct tk_instrument *instrument,
                           const struct tk_context *context, struct tk_error *error)
{
    double cores;
    if (!instrument->model)
        return true;
    if (!tk_measure_voice(instrument, context, VOICE_EFFORT_S, &cores, error))
        return false;
    cJSON *row = tk_table_add_row(table);
    cJSON_AddStringToObject(row, "name", instrument->name);
    cJSON_AddStringToObject(row, "model", instrument->model->name);
    cJSON_AddNumberToObject(row, "cores", rounded(cores));
    cJSON_AddNumberToObject(row, "voices_per_core", floor(1 / cores));
    return true;
}

/* The rig's own files, then every built-in. */
static bool add_instruments(cJSON *table, const struct tk_rig *rig,
                            const struct tk_context *context, struct tk_error *error)
{
    bool added = true;
    for (int i = 0; i < rig->instrument_count && added; i++)
        if (!tk_lookup_is_built_in(rig->instruments[i]->name))
            added = add_instrument(table, rig->instruments[i], context, error);
    for (const struct tk_preset *preset = tk_presets; preset->name && added; preset++) {
        struct tk_instrument *instrument = tk_instrument_open(preset->name, TK_NOWHERE, error);
        if (instrument) /* otherwise it is a rig or a map */
            added = add_instrument(table, instrument, context, error);
        tk_instrument_free(instrument);
    }
    return added;
}

static const char *verdict(const struct tk_load_test_result *load, enum tk_quality quality)
{
    if (load->worst < SAFE_WORST)
        return "This machine holds it.";
    if (load->mean < SAFE_WORST)
        return "The worst block is close to the period or past it: use a longer period.";
    return quality == TK_ECONOMY ? "This is too much: ringing voices will be faded early."
                                 : "This is too much: use a lower quality.";
}

static bool report(cJSON *instruments, const struct tk_rig *rig, const struct tk_context *context,
                   const struct tk_load_test_result *load, const struct options *options)
{
    double period_ms = 1000 * options->block_frames / context->rate_hz;
    if (!options->json) {
        printf("Quality %s, %s kernels, %g Hz\n\n", tk_quality_names[context->quality],
               tk_isa_names[context->isa], context->rate_hz);
        if (!options->rig_only) {
            puts("One sounding voice");
            tk_table_print(instruments);
            putchar('\n');
        }
        printf("%s playing %s for %.1f s, on %d thread%s\n", rig->name,
               options->input ? options->input : "a busy passage", load->seconds, load->threads,
               load->threads == 1 ? "" : "s");
        printf("  period %.2f ms; median block %.0f%% of it, worst block %.0f%%\n  %s\n", period_ms,
               100 * load->median, 100 * load->worst, verdict(load, context->quality));
        cJSON_Delete(instruments);
        return true;
    }
    cJSON *document = cJSON_CreateObject();
    cJSON_AddStringToObject(document, "quality", tk_quality_names[context->quality]);
    cJSON_AddStringToObject(document, "kernel", tk_isa_names[context->isa]);
    cJSON_AddNumberToObject(document, "rate_hz", context->rate_hz);
    cJSON_AddItemToObject(document, "instruments", instruments);
    cJSON *summary = cJSON_AddObjectToObject(document, "rig");
    cJSON_AddStringToObject(summary, "name", rig->name);
    cJSON_AddNumberToObject(summary, "seconds", rounded(load->seconds));
    cJSON_AddNumberToObject(summary, "threads", load->threads);
    cJSON_AddNumberToObject(summary, "period_ms", rounded(period_ms));
    cJSON_AddNumberToObject(summary, "mean_load", rounded(load->mean));
    cJSON_AddNumberToObject(summary, "median_load", rounded(load->median));
    cJSON_AddNumberToObject(summary, "worst_load", rounded(load->worst));
    cJSON_AddStringToObject(summary, "verdict", verdict(load, context->quality));
    return tk_json_print(document);
}

static bool choose_context(struct tk_context *context, struct tk_rig *rig,
                           const struct options *options, struct tk_error *error)
{
    if (options->quality >= 0)
        rig->quality = options->quality;
    if (options->threads >= 0)
        rig->threads = options->threads;
    *context =
        (struct tk_context){.rate_hz = options->rate_hz,
                            .quality = rig->quality,
                            .isa = options->isa < 0 ? tk_isa_best() : (enum tk_isa)options->isa};
    if (!tk_isa_available(context->isa))
        return tk_fail(error, TK_NOWHERE, "this machine cannot run the %s kernels",
                       tk_isa_names[context->isa]);
    struct tk_quality_choice choice = {.quality = rig->quality};
    bool chosen = rig->quality != TK_QUALITY_AUTO ||
                  tk_choose_quality(rig, context->rate_hz, rig->threads, &choice, error);
    context->quality = choice.quality;
    return chosen;
}

static bool bench(struct tk_rig *rig, const struct options *options, struct tk_error *error)
{
    struct tk_context context;
    struct tk_sequence sequence = {0};
    struct tk_load_test_result load;
    cJSON *instruments = cJSON_CreateArray();
    bool measured =
        choose_context(&context, rig, options, error) &&
        (options->input ? tk_input_read(&sequence, options->input, rig, NULL, error)
                        : tk_load_test_compose(&sequence, rig, LOAD_TEST_S, error)) &&
        (options->rig_only || add_instruments(instruments, rig, &context, error)) &&
        tk_load_test_run(&sequence, rig, &context,
                         (struct tk_load_test_method){.block_frames = options->block_frames,
                                                      .threads = rig->threads,
                                                      .passes = options->passes,
                                                      .budget_s = PASS_BUDGET_S * options->passes},
                         &load, error);
    tk_sequence_free(&sequence);
    if (measured)
        return report(instruments, rig, &context, &load, options) || tk_fail_memory(error);
    cJSON_Delete(instruments);
    return false;
}

/* Options with values to check become entries of `values`, to be read as a file's keys are. */
static int parse(int argc, char **argv, struct options *options, struct tk_ini_section *values)
{
    static const struct option known[] = {
        {"rig", required_argument, NULL, 'R'},    {"instrument", required_argument, NULL, 'R'},
        {"set", required_argument, NULL, 'S'},    {"json", no_argument, NULL, 'J'},
        {"rig-only", no_argument, NULL, 'O'},     {"quality", required_argument, NULL, 'V'},
        {"kernel", required_argument, NULL, 'V'}, {"threads", required_argument, NULL, 'V'},
        {"block", required_argument, NULL, 'V'},  {"passes", required_argument, NULL, 'V'},
        {"rate", required_argument, NULL, 'V'},   {0}};
    const char **next_setting = options->settings;
    for (int option, index = 0; (option = getopt_long(argc, argv, "", known, &index)) != -1;)
        if (option == 'R')
            options->rig = optarg;
        else if (option == 'S')
            *next_setting++ = optarg;
        else if (option == 'J')
            options->json = true;
        else if (option == 'O')
            options->rig_only = true;
        else if (option == 'V')
            values->entries[values->entry_count++] = (struct tk_ini_entry){
                .key = (char *)known[index].name, .value = optarg, .place = TK_NOWHERE};
        else
            return tk_command_misused(&tk_command_bench, NULL);
    if (argc - optind > 1)
        return tk_command_misused(&tk_command_bench, "name at most one file to play");
    options->input = argv[optind];
    struct tk_error error;
    if (!tk_keys_read(values, value_options, options, &error))
        return tk_command_misused(&tk_command_bench, "%s", error.text);
    return TK_EXIT_DONE;
}

static int run(int argc, char **argv)
{
    struct options options = {.rig = "band", .settings = calloc((size_t)argc, sizeof(char *))};
    struct tk_ini_section values = {
        .kind = "options", .name = "", .entries = calloc((size_t)argc, sizeof *values.entries)};
    int status =
        options.settings && values.entries ? parse(argc, argv, &options, &values) : TK_EXIT_FAILED;
    if (status == TK_EXIT_DONE) {
        struct tk_error error;
        struct tk_rig *rig = tk_rig_open(options.rig, options.settings, &error);
        if (!rig || !bench(rig, &options, &error))
            status = tk_command_fail(&error);
        tk_rig_free(rig);
    }
    free(values.entries);
    free(options.settings);
    return status;
}

const struct tk_command tk_command_bench = {
    .name = "bench",
    .summary = "Measure what this machine can play",
    .help =
        "Usage: tucket bench [OPTION]... [INPUT]\n"
        "Measure one voice of each instrument, then the rig's worst block against the period "
        "while it\n"
        "plays a busy passage, or a MIDI file or score of your own. It takes less than 30 "
        "seconds.\n"
        "\n"
        "      --rig RIG            a built-in rig or a file (default band)\n"
        "      --instrument NAME    instead of a rig, one part named solo\n"
        "      --set SECTION.KEY=V  change a key of the rig; may be repeated\n"
        "      --quality Q          economy, standard, studio or auto (default the rig's)\n"
        "      --rate HZ            the sample rate (default 48000)\n"
        "      --block FRAMES       the period (default 128)\n"
        "      --threads N          1 to 16 (default the rig's)\n"
        "      --kernel K           c, sse2, avx2, avx512 or neon (default the best there is)\n"
        "      --passes N           play it so often, and keep each block's best time (default 3)\n"
        "      --rig-only           leave out the single voices\n"
        "      --json               print JSON\n",
    .run = run};
