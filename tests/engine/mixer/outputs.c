/* Splits, outputs of their own, and the mix for the ears. */
#include <math.h>
#include <string.h>

#include "engine/base/memory.h"
#include "tests/support/probe.h"
#include "tests/support/unit.h"

enum { FRAMES = 2048, CHANNELS = 8, LAST = FRAMES - 1 };

static float card[CHANNELS][FRAMES];

/* The queued events, which must all be at frame 0. */
static void run_on_card(struct probe *probe, int channels, int block)
{
    for (int start = 0; start < FRAMES; start += block) {
        struct tk_outputs outputs = {.main = {probe->left + start, probe->right + start},
                                     .channel_count = channels};
        for (int i = 0; i < channels; i++)
            outputs.channels[i] = card[i] + start;
        tk_engine_render(probe->engine, probe->events, probe->event_count, &outputs,
                         block < FRAMES - start ? block : FRAMES - start, NULL);
        probe->event_count = 0;
    }
}

static void a_split_goes_by_key_and_velocity_and_may_move_under_a_held_note(void **state)
{
    (void)state;
    struct probe *probe = PROBE_WITH("trumpet.notes=C4 - 72", "trumpet.velocities=90-127",
                                     "tuba.channel=1", "trumpet.channel=1", "tuba.notes=C-1-C4");
    static const int cases[][4] = {/* key, velocity, trumpet, tuba */
                                   {0, 100, 0, 1}, {59, 100, 0, 1}, {60, 90, 1, 1},
                                   {60, 89, 0, 1}, {72, 127, 1, 0}, {73, 127, 0, 0}};
    for (int i = 0; i < TK_COUNT(cases); i++) {
        probe_midi(probe, 0x90, cases[i][0], cases[i][1]);
        probe_run(probe, 0.05);
        assert_int_equal(probe_held(probe, "/trumpet"), cases[i][2]);
        assert_int_equal(probe_held(probe, "/tuba"), cases[i][3]);
        probe_midi(probe, 0x80, cases[i][0], 0);
        probe_run(probe, 0.05);
    }
    probe_midi(probe, 0x90, 50, 100);
    PROBE_SEND(probe, "/tuba", TK_P_CHANNEL, 9);
    PROBE_SEND(probe, "/horn", TK_P_CHANNEL, 1);
    probe_midi(probe, 0x80, 50, 0);
    probe_midi(probe, 0x90, 52, 100);
    probe_run(probe, 0.05);
    assert_int_equal(probe_held(probe, "/tuba"), 0);
    assert_int_equal(probe_held(probe, "/horn"), 1);
    probe_close(probe);
}

static void what_has_an_output_leaves_the_main_mix_and_the_room(void **state)
{
    (void)state;
    struct probe *probe = PROBE_IN_ROOM("trumpet.output=6,3", "trumpet.pan=0", "kit.output=4",
                                        "kit.kick.output=5", "rig.gain=0.4", "kit.sympathy=0");
    probe_midi(probe, 0x90, 60, 32);
    PROBE_SEND(probe, "/kit/kick", TK_P_STRIKE, 0.25f);
    run_on_card(probe, CHANNELS, 128);
    for (int i = 0; i < FRAMES; i++)
        assert_true(probe->left[i] == 0 && probe->right[i] == 0 && card[2][i] == 0);
    assert_true(fabsf(card[5][LAST] - 32.0f / 127) < 1e-6f);
    assert_true(card[4][LAST] > 0.01f && card[3][LAST] == 0);
    PROBE_SEND(probe, "/kit/tom1", TK_P_STRIKE, 0.25f);
    run_on_card(probe, CHANNELS, 128);
    assert_true(card[3][LAST] > 0.01f);

    run_on_card(probe, 5, 128); /* the trumpet's channel has gone */
    assert_true(probe->left[LAST] > 0.01f);
    probe_close(probe);
}

static void the_ears_have_their_own_levels_at_any_block_size(void **state)
{
    (void)state;
    float first[FRAMES];
    for (int block = 37; block < 1000; block *= 13) {
        struct probe *probe = PROBE_WITH("rig.ears_output=7,8", "rig.gain=0", "trumpet.pan=0",
                                         "tuba.pan=1", "tuba.output=3", "rig.ears=-6 dB");
        probe_midi(probe, 0x90, 60, 127);
        probe_midi(probe, 0x95, 40, 127);
        PROBE_SEND(probe, "/tuba", TK_P_EARS, 0.4f);
        run_on_card(probe, CHANNELS, block);
        assert_true(fabsf(card[6][LAST] - 0.5012f) < 1e-3f);
        assert_true(fabsf(card[7][LAST] - 0.5012f / 8) < 1e-3f);
        assert_true(probe->left[LAST] == 0);
        if (block > 37)
            assert_memory_equal(first, card[7], sizeof first);
        memcpy(first, card[7], sizeof first);
        probe_close(probe);
    }
}

static void wrong_ranges_are_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"tuba.notes=C4-C3", "backwards"},    {"tuba.notes=H2-C3", "notes"},
        {"tuba.velocities=0-80", "1 to 127"}, {"tuba.output=1,2,3", "one channel or two"},
        {"tuba.output=65", "0 to 64"},        {"kit.kick.output=2.5", "whole"},
        {"kit.kick.notes=36", "notes"},       {"rig.output=3", "output"}};
    for (int i = 0; i < TK_COUNT(cases); i++) {
        struct tk_error error;
        assert_null(tk_rig_open("band", (const char *const[]){cases[i][0], NULL}, &error));
        if (!strstr(error.text, cases[i][1]))
            fail_msg("%s: %s", cases[i][0], error.text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_split_goes_by_key_and_velocity_and_may_move_under_a_held_note),
        cmocka_unit_test(what_has_an_output_leaves_the_main_mix_and_the_room),
        cmocka_unit_test(the_ears_have_their_own_levels_at_any_block_size),
        cmocka_unit_test(wrong_ranges_are_named)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
