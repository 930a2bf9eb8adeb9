/* What any page may read: the shape of the rig, its layouts, and what the doctor finds. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "osc/stored_scene.h"
#include "osc/touchosc/layout.h"
#include "web/design.h"
#include "web/program.h"
#include "web/routes.h"

static void add_target(cJSON *object, const struct tk_rig *rig, int index)
{
    const struct tk_target *target = &rig->targets[index];
    const struct tk_instrument *instrument = target->instrument;
    cJSON_AddStringToObject(object, "address", target->address);
    cJSON_AddStringToObject(object, "name", target->name);
    cJSON_AddStringToObject(object, "instrument", target->instrument_name);
    cJSON_AddStringToObject(object, "model", instrument->model ? instrument->model->name : "kit");
    cJSON_AddBoolToObject(object, "piece", rig->parts[target->part].target != index);
    cJSON_AddBoolToObject(object, "editable", tk_design_suits(instrument->model));
    cJSON_AddNumberToObject(object, "lowest", instrument->traits.lowest_note);
    cJSON_AddNumberToObject(object, "highest", instrument->traits.highest_note);
    cJSON *takes = cJSON_AddArrayToObject(object, "takes");
    for (int param = 0; param < TK_PARAM_COUNT; param++)
        if (target->takes[param] && tk_params[param].kind != TK_RAW)
            tk_json_append(takes, cJSON_CreateString(tk_params[param].name));
}

void tk_answer_rig(struct tk_exchange *exchange)
{
    struct tk_web_view view;
    if (!tk_exchange_view(exchange, &view))
        return;
    cJSON *answer = cJSON_CreateObject(), *targets = cJSON_AddArrayToObject(answer, "targets");
    for (int i = TK_RIG_TARGET + 1; i < view.rig->target_count; i++)
        add_target(tk_json_append_object(targets), view.rig, i);
    cJSON *scenes = cJSON_AddArrayToObject(answer, "scenes");
    for (int number = 1; number <= TK_MAX_SCENES; number++) {
        if (!tk_settings_has_scene(view.settings, number))
            continue;
        cJSON *scene = tk_json_append_object(scenes);
        cJSON_AddNumberToObject(scene, "number", number);
        cJSON_AddStringToObject(scene, "name", tk_stored_scene_name(view.settings, number));
    }
    exchange->host->drop_view(&view);
    tk_answer_json(exchange, answer);
}

void tk_answer_layout(struct tk_exchange *exchange)
{
    struct tk_web_view view;
    if (!tk_exchange_view(exchange, &view))
        return;
    char *bytes = NULL;
    size_t size = 0;
    struct tk_layout *layout =
        tk_layout_of_rig(view.rig, strstr(exchange->path, "phone") ? TK_PHONE : TK_TABLET);
    FILE *stream = layout ? open_memstream(&bytes, &size) : NULL;
    bool written = stream && tk_layout_write_tosc(layout, stream);
    if (stream && (fclose(stream) != 0 || !written)) {
        free(bytes);
        bytes = NULL;
    }
    if (layout)
        tk_layout_free(layout);
    exchange->host->drop_view(&view);
    tk_answer_bytes(exchange, "application/octet-stream", bytes, size);
    tk_answer_as_download(exchange, exchange->path + 1);
}

/* The `tucket` that was installed with this daemon. */
static void find_tool(char path[PATH_MAX])
{
    ssize_t length = readlink("/proc/self/exe", path, PATH_MAX - sizeof "tucket");
    char *slash = length > 0 ? memrchr(path, '/', length) : NULL;
    memcpy(slash ? slash + 1 : path, "tucket", sizeof "tucket");
}

static int run_doctor(struct tk_exchange *exchange)
{
    enum { MOST_ARGUMENTS = 128 };
    char tool[PATH_MAX];
    find_tool(tool);
    const char *arguments[MOST_ARGUMENTS] = {tool, "doctor", "--json", "--rig",
                                             exchange->host->rig_name};
    int count = 5;
    for (const char *const *each = exchange->host->settings;
         each && *each && count < MOST_ARGUMENTS - 2; each++) {
        arguments[count++] = "--set";
        arguments[count++] = *each;
    }
    return tk_program_run(exchange, arguments, 1);
}

/* Anyone may ask, so its findings are kept for a while. */
void tk_answer_doctor(struct tk_exchange *exchange)
{
    enum { KEPT_S = 10 };
    static _Thread_local char findings[16384];
    static _Thread_local double stale_s;
    if (tk_web_now() >= stale_s) {
        int output = run_doctor(exchange);
        ssize_t size = output < 0 ? 0 : pread(output, findings, sizeof findings - 1, 0);
        findings[size > 0 ? size : 0] = '\0';
        stale_s = tk_web_now() + KEPT_S;
        if (output >= 0)
            close(output);
    }
    if (*findings)
        tk_answer_bytes(exchange, TK_JSON_TEXT, strdup(findings), strlen(findings));
    else
        tk_answer_failure(exchange, 500, "tucket doctor failed; the daemon's log says why.");
}
