#include "engine/rig/ness_score.h"

#include <math.h>

#include "engine/base/memory.h"
#include "engine/load/matlab.h"

enum { VALVES = TK_P_VALVE_6 - TK_P_VALVE_1 + 1 };

static const double last_breath_s = 0.005; /* in which the pressure falls after the end */

enum curve_kind {
    PLAIN,
    OPENING, /* 1 is a valve that is not pressed */
    RATE,    /* of an oscillator */
};

/* Pressure comes last, so that the rest is in place when it wakes the voice. */
static const struct curve {
    const char *name;
    enum tk_param_id param; /* of the first column of values */
    enum curve_kind kind;
    bool per_valve, required;
} curves[] = {
    {.name = "Sr", .param = TK_P_RAW_LIP_AREA},
    {.name = "mu", .param = TK_P_RAW_LIP_MASS},
    {.name = "sigma", .param = TK_P_RAW_LIP_DAMPING},
    {.name = "H", .param = TK_P_RAW_LIP_OPENING},
    {.name = "w", .param = TK_P_RAW_LIP_WIDTH},
    {.name = "lip_frequency", .param = TK_P_RAW_LIP_FREQUENCY, .required = true},
    {.name = "vibamp", .param = TK_P_RAW_VIBRATO_DEPTH},
    {.name = "vibfreq", .param = TK_P_RAW_VIBRATO_RATE, .kind = RATE},
    {.name = "tremamp", .param = TK_P_RAW_TREMOLO_DEPTH},
    {.name = "tremfreq", .param = TK_P_RAW_TREMOLO_RATE, .kind = RATE},
    {.name = "noiseamp", .param = TK_P_RAW_NOISE},
    {.name = "valveopening", .param = TK_P_VALVE_1, .kind = OPENING, .per_valve = true},
    {.name = "valvevibamp", .param = TK_P_RAW_VALVE_DEPTH_1, .per_valve = true},
    {.name = "valvevibfreq", .param = TK_P_RAW_VALVE_RATE_1, .kind = RATE, .per_valve = true},
    {.name = "pressure", .param = TK_P_RAW_PRESSURE, .required = true},
};

struct reader {
    struct tk_sequence *sequence;
    const struct tk_matlab *script;
    const struct tk_target *target;
    int target_index;
    struct tk_error *error;
};

struct breakpoint {
    double seconds, value;
    struct tk_place place;
};

static bool ramp(struct reader *reader, enum tk_param_id param, struct breakpoint from,
                 double value, double seconds)
{
    struct tk_event event = {
        .type = TK_EVENT_PARAM,
        .target = reader->target_index,
        .param = param,
        .argument_count = 2,
        .arguments = {tk_param_clamp(param, (float)fmin(value, 1e9)), (float)seconds}};
    return tk_sequence_add(reader->sequence, from.seconds, event, 0, from.place, reader->error);
}

/* NESS's oscillators are sin(2 pi f(t) t), whose true frequency is f + t df/dt. While f moves in a
 * line so does that, and it jumps where the line bends. Running backwards sounds the same. */
static bool add_segment(struct reader *reader, const struct curve *curve, enum tk_param_id param,
                        struct breakpoint from, struct breakpoint to)
{
    double seconds = to.seconds - from.seconds;
    if (to.value == from.value)
        return true;
    if (curve->kind != RATE || seconds == 0)
        return ramp(reader, param, from, to.value, seconds);
    double slope = (to.value - from.value) / seconds;
    return ramp(reader, param, from, fabs(from.value + slope * from.seconds), 0) &&
           ramp(reader, param, from, fabs(to.value + slope * to.seconds), seconds) &&
           ramp(reader, param, to, to.value, 0);
}

/* A lone number holds for all time. */
static bool read_breakpoint(struct reader *reader, const struct curve *curve,
                            const struct tk_matrix *matrix, int row, int column,
                            struct breakpoint *point)
{
    bool lone = matrix->columns == 1;
    struct tk_matlab_cell cell = tk_matrix_at(matrix, row, lone ? 0 : 1 + column);
    const struct tk_param *param = &tk_params[curve->param];
    *point = (struct breakpoint){.seconds = lone ? 0 : tk_matrix_at(matrix, row, 0).number,
                                 .value = curve->kind == OPENING ? 1 - cell.number : cell.number,
                                 .place = {reader->script->path, cell.line}};
    /* A trace of pressure keeps the voice awake in rests, so that its ramps and oscillators run. */
    if (curve->param == TK_P_RAW_PRESSURE)
        point->value = fmax(point->value, 1e-9);
    /* The table's limits are floats, so the value is compared as one. */
    return tk_value_within((float)fmax(-1e30, fmin(cell.number, 1e30)), param->least, param->most,
                           param->unit, curve->name, point->place, reader->error) &&
           tk_sequence_extend(reader->sequence, point->seconds, point->place, reader->error);
}

static bool add_column(struct reader *reader, const struct curve *curve,
                       const struct tk_matrix *matrix, int column)
{
    enum tk_param_id param = curve->param + column;
    bool taken = column < VALVES && reader->target->takes[param];
    struct breakpoint before = {0}, point;
    for (int row = 0; row < matrix->rows; row++, before = point) {
        if (!read_breakpoint(reader, curve, matrix, row, column, &point))
            return false;
        if (point.seconds < before.seconds)
            return tk_fail(reader->error, point.place, "the times of %s go back, from %g to %g",
                           curve->name, before.seconds, point.seconds);
        if (!taken && curve->kind == OPENING && point.value != 0)
            return tk_fail(reader->error, point.place,
                           "the score presses valve %d, which the instrument lacks", column + 1);
        before.place = point.place;
        if (taken && !(row == 0 ? ramp(reader, param, before, point.value, 0)
                                : add_segment(reader, curve, param, before, point)))
            return false;
    }
    return true;
}

static bool add_curve(struct reader *reader, const struct curve *curve)
{
    if (!curve->required && !tk_matlab_find(reader->script, curve->name))
        return true;
    const struct tk_matrix *matrix = tk_matlab_matrix(reader->script, curve->name, reader->error);
    if (!matrix)
        return false;
    bool shaped = matrix->rows == 0      ? !curve->required
                  : matrix->columns == 1 ? matrix->rows == 1
                                         : matrix->columns == 2 || curve->per_valve;
    if (!shaped)
        return tk_fail(reader->error, tk_matlab_place(reader->script, curve->name),
                       "%s must be rows of a time and a value, such as [0,1; 0.5,2]", curve->name);
    int columns = matrix->columns > 1 ? matrix->columns - 1 : 1;
    for (int column = 0; column < columns; column++)
        if (!add_column(reader, curve, matrix, column))
            return false;
    return true;
}

static bool is_instrument(const struct tk_matlab *script)
{
    return !tk_matlab_find(script, "lip_frequency") &&
           (tk_matlab_find(script, "custominstrument") || tk_matlab_find(script, "bore") ||
            tk_matlab_find(script, "r0eg"));
}

bool tk_ness_is_score(const struct tk_text *text)
{
    struct tk_matlab script;
    struct tk_error ignored;
    tk_matlab_parse(&script, text, &ignored); /* what precedes a mistake is evidence enough */
    bool score = !is_instrument(&script);
    tk_matlab_free(&script);
    return score;
}

static bool read_score(struct reader *reader)
{
    const struct tk_matlab *script = reader->script;
    struct tk_sequence *sequence = reader->sequence;
    struct tk_error *error = reader->error;
    if (is_instrument(script))
        return tk_fail(error, (struct tk_place){.file = script->path, .line = 0},
                       "this is a NESS instrument, not a score; name it with --instrument");
    if (!tk_matlab_scalar(script, "T", 0, TK_MAX_SECONDS, &sequence->seconds, error) ||
        !tk_matlab_scalar(script, "maxout", 1e-6, 100, &sequence->peak, error) ||
        !tk_matlab_scalar(script, "FS", TK_LEAST_RATE_HZ, TK_MOST_RATE_HZ, &sequence->rate_hz,
                          error))
        return false;
    for (int i = 0; i < TK_COUNT(curves); i++)
        if (!add_curve(reader, &curves[i]))
            return false;
    tk_sequence_sort(sequence, 0);
    struct breakpoint end = {.seconds = sequence->seconds, .value = 0, .place = {script->path, 0}};
    return ramp(reader, TK_P_RAW_PRESSURE, end, 0, last_breath_s);
}

bool tk_ness_score_parse(struct tk_sequence *sequence, const struct tk_text *text,
                         const struct tk_target *target, int target_index, struct tk_error *error)
{
    struct tk_matlab script;
    struct reader reader = {.sequence = sequence,
                            .script = &script,
                            .target = target,
                            .target_index = target_index,
                            .error = error};
    bool read = tk_matlab_parse(&script, text, error) && read_score(&reader);
    tk_matlab_free(&script);
    return read;
}
