#include "cli/status_text.h"

#include <math.h>
#include <stdarg.h>
#include <stdbool.h>

#include "engine/base/error.h"

static const cJSON *member(const cJSON *object, const char *name)
{
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

static double number(const cJSON *object, const char *name)
{
    return cJSON_IsNumber(member(object, name)) ? member(object, name)->valuedouble : 0;
}

static const char *text(const cJSON *object, const char *name)
{
    return cJSON_IsString(member(object, name)) ? member(object, name)->valuestring : "";
}

/* No control character in the report reaches the terminal. */
__attribute__((format(printf, 3, 4))) static void print_line(FILE *to, const char *heading,
                                                             const char *format, ...)
{
    struct tk_error raw, clean;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(raw.text, sizeof raw.text, format, arguments);
    va_end(arguments);
    tk_error_set(&clean, TK_NOWHERE, "%s", raw.text);
    fprintf(to, "%-9s %s\n", heading, clean.text);
}

static void print_audio(const cJSON *audio, const cJSON *voices, FILE *to)
{
    if (*text(audio, "backend"))
        print_line(to, "Audio", "%s%s%s, %.0f Hz, %.0f frames", text(audio, "backend"),
                   *text(audio, "device") ? " on " : "", text(audio, "device"),
                   number(audio, "rate"), number(audio, "period"));
    if (number(audio, "bits") > 0)
        print_line(to, "", "%.0f bits, %.1f ms of buffer", number(audio, "bits"),
                   number(audio, "buffer_ms"));
    if (*text(audio, "quality"))
        print_line(to, "Engine", "%s quality, %s kernels, %.0f thread%s", text(audio, "quality"),
                   text(audio, "kernel"), number(audio, "threads"),
                   number(audio, "threads") == 1 ? "" : "s");
    print_line(to, "Load", "%.0f%%, peak %.0f%%", 100 * number(audio, "load"),
               100 * number(audio, "peak_load"));
    print_line(to, "Dropouts", "%.0f", number(audio, "dropouts"));
    print_line(to, "Voices", "%.0f sounding; %.0f stolen, %.0f faded under load, %.0f blown up",
               number(voices, "sounding"), number(voices, "stolen"), number(voices, "governed"),
               number(voices, "diverged"));
}

static void print_midi(const cJSON *devices, FILE *to)
{
    if (cJSON_GetArraySize(devices) == 0)
        print_line(to, "MIDI", "no devices");
    for (const cJSON *device = devices ? devices->child : NULL; device; device = device->next)
        if (cJSON_IsString(device))
            print_line(to, device == devices->child ? "MIDI" : "", "%s", device->valuestring);
}

static void print_osc(const cJSON *osc, FILE *to)
{
    print_line(to, "OSC", "%s, port %.0f; %.0f packets", text(osc, "listen"), number(osc, "port"),
               number(osc, "packets"));
    print_line(to, "Dropped", "%.0f refused, %.0f malformed, %.0f invalid, %.0f flooded",
               number(osc, "refused"), number(osc, "malformed"), number(osc, "invalid"),
               number(osc, "flooded"));
    if (*text(osc, "zeroconf"))
        print_line(to, "Zeroconf", "%s", text(osc, "zeroconf"));
    const cJSON *clients = member(osc, "clients");
    if (cJSON_GetArraySize(clients) == 0)
        print_line(to, "Clients", "none");
    for (const cJSON *client = clients ? clients->child : NULL; client; client = client->next)
        print_line(to, client == clients->child ? "Clients" : "",
                   "%s: %.0f message%s, the last %.1f s ago%s", text(client, "address"),
                   number(client, "messages"), number(client, "messages") == 1 ? "" : "s",
                   number(client, "silent"),
                   cJSON_IsTrue(member(client, "heartbeat")) ? ", with a heartbeat" : "");
}

void tk_status_print_input(const cJSON *input, FILE *to)
{
    char heading[32], last[48] = "";
    snprintf(heading, sizeof heading, "Input %.0f", number(input, "input"));
    if (number(input, "strokes") > 0)
        snprintf(last, sizeof last, ", the last %.0f dB", number(input, "stroke_db"));
    if (!cJSON_IsTrue(member(input, "present")))
        print_line(to, heading, "%s: MISSING", text(input, "plays"));
    else
        print_line(to, heading,
                   "%s: level %.0f dB, noise %.0f dB; %.0f stroke%s%s; threshold %.0f dB, "
                   "sensitivity %.0f dB",
                   text(input, "plays"), number(input, "level_db"), number(input, "noise_db"),
                   number(input, "strokes"), number(input, "strokes") == 1 ? "" : "s", last,
                   number(input, "threshold"), number(input, "sensitivity"));
}

void tk_status_print_inputs(const cJSON *report, FILE *to)
{
    const cJSON *inputs = member(report, "inputs");
    for (const cJSON *input = inputs ? inputs->child : NULL; input; input = input->next)
        tk_status_print_input(input, to);
}

void tk_status_print(const cJSON *report, FILE *to)
{
    const char *problem = text(report, "problem");
    print_line(to, "State", "%s%s%s",
               cJSON_IsTrue(member(report, "playing")) ? "playing" : "NOT PLAYING",
               *problem ? ": " : "", problem);
    if (!member(report, "release"))
        return;
    double up_s = number(report, "uptime");
    print_line(to, "Daemon", "tucketd %s, up %.0f:%02.0f:%02.0f", text(report, "release"),
               floor(up_s / 3600), fmod(floor(up_s / 60), 60), fmod(up_s, 60));
    print_line(to, "Rig", "%s", text(report, "rig"));
    if (number(report, "scene") > 0)
        print_line(to, "Scene", "%.0f%s%s", number(report, "scene"),
                   *text(report, "scene_name") ? ": " : "", text(report, "scene_name"));
    if (*text(report, "song"))
        print_line(to, "Song", "%s", text(report, "song"));
    if (*text(report, "recording"))
        print_line(to, "Recording", "%s", text(report, "recording"));
    print_audio(member(report, "audio"), member(report, "voices"), to);
    tk_status_print_inputs(report, to);
    print_midi(member(member(report, "midi"), "devices"), to);
    print_osc(member(report, "osc"), to);
}
