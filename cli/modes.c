/* tucket modes: the simulated modes of a drum, cymbal, bar or mesh beside those of theory. */
#include "cli/modes.h"

#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/command.h"
#include "cli/table.h"
#include "engine/base/memory.h"
#include "engine/rig/instrument.h"

extern const struct tk_command tk_command_modes;

struct options {
    const char *instrument, *plot;
    bool json;
    int count;
    enum tk_quality quality;
};

static double rounded(double value, double per_unit)
{
    return round(value * per_unit) / per_unit + 0.0;
}

static double cents_off(const struct tk_analysed_mode *mode)
{
    return 1200 * log2(mode->measured.hz / mode->theory_hz);
}

/* cJSON writes NAN as null. */
static bool print_json(const struct tk_mode_analysis *analysis, struct tk_error *error)
{
    cJSON *document = cJSON_CreateObject();
    cJSON_AddStringToObject(document, "scheme", analysis->scheme);
    cJSON_AddNumberToObject(document, "pitch_hz", rounded(analysis->pitch_hz, 1000));
    cJSON_AddNumberToObject(document, "nodes", round(analysis->nodes));
    cJSON_AddNumberToObject(document, "rate_hz", round(analysis->rate_hz));
    cJSON *table = cJSON_AddArrayToObject(document, "modes");
    for (const struct tk_analysed_mode *mode = analysis->modes;
         mode < analysis->modes + analysis->count; mode++) {
        cJSON *row = tk_table_add_row(table);
        cJSON_AddStringToObject(row, "mode", mode->name);
        cJSON_AddNumberToObject(row, "hz", rounded(mode->measured.hz, 1000));
        cJSON_AddNumberToObject(row, "theory_hz", rounded(mode->theory_hz, 1000));
        cJSON_AddNumberToObject(row, "cents", rounded(cents_off(mode), 100));
        cJSON_AddNumberToObject(row, "ratio", rounded(mode->measured.hz / analysis->pitch_hz, 1e4));
        cJSON_AddNumberToObject(row, "t60_s", rounded(mode->measured.decay_s, 1000));
        cJSON_AddNumberToObject(row, "theory_t60_s", rounded(mode->theory_decay_s, 1000));
    }
    return tk_json_print(document) || tk_fail_memory(error);
}

static void print_cell(double value, int width, int decimals, bool sign)
{
    if (isnan(value))
        printf(" %*s", width, "-");
    else
        printf(sign ? " %+*.*f" : " %*.*f", width, decimals, value);
}

static void print_table(const struct tk_mode_analysis *analysis, const char *summary)
{
    printf("%s\n\n%-12s %9s %9s %7s %7s %8s %8s\n", summary, "mode", "Hz", "theory", "cents",
           "ratio", "T60 s", "theory");
    for (const struct tk_analysed_mode *mode = analysis->modes;
         mode < analysis->modes + analysis->count; mode++) {
        printf("%-12s", mode->name);
        print_cell(mode->measured.hz, 9, 2, false);
        print_cell(mode->theory_hz, 9, 2, false);
        print_cell(rounded(cents_off(mode), 10), 7, 1, true);
        print_cell(mode->measured.hz / analysis->pitch_hz, 7, 3, false);
        print_cell(mode->measured.decay_s, 8, 2, false);
        print_cell(mode->theory_decay_s, 8, 2, false);
        putchar('\n');
    }
}

static bool report(const struct tk_mode_analysis *analysis, const char *summary,
                   const struct options *options, struct tk_error *error)
{
    if (options->plot && !tk_modes_plot(analysis, options->instrument, options->plot, error))
        return false;
    if (options->plot && strcmp(options->plot, "-") == 0)
        return true;
    if (options->json)
        return print_json(analysis, error);
    print_table(analysis, summary);
    return true;
}

static bool analyse(const struct tk_instrument *instrument, const struct options *options,
                    struct tk_error *error)
{
    const struct tk_model *model = instrument->model;
    tk_mode_analysis_fn *measure = tk_mode_analysis_of(model);
    if (!measure)
        return tk_fail(error, (struct tk_place){.file = options->instrument},
                       "the modes of model = %s are not measured; a membrane, a drum, timpani, a "
                       "cymbal, a bar or a mesh would do, such as tom1",
                       model ? model->name : "kit");
    struct tk_context context = {
        .rate_hz = 48000, .quality = options->quality, .isa = tk_isa_best()};
    void *plan = model->plan(instrument->description, &context, error);
    if (!plan)
        return false;
    char summary[256];
    model->report(plan, summary, sizeof summary);
    struct tk_mode_analysis *analysis = tk_allocate(1, sizeof *analysis);
    bool done = analysis && measure(plan, options->count, analysis)
                    ? report(analysis, summary, options, error)
                    : tk_fail_memory(error);
    free(analysis);
    model->plan_free(plan);
    return done;
}

static bool read_count(const char *text, int *count, struct tk_error *error)
{
    double number;
    if (!tk_value_number(text, TK_UNIT_NONE, "--count", TK_NOWHERE, &number, error) ||
        !tk_value_within(number, 1, TK_MOST_ANALYSED_MODES, TK_UNIT_NONE, "--count", TK_NOWHERE,
                         error))
        return false;
    *count = (int)number;
    return true;
}

static bool read_quality(const char *text, enum tk_quality *quality, struct tk_error *error)
{
    int index = tk_value_choice(text, tk_quality_names, "quality", TK_NOWHERE, error);
    *quality = index < 0 || index == TK_QUALITY_AUTO ? TK_STANDARD : (enum tk_quality)index;
    return index >= 0;
}

static int parse(int argc, char **argv, struct options *options)
{
    static const struct option known[] = {{"count", required_argument, NULL, 'C'},
                                          {"quality", required_argument, NULL, 'Q'},
                                          {"plot", required_argument, NULL, 'P'},
                                          {"json", no_argument, NULL, 'J'},
                                          {0}};
    struct tk_error error;
    for (int option; (option = getopt_long(argc, argv, "", known, NULL)) != -1;)
        if (option == 'P')
            options->plot = optarg;
        else if (option == 'J')
            options->json = true;
        else if (option != 'C' && option != 'Q')
            return tk_command_misused(&tk_command_modes, NULL);
        else if (option == 'C' ? !read_count(optarg, &options->count, &error)
                               : !read_quality(optarg, &options->quality, &error))
            return tk_command_misused(&tk_command_modes, "%s", error.text);
    if (argc - optind != 1)
        return tk_command_misused(&tk_command_modes, "name one instrument, such as tom1");
    options->instrument = argv[optind];
    return TK_EXIT_DONE;
}

static int run(int argc, char **argv)
{
    struct options options = {.count = 12, .quality = TK_STANDARD};
    int status = parse(argc, argv, &options);
    if (status != TK_EXIT_DONE)
        return status;
    struct tk_error error;
    struct tk_instrument *instrument = tk_instrument_open(options.instrument, TK_NOWHERE, &error);
    if (!instrument || !analyse(instrument, &options, &error))
        status = tk_command_fail(&error);
    tk_instrument_free(instrument);
    return status;
}

const struct tk_command tk_command_modes = {
    .name = "modes",
    .summary = "Measure the modes of a drum, cymbal, bar or mesh",
    .help = "Usage: tucket modes [OPTION]... INSTRUMENT\n"
            "Measure the frequencies and decay times of a membrane, drum, kettle, cymbal, bar or\n"
            "mesh with the code that plays it. Print them beside those of theory, where it has\n"
            "any. INSTRUMENT is a built-in or a file.\n"
            "\n"
            "  --count N        how many modes, up to 36 (12)\n"
            "  --quality NAME   economy, standard or studio (standard)\n"
            "  --plot FILE.svg  draw the shapes of the modes; - is standard output\n"
            "  --json           print JSON\n",
    .run = run,
};
