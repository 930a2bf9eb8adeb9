#include <cJSON.h>
#include <math.h>
#include <stdlib.h>

#include "cli/impedance.h"

/* A peak, beside the harmonic series that the playable ones fit. */
struct row {
    double hz, decibels, quality;
    int harmonic;
    double cents;
};

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The median of peaks 2 to 8, each over its number. The first peak of a brass bore is far flat. */
static double fundamental_hz(const struct tk_impedance_result *result)
{
    double pitches[7];
    int count = 0;
    for (; count < 7 && count + 1 < result->peak_count; count++)
        pitches[count] = result->peaks[count + 1].hz / (count + 2);
    qsort(pitches, (size_t)count, sizeof *pitches, compare);
    return count > 0 ? pitches[count / 2] : result->peaks[0].hz;
}

static struct row row_of(const struct tk_impedance_result *result, int index)
{
    const struct tk_peak *peak = &result->peaks[index];
    double multiple = peak->hz / fundamental_hz(result);
    double harmonic = fmax(1, round(multiple));
    return (struct row){.hz = peak->hz,
                        .decibels = 20 * log10(peak->magnitude / result->reference),
                        .quality = peak->quality,
                        .harmonic = (int)harmonic,
                        .cents = 1200 * log2(multiple / harmonic)};
}

static void name_note(char *name, size_t size, double hz)
{
    static const char *const names[] = {"C",  "C#", "D",  "Eb", "E",  "F",
                                        "F#", "G",  "Ab", "A",  "Bb", "B"};
    double pitch = 69 + 12 * log2(hz / 440);
    int note = (int)lround(pitch);
    int octave = (int)floor(note / 12.0);
    snprintf(name, size, "%s%d %+ld", names[note - 12 * octave], octave - 1,
             lround(100 * (pitch - note)));
}

void tk_impedance_print_table(const struct tk_impedance_result *result)
{
    printf("%.3f m with valves up and slide in, at %g C, ", tk_bore_length(result->bore),
           result->bore->celsius);
    if (tk_impedance_needs_circuit(result->options))
        printf("simulated at %g Hz by the %s scheme, with %s losses of order %d\n", result->rate_hz,
               tk_circuit_scheme_names[result->options->scheme],
               tk_loss_model_names[result->options->losses], result->options->order);
    else if (result->options->method == TK_BY_FDTD)
        printf("simulated at %g Hz\n", result->rate_hz);
    else
        printf("by transfer matrices%s\n",
               result->options->radiation == TK_RADIATION_3D ? " with a 3-D bell" : "");
    if (result->peak_count == 0) {
        printf("No peak up to %g Hz\n", result->options->top_hz);
        return;
    }
    char note[48];
    name_note(note, sizeof note, fundamental_hz(result));
    printf("Harmonic series of %.2f Hz (%s)\n\n", fundamental_hz(result), note);
    printf("Peak        Hz      dB      Q  Harmonic  Cents  Note\n");
    for (int i = 0; i < result->peak_count; i++) {
        struct row row = row_of(result, i);
        name_note(note, sizeof note, row.hz);
        printf("%4d  %8.2f  %6.1f  %5.1f  %8d  %+5ld  %s\n", i + 1, row.hz, row.decibels,
               row.quality, row.harmonic, lround(row.cents), note);
    }
}

static bool add_number(cJSON *object, const char *name, double number)
{
    return cJSON_AddNumberToObject(object, name, round(number * 1000) / 1000) != NULL;
}

static bool add_peak(cJSON *peaks, struct row row)
{
    cJSON *peak = cJSON_CreateObject();
    return cJSON_AddItemToArray(peaks, peak) && add_number(peak, "hz", row.hz) &&
           add_number(peak, "db", row.decibels) && add_number(peak, "q", row.quality) &&
           add_number(peak, "harmonic", row.harmonic) && add_number(peak, "cents", row.cents);
}

static bool add_simulation(cJSON *root, const struct tk_impedance_result *result)
{
    const struct tk_impedance_options *options = result->options;
    return add_number(root, "rate", result->rate_hz) &&
           cJSON_AddStringToObject(root, "scheme", tk_circuit_scheme_names[options->scheme]) &&
           cJSON_AddStringToObject(root, "losses", tk_loss_model_names[options->losses]) &&
           add_number(root, "order", options->order);
}

bool tk_impedance_print_json(const struct tk_impedance_result *result, struct tk_error *error)
{
    const struct tk_impedance_options *options = result->options;
    cJSON *root = cJSON_CreateObject();
    bool made =
        cJSON_AddStringToObject(root, "method", tk_impedance_method_names[options->method]) &&
        cJSON_AddStringToObject(root, "radiation", tk_radiation_names[options->radiation]) &&
        (options->method == TK_BY_TMM || add_simulation(root, result)) &&
        add_number(root, "temperature", result->bore->celsius) &&
        add_number(root, "length", tk_bore_length(result->bore)) &&
        (result->peak_count == 0 || add_number(root, "fundamental", fundamental_hz(result)));
    cJSON *peaks = made ? cJSON_AddArrayToObject(root, "peaks") : NULL;
    for (int i = 0; peaks && made && i < result->peak_count; i++)
        made = add_peak(peaks, row_of(result, i));
    char *text = peaks && made ? cJSON_Print(root) : NULL;
    cJSON_Delete(root);
    if (!text)
        return tk_fail_memory(error);
    puts(text);
    cJSON_free(text);
    return true;
}
