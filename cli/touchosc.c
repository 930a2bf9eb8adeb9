/* tucket touchosc: writes a rig's TouchOSC layout, and a picture of it. */
#include <getopt.h>
#include <stdlib.h>

#include "cli/command.h"
#include "cli/output_file.h"
#include "osc/touchosc/layout.h"

extern const struct tk_command tk_command_touchosc;

struct options {
    const char *rig, *instrument, *output, *preview;
    const char **settings, **pages; /* each ends with null */
    int device;
};

static int read_options(int argc, char **argv, struct options *options)
{
    static const struct option known[] = {
        {"output", required_argument, NULL, 'o'},     {"rig", required_argument, NULL, 'r'},
        {"instrument", required_argument, NULL, 'i'}, {"set", required_argument, NULL, 's'},
        {"device", required_argument, NULL, 'd'},     {"preview", required_argument, NULL, 'v'},
        {"page", required_argument, NULL, 'p'},       {0}};
    const struct tk_command *self = &tk_command_touchosc;
    const char **setting = options->settings, **page = options->pages, *device = "tablet";
    for (int option; (option = getopt_long(argc, argv, "o:", known, NULL)) != -1;)
        switch (option) {
        case 'o':
            options->output = optarg;
            break;
        case 'r':
            options->rig = optarg;
            break;
        case 'i':
            options->instrument = optarg;
            break;
        case 's':
            *setting++ = optarg;
            break;
        case 'd':
            device = optarg;
            break;
        case 'v':
            options->preview = optarg;
            break;
        case 'p':
            *page++ = optarg;
            break;
        default:
            return tk_command_misused(self, NULL);
        }
    struct tk_error error;
    options->device = tk_value_choice(device, tk_device_names, "device", TK_NOWHERE, &error);
    if (options->device < 0)
        return tk_command_misused(self, "%s", error.text);
    if (optind < argc)
        return tk_command_misused(self, "unexpected \"%s\"; name a rig with --rig", argv[optind]);
    if (!options->output && !options->preview)
        return tk_command_misused(self, "give -o OUT.tosc, --preview OUT.svg, or both");
    if (options->rig && options->instrument)
        return tk_command_misused(self, "give --rig or --instrument, not both");
    if (*options->pages && !options->preview)
        return tk_command_misused(self, "--page chooses what --preview draws");
    return TK_EXIT_DONE;
}

/* Neither file is replaced unless both could be written. */
static bool write_files(const struct tk_layout *layout, const struct options *options,
                        struct tk_error *error)
{
    struct tk_output_file *tosc = NULL, *svg = NULL;
    bool written = true;
    if (options->preview)
        written = (svg = tk_output_open(options->preview, error)) &&
                  tk_layout_write_svg(layout, options->pages, tk_output_stream(svg), error) &&
                  tk_output_flush(svg, error);
    if (written && options->output)
        written = (tosc = tk_output_open(options->output, error)) &&
                  (tk_layout_write_tosc(layout, tk_output_stream(tosc)) || tk_fail_memory(error));
    if (written && tosc)
        written = tk_output_commit(tosc, error);
    else
        tk_output_discard(tosc);
    if (written && svg)
        return tk_output_commit(svg, error);
    tk_output_discard(svg);
    return written;
}

static int make_layout(const struct options *options)
{
    struct tk_error error;
    struct tk_rig *rig =
        options->instrument
            ? tk_rig_solo(options->instrument, options->settings, &error)
            : tk_rig_open(options->rig ? options->rig : "band", options->settings, &error);
    if (!rig)
        return tk_command_fail(&error);
    struct tk_layout *layout = tk_layout_of_rig(rig, options->device);
    bool written = layout ? write_files(layout, options, &error) : tk_fail_memory(&error);
    tk_layout_free(layout);
    tk_rig_free(rig);
    return written ? TK_EXIT_DONE : tk_command_fail(&error);
}

static int run(int argc, char **argv)
{
    const char **lists = calloc(2 * (size_t)argc, sizeof *lists);
    if (!lists)
        return tk_command_fail(&(struct tk_error){"out of memory"});
    struct options options = {.settings = lists, .pages = lists + argc};
    int status = read_options(argc, argv, &options);
    if (status == TK_EXIT_DONE)
        status = make_layout(&options);
    free(lists);
    return status;
}

const struct tk_command tk_command_touchosc = {
    .name = "touchosc",
    .summary = "Write a TouchOSC layout for a rig",
    .help =
        "Usage: tucket touchosc [OPTION]... -o OUT.tosc\n"
        "Write the TouchOSC layout that plays a rig.\n"
        "\n"
        "  -o, --output FILE        the layout to write\n"
        "  --rig RIG                a built-in rig or a file (default: band)\n"
        "  --instrument NAME|FILE   instead of a rig, one part named solo\n"
        "  --set SECTION.KEY=VALUE  change a key of the rig, as for tucketd\n"
        "  --device tablet|phone    the screen to lay it out for (default: tablet)\n"
        "  --preview FILE.svg       draw its pages; -o may then be left out\n"
        "  --page TAB[/TAB]...      draw only this page, such as brass/trumpet; may be repeated\n",
    .run = run,
};
