/* What the workshop draws: a design's resonances or modes, and its motion. */
#include <stdlib.h>
#include <string.h>

#include "engine/analysis/mode_analysis.h"
#include "engine/analysis/motion.h"
#include "engine/brass/bore/air.h"
#include "engine/brass/bore/bore_ini.h"
#include "engine/brass/bore/peaks.h"
#include "engine/brass/bore/transfer.h"
#include "web/design.h"
#include "web/routes.h"

enum { MOST_PEAKS = 12, CURVE_POINTS = 400, MOST_MODES = 12, LEVELS = 28 };

/* Numbers from -1 to 1 as the characters from '#' to '[', none of which JSON has to escape. */
static cJSON *encode(const float *values, int count)
{
    char *text = calloc((size_t)count + 1, 1);
    for (int i = 0; text && i < count; i++)
        text[i] = (char)('#' + lroundf(LEVELS * (1 + fminf(fmaxf(values[i], -1), 1))));
    cJSON *item = text ? cJSON_CreateString(text) : NULL;
    free(text);
    return item;
}

static double complex open_impedance(const void *transfer, double hz)
{
    return tk_transfer_at(transfer, &(struct tk_fingering){0}, hz).impedance;
}

static cJSON *describe_resonances(const struct tk_bore *bore)
{
    struct tk_air air = tk_air_at(bore->celsius);
    double top_hz = fmin((MOST_PEAKS - 1) * air.speed_m_s / (2 * tk_bore_length(bore)), 8000);
    double reference = tk_air_impedance(&air, bore->points[0].radius_m);
    struct tk_transfer *transfer = tk_transfer_new(bore, top_hz);
    if (!transfer)
        return NULL;
    struct tk_peak peaks[MOST_PEAKS];
    int count =
        tk_peaks_find(open_impedance, transfer, tk_peaks_step(bore), top_hz, peaks, MOST_PEAKS);
    cJSON *answer = cJSON_CreateObject(), *list = cJSON_AddArrayToObject(answer, "modes");
    for (int i = 0; i < count; i++)
        cJSON_AddNumberToObject(tk_json_append_object(list), "hz", peaks[i].hz);
    cJSON_AddNumberToObject(answer, "topHz", top_hz);
    cJSON *curve = cJSON_AddArrayToObject(answer, "decibels");
    for (int i = 1; i <= CURVE_POINTS; i++) {
        double ratio = cabs(open_impedance(transfer, top_hz * i / CURVE_POINTS)) / reference;
        tk_json_append(curve, cJSON_CreateNumber(round(200 * log10(ratio)) / 10));
    }
    tk_transfer_free(transfer);
    return answer;
}

static cJSON *describe_modes(const struct tk_model *model, const void *plan)
{
    struct tk_mode_analysis *analysis = calloc(1, sizeof *analysis);
    cJSON *answer = analysis && tk_mode_analysis_of(model)(plan, MOST_MODES, analysis)
                        ? cJSON_CreateObject()
                        : NULL;
    cJSON *list = cJSON_AddArrayToObject(answer, "modes");
    for (int i = 0; answer && i < analysis->count; i++) {
        const struct tk_analysed_mode *mode = &analysis->modes[i];
        cJSON *row = tk_json_append_object(list);
        cJSON_AddStringToObject(row, "name", mode->name);
        cJSON_AddNumberToObject(row, "hz", mode->measured.hz);
        tk_json_append(
            cJSON_AddArrayToObject(row, "frames"),
            encode((const float *)mode->measured.shape, TK_SHAPE_POINTS * TK_SHAPE_POINTS));
    }
    if (answer)
        cJSON_AddBoolToObject(answer, "round", analysis->outline.round);
    free(analysis);
    return answer;
}

/* Frees it. */
static cJSON *describe_motion(struct tk_motion *motion)
{
    cJSON *answer = motion ? cJSON_CreateObject() : NULL;
    cJSON *frames = cJSON_AddArrayToObject(answer, "frames");
    for (int i = 0; answer && i < TK_MOTION_FRAMES; i++)
        tk_json_append(frames, encode(motion->frames[i], motion->points));
    if (answer)
        cJSON_AddNumberToObject(answer, "frameSeconds", motion->frame_s);
    free(motion);
    return answer;
}

static double number_argument(const struct tk_exchange *exchange, const char *name, double most)
{
    return fmin(fmax(strtod(tk_exchange_argument(exchange, name), NULL), 0), most);
}

static cJSON *draw(const struct tk_exchange *exchange, const struct tk_instrument *design,
                   bool moving, struct tk_error *error)
{
    const struct tk_model *model = design->model;
    cJSON *answer = NULL;
    if (tk_ini_section(design->ini, "bore", NULL)) {
        struct tk_bore bore;
        if (!tk_bore_read(&bore, design->ini, error))
            return NULL;
        double hz = number_argument(exchange, "hz", 8000);
        answer = moving ? describe_motion(tk_motion_of_bore(&bore, hz, error))
                        : describe_resonances(&bore);
        tk_bore_free(&bore);
        return answer;
    }
    struct tk_context context = {.rate_hz = 48000, .quality = TK_ECONOMY, .isa = tk_isa_best()};
    void *plan = model->plan(design->description, &context, error);
    if (!plan)
        return NULL;
    double x = number_argument(exchange, "x", 1), y = number_argument(exchange, "y", 1);
    answer = moving ? describe_motion(tk_motion_of_stroke(model, plan, x, y, error))
                    : describe_modes(model, plan);
    model->plan_free(plan);
    return answer;
}

static void answer_picture(struct tk_exchange *exchange, bool moving)
{
    struct tk_error error = {"out of memory"};
    struct tk_instrument *design = tk_design_parse(exchange->body, exchange->body_size, &error);
    cJSON *answer = design ? draw(exchange, design, moving, &error) : NULL;
    if (answer)
        tk_answer_json(exchange, answer);
    else
        tk_answer_failure(exchange, 400, error.text);
    tk_instrument_free(design);
}

void tk_answer_modes(struct tk_exchange *exchange)
{
    answer_picture(exchange, false);
}

void tk_answer_motion(struct tk_exchange *exchange)
{
    answer_picture(exchange, true);
}
