/* Changes to the rig, and powering off. The rig's file is never written: the changes are kept
 * beside the state, and laid over it as --set would. Only the keys named here can be changed. */
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "devices/midi_ports.h"
#include "engine/base/memory.h"
#include "web/program.h"
#include "web/routes.h"
#include "web/store.h"

struct change {
    const char *key;
    const char *value; /* null goes back to the file's */
};

static bool check_change(const struct tk_web_host *host, const struct change *change,
                         struct tk_error *error)
{
    size_t length = strlen(change->key);
    for (const char *const *given = host->settings; given && *given && change->value; given++)
        if (strncasecmp(*given, change->key, length) == 0 && (*given)[length] == '=' &&
            strcmp(*given + length + 1, change->value) != 0)
            return tk_fail(error, TK_NOWHERE, "%s is fixed on tucketd's command line.",
                           change->key);
    for (const char *c = change->value; c && *c; c++)
        if ((unsigned char)*c < ' ')
            return tk_fail(error, TK_NOWHERE, "%s cannot hold control characters.", change->key);
    return true;
}

/* With a null list, all changes are forgotten. If the rig will not play so, the old ones stay. */
static void change_rig(struct tk_exchange *exchange, const struct change *list, int count)
{
    const struct tk_web_host *host = exchange->host;
    struct tk_error error, ignored;
    cJSON *before = tk_rig_changes_read(host->state_directory, host->rig_name);
    cJSON *after = list ? cJSON_Duplicate(before, true) : cJSON_CreateObject();
    bool written = (before && after) || tk_fail_memory(&error);
    for (int i = 0; i < count && written; i++) {
        written = check_change(host, &list[i], &error);
        cJSON_DeleteItemFromObject(after, list[i].key);
        if (list[i].value)
            cJSON_AddStringToObject(after, list[i].key, list[i].value);
    }
    written = written && tk_rig_changes_write(host->state_directory, host->rig_name, after, &error);
    if (written && host->reload(host->self, &error)) {
        tk_answer_done(exchange);
    } else {
        if (written)
            tk_rig_changes_write(host->state_directory, host->rig_name, before, &ignored);
        tk_answer_failure(exchange, 400, error.text);
    }
    cJSON_Delete(before);
    cJSON_Delete(after);
}

struct midi_listing {
    cJSON *list;
    const struct tk_midi_config *config;
};

static void add_midi_port(void *self, const struct tk_midi_port *port)
{
    const struct midi_listing *listing = self;
    cJSON *row = tk_json_append_object(listing->list);
    cJSON_AddStringToObject(row, "name", port->name);
    cJSON_AddBoolToObject(row, "hardware", port->hardware);
    cJSON_AddBoolToObject(row, "chosen", tk_midi_port_is_wanted(port, listing->config));
}

static void add_devices(cJSON *answer, const struct tk_devices *devices)
{
    struct tk_cards cards;
    tk_cards_list("", &cards);
    cJSON *list = cJSON_AddArrayToObject(answer, "cards");
    for (int i = 0; i < cards.count; i++) {
        cJSON *row = tk_json_append_object(list);
        cJSON_AddStringToObject(row, "id", cards.items[i].id);
        cJSON_AddStringToObject(row, "name", cards.items[i].name);
    }
    cJSON_AddStringToObject(answer, "connect", devices->midi.connect ? devices->midi.connect : "");
    cJSON_AddStringToObject(answer, "ignore", devices->midi.ignore ? devices->midi.ignore : "");
    struct midi_listing listing = {.list = cJSON_AddArrayToObject(answer, "midi"),
                                   .config = &devices->midi};
    snd_seq_t *seq;
    if (access("/dev/snd/seq", F_OK) != 0 ||
        snd_seq_open(&seq, "default", SND_SEQ_OPEN_INPUT, SND_SEQ_NONBLOCK) < 0)
        return;
    tk_midi_ports_scan(seq, add_midi_port, &listing);
    snd_seq_close(seq);
}

void tk_answer_setup(struct tk_exchange *exchange)
{
    const struct tk_web_host *host = exchange->host;
    struct tk_web_view view;
    struct tk_devices devices;
    struct tk_error error;
    if (!tk_exchange_view(exchange, &view))
        return;
    cJSON *answer = cJSON_CreateObject();
    cJSON *changes = tk_rig_changes_read(host->state_directory, host->rig_name);
    if (!cJSON_AddItemToObject(answer, "changes", changes))
        cJSON_Delete(changes);
    if (tk_devices_read(view.rig->ini, &devices, &error))
        add_devices(answer, &devices);
    host->drop_view(&view);
    tk_answer_json(exchange, answer);
}

/* A card must be one that is there, since ALSA's device names can also name files and commands. */
void tk_answer_output(struct tk_exchange *exchange)
{
    const char *system = tk_exchange_argument(exchange, "system");
    const char *card = tk_exchange_argument(exchange, "card");
    struct tk_cards cards;
    tk_cards_list("", &cards);
    bool known = !*card;
    for (int i = 0; i < cards.count; i++)
        known |= strcmp(card, cards.items[i].id) == 0;
    const struct change list[] = {{.key = "audio.system", .value = *system ? system : NULL},
                                  {.key = "audio.device",
                                   .value = *card     ? card
                                            : *system ? "auto"
                                                      : NULL}};
    if (known)
        change_rig(exchange, list, TK_COUNT(list));
    else
        tk_answer_failure(exchange, 400, "That card is not plugged in.");
}

void tk_answer_midi(struct tk_exchange *exchange)
{
    const char *connect = tk_exchange_argument(exchange, "connect");
    const struct change list[] = {
        {.key = "midi.connect", .value = *connect ? connect : NULL},
        {.key = "midi.ignore", .value = tk_exchange_argument(exchange, "ignore")}};
    change_rig(exchange, list, TK_COUNT(list));
}

/* Null values remove it. */
static void change_part(struct tk_exchange *exchange, const char *instrument, const char *channel)
{
    const char *name = tk_exchange_argument(exchange, "name");
    char keys[2][TK_MAX_NAME + 16];
    if (!*name || strlen(name) > TK_MAX_NAME ||
        name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789-_")]) {
        tk_answer_failure(exchange, 400, "A part's name has 1 to 31 of a-z, 0-9, - and _.");
        return;
    }
    snprintf(keys[0], sizeof keys[0], "%s.instrument", name);
    snprintf(keys[1], sizeof keys[1], "%s.channel", name);
    const struct change list[] = {{.key = keys[0], .value = instrument},
                                  {.key = keys[1], .value = channel}};
    change_rig(exchange, list, TK_COUNT(list));
}

void tk_answer_add_part(struct tk_exchange *exchange)
{
    struct tk_web_view view;
    struct tk_error error;
    char folder[PATH_MAX], path[PATH_MAX], absolute[PATH_MAX];
    const char *name = tk_exchange_argument(exchange, "name");
    if (!tk_exchange_view(exchange, &view))
        return;
    snprintf(folder, sizeof folder, "%s/instruments", exchange->host->state_directory);
    bool found =
        (!tk_ini_section(view.rig->ini, "part", name) ||
         tk_fail(&error, TK_NOWHERE, "There is already a part of that name.")) &&
        tk_lineup_resolve(tk_rig_file(view.rig), folder,
                          tk_exchange_argument(exchange, "instrument"), TK_NOWHERE, path, &error);
    exchange->host->drop_view(&view);
    if (found)
        change_part(exchange, strchr(path, '/') && realpath(path, absolute) ? absolute : path,
                    tk_exchange_argument(exchange, "channel"));
    else
        tk_answer_failure(exchange, 400, error.text);
}

void tk_answer_remove_part(struct tk_exchange *exchange)
{
    change_part(exchange, NULL, NULL);
}

void tk_answer_forget_changes(struct tk_exchange *exchange)
{
    change_rig(exchange, NULL, 0);
}

void tk_answer_power_off(struct tk_exchange *exchange)
{
    static const char *const command[] = {"systemctl", "--no-ask-password", "poweroff", NULL};
    exchange->host->log(TK_LOG_INFO, "web: asked to power off");
    int output = tk_program_run(exchange, command, 0);
    if (output < 0)
        return;
    close(output);
    tk_answer_done(exchange);
}
