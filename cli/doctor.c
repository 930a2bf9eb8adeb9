/* tucket doctor: what stands in the way of good audio, and the fix. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/diagnosis.h"
#include "cli/table.h"
#include "engine/rig/rig.h"

extern const struct tk_command tk_command_doctor;

static const char *text_of(const cJSON *row, const char *key)
{
    const char *text = cJSON_GetStringValue(cJSON_GetObjectItem(row, key));
    return text ? text : "";
}

/* Frees the findings. */
static int report(cJSON *findings, const char *rig, bool json)
{
    int problems = 0;
    if (!json)
        printf("For the rig %s:\n", rig);
    for (const cJSON *row = findings ? findings->child : NULL; row; row = row->next) {
        bool ok = cJSON_IsTrue(cJSON_GetObjectItem(row, "ok"));
        problems += !ok;
        if (json)
            continue;
        printf("%-8s %-13s %s\n", ok ? "ok" : "PROBLEM", text_of(row, "check"),
               text_of(row, "finding"));
        if (!ok)
            printf("%-8s %-13s %s\n", "", "fix:", text_of(row, "fix"));
    }
    if (json)
        problems += !tk_json_print(findings);
    else
        cJSON_Delete(findings);
    return problems ? TK_EXIT_FAILED : TK_EXIT_DONE;
}

static int diagnose(int argc, char **argv, const char **settings)
{
    static const struct option known[] = {{"rig", required_argument, NULL, 'R'},
                                          {"root", required_argument, NULL, 'T'},
                                          {"set", required_argument, NULL, 'S'},
                                          {"json", no_argument, NULL, 'J'},
                                          {0}};
    const char *name = NULL, *root = "", **next_setting = settings;
    bool json = false;
    for (int option; (option = getopt_long(argc, argv, "", known, NULL)) != -1;)
        if (option == 'R')
            name = optarg;
        else if (option == 'T')
            root = optarg;
        else if (option == 'S')
            *next_setting++ = optarg;
        else if (option == 'J')
            json = true;
        else
            return tk_command_misused(&tk_command_doctor, NULL);
    if (optind < argc)
        return tk_command_misused(&tk_command_doctor, "it takes only options");

    char installed[1024];
    snprintf(installed, sizeof installed, "%s/etc/tucket/rig.ini", root);
    if (!name)
        name = access(installed, F_OK) == 0 ? installed : "band";
    struct tk_error error;
    struct tk_devices devices;
    struct tk_osc_config osc;
    struct tk_rig *rig = tk_rig_open(name, settings, &error);
    bool read = rig && tk_devices_read(rig->ini, &devices, &error) &&
                tk_osc_config_read(rig->ini, &osc, &error);
    int status =
        read ? report(tk_diagnose(root, &devices, &osc), name, json) : tk_command_fail(&error);
    tk_rig_free(rig);
    return status;
}

static int run(int argc, char **argv)
{
    const char **settings = calloc((size_t)argc, sizeof *settings);
    int status = settings ? diagnose(argc, argv, settings) : TK_EXIT_FAILED;
    free(settings);
    return status;
}

const struct tk_command tk_command_doctor = {
    .name = "doctor",
    .summary = "Name what stands in the way of good audio, and the fix",
    .help =
        "Usage: tucket doctor [OPTION]...\n"
        "Look at real-time priority, memory locking, the CPU governor, throttling, the sound card, "
        "MIDI\n"
        "and the OSC port. It changes nothing. The exit status is 1 if there is a problem.\n"
        "\n"
        "      --rig RIG   the rig to check for (default /etc/tucket/rig.ini, or else band)\n"
        "      --set S.K=V change a key of the rig, as for tucketd; may be repeated\n"
        "      --root DIR  look at a copy of another machine's /proc, /sys and /dev\n"
        "      --json      print JSON\n",
    .run = run};
