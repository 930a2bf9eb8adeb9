/* Recording and the backing song, as clients see them. The host does the work, off this thread. */
#include <stdio.h>
#include <string.h>

#include "osc/server_internal.h"

static struct tk_deck *deck_of(struct tk_server *server, enum tk_param_id param)
{
    return &server->transport.decks[param == TK_P_RECORD ? 0 : param == TK_P_PLAY ? 1 : 2];
}

static bool give(struct tk_server *server, struct tk_order order, const struct tk_peer *from)
{
    struct tk_deck *deck = deck_of(server, order.param);
    order.serial = deck->ordered + 1;
    if (!server->host.order || !server->host.order(server->host.self, &order)) {
        tk_server_refuse(server, from, "the disk is busy; try again");
        return false;
    }
    deck->ordered = order.serial;
    deck->asked_by = from ? *from : (struct tk_peer){0};
    return true;
}

bool tk_transport_is_on(const struct tk_server *server, enum tk_param_id param)
{
    return tk_settings_values(server->settings)[TK_RIG_TARGET][param] > 0;
}

void tk_transport_switch(struct tk_server *server, enum tk_param_id param, bool on,
                         const struct tk_peer *from)
{
    if (param == TK_P_CALIBRATE)
        tk_inputs_calibrate(server, on);
    else if (on != tk_transport_is_on(server, param) &&
             give(server, (struct tk_order){.param = param, .on = on}, from))
        tk_settings_set(server->settings, TK_RIG_TARGET, param, on);
}

void tk_transport_choose(struct tk_server *server, const char *song, const struct tk_peer *from)
{
    struct tk_order order = {.param = TK_P_SONG_NEXT, .must_exist = from && *song};
    snprintf(order.song, sizeof order.song, "%s", song);
    if (*song && !tk_is_plain_name(song))
        tk_server_refuse(server, from, "a song is chosen by its name, never by a path");
    else if (server->host.order)
        give(server, order, from);
}

void tk_transport_step(struct tk_server *server, int step, const struct tk_peer *from)
{
    give(server, (struct tk_order){.param = TK_P_SONG_NEXT, .step = step}, from);
}

static void show_song(struct tk_server *server)
{
    const char *song = server->transport.song;
    tk_display_set_text(&server->display, TK_SHOW_SONG, "%s", *song ? song : "no song");
}

void tk_transport_start(struct tk_server *server)
{
    const char *stored = cJSON_GetStringValue(
        cJSON_GetObjectItem(tk_settings_member(server->settings, "song"), "name"));
    show_song(server);
    tk_display_set_text(&server->display, TK_SHOW_RECORDING, "not recording");
    tk_transport_choose(server, stored ? stored : server->rig->song, NULL);
    if (tk_transport_is_on(server, TK_P_RECORD))
        give(server, (struct tk_order){.param = TK_P_RECORD, .on = true}, NULL);
}

bool tk_transport_is_busy(const struct tk_server *server)
{
    for (int i = 0; i < TK_DECKS; i++)
        if (server->transport.decks[i].answered != server->transport.decks[i].ordered)
            return true;
    return false;
}

static void keep_song(struct tk_server *server, const char *song)
{
    snprintf(server->transport.song, sizeof server->transport.song, "%s", song);
    cJSON *stored = cJSON_CreateObject();
    if (strcmp(song, server->rig->song) != 0)
        cJSON_AddStringToObject(stored, "name", song);
    tk_settings_set_member(server->settings, "song", stored);
    show_song(server);
}

void tk_server_report(struct tk_server *server, const struct tk_report *report, double now)
{
    const struct tk_order *state = &report->state;
    struct tk_deck *deck = deck_of(server, state->param);
    server->now = now;
    deck->answered = state->serial;
    if (state->param == TK_P_SONG_NEXT)
        keep_song(server, state->song);
    else if (state->serial == deck->ordered) /* or else a later order is on its way */
        tk_settings_set(server->settings, TK_RIG_TARGET, state->param, state->on);
    if (state->param == TK_P_RECORD)
        tk_display_set_text(&server->display, TK_SHOW_RECORDING, "%s", report->text);
    if (!report->failed)
        return;
    tk_server_refuse(server, &deck->asked_by, "%s", report->text);
    if (tk_server_may_log(server))
        tk_host_log(&server->host, TK_LOG_WARNING, "%s", report->text);
}
