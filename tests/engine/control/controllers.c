/* Wind controllers, MPE, registered parameters, electronic kits and MIDI learn. */
#include <math.h>

#include "tests/support/probe.h"
#include "tests/support/unit.h"

static void test_breath_takes_over_from_one_source(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0x90, 60, 80);
    probe_midi(probe, 0xd0, 90, 0);
    probe_run(probe, 0.01);
    struct probe_voice *voice = probe_holding(probe, "/trumpet", 60);
    assert_true(voice->breath < 0);

    probe_midi(probe, 0xb0, 2, 127);
    probe_midi(probe, 0xd0, 20, 0);
    probe_run(probe, 0.01);
    assert_float_equal(voice->breath, 1, 1e-6);
    probe_midi(probe, 0xb0, 2, 1);
    probe_run(probe, 0.01);
    assert_float_equal(voice->breath, 0, 0);

    probe_midi(probe, 0x80, 60, 0);
    probe_midi(probe, 0xb0, 2, 90);
    probe_run(probe, 0.01);
    assert_float_equal(probe_last(probe, "/trumpet")->breath, 0, 0);

    probe_midi(probe, 0xb0, 121, 0);
    probe_midi(probe, 0x90, 62, 80);
    probe_run(probe, 0.01);
    assert_true(probe_holding(probe, "/trumpet", 62)->breath < 0);
    probe_close(probe);
}

static void test_expression_as_breath_is_not_also_a_gain(void **state)
{
    (void)state;
    struct probe *probe = PROBE_WITH("trumpet.breath_source=cc11", "trumpet.pan=0");
    probe_midi(probe, 0xb0, 11, 64);
    probe_midi(probe, 0xb0, 2, 127);
    probe_midi(probe, 0x90, 60, 127);
    probe_run(probe, 0.05);
    assert_float_equal(probe_holding(probe, "/trumpet", 60)->breath, 0.5, 0.01);
    assert_float_equal(probe->left[2000], 1, 1e-5);
    probe_close(probe);
}

static void test_fourteen_bit_breath_rises_evenly_in_every_byte_order(void **state)
{
    (void)state;
    enum { COARSE_FIRST, FINE_FIRST, COARSE_ONLY_WHEN_CHANGED };
    for (int order = COARSE_FIRST; order <= COARSE_ONLY_WHEN_CHANGED; order++) {
        struct probe *probe = probe_open(NULL);
        probe_midi(probe, 0x90, 60, 80);
        for (int value = 8192; value < 8600; value += 16) {
            if (order == FINE_FIRST)
                probe_midi(probe, 0xb0, 34, value & 127);
            if (order != COARSE_ONLY_WHEN_CHANGED || value % 128 == 0)
                probe_midi(probe, 0xb0, 2, value >> 7);
            if (order != FINE_FIRST)
                probe_midi(probe, 0xb0, 34, value & 127);
            probe_run(probe, 0.005);
            assert_float_equal(probe_holding(probe, "/trumpet", 60)->breath,
                               ((value / 128.0 - 1.5) / 125.5), 1e-5);
        }
        probe_close(probe);
    }
}

static void test_breath_by_address_plays_by_hand_until_a_note_comes(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    struct probe_voice *hand = probe_last(probe, "/horn");
    PROBE_SEND(probe, "/horn", TK_P_BLOW, 0.6f, 0.7f);
    probe_run(probe, 0.01);
    assert_float_equal(hand->breath, 0.7, 1e-6);
    assert_float_equal(hand->values[TK_P_LIP], 0.6, 1e-6);

    PROBE_SEND(probe, "/horn", TK_P_NOTE, 60, 0.2f);
    probe_run(probe, 0.01);
    assert_float_equal(hand->breath, 0, 0);
    assert_float_equal(probe_holding(probe, "/horn", 60)->breath, 0.7, 1e-6);

    PROBE_SEND(probe, "/horn", TK_P_BREATH, 0);
    PROBE_SEND(probe, "/horn", TK_P_NOTE, 65, 0.5f);
    probe_run(probe, 0.01);
    assert_true(probe_holding(probe, "/horn", 65)->breath < 0);
    probe_close(probe);
}

static void test_controllers_play_by_hand_once_a_valve_moves(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0xb0, 2, 127);
    probe_midi(probe, 0xb0, tk_params[TK_P_VALVE_2].controller, 127);
    probe_run(probe, 0.01);
    struct probe_voice *hand = probe_last(probe, "/trumpet");
    assert_float_equal(hand->breath, 1, 1e-6);
    assert_float_equal(hand->values[TK_P_VALVE_2], 1, 0);

    probe_panic(probe);
    probe_run(probe, 0.05);
    assert_float_equal(hand->breath, 0, 0);
    assert_float_equal(hand->values[TK_P_VALVE_2], 0, 0);
    probe_close(probe);
}

static void test_a_channel_bends_and_colours_only_its_own_notes(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0xc1, 56, 0);
    probe_midi(probe, 0x90, 60, 80);
    probe_midi(probe, 0x91, 64, 80);
    probe_rpn(probe, 0, 0, 12);
    probe_midi(probe, 0xb0, 99, 1); /* data entry for an NRPN must not reach the bend range */
    probe_midi(probe, 0xb0, 6, 1);
    probe_midi(probe, 0xe0, 0, 0);
    probe_midi(probe, 0xb0, 1, 127);
    probe_run(probe, 0.01);
    struct probe_voice *bent = probe_holding(probe, "/trumpet", 60);
    struct probe_voice *plain = probe_holding(probe, "/trumpet", 64);
    assert_float_equal(bent->values[TK_P_BEND], -12, 0);
    assert_float_equal(bent->values[TK_P_VIBRATO], 1, 0);
    assert_float_equal(plain->values[TK_P_BEND], 0, 0);
    assert_float_equal(plain->values[TK_P_VIBRATO], 0, 0);

    probe_rpn(probe, 1, 2, 66);
    probe_rpn(probe, 1, 1, 96);
    probe_midi(probe, 0x91, 70, 80);
    probe_run(probe, 0.01);
    assert_non_null(probe_holding(probe, "/trumpet", 72.5f));
    probe_close(probe);
}

static void test_an_mpe_zone_covers_the_drum_channel(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_rpn(probe, 0, 6, 15);
    probe_midi(probe, 0xe9, 0, 48);
    probe_midi(probe, 0xd9, 0, 0);
    probe_midi(probe, 0x99, 60, 80);
    probe_midi(probe, 0x92, 64, 80);
    probe_midi(probe, 0xd2, 127, 0);
    probe_midi(probe, 0xe0, 0, 0);
    probe_run(probe, 0.01);
    struct probe_voice *low = probe_holding(probe, "/trumpet", 60);
    struct probe_voice *high = probe_holding(probe, "/trumpet", 64);
    assert_float_equal(low->values[TK_P_BEND], -14, 1e-5);
    assert_float_equal(high->values[TK_P_BEND], -2, 1e-5);
    assert_true(low->breath < 0);
    assert_float_equal(high->breath, 1, 1e-6);

    probe_midi(probe, 0xb0, 123, 0);
    probe_rpn(probe, 0, 6, 0);
    probe_midi(probe, 0x99, 38, 80);
    probe_run(probe, 0.01);
    assert_int_equal(probe_held(probe, "/trumpet"), 0);
    assert_int_equal(probe_last(probe, "/kit/snare")->hits, 1);
    probe_close(probe);
}

static float hat_after(struct probe *probe, int note)
{
    probe_midi(probe, 0x99, note, 100);
    probe_run(probe, 0.01);
    return probe_last(probe, "/kit/hat")->values[TK_P_PEDAL];
}

static void test_the_hat_follows_notes_until_a_pedal_appears(void **state)
{
    (void)state;
    struct probe *probe = PROBE_WITH("kit.pedal_closed=120");
    assert_float_equal(hat_after(probe, 42), 1, 0);
    assert_float_equal(hat_after(probe, 46), 0, 0);
    assert_float_equal(hat_after(probe, 22), 1, 0);
    probe_midi(probe, 0xb9, 4, 60);
    assert_float_equal(hat_after(probe, 26), 0.5, 1e-6);
    assert_int_equal(probe_last(probe, "/kit/hat")->last_hit.param, TK_P_EDGE);
    probe_midi(probe, 0xb9, 4, 127);
    assert_float_equal(hat_after(probe, 46), 1, 0);
    probe_close(probe);
}

static void test_pads_give_position_choke_and_fine_velocity(void **state)
{
    (void)state;
    struct probe *probe = PROBE_WITH("kit.map=roland");
    probe_midi(probe, 0xb9, 16, 127);
    probe_midi(probe, 0xb9, 88, 64);
    probe_midi(probe, 0x99, 38, 63);
    probe_midi(probe, 0x99, 58, 63);
    probe_midi(probe, 0xa9, 55, 127);
    probe_midi(probe, 0xa9, 51, 20);
    probe_run(probe, 0.01);
    struct tk_action snare = probe_last(probe, "/kit/snare")->last_hit;
    struct tk_action tom = probe_last(probe, "/kit/tom3")->last_hit;
    assert_true(snare.placed && snare.x > 0.9f && !tom.placed);
    assert_float_equal(snare.velocity, 0.5, 1e-6);
    assert_float_equal(tom.velocity, (63 / 127.0), 1e-6);
    assert_float_equal(probe_last(probe, "/kit/crash")->values[TK_P_CHOKE], 1, 0);
    assert_float_equal(probe_last(probe, "/kit/ride")->values[TK_P_CHOKE], 0, 0);
    probe_close(probe);
}

static int count_notices(struct probe *probe, enum tk_notice_type type, struct tk_notice *last)
{
    int count = 0;
    for (struct tk_notice notice; tk_engine_notice(probe->engine, &notice);)
        if (notice.type == type) {
            *last = notice;
            count++;
        }
    return count;
}

static void test_an_unmapped_note_is_told_once(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    for (int i = 0; i < 3; i++)
        probe_midi(probe, 0x99, 101, 100);
    probe_run(probe, 0.01);
    struct tk_notice notice = {0};
    assert_int_equal(count_notices(probe, TK_NOTICE_UNMAPPED, &notice), 1);
    assert_int_equal(notice.number, 101);
    probe_close(probe);
}

static void test_a_learned_controller_replaces_its_usual_meaning(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0x90, 60, 80);
    probe_learn(probe, "/kit/tom1", TK_P_TUNE);
    probe_midi(probe, 0xb0, 0, 5); /* a bank select is not learned */
    probe_midi(probe, 0xb0, 1, 0);
    probe_run(probe, 0.01);
    struct tk_notice notice = {0};
    assert_int_equal(count_notices(probe, TK_NOTICE_LEARNED, &notice), 1);
    assert_int_equal(notice.number, 1);

    probe_midi(probe, 0xb0, 1, 64);
    probe_midi(probe, 0xb0, 1, 127);
    probe_run(probe, 0.01);
    assert_int_equal(count_notices(probe, TK_NOTICE_VALUE, &notice), 1);
    assert_float_equal(notice.value, tk_params[TK_P_TUNE].most, 1e-6);
    assert_float_equal(probe_last(probe, "/kit/tom1")->values[TK_P_TUNE], notice.value, 0);
    assert_float_equal(probe_holding(probe, "/trumpet", 60)->values[TK_P_VIBRATO], 0, 0);
    probe_close(probe);
}

static void test_a_flood_is_coalesced_and_loses_no_note_off_or_last_value(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0x90, 60, 80);
    probe_midi(probe, 0x90, 64, 80);
    for (int i = 0; i < 8000; i++) {
        probe->frame = (uint32_t)i / 64;
        probe_midi(probe, i == 4000 ? 0x80 : 0xb0, i == 4000 ? 60 : 1, i == 7999 ? 127 : i % 100);
    }
    probe_run(probe, 0.01);
    struct probe_voice *voice = probe_holding(probe, "/trumpet", 64);
    assert_int_equal(probe_held(probe, "/trumpet"), 1);
    assert_float_equal(voice->values[TK_P_VIBRATO], 1, 0);
    assert_true(voice->sets < 30);
    assert_true(tk_engine_counts(probe->engine).coalesced > 7900);
    probe_close(probe);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_breath_takes_over_from_one_source),
        cmocka_unit_test(test_expression_as_breath_is_not_also_a_gain),
        cmocka_unit_test(test_fourteen_bit_breath_rises_evenly_in_every_byte_order),
        cmocka_unit_test(test_breath_by_address_plays_by_hand_until_a_note_comes),
        cmocka_unit_test(test_controllers_play_by_hand_once_a_valve_moves),
        cmocka_unit_test(test_a_channel_bends_and_colours_only_its_own_notes),
        cmocka_unit_test(test_an_mpe_zone_covers_the_drum_channel),
        cmocka_unit_test(test_the_hat_follows_notes_until_a_pedal_appears),
        cmocka_unit_test(test_pads_give_position_choke_and_fine_velocity),
        cmocka_unit_test(test_an_unmapped_note_is_told_once),
        cmocka_unit_test(test_a_learned_controller_replaces_its_usual_meaning),
        cmocka_unit_test(test_a_flood_is_coalesced_and_loses_no_note_off_or_last_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
