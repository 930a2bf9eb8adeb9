/* The address space as the OSCQuery proposal (Vidvox) has it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "engine/base/memory.h"
#include "osc/address.h"
#include "osc/stored_scene.h"
#include "web/routes.h"

enum { NO_VALUE, READ = 1, WRITE = 2 };
enum { LEAST_SCENES = 12 }; /* beyond these, those that are stored and the one after each */

static const char *const attributes[] = {"ACCESS", "VALUE",    "RANGE",     "DESCRIPTION",
                                         "UNIT",   "CONTENTS", "FULL_PATH", "TYPE"};

/* Null if it is absent and not to be made. A node may both take a value and hold others. */
static cJSON *node_at(cJSON *root, const char *address, bool make)
{
    cJSON *node = root;
    for (const char *at = address; node && *at == '/' && at[1]; at += 1 + strcspn(at + 1, "/")) {
        char name[TK_MAX_ADDRESS + 1], path[TK_MAX_ADDRESS + 1];
        int length = (int)strcspn(at + 1, "/");
        snprintf(name, sizeof name, "%.*s", length, at + 1);
        cJSON *contents = cJSON_GetObjectItemCaseSensitive(node, "CONTENTS");
        if (!contents && make)
            contents = cJSON_AddObjectToObject(node, "CONTENTS");
        node = cJSON_GetObjectItem(contents, name);
        if (node || !make)
            continue;
        node = cJSON_AddObjectToObject(contents, name);
        snprintf(path, sizeof path, "%.*s", (int)(at - address) + 1 + length, address);
        cJSON_AddStringToObject(node, "FULL_PATH", path);
        cJSON_AddNumberToObject(node, "ACCESS", NO_VALUE);
    }
    return node;
}

static cJSON *add_method(cJSON *root, const char *address, const char *type, int access,
                         const char *help)
{
    cJSON *node = node_at(root, address, true);
    cJSON_DeleteItemFromObjectCaseSensitive(node, "ACCESS");
    cJSON_AddNumberToObject(node, "ACCESS", access);
    cJSON_AddStringToObject(node, "TYPE", type);
    cJSON_AddStringToObject(node, "DESCRIPTION", help);
    return node;
}

/* Without the digits that a float gains on becoming a double. */
static double tidy(float value)
{
    char text[32];
    snprintf(text, sizeof text, "%.7g", value);
    return strtod(text, NULL);
}

static void add_range(cJSON *ranges, float least, float most)
{
    cJSON *range = tk_json_append_object(ranges);
    cJSON_AddNumberToObject(range, "MIN", tidy(least));
    cJSON_AddNumberToObject(range, "MAX", tidy(most));
}

static void add_parameter(cJSON *root, const struct tk_web_view *view, const struct tk_address *row)
{
    const struct tk_param *param = &tk_params[row->param];
    bool has_value = tk_param_has_value(row->param);
    const char *type = param->kind == TK_STROKE                             ? "fff"
                       : row->param == TK_P_NOTE || row->param == TK_P_BLOW ? "ff"
                       : has_value                                          ? "f"
                                                                            : "N";
    char help[256];
    snprintf(help, sizeof help, "%s%s%s", row->help, *row->arguments ? ": " : "", row->arguments);
    cJSON *node = add_method(root, row->address, type, has_value ? READ | WRITE : WRITE, help);
    cJSON *ranges = *type == 'f' ? cJSON_AddArrayToObject(node, "RANGE") : NULL;
    for (int i = 0; type[i] == 'f'; i++)
        add_range(ranges, i ? 0 : param->least, i ? 1 : param->most);
    float value = tk_settings_values(view->settings)[row->target][row->param];
    if (has_value)
        tk_json_append(cJSON_AddArrayToObject(node, "VALUE"), cJSON_CreateNumber(tidy(value)));
    const char *unit = param->unit == TK_UNIT_HERTZ   ? "time.hz"
                       : param->unit == TK_UNIT_METRE ? "distance.m"
                                                      : NULL;
    if (unit)
        tk_json_append(cJSON_AddArrayToObject(node, "UNIT"), cJSON_CreateString(unit));
}

/* `text` is null where it is not known here. */
static void add_command(cJSON *root, const char *address, const struct tk_address *row,
                        const char *text)
{
    bool takes_text = *row->arguments, readable = takes_text && text;
    cJSON *node = add_method(root, address, takes_text ? "s" : "N", readable ? READ | WRITE : WRITE,
                             row->help);
    if (readable)
        tk_json_append(cJSON_AddArrayToObject(node, "VALUE"), cJSON_CreateString(text));
}

/* Its row may stand for one address for each scene or target. */
static void add_commands(cJSON *root, const struct tk_web_view *view, const struct tk_address *row)
{
    char address[TK_MAX_ADDRESS + 16];
    int last = (int)strlen(row->address) - 1;
    if (row->address[last] == 'N') {
        for (int scene = 1; scene <= TK_MAX_SCENES; scene++) {
            snprintf(address, sizeof address, "%.*s%d", last, row->address, scene);
            if (scene <= LEAST_SCENES || tk_settings_has_scene(view->settings, scene) ||
                tk_settings_has_scene(view->settings, scene - 1))
                add_command(root, address, row, tk_stored_scene_name(view->settings, scene));
        }
    } else if (strcmp(row->address, "/TARGET/instrument") == 0) {
        for (int i = TK_RIG_TARGET + 1; i < view->rig->target_count; i++) {
            snprintf(address, sizeof address, "%s/instrument", view->rig->targets[i].address);
            add_command(root, address, row, view->rig->targets[i].instrument_name);
        }
    } else if (!strstr(row->address, "TARGET")) {
        add_command(root, row->address, row, NULL);
    }
}

/* Only what lies at or under `path` is filled in. */
static cJSON *make_tree(const struct tk_web_view *view, const char *path)
{
    cJSON *root = cJSON_CreateObject();
    cJSON_AddStringToObject(root, "FULL_PATH", "/");
    cJSON_AddNumberToObject(root, "ACCESS", NO_VALUE);
    struct tk_address row;
    for (int cursor = 0; tk_address_next(view->rig, &cursor, &row);)
        if (row.param < 0)
            add_commands(root, view, &row);
        else if (strncasecmp(row.address, path, strlen(path) - 1) == 0)
            add_parameter(root, view, &row);
    return root;
}

static cJSON *describe_host(const struct tk_osc_config *osc)
{
    static const char *const extensions[] = {"ACCESS", "VALUE",  "RANGE",       "DESCRIPTION",
                                             "UNIT",   "LISTEN", "PATH_CHANGED"};
    char name[HOST_NAME_MAX + 16] = "Tucket on ";
    gethostname(name + strlen(name), HOST_NAME_MAX);
    cJSON *info = cJSON_CreateObject();
    cJSON_AddStringToObject(info, "NAME", *osc->name ? osc->name : name);
    cJSON *offered = cJSON_AddObjectToObject(info, "EXTENSIONS");
    for (int i = 0; i < TK_COUNT(extensions); i++)
        cJSON_AddTrueToObject(offered, extensions[i]);
    cJSON_AddNumberToObject(info, "OSC_PORT", osc->port);
    cJSON_AddStringToObject(info, "OSC_TRANSPORT", "UDP");
    return info;
}

static void answer_node(struct tk_exchange *exchange, cJSON *node, const char *attribute)
{
    bool known = false;
    for (int i = 0; i < TK_COUNT(attributes); i++)
        known |= strcmp(attribute, attributes[i]) == 0;
    cJSON *item = cJSON_GetObjectItemCaseSensitive(node, attribute);
    if (!node) {
        tk_answer_failure(exchange, 404, "there is no such address");
    } else if (!*attribute) {
        tk_answer_json(exchange, cJSON_CreateObjectReference(node->child));
    } else if (!known) {
        tk_answer_failure(exchange, 400, "there is no such attribute");
    } else if (!item) {
        tk_answer_failure(exchange, 204, "");
    } else {
        cJSON *answer = cJSON_CreateObject();
        cJSON_AddItemReferenceToObject(answer, attribute, item);
        tk_answer_json(exchange, answer);
    }
}

void tk_answer_oscquery(struct tk_exchange *exchange)
{
    struct tk_web_view view;
    if (!tk_exchange_view(exchange, &view))
        return;
    if (strcmp(exchange->arguments[0], "HOST_INFO") == 0) {
        tk_answer_json(exchange, describe_host(view.osc));
    } else {
        cJSON *root = make_tree(&view, exchange->path);
        answer_node(exchange, node_at(root, exchange->path, false), exchange->arguments[0]);
        cJSON_Delete(root);
    }
    exchange->host->drop_view(&view);
}
