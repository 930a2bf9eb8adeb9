#include "engine/load/keys.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "engine/load/names.h"
#include "engine/load/warning.h"

static void store(const struct tk_key *key, void *fields, double number, const char *text)
{
    void *field = (char *)fields + key->offset;
    switch (key->type) {
    case TK_KEY_NUMBER:
        *(double *)field = number;
        break;
    case TK_KEY_INTEGER:
    case TK_KEY_CHOICE:
        *(int *)field = isfinite(number) ? (int)number : -1;
        break;
    case TK_KEY_SWITCH:
        *(bool *)field = number != 0;
        break;
    case TK_KEY_TEXT:
        *(const char **)field = text;
        break;
    case TK_KEY_REPEATED:
        break;
    }
}

bool tk_entry_within(const struct tk_ini_entry *entry, double number, const char *what,
                     const struct tk_quantity *quantity, struct tk_error *error)
{
    double written;
    const char *end = tk_value_scan(entry->value, true, &written);
    const char *guess = end && !*end ? tk_unit_guess(number, quantity) : NULL;
    const char *symbol = tk_unit_symbol(quantity->unit);
    if (!tk_value_within(number, quantity->least, quantity->most, quantity->unit, what,
                         entry->place, error)) {
        size_t used = strlen(error->text);
        if (guess)
            snprintf(error->text + used, sizeof error->text - used, "; did you mean \"%g %s\"?",
                     number, guess);
        return false;
    }
    if (guess && !entry->doubted && tk_unit_is_doubtful(number, quantity)) {
        ((struct tk_ini_entry *)entry)->doubted = true;
        tk_warn(entry->place,
                "%s is taken as %g %s; did you mean \"%g %s\"? If not, write \"%g %s\"", what,
                number, symbol, number, guess, number, symbol);
    }
    return true;
}

static bool read_number(const struct tk_ini_entry *entry, const struct tk_key *key, double *number,
                        struct tk_error *error)
{
    const struct tk_quantity quantity = {
        .unit = key->unit, .least = key->least, .most = key->most, .usual = key->absent};
    if (!tk_value_number(entry->value, key->unit, key->name, entry->place, number, error) ||
        !tk_entry_within(entry, *number, key->name, &quantity, error))
        return false;
    return key->type == TK_KEY_NUMBER || *number == floor(*number) ||
           tk_fail(error, entry->place, "%s must be a whole number, not \"%.80s\"", key->name,
                   entry->value);
}

static bool read_entry(const struct tk_ini_entry *entry, const struct tk_key *key, void *fields,
                       struct tk_error *error)
{
    static const char *const switches[] = {"no",   "yes", "off", "on", "false",
                                           "true", "0",   "1",   NULL};
    double number = 0;
    if (key->type == TK_KEY_NUMBER || key->type == TK_KEY_INTEGER) {
        if (!read_number(entry, key, &number, error))
            return false;
    } else if (key->type == TK_KEY_CHOICE) {
        number = tk_value_choice(entry->value, key->choices, key->name, entry->place, error);
        if (number < 0)
            return false;
    } else if (key->type == TK_KEY_SWITCH) {
        int index = tk_value_choice(entry->value, switches, key->name, entry->place, error);
        if (index < 0)
            return tk_fail(error, entry->place, "%s must be yes or no, not \"%.80s\"", key->name,
                           entry->value);
        number = index % 2;
    }
    store(key, fields, number, entry->value);
    return true;
}

static const struct tk_key *find_key(const struct tk_ini_section *section,
                                     const struct tk_ini_entry *entry, const struct tk_key *keys,
                                     struct tk_error *error)
{
    for (const struct tk_key *key = keys; key->name; key++)
        if (tk_same_name(entry->key, key->name))
            return key;
    struct tk_nearest nearest = {.typed = entry->key};
    for (const struct tk_key *key = keys; key->name; key++)
        tk_nearest_offer(&nearest, key->name);
    char what[TK_MAX_INI_NAME + sizeof "[] key"];
    snprintf(what, sizeof what, "[%s] key", section->kind);
    tk_nearest_error(&nearest, what, entry->place, error);
    return NULL;
}

bool tk_keys_read(const struct tk_ini_section *section, const struct tk_key *keys, void *fields,
                  struct tk_error *error)
{
    for (const struct tk_key *key = keys; key->name; key++)
        store(key, fields, key->absent, NULL);
    for (int i = 0; section && i < section->entry_count; i++) {
        const struct tk_ini_entry *entry = &section->entries[i];
        const struct tk_key *key = find_key(section, entry, keys, error);
        if (!key)
            return false;
        if (key->type == TK_KEY_REPEATED)
            continue;
        const struct tk_ini_entry *first = tk_ini_entry(section, entry->key);
        if (first != entry)
            return tk_fail(error, entry->place, "%s already stands at line %d; keep one of them",
                           key->name, first->place.line);
        if (!read_entry(entry, key, fields, error))
            return false;
    }
    return true;
}
