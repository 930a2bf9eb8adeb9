/* Lengths are in millimetres, and every width is a diameter, whatever its name. */
#include "engine/brass/bore/ness_instrument.h"

#include <math.h>

#include "engine/base/memory.h"
#include "engine/load/matlab.h"
#include "engine/model/model.h"

static const double most_mm = TK_MAX_BORE_LENGTH_M * 1e3;

static double metres(double millimetres)
{
    return millimetres / 1e3;
}

static double radius_m(double diameter_mm)
{
    return diameter_mm / 2e3;
}

static struct tk_place place_of(const struct tk_matlab *script, struct tk_matlab_cell cell)
{
    return (struct tk_place){.file = script->path, .line = cell.line};
}

static const struct tk_matrix *read_rows(const struct tk_matlab *script, const char *name,
                                         int columns, const char *row, struct tk_error *error)
{
    const struct tk_matrix *matrix = tk_matlab_matrix(script, name, error);
    if (!matrix || matrix->columns == columns)
        return matrix;
    tk_error_set(error, tk_matlab_place(script, name), "%s must be rows of %s, not of %d numbers",
                 name, row, matrix->columns);
    return NULL;
}

/* A row or a column with as many numbers as there are of `things`. */
static const struct tk_matlab_cell *read_list(const struct tk_matlab *script, const char *name,
                                              int count, const char *things, struct tk_error *error)
{
    const struct tk_matrix *matrix = tk_matlab_matrix(script, name, error);
    if (!matrix || matrix->rows * matrix->columns == count)
        return matrix ? matrix->cells : NULL;
    tk_error_set(error, tk_matlab_place(script, name), "%s has %d numbers for %d %s", name,
                 matrix->rows * matrix->columns, count, things);
    return NULL;
}

static bool read_points(struct tk_bore *bore, const struct tk_matlab *script,
                        struct tk_error *error)
{
    const struct tk_matrix *rows = read_rows(script, "bore", 2, "a position and a diameter", error);
    if (!rows)
        return false;
    for (int i = 0; i < rows->rows; i++) {
        struct tk_matlab_cell position = tk_matrix_at(rows, i, 0),
                              diameter = tk_matrix_at(rows, i, 1);
        if (!tk_bore_add_point(bore, metres(position.number), radius_m(diameter.number),
                               place_of(script, position), error))
            return false;
    }
    return tk_bore_check(bore, tk_matlab_place(script, "bore"), error);
}

static bool add_sections(struct tk_bore *bore, const struct tk_matlab *script,
                         const struct tk_matrix *rows, struct tk_error *error)
{
    static const enum tk_shape shapes[] = {TK_SHAPE_CONE, TK_SHAPE_BULGE, TK_SHAPE_RAMP};
    const struct tk_matlab_cell *lengths =
        read_list(script, "x0eg", rows->rows, "rows of r0eg", error);
    for (int i = 0; lengths && i < rows->rows; i++) {
        struct tk_matlab_cell type = tk_matrix_at(rows, i, 2);
        if (type.number != 1 && type.number != 2 && type.number != 3)
            return tk_fail(error, place_of(script, type),
                           "a section's type is 1 (cone), 2 (bulge) or 3 (cosine), not %g",
                           type.number);
        struct tk_bore_section section = {
            .shape = shapes[(int)type.number - 1],
            .length_m = metres(lengths[i].number),
            .first_radius_m = radius_m(tk_matrix_at(rows, i, 0).number),
            .second_radius_m = radius_m(tk_matrix_at(rows, i, 1).number),
            .power = 0};
        if (!tk_bore_add_section(bore, section,
                                 place_of(script, section.length_m > 0 ? type : lengths[i]), error))
            return false;
    }
    return lengths != NULL;
}

static bool add_flare(struct tk_bore *bore, const struct tk_matlab *script, struct tk_error *error)
{
    double total_mm = NAN, bell_mm = NAN, power = NAN;
    if (!tk_matlab_scalar(script, "Leg", 0, most_mm, &total_mm, error) ||
        !tk_matlab_scalar(script, "rbeg", 2e3 * TK_MIN_BORE_RADIUS_M, 2e3 * TK_MAX_BORE_RADIUS_M,
                          &bell_mm, error) ||
        !tk_matlab_scalar(script, "fbeg", 0.01, 100, &power, error))
        return false;
    struct tk_place place = tk_matlab_place(script, "Leg");
    struct tk_bore_section flare = {.shape = TK_SHAPE_FLARE,
                                    .length_m = metres(total_mm) - tk_bore_end(bore),
                                    .first_radius_m = bore->points[bore->point_count - 1].radius_m,
                                    .second_radius_m = radius_m(bell_mm),
                                    .power = power};
    if (flare.length_m < 1e-6)
        return tk_fail(error, place, "Leg is %g mm, which leaves no flare after the first %g mm",
                       total_mm, tk_bore_end(bore) * 1e3);
    return tk_bore_add_section(bore, flare, place, error) && tk_bore_check(bore, place, error);
}

static bool read_sections(struct tk_bore *bore, const struct tk_matlab *script,
                          struct tk_error *error)
{
    double cup_mm = NAN, rim_mm = NAN;
    const struct tk_matrix *rows = read_rows(script, "r0eg", 3, "two diameters and a type", error);
    if (!rows || !tk_matlab_scalar(script, "xmeg", 0.001, most_mm, &cup_mm, error) ||
        !tk_matlab_scalar(script, "rmeg", 2e3 * TK_MIN_BORE_RADIUS_M, 2e3 * TK_MAX_BORE_RADIUS_M,
                          &rim_mm, error))
        return false;
    struct tk_bore_section cup = {.shape = TK_SHAPE_RAMP,
                                  .length_m = metres(cup_mm),
                                  .first_radius_m = radius_m(rim_mm),
                                  .second_radius_m = radius_m(rows->cells->number),
                                  .power = 0};
    return tk_bore_add_section(bore, cup, place_of(script, *rows->cells), error) &&
           add_sections(bore, script, rows, error) && add_flare(bore, script, error);
}

/* The bypass, vbl + 2 vdl long, takes the place of the default tube, vdl long. */
static bool read_valves(struct tk_bore *bore, const struct tk_matlab *script,
                        struct tk_error *error)
{
    if (!tk_matlab_find(script, "vpos") && !tk_matlab_find(script, "vbl"))
        return true;
    const struct tk_matrix *positions = tk_matlab_matrix(script, "vpos", error);
    int count = positions ? positions->rows * positions->columns : 0;
    if (count == 0)
        return positions != NULL;
    const struct tk_matlab_cell *tubes = read_list(script, "vdl", count, "valves", error);
    const struct tk_matlab_cell *bypasses =
        tubes ? read_list(script, "vbl", count, "valves", error) : NULL;
    for (int i = 0; bypasses && i < count; i++) {
        struct tk_valve valve = {.position_m = metres(positions->cells[i].number),
                                 .length_m = metres(tubes[i].number),
                                 .added_m = metres(bypasses[i].number + tubes[i].number)};
        struct tk_matlab_cell blamed = valve.length_m < 1e-3 ? tubes[i]
                                       : valve.added_m <= 0  ? bypasses[i]
                                                             : positions->cells[i];
        if (!tk_bore_add_valve(bore, valve, place_of(script, blamed), error))
            return false;
    }
    return bypasses != NULL;
}

static bool read_instrument(struct tk_bore *bore, const struct tk_matlab *script,
                            struct tk_error *error)
{
    double custom = tk_matlab_find(script, "r0eg") && !tk_matlab_find(script, "bore");
    if (!custom && !tk_matlab_find(script, "bore") && tk_matlab_find(script, "lip_frequency"))
        return tk_fail(error, (struct tk_place){.file = script->path, .line = 0},
                       "this is a NESS score, not an instrument");
    bore->linear = true;
    return tk_matlab_scalar(script, "custominstrument", 0, 1, &custom, error) &&
           tk_matlab_scalar(script, "temperature", TK_MIN_CELSIUS, TK_MAX_CELSIUS, &bore->celsius,
                            error) &&
           (custom != 0 ? read_sections : read_points)(bore, script, error) &&
           read_valves(bore, script, error);
}

bool tk_ness_instrument_parse(struct tk_bore *bore, const struct tk_text *text,
                              struct tk_error *error)
{
    struct tk_matlab script;
    bool read = tk_matlab_parse(&script, text, error) && read_instrument(bore, &script, error);
    tk_matlab_free(&script);
    return read;
}

double tk_ness_instrument_rate(const char *path)
{
    struct tk_text text;
    struct tk_error ignored;
    if (!tk_text_read(&text, path, &ignored))
        return 0;
    struct tk_matlab script;
    double rate_hz = 0;
    if (!tk_matlab_parse(&script, &text, &ignored) ||
        !tk_matlab_scalar(&script, "FS", TK_LEAST_RATE_HZ, TK_MOST_RATE_HZ, &rate_hz, &ignored))
        rate_hz = 0;
    tk_matlab_free(&script);
    tk_text_free(&text);
    return rate_hz;
}
