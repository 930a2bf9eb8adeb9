/* tucket list: the built-ins, a rig's addresses and pads, and the keys of files. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/command.h"
#include "cli/device_list.h"
#include "cli/table.h"
#include "engine/rig/devices.h"
#include "engine/rig/drum_map.h"
#include "engine/rig/lookup.h"
#include "engine/rig/part.h"
#include "engine/rig/presets.h"
#include "osc/address.h"
#include "osc/config.h"
#include "web/config.h"

extern const struct tk_command tk_command_list;

static const char *or_empty(const char *text)
{
    return text ? text : "";
}

static void describe_instrument(cJSON *row, const char *name)
{
    struct tk_error error;
    struct tk_instrument *instrument = tk_instrument_open(name, TK_NOWHERE, &error);
    if (!instrument)
        return;
    char notes[32] = "";
    if (instrument->traits.highest_note)
        snprintf(notes, sizeof notes, "%d-%d", instrument->traits.lowest_note,
                 instrument->traits.highest_note);
    cJSON_AddStringToObject(row, "model", instrument->model ? instrument->model->name : "kit");
    cJSON_AddStringToObject(row, "notes", notes);
    tk_instrument_free(instrument);
}

static void list_built_ins(cJSON *table, enum tk_file_kind kind)
{
    for (const struct tk_preset *preset = tk_presets; preset->name; preset++) {
        struct tk_error error;
        struct tk_ini *ini = tk_ini_parse(preset->name, preset->text, strlen(preset->text), &error);
        if (ini && tk_lookup_kind(ini) == kind) {
            cJSON *row = tk_table_add_row(table);
            cJSON_AddStringToObject(row, "name", preset->name);
            if (kind == TK_FILE_INSTRUMENT)
                describe_instrument(row, preset->name);
            const struct tk_ini_entry *about = tk_ini_entry(&ini->sections[0], "about");
            cJSON_AddStringToObject(row, "about", about ? about->value : "");
        }
        tk_ini_free(ini);
    }
}

static void list_addresses(cJSON *table, const struct tk_rig *rig)
{
    struct tk_address address;
    for (int cursor = 0; tk_address_next(rig, &cursor, &address);) {
        cJSON *row = tk_table_add_row(table);
        cJSON_AddStringToObject(row, "address", address.address);
        cJSON_AddStringToObject(row, "kind", address.kind);
        cJSON_AddStringToObject(row, "arguments", address.arguments);
        if (address.param >= 0 && tk_params[address.param].controller != TK_NO_CC)
            cJSON_AddNumberToObject(row, "cc", tk_params[address.param].controller);
        else
            cJSON_AddNullToObject(row, "cc");
        cJSON_AddStringToObject(row, "help", address.help);
    }
}

static void list_pads(cJSON *table, const struct tk_rig *rig)
{
    static const char *const pedals[] = {"", "open", "half", "closed"};
    for (const struct tk_part *part = rig->parts; part < rig->parts + rig->part_count; part++)
        for (int note = 0; part->map && note < 128; note++) {
            const struct tk_pad *pad = &part->map->pads[note];
            if (!pad->target)
                continue;
            cJSON *row = tk_table_add_row(table);
            cJSON_AddNumberToObject(row, "note", note);
            cJSON_AddStringToObject(row, "piece", rig->targets[pad->target].address);
            cJSON_AddStringToObject(row, "stroke", tk_params[pad->stroke].name);
            cJSON_AddStringToObject(row, "pedal", pedals[pad->pedal]);
        }
}

static void describe_values(const struct tk_key *key, char *text, size_t size)
{
    *text = '\0';
    if (key->type == TK_KEY_NUMBER || key->type == TK_KEY_INTEGER)
        snprintf(text, size, "%g to %g%s%s", key->least, key->most,
                 *tk_unit_symbol(key->unit) ? " " : "", tk_unit_symbol(key->unit));
    else if (key->type == TK_KEY_SWITCH)
        snprintf(text, size, "yes, no");
    for (int i = 0; key->type == TK_KEY_CHOICE && key->choices[i]; i++)
        snprintf(text + strlen(text), size - strlen(text), "%s%s", i ? ", " : "", key->choices[i]);
}

static void add_keys(cJSON *table, const char *file, const char *section, const struct tk_key *keys)
{
    for (const struct tk_key *key = keys; key->name; key++) {
        char values[256];
        describe_values(key, values, sizeof values);
        cJSON *row = tk_table_add_row(table);
        cJSON_AddStringToObject(row, "file", file);
        cJSON_AddStringToObject(row, "section", section);
        cJSON_AddStringToObject(row, "key", key->name);
        cJSON_AddStringToObject(row, "values", values);
        cJSON_AddStringToObject(row, "help", or_empty(key->help));
    }
}

static void list_keys(cJSON *table)
{
    add_keys(table, "rig", "rig", tk_rig_keys);
    add_keys(table, "rig", "part", tk_part_keys);
    add_keys(table, "rig", "audio", tk_audio_keys);
    add_keys(table, "rig", "midi", tk_midi_keys);
    add_keys(table, "rig", "osc", tk_osc_keys);
    add_keys(table, "rig", "web", tk_web_keys);
    add_keys(table, "instrument", "instrument", tk_instrument_keys);
    add_keys(table, "kit", "piece", tk_piece_keys);
    for (const struct tk_model *const *model = tk_models; *model; model++)
        for (const struct tk_section_keys *section = (*model)->sections; section->kind; section++)
            add_keys(table, (*model)->name, section->kind, section->keys);
}

/* The first three are in the order of enum tk_file_kind. */
enum topic { RIGS, INSTRUMENTS, MAPS, ADDRESSES, PADS, KEYS, DEVICES, TOPIC_COUNT };
static const char *const topics[] = {"rigs", "instruments", "maps",    "addresses",
                                     "pads", "keys",        "devices", NULL};

static cJSON *gather(const bool *wanted, const struct tk_rig *rig, const struct tk_devices *devices)
{
    cJSON *document = cJSON_CreateObject();
    for (int topic = 0; topic < TOPIC_COUNT; topic++) {
        if (wanted[topic] && topic == DEVICES)
            tk_device_list(document, devices);
        if (!wanted[topic] || topic == DEVICES)
            continue;
        cJSON *table = cJSON_AddArrayToObject(document, topics[topic]);
        if (topic == ADDRESSES)
            list_addresses(table, rig);
        else if (topic == PADS)
            list_pads(table, rig);
        else if (topic == KEYS)
            list_keys(table);
        else
            list_built_ins(table, (enum tk_file_kind)topic);
    }
    return document;
}

static int print_source(const char *name)
{
    for (const struct tk_preset *preset = tk_presets; preset->name; preset++)
        if (strcasecmp(preset->name, name) == 0)
            return fputs(preset->text, stdout) < 0;
    fputs("tucket list: there is no such built-in; 'tucket list instruments' names them\n", stderr);
    return TK_EXIT_FAILED;
}

static int print(cJSON *document, bool json)
{
    if (json)
        return tk_json_print(document) ? TK_EXIT_DONE : TK_EXIT_FAILED;
    for (const cJSON *table = document ? document->child : NULL; table; table = table->next) {
        printf("%s%s\n", table == document->child ? "" : "\n", table->string);
        if (!table->child)
            puts("  none");
        tk_table_print(table);
    }
    cJSON_Delete(document);
    return TK_EXIT_DONE;
}

static int list(int argc, char **argv, const char **settings)
{
    static const struct option known[] = {
        {"rig", required_argument, NULL, 'R'},  {"instrument", required_argument, NULL, 'R'},
        {"set", required_argument, NULL, 'S'},  {"json", no_argument, NULL, 'J'},
        {"show", required_argument, NULL, 'W'}, {0}};
    const char *name = "band", **next_setting = settings;
    bool json = false;
    for (int option; (option = getopt_long(argc, argv, "", known, NULL)) != -1;)
        if (option == 'R')
            name = optarg;
        else if (option == 'S')
            *next_setting++ = optarg;
        else if (option == 'J')
            json = true;
        else
            return option == 'W' ? print_source(optarg)
                                 : tk_command_misused(&tk_command_list, NULL);

    struct tk_error error;
    bool wanted[TOPIC_COUNT] = {0};
    for (int topic = RIGS; optind == argc && topic <= ADDRESSES; topic++)
        wanted[topic] = true;
    for (int i = optind; i < argc; i++) {
        int topic = tk_value_choice(argv[i], topics, "topic", TK_NOWHERE, &error);
        if (topic < 0)
            return tk_command_misused(&tk_command_list, "%s", error.text);
        wanted[topic] = true;
    }

    struct tk_rig *rig = tk_rig_open(name, settings, &error);
    struct tk_devices devices;
    int status = rig && tk_devices_read(rig->ini, &devices, &error)
                     ? print(gather(wanted, rig, &devices), json)
                     : tk_command_fail(&error);
    tk_rig_free(rig);
    return status;
}

static int run(int argc, char **argv)
{
    const char **settings = calloc((size_t)argc, sizeof *settings);
    int status = settings ? list(argc, argv, settings) : TK_EXIT_FAILED;
    free(settings);
    return status;
}

const struct tk_command tk_command_list = {
    .name = "list",
    .summary =
        "Show the built-ins, a rig's addresses, the keys of files, or this machine's devices",
    .help =
        "Usage: tucket list [OPTION]... [rigs|instruments|maps|addresses|pads|keys|devices]...\n"
        "Show the built-in rigs, instruments and drum maps and a rig's OSC addresses; or only the\n"
        "topics named. `pads` is the rig's drum map, and `keys` every key of rig and instrument "
        "files.\n"
        "`devices` is this machine's outputs and MIDI inputs, and those that tucketd would "
        "choose.\n"
        "\n"
        "      --rig RIG            a built-in rig or a file (default band)\n"
        "      --instrument NAME    instead of a rig, one part named solo\n"
        "      --set SECTION.KEY=V  change a key of the rig; may be repeated\n"
        "      --show NAME          print a built-in's file, to start one of your own from\n"
        "      --json               print JSON\n",
    .run = run};
