/* Scenes, and changes of instrument. The host builds a new line-up while the old one plays, and a
 * scene that needs one takes effect whole once it is there. */
#include <stdio.h>
#include <string.h>

#include "engine/base/memory.h"
#include "osc/server_internal.h"
#include "osc/stored_scene.h"

enum { NO_SCENE = -1, MIDI_CONTROL = 0xb0, MIDI_PROGRAM = 0xc0, CC_BANK_FINE = 32 };

static bool is_changing(const struct tk_set_list *list)
{
    return list->requested || list->building;
}

/* What plays, or soon will. */
static const struct tk_lineup *coming_lineup(const struct tk_server *server)
{
    return is_changing(&server->set_list) ? &server->set_list.wanted : &server->rig->lineup;
}

static void request_lineup(struct tk_server *server, const struct tk_lineup *lineup,
                           const struct tk_peer *from)
{
    struct tk_set_list *list = &server->set_list;
    if (!is_changing(list))
        list->waiting_scene = NO_SCENE;
    list->wanted = *lineup;
    list->requested = true;
    list->asked_by = from ? *from : (struct tk_peer){0};
}

/* It is stored, so that after a power cut the set list goes on from where it was. */
static void move_to(struct tk_server *server, int scene)
{
    server->set_list.position = server->display.scene = scene;
    cJSON *position = cJSON_CreateObject();
    if (scene)
        cJSON_AddNumberToObject(position, "scene", scene);
    tk_settings_set_member(server->settings, "set_list", position);
}

void tk_set_list_restore(struct tk_server *server)
{
    double scene = cJSON_GetNumberValue(
        cJSON_GetObjectItem(tk_settings_member(server->settings, "set_list"), "scene"));
    if (scene >= 1 && scene <= TK_MAX_SCENES)
        server->set_list.position = server->display.scene = (int)scene;
}

static void send_midi(struct tk_server *server, int status, int first, int second)
{
    tk_send_queue_add(&server->send_queue, &(struct tk_event){.type = TK_EVENT_MIDI,
                                                              .source = TK_FIRST_OSC_SOURCE,
                                                              .midi = {status, first, second}});
}

static void send_programs(struct tk_server *server, const struct tk_scene *scene)
{
    tk_send_queue_add(&server->send_queue, &(struct tk_event){.type = TK_EVENT_CLEAR_PROGRAMS});
    for (int i = 0; i < TK_COUNT(scene->programs); i++) {
        const struct tk_scene_program *program = &scene->programs[i];
        if (!program->number || i + 1 == server->rig->scene_channel)
            continue;
        send_midi(server, MIDI_CONTROL | i, 0, program->bank[0]);
        send_midi(server, MIDI_CONTROL | i, CC_BANK_FINE, program->bank[1]);
        send_midi(server, MIDI_PROGRAM | i, program->number - 1, 0);
    }
}

static void apply_scene(struct tk_server *server, int number)
{
    const float(*values)[TK_PARAM_COUNT] = tk_settings_values(server->settings);
    memcpy(server->before, values, server->rig->target_count * sizeof *values);
    tk_settings_load_scene(server->settings, number);
    for (int target = 0; target < server->rig->target_count; target++)
        for (int param = 0; param < TK_PARAM_COUNT; param++) {
            struct tk_event event =
                tk_event_of_value(TK_FIRST_OSC_SOURCE, target, param, values[target][param]);
            if (values[target][param] != server->before[target][param])
                tk_send_queue_add(&server->send_queue, &event);
        }
    struct tk_scene scene;
    tk_stored_scene_read(server->settings, number, &scene);
    send_programs(server, &scene);
    tk_transport_choose(server, scene.song, NULL);
    move_to(server, number);
    const char *name = tk_stored_scene_name(server->settings, number);
    if (number)
        tk_display_set_text(&server->display, TK_SHOW_NOTICE, "Scene %d%s%s", number,
                            *name ? ": " : "", name);
    else
        tk_display_set_text(&server->display, TK_SHOW_NOTICE, "Back to the rig's settings");
}

bool tk_set_list_recall(struct tk_server *server, int number, const struct tk_peer *from)
{
    if (number && !tk_settings_has_scene(server->settings, number)) {
        tk_server_refuse(server, from, "Scene %d is empty", number);
        return false;
    }
    struct tk_scene scene;
    tk_stored_scene_read(server->settings, number, &scene);
    if (!is_changing(&server->set_list) && tk_lineup_same(&scene.lineup, &server->rig->lineup)) {
        apply_scene(server, number);
        return true;
    }
    request_lineup(server, &scene.lineup, from);
    /* Even if it then fails, so that the next step gets past it. */
    server->set_list.position = server->set_list.waiting_scene = number;
    return true;
}

void tk_set_list_step(struct tk_server *server, int step, const struct tk_peer *from)
{
    int number = server->set_list.position + step;
    while (number >= 1 && number <= TK_MAX_SCENES &&
           !tk_settings_has_scene(server->settings, number))
        number += step;
    if (number >= 1 && number <= TK_MAX_SCENES)
        tk_set_list_recall(server, number, from);
    else
        tk_display_set_text(&server->display, TK_SHOW_NOTICE, "There is no %s scene",
                            step > 0 ? "later" : "earlier");
}

void tk_set_list_save(struct tk_server *server, int number, const struct tk_peer *from)
{
    if (!tk_settings_save_scene(server->settings, number)) {
        tk_server_refuse(server, from, "no memory to save the scene");
        return;
    }
    tk_stored_scene_complete(server->settings, number, coming_lineup(server),
                             server->transport.song);
    move_to(server, number);
    server->unsaved_scene = (struct tk_unsaved_scene){.number = number, .from = *from};
    tk_display_set_text(&server->display, TK_SHOW_NOTICE, "Saving scene %d", number);
}

void tk_set_list_delete(struct tk_server *server, int number, const struct tk_peer *from)
{
    if (!tk_settings_delete_scene(server->settings, number)) {
        tk_server_refuse(server, from, "Scene %d %s", number,
                         tk_rig_scene(server->rig, number) ? "stands in the rig file" : "is empty");
        return;
    }
    tk_stored_scene_set_name(server->settings, number, "");
    tk_display_set_text(&server->display, TK_SHOW_NOTICE, "Scene %d is deleted", number);
}

void tk_set_list_change_instrument(struct tk_server *server, int target, const char *name,
                                   const struct tk_peer *from)
{
    struct tk_lineup lineup = *coming_lineup(server);
    if (!tk_is_plain_name(name))
        tk_server_refuse(server, from, "an instrument is chosen by its name, never by a path");
    else if (!tk_lineup_set(&lineup, server->rig->targets[target].address, name, ""))
        tk_server_refuse(server, from, "at most %d instruments can differ from the rig file's",
                         TK_MAX_CHANGES);
    else
        request_lineup(server, &lineup, from);
}

void tk_set_list_step_instrument(struct tk_server *server, int index, int step,
                                 const struct tk_peer *from)
{
    const struct tk_target *target = &server->rig->targets[index];
    const struct tk_change *change = tk_lineup_find(coming_lineup(server), target->address);
    const char *name = tk_lineup_neighbour(
        target->instrument, change ? change->instrument : target->instrument_name, step);
    if (name)
        tk_set_list_change_instrument(server, index, name, from);
}

bool tk_server_wants_lineup(const struct tk_server *server)
{
    return server->set_list.requested;
}

bool tk_server_take_lineup(struct tk_server *server, struct tk_lineup *lineup)
{
    struct tk_set_list *list = &server->set_list;
    if (!list->requested)
        return false;
    *lineup = list->wanted;
    list->requested = false;
    return list->building = true;
}

void tk_server_lineup_done(struct tk_server *server, const char *failure, double now)
{
    struct tk_set_list *list = &server->set_list;
    server->now = now;
    list->building = false;
    if (failure) {
        tk_server_refuse(server, &list->asked_by, "%s", failure);
    } else if (!list->requested && list->waiting_scene != NO_SCENE) {
        apply_scene(server, list->waiting_scene);
        tk_dispatch_flush(server, 0);
    }
}
