/* The stored form:
 *
 *   "programs": {"3": {"program": 57, "bank_msb": 8}},
 *   "connections": [{"port": "kit_l", "peer": "system:playback_3", "cut": false}]
 *
 * Channels count from 1, and the rest from 0 as on the wire. A bank byte that never came is absent.
 */
#include "daemon/session.h"

#include <stdio.h>

#include "daemon/log.h"

enum { CHANNELS = 16, DATA_VALUES = 128 };

/* In the form of struct tk_program: plus one, or 0 if it is absent or no MIDI data byte. */
static uint8_t read_byte(const cJSON *entry, const char *name)
{
    double number = cJSON_GetNumberValue(cJSON_GetObjectItem(entry, name));
    return number >= 0 && number < DATA_VALUES ? (uint8_t)(number + 1) : 0;
}

static void add_byte(cJSON *entry, const char *name, uint8_t kept)
{
    if (kept)
        cJSON_AddNumberToObject(entry, name, kept - 1);
}

static void restore_programs(const cJSON *programs, struct tk_processor *processor)
{
    for (int channel = 0; channel < CHANNELS; channel++) {
        char name[16];
        snprintf(name, sizeof name, "%d", channel + 1);
        const cJSON *entry = cJSON_GetObjectItem(programs, name);
        struct tk_program program = {
            .number = read_byte(entry, "program"),
            .bank = {read_byte(entry, "bank_msb"), read_byte(entry, "bank_lsb")}};
        if (program.number) {
            tk_processor_set_program(processor, channel, program);
            tk_log_info("MIDI: channel %s keeps program %d", name, program.number);
        }
    }
}

static void restore_connections(const cJSON *edits, struct tk_connections *connections)
{
    for (const cJSON *edit = edits ? edits->child : NULL; edit; edit = edit->next) {
        const char *own = cJSON_GetStringValue(cJSON_GetObjectItem(edit, "port"));
        const char *peer = cJSON_GetStringValue(cJSON_GetObjectItem(edit, "peer"));
        if (own && peer)
            tk_connections_restore_edit(connections, own, peer,
                                        cJSON_IsTrue(cJSON_GetObjectItem(edit, "cut")));
    }
}

void tk_session_restore(struct tk_control_thread *control, struct tk_processor *processor,
                        struct tk_connections *connections)
{
    cJSON *programs = tk_control_thread_copy_member(control, "programs");
    cJSON *edits = tk_control_thread_copy_member(control, "connections");
    restore_programs(programs, processor);
    if (connections)
        restore_connections(edits, connections);
    cJSON_Delete(programs);
    cJSON_Delete(edits);
}

static cJSON *programs_of(const struct tk_processor *processor)
{
    cJSON *programs = cJSON_CreateObject();
    for (int channel = 0; channel < CHANNELS; channel++) {
        char name[16];
        snprintf(name, sizeof name, "%d", channel + 1);
        struct tk_program program = tk_processor_program(processor, channel);
        cJSON *entry = program.number ? cJSON_AddObjectToObject(programs, name) : NULL;
        if (!entry)
            continue;
        add_byte(entry, "program", program.number);
        add_byte(entry, "bank_msb", program.bank[0]);
        add_byte(entry, "bank_lsb", program.bank[1]);
    }
    return programs;
}

static cJSON *edits_of(struct tk_connections *connections)
{
    cJSON *edits = cJSON_CreateArray();
    struct tk_connection connection;
    bool cut;
    for (int cursor = 0;
         edits && tk_connections_next_edit(connections, &cursor, &connection, &cut);) {
        cJSON *edit = cJSON_CreateObject();
        cJSON_AddStringToObject(edit, "port", connection.own);
        cJSON_AddStringToObject(edit, "peer", connection.peer);
        cJSON_AddBoolToObject(edit, "cut", cut);
        cJSON_AddItemToArray(edits, edit);
    }
    return edits;
}

void tk_session_store(struct tk_control_thread *control, const struct tk_processor *processor,
                      struct tk_connections *connections)
{
    tk_control_thread_set_member(control, "programs", programs_of(processor));
    if (connections)
        tk_control_thread_set_member(control, "connections", edits_of(connections));
}
