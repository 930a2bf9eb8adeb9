/* Each incoming message and what became of it, in words, for whoever has asked lately. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "osc/server_internal.h"

#define SUBSCRIBED_S 3.0

enum { LINE = 400, BURST = 500, LINES_PER_SECOND = 1000 };

__attribute__((format(printf, 2, 3))) static void append(char line[LINE], const char *format, ...)
{
    size_t length = strlen(line);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line + length, LINE - length, format, arguments);
    va_end(arguments);
}

static bool is_monitored(const struct tk_server *server)
{
    for (int i = 0; i < TK_MAX_MONITORS; i++)
        if (server->now < server->monitors[i].until)
            return true;
    return false;
}

static void tell(struct tk_server *server, const char *line)
{
    if (!tk_token_bucket_spend(&server->monitor_limit, 1, BURST, LINES_PER_SECOND, server->now))
        return;
    for (int i = 0; i < TK_MAX_MONITORS; i++)
        if (server->now < server->monitors[i].until)
            tk_socket_send(&server->port, &server->monitors[i].peer,
                           &(struct tk_message){.address = "/tucket/trace", .text = line});
}

void tk_monitor_subscribe(struct tk_server *server, const struct tk_peer *peer)
{
    struct tk_monitor *chosen = server->monitors;
    for (struct tk_monitor *each = chosen; each < server->monitors + TK_MAX_MONITORS; each++) {
        if (each->peer.port == peer->port && tk_ip_equal(&each->peer.ip, &peer->ip)) {
            chosen = each;
            break;
        }
        chosen = each->until < chosen->until ? each : chosen;
    }
    *chosen = (struct tk_monitor){.peer = *peer, .until = server->now + SUBSCRIBED_S};
}

void tk_monitor_message(struct tk_server *server, const struct tk_peer *from,
                        const struct tk_message *message, const char *outcome)
{
    if (!is_monitored(server))
        return;
    char line[LINE] = "", ip[TK_IP_TEXT];
    append(line, "OSC from %s:", tk_ip_text(&from->ip, ip));
    if (message)
        append(line, " %.*s", TK_MAX_ADDRESS, message->address);
    if (message && message->text)
        append(line, " \"%.*s\"", TK_MAX_TITLE, message->text);
    for (int i = 0; message && i < message->count && i < 3; i++)
        append(line, " %g", message->numbers[i]);
    append(line, " -> %s", outcome);
    tell(server, line);
}

static bool is_note_on(const struct tk_event *event)
{
    return event->type == TK_EVENT_MIDI && (event->midi[0] & 0xf0) == 0x90 && event->midi[2] > 0;
}

static void describe_midi(const struct tk_event *event, char line[LINE])
{
    int kind = event->midi[0] & 0xf0, first = event->midi[1] & 0x7f, second = event->midi[2] & 0x7f;
    char key[16];
    tk_readout(TK_P_LOW_NOTE, (float)first, key, sizeof key);
    if (kind == 0xf0) {
        append(line, "MIDI: system reset");
        return;
    }
    append(line, "MIDI channel %d: ", (event->midi[0] & 0x0f) + 1);
    if (is_note_on(event))
        append(line, "note %d (%s) velocity %d", first, key, second);
    else if (kind == 0x80 || kind == 0x90)
        append(line, "note %d (%s) off", first, key);
    else if (kind == 0xa0)
        append(line, "pressure %d on note %d", second, first);
    else if (kind == 0xb0)
        append(line, "CC %d = %d", first, second);
    else if (kind == 0xc0)
        append(line, "program %d", first + 1);
    else if (kind == 0xd0)
        append(line, "pressure %d", first);
    else
        append(line, "bend %+d", (second << 7 | first) - 8192);
}

static void describe_event(const struct tk_rig *rig, const struct tk_event *event, char line[LINE])
{
    char address[TK_MAX_ADDRESS + 1];
    if (event->type == TK_EVENT_MIDI) {
        describe_midi(event, line);
    } else if (event->type == TK_EVENT_SYSEX) {
        append(line, "MIDI: SysEx -> %s",
               event->sysex.type == TK_SYSEX_UNKNOWN ? "not understood" : "taken");
    } else {
        tk_address_of(rig, event->target, event->param, address);
        append(line, "%s: %s", event->source == TK_PAD_SOURCE ? "Pad" : "OSC", address);
        for (int i = 0; i < event->argument_count; i++)
            append(line, " %g", event->arguments[i]);
    }
}

static void describe_result(const struct tk_rig *rig, const struct tk_result *result,
                            char line[LINE])
{
    static const char *const words[] = {
        [TK_PLAYED] = " plays it",
        [TK_REACHED] = "",
        [TK_MOVED] = "",
        [TK_OUTSIDE_ZONE] = " passes: it is outside its keys or velocities",
        [TK_UNMAPPED] = " is SILENT: the note is unmapped",
        [TK_NOT_IN_SCALE] = " is SILENT: the keyboard map leaves that key out",
        [TK_FADER_AT_0] = " is SILENT: its fader is at 0",
        [TK_MAIN_FADER_AT_0] = " is SILENT: the main fader is at 0",
        [TK_VOLUME_AT_0] = " is SILENT: the channel's volume (CC 7) is at 0",
        [TK_EXPRESSION_AT_0] = " is SILENT: the channel's expression (CC 11) is at 0",
        [TK_MASTER_VOLUME_AT_0] = " is SILENT: the master volume (SysEx) is at 0",
        [TK_NO_BREATH] = " waits for breath, which is at 0",
        [TK_NO_PART] = "wrong channel: no part hears it",
        [TK_NO_INSTRUMENT] = "SILENT: the rig has no instrument for the channel's program",
        [TK_TO_SECTION_ONLY] = "whichever part suits each note",
        [TK_RECALLED_SCENE] = "recalls that scene",
        [TK_PROGRAMS_OFF] = "ignored: program_changes is off"};
    const char *address = rig->targets[result->target].address;
    if (result->outcome == TK_MOVED)
        append(line, "moves %s/%s", address, tk_params[result->param].name);
    else
        append(line, "%s%s", result->outcome < TK_NO_PART ? address + 1 : "",
               words[result->outcome]);
}

void tk_server_trace(struct tk_server *server, const struct tk_trace *trace, double now)
{
    server->now = now;
    if (!is_note_on(&trace->event) && !is_monitored(server))
        return;
    char line[LINE] = "";
    describe_event(server->rig, &trace->event, line);
    for (int i = 0; i < trace->count; i++) {
        append(line, "%s", i ? "; " : " -> ");
        describe_result(server->rig, &trace->results[i], line);
    }
    if (is_note_on(&trace->event))
        tk_display_set_text(&server->display, TK_SHOW_LAST_NOTE, "%s", line + strlen("MIDI "));
    tell(server, line);
}
