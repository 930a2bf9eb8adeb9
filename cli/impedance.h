/* What the files of `tucket impedance` share. */
#ifndef TK_CLI_IMPEDANCE_H
#define TK_CLI_IMPEDANCE_H

#include <stdio.h>

#include "engine/analysis/circuit.h"
#include "engine/brass/bore/fingering.h"
#include "engine/brass/bore/peaks.h"
#include "engine/model/model.h"

enum tk_impedance_method { TK_BY_FDTD, TK_BY_TMM };
enum tk_radiation_model { TK_RADIATION_NETWORK, TK_RADIATION_3D };

/* By those enums, then null. */
extern const char *const tk_impedance_method_names[], *const tk_radiation_names[];
extern const char *const tk_loss_model_names[], *const tk_circuit_scheme_names[];
extern const char tk_impedance_help[];

struct tk_impedance_options {
    const char *instrument;
    const char *plot; /* or null */
    bool json;
    enum tk_impedance_method method;
    enum tk_radiation_model radiation;
    enum tk_loss_model losses;
    enum tk_circuit_scheme scheme;
    int order;               /* of the losses */
    enum tk_quality quality; /* TK_QUALITY_AUTO if not given */
    double rate_hz;          /* 0 if not given */
    double celsius;          /* NAN if not given */
    double top_hz;
    double slide; /* from 0 to 1 */
    int valve_count;
    struct tk_fingering fingering; /* without the slide */
};

/* Whether it asks for losses or a scheme that the tube that plays does not have. */
static inline bool tk_impedance_needs_circuit(const struct tk_impedance_options *options)
{
    return options->losses != TK_LOSS_FOSTER || options->scheme != TK_SCHEME_EXPLICIT;
}

/* On failure the error is a complaint about usage, or empty if getopt has made it. */
bool tk_impedance_options_read(struct tk_impedance_options *options, int argc, char **argv,
                               struct tk_error *error);

enum { TK_MOST_PEAKS = 4096 };

struct tk_impedance_result {
    const struct tk_impedance_options *options;
    const struct tk_bore *bore;
    double rate_hz;   /* of a simulation, or 0 */
    double reference; /* rho c / S at the entrance */
    tk_impedance_fn *impedance;
    const void *context;
    struct tk_peak peaks[TK_MOST_PEAKS];
    int peak_count;
};

void tk_impedance_print_table(const struct tk_impedance_result *result);
bool tk_impedance_print_json(const struct tk_impedance_result *result, struct tk_error *error);
bool tk_impedance_plot(const struct tk_impedance_result *result, struct tk_error *error);

#endif
