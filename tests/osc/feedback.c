/* What tablets are told, and what happens when one falls silent. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "tests/osc/fixture.h"

static void join(int tablets)
{
    for (int i = 0; i < tablets; i++)
        send0(i, "/ping");
    fixture_wait(3);
    fixture_forget();
}

static void expect_whole_state(int tablet)
{
    struct tk_address row;
    for (int cursor = 0; tk_address_next(fixture.rig, &cursor, &row) && row.param >= 0;)
        if (tk_param_has_value(row.param))
            assert_true(last_heard(tablet, row.address)->numbers[0] == value_at(row.address));
}

static void a_new_client_gets_the_whole_state_once(void **state)
{
    (void)state;
    send1(0, "/kit/snare/tune", 2);
    send0(1, "/ping");
    fixture_wait(1);
    expect_whole_state(1);
    assert_int_equal(times_heard(1, "/kit/snare/tune"), 1);
    fixture_forget();
    fixture_wait(2);
    assert_int_equal(fixture.tablets[1].count, 0);
    send0(1, "/tucket/sync");
    fixture_wait(1);
    expect_whole_state(1);
}

static void asking_for_the_status_makes_no_client(void **state)
{
    (void)state;
    send0(0, "/tucket/status");
    fixture_wait(1);
    assert_int_equal(times_heard(0, "/tucket/report"), 1);
    assert_int_equal(fixture.tablets[0].count, 1);
}

static void a_move_reaches_the_others_and_not_the_mover(void **state)
{
    (void)state;
    join(2);
    send1(0, "/trumpet/gain", 0.5);
    send2(0, "/trumpet/blow", 0.25, 0.75);
    fixture_wait(0.1);
    assert_int_equal(fixture.tablets[0].count, 0);
    assert_true(last_heard(1, "/trumpet/gain")->numbers[0] == 0.5f);
    assert_true(last_heard(1, "/trumpet/breath")->numbers[0] == 0.75f);
    assert_true(last_heard(1, "/trumpet/blow")->numbers[0] == 0.25f);

    notice_at(TK_NOTICE_VALUE, "/trumpet/gain", 0.125f, 0);
    send0(1, "/tucket/panic");
    fixture_wait(0.1);
    assert_true(last_heard(0, "/trumpet/gain")->numbers[0] == 0.125f);
    assert_true(last_heard(0, "/trumpet/blow")->numbers[1] == 0);
}

static void the_layout_gets_values_in_words(void **state)
{
    (void)state;
    send0(0, "/tucket/heartbeat");
    send1(0, "/trumpet/gain", 0.4);
    send1(0, "/tucket/tuning", 442);
    fixture_wait(1);
    assert_string_equal(last_heard(0, "/tucket/show/trumpet/gain")->text, "-18.1 dB");
    assert_string_equal(last_heard(0, "/tucket/show/tucket/tuning")->text, "442 Hz");
}

static void meters_load_and_fast_controllers_are_thinned(void **state)
{
    (void)state;
    join(1);
    for (int i = 0; i < 2000; i++) {
        fixture.peak = (float)(i % 97) / 97;
        notice_at(TK_NOTICE_VALUE, "/trumpet/vibrato", fixture.peak, 0);
        tk_server_tick(fixture.server, fixture.now += 0.001);
    }
    fixture_wait(0.1);
    assert_in_range(times_heard(0, "/trumpet/meter"), 10, 33);
    assert_in_range(times_heard(0, "/tucket/show/load"), 2, 5);
    assert_in_range(times_heard(0, "/trumpet/vibrato"), 20, 72);
    assert_true(last_heard(0, "/trumpet/vibrato")->numbers[0] == fixture.peak);
    fixture.peak = 0.001f * sqrtf(1000); /* -30 dB */
    fixture_wait(2);
    assert_float_equal(last_heard(0, "/trumpet/meter")->numbers[0], 0.5, 1e-6);
}

static void two_devices_that_echo_late_do_not_loop(void **state)
{
    (void)state;
    fixture.tablets[1].echo_lag = 5;
    fixture.tablets[2].echo_lag = 9;
    join(3);
    for (int step = 1; step <= 20; step++) {
        send1(0, "/trumpet/gain", step / 32.0);
        send2(0, "/trumpet/blow", 0.5, step % 2 * step / 32.0);
        notice_at(TK_NOTICE_VALUE, "/trumpet/valve/1", step % 2, 0);
        fixture_wait(0.04);
    }
    fixture_wait(1);
    assert_int_equal(fixture.pushed_count, 40);
    assert_int_equal(times_heard(0, "/trumpet/gain") + times_heard(1, "/tucket/error"), 0);
    assert_true(value_at("/trumpet/gain") == 20 / 32.0f);
    fixture_forget();
    fixture_wait(3);
    assert_int_equal(fixture.tablets[1].count + fixture.tablets[2].count + fixture.pushed_count, 0);

    send1(1, "/trumpet/gain", 0.1); /* their own moves still count */
    assert_true(value_at("/trumpet/gain") == 0.1f);
}

static void devices_that_start_to_echo_later_do_not_loop(void **state)
{
    (void)state;
    join(3);
    fixture.tablets[1].echo_lag = 4;
    fixture.tablets[2].echo_lag = 7;
    for (int step = 1; step <= 2; step++) {
        send1(0, "/trumpet/gain", step / 4.0);
        fixture_wait(0.04);
    }
    fixture_wait(3);
    fixture_forget();
    fixture_wait(3);
    assert_int_equal(fixture.tablets[1].count + fixture.tablets[2].count + fixture.pushed_count, 0);
}

static void a_hand_that_repeats_our_value_is_no_echo(void **state)
{
    (void)state;
    send0(0, "/ping");
    fixture_wait(0.5);
    for (int press = 0; press < 10; press++) {
        send1(0, "/trumpet/valve/1", press % 2);
        assert_true(value_at("/trumpet/valve/1") == press % 2);
    }
    assert_int_equal(times_pushed("/trumpet/valve/1"), 10);
}

static void beat_for(double seconds)
{
    for (int beats = (int)(2 * seconds); beats > 0; beats--) {
        send0(0, "/tucket/heartbeat");
        fixture_wait(0.5);
    }
}

static void a_still_finger_blows_on_but_a_lost_tablet_is_released(void **state)
{
    (void)state;
    send2(0, "/trumpet/blow", 0.4, 0.6);
    send2(0, "/trombone/note", 50, 0.7);
    beat_for(40);
    fixture_wait(1.4);
    assert_int_equal(fixture.pushed_count, 2);
    fixture_wait(0.3);
    assert_true(last_pushed("/trumpet/breath")->event.arguments[0] == 0);
    assert_int_equal(types_pushed(TK_EVENT_SOURCE_GONE), 1);
    assert_non_null(strstr(fixture.log, "127.0.0.1 fell silent"));

    fixture_forget();
    beat_for(1);
    expect_whole_state(0);
}

static void a_client_with_no_heartbeat_gets_a_long_timeout_and_keeps_its_notes(void **state)
{
    (void)state;
    send1(0, "/trumpet/breath", 0.6);
    send1(0, "/trombone/raw/pressure", 3000);
    send2(0, "/trombone/note", 50, 0.7);
    fixture_wait(19.5);
    assert_int_equal(fixture.pushed_count, 3);
    fixture_wait(1);
    assert_true(value_at("/trumpet/breath") == 0 && value_at("/trombone/raw/pressure") == 0);
    assert_int_equal(fixture.pushed_count, 5);
}

static void the_timeout_can_be_set_or_turned_off(void **state)
{
    (void)state;
    fixture_open("breath_timeout = 300 ms");
    send1(0, "/trumpet/breath", 0.6);
    fixture_wait(0.28);
    assert_true(value_at("/trumpet/breath") > 0);
    fixture_wait(0.1);
    assert_true(value_at("/trumpet/breath") == 0);

    fixture_open("breath_timeout = 0");
    send1(0, "/trumpet/breath", 0.6);
    beat_for(1);
    fixture_wait(30);
    assert_true(value_at("/trumpet/breath") > 0);
}

static void a_lost_tablet_does_not_take_another_players_breath(void **state)
{
    (void)state;
    send1(0, "/trumpet/breath", 0.6);
    send1(0, "/trombone/breath", 0.6);
    beat_for(1);
    send1(1, "/trumpet/breath", 0.7);
    notice_at(TK_NOTICE_VALUE, "/trombone/breath", 0.7f, 0);
    fixture_wait(5);
    assert_true(value_at("/trumpet/breath") == 0.7f && value_at("/trombone/breath") == 0.7f);
}

static void a_crowd_of_senders_does_not_push_the_tablet_out(void **state)
{
    (void)state;
    send1(0, "/trumpet/breath", 0.6);
    beat_for(1);
    for (int i = 0; i < 250; i++) {
        fixture.tablets[1].peer.ip.bytes[15] = 4 + i;
        send0(1, "/ping");
    }
    assert_int_equal(reported("clients"), 16);
    assert_true(value_at("/trumpet/breath") > 0);
    assert_in_range(fixture.log_lines, 1, 22);
}

static void two_devices_that_echo_and_are_both_moved_come_to_rest(void **state)
{
    (void)state;
    fixture.tablets[1].echo_lag = 4;
    fixture.tablets[2].echo_lag = 7;
    join(3);
    for (int step = 1; step <= 30; step++) {
        send1(1 + step % 2, "/trumpet/gain", step / 32.0);
        fixture_wait(0.06);
    }
    fixture_wait(3);
    fixture_forget();
    fixture_wait(3);
    assert_int_equal(fixture.tablets[1].count + fixture.tablets[2].count + fixture.pushed_count, 0);

    notice_at(TK_NOTICE_VALUE, "/trumpet/valve/1", 0.5f, 0);
    fixture_wait(0.4);
    send1(1, "/trumpet/valve/1", 1);
    send1(1, "/trumpet/valve/1", 0.5);
    assert_true(value_at("/trumpet/valve/1") == 0.5f);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(a_new_client_gets_the_whole_state_once),
        FIXTURE_TEST(asking_for_the_status_makes_no_client),
        FIXTURE_TEST(a_move_reaches_the_others_and_not_the_mover),
        FIXTURE_TEST(the_layout_gets_values_in_words),
        FIXTURE_TEST(meters_load_and_fast_controllers_are_thinned),
        FIXTURE_TEST(two_devices_that_echo_late_do_not_loop),
        FIXTURE_TEST(devices_that_start_to_echo_later_do_not_loop),
        FIXTURE_TEST(a_hand_that_repeats_our_value_is_no_echo),
        FIXTURE_TEST(a_still_finger_blows_on_but_a_lost_tablet_is_released),
        FIXTURE_TEST(a_client_with_no_heartbeat_gets_a_long_timeout_and_keeps_its_notes),
        FIXTURE_TEST(the_timeout_can_be_set_or_turned_off),
        FIXTURE_TEST(a_lost_tablet_does_not_take_another_players_breath),
        FIXTURE_TEST(a_crowd_of_senders_does_not_push_the_tablet_out),
        FIXTURE_TEST(two_devices_that_echo_and_are_both_moved_come_to_rest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
