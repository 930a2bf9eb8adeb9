/* Which voice takes a note, and when. */
#include <math.h>

#include "tests/support/probe.h"
#include "tests/support/unit.h"

static void test_events_apply_at_their_sample(void **state)
{
    (void)state;
    for (uint32_t frame = 0; frame < 700; frame += 85) {
        struct probe *probe = probe_open(NULL);
        probe->frame = frame;
        probe_midi(probe, 0x90, 60, 127);
        probe_run(probe, 0.02);
        assert_true(frame == 0 || probe->left[frame - 1] == 0);
        assert_true(probe->left[frame] > 0.5f);
        probe_close(probe);
    }
}

static void test_a_note_is_stolen_without_a_click(void **state)
{
    (void)state;
    struct probe *probe = PROBE_WITH("trumpet.voices=2");
    probe_midi(probe, 0x90, 64, 127);
    probe->frame = 2400;
    probe_midi(probe, 0x90, 60, 1);
    probe->frame = 4800;
    probe_midi(probe, 0x90, 67, 1);
    probe_run(probe, 0.2);

    assert_null(probe_holding(probe, "/trumpet", 64));
    assert_int_equal(probe_held(probe, "/trumpet"), 2);
    assert_int_equal(tk_engine_counts(probe->engine).stolen, 1);
    for (int i = 1; i < 9600; i++)
        assert_true(fabsf(probe->left[i] - probe->left[i - 1]) < 0.01f);
    assert_true(probe->left[4800 + 480] < 0.02f);
    probe_close(probe);
}

static void test_a_short_overlap_is_a_slur_and_a_long_one_is_not(void **state)
{
    (void)state;
    for (uint32_t overlap = 96; overlap <= 9600; overlap *= 100) {
        struct probe *probe = probe_open(NULL);
        probe_midi(probe, 0x90, 60, 80);
        probe_run(probe, 0.3);
        struct probe_voice *first = probe_holding(probe, "/trumpet", 60);
        probe_midi(probe, 0x90, 62, 80);
        probe->frame = overlap;
        probe_midi(probe, 0x80, 60, 0);
        probe_run(probe, 0.3);

        struct probe_voice *second = probe_holding(probe, "/trumpet", 62);
        assert_int_equal(probe_held(probe, "/trumpet"), 1);
        assert_int_equal(second == first, overlap == 96);
        assert_int_equal(second->slurs, overlap == 96);
        probe_close(probe);
    }
}

static void test_overlapping_chords_slur_to_the_nearest_notes(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0x90, 60, 80);
    probe_midi(probe, 0x90, 72, 80);
    probe_run(probe, 0.3);
    struct probe_voice *upper = probe_holding(probe, "/trumpet", 72);
    probe_midi(probe, 0x90, 62, 80);
    probe_midi(probe, 0x90, 71, 80);
    probe->frame = 100;
    probe_midi(probe, 0x80, 72, 0);
    probe_midi(probe, 0x80, 60, 0);
    probe_run(probe, 0.1);
    assert_ptr_equal(probe_holding(probe, "/trumpet", 71), upper);
    assert_int_equal(probe_holding(probe, "/trumpet", 62)->slurs, 1);
    assert_int_equal(probe_held(probe, "/trumpet"), 2);
    probe_close(probe);
}

static void play_last_note_priority(struct probe *probe)
{
    probe_midi(probe, 0x90, 60, 80);
    probe_midi(probe, 0x90, 64, 80);
    probe_midi(probe, 0x90, 67, 80);
    probe_midi(probe, 0x80, 64, 0); /* late, and no longer the one that sounds */
    probe_run(probe, 0.1);
    assert_int_equal(probe_held(probe, "/trumpet"), 1);
    assert_int_equal(probe_holding(probe, "/trumpet", 67)->slurs, 2);

    probe_midi(probe, 0x90, 67, 0);
    probe_run(probe, 0.1);
    assert_non_null(probe_holding(probe, "/trumpet", 60));
    probe_midi(probe, 0x80, 60, 0);
    probe_run(probe, 0.1);
    assert_int_equal(probe_held(probe, "/trumpet"), 0);
    probe_close(probe);
}

static void test_one_voice_or_mono_mode_gives_last_note_priority(void **state)
{
    (void)state;
    play_last_note_priority(PROBE_WITH("trumpet.voices=1"));
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0xb0, 126, 1);
    play_last_note_priority(probe);
}

static void
test_a_key_pressed_again_over_osc_survives_a_stale_release_and_never_sticks(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe->source = 200;
    PROBE_SEND(probe, "/trumpet", TK_P_NOTE, 60, 1);
    probe->frame = 4800;
    PROBE_SEND(probe, "/trumpet", TK_P_NOTE, 60, 1);
    probe->frame = 4900;
    PROBE_SEND(probe, "/trumpet", TK_P_NOTE, 60, 0);
    probe_run(probe, 0.2);
    assert_int_equal(probe_holding(probe, "/trumpet", 60)->notes, 2);

    PROBE_SEND(probe, "/trumpet", TK_P_NOTE, 60, 1); /* as if a release had been lost */
    probe->frame = 4800;
    PROBE_SEND(probe, "/trumpet", TK_P_NOTE, 60, 0);
    probe_run(probe, 0.2);
    assert_int_equal(probe_held(probe, "/trumpet"), 0);

    for (int i = 0; i < 3; i++) /* a burst, such as a tablet's twin messages */
        PROBE_SEND(probe, "/trumpet", TK_P_NOTE, 60, 1);
    PROBE_SEND(probe, "/trumpet", TK_P_NOTE, 60, 0);
    probe_run(probe, 0.1);
    assert_int_equal(probe_held(probe, "/trumpet"), 0);
    probe_close(probe);
}

static void test_overlapping_notes_of_one_pitch_last_until_the_last_ends(void **state)
{
    (void)state;
    for (int mono = 0; mono < 2; mono++) {
        struct probe *probe = mono ? PROBE_WITH("trumpet.voices=1") : probe_open(NULL);
        for (int i = 0; i < 3; i++, probe->frame += 4800 * (i - 1))
            probe_midi(probe, 0x90, 60, 80);
        probe_midi(probe, 0x90, 65, 80);
        probe_run(probe, 0.5);
        for (int left = 2; left >= 0; left--) {
            probe_midi(probe, 0x80, 60, 0);
            probe_midi(probe, 0x80, 65, 0);
            probe_run(probe, 0.1);
            assert_int_equal(probe_held(probe, "/trumpet"), left > 0);
        }
        probe_close(probe);
    }
}

static void test_a_part_borrows_voices_while_others_are_idle(void **state)
{
    (void)state;
    for (int busy = 0; busy < 2; busy++) {
        struct probe *probe = probe_open(NULL);
        for (int note = 0; busy && note < 6 * 8; note++) /* leaves none idle but the trumpet's */
            probe_midi(probe, 0x91 + note / 8, 41 + note % 8, 80);
        for (int note = 0; note < 15; note++)
            probe_midi(probe, 0x90, 55 + note, 80);
        probe_run(probe, 0.01);
        assert_int_equal(probe_held(probe, "/trumpet"), busy ? 8 : 15);
        probe_close(probe);
    }
}

static void test_pedalled_doubled_and_inner_notes_go_before_a_tune_or_a_bass(void **state)
{
    (void)state;
    static const int order[] = {75, 64, 66, 62, 68};
    struct probe *probe = PROBE_WITH("trumpet.voices=6", "trumpet.channel=all");
    probe_midi(probe, 0x9b, 63, 80); /* the tune: oldest, and in the middle */
    probe_midi(probe, 0x9c, 54, 80);
    probe_run(probe, 0.1);
    probe_midi(probe, 0x9c, 62, 80);
    probe_run(probe, 0.1);
    probe_midi(probe, 0x9c, 64, 80);
    probe_midi(probe, 0x9d, 75, 80);
    probe_midi(probe, 0xbd, 64, 127);
    probe_midi(probe, 0x8d, 75, 0);
    PROBE_SEND(probe, "/horn", TK_P_NOTE, 64, 1);
    probe_midi(probe, 0x9c, 79, 80);
    for (int i = 0; i < 5; i++) {
        probe_run(probe, 0.1);
        assert_non_null(probe_holding(probe, "/trumpet", (float)order[i]));
        probe_midi(probe, 0x9c, (const int[]){66, 68, 69, 70, 71}[i], 80);
        probe_run(probe, 0.01);
        assert_null(probe_holding(probe, "/trumpet", (float)order[i]));
    }
    assert_true(probe_holding(probe, "/trumpet", 63) && probe_holding(probe, "/trumpet", 54));
    assert_int_equal(tk_engine_tally(probe->engine)->stolen[0], 5);
    probe_close(probe);
}

static void test_the_sustain_pedal_holds_only_what_was_let_go(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0xb0, 64, 127);
    probe_midi(probe, 0x90, 60, 80);
    probe_midi(probe, 0x90, 64, 80);
    probe_midi(probe, 0x80, 60, 0);
    probe_run(probe, 0.1);
    assert_int_equal(probe_held(probe, "/trumpet"), 2);
    probe_midi(probe, 0xb0, 64, 0);
    probe_run(probe, 0.1);
    assert_null(probe_holding(probe, "/trumpet", 60));
    assert_non_null(probe_holding(probe, "/trumpet", 64));
    probe_close(probe);
}

static void test_programs_and_the_section_choose_the_instrument(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0xc0, 57, 0);
    probe_midi(probe, 0x90, 70, 80);
    probe_midi(probe, 0xc1, 0, 0); /* a piano */
    probe_midi(probe, 0x91, 30, 80);
    probe_midi(probe, 0x9b, 79, 80); /* a channel with no part */
    probe_midi(probe, 0xc2, 59, 0);
    probe_midi(probe, 0x92, 65, 80);
    probe_midi(probe, 0xc9, 57, 0);
    probe_midi(probe, 0x99, 38, 80);
    probe_run(probe, 0.01);
    assert_non_null(probe_holding(probe, "/trombone", 70));
    assert_non_null(probe_holding(probe, "/tuba", 30));
    assert_float_equal(probe_holding(probe, "/trumpet", 79)->values[TK_P_MUTE], 0, 0);
    assert_float_equal(probe_holding(probe, "/trumpet", 65)->values[TK_P_MUTE], 1, 0);
    assert_int_equal(probe_last(probe, "/kit/snare")->hits, 1);

    probe_midi(probe, 0xc0, 58, 0);
    probe_midi(probe, 0x80, 70, 0);
    probe_run(probe, 0.01);
    assert_int_equal(probe_held(probe, "/trombone"), 0);
    probe_close(probe);
}

static void test_a_fractional_note_is_tuned_and_transposed(void **state)
{
    (void)state;
    struct probe *probe = PROBE_WITH("rig.tuning=442", "horn.transpose=-7");
    PROBE_SEND(probe, "/horn", TK_P_NOTE, 60.5f, 0.7f);
    probe_run(probe, 0.01);
    assert_non_null(probe_holding(probe, "/horn", 53.5f + 12 * log2f(442 / 440.0f)));
    PROBE_SEND(probe, "/horn", TK_P_NOTE, 60.5f, 0);
    probe_run(probe, 0.01);
    assert_int_equal(probe_held(probe, "/horn"), 0);
    probe_close(probe);
}

static void test_a_vanished_source_takes_only_its_own_notes(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe->source = 1;
    probe_midi(probe, 0x90, 60, 80);
    probe->source = 200;
    probe_midi(probe, 0xb3, 64, 127);
    probe_midi(probe, 0x93, 50, 80);
    probe_midi(probe, 0x83, 50, 0);
    PROBE_SEND(probe, "/tuba", TK_P_BREATH, 0.8f);
    probe_event(probe, (struct tk_event){.type = TK_EVENT_SOURCE_GONE});
    probe_run(probe, 0.01);
    assert_int_equal(probe_held(probe, "/trumpet"), 1);
    assert_int_equal(probe_held(probe, "/trombone"), 0);
    assert_float_equal(probe_last(probe, "/tuba")->breath, 0, 0);
    probe_close(probe);
}

static void test_going_in_and_out_of_legato_leaves_nothing_held(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0xb0, 68, 127);
    probe_midi(probe, 0x90, 64, 80);
    probe_midi(probe, 0xb0, 68, 0);
    probe_midi(probe, 0x90, 67, 80);
    probe_midi(probe, 0xb0, 68, 127);
    probe_midi(probe, 0x80, 67, 0);
    probe_midi(probe, 0x80, 64, 0);
    probe_run(probe, 0.01);
    assert_int_equal(probe_held(probe, "/trumpet"), 0);
    probe_close(probe);
}

static void test_a_note_does_not_cut_off_a_kettle_of_another_pitch(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    PROBE_SEND(probe, "/timpani", TK_P_STRIKE, 1);
    PROBE_SEND(probe, "/timpani", TK_P_NOTE, 45, 1);
    PROBE_SEND(probe, "/timpani", TK_P_TRANSPOSE, 2);
    PROBE_SEND(probe, "/timpani", TK_P_NOTE, 45, 1);
    probe_run(probe, 0.01);
    assert_int_equal(probe_held(probe, "/timpani"), 1);
    assert_int_equal(probe_holding(probe, "/timpani", 47)->notes, 1);
    for (int i = 0; i < probe->voice_count; i++)
        assert_true(probe->voices[i]->hits + probe->voices[i]->notes <= 1);
    probe_close(probe);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_events_apply_at_their_sample),
        cmocka_unit_test(test_a_note_is_stolen_without_a_click),
        cmocka_unit_test(test_a_short_overlap_is_a_slur_and_a_long_one_is_not),
        cmocka_unit_test(test_overlapping_chords_slur_to_the_nearest_notes),
        cmocka_unit_test(test_one_voice_or_mono_mode_gives_last_note_priority),
        cmocka_unit_test(
            test_a_key_pressed_again_over_osc_survives_a_stale_release_and_never_sticks),
        cmocka_unit_test(test_overlapping_notes_of_one_pitch_last_until_the_last_ends),
        cmocka_unit_test(test_a_part_borrows_voices_while_others_are_idle),
        cmocka_unit_test(test_pedalled_doubled_and_inner_notes_go_before_a_tune_or_a_bass),
        cmocka_unit_test(test_the_sustain_pedal_holds_only_what_was_let_go),
        cmocka_unit_test(test_programs_and_the_section_choose_the_instrument),
        cmocka_unit_test(test_a_fractional_note_is_tuned_and_transposed),
        cmocka_unit_test(test_a_vanished_source_takes_only_its_own_notes),
        cmocka_unit_test(test_going_in_and_out_of_legato_leaves_nothing_held),
        cmocka_unit_test(test_a_note_does_not_cut_off_a_kettle_of_another_pitch),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
