/* GM, GS and XG: resets, master settings, tunings, ports and the rarer controllers. */
#include <math.h>

#include "engine/dsp/noise.h"
#include "tests/support/near.h"
#include "tests/support/probe.h"
#include "tests/support/unit.h"

/* The pitch that a key of channel 1 gets. */
static float pitch_of(struct probe *probe, int key)
{
    probe_midi(probe, 0x90, key, 80);
    probe_run(probe, 0.01);
    probe_midi(probe, 0x80, key, 0);
    for (int i = 0; i < probe->voice_count; i++)
        if (probe->voices[i]->held)
            return probe->voices[i]->pitch;
    return NAN;
}

#define GS(probe, ...) PROBE_SYSEX(probe, 0x41, 0x10, 0x42, 0x12, __VA_ARGS__, 0)
#define XG(probe, ...) PROBE_SYSEX(probe, 0x43, 0x10, 0x4c, __VA_ARGS__)

static void test_master_tunings_and_key_shifts_add_up_until_a_reset(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    PROBE_SYSEX(probe, 0x7f, 0x7f, 4, 3, 0, 96);
    PROBE_SYSEX(probe, 0x7f, 0x7f, 4, 4, 0, 66);
    assert_near(pitch_of(probe, 60), 62.5, 1e-4);
    GS(probe, 0x40, 0, 0, 0, 4, 6, 4, 127, 63); /* +10 cents, then volume and key shift */
    GS(probe, 0x40, 0x11, 0x16, 76);
    assert_near(pitch_of(probe, 60), 71.1, 1e-4);
    XG(probe, 0, 0, 0x7e, 0);
    assert_near(pitch_of(probe, 60), 60, 0);
    XG(probe, 0, 0, 6, 67);
    XG(probe, 8, 0, 8, 63);
    XG(probe, 8, 0, 0x41, 54);
    XG(probe, 8, 1, 8, 0); /* another channel's */
    assert_near(pitch_of(probe, 60), 61.9, 1e-4);
    assert_int_equal(tk_engine_tally(probe->engine)->unknown_sysex, 0);
    probe_close(probe);
}

static void test_the_tuning_standard_retunes_keys_and_held_notes(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0x90, 69, 80);
    PROBE_SYSEX(probe, 0x7f, 0x7f, 8, 2, 0, 2, 69, 69, 64, 0, 70, 127, 127, 127);
    probe_run(probe, 0.01);
    assert_near(probe_holding(probe, "/trumpet", 69)->values[TK_P_BEND], 0.5, 1e-6);
    probe_midi(probe, 0x80, 69, 0);
    assert_near(pitch_of(probe, 69), 69.5, 1e-4);
    assert_near(probe_holding(probe, "/trumpet", 69.5f)->values[TK_P_BEND], 0, 0);
    assert_near(pitch_of(probe, 70), 70, 0);

    uint8_t dump[5 + 16 + 3 * 128 + 1] = {0x7e, 0, 8, 1, 5};
    for (int key = 0; key < 128; key++)
        dump[21 + 3 * key] = (uint8_t)(127 - key);
    probe_sysex(probe, dump, sizeof dump);
    assert_near(pitch_of(probe, 60), 60, 0);
    probe_rpn(probe, 0, 3, 5);
    assert_near(pitch_of(probe, 60), 67, 0);
    probe_rpn(probe, 0, 3, 1);
    PROBE_SYSEX(probe, 0x7e, 0x7f, 8, 8, 0, 0, 1, 64, 64, 64, 64, 50, 64, 64, 64, 64, 64, 64, 64);
    assert_near(pitch_of(probe, 76), 75.86, 1e-4);
    probe_close(probe);
}

static void test_master_volume_follows_the_square_law_and_a_panic_reopens_it(void **state)
{
    (void)state;
    struct probe *probe = PROBE_WITH("trumpet.pan=0");
    PROBE_SYSEX(probe, 0x7f, 0x7f, 4, 1, 0, 64);
    probe_midi(probe, 0x90, 60, 127);
    probe_run(probe, 0.01);
    assert_near(probe->left[100], pow(64 / 127.0, 2), 1e-5);
    XG(probe, 0, 0, 4, 0);
    probe_panic(probe);
    probe_run(probe, 0.1);
    probe_midi(probe, 0x90, 60, 127);
    probe_run(probe, 0.01);
    assert_near(probe->left[100], 1, 1e-5);
    probe_close(probe);
}

static void test_ports_have_channels_and_resets_of_their_own(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_event(probe, (struct tk_event){.type = TK_EVENT_MIDI, .port = 2, .midi = {0xc0, 58}});
    PROBE_SYSEX(probe, 0x7e, 0x7f, 9, 3);
    probe_event(probe, (struct tk_event){.type = TK_EVENT_MIDI, .port = 2, .midi = {0x90, 55, 80}});
    probe_midi(probe, 0x90, 55, 80);
    probe_event(probe, (struct tk_event){.type = TK_EVENT_MIDI, .port = 1, .midi = {0x80, 55}});
    probe_run(probe, 0.01);
    assert_true(probe_holding(probe, "/tuba", 55) && probe_holding(probe, "/trumpet", 55));
    probe_close(probe);
}

static void test_sostenuto_holds_only_the_keys_that_were_down(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0x90, 60, 80);
    probe_midi(probe, 0xb0, 66, 127);
    probe_midi(probe, 0x90, 64, 80);
    probe_midi(probe, 0xb0, 66, 100);
    probe_midi(probe, 0x80, 60, 0);
    probe_midi(probe, 0x80, 64, 0);
    probe_midi(probe, 0xb0, 64, 0);
    probe_run(probe, 0.01);
    assert_true(probe_holding(probe, "/trumpet", 60) && !probe_holding(probe, "/trumpet", 64));
    probe_midi(probe, 0xb0, 66, 0);
    probe_run(probe, 0.01);
    assert_int_equal(probe_held(probe, "/trumpet"), 0);
    probe_close(probe);
}

static void test_cc84_hands_a_sounding_note_to_the_next_key_only(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0x90, 60, 80);
    probe_run(probe, 0.1);
    struct probe_voice *voice = probe_holding(probe, "/trumpet", 60);
    probe_midi(probe, 0xb0, 84, 60);
    probe_midi(probe, 0x90, 67, 80);
    probe_run(probe, 0.1);
    probe_midi(probe, 0x80, 60, 0);
    probe_midi(probe, 0x90, 72, 80);
    probe_run(probe, 0.1);
    assert_ptr_equal(probe_holding(probe, "/trumpet", 67), voice);
    assert_true(voice->slurs == 1 && voice->values[TK_P_GLISSANDO] == 0);
    assert_int_equal(probe_held(probe, "/trumpet"), 2);
    probe_close(probe);
}

/* With the beginnings that are understood, and any length. Meant for the sanitizers. */
static void test_random_sysex_leaves_the_band_playable_after_a_reset(void **state)
{
    (void)state;
    static const uint8_t starts[][4] = {
        {0x7f, 0x7f, 8, 2}, {0x7e, 0, 8, 1},          {0x7e, 0, 8, 6},      {0x7f, 0, 8, 9},
        {0x7f, 0, 4, 4},    {0x41, 0x10, 0x42, 0x12}, {0x43, 0x10, 0x4c, 8}};
    struct probe *probe = probe_open(NULL);
    struct tk_noise noise = tk_noise_seeded(1);
    for (int round = 0; round < 700; round++) {
        uint8_t bytes[600];
        for (int i = 0; i < 600; i++)
            bytes[i] = i < 4 ? starts[round % 7][i]
                             : tk_noise_bits(&noise) >> 8 & (round % 2 ? 0x7f : 0x43);
        probe_sysex(probe, bytes, (int)(tk_noise_bits(&noise) >> 8) % (round % 3 ? 30 : 600));
        probe_midi(probe, 0x90 | round % 16, round % 128, round % 5 * 30);
        probe_run(probe, 0.0005);
    }
    XG(probe, 0, 0, 0x7e, 0);
    probe_run(probe, 0.05);
    assert_near(pitch_of(probe, 60), 60, 0);
    probe_close(probe);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_master_tunings_and_key_shifts_add_up_until_a_reset),
        cmocka_unit_test(test_the_tuning_standard_retunes_keys_and_held_notes),
        cmocka_unit_test(test_master_volume_follows_the_square_law_and_a_panic_reopens_it),
        cmocka_unit_test(test_ports_have_channels_and_resets_of_their_own),
        cmocka_unit_test(test_sostenuto_holds_only_the_keys_that_were_down),
        cmocka_unit_test(test_cc84_hands_a_sounding_note_to_the_next_key_only),
        cmocka_unit_test(test_random_sysex_leaves_the_band_playable_after_a_reset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
