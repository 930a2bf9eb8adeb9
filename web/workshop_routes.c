/* Opening, hearing and saving a design. It is heard as any instrument of the user's is: from a file
 * in the state directory, which for work in progress is named after its part. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "engine/brass/bore/bore_file.h"
#include "web/design.h"
#include "web/routes.h"
#include "web/store.h"

#define DRAFT "draft"

/* Frees the text. Without one, it answers with the error. */
static void answer_design(struct tk_exchange *exchange, char *text, struct tk_error *error)
{
    struct tk_instrument *design = text ? tk_design_parse(text, strlen(text), error) : NULL;
    if (design)
        tk_answer_json(exchange, tk_design_json(design));
    else
        tk_answer_failure(exchange, 400, error->text);
    tk_instrument_free(design);
    free(text);
}

/* Null if the request names none that the workshop takes. */
static const struct tk_target *find_target(const struct tk_exchange *exchange,
                                           const struct tk_rig *rig, struct tk_error *error)
{
    int index = tk_rig_find(rig, tk_exchange_argument(exchange, "target"));
    if (index > TK_RIG_TARGET && tk_design_suits(rig->targets[index].instrument->model))
        return &rig->targets[index];
    tk_error_set(error, TK_NOWHERE, "The rig has no such part or piece for the workshop.");
    return NULL;
}

void tk_answer_design(struct tk_exchange *exchange)
{
    struct tk_web_view view;
    struct tk_error error;
    if (!tk_exchange_view(exchange, &view))
        return;
    const struct tk_target *target = find_target(exchange, view.rig, &error);
    char *text = target ? tk_design_text(target->instrument, NULL, &error) : NULL;
    exchange->host->drop_view(&view);
    answer_design(exchange, text, &error);
}

void tk_answer_import(struct tk_exchange *exchange)
{
    struct tk_error error;
    struct tk_text file;
    struct tk_bore bore = TK_BORE_EMPTY;
    char *text = NULL;
    const char *name = tk_exchange_argument(exchange, "name");
    if (tk_text_decode(&file, tk_is_plain_name(name) ? name : "the file", exchange->body,
                       exchange->body_size, &error)) {
        struct tk_place place = {.file = file.path};
        if (tk_bore_file_parse(&bore, &file, TK_BORE_AS_WRITTEN, &error) &&
            tk_bore_check(&bore, place, &error))
            text = tk_design_text(NULL, &bore, &error);
        tk_text_free(&file);
    }
    tk_bore_free(&bore);
    answer_design(exchange, text, &error);
}

/* Where one instrument of the user's goes, and who is to play it. */
struct placing {
    char name[2 * TK_MAX_TITLE], path[PATH_MAX];
    char address[sizeof((struct tk_target *)0)->address];
    bool in_rig_file; /* which has to be read again */
};

static bool place(const struct tk_exchange *exchange, const struct tk_rig *rig, bool saving,
                  struct placing *placing, struct tk_error *error)
{
    const struct tk_target *target = find_target(exchange, rig, error);
    if (!target)
        return false;
    memcpy(placing->address, target->address, sizeof placing->address);
    snprintf(placing->name, sizeof placing->name, "%s%s", saving ? "" : DRAFT,
             saving ? tk_exchange_argument(exchange, "name") : target->address);
    for (char *slash = placing->name; !saving && (slash = strchr(slash, '/'));)
        *slash = ' ';
    if (saving && strncmp(placing->name, DRAFT " ", sizeof DRAFT) == 0)
        return tk_fail(error, TK_NOWHERE,
                       "Names that begin with \"" DRAFT "\" are the workshop's.");
    if (!tk_store_path(placing->path, exchange->host->state_directory, "instruments", placing->name,
                       ".ini", error))
        return false;

    char found[PATH_MAX], theirs[PATH_MAX], ours[PATH_MAX];
    struct tk_error unknown;
    placing->in_rig_file =
        tk_lineup_resolve(tk_rig_file(rig), NULL, placing->name, TK_NOWHERE, found, &unknown);
    return !placing->in_rig_file ||
           (realpath(found, theirs) && realpath(placing->path, ours) && !strcmp(theirs, ours)) ||
           tk_fail(error, TK_NOWHERE, "A built-in, or an instrument of the rig, has that name.");
}

/* If it will not play, the file is put back as it was. */
static bool write_and_play(const struct tk_exchange *exchange, const struct placing *placing,
                           bool saving, struct tk_error *error)
{
    const struct tk_web_host *host = exchange->host;
    struct tk_error ignored;
    size_t size = 0;
    char *before = tk_file_read(placing->path, &size, &ignored);
    bool written =
        tk_store_write(placing->path, exchange->body, exchange->body_size, saving, error);
    bool plays = written && (!placing->in_rig_file || host->reload(host->self, error)) &&
                 host->audition(host->self, placing->address, placing->name, error);
    if (written && !plays && before)
        tk_store_write(placing->path, before, size, saving, &ignored);
    else if (written && !plays)
        unlink(placing->path);
    free(before);
    return plays;
}

static void take_design(struct tk_exchange *exchange, bool saving)
{
    struct tk_web_view view;
    struct tk_error error;
    struct placing placing;
    if (!tk_exchange_view(exchange, &view))
        return;
    bool placed = place(exchange, view.rig, saving, &placing, &error);
    exchange->host->drop_view(&view);
    struct tk_instrument *design =
        placed ? tk_design_parse(exchange->body, exchange->body_size, &error) : NULL;
    if (design && saving && access(placing.path, F_OK) == 0 &&
        !*tk_exchange_argument(exchange, "replace"))
        tk_answer_failure(exchange, 409, "You already have an instrument of that name.");
    else if (design && write_and_play(exchange, &placing, saving, &error))
        tk_answer_done(exchange);
    else
        tk_answer_failure(exchange, 400, error.text);
    tk_instrument_free(design);
}

void tk_answer_audition(struct tk_exchange *exchange)
{
    take_design(exchange, false);
}

void tk_answer_save(struct tk_exchange *exchange)
{
    take_design(exchange, true);
}
