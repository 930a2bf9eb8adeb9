#include "devices/jack_library.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "engine/base/memory.h"

#define LATENCY_VARIABLE "PIPEWIRE_LATENCY"

/* Part of the environment, unless the user has set it. setenv is not safe once threads run, but
 * rewriting the value is: only the thread that opens clients reads it. */
static char latency_setting[64] = LATENCY_VARIABLE "=128/48000";

void tk_jack_library_prepare(void)
{
    if (!getenv(LATENCY_VARIABLE))
        putenv(latency_setting);
}

void tk_pipewire_ask_for_period(const struct tk_audio_config *config)
{
    size_t name_size = strlen(LATENCY_VARIABLE "=");
    snprintf(latency_setting + name_size, sizeof latency_setting - name_size, "%d/%.0f",
             config->period_frames, config->rate_hz);
}

bool tk_jack_is_pipewire(void)
{
    const char *(*version)(void) = dlsym(RTLD_DEFAULT, "jack_get_version_string"); /* not JACK 1 */
    return version && strstr(version(), "PipeWire");
}

bool tk_pipewire_has_socket(void)
{
    const char *name = getenv("PIPEWIRE_REMOTE"), *folder = getenv("PIPEWIRE_RUNTIME_DIR");
    name = name && *name ? name : "pipewire-0";
    folder = *name == '/' ? "" : folder ? folder : getenv("XDG_RUNTIME_DIR");
    if (!folder)
        return false;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return access(path, F_OK) == 0;
}

/* RTLD_DEEPBIND keeps its calls to its own jack_ functions from reaching the linked library. It is
 * never unloaded. */
static bool load_pipewire(struct tk_jack_library *api)
{
    static const char *const paths[] = {"/usr/$LIB/pipewire-0.3/jack/libjack.so.0",
                                        "/usr/lib/pipewire-0.3/jack/libjack.so.0",
                                        "/usr/local/$LIB/pipewire-0.3/jack/libjack.so.0"};
    void *library = NULL;
    for (int i = 0; i < TK_COUNT(paths) && !library; i++)
        library = dlopen(paths[i], RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
    if (!library)
        return false;
    int missing = 0;
#define LOAD(name) missing += (api->name = dlsym(library, "jack_" #name)) == NULL;
    TK_JACK_FUNCTIONS(LOAD)
    return missing == 0;
}

const struct tk_jack_library *tk_jack_library(bool pipewire)
{
#define LINK(name) .name = jack_##name,
    static const struct tk_jack_library linked = {TK_JACK_FUNCTIONS(LINK)};
    static struct tk_jack_library loaded;
    static bool is_loaded;
    if (!pipewire || tk_jack_is_pipewire())
        return &linked;
    is_loaded = is_loaded || load_pipewire(&loaded);
    return is_loaded ? &loaded : NULL;
}

/* The library would print five lines at each try for a server. */
static void discard_message(const char *message)
{
    (void)message;
}

bool tk_jack_client_open(struct tk_jack_client *client, const struct tk_audio_output *output,
                         const struct tk_audio_config *config, struct tk_error *error)
{
    bool pipewire = output->kind == TK_OUTPUT_PIPEWIRE;
    const struct tk_jack_library *api = tk_jack_library(pipewire);
    if (!api)
        return tk_fail(error, TK_NOWHERE, "PipeWire needs the package pipewire-jack");
    api->set_error_function(discard_message);
    api->set_info_function(discard_message);
    tk_pipewire_ask_for_period(config);

    jack_status_t status = 0;
    jack_options_t options = JackNoStartServer | JackUseExactName | (pipewire ? 0 : JackServerName);
    *client = (struct tk_jack_client){
        .api = api,
        .handle = api->client_open(config->client, options, &status, output->name),
        .pipewire = pipewire};
    if (client->handle)
        return true;
    if (pipewire)
        return tk_fail(error, TK_NOWHERE, "no PipeWire answers this user");
    if (status & JackServerFailed)
        return tk_fail(error, TK_NOWHERE, "no JACK server \"%s\" answers this user", output->name);
    return tk_fail(error, TK_NOWHERE, /* JACK 2 does not tell why */
                   "JACK refuses the client \"%s\"; if another runs, stop it or set audio.client",
                   config->client);
}

/* PipeWire lists the ports of every sink, the default one's first. Its "Dummy Output" is what a
 * desktop shows when it has no sink. */
const char **tk_jack_playback_ports(const struct tk_jack_client *client)
{
    const char **ports = client->api->get_ports(client->handle, NULL, JACK_DEFAULT_AUDIO_TYPE,
                                                JackPortIsInput | JackPortIsPhysical);
    if (!ports || !client->pipewire)
        return ports;
    if (!*ports || strncmp(*ports, "Dummy Output:", strlen("Dummy Output:")) == 0) {
        client->api->free(ports);
        return NULL;
    }
    size_t sink_length = strcspn(*ports, ":") + 1;
    int count = 0;
    for (int i = 0; ports[i]; i++)
        if (strncmp(ports[i], *ports, sink_length) == 0)
            ports[count++] = ports[i];
    ports[count] = NULL;
    return ports;
}
