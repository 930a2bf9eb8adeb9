#include <getopt.h>
#include <math.h>

#include "cli/impedance.h"

const char *const tk_impedance_method_names[] = {"fdtd", "tmm", NULL};
const char *const tk_radiation_names[] = {"network", "3d", NULL};
const char *const tk_loss_model_names[] = {"foster", "cauer", "fractional", NULL};
const char *const tk_circuit_scheme_names[] = {"explicit", "implicit", NULL};

const char tk_impedance_help[] =
    "Usage: tucket impedance [OPTION]... INSTRUMENT|BORE\n"
    "List the resonances of a brass instrument, or of an openwind, CSV or NESS bore.\n"
    "\n"
    "      --valves 1,0,1       each valve, from 0 (up) to 1 (down); those left out are up\n"
    "      --slide POSITION     from 0 (in) to 1 (out)\n"
    "      --mute NAME          none, straight, cup, harmon or plunger\n"
    "      --plunger POSITION   from 0 (held away) to 1 (closed); implies --mute plunger\n"
    "      --temperature C      of the air (default the file's, or 20)\n"
    "      --method M           fdtd, the simulation that plays (default), or tmm, transfer\n"
    "                           matrices\n"
    "      --rate HZ            of the simulation (default a fine one that suits the bore)\n"
    "      --quality Q          instead, the grid that plays at economy, standard or studio\n"
    "      --losses L           at the wall: foster, which plays (default), cauer or fractional\n"
    "      --order N            of cauer (default 16) or fractional (20), up to 64\n"
    "      --scheme S           explicit, which plays (default), or implicit\n"
    "      --radiation R        network (default), or 3d to simulate the bell and the air around\n"
    "                           it, which takes some seconds and implies --method tmm\n"
    "      --top HZ             the highest frequency (default 2500)\n"
    "      --plot FILE.svg      also draw the bore and its impedance\n"
    "      --json               print JSON instead of a table\n";

static const struct option long_options[] = {
    {"valves", required_argument, NULL, 'v'},
    {"slide", required_argument, NULL, 's'},
    {"mute", required_argument, NULL, 'u'},
    {"plunger", required_argument, NULL, 'w'},
    {"temperature", required_argument, NULL, 'c'},
    {"method", required_argument, NULL, 'm'},
    {"rate", required_argument, NULL, 'r'},
    {"quality", required_argument, NULL, 'q'},
    {"losses", required_argument, NULL, 'l'},
    {"order", required_argument, NULL, 'o'},
    {"scheme", required_argument, NULL, 'e'},
    {"radiation", required_argument, NULL, 'a'},
    {"top", required_argument, NULL, 't'},
    {"plot", required_argument, NULL, 'p'},
    {"json", no_argument, NULL, 'j'},
    {0},
};

/* Commas always separate here, so "1,0" is two valves. */
static bool read_valves(struct tk_impedance_options *options, const char *text,
                        struct tk_error *error)
{
    options->valve_count = 0;
    for (const char *at = text; at && options->valve_count < TK_MAX_VALVES; at++) {
        double down = 0;
        while (*at == ' ')
            at++;
        at = tk_value_scan(at, false, &down);
        if (!at || down < 0 || down > 1 || (*at && *at != ','))
            break;
        options->fingering.valves[options->valve_count++] = (float)down;
        if (!*at)
            return true;
    }
    return tk_fail(error, TK_NOWHERE,
                   "--valves takes up to %d numbers from 0 to 1, as in 1,0,0.5; not \"%.80s\"",
                   TK_MAX_VALVES, text);
}

/* What was given as names; -1 if it was not. */
struct choices {
    int mute, method, quality, radiation, losses, scheme;
    double plunger, order;
};

static bool choose(int *index, const char *const *names, const char *what, struct tk_error *error)
{
    *index = tk_value_choice(optarg, names, what, TK_NOWHERE, error);
    return *index >= 0;
}

static bool measure(double *number, const char *what, enum tk_unit unit, double least, double most,
                    struct tk_error *error)
{
    return tk_value_number(optarg, unit, what, TK_NOWHERE, number, error) &&
           tk_value_within(*number, least, most, unit, what, TK_NOWHERE, error);
}

static bool read_option(struct tk_impedance_options *options, struct choices *choices, int option,
                        struct tk_error *error)
{
    switch (option) {
    case 'v':
        return read_valves(options, optarg, error);
    case 's':
        return measure(&options->slide, "--slide", TK_UNIT_NONE, 0, 1, error);
    case 'w':
        return measure(&choices->plunger, "--plunger", TK_UNIT_NONE, 0, 1, error);
    case 'c':
        return measure(&options->celsius, "--temperature", TK_UNIT_CELSIUS, TK_MIN_CELSIUS,
                       TK_MAX_CELSIUS, error);
    case 'r':
        return measure(&options->rate_hz, "--rate", TK_UNIT_HERTZ, TK_LEAST_RATE_HZ,
                       TK_MOST_RATE_HZ, error);
    case 't':
        return measure(&options->top_hz, "--top", TK_UNIT_HERTZ, 100, 10000, error);
    case 'u':
        return choose(&choices->mute, tk_params[TK_P_MUTE].choices, "mute", error);
    case 'm':
        return choose(&choices->method, tk_impedance_method_names, "method", error);
    case 'q':
        return choose(&choices->quality,
                      (const char *const[]){"economy", "standard", "studio", NULL}, "quality",
                      error);
    case 'l':
        return choose(&choices->losses, tk_loss_model_names, "loss model", error);
    case 'o':
        return measure(&choices->order, "--order", TK_UNIT_NONE, 1, TK_MOST_WALL_ORDER, error);
    case 'e':
        return choose(&choices->scheme, tk_circuit_scheme_names, "scheme", error);
    case 'a':
        return choose(&choices->radiation, tk_radiation_names, "radiation", error);
    case 'p':
        options->plot = optarg;
        return true;
    case 'j':
        options->json = true;
        return true;
    default:
        error->text[0] = '\0';
        return false;
    }
}

/* The default orders are those that the thesis recommends. */
static bool settle_simulation(struct tk_impedance_options *options, const struct choices *choices,
                              struct tk_error *error)
{
    static const int usual_orders[] = {
        [TK_LOSS_FOSTER] = TK_DUCT_BRANCHES, [TK_LOSS_CAUER] = 16, [TK_LOSS_FRACTIONAL] = 20};
    if (options->method == TK_BY_TMM && (choices->losses >= 0 || choices->scheme >= 0))
        return tk_fail(error, TK_NOWHERE, "--losses and --scheme work only with --method fdtd");
    options->losses = choices->losses < 0 ? TK_LOSS_FOSTER : choices->losses;
    options->scheme = choices->scheme < 0 ? TK_SCHEME_EXPLICIT : choices->scheme;
    options->order = choices->order < 0 ? usual_orders[options->losses] : (int)choices->order;
    if (choices->order >= 0 && options->losses == TK_LOSS_FOSTER)
        return tk_fail(error, TK_NOWHERE, "--order goes only with --losses cauer or fractional");
    return choices->order == floor(choices->order) ||
           tk_fail(error, TK_NOWHERE, "--order takes a whole number, not %g", choices->order);
}

static bool settle(struct tk_impedance_options *options, const struct choices *choices,
                   struct tk_error *error)
{
    if (choices->radiation == TK_RADIATION_3D && choices->method == TK_BY_FDTD)
        return tk_fail(error, TK_NOWHERE, "--radiation 3d works only with --method tmm");
    if (choices->plunger >= 0 && choices->mute >= 0 && choices->mute != TK_MUTE_PLUNGER)
        return tk_fail(error, TK_NOWHERE, "--plunger goes only with --mute plunger");
    if (choices->quality >= 0 && options->rate_hz > 0)
        return tk_fail(error, TK_NOWHERE, "give --rate or --quality, not both");
    if (choices->plunger >= 0 || choices->mute == TK_MUTE_PLUNGER) {
        options->fingering.mute = TK_MUTE_PLUNGER;
        options->fingering.plunger = choices->plunger >= 0 ? (float)choices->plunger : 1;
    } else if (choices->mute >= 0) {
        options->fingering.mute = choices->mute;
    }
    options->radiation = choices->radiation;
    options->quality = choices->quality < 0 ? TK_QUALITY_AUTO : choices->quality;
    if (choices->method == TK_BY_TMM || choices->radiation == TK_RADIATION_3D)
        options->method = TK_BY_TMM;
    return settle_simulation(options, choices, error);
}

bool tk_impedance_options_read(struct tk_impedance_options *options, int argc, char **argv,
                               struct tk_error *error)
{
    *options = (struct tk_impedance_options){.celsius = NAN, .top_hz = 2500};
    struct choices choices = {.mute = -1,
                              .method = -1,
                              .quality = -1,
                              .radiation = TK_RADIATION_NETWORK,
                              .losses = -1,
                              .scheme = -1,
                              .plunger = -1,
                              .order = -1};
    for (int option; (option = getopt_long(argc, argv, "", long_options, NULL)) != -1;)
        if (!read_option(options, &choices, option, error))
            return false;
    if (argc - optind != 1)
        return tk_fail(error, TK_NOWHERE, "name one instrument or bore");
    options->instrument = argv[optind];
    return settle(options, &choices, error);
}
