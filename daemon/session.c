/* The stored form:
 *
 *   "programs": {"3": 57},
 *   "connections": [{"port": "kit_l", "peer": "system:playback_3", "cut": false}]
 *
 * Channels count from 1, and programs from 0 as on the wire. */
#include "daemon/session.h"

#include <stdio.h>

#include "daemon/log.h"

enum { CHANNELS = 16, PROGRAMS = 128 };

static void restore_programs(const cJSON *programs, struct tk_processor *processor)
{
    for (int channel = 0; channel < CHANNELS; channel++) {
        char name[16];
        snprintf(name, sizeof name, "%d", channel + 1);
        double program = cJSON_GetNumberValue(cJSON_GetObjectItem(programs, name));
        if (program >= 0 && program < PROGRAMS) {
            tk_processor_set_program(processor, channel, (int)program);
            tk_log_info("MIDI: channel %s keeps program %d of 128", name, (int)program + 1);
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
        int program = tk_processor_program(processor, channel);
        if (program >= 0)
            cJSON_AddNumberToObject(programs, name, program);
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
