#include "engine/rig/instrument.h"

#include <stdlib.h>
#include <string.h>

#include "engine/base/hash.h"
#include "engine/load/text.h"
#include "engine/rig/lookup.h"

enum { MAX_NAMES = 32 }; /* of models, and of one model's sections */

struct fields {
    const char *model, *about, *base;
};

const struct tk_key tk_instrument_keys[] = {
    TK_TEXT_KEY(struct fields, "model", model, "The model that plays it"),
    TK_TEXT_KEY(struct fields, "about", about, "One line that describes it"),
    TK_TEXT_KEY(struct fields, "base", base,
                "An instrument whose keys stand in for those not given"),
    {0}};

static bool choose_model(struct tk_instrument *instrument, const char *name, struct tk_error *error)
{
    struct tk_place place = tk_ini_place(instrument->ini, "instrument", "model");
    if (!name)
        return tk_fail(error, place,
                       "an instrument needs `model` or `base` in a section [instrument]");

    const char *names[MAX_NAMES + 2] = {0};
    int count = 0;
    for (; tk_models[count] && count < MAX_NAMES; count++)
        names[count] = tk_models[count]->name;
    names[count] = "kit";
    int index = tk_value_choice(name, names, "model", place, error);
    instrument->model = index >= 0 && index < count ? tk_models[index] : NULL;
    return index >= 0;
}

static bool check_sections(const struct tk_instrument *instrument, struct tk_error *error)
{
    const char *kinds[MAX_NAMES + 2] = {"instrument", instrument->model ? NULL : "piece"};
    if (instrument->model)
        for (int i = 0; i < MAX_NAMES && instrument->model->sections[i].kind; i++)
            kinds[i + 1] = instrument->model->sections[i].kind;
    return tk_lookup_check_sections(instrument->ini, kinds, error);
}

static uint64_t hash_text(uint64_t hash, const char *text)
{
    return tk_hash(hash, text, strlen(text) + 1);
}

static uint64_t hash_keys(const struct tk_ini *ini)
{
    uint64_t hash = TK_HASH_START;
    for (int i = 0; i < ini->section_count; i++) {
        const struct tk_ini_section *section = &ini->sections[i];
        hash = hash_text(hash_text(hash, section->kind), section->name);
        for (int k = 0; k < section->entry_count; k++)
            hash = hash_text(hash_text(hash, section->entries[k].key), section->entries[k].value);
    }
    return hash;
}

static bool describe(struct tk_instrument *instrument, struct tk_error *error)
{
    struct tk_ini *ini = instrument->ini;
    struct fields fields;
    if (!tk_lookup_bases(ini, error) ||
        !tk_keys_read(tk_ini_section(ini, "instrument", NULL), tk_instrument_keys, &fields,
                      error) ||
        !choose_model(instrument, fields.model, error) || !check_sections(instrument, error))
        return false;

    instrument->about = fields.about;
    for (int id = 0; id < TK_PARAM_COUNT; id++)
        instrument->traits.initial[id] = tk_params[id].initial;
    if (!instrument->model)
        return true;
    const struct tk_ini_entry *bore = tk_ini_entry(tk_ini_section(ini, "bore", NULL), "file");
    if (bore && !tk_lookup_count_file(bore->value, bore->place, error))
        return false;
    uint64_t files_before = tk_files_digest();
    instrument->description = instrument->model->describe(ini, &instrument->traits, error);
    instrument->digest = hash_keys(ini) + (tk_files_digest() - files_before);
    return instrument->description != NULL;
}

struct tk_instrument *tk_instrument_from_ini(struct tk_ini *ini, struct tk_error *error)
{
    struct tk_instrument *instrument = calloc(1, sizeof *instrument);
    if (!instrument) {
        tk_ini_free(ini);
        (void)tk_fail_memory(error);
        return NULL;
    }
    atomic_init(&instrument->references, 1);
    instrument->ini = ini;
    instrument->name = ini->path;
    if (describe(instrument, error))
        return instrument;
    tk_instrument_free(instrument);
    return NULL;
}

struct tk_instrument *tk_instrument_open(const char *name, struct tk_place named_at,
                                         struct tk_error *error)
{
    struct tk_ini *ini = tk_lookup(name, TK_FILE_INSTRUMENT, named_at, error);
    if (ini && tk_lookup_kind(ini) != TK_FILE_INSTRUMENT) {
        tk_error_set(error, named_at, "\"%s\" is not an instrument: it has no [instrument]", name);
        tk_ini_free(ini);
        return NULL;
    }
    return ini ? tk_instrument_from_ini(ini, error) : NULL;
}

struct tk_instrument *tk_instrument_retain(struct tk_instrument *instrument)
{
    atomic_fetch_add(&instrument->references, 1);
    return instrument;
}

void tk_instrument_free(struct tk_instrument *instrument)
{
    if (!instrument || atomic_fetch_sub(&instrument->references, 1) > 1)
        return;
    if (instrument->description)
        instrument->model->description_free(instrument->description);
    tk_ini_free(instrument->ini);
    free(instrument);
}
