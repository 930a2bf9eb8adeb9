/* The daemon's state as JSON. Its names are promises: `tucket status --json` prints it. */
#include <cJSON.h>
#include <config.h>
#include <string.h>

#include "osc/server_internal.h"
#include "osc/stored_scene.h"

enum { REPORT_VERSION = 1 };

static void add_rounded(cJSON *object, const char *name, double number)
{
    cJSON_AddNumberToObject(object, name, round(1000 * number) / 1000);
}

static void add_audio(cJSON *audio, const struct tk_host_status *status)
{
    cJSON_AddStringToObject(audio, "backend", status->backend);
    cJSON_AddStringToObject(audio, "device", status->device);
    cJSON_AddNumberToObject(audio, "rate", status->rate_hz);
    cJSON_AddNumberToObject(audio, "period", status->period_frames);
    cJSON_AddNumberToObject(audio, "bits", status->bits);
    add_rounded(audio, "buffer_ms", 1000 * status->buffered_s);
    cJSON_AddStringToObject(audio, "quality", status->quality);
    cJSON_AddStringToObject(audio, "kernel", status->kernel);
    cJSON_AddNumberToObject(audio, "threads", status->threads);
    add_rounded(audio, "load", status->load);
    add_rounded(audio, "peak_load", status->peak_load);
    cJSON_AddNumberToObject(audio, "dropouts", status->dropouts);
}

static void add_voices(cJSON *voices, const struct tk_engine_counts *counts)
{
    cJSON_AddNumberToObject(voices, "sounding", counts->voices);
    cJSON_AddNumberToObject(voices, "stolen", counts->stolen);
    cJSON_AddNumberToObject(voices, "governed", counts->governed);
    cJSON_AddNumberToObject(voices, "diverged", counts->diverged);
}

static void append(cJSON *array, cJSON *item)
{
    if (!cJSON_AddItemToArray(array, item))
        cJSON_Delete(item);
}

static void add_midi(cJSON *midi, const struct tk_host_status *status)
{
    cJSON *devices = cJSON_AddArrayToObject(midi, "devices");
    for (int i = 0; i < status->midi_device_count; i++)
        append(devices, cJSON_CreateString(status->midi_devices[i]));
    cJSON_AddNumberToObject(midi, "thinned", status->counts.coalesced);
}

static cJSON *describe_client(const struct tk_client *client, double now)
{
    char ip[TK_IP_TEXT];
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "address", tk_ip_text(&client->ip, ip));
    cJSON_AddNumberToObject(object, "messages", (double)client->messages);
    add_rounded(object, "silent", now - client->heard);
    cJSON_AddBoolToObject(object, "heartbeat", client->has_heartbeat);
    return object;
}

static void add_osc(cJSON *osc, const struct tk_server *server)
{
    static const char *const drops[TK_DROP_KINDS] = {[TK_DROP_REFUSED] = "refused",
                                                     [TK_DROP_MALFORMED] = "malformed",
                                                     [TK_DROP_INVALID] = "invalid",
                                                     [TK_DROP_FLOODED] = "flooded"};
    const char *listen = server->config.listen;
    cJSON_AddStringToObject(osc, "listen", strcmp(listen, "::") == 0 ? "any" : listen);
    cJSON_AddNumberToObject(osc, "port", server->config.port);
    cJSON_AddStringToObject(osc, "zeroconf", server->zeroconf_state);
    cJSON_AddNumberToObject(osc, "packets", (double)server->packets);
    for (int kind = 0; kind < TK_DROP_KINDS; kind++)
        cJSON_AddNumberToObject(osc, drops[kind], (double)server->drops[kind]);
    cJSON *clients = cJSON_AddArrayToObject(osc, "clients");
    for (int i = 0; i < TK_MAX_CLIENTS; i++)
        if (server->clients[i].present)
            append(clients, describe_client(&server->clients[i], server->now));
}

char *tk_status_json(struct tk_server *server)
{
    struct tk_host_status status = {0};
    server->host.status(server->host.self, &status);
    cJSON *report = cJSON_CreateObject();
    cJSON_AddNumberToObject(report, "version", REPORT_VERSION);
    cJSON_AddStringToObject(report, "release", PACKAGE_VERSION);
    cJSON_AddStringToObject(report, "rig", server->rig->name ? server->rig->name : "");
    cJSON_AddNumberToObject(report, "uptime", floor(server->now - server->started));
    cJSON_AddBoolToObject(report, "playing", status.playing);
    cJSON_AddStringToObject(report, "problem", status.problem);
    cJSON_AddNumberToObject(report, "scene", server->display.scene);
    cJSON_AddStringToObject(report, "scene_name",
                            tk_stored_scene_name(server->settings, server->display.scene));
    cJSON_AddBoolToObject(report, "busy",
                          server->set_list.requested || server->set_list.building ||
                              tk_transport_is_busy(server));
    cJSON_AddStringToObject(report, "song", server->transport.song);
    cJSON_AddStringToObject(report, "recording",
                            tk_transport_is_on(server, TK_P_RECORD)
                                ? server->display.gauges[TK_SHOW_RECORDING].text
                                : "");
    add_audio(cJSON_AddObjectToObject(report, "audio"), &status);
    tk_inputs_describe(server, &status, report);
    add_voices(cJSON_AddObjectToObject(report, "voices"), &status.counts);
    add_midi(cJSON_AddObjectToObject(report, "midi"), &status);
    add_osc(cJSON_AddObjectToObject(report, "osc"), server);
    char *text = cJSON_PrintUnformatted(report);
    cJSON_Delete(report);
    return text;
}
