/* Bundles, time tags, and what survives a flood. */
#include <linux/sock_diag.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "tests/osc/fixture.h"

static void note_in(double seconds, double note, double velocity)
{
    lo_bundle bundle = bundle_in(seconds);
    lo_bundle_add_message(bundle, "/trumpet/note", floats(2, note, velocity));
    send_bundle(0, bundle);
}

/* Replays what was pushed, in the order in which an engine would take it. */
static int notes_held(void)
{
    double latest[128] = {0};
    bool held[128] = {0};
    for (const struct pushed *one = fixture.pushed; one < fixture.pushed + fixture.pushed_count;
         one++)
        for (int key = 0; key < 128; key++) {
            bool all = one->event.type == TK_EVENT_SOURCE_GONE || one->event.param == TK_P_PANIC;
            bool own = one->event.param == TK_P_NOTE && one->event.arguments[0] == key;
            if ((all || own) && one->when >= latest[key]) {
                held[key] = !all && one->event.arguments[1] > 0;
                latest[key] = one->when;
            }
        }
    int count = 0;
    for (int key = 0; key < 128; key++)
        count += held[key];
    return count;
}

static void a_bundle_is_one_group(void **state)
{
    (void)state;
    for (int timed = 0; timed < 2; timed++) {
        fixture_forget();
        lo_bundle bundle = timed ? bundle_in(1.5) : lo_bundle_new(LO_TT_IMMEDIATE);
        lo_bundle inner = lo_bundle_new(LO_TT_IMMEDIATE);
        lo_bundle_add_message(bundle, "/trumpet/note", floats(2, 60.0, 0.7));
        lo_bundle_add_message(inner, "/kit/snare/strike", floats(1, 0.7));
        lo_bundle_add_bundle(bundle, inner);
        lo_bundle_add_message(bundle, "/trombone/note", floats(2, 48.0, 0.7));
        send_bundle(0, bundle);
        fixture_wait(2);
        assert_int_equal(fixture.pushed_count, 3);
        assert_int_equal(fixture.pushed[0].group, fixture.pushed[2].group);
    }
}

static void near_time_tags_are_honoured_in_their_order(void **state)
{
    (void)state;
    fixture_open("horizon = 60");
    double start = fixture.now;
    note_in(50, 62, 0.7);
    note_in(20, 60, 0.7);
    fixture_wait(15);
    assert_int_equal(fixture.pushed_count, 0);
    while (fixture.pushed_count == 0)
        fixture_wait(TK_SERVER_TICK_S);
    assert_true(fixture.pushed[0].event.arguments[0] == 60);
    assert_true(fixture.pushed[0].when <= start + 20);
    assert_float_equal(fixture.pushed[0].when - fixture.now, TK_SERVER_LEAD_S,
                       TK_SERVER_TICK_S + 1e-3);
    fixture_wait(36);
    assert_int_equal(fixture.pushed_count, 2);
}

static void a_wrong_clock_does_not_make_it_deaf(void **state)
{
    (void)state;
    static const double errors_s[] = {-1e9, -3600, -0.01, 60, 3600, 1e9};
    for (int i = 0; i < TK_COUNT(errors_s); i++) {
        note_in(errors_s[i], 60, 0.7);
        assert_int_equal(fixture.pushed_count, i + 1);
        assert_true(fixture.pushed[i].when == 0);
    }
}

static void a_release_beyond_the_horizon_waits_for_its_note(void **state)
{
    (void)state;
    note_in(1.9, 60, 0.7);
    note_in(30, 60, 0);
    fixture_wait(3);
    assert_int_equal(fixture.pushed_count, 2);
    assert_int_equal(notes_held(), 0);
}

static void a_panic_cancels_what_is_to_come(void **state)
{
    (void)state;
    note_in(0.09, 60, 0.7);
    note_in(1.9, 62, 0.7);
    fixture_wait(TK_SERVER_TICK_S);
    send0(1, "/tucket/panic");
    fixture_wait(3);
    assert_int_equal(times_pushed("/trumpet/note"), 1);
    assert_int_equal(notes_held(), 0);
}

static void a_full_engine_gets_releases_and_values_later(void **state)
{
    (void)state;
    send2(0, "/trumpet/note", 60, 0.7);
    send2(0, "/trombone/blow", 0.3, 0.7);
    fixture.full = true;
    send2(0, "/trumpet/note", 60, 0);
    send2(0, "/trombone/blow", 0.3, 0);
    send1(0, "/kit/snare/strike", 1);
    send1(0, "/trumpet/gain", 0.1);
    send1(0, "/trumpet/gain", 0.2);
    fixture_wait(0.1);
    fixture.full = false;
    send2(0, "/trumpet/note", 61, 0.7);
    assert_true(fixture.pushed[fixture.pushed_count - 1].event.arguments[0] == 61);
    assert_int_equal(notes_held(), 1);
    assert_true(last_pushed("/trombone/breath")->event.arguments[0] == 0);
    assert_true(last_pushed("/trumpet/gain")->event.arguments[0] == 0.2f);
    assert_int_equal(times_pushed("/kit/snare/strike"), 0);
}

static void too_many_deferred_releases_release_the_whole_client(void **state)
{
    (void)state;
    send2(0, "/trumpet/note", 60, 0.7);
    fixture.full = true;
    for (int i = 0; i < 1000; i++)
        send2(0, "/trumpet/note", i / 100.0, 0);
    send2(0, "/trumpet/note", 60, 0);
    fixture.full = false;
    fixture_wait(0.1);
    assert_int_equal(notes_held(), 0);
}

static void a_flood_is_thinned_and_leaves_others_playing(void **state)
{
    (void)state;
    send2(0, "/trumpet/note", 60, 0.7);
    for (int i = 1; i <= 30000; i++, fixture.now += 1e-5) {
        send1(0, "/kit/snare/strike", 1);
        send1(0, "/trumpet/pan", i / 30000.0);
    }
    send2(0, "/trumpet/note", 60, 0);
    send1(1, "/kit/kick/strike", 1);
    fixture_wait(0.1);
    assert_in_range(fixture.pushed_count, 1000, 8000);
    assert_int_equal(times_pushed("/kit/kick/strike"), 1);
    assert_int_equal(notes_held(), 0);
    assert_true(last_pushed("/trumpet/pan")->event.arguments[0] == 1);
    assert_in_range(reported("flooded"), 50000, 60000);
    assert_in_range(fixture.log_lines, 1, 4);
}

static void a_full_schedule_still_takes_releases(void **state)
{
    (void)state;
    fixture_open("horizon = 60");
    for (int i = 0; i < 6000; i++, fixture.now += 1e-3)
        note_in(30, i % 128, 0.7);
    for (int key = 0; key < 128; key++)
        note_in(40, key, 0);
    fixture_wait(41);
    assert_in_range(reported("flooded"), 1, 2000);
    assert_int_equal(notes_held(), 0);
}

static void send_by_socket(const struct tk_message *message)
{
    _Alignas(8) char packet[64];
    struct sockaddr_storage to;
    struct tk_peer server = {.ip = fixture.tablets[0].peer.ip, .port = fixture.config.port};
    socklen_t length = tk_peer_to_socket(&server, AF_INET, &to);
    sendto(fixture.tablets[0].socket, packet, tk_packet_write(message, packet, sizeof packet), 0,
           (struct sockaddr *)&to, length);
}

/* qemu-user cuts the answer short. */
static bool sockets_report_their_drops(void)
{
    uint32_t memory[SK_MEMINFO_VARS];
    socklen_t size = sizeof memory;
    return getsockopt(fixture.tablets[0].socket, SOL_SOCKET, SO_MEMINFO, memory, &size) == 0 &&
           size > SK_MEMINFO_DROPS * sizeof *memory;
}

static void a_release_that_the_socket_had_no_room_for_leaves_no_note(void **state)
{
    (void)state;
    if (!sockets_report_their_drops())
        skip();
    for (int i = 0; i < 20000; i++) {
        if (i == 400) /* too deep in the queue for the first tick to reach */
            send_by_socket(&(struct tk_message){
                .address = "/trumpet/note", .count = 2, .numbers = {60, 0.7f}});
        send_by_socket(
            &(struct tk_message){.address = "/trumpet/pan", .count = 1, .numbers = {0.5f}});
    }
    send_by_socket(
        &(struct tk_message){.address = "/trumpet/note", .count = 2, .numbers = {60, 0}});
    fixture_wait(1);
    assert_true(reported("flooded") > 0);
    assert_int_equal(notes_held(), 0);
}

static void a_value_that_overtakes_a_timed_one_has_the_last_word(void **state)
{
    (void)state;
    lo_bundle bundle = bundle_in(1.9);
    lo_bundle_add_message(bundle, "/trumpet/blow", floats(2, 0.5, 0.5));
    send_bundle(0, bundle);
    while (fixture.pushed_count == 0)
        fixture_wait(TK_SERVER_TICK_S);
    send1(0, "/trumpet/breath", 0);
    fixture_wait(1);
    assert_int_equal(times_pushed("/trumpet/breath"), 2);
    assert_true(last_pushed("/trumpet/breath")->event.arguments[0] == 0);
    assert_true(last_pushed("/trumpet/breath")->when == fixture.pushed[0].when);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(a_bundle_is_one_group),
        FIXTURE_TEST(near_time_tags_are_honoured_in_their_order),
        FIXTURE_TEST(a_wrong_clock_does_not_make_it_deaf),
        FIXTURE_TEST(a_release_beyond_the_horizon_waits_for_its_note),
        FIXTURE_TEST(a_panic_cancels_what_is_to_come),
        FIXTURE_TEST(a_full_engine_gets_releases_and_values_later),
        FIXTURE_TEST(too_many_deferred_releases_release_the_whole_client),
        FIXTURE_TEST(a_flood_is_thinned_and_leaves_others_playing),
        FIXTURE_TEST(a_full_schedule_still_takes_releases),
        FIXTURE_TEST(a_release_that_the_socket_had_no_room_for_leaves_no_note),
        FIXTURE_TEST(a_value_that_overtakes_a_timed_one_has_the_last_word),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
