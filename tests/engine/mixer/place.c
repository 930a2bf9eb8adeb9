/* Sends, a kit's overheads, and pieces that hear each other. */
#include <math.h>

#include "engine/room/stage.h"
#include "tests/support/near.h"
#include "tests/support/probe.h"
#include "tests/support/unit.h"

enum { SECOND = PROBE_RATE_HZ };

/* The peak from 0.5 s after a stroke, when only the room is left. */
static float tail(struct probe *probe)
{
    PROBE_SEND(probe, "/kit/cowbell", TK_P_STRIKE, 0.3f);
    probe_run(probe, 0.6);
    float peak = 0;
    for (int i = SECOND / 2; i < SECOND * 6 / 10; i++)
        peak = fmaxf(peak, fabsf(probe->left[i]));
    probe_close(probe);
    return peak;
}

#define HALL "rig.room_size=1", "kit.sympathy=0"

static void test_sends_of_a_piece_and_its_kit_scale_the_room(void **state)
{
    (void)state;
    float full = tail(PROBE_IN_ROOM(HALL));
    assert_true(full > 1e-3f);
    assert_near(tail(PROBE_IN_ROOM(HALL, "kit.cowbell.send=-6 dB")) / full, 0.5, 0.01);
    assert_near(tail(PROBE_IN_ROOM(HALL, "kit.send=-6 dB", "kit.gain=-6 dB")) / full, 0.25, 0.01);
    assert_true(tail(PROBE_IN_ROOM(HALL, "kit.send=0")) == 0);
    assert_true(tail(PROBE_IN_ROOM(HALL, "rig.room=0")) == 0);
    assert_true(tail(PROBE_WITH(HALL)) == 0);
}

static void test_a_panic_empties_the_room_which_then_works_again(void **state)
{
    (void)state;
    struct probe *probe = PROBE_IN_ROOM(HALL);
    PROBE_SEND(probe, "/kit/cowbell", TK_P_STRIKE, 0.3f);
    probe->frame = 1000;
    probe_panic(probe);
    probe_run(probe, 0.3);
    for (int i = 1000 + SECOND / 20; i < SECOND * 3 / 10; i++)
        assert_true(probe->left[i] == 0);
    assert_true(tail(probe) > 1e-3f);
}

static void first_sample(struct probe *probe, float sample[2])
{
    PROBE_SEND(probe, "/kit/crash", TK_P_STRIKE, 0.3f);
    probe_run(probe, 0.01);
    sample[0] = probe->left[tk_engine_latency(probe->engine)];
    sample[1] = probe->right[tk_engine_latency(probe->engine)];
    probe_close(probe);
}

static void test_overheads_add_a_narrower_image_in_phase(void **state)
{
    (void)state;
    float close[2], off[2], both[2];
    first_sample(PROBE_WITH("kit.crash.pan=1"), close);
    first_sample(PROBE_IN_ROOM("kit.crash.pan=1", "kit.overhead=0"), off);
    first_sample(PROBE_IN_ROOM("kit.crash.pan=1"), both);
    assert_true(close[0] == 0 && off[0] == 0 && off[1] == close[1]);
    assert_true(both[0] > 0.01f && both[1] - close[1] > 1.5f * both[0]);
}

/* What a piece has heard of a stroke on another, two ticks later. */
static float heard(struct probe *probe, const char *struck, const char *listener)
{
    PROBE_SEND(probe, struck, TK_P_STRIKE, 0.5f);
    probe_run(probe, 2.0 * TK_MIX_TICK_FRAMES / SECOND);
    float sample = probe_last(probe, listener)->heard;
    probe_close(probe);
    return sample;
}

static void test_only_the_snare_listens_unless_asked_and_no_sound_returns(void **state)
{
    (void)state;
    float nearby = heard(probe_open(NULL), "/kit/tom1", "/kit/snare");
    assert_true(nearby > 1.2f * heard(probe_open(NULL), "/kit/tom3", "/kit/snare"));
    assert_near(heard(PROBE_WITH("kit.sympathy=0.25"), "/kit/tom1", "/kit/snare"), nearby / 2,
                1e-5);
    assert_true(heard(PROBE_WITH("kit.snare.sympathy=0"), "/kit/tom1", "/kit/snare") == 0);
    assert_true(heard(probe_open(NULL), "/kit/tom1", "/kit/tom2") == 0);
    assert_true(heard(PROBE_WITH("kit.tom2.sympathy=1"), "/kit/tom1", "/kit/tom2") > 0);
    assert_true(heard(PROBE_WITH("kit.tom1.sympathy=1"), "/kit/tom2", "/kit/tom1") == 0);
    assert_true(heard(PROBE_WITH("kit.tom1.sympathy=1"), "/kit/snare", "/kit/tom1") == 0);
}

static void test_a_listener_wakes_on_the_frame_and_sleeps_again(void **state)
{
    (void)state;
    struct probe *probe = PROBE_WITH("kit.tom1.pan=0");
    probe->frame = 77;
    PROBE_SEND(probe, "/kit/tom1", TK_P_STRIKE, 0.5f);
    probe_run(probe, 0.02);
    assert_true(probe->right[77 + TK_MIX_TICK_FRAMES - 1] == 0 &&
                probe->right[77 + TK_MIX_TICK_FRAMES] > 0.1f);
    assert_int_equal(tk_engine_counts(probe->engine).voices, 2);
    probe_run(probe, 0.4);
    assert_int_equal(tk_engine_counts(probe->engine).voices, 1);
    probe_run(probe, 0.3);
    PROBE_SEND(probe, "/kit/tom1", TK_P_STRIKE, 0.001f);
    probe_run(probe, 0.02);
    assert_int_equal(tk_engine_counts(probe->engine).voices, 1);
    probe_close(probe);
}

static void test_a_channel_s_volume_silences_the_buzz_too(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0xb9, 7, 0);
    probe_midi(probe, 0x99, 48, 127);
    probe_run(probe, 0.02);
    assert_true(probe_last(probe, "/kit/snare")->heard > 0 && probe->left[600] == 0);
    probe_close(probe);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_sends_of_a_piece_and_its_kit_scale_the_room),
        cmocka_unit_test(test_a_panic_empties_the_room_which_then_works_again),
        cmocka_unit_test(test_overheads_add_a_narrower_image_in_phase),
        cmocka_unit_test(test_only_the_snare_listens_unless_asked_and_no_sound_returns),
        cmocka_unit_test(test_a_listener_wakes_on_the_frame_and_sleeps_again),
        cmocka_unit_test(test_a_channel_s_volume_silences_the_buzz_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
