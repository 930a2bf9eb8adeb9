/* The whole daemon on a back end of the test's own, with OSC and MIDI arriving all the while: every
 * hand-over between its threads, for ThreadSanitizer to watch. The tests run in order. */
#include <arpa/inet.h>
#include <glob.h>
#include <lo/lo.h>
#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/clock.h"
#include "daemon/supervisor.h"
#include "daemon/watchdog.h"
#include "tests/support/unit.h"

enum { FRAMES = 256 };

#define WAIT_FOR(condition)                                              \
    for (double limit_s = tk_now() + 120; !(condition); tk_sleep(0.005)) \
    assert_true(tk_now() < limit_s)

static struct {
    struct tk_audio audio;
    struct tk_processor *processor;
    pthread_t thread;
    atomic_int rate_hz, starts, closes, swaps, sounding_blocks;
    atomic_bool unplugged, stalled, running;
    _Atomic float last_sample;
} card = {.rate_hz = 22050};

static struct {
    char folder[32], rig[64], state[64], port_setting[32];
    struct sockaddr_in address;
    pthread_t daemon, player;
    atomic_bool playing, played;
} stage = {.folder = "/tmp/tucket-threads-XXXXXX"};

static void *run_card(void *unused)
{
    float samples[2][FRAMES];
    for (; card.running; tk_sleep((double)FRAMES / card.rate_hz)) {
        if (card.stalled)
            continue;
        struct tk_block block = {.now_s = tk_now(),
                                 .rate_hz = card.rate_hz,
                                 .frames = FRAMES,
                                 .freewheeling = true,
                                 .outputs.main = {samples[0], samples[1]}};
        card.swaps = (int)tk_processor_begin_cycle(card.processor);
        tk_processor_run(card.processor, &block);
        float peak = 0;
        for (int i = 0; i < FRAMES; i++)
            peak = fmaxf(peak, fabsf(samples[0][i]));
        card.sounding_blocks += peak > 1e-3f;
        card.last_sample = samples[0][FRAMES - 1];
    }
    return unused;
}

static bool look_at_card(struct tk_audio *audio, const struct tk_devices *devices,
                         struct tk_error *error)
{
    (void)devices;
    audio->rate_hz = card.rate_hz;
    audio->period_frames = FRAMES;
    audio->buffered_s = 0.05;
    return !card.unplugged || tk_fail(error, TK_NOWHERE, "unplugged");
}

static bool open_card(struct tk_audio *audio, const struct tk_audio_output *output,
                      const struct tk_devices *devices, struct tk_error *error)
{
    (void)output;
    return look_at_card(audio, devices, error);
}

static bool start_card(struct tk_audio *audio, const struct tk_devices *devices,
                       const struct tk_rig *rig, struct tk_processor *processor, int latency_frames,
                       struct tk_error *error)
{
    (void)audio, (void)devices, (void)rig, (void)latency_frames, (void)error;
    card.processor = processor;
    card.running = true;
    bool started = pthread_create(&card.thread, NULL, run_card, NULL) == 0;
    card.starts++;
    return started;
}

static int start_thread(void *host, pthread_t *thread, void *(*run)(void *), void *argument)
{
    (void)host;
    return pthread_create(thread, NULL, run, argument);
}

static void close_card(struct tk_audio *audio)
{
    (void)audio;
    if (atomic_exchange(&card.running, false))
        pthread_join(card.thread, NULL);
    card.closes++;
}

static void *run_daemon(void *unused)
{
    static const struct tk_audio_ops ops = {.open = open_card,
                                            .start = start_card,
                                            .poll = look_at_card,
                                            .start_thread = start_thread,
                                            .close = close_card,
                                            .free = NULL};
    card.audio.ops = &ops;
    const char *const settings[] = {stage.port_setting, "web.port=0", NULL};
    struct tk_daemon_options options = {.rig = stage.rig,
                                        .settings = settings,
                                        .state_directory = stage.folder,
                                        .jack = &card.audio,
                                        .alsa = &card.audio};
    struct tk_error error;
    stage.played = tk_supervise(&options, &error);
    if (!stage.played)
        fprintf(stderr, "%s\n", error.text);
    return unused;
}

static void send_osc(int sender, const char *address, float value)
{
    char packet[64];
    size_t size = sizeof packet;
    lo_message message = lo_message_new();
    lo_message_add_float(message, value);
    lo_message_serialise(message, address, packet, &size);
    lo_message_free(message);
    sendto(sender, packet, size, 0, (struct sockaddr *)&stage.address, sizeof stage.address);
}

static void *run_player(void *processor)
{
    int sender = socket(AF_INET, SOCK_DGRAM, 0);
    for (int i = 0; stage.playing; i++, tk_sleep(0.02)) {
        send_osc(sender, "/a/strike", 0.8f);
        send_osc(sender, "/a/gain", 0.7f + 0.01f * (float)(i % 10));
        send_osc(sender, "/tucket/status", 1);
        const uint8_t bytes[] = {0x91, 45, 100, 0xb1, 7, 90 + i % 30, 10, i % 128, 0x81, 45, 0};
        tk_event_queue_midi(tk_processor_queue(processor), TK_BACKEND_MIDI + 1, bytes, sizeof bytes,
                            tk_now());
    }
    close(sender);
    return NULL;
}

static void write_rig(const char *more)
{
    char draft[80];
    snprintf(draft, sizeof draft, "%s.new", stage.rig);
    FILE *file = fopen(draft, "w");
    assert_non_null(file);
    fprintf(file,
            "[rig]\nquality = economy\nthreads = 2\n[midi]\nsystem = off\n"
            "[audio]\nsystem = alsa\ndevice = test:card\n%s[osc]\nfeedback_port = 0\n[part "
            "a]\ninstrument = tom3\n"
            "[part b]\ninstrument = tom3\nchannel = 2\n",
            more);
    fclose(file);
    assert_int_equal(rename(draft, stage.rig), 0);
}

static void wait_for_sound(void)
{
    int before = card.sounding_blocks;
    WAIT_FOR(card.sounding_blocks > before + 10);
}

static void it_waits_for_a_device_and_then_plays(void **state)
{
    (void)state;
    assert_non_null(mkdtemp(stage.folder));
    snprintf(stage.rig, sizeof stage.rig, "%s/rig.ini", stage.folder);
    snprintf(stage.state, sizeof stage.state, "%s/rig.json", stage.folder);
    write_rig("");
    int probe = socket(AF_INET, SOCK_DGRAM, 0);
    stage.address = (struct sockaddr_in){AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof stage.address;
    assert_int_equal(bind(probe, (struct sockaddr *)&stage.address, size), 0);
    getsockname(probe, (struct sockaddr *)&stage.address, &size);
    close(probe);
    snprintf(stage.port_setting, sizeof stage.port_setting, "osc.port=%d",
             ntohs(stage.address.sin_port));

    card.unplugged = true;
    pthread_create(&stage.daemon, NULL, run_daemon, NULL);
    tk_sleep(0.3);
    assert_int_equal(card.starts, 0);
    card.unplugged = false;
    WAIT_FOR(card.starts == 1);
    stage.playing = true;
    pthread_create(&stage.player, NULL, run_player, card.processor);
    wait_for_sound();
}

static void a_reload_keeps_the_device_unless_the_audio_keys_change(void **state)
{
    (void)state;
    for (int i = 1; i <= 4; i++) {
        write_rig(i % 2 ? "[part first]\ninstrument = tom3\n" : "");
        kill(getpid(), SIGHUP);
        WAIT_FOR(card.swaps == i);
        wait_for_sound();
    }
    assert_int_equal(card.starts, 1);
    write_rig("period = 64\n");
    kill(getpid(), SIGHUP);
    WAIT_FOR(card.starts == 2);
    wait_for_sound();
}

static void it_follows_a_change_of_rate(void **state)
{
    (void)state;
    card.rate_hz = 32000;
    tk_sleep(0.2);
    wait_for_sound();
    assert_int_equal(card.starts, 2);
}

static void it_comes_back_after_a_loss_and_a_stall(void **state)
{
    (void)state;
    card.unplugged = true;
    WAIT_FOR(card.closes == 2);
    card.unplugged = false;
    wait_for_sound();
    card.stalled = true;
    WAIT_FOR(card.closes == 3);
    card.stalled = false;
    wait_for_sound();
}

/* The recording is left running, for the daemon to end as it stops. */
static void it_changes_instruments_while_it_records(void **state)
{
    (void)state;
    int sender = socket(AF_INET, SOCK_DGRAM, 0), swaps = card.swaps;
    send_osc(sender, "/tucket/record", 1);
    send_osc(sender, "/tucket/song/next", 1);
    send_osc(sender, "/tucket/scene/save/1", 1);
    send_osc(sender, "/b/instrument/previous", 1);
    WAIT_FOR(card.swaps == swaps + 1);
    wait_for_sound();
    send_osc(sender, "/tucket/scene/load/1", 1);
    WAIT_FOR(card.swaps == swaps + 2);
    wait_for_sound();
    close(sender);
}

static void remove_recording(void)
{
    char pattern[96];
    snprintf(pattern, sizeof pattern, "%s/recordings/*.wav", stage.folder);
    glob_t found;
    assert_int_equal(glob(pattern, 0, NULL, &found), 0);
    assert_int_equal(found.gl_pathc, 1);
    unlink(found.gl_pathv[0]);
    globfree(&found);
    *strrchr(pattern, '/') = '\0';
    rmdir(pattern);
}

static void it_saves_and_stops_in_silence(void **state)
{
    (void)state;
    WAIT_FOR(access(stage.state, F_OK) == 0);
    stage.playing = false;
    pthread_join(stage.player, NULL);
    kill(getpid(), SIGTERM);
    pthread_join(stage.daemon, NULL);
    assert_true(stage.played);
    assert_true(card.last_sample == 0);
    remove_recording();
    char lock[80];
    snprintf(lock, sizeof lock, "%s.lock", stage.state);
    unlink(lock);
    unlink(stage.state);
    unlink(stage.rig);
    assert_int_equal(rmdir(stage.folder), 0);
}

int main(void)
{
    tk_watchdog_block_signals();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_waits_for_a_device_and_then_plays),
        cmocka_unit_test(a_reload_keeps_the_device_unless_the_audio_keys_change),
        cmocka_unit_test(it_follows_a_change_of_rate),
        cmocka_unit_test(it_comes_back_after_a_loss_and_a_stall),
        cmocka_unit_test(it_changes_instruments_while_it_records),
        cmocka_unit_test(it_saves_and_stops_in_silence),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
