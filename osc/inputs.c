#include <stdio.h>
#include <string.h>

#include "engine/dsp/units.h"
#include "osc/server_internal.h"

#define LEVELS_PERIOD_S (1.0 / 15)
#define LEVEL_KEEP 0.75f /* each period */

#define CALIBRATION_S 10
#define LEAST_RANGE_DB 10 /* from the softest stroke to the hardest */
#define UNDER_SOFTEST_DB 6
#define OVER_NOISE_DB 10
#define CLIPPING_DB (-0.5f)

enum { LEAST_STROKES = 4 };

static float decibels(float amplitude)
{
    return 20 * log10f(fmaxf(amplitude, 1e-6f));
}

static const float *values_of(const struct tk_server *server, int target)
{
    return tk_settings_values(server->settings)[target];
}

void tk_server_stroke(struct tk_server *server, const struct tk_pad_stroke *stroke)
{
    struct tk_watched_input *input = &server->inputs.each[stroke->input];
    if (input->strokes > 0 && input->stroke_frame == stroke->frame) /* one pad plays two parts */
        return;
    input->strokes++;
    input->stroke_frame = stroke->frame;
    input->stroke_db = decibels(stroke->peak);
    bool first = input->trial_strokes++ == 0;
    input->softest_db = first ? input->stroke_db : fminf(input->softest_db, input->stroke_db);
    input->hardest_db = first ? input->stroke_db : fmaxf(input->hardest_db, input->stroke_db);
}

static void send_value(struct tk_server *server, int target, enum tk_param_id param, float value)
{
    struct tk_event event = tk_event_of_value(TK_FIRST_OSC_SOURCE, target, param, value);
    tk_send_queue_add(&server->send_queue, &event);
}

static void keep_value(struct tk_server *server, int target, enum tk_param_id param, float value)
{
    value = tk_param_clamp(param, roundf(value) + 0.0f);
    tk_settings_set(server->settings, target, param, value);
    send_value(server, target, param, value);
}

/* Only the engine's thresholds are lowered, so that a calibration which fails changes nothing. */
static void begin_calibration(struct tk_server *server)
{
    server->inputs.calibrating_until = server->now + CALIBRATION_S;
    for (int i = 0; i < TK_MAX_INPUTS; i++)
        server->inputs.each[i].trial_strokes = 0;
    for (int target = 0; target < server->rig->target_count; target++)
        if (tk_inputs_named(values_of(server, target)))
            send_value(server, target, TK_P_THRESHOLD, tk_params[TK_P_THRESHOLD].least);
    tk_display_set_text(&server->display, TK_SHOW_CALIBRATION,
                        "Play each pad very softly a few times, then as hard as you will");
}

/* Returns what became of the pad, or null if it was not played. */
static const char *calibrate_pad(struct tk_server *server, int target)
{
    const float *values = values_of(server, target);
    const struct tk_watched_input *input = &server->inputs.each[(int)values[TK_P_INPUT] - 1];
    if (input->trial_strokes == 0)
        return NULL;
    if (input->trial_strokes < LEAST_STROKES)
        return "needs more strokes";
    if (input->hardest_db - input->softest_db < LEAST_RANGE_DB)
        return "needs softer and harder strokes";
    keep_value(server, target, TK_P_THRESHOLD,
               fmaxf(input->softest_db - UNDER_SOFTEST_DB,
                     fminf(decibels(input->noise) + OVER_NOISE_DB, input->softest_db - 1)));
    keep_value(server, target, TK_P_SENSITIVITY, -input->hardest_db);
    return input->hardest_db > CLIPPING_DB ? "is set, but clips: turn its input down" : "is set";
}

static void end_calibration(struct tk_server *server)
{
    char result[sizeof server->display.gauges->text] = "";
    server->inputs.calibrating_until = 0;
    for (int target = 0; target < server->rig->target_count; target++) {
        if (!server->rig->targets[target].takes[TK_P_THRESHOLD])
            continue;
        const float *values = values_of(server, target);
        const char *outcome = tk_inputs_named(values) ? calibrate_pad(server, target) : NULL;
        send_value(server, target, TK_P_THRESHOLD, values[TK_P_THRESHOLD]);
        size_t length = strlen(result);
        if (outcome)
            snprintf(result + length, sizeof result - length, "%s%s %s", length ? "; " : "",
                     server->rig->targets[target].name, outcome);
    }
    tk_display_set_text(&server->display, TK_SHOW_CALIBRATION, "%s",
                        *result ? result : "No pad was played, and nothing has changed");
}

void tk_inputs_calibrate(struct tk_server *server, bool on)
{
    if (on != (server->inputs.calibrating_until > 0))
        (on ? begin_calibration : end_calibration)(server);
    tk_settings_set(server->settings, TK_RIG_TARGET, TK_P_CALIBRATE, on);
}

static void show(struct tk_server *server, int index, bool missing)
{
    const struct tk_watched_input *input = &server->inputs.each[index];
    tk_display_set_level(&server->display, TK_SHOW_INPUT + index, input->peak);
    if (missing || input->strokes == 0)
        tk_display_set_text(&server->display, TK_SHOW_STROKES + index, "%s",
                            missing ? "missing" : "no strokes");
    else
        tk_display_set_text(&server->display, TK_SHOW_STROKES + index, "%u stroke%s, last %.0f dB",
                            input->strokes, input->strokes == 1 ? "" : "s", input->stroke_db);
}

static void follow_levels(struct tk_server *server)
{
    uint32_t used = tk_settings_inputs(server->settings);
    if (!used || !server->host.take_input_level)
        return;
    struct tk_host_status status = {0};
    server->host.status(server->host.self, &status);
    for (; used; used &= used - 1) {
        int index = __builtin_ctz(used);
        struct tk_watched_input *input = &server->inputs.each[index];
        struct tk_input_level level = server->host.take_input_level(server->host.self, index);
        input->peak = fmaxf(level.peak, LEVEL_KEEP * input->peak);
        input->noise = level.noise;
        show(server, index, !(status.inputs >> index & 1));
    }
}

void tk_inputs_watch(struct tk_server *server)
{
    struct tk_input_watch *watch = &server->inputs;
    if (server->now >= watch->next_levels) {
        watch->next_levels = server->now + LEVELS_PERIOD_S;
        follow_levels(server);
    }
    if (watch->calibrating_until > 0 && server->now >= watch->calibrating_until) {
        tk_inputs_calibrate(server, false);
        tk_dispatch_flush(server, 0);
    }
}

static void describe_input(const struct tk_server *server, int index, bool present, cJSON *object)
{
    const struct tk_watched_input *input = &server->inputs.each[index];
    int target = 0;
    while (!(tk_inputs_named(values_of(server, target)) >> index & 1))
        target++;
    cJSON_AddNumberToObject(object, "input", index + 1);
    cJSON_AddStringToObject(object, "plays", server->rig->targets[target].address);
    cJSON_AddBoolToObject(object, "present", present);
    cJSON_AddNumberToObject(object, "level_db", roundf(decibels(input->peak)));
    cJSON_AddNumberToObject(object, "noise_db", roundf(decibels(input->noise)));
    cJSON_AddNumberToObject(object, "strokes", input->strokes);
    cJSON_AddNumberToObject(object, "stroke_db", roundf(input->stroke_db));
    cJSON_AddNumberToObject(object, "threshold", values_of(server, target)[TK_P_THRESHOLD]);
    cJSON_AddNumberToObject(object, "sensitivity", values_of(server, target)[TK_P_SENSITIVITY]);
}

void tk_inputs_describe(const struct tk_server *server, const struct tk_host_status *status,
                        cJSON *report)
{
    cJSON_AddBoolToObject(report, "calibrating", server->inputs.calibrating_until > 0);
    cJSON_AddStringToObject(report, "calibration",
                            server->display.gauges[TK_SHOW_CALIBRATION].text);
    cJSON *inputs = cJSON_AddArrayToObject(report, "inputs");
    for (uint32_t used = tk_settings_inputs(server->settings); used; used &= used - 1) {
        int index = __builtin_ctz(used);
        cJSON *object = cJSON_CreateObject();
        describe_input(server, index, status->inputs >> index & 1, object);
        if (!cJSON_AddItemToArray(inputs, object))
            cJSON_Delete(object);
    }
}
