#include "cli/impedance.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/command.h"
#include "engine/analysis/bell3d.h"
#include "engine/analysis/impulse_response.h"
#include "engine/brass/bore/air.h"
#include "engine/brass/bore/bore_ini.h"
#include "engine/brass/bore/transfer.h"
#include "engine/rig/instrument.h"

extern const struct tk_command tk_command_impedance;

static bool read_bore(struct tk_bore *bore, const char *name, struct tk_error *error)
{
    struct tk_instrument *instrument = tk_instrument_open(name, TK_NOWHERE, error);
    if (!instrument)
        return false;
    bool read = tk_ini_section(instrument->ini, "bore", NULL)
                    ? tk_bore_read(bore, instrument->ini, error)
                    : tk_fail(error, (struct tk_place){.file = name, .line = 0},
                              "it has no bore; for a drum or a bar, try `tucket modes`");
    tk_instrument_free(instrument);
    return read;
}

static bool apply_options(struct tk_bore *bore, struct tk_impedance_options *options,
                          struct tk_error *error)
{
    struct tk_place place = {.file = options->instrument, .line = 0};
    if (options->valve_count > bore->valve_count)
        return tk_fail(error, place, "it has %d valve%s, but --valves gives %d", bore->valve_count,
                       bore->valve_count == 1 ? "" : "s", options->valve_count);
    if (options->slide > 0 && bore->slide.travel_m == 0)
        return tk_fail(error, place, "it has no [slide] for --slide to move");
    options->fingering.slide_m = (float)(options->slide * bore->slide.travel_m);
    if (!isnan(options->celsius))
        bore->celsius = options->celsius;
    return true;
}

/* Of the air at a position: rho c / S. */
static double wave_impedance(const struct tk_bore *bore, double position_m)
{
    struct tk_air air = tk_air_at(bore->celsius);
    return tk_air_impedance(&air, tk_bore_radius(bore, position_m));
}

static bool report(struct tk_impedance_result *result, struct tk_error *error)
{
    /* A valve that is half down splits peaks. */
    double step_hz = tk_peaks_step(result->bore) / 2;
    result->reference = wave_impedance(result->bore, tk_bore_start(result->bore));
    result->peak_count = tk_peaks_find(result->impedance, result->context, step_hz,
                                       result->options->top_hz, result->peaks, TK_MOST_PEAKS);
    if (result->options->plot && !tk_impedance_plot(result, error))
        return false;
    if (result->options->plot && strcmp(result->options->plot, "-") == 0)
        return true;
    if (result->options->json)
        return tk_impedance_print_json(result, error);
    tk_impedance_print_table(result);
    return true;
}

static bool choose_rate(struct tk_impedance_result *result, struct tk_error *error)
{
    const struct tk_impedance_options *options = result->options;
    const bool slow = tk_impedance_needs_circuit(options);
    const double most_cells = slow ? 3000 : 8000;
    const double usual_cells = slow && options->scheme == TK_SCHEME_EXPLICIT ? 400 : 1200;
    double travel_s = tk_bore_longest(result->bore) / tk_air_at(result->bore->celsius).speed_m_s;
    double rate_hz = TK_MOST_RATE_HZ;
    while (rate_hz > 24000 && rate_hz * travel_s > usual_cells)
        rate_hz /= 2;
    if (options->quality != TK_QUALITY_AUTO)
        rate_hz = tk_tube_rate(result->bore, options->quality);
    result->rate_hz = options->rate_hz > 0 ? options->rate_hz : rate_hz;
    if (result->rate_hz * travel_s > most_cells)
        return tk_fail(error, (struct tk_place){.file = options->instrument, .line = 0},
                       "at %g Hz so long a bore would take minutes; use a --rate under %.0f, or "
                       "--method tmm",
                       result->rate_hz, floor(most_cells / travel_s));
    return options->top_hz <= 0.4 * result->rate_hz ||
           tk_fail(error, TK_NOWHERE, "--top %g needs a --rate of at least %g", options->top_hz,
                   options->top_hz / 0.4);
}

/* A slide that plays stretches its cells, which then disperse. One that holds still need not, so
 * the grid is cut for where it stands, unless the grid that plays was asked for. */
static struct tk_impulse_response *simulate(const struct tk_impedance_result *result,
                                            struct tk_error *error)
{
    const struct tk_impedance_options *options = result->options;
    const struct tk_fingering *fingering = &options->fingering;
    const struct tk_circuit_method method = {.scheme = options->scheme,
                                             .losses = options->losses,
                                             .order = options->order,
                                             .rate_hz = result->rate_hz};
    bool circuit = tk_impedance_needs_circuit(options);
    bool fix = fingering->slide_m > 0 && (circuit || options->quality == TK_QUALITY_AUTO);
    struct tk_tube_method played = tk_tube_method_for(
        result->bore,
        &(struct tk_context){.quality =
                                 options->quality == TK_QUALITY_AUTO ? TK_STUDIO : options->quality,
                             .isa = tk_isa_best()});
    played.rate_hz = result->rate_hz;
    struct tk_bore fixed = TK_BORE_EMPTY;
    const struct tk_bore *bore = fix ? &fixed : result->bore;
    struct tk_impulse_response *response = NULL;
    if (!fix || tk_bore_fix_slide(&fixed, result->bore, fingering->slide_m, error))
        response = circuit ? tk_impulse_response_of_circuit(bore, fingering, &method, error)
                           : tk_impulse_response_record(bore, fingering, played, error);
    tk_bore_free(&fixed);
    return response;
}

static bool by_simulation(struct tk_impedance_result *result, struct tk_error *error)
{
    if (!choose_rate(result, error))
        return false;
    struct tk_impulse_response *response = simulate(result, error);
    result->impedance = tk_impulse_response_impedance;
    result->context = response;
    bool reported = response && report(result, error);
    free(response);
    return reported;
}

struct matrices {
    struct tk_transfer *transfer;
    const struct tk_fingering *fingering;
    struct tk_bell3d *bell; /* or null for the network */
    double mouth_impedance;
};

static double complex matrices_impedance(const void *context, double hz)
{
    const struct matrices *matrices = context;
    if (!matrices->bell)
        return tk_transfer_at(matrices->transfer, matrices->fingering, hz).impedance;
    return tk_transfer_loaded(matrices->transfer, matrices->fingering, hz,
                              matrices->mouth_impedance * tk_bell3d_load(matrices->bell, hz));
}

static double radius_from_entrance(const void *bore, double position_m)
{
    return tk_bore_radius(bore, tk_bore_start(bore) + position_m);
}

/* A terminal sees one line count up, and a log gets a line for each quarter. */
static void show_progress(void *listener, double done)
{
    int *shown = listener;
    bool terminal = isatty(STDERR_FILENO);
    int percent = terminal ? (int)(100 * done) : 25 * (int)(4 * done);
    if (percent != *shown)
        fprintf(stderr, "Simulating the bell in three dimensions: %d%%%c", percent,
                terminal && percent < 100 ? '\r' : '\n');
    *shown = percent;
}

static struct tk_bell3d *simulate_bell(const struct tk_bore *bore, double top_hz,
                                       struct tk_error *error)
{
    int shown = -1;
    struct tk_bell3d_request request = {
        .length_m = tk_bore_length(bore),
        .radius_m = radius_from_entrance,
        .bore = bore,
        .sound_speed_m_s = tk_air_at(bore->celsius).speed_m_s,
        .highest_hz = top_hz,
        .progress = show_progress,
        .listener = &shown,
    };
    return tk_bell3d_simulate(&request, error);
}

static bool by_matrices(struct tk_impedance_result *result, struct tk_error *error)
{
    const struct tk_bore *bore = result->bore;
    struct matrices matrices = {.fingering = &result->options->fingering,
                                .mouth_impedance = wave_impedance(bore, tk_bore_end(bore))};
    if (result->options->radiation == TK_RADIATION_3D) {
        matrices.bell = simulate_bell(bore, result->options->top_hz, error);
        if (!matrices.bell)
            return false;
    }
    matrices.transfer = tk_transfer_new(bore, fmax(5000, result->options->top_hz));
    result->impedance = matrices_impedance;
    result->context = &matrices;
    bool reported = matrices.transfer ? report(result, error) : tk_fail_memory(error);
    result->context = NULL;
    tk_transfer_free(matrices.transfer);
    tk_bell3d_free(matrices.bell);
    return reported;
}

static int run(int argc, char **argv)
{
    struct tk_error error;
    struct tk_impedance_options options;
    if (!tk_impedance_options_read(&options, argc, argv, &error))
        return error.text[0] ? tk_command_misused(&tk_command_impedance, "%s", error.text)
                             : tk_command_misused(&tk_command_impedance, NULL);
    struct tk_bore bore = TK_BORE_EMPTY;
    struct tk_impedance_result result = {.options = &options, .bore = &bore};
    bool done = read_bore(&bore, options.instrument, &error) &&
                apply_options(&bore, &options, &error) &&
                (options.method == TK_BY_TMM ? by_matrices : by_simulation)(&result, &error);
    tk_bore_free(&bore);
    return done ? TK_EXIT_DONE : tk_command_fail(&error);
}

const struct tk_command tk_command_impedance = {
    "impedance", "List the resonances of a brass instrument or a bore", tk_impedance_help, run};
