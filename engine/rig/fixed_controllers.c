#include "engine/rig/fixed_controllers.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LAST_CONTROLLER = 119, LAST_CHANNEL = 16 };

/* -1 unless the word is a whole number up to `most`. */
static int number_of(const char *word, int most)
{
    char *end;
    long number = strtol(word, &end, 10);
    return *end || number < 0 || number > most ? -1 : (int)number;
}

static bool read_controller(struct tk_rig *rig, const struct tk_ini_entry *entry,
                            struct tk_error *error)
{
    char line[256], *rest = line;
    snprintf(line, sizeof line, "%s", entry->value);
    const char *number = tk_text_next_word(&rest), *address = tk_text_next_word(&rest),
               *channel = tk_text_next_word(&rest);
    struct tk_fixed_controller fixed = {.number = address ? number_of(number, LAST_CONTROLLER) : -1,
                                        .channel = channel ? number_of(channel, LAST_CHANNEL) : 0};
    if (fixed.number < 0 || fixed.channel < 0 || tk_text_next_word(&rest))
        return tk_fail(error, entry->place,
                       "controller takes a number up to %d, an address and optionally a channel, "
                       "as in 80 /tucket/scene/next",
                       LAST_CONTROLLER);
    /* Another instrument may lack what the file's own has. */
    if (!tk_rig_find_param(rig, address, &fixed.target, &fixed.param) ||
        !tk_can_be_learned(fixed.param))
        return rig->file_rig ||
               tk_fail(error, entry->place,
                       "a controller cannot move \"%s\"; `tucket list addresses` names what it can",
                       address);
    if (rig->controller_count == TK_MAX_FIXED_CONTROLLERS)
        return tk_fail(error, entry->place, "a rig holds at most %d controllers",
                       TK_MAX_FIXED_CONTROLLERS);
    rig->controllers[rig->controller_count++] = fixed;
    return true;
}

bool tk_fixed_controllers_read(struct tk_rig *rig, struct tk_error *error)
{
    const struct tk_ini_section *section = tk_ini_section(rig->ini, "rig", NULL);
    for (int i = 0; section && i < section->entry_count; i++)
        if (strcmp(section->entries[i].key, "controller") == 0 &&
            !read_controller(rig, &section->entries[i], error))
            return false;
    return true;
}
