#include "osc/score.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "engine/base/grow.h"
#include "engine/load/names.h"
#include "engine/load/warning.h"
#include "osc/address.h"
#include "osc/settings.h"

enum { MOST_ARGUMENTS = 3 };

struct scene_command {
    enum tk_request_type type;
    int scene;
    struct tk_place place;
};

/* Until the events are in order, a scene command is an event marked with its index, from 1. */
struct reader {
    struct tk_sequence *sequence;
    const struct tk_rig *rig;
    struct scene_command *commands;
    int command_count;
    struct tk_place place;
    struct tk_error *error;
};

/* What one argument of a parameter means. */
struct argument {
    const char *what;
    enum tk_unit unit;
    double least, most;
    const char *const *choices;
};

static struct argument describe(enum tk_param_id id, int index)
{
    const struct tk_param *param = &tk_params[id];
    if (index == 0)
        return (struct argument){.what = param->name,
                                 .unit = param->unit,
                                 .least = param->least,
                                 .most = param->most,
                                 .choices = param->choices};
    if (tk_param_has_value(id))
        return (struct argument){.what = "the time to reach it",
                                 .unit = TK_UNIT_SECOND,
                                 .least = 0,
                                 .most = TK_MAX_SECONDS,
                                 .choices = NULL};
    const char *what = id == TK_P_NOTE ? "velocity" : id == TK_P_BLOW ? "breath" : "the position";
    return (struct argument){
        .what = what, .unit = TK_UNIT_NONE, .least = 0, .most = 1, .choices = NULL};
}

/* The next word, joined with the one after it if that is its unit. */
static char *next_quantity(char **rest, enum tk_unit unit)
{
    char *word = tk_text_next_word(rest);
    const char *next = tk_skip_blanks(*rest);
    size_t length = strcspn(next, " \t,");
    if (word && tk_unit_is_written(unit, next, length)) {
        word[strlen(word)] = ' ';
        tk_text_next_word(rest);
    }
    if (word && word[strlen(word) - 1] == ',')
        word[strlen(word) - 1] = '\0';
    return word ? tk_text_unquote(word) : NULL;
}

static bool read_argument(struct reader *reader, const char *word, struct argument argument,
                          float *number)
{
    double value;
    if (argument.choices && tk_is_letter(*word)) {
        value =
            tk_value_choice(word, argument.choices, argument.what, reader->place, reader->error);
        if (value < 0)
            return false;
    } else if (tk_same_name(word, "true") || tk_same_name(word, "false")) {
        value = tk_same_name(word, "true");
    } else if (!tk_value_number(word, argument.unit, argument.what, reader->place, &value,
                                reader->error)) {
        return false;
    }
    *number = (float)fmax(-1e30, fmin(value, 1e30));
    struct tk_error doubt;
    if (!reader->sequence->flawed &&
        !tk_value_within(*number, argument.least, argument.most, argument.unit, argument.what,
                         TK_NOWHERE, &doubt)) {
        tk_warn(reader->place, "%s; this and any others are clamped", doubt.text);
        reader->sequence->flawed = true;
    }
    return true;
}

/* The nearest address is no help with a score that was written for other parts. */
static bool check_part(struct reader *reader, const char *address)
{
    const struct tk_rig *rig = reader->rig;
    char name[TK_MAX_ADDRESS];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(address + 1, "/"), address + 1);
    struct tk_nearest nearest = {.typed = name};
    tk_nearest_offer(&nearest, rig->targets[TK_RIG_TARGET].name);
    for (int i = 0; i < rig->part_count; i++)
        tk_nearest_offer(&nearest, rig->targets[rig->parts[i].target].name);
    if (nearest.distance <= 2)
        return true;
    return tk_fail(reader->error, reader->place, "unknown part \"%s\"; %s%s", name,
                   tk_same_name(name, "solo") ? "give --instrument, or use one of: "
                                              : "use one of: ",
                   nearest.all);
}

static bool read_request(struct reader *reader, const char *address, char *rest,
                         struct tk_request *request)
{
    int target, count = 0;
    enum tk_param_id param;
    float numbers[MOST_ARGUMENTS] = {0};
    if (tk_address_takes_text(reader->rig, address))
        return tk_fail(reader->error, reader->place, "%s is only for a running daemon", address);
    if (!tk_rig_find_param(reader->rig, address, &target, &param)) {
        param = TK_P_PANIC; /* any other address is a button like it, or unknown */
        if (!tk_address_try(reader->rig, address, numbers, 0, request) &&
            !(check_part(reader, address) &&
              tk_address_read(reader->rig, address, numbers, 0, reader->place, request,
                              reader->error)))
            return false;
    }
    for (;; count++) {
        struct argument argument = describe(param, count);
        const char *word = next_quantity(&rest, argument.unit);
        if (!word)
            break;
        if (count == MOST_ARGUMENTS)
            return tk_fail(reader->error, reader->place, "\"%.40s\" is one argument too many",
                           word);
        if (!read_argument(reader, word, argument, &numbers[count]))
            return false;
    }
    return tk_address_read(reader->rig, address, numbers, count, reader->place, request,
                           reader->error);
}

static bool add_scene_command(struct reader *reader, double seconds,
                              const struct tk_request *request)
{
    if (reader->command_count == TK_MAX_SCORE_SCENE_COMMANDS)
        return tk_fail(reader->error, reader->place, "more scene commands than the limit of %d",
                       TK_MAX_SCORE_SCENE_COMMANDS);
    struct scene_command *commands =
        tk_grow(reader->commands, reader->command_count, sizeof *commands);
    if (!commands)
        return tk_fail_memory(reader->error);
    reader->commands = commands;
    int scene = request->type == TK_REQUEST_RESET ? 0 : request->scene;
    commands[reader->command_count++] =
        (struct scene_command){.type = request->type, .scene = scene, .place = reader->place};
    return tk_sequence_add(reader->sequence, seconds, (struct tk_event){0}, reader->command_count,
                           reader->place, reader->error);
}

static bool add_request(struct reader *reader, double seconds, const char *address,
                        const struct tk_request *request)
{
    const struct tk_event *event = &request->event;
    switch (request->type) {
    case TK_REQUEST_NOTHING:
        return true;
    case TK_REQUEST_EVENT:
        if (tk_param_has_value(event->param) && event->argument_count == 2 &&
            !tk_sequence_extend(reader->sequence, seconds + event->arguments[1], reader->place,
                                reader->error))
            return false;
        return tk_sequence_add(reader->sequence, seconds, *event, 0, reader->place, reader->error);
    case TK_REQUEST_SCENE_SAVE:
    case TK_REQUEST_SCENE_LOAD:
    case TK_REQUEST_RESET:
        return add_scene_command(reader, seconds, request);
    case TK_REQUEST_QUERY:
        return tk_fail(reader->error, reader->place, "%s needs a value", address);
    default:
        return tk_fail(reader->error, reader->place, "%s is only for a running daemon", address);
    }
}

/* Seconds, or MINUTES:SECONDS. */
static bool read_time(struct reader *reader, const char *word, double *seconds)
{
    double minutes = 0;
    const char *end = tk_value_scan(word, true, &minutes);
    if (!end)
        return tk_fail(reader->error, reader->place,
                       "a line must begin with its time in seconds, as in \"0.5 /kit/snare/strike "
                       "0.8\", not with \"%.80s\"",
                       word);
    bool clock = *end == ':';
    if (!tk_value_number(clock ? end + 1 : word, TK_UNIT_SECOND, "the time", reader->place, seconds,
                         reader->error))
        return false;
    if (*seconds < 0 || minutes < 0)
        return tk_fail(reader->error, reader->place, "the time %.80s is before the start", word);
    *seconds += clock ? 60 * minutes : 0;
    return tk_sequence_extend(reader->sequence, *seconds, reader->place, reader->error);
}

static bool read_line(struct reader *reader, char *rest)
{
    double seconds;
    const char *time = next_quantity(&rest, TK_UNIT_SECOND);
    if (!time)
        return true;
    if (!read_time(reader, time, &seconds))
        return false;
    const char *address = next_quantity(&rest, TK_UNIT_NOTE);
    if (address && tk_same_name(address, "end"))
        return true;
    if (!address || *address != '/')
        return tk_fail(reader->error, reader->place,
                       "an address such as /kit/snare/strike, or \"end\", must follow the time");
    struct tk_request request;
    return read_request(reader, address, rest, &request) &&
           add_request(reader, seconds, address, &request);
}

static bool recall(struct reader *reader, struct tk_settings *settings,
                   const struct scene_command *command, double seconds)
{
    if (command->type == TK_REQUEST_SCENE_LOAD && !tk_settings_has_scene(settings, command->scene))
        return tk_fail(reader->error, command->place,
                       "scene %d has not been saved earlier in the score", command->scene);
    size_t size = (size_t)reader->rig->target_count * sizeof(float[TK_PARAM_COUNT]);
    float(*before)[TK_PARAM_COUNT] = malloc(size);
    if (!before)
        return tk_fail_memory(reader->error);
    memcpy(before, tk_settings_values(settings), size);
    tk_settings_load_scene(settings, command->scene);
    const float(*after)[TK_PARAM_COUNT] = tk_settings_values(settings);
    bool added = true;
    for (int target = 0; target < reader->rig->target_count; target++)
        for (int param = 0; added && param < TK_PARAM_COUNT; param++) {
            struct tk_event event = {.type = TK_EVENT_PARAM,
                                     .target = target,
                                     .param = param,
                                     .argument_count = 1,
                                     .arguments = {after[target][param]}};
            if (after[target][param] != before[target][param])
                added = tk_sequence_add(reader->sequence, seconds, event, 0, command->place,
                                        reader->error);
        }
    free(before);
    return added;
}

static bool replay_event(struct reader *reader, struct tk_settings *settings,
                         struct tk_timed_event timed)
{
    if (!timed.mark) {
        if (tk_params[timed.event.param].kind == TK_SETTING)
            tk_settings_set(settings, timed.event.target, timed.event.param,
                            timed.event.arguments[0]);
        return tk_sequence_add(reader->sequence, timed.seconds, timed.event, 0, reader->place,
                               reader->error);
    }
    const struct scene_command *command = &reader->commands[timed.mark - 1];
    if (command->type == TK_REQUEST_SCENE_SAVE)
        return tk_settings_save_scene(settings, command->scene) || tk_fail_memory(reader->error);
    return recall(reader, settings, command, timed.seconds);
}

/* Goes through the sorted score with the same store of settings as the daemon keeps. */
static bool resolve_scenes(struct reader *reader)
{
    struct tk_sequence marked = *reader->sequence;
    reader->sequence->events = NULL;
    reader->sequence->count = 0;
    reader->place.line = 0;
    struct tk_settings *settings = tk_settings_new(reader->rig);
    bool done = settings || tk_fail_memory(reader->error);
    for (int i = 0; done && i < marked.count; i++)
        done = replay_event(reader, settings, marked.events[i]);
    if (settings)
        tk_settings_free(settings);
    tk_sequence_free(&marked);
    return done;
}

bool tk_score_parse(struct tk_sequence *sequence, struct tk_text *text, const struct tk_rig *rig,
                    struct tk_error *error)
{
    struct reader reader = {.sequence = sequence, .rig = rig, .error = error};
    bool read = true;
    for (char *line; read && (line = tk_text_next_line(text));) {
        reader.place = tk_text_place(text);
        read = read_line(&reader, tk_text_uncomment(line));
    }
    if (read)
        tk_sequence_sort(sequence, 0);
    read = read && (!reader.commands || resolve_scenes(&reader));
    free(reader.commands);
    return read;
}
