/* What real controllers send, and the surprises that it must not cause. */
#include <math.h>

#include "tests/support/probe.h"
#include "tests/support/unit.h"

/* The level of a new note at full velocity, on a channel whose part is panned hard left. */
static float level_of_a_note(struct probe *probe)
{
    probe_midi(probe, 0xb0, 120, 0);
    probe_run(probe, 0.03);
    probe_midi(probe, 0x90, 72, 127);
    probe_run(probe, 0.03);
    return probe_holding(probe, "/trumpet", 72)->breath == 0 ? 0 : probe->left[1400];
}

static void test_breath_sent_as_volume_too_is_not_also_a_gain(void **state)
{
    (void)state;
    static const int orders[][3] = {{2, 7, 11}, {11, 7, 2}};
    for (int order = 0; order < 2; order++) {
        struct probe *probe = PROBE_WITH("trumpet.pan=0");
        for (int value = 10; value < 60; value += 10) {
            for (int i = 0; i < 3; i++, probe->frame += 48)
                probe_midi(probe, 0xb0, orders[order][i], value);
            probe_run(probe, 0.005);
        }
        assert_float_equal(level_of_a_note(probe), 1, 1e-5);
        probe_close(probe);
    }
    struct probe *probe = PROBE_WITH("trumpet.pan=0");
    for (int i = 0; i < 5; i++) { /* a file that happens to give both one value */
        probe_midi(probe, 0xb0, 2, 50);
        probe_midi(probe, 0xb0, 7, 50);
    }
    assert_float_equal(level_of_a_note(probe), 0.25, 1e-5);
    probe_close(probe);
}

static void test_a_device_that_goes_with_the_volume_shut_opens_it(void **state)
{
    (void)state;
    struct probe *probe = PROBE_WITH("trumpet.pan=0");
    for (int volume = 0; volume <= 50; volume += 50) {
        probe_midi(probe, 0xb0, 7, volume);
        probe_event(probe, (struct tk_event){.type = TK_EVENT_SOURCE_GONE});
        assert_float_equal(level_of_a_note(probe), (volume ? 0.25 : 1), 1e-5);
    }
    probe_close(probe);
}

static void test_the_reset_button_of_an_ewi_is_no_blast(void **state)
{
    (void)state;
    struct probe *probe = PROBE_WITH("trumpet.breath_source=cc11");
    probe_midi(probe, 0xb0, 11, 30);
    probe_midi(probe, 0x90, 60, 80);
    probe_midi(probe, 0xe0, 0, 64);
    probe_midi(probe, 0xb0, 121, 0);
    probe_midi(probe, 0xb0, 7, 100);
    probe_midi(probe, 0xb0, 11, 127);
    probe_midi(probe, 0xd0, 0, 0);
    probe_run(probe, 0.05);
    assert_true(probe_holding(probe, "/trumpet", 60)->breath == 0);
    for (int key = 0; key < 128; key++)
        probe_midi(probe, 0x80, key, 0);
    probe_midi(probe, 0xb0, 11, 127);
    probe_midi(probe, 0x90, 62, 80);
    probe_run(probe, 0.01);
    assert_int_equal(probe_held(probe, "/trumpet"), 1);
    assert_float_equal(probe_holding(probe, "/trumpet", 62)->breath, 1, 1e-6);
    probe_close(probe);
}

static void test_off_then_on_with_breath_held_stays_with_one_player(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe->source = 1; /* a breath controller, and then a keyboard */
    probe_midi(probe, 0xb0, 2, 127);
    probe->source = 2;
    probe_midi(probe, 0x90, 60, 10);
    probe_midi(probe, 0xb0, 16, 70); /* the lip, while a note is held */
    probe_run(probe, 0.1);
    struct probe_voice *player = probe_holding(probe, "/trumpet", 60);
    probe_midi(probe, 0x80, 60, 0);
    probe_run(probe, 0.005);
    assert_true(probe_last(probe, "/trumpet")->breath == 0);
    probe_midi(probe, 0x90, 62, 10);
    probe_run(probe, 0.1);
    assert_ptr_equal(probe_holding(probe, "/trumpet", 62), player);
    assert_float_equal(player->breath, 1, 1e-6);

    probe->source = 1;
    probe_event(probe, (struct tk_event){.type = TK_EVENT_SOURCE_GONE});
    probe->source = 2;
    probe_midi(probe, 0x90, 67, 80);
    probe_run(probe, 0.01);
    assert_true(player->breath == 0 && probe_holding(probe, "/trumpet", 67)->breath < 0);
    probe_close(probe);
}

static void test_buttons_among_the_fine_bytes_silence_nothing(void **state)
{
    (void)state;
    struct probe *probe = PROBE_WITH("trumpet.pan=0");
    for (int button = 32; button < 64; button++) {
        probe_midi(probe, 0xb0, button, 127);
        probe_midi(probe, 0xb0, button, 0);
    }
    assert_float_equal(level_of_a_note(probe), 1, 1e-5);
    probe_close(probe);
}

static void test_a_controller_leaves_nothing_behind_when_it_is_learned(void **state)
{
    (void)state;
    static const int numbers[] = {2, 7, 11, 64};
    struct probe *probe = PROBE_WITH("trumpet.pan=0");
    for (int i = 0; i < 4; i++) {
        probe_midi(probe, 0xb0, numbers[i], numbers[i] == 64 ? 127 : 0);
        probe_learn(probe, "/tuba", TK_P_VIBRATO + i);
        probe_midi(probe, 0xb0, numbers[i], 1);
        probe_midi(probe, 0xb0, numbers[i] % 32 + 32, 1);
        assert_float_equal(level_of_a_note(probe), 1, 1e-5);
    }
    probe_midi(probe, 0x80, 72, 0);
    probe_run(probe, 0.01);
    assert_int_equal(probe_held(probe, "/trumpet"), 0);
    probe_close(probe);
}

static void test_a_learned_button_need_not_send_its_release(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    static const int values[] = {127, 127, 0, 40, 90, 127};
    probe_learn(probe, "/kit/kick", TK_P_STRIKE);
    for (int i = 0; i < 6; i++)
        probe_midi(probe, 0xb0, 80, values[i]);
    probe_run(probe, 0.01);
    assert_int_equal(probe_last(probe, "/kit/kick")->hits, 3);
    probe_close(probe);
}

static void test_wheels_and_the_hand_follow_a_program_change(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0xb0, 1, 127);
    probe_midi(probe, 0xb0, 2, 127);
    probe_midi(probe, 0xb0, 16, 60);
    probe_midi(probe, 0xc0, 47, 0);
    probe_midi(probe, 0xb0, 1, 0);
    probe_midi(probe, 0xc0, 57, 0);
    probe_midi(probe, 0xb0, 16, 70);
    probe_run(probe, 0.01);
    assert_true(probe_last(probe, "/trumpet")->breath == 0);
    assert_float_equal(probe_last(probe, "/trombone")->breath, 1, 1e-6);
    assert_true(probe_last(probe, "/trombone")->values[TK_P_VIBRATO] == 0);
    probe_close(probe);
}

static void test_mpe_expression_around_a_note_plays_nothing_by_hand(void **state)
{
    (void)state;
    struct probe *probe = PROBE_WITH("rig.mpe=15", "trumpet.channel=all");
    probe_midi(probe, 0xb1, 74, 80);
    probe_midi(probe, 0xd1, 64, 0);
    probe_run(probe, 0.01);
    assert_true(probe_last(probe, "/trumpet")->breath == 0);

    probe_midi(probe, 0xb0, 64, 127);
    probe_midi(probe, 0x91, 60, 80);
    probe_midi(probe, 0x81, 60, 0);
    probe_midi(probe, 0xb1, 64, 0); /* not the pedal that holds it */
    probe_run(probe, 0.01);
    assert_float_equal(probe_holding(probe, "/trumpet", 60)->breath, 0.5, 0.01);
    probe_rpn(probe, 0, 6, 0);
    probe_run(probe, 0.01);
    assert_int_equal(probe_held(probe, "/trumpet"), 0);
    probe_close(probe);
}

static void test_key_pressure_chokes_only_pads_and_a_reset_frees_them(void **state)
{
    (void)state;
    struct probe *probe = PROBE_WITH("gong.instrument=gong", "gong.channel=8");
    probe_midi(probe, 0x96, 45, 80);
    probe_midi(probe, 0xa6, 45, 127);
    probe_midi(probe, 0xa7, 60, 127);
    probe_midi(probe, 0xa9, 49, 127);
    probe_run(probe, 0.01);
    assert_true(probe_holding(probe, "/timpani", 45)->values[TK_P_CHOKE] == 0);
    assert_true(probe_last(probe, "/gong")->values[TK_P_CHOKE] == 1);
    probe_midi(probe, 0xa7, 60, 0);
    probe_midi(probe, 0xb9, 121, 0);
    probe_run(probe, 0.01);
    assert_true(probe_last(probe, "/gong")->values[TK_P_CHOKE] == 0);
    assert_true(probe_last(probe, "/kit/crash")->values[TK_P_CHOKE] == 0);
    probe_close(probe);
}

static void test_the_hat_keeps_its_closed_point_beside_a_kettle(void **state)
{
    (void)state;
    struct probe *probe = PROBE_WITH("timpani.channel=10");
    probe_midi(probe, 0x99, 46, 80);
    probe_midi(probe, 0xb9, 4, 90);
    probe_run(probe, 0.01);
    assert_true(probe_last(probe, "/kit/hat")->values[TK_P_PEDAL] == 1);
    probe_close(probe);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_breath_sent_as_volume_too_is_not_also_a_gain),
        cmocka_unit_test(test_a_device_that_goes_with_the_volume_shut_opens_it),
        cmocka_unit_test(test_the_reset_button_of_an_ewi_is_no_blast),
        cmocka_unit_test(test_off_then_on_with_breath_held_stays_with_one_player),
        cmocka_unit_test(test_buttons_among_the_fine_bytes_silence_nothing),
        cmocka_unit_test(test_a_controller_leaves_nothing_behind_when_it_is_learned),
        cmocka_unit_test(test_a_learned_button_need_not_send_its_release),
        cmocka_unit_test(test_wheels_and_the_hand_follow_a_program_change),
        cmocka_unit_test(test_mpe_expression_around_a_note_plays_nothing_by_hand),
        cmocka_unit_test(test_key_pressure_chokes_only_pads_and_a_reset_frees_them),
        cmocka_unit_test(test_the_hat_keeps_its_closed_point_beside_a_kettle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
