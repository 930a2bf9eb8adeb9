#include "osc/address.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "engine/base/memory.h"
#include "engine/load/names.h"

#define ANY_PARAMETER "/TARGET/NAME"
#define ANY_INSTRUMENT "/TARGET/instrument"

/* In an address, a final N is a scene's number and ANY_PARAMETER is whatever can be learned. */
static const struct command {
    const char *address;
    enum tk_request_type type;
    const char *help;
} commands[] = {
    {"/tucket/ping", TK_REQUEST_PING, "Answered by /tucket/pong"},
    {"/tucket/status", TK_REQUEST_STATUS, "Answered by /tucket/report, with a JSON string"},
    {"/tucket/monitor", TK_REQUEST_MONITOR, "For 3 s, each message is told on /tucket/trace"},
    {"/tucket/sync", TK_REQUEST_SYNC, "Send every value to the sender's feedback port"},
    {"/tucket/heartbeat", TK_REQUEST_HEARTBEAT, "The sender is there, and says so twice a second"},
    {"/tucket/reset", TK_REQUEST_RESET, "Put every setting back to the rig file's value"},
    {"/tucket/scene/save/N", TK_REQUEST_SCENE_SAVE, "Keep every setting as scene N, 1 to 128"},
    {"/tucket/scene/load/N", TK_REQUEST_SCENE_LOAD, "Recall scene N"},
    {"/tucket/scene/delete/N", TK_REQUEST_SCENE_DELETE, "Forget scene N"},
    {"/tucket/scene/name/N", TK_REQUEST_SCENE_NAME, "With a string, name scene N; without, ask"},
    {"/tucket/song", TK_REQUEST_SONG, "With a string, choose that song; without, ask"},
    {ANY_INSTRUMENT, TK_REQUEST_INSTRUMENT,
     "With a string, change to that instrument; without, ask"},
    {"/tucket/learn", TK_REQUEST_LEARN_NEXT, "Learn the parameter that the sender moves next"},
    {"/tucket/unlearn", TK_REQUEST_UNLEARN_NEXT, "Unlearn the parameter that it moves next"},
    {ANY_PARAMETER "/learn", TK_REQUEST_LEARN, "Bind the next MIDI controller that moves"},
    {ANY_PARAMETER "/unlearn", TK_REQUEST_UNLEARN, "Forget the controller that was learned"},
};

void tk_address_of(const struct tk_rig *rig, int target, enum tk_param_id param,
                   char address[TK_MAX_ADDRESS + 1])
{
    snprintf(address, TK_MAX_ADDRESS + 1, "%s/%s", rig->targets[target].address,
             tk_params[param].name);
}

int tk_address_find_target(const struct tk_rig *rig, const char *address)
{
    for (int target = 0; target < rig->target_count; target++)
        if (strcasecmp(rig->targets[target].address, address) == 0)
            return target;
    return -1;
}

static bool find_event(const struct tk_rig *rig, const char *address, struct tk_event *event)
{
    int target;
    enum tk_param_id param;
    if (!tk_rig_find_param(rig, address, &target, &param))
        return false;
    *event = (struct tk_event){.type = TK_EVENT_PARAM, .target = target, .param = param};
    return true;
}

static bool match_scene(const char *stem, size_t length, const char *address, int *scene)
{
    if (strncasecmp(address, stem, length) != 0 || !isdigit((unsigned char)address[length]))
        return false;
    char *end;
    long number = strtol(address + length, &end, 10);
    *scene = (int)number;
    return !*end && number >= 1 && number <= TK_MAX_SCENES;
}

static bool match_ending(const struct tk_rig *rig, const char *ending, const char *address,
                         struct tk_event *event)
{
    int length = (int)strlen(address) - (int)strlen(ending);
    if (length <= 0 || strcasecmp(address + length, ending) != 0)
        return false;
    char stem[TK_MAX_ADDRESS + 1];
    snprintf(stem, sizeof stem, "%.*s", length, address);
    return find_event(rig, stem, event) && tk_can_be_learned(event->param);
}

static bool match_instrument(const struct tk_rig *rig, const char *address, struct tk_event *event)
{
    const char *last = strrchr(address, '/');
    if (!last || strcasecmp(last, strrchr(ANY_INSTRUMENT, '/')) != 0)
        return false;
    char stem[TK_MAX_ADDRESS + 1];
    snprintf(stem, sizeof stem, "%.*s", (int)(last - address), address);
    int target = tk_rig_find(rig, stem);
    *event = (struct tk_event){.target = target, .param = TK_P_INSTRUMENT_NEXT};
    return target > TK_RIG_TARGET;
}

static bool match_command(const struct tk_rig *rig, const char *pattern, const char *address,
                          struct tk_request *request)
{
    size_t last = strlen(pattern) - 1;
    if (pattern[last] == 'N')
        return match_scene(pattern, last, address, &request->scene);
    if (strncmp(pattern, ANY_PARAMETER, strlen(ANY_PARAMETER)) == 0)
        return match_ending(rig, pattern + strlen(ANY_PARAMETER), address, &request->event);
    if (strcmp(pattern, ANY_INSTRUMENT) == 0)
        return match_instrument(rig, address, &request->event);
    return strcasecmp(pattern, address) == 0;
}

/* Fills in all of the request that the address alone decides. */
static bool identify(const struct tk_rig *rig, const char *address, struct tk_request *request)
{
    *request = (struct tk_request){.type = TK_REQUEST_EVENT};
    if (strnlen(address, TK_MAX_ADDRESS + 1) > TK_MAX_ADDRESS)
        return false;
    if (find_event(rig, address, &request->event)) {
        if (tk_param_is_for_host(request->event.param))
            request->type = TK_REQUEST_HOST;
        return true;
    }
    for (int i = 0; i < TK_COUNT(commands); i++)
        if (match_command(rig, commands[i].address, address, request)) {
            request->type = commands[i].type;
            return true;
        }
    return false;
}

bool tk_address_known(const struct tk_rig *rig, const char *address)
{
    return identify(rig, address, &(struct tk_request){0});
}

static bool takes_text(const struct tk_request *request)
{
    return request->type == TK_REQUEST_INSTRUMENT || request->type == TK_REQUEST_SCENE_NAME ||
           request->type == TK_REQUEST_SONG;
}

bool tk_address_takes_text(const struct tk_rig *rig, const char *address)
{
    struct tk_request request;
    return identify(rig, address, &request) && takes_text(&request);
}

bool tk_address_try_text(const struct tk_rig *rig, const char *address, const char *text,
                         struct tk_request *request)
{
    if (!identify(rig, address, request) || !takes_text(request) || strlen(text) > TK_MAX_TITLE)
        return false;
    snprintf(request->text, sizeof request->text, "%s", text);
    return request->has_text = true;
}

static float fraction(float number)
{
    return fminf(fmaxf(number, 0), 1);
}

static bool take_button(const float *numbers, int count, struct tk_request *request)
{
    if (count == 1 && numbers[0] == 0)
        request->type = TK_REQUEST_NOTHING;
    return count <= 1;
}

/* A channel or a key that does not exist is a mistake, and the nearest one would be a surprise. */
static bool is_playable(enum tk_param_id id, const float *numbers, int count)
{
    const struct tk_param *param = &tk_params[id];
    for (int i = 0; param->whole && i < count && i <= tk_param_is_left_output(id); i++)
        if (numbers[i] < 0 || numbers[i] > param->most)
            return false;
    return true;
}

static bool take_numbers(const float *numbers, int count, struct tk_request *request)
{
    struct tk_event *event = &request->event;
    if (count > TK_COUNT(event->arguments))
        return false;
    for (int i = 0; i < count; i++)
        if (!isfinite(numbers[i]))
            return false;
    if (takes_text(request))
        return count == 0;
    bool is_switch = request->type == TK_REQUEST_HOST && tk_param_has_value(event->param);
    if ((request->type != TK_REQUEST_EVENT && !is_switch) || event->param == TK_P_PANIC)
        return take_button(numbers, count, request);

    event->argument_count = count;
    for (int i = 0; i < count; i++)
        event->arguments[i] = i ? fraction(numbers[i]) : tk_param_clamp(event->param, numbers[0]);
    if (tk_param_has_value(event->param)) {
        if (count == 0)
            request->type = TK_REQUEST_QUERY;
        if (count == 2)
            event->arguments[1] = fmaxf(numbers[1], 0);
        return count <= 2 && is_playable(event->param, numbers, count);
    }
    if (tk_params[event->param].kind != TK_STROKE)
        return count == 2;
    if (count == 2) { /* along a bar */
        event->arguments[2] = 0.5f;
        event->argument_count = 3;
    }
    if (event->arguments[0] == 0)
        request->type = TK_REQUEST_NOTHING;
    return count > 0;
}

bool tk_address_try(const struct tk_rig *rig, const char *address, const float *numbers, int count,
                    struct tk_request *request)
{
    return identify(rig, address, request) && take_numbers(numbers, count, request);
}

static bool fail_unknown(const struct tk_rig *rig, const char *address, struct tk_place place,
                         struct tk_error *error)
{
    struct tk_nearest nearest = {.typed = address};
    struct tk_address row;
    for (int cursor = 0; tk_address_next(rig, &cursor, &row);)
        tk_nearest_offer(&nearest, row.address);
    nearest.overflowed = true; /* a list of addresses is too long to help */
    tk_nearest_error(&nearest, "address", place, error);
    return false;
}

bool tk_address_read(const struct tk_rig *rig, const char *address, const float *numbers, int count,
                     struct tk_place place, struct tk_request *request, struct tk_error *error)
{
    if (!identify(rig, address, request))
        return fail_unknown(rig, address, place, error);
    struct tk_address row = {0};
    if (request->type == TK_REQUEST_EVENT)
        tk_address_describe(request->event.param, &row);
    if (take_numbers(numbers, count, request))
        return true;
    for (int i = 0; i < count && i < TK_COUNT(request->event.arguments); i++)
        if (!isfinite(numbers[i]))
            return tk_fail(error, place, "%s needs finite numbers", address);
    if (*row.arguments && count <= 2 && !is_playable(request->event.param, numbers, count))
        return tk_fail(error, place, "%s takes %s", address, row.arguments);
    return tk_fail(error, place, "%s takes %s, but got %d number%s", address,
                   *row.arguments ? row.arguments : "no number or one", count,
                   count == 1 ? "" : "s");
}

static void describe_arguments(enum tk_param_id id, char *text, size_t size)
{
    const struct tk_param *param = &tk_params[id];
    *text = '\0';
    if (param->choices) {
        for (int i = 0; param->choices[i]; i++)
            snprintf(text + strlen(text), size - strlen(text), "%s%d %s", i ? ", " : "", i,
                     param->choices[i]);
    } else if (tk_param_has_value(id)) {
        const char *unit = param->unit == TK_UNIT_FADER ? "" : tk_unit_symbol(param->unit);
        snprintf(text, size, "%g to %g%s%s", param->least, param->most, *unit ? " " : "", unit);
    } else if (param->kind == TK_STROKE) {
        snprintf(text, size, "velocity [x y]");
    } else if (id == TK_P_NOTE || id == TK_P_BLOW) {
        snprintf(text, size, "%s", id == TK_P_NOTE ? "note velocity" : "lip breath");
    }
}

void tk_address_describe(enum tk_param_id param, struct tk_address *row)
{
    static const char *const kinds[] = {
        [TK_SETTING] = "setting", [TK_GESTURE] = "gesture", [TK_RAW] = "raw",
        [TK_SWITCH] = "switch",   [TK_STROKE] = "stroke",   [TK_COMMAND] = "command"};
    *row = (struct tk_address){.target = -1,
                               .param = (int)param,
                               .kind = kinds[tk_params[param].kind],
                               .help = tk_params[param].help};
    snprintf(row->address, sizeof row->address, "%s", tk_params[param].name);
    describe_arguments(param, row->arguments, sizeof row->arguments);
}

bool tk_address_next(const struct tk_rig *rig, int *cursor, struct tk_address *row)
{
    int slots = rig->target_count * TK_PARAM_COUNT;
    while (*cursor < slots) {
        int target = *cursor / TK_PARAM_COUNT, param = *cursor % TK_PARAM_COUNT;
        ++*cursor;
        if (!rig->targets[target].takes[param])
            continue;
        tk_address_describe(param, row);
        tk_address_of(rig, target, param, row->address);
        row->target = target;
        return true;
    }
    if (*cursor - slots >= TK_COUNT(commands))
        return false;
    const struct command *command = &commands[(*cursor)++ - slots];
    *row = (struct tk_address){.target = -1, .param = -1, .kind = "command", .help = command->help};
    snprintf(row->address, sizeof row->address, "%s", command->address);
    if (takes_text(&(struct tk_request){.type = command->type}))
        snprintf(row->arguments, sizeof row->arguments, "name");
    return true;
}
