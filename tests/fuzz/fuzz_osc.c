/* The OSC server, with no socket. The input is packets between lines of "--", from two clients. */
#include "tests/fuzz/harness.h"

#include <string.h>

#include "osc/server.h"

static bool push(void *self, const struct tk_event *events, int count, double when)
{
    require(count <= TK_MAX_GROUP && when >= 0);
    for (int i = 0; i < count; i++)
        judge_event(&events[i]);
    return ++*(int *)self % 5 != 0; /* now and then the queue is full */
}

static void status(void *self, struct tk_host_status *state)
{
    state->playing = self != NULL;
}

static float take_peak(void *self, int part)
{
    return (float)((*(int *)self + part + 1) % 3) / 2;
}

static void log_line(void *self, enum tk_log_level level, const char *line)
{
    (void)self;
    (void)level;
    require(!strchr(line, '\n'));
}

/* In memory of just its size, so that reading past its end is caught. */
static void receive(struct tk_server *server, const uint8_t *bytes, size_t size, int port,
                    double now)
{
    struct tk_peer peer = {.port = port};
    void *packet = malloc(size + !size);
    require(packet && tk_ip_parse("127.0.0.1", &peer.ip));
    tk_server_receive(server, memcpy(packet, bytes, size), size, &peer, now);
    free(packet);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct tk_error error;
    struct tk_osc_config config;
    require(tk_osc_config_read(band()->ini, &config, &error));
    config.port = 0;
    config.zeroconf = false;
    if (size % 16 != 0) /* feedback costs far more than reading does */
        config.feedback_port = 0;

    int pushes = 0;
    double now = 100;
    struct tk_host host = {
        .self = &pushes, .push = push, .status = status, .take_peak = take_peak, .log = log_line};
    struct tk_settings *settings = tk_settings_new(band());
    struct tk_server *server = tk_server_new(&config, settings, &host, now);
    for (int i = 0; size > 0 && i < 16; i++) {
        const uint8_t *gap = memmem(data, size, "\n--\n", 4);
        size_t length = gap ? (size_t)(gap - data) : size, used = gap ? length + 4 : size;
        receive(server, data, length, 9001 + i / 2 % 2, now);
        now += 0.1;
        tk_server_tick(server, now);
        data += used;
        size -= used;
    }
    tk_server_tick(server, now + 1000);
    tk_server_free(server);
    tk_settings_free(settings);
    return 0;
}
