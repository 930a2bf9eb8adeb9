#include "tests/osc/fixture.h"

#include <cJSON.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "engine/base/memory.h"
#include "osc/server_internal.h"

struct fixture fixture;

static bool push(void *self, const struct tk_event *events, int count, double when)
{
    (void)self;
    assert_in_range(count, 1, TK_MAX_GROUP);
    if (fixture.full)
        return false;
    assert_in_range(fixture.pushed_count + count, 1, MOST_PUSHED);
    for (int i = 0; i < count; i++)
        fixture.pushed[fixture.pushed_count++] =
            (struct pushed){.event = events[i], .when = when, .group = fixture.groups};
    fixture.groups++;
    return true;
}

static void give_status(void *self, struct tk_host_status *status)
{
    (void)self;
    *status = (struct tk_host_status){.playing = true, .backend = "jack", .load = fixture.peak};
}

static bool take_order(void *self, const struct tk_order *order)
{
    (void)self, (void)order;
    return true;
}

static float take_peak(void *self, int part)
{
    (void)self;
    return part == 0 ? fixture.peak : 0;
}

static void keep_line(void *self, enum tk_log_level level, const char *line)
{
    (void)self;
    (void)level;
    snprintf(fixture.log + strlen(fixture.log), sizeof fixture.log - strlen(fixture.log), "%s\n",
             line);
    fixture.log_lines++;
}

struct tk_rig *fixture_rig(const char *more)
{
    char text[2048];
    snprintf(text, sizeof text,
             "[part trumpet]\n[part kit]\ninstrument = kit\n[part trombone]\n%s\n", more);
    struct tk_error error = {""};
    struct tk_ini *ini = tk_ini_parse("fixture.ini", text, strlen(text), &error);
    struct tk_rig *rig = ini ? tk_rig_from_ini(ini, NULL, &error) : NULL;
    assert_string_equal(error.text, "");
    return rig;
}

/* Returns the socket, or -1 if the port is taken. A port of 0 becomes a free one. */
static int bind_to(struct tk_peer *peer)
{
    int descriptor = socket(AF_INET, SOCK_DGRAM, 0);
    struct sockaddr_storage address;
    socklen_t length = tk_peer_to_socket(peer, AF_INET, &address);
    setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){30, 0},
               sizeof(struct timeval));
    if (bind(descriptor, (struct sockaddr *)&address, length) != 0) {
        close(descriptor);
        return -1;
    }
    getsockname(descriptor, (struct sockaddr *)&address, &length);
    tk_peer_from_socket((struct sockaddr *)&address, peer);
    return descriptor;
}

void fixture_open(const char *osc)
{
    fixture_close(NULL);
    char text[512];
    for (int i = 0; i < TABLETS; i++) {
        struct tablet *tablet = &fixture.tablets[i];
        snprintf(text, sizeof text, "127.0.0.%d", i + 1);
        tk_ip_parse(text, &tablet->peer.ip);
        tablet->peer.port = fixture.tablets[0].peer.port;
        tablet->socket = bind_to(&tablet->peer);
        assert_true(tablet->socket >= 0);
    }
    struct tk_peer own = {.ip = fixture.tablets[0].peer.ip, .port = 0};
    close(bind_to(&own));
    snprintf(text, sizeof text, "[osc]\nport = %d\nfeedback_port = %d\n%s", own.port,
             fixture.tablets[0].peer.port, osc);
    fixture.rig = fixture_rig(text);
    struct tk_error error;
    assert_true(tk_osc_config_read(fixture.rig->ini, &fixture.config, &error));
    fixture.settings = tk_settings_new(fixture.rig);
    fixture.now = 1000;
    struct tk_host host = {.self = NULL,
                           .push = push,
                           .order = take_order,
                           .status = give_status,
                           .take_peak = take_peak,
                           .log = keep_line};
    fixture.server = tk_server_new(&fixture.config, fixture.settings, &host, fixture.now);
    assert_true(tk_server_descriptor(fixture.server) >= 0);
}

int fixture_setup(void **state)
{
    (void)state;
    fixture_open("");
    return 0;
}

int fixture_close(void **state)
{
    (void)state;
    for (int i = 0; fixture.server && i < TABLETS; i++)
        close(fixture.tablets[i].socket);
    tk_server_free(fixture.server);
    tk_settings_free(fixture.settings);
    tk_rig_free(fixture.rig);
    memset(&fixture, 0, sizeof fixture);
    return 0;
}

/* Reads up to an empty packet that it sends itself, which queues behind all the rest. */
static void listen_to(struct tablet *tablet)
{
    struct sockaddr_storage address;
    socklen_t length = tk_peer_to_socket(&tablet->peer, AF_INET, &address);
    sendto(tablet->socket, "", 0, 0, (struct sockaddr *)&address, length);
    static char packet[TK_MAX_PACKET];
    for (ssize_t size; (size = recv(tablet->socket, packet, sizeof packet, 0)) > 0;) {
        struct tk_message message;
        assert_int_equal(tk_packet_read(packet, size, &message, 1), 1);
        assert_true(tablet->count < MOST_HEARD);
        struct heard *heard = &tablet->heard[tablet->count++];
        snprintf(heard->address, sizeof heard->address, "%s", message.address);
        snprintf(heard->text, sizeof heard->text, "%s", message.text ? message.text : "");
        memcpy(heard->numbers, message.numbers, sizeof heard->numbers);
        heard->count = message.count;
    }
}

static void echo(int index)
{
    struct tablet *tablet = &fixture.tablets[index];
    int memory = TK_COUNT(tablet->heard_by_tick);
    tablet->heard_by_tick[fixture.ticks % memory] = tablet->count;
    int until = tablet->heard_by_tick[(fixture.ticks + memory - tablet->echo_lag) % memory];
    for (; tablet->echo_lag && tablet->echoed < until; tablet->echoed++) {
        const struct heard *heard = &tablet->heard[tablet->echoed];
        lo_message message = floats(heard->count, heard->numbers[0], heard->numbers[1]);
        if (*heard->text)
            lo_message_add_string(message, heard->text);
        send_message(index, heard->address, message);
    }
}

void fixture_wait(double seconds)
{
    for (long left = lround(seconds / TK_SERVER_TICK_S); left > 0; left--, fixture.ticks++) {
        fixture.now += TK_SERVER_TICK_S;
        tk_server_tick(fixture.server, fixture.now);
        for (int i = 0; i < TABLETS; i++) {
            listen_to(&fixture.tablets[i]);
            echo(i);
        }
    }
}

void fixture_forget(void)
{
    fixture.pushed_count = fixture.log_lines = 0;
    *fixture.log = '\0';
    for (struct tablet *tablet = fixture.tablets; tablet < fixture.tablets + TABLETS; tablet++) {
        listen_to(tablet);
        tablet->count = tablet->echoed = 0;
        memset(tablet->heard_by_tick, 0, sizeof tablet->heard_by_tick);
    }
}

lo_message floats(int count, ...)
{
    lo_message message = lo_message_new();
    va_list numbers;
    va_start(numbers, count);
    while (count--)
        lo_message_add_float(message, (float)va_arg(numbers, double));
    va_end(numbers);
    return message;
}

lo_bundle bundle_in(double seconds)
{
    lo_timetag now;
    lo_timetag_now(&now);
    uint64_t tag = ((uint64_t)now.sec << 32 | now.frac) + (uint64_t)llround(ldexp(seconds, 32));
    return lo_bundle_new((lo_timetag){tag >> 32, (uint32_t)tag});
}

void send_bytes(int tablet, const void *bytes, size_t size)
{
    void *exact = malloc(size + !size); /* so that a sanitizer sees any overrun */
    memcpy(exact, bytes, size);
    tk_server_receive(fixture.server, exact, size, &fixture.tablets[tablet].peer, fixture.now);
    free(exact);
}

void send_message(int tablet, const char *address, lo_message message)
{
    size_t size;
    void *bytes = lo_message_serialise(message, address, NULL, &size);
    send_bytes(tablet, bytes, size);
    free(bytes);
    lo_message_free(message);
}

void send_bundle(int tablet, lo_bundle bundle)
{
    size_t size;
    void *bytes = lo_bundle_serialise(bundle, NULL, &size);
    send_bytes(tablet, bytes, size);
    free(bytes);
    lo_bundle_free_recursive(bundle);
}

static int find_heard(int index, const char *address, const struct heard **last)
{
    struct tablet *tablet = &fixture.tablets[index];
    listen_to(tablet);
    int times = 0;
    for (int i = 0; i < tablet->count; i++)
        if (strcmp(tablet->heard[i].address, address) == 0) {
            *last = &tablet->heard[i];
            times++;
        }
    return times;
}

int times_heard(int tablet, const char *address)
{
    return find_heard(tablet, address, &(const struct heard *){NULL});
}

const struct heard *last_heard(int tablet, const char *address)
{
    const struct heard *last = fixture.tablets[tablet].heard;
    if (!find_heard(tablet, address, &last))
        fail_msg("tablet %d never heard %s", tablet, address);
    return last;
}

static struct tk_notice notice_about(const char *address)
{
    struct tk_notice notice = {0};
    assert_true(tk_rig_find_param(fixture.rig, address, &notice.target, &notice.param));
    return notice;
}

static int find_pushed(const char *address, const struct pushed **last)
{
    struct tk_notice about = notice_about(address);
    int times = 0;
    for (const struct pushed *one = fixture.pushed; one < fixture.pushed + fixture.pushed_count;
         one++)
        if (one->event.type == TK_EVENT_PARAM && one->event.target == about.target &&
            one->event.param == about.param) {
            *last = one;
            times++;
        }
    return times;
}

int times_pushed(const char *address)
{
    return find_pushed(address, &(const struct pushed *){NULL});
}

const struct pushed *last_pushed(const char *address)
{
    const struct pushed *last = fixture.pushed;
    if (!find_pushed(address, &last))
        fail_msg("%s was never pushed", address);
    return last;
}

int types_pushed(enum tk_event_type type)
{
    int times = 0;
    for (int i = 0; i < fixture.pushed_count; i++)
        times += fixture.pushed[i].event.type == type;
    return times;
}

float value_at(const char *address)
{
    struct tk_notice about = notice_about(address);
    return tk_settings_values(fixture.settings)[about.target][about.param];
}

void notice_at(enum tk_notice_type type, const char *address, float value, int number)
{
    struct tk_notice notice = notice_about(address);
    notice.type = type;
    notice.value = value;
    notice.number = number;
    tk_server_notice(fixture.server, &notice, fixture.now);
}

int reported(const char *name)
{
    char *text = tk_status_json(fixture.server);
    cJSON *report = cJSON_Parse(text);
    const cJSON *item = cJSON_GetObjectItem(cJSON_GetObjectItem(report, "osc"), name);
    assert_non_null(item);
    int count = cJSON_IsArray(item) ? cJSON_GetArraySize(item) : (int)cJSON_GetNumberValue(item);
    cJSON_Delete(report);
    free(text);
    return count;
}
