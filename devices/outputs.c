#include "devices/outputs.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "devices/jack_library.h"
#include "devices/pattern.h"

static struct tk_audio_output *add(struct tk_audio_outputs *outputs, enum tk_audio_output_kind kind,
                                   const char *name)
{
    struct tk_audio_output *output = &outputs->items[outputs->count++];
    *output = (struct tk_audio_output){.kind = kind};
    snprintf(output->name, sizeof output->name, "%s", name);
    return output;
}

static struct tk_audio_output *add_card(struct tk_audio_outputs *outputs,
                                        const struct tk_card *card)
{
    char name[TK_DEVICE_NAME];
    snprintf(name, sizeof name, "hw:CARD=%s,DEV=%d", card->id, card->device);
    struct tk_audio_output *output = add(outputs, TK_OUTPUT_CARD, name);
    output->card = *card;
    return output;
}

static bool chooses_by_itself(const struct tk_audio_config *config)
{
    return strcasecmp(config->device, "default") == 0 || strcasecmp(config->device, "auto") == 0;
}

/* A rig that names a card means that card, and not whatever PipeWire plays to. */
static void add_servers(const struct tk_audio_config *config, struct tk_audio_outputs *outputs)
{
    if (config->system == TK_AUDIO_ALSA)
        return;
    if (tk_jack_is_pipewire()) { /* under pw-jack, or where its library is the system's */
        add(outputs, TK_OUTPUT_PIPEWIRE, "default");
        return;
    }
    const char *server = config->server ? config->server : getenv("JACK_DEFAULT_SERVER");
    if (config->system != TK_AUDIO_PIPEWIRE)
        add(outputs, TK_OUTPUT_JACK, server ? server : "default");
    if (config->system == TK_AUDIO_PIPEWIRE ||
        (config->system == TK_AUDIO_AUTO && chooses_by_itself(config) &&
         tk_pipewire_has_socket())) {
        add(outputs, TK_OUTPUT_PIPEWIRE, "default");
        if (!tk_jack_library(true))
            add(outputs, TK_OUTPUT_PIPEWIRE_PCM, "pipewire");
    }
}

/* A card's id or number, else every card with the pattern in its names, else a PCM's name. */
static void add_named(const struct tk_cards *cards, const char *wanted,
                      struct tk_audio_outputs *outputs)
{
    bool number = strlen(wanted) <= 2 && strspn(wanted, "0123456789") == strlen(wanted);
    const struct tk_card *card, *end = cards->items + cards->count;
    for (card = cards->items; card < end; card++)
        if (strcasecmp(wanted, card->id) == 0 ||
            (number && strtol(wanted, NULL, 10) == card->number)) {
            add_card(outputs, card);
            return;
        }
    int before = outputs->count;
    for (card = cards->items; card < end && !number && !strchr(wanted, ':'); card++)
        if (tk_patterns_match(wanted, card->id) || tk_patterns_match(wanted, card->name) ||
            tk_patterns_match(wanted, card->all_names))
            add_card(outputs, card);
    if (outputs->count == before)
        add(outputs, TK_OUTPUT_NAMED_PCM, wanted);
}

void tk_audio_outputs_list(const char *root, const struct tk_audio_config *config,
                           struct tk_audio_outputs *outputs)
{
    outputs->count = 0;
    if (!*root)
        add_servers(config, outputs);
    if (config->system != TK_AUDIO_AUTO && config->system != TK_AUDIO_ALSA)
        return;
    struct tk_cards cards;
    tk_cards_list(root, &cards);
    if (!chooses_by_itself(config)) {
        add_named(&cards, config->device, outputs);
        return;
    }
    for (int i = 0; i < cards.count; i++)
        add_card(outputs, &cards.items[i])->skipped = cards.items[i].no_display;
    add(outputs, TK_OUTPUT_ALSA_DEFAULT, "default");
}

bool tk_audio_output_outranks(const struct tk_audio_output *a, const struct tk_audio_output *b)
{
    return a->kind != b->kind ? a->kind < b->kind : a->card.kind < b->card.kind;
}

void tk_audio_outputs_prefer(struct tk_audio_outputs *outputs, const char *card_id)
{
    for (int i = outputs->count - 1; i > 0 && *card_id; i--) {
        struct tk_audio_output *items = outputs->items, output = items[i];
        if (strcmp(output.card.id, card_id) == 0 &&
            !tk_audio_output_outranks(&items[i - 1], &output)) {
            items[i] = items[i - 1];
            items[i - 1] = output;
        }
    }
}

const struct tk_audio_output *tk_audio_outputs_choose(const struct tk_audio_outputs *outputs,
                                                      tk_audio_output_try_fn *try, void *self,
                                                      struct tk_error *error)
{
    char reasons[sizeof error->text] = "";
    bool any_card = false;
    for (int i = 0; i < outputs->count; i++) {
        const struct tk_audio_output *output = &outputs->items[i];
        struct tk_error reason;
        if (output->skipped)
            tk_error_set(&reason, TK_NOWHERE, "%s has no display", output->card.id);
        else if (try(self, output, &reason))
            return output;
        any_card |= output->kind == TK_OUTPUT_CARD;
        if (output->kind == TK_OUTPUT_ALSA_DEFAULT && any_card)
            continue; /* it would repeat a card's reason */
        size_t used = strlen(reasons);
        snprintf(reasons + used, sizeof reasons - used, "%s%.300s", used ? "; " : "",
                 output->kind == TK_OUTPUT_ALSA_DEFAULT ? "there is no sound card" : reason.text);
    }
    tk_error_set(error, TK_NOWHERE, "%s", reasons);
    return NULL;
}

const char *tk_audio_output_system(const struct tk_audio_output *output)
{
    return output->kind == TK_OUTPUT_JACK       ? "jack"
           : output->kind == TK_OUTPUT_PIPEWIRE ? "pipewire"
                                                : "alsa";
}

static bool explain_absent(const char *name, const char *root, struct tk_error *error)
{
    struct tk_cards cards;
    char ids[256] = "";
    tk_cards_list(root, &cards);
    for (int i = 0; i < cards.count; i++)
        snprintf(ids + strlen(ids), sizeof ids - strlen(ids), "%s%s", i ? ", " : "",
                 cards.items[i].id);
    return tk_fail(error, TK_NOWHERE, "there is no ALSA device \"%s\" (cards that can play: %s)",
                   name, *ids ? ids : "none");
}

bool tk_audio_output_explain(const struct tk_audio_output *output, const char *root, int cause,
                             struct tk_error *error)
{
    const struct tk_card *card = &output->card;
    bool is_card = output->kind == TK_OUTPUT_CARD;
    if (cause == EBUSY)
        return tk_fail(error, TK_NOWHERE, "%s is busy: %s holds it", output->name,
                       *card->owner ? card->owner : "another program, such as JACK or PipeWire,");
    if (cause == EACCES || cause == EPERM || (is_card && !card->accessible))
        return tk_fail(error, TK_NOWHERE, "this user may not open %s; the group audio may",
                       output->name);
    if (!is_card && (cause == ENOENT || cause == ENODEV))
        return explain_absent(output->name, root, error);
    return tk_fail(error, TK_NOWHERE, "%s cannot be used: %s", output->name, strerror(cause));
}
