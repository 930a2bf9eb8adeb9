#include "cli/device_list.h"

#include "cli/table.h"
#include "devices/midi_ports.h"

/* The card that a PCM name such as hw:1 or plughw:CARD=Device,DEV=0 means. */
static bool find_card(const char *root, const char *pcm, struct tk_card *card)
{
    const char *colon = strchr(pcm, ':'), *named = strstr(pcm, "CARD=");
    const char *id = named ? named + strlen("CARD=") : colon ? colon + 1 : "";
    char wanted[TK_DEVICE_NAME], number[16];
    snprintf(wanted, sizeof wanted, "%.*s", (int)strcspn(id, ","), id);
    struct tk_cards cards;
    tk_cards_list(root, &cards);
    for (int i = 0; i < cards.count; i++) {
        snprintf(number, sizeof number, "%d", cards.items[i].number);
        if (strcasecmp(wanted, cards.items[i].id) == 0 || strcmp(wanted, number) == 0) {
            *card = cards.items[i];
            return true;
        }
    }
    return false;
}

bool tk_device_try(void *trial, const struct tk_audio_output *output, struct tk_error *error)
{
    struct tk_device_trial *self = trial;
    struct tk_audio_output found = *output;
    bool is_card =
        output->kind == TK_OUTPUT_CARD || find_card(self->root, output->name, &found.card);
    const char *owner = found.card.owner;
    bool through_server = *self->root && self->config->system != TK_AUDIO_ALSA &&
                          (strncmp(owner, "jackd", 5) == 0 || strcmp(owner, "pipewire") == 0);
    self->probe = (struct tk_probe){0};
    memcpy(self->probe.device, output->name, sizeof self->probe.device);
    if (strcmp(owner, "tucketd") == 0 || through_server) {
        snprintf(self->probe.stream, sizeof self->probe.stream, "%s is playing on it", owner);
        return true;
    }
    if (!*self->root) {
        struct tk_audio_config config = *self->config;
        config.client = "tucket-probe"; /* a daemon may have the rig's name */
        return tk_probe_output(&found, &config, &self->probe, error);
    }
    snprintf(self->probe.stream, sizeof self->probe.stream, "free");
    int cause = !is_card                ? ENOENT
                : found.card.owner_pid  ? EBUSY
                : found.card.accessible ? 0
                                        : EACCES;
    return !cause || tk_audio_output_explain(&found, self->root, cause, error);
}

const char *tk_device_kind(const struct tk_audio_output *output)
{
    static const char *const cards[] = {[TK_CARD_HAT] = "HAT",
                                        [TK_CARD_USB] = "USB",
                                        [TK_CARD_BUILT_IN] = "built-in",
                                        [TK_CARD_HDMI] = "HDMI",
                                        [TK_CARD_VIRTUAL] = "virtual"};
    return tk_audio_output_is_server(output) ? "server"
           : output->kind == TK_OUTPUT_CARD  ? cards[output->card.kind]
                                             : "PCM";
}

/* Returns whether it is the chosen one. */
static bool add_output(cJSON *table, const struct tk_audio_output *output,
                       const struct tk_audio_config *config, bool may_be_chosen)
{
    struct tk_device_trial trial = {.root = "", .config = config};
    struct tk_error state = {"it has no display"};
    bool usable = !output->skipped && tk_device_try(&trial, output, &state);
    if (usable)
        tk_error_set(&state, TK_NOWHERE, "%s",
                     trial.probe.no_sink    ? "it " TK_NO_SINK
                     : *trial.probe.warning ? trial.probe.warning
                                            : trial.probe.stream);
    if (output->kind == TK_OUTPUT_ALSA_DEFAULT && !(usable && may_be_chosen))
        return false;
    cJSON *row = tk_table_add_row(table);
    cJSON_AddBoolToObject(row, "chosen", usable && may_be_chosen);
    cJSON_AddStringToObject(row, "system", tk_audio_output_system(output));
    cJSON_AddStringToObject(row, "device", usable ? trial.probe.device : output->name);
    cJSON_AddStringToObject(row, "kind", tk_device_kind(output));
    cJSON_AddStringToObject(row, "name", output->card.name);
    cJSON_AddBoolToObject(row, "usable", usable);
    cJSON_AddStringToObject(row, "state", state.text);
    return usable && may_be_chosen;
}

static bool is_listed(const struct tk_audio_outputs *outputs, const struct tk_audio_output *output)
{
    for (int i = 0; i < outputs->count; i++)
        if (outputs->items[i].kind == output->kind &&
            strcmp(outputs->items[i].name, output->name) == 0)
            return true;
    return false;
}

/* Those that the rig allows, best first; then the cards that it rules out. */
static void add_outputs(cJSON *table, const struct tk_audio_config *config)
{
    struct tk_audio_outputs allowed, cards;
    tk_audio_outputs_list("", config, &allowed);
    tk_audio_outputs_list("", &(struct tk_audio_config){.system = TK_AUDIO_ALSA, .device = "auto"},
                          &cards);
    bool chosen = false;
    for (int i = 0; i < allowed.count; i++)
        chosen |= add_output(table, &allowed.items[i], config, !chosen);
    for (int i = 0; i < cards.count; i++)
        if (cards.items[i].kind == TK_OUTPUT_CARD && !is_listed(&allowed, &cards.items[i]))
            add_output(table, &cards.items[i], config, false);
}

struct midi_listing {
    cJSON *table;
    const struct tk_midi_config *config;
};

static void add_midi_port(void *self, const struct tk_midi_port *port)
{
    const struct midi_listing *listing = self;
    char address[16];
    snprintf(address, sizeof address, "%d:%d", port->address.client, port->address.port);
    cJSON *row = tk_table_add_row(listing->table);
    cJSON_AddBoolToObject(row, "chosen", tk_midi_port_is_wanted(port, listing->config));
    cJSON_AddStringToObject(row, "address", address);
    cJSON_AddStringToObject(row, "name", port->name);
}

void tk_device_list(cJSON *document, const struct tk_devices *devices)
{
    add_outputs(cJSON_AddArrayToObject(document, "outputs"), &devices->audio);
    struct midi_listing listing = {.table = cJSON_AddArrayToObject(document, "midi_inputs"),
                                   .config = &devices->midi};
    snd_seq_t *seq;
    if (snd_seq_open(&seq, "default", SND_SEQ_OPEN_INPUT, SND_SEQ_NONBLOCK) < 0)
        return;
    tk_midi_ports_scan(seq, add_midi_port, &listing);
    snd_seq_close(seq);
}
