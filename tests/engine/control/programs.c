/* Who plays a channel: programs, banks, the section, kits and drum modules. */
#include <string.h>

#include "tests/support/probe.h"
#include "tests/support/unit.h"

/* The address of what a note plays, or "" if nothing does. */
static const char *player_of(struct probe *probe, int channel, int key)
{
    static int before[PROBE_MAX_VOICES];
    for (int i = 0; i < probe->voice_count; i++)
        before[i] = probe->voices[i]->notes + probe->voices[i]->hits;
    probe_midi(probe, 0x90 | channel, key, 80);
    probe->frame = 400;
    probe_midi(probe, 0x80 | channel, key, 0);
    probe_run(probe, 0.01);
    for (int i = 0; i < probe->voice_count; i++)
        if (probe->voices[i]->notes + probe->voices[i]->hits > before[i])
            return probe->rig->targets[probe->voices[i]->target].address;
    return "";
}

/* `program` counts from 1, as in the manual. */
static const char *player_after(struct probe *probe, int channel, int bank, int program, int key)
{
    probe_midi(probe, 0xb0 | channel, 0, bank);
    probe_midi(probe, 0xc0 | channel, program - 1, 0);
    return player_of(probe, channel, key);
}

static void test_a_program_s_register_chooses_the_section_s_player(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    assert_string_equal(player_after(probe, 0, 0, 74, 55), "/trumpet");  /* flute */
    assert_string_equal(player_after(probe, 0, 0, 66, 55), "/horn");     /* alto sax */
    assert_string_equal(player_after(probe, 0, 0, 43, 55), "/trombone"); /* cello */
    assert_string_equal(player_after(probe, 0, 0, 34, 55), "/tuba");     /* bass */
    assert_string_equal(player_after(probe, 0, 0, 35, 80), "/trumpet");  /* only it can reach */
    probe_close(probe);
}

static void test_a_line_stays_with_a_player_while_that_can_reach(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    int lowest = probe->rig->targets[1].instrument->traits.lowest_note;
    for (int key = 76; key >= lowest; key--)
        assert_string_equal(player_of(probe, 11, key), "/trumpet");
    const char *next = player_of(probe, 11, lowest - 1);
    assert_string_not_equal(next, "/trumpet");
    for (int key = lowest; key < 66; key++)
        assert_string_equal(player_of(probe, 11, key), next);

    probe_midi(probe, 0x9c, 36, 80); /* two hands keep a player each */
    for (int i = 0; i < 4; i++) {
        assert_string_equal(player_of(probe, 12, 72 - 3 * i), "/trumpet");
        assert_string_equal(player_of(probe, 12, 40 + 3 * i), "/tuba");
    }
    probe_close(probe);
}

static void test_percussion_and_effects_are_never_blown(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    for (int program = 113; program <= 128; program++) {
        const char *player = player_after(probe, 0, 0, program, 60);
        assert_true(!*player || strncmp(player, "/kit/", 5) == 0);
    }
    assert_int_equal(tk_engine_tally(probe->engine)->silenced[126], 1);
    assert_string_equal(player_after(probe, 0, 0, 118, 70), "/kit/tom1");
    assert_string_equal(player_of(probe, 0, 45), "/kit/tom3");
    assert_string_equal(player_after(probe, 0, 64, 1, 60), ""); /* XG's effects */
    probe_close(probe);
}

static void test_mallets_and_strings_take_their_programs_where_a_rig_has_them(void **state)
{
    (void)state;
    struct probe *probe = PROBE_WITH("vibes.instrument=vibraphone", "strings.instrument=guitar");
    assert_string_equal(player_after(probe, 0, 0, 12, 70), "/vibes");
    assert_string_equal(player_after(probe, 0, 0, 14, 70), "/vibes"); /* the next best */
    assert_string_equal(player_after(probe, 0, 0, 106, 70), "/strings");
    assert_string_equal(player_after(probe, 0, 0, 7, 70), "/trumpet");
    assert_string_equal(player_after(probe, 0, 8, 57, 70), "/flugelhorn");
    assert_string_equal(player_after(probe, 0, 0, 71, 50), "/euphonium");
    probe_close(probe);
}

static void test_a_player_keeps_a_transposition_and_gets_the_instrument_back(void **state)
{
    (void)state;
    struct probe *probe = PROBE_WITH("trumpet.transpose=-2");
    for (int way = 0; way < 3; way++) {
        probe_midi(probe, 0xc0, 57, 0);
        probe_midi(probe, 0x90, 60, 80);
        probe_run(probe, 0.01);
        assert_non_null(probe_holding(probe, "/trombone", 58));
        if (way == 0)
            probe_event(probe, (struct tk_event){.type = TK_EVENT_CLEAR_PROGRAMS});
        else if (way == 1)
            probe_midi(probe, 0xff, 0, 0);
        else
            PROBE_SYSEX(probe, 0x7e, 0x7f, 9, 1);
        assert_string_equal(player_of(probe, 0, 60), "/trumpet");
    }
    probe_close(probe);
}

static void test_banks_and_sysex_make_and_unmake_drum_channels(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    assert_string_equal(player_after(probe, 10, 127, 1, 38), "/kit/snare");
    assert_string_equal(player_after(probe, 10, 0, 59, 38), "/tuba");
    assert_string_equal(player_after(probe, 10, 120, 1, 38), "/kit/snare");
    assert_string_equal(player_after(probe, 9, 0, 58, 38), "/kit/snare");
    assert_string_equal(player_after(probe, 9, 121, 59, 38), "/tuba");
    PROBE_SYSEX(probe, 0x43, 0x10, 0x4c, 8, 2, 7, 2);
    assert_string_equal(player_of(probe, 2, 38), "/kit/snare");

    PROBE_SYSEX(probe, 0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7f, 0, 0x41);
    assert_string_equal(player_after(probe, 2, 127, 59, 38), "/tuba"); /* an MT-32's sounds */
    PROBE_SYSEX(probe, 0x41, 0x10, 0x42, 0x12, 0x40, 0x19, 0x15, 2, 0x10);
    assert_string_equal(player_after(probe, 8, 0, 1, 38), "/kit/snare");
    PROBE_SYSEX(probe, 0x41, 0x10, 0x42, 0x12, 0x40, 0x10, 0x15, 0, 0x1b);
    assert_string_equal(player_after(probe, 9, 0, 59, 38), "/tuba");
    probe_close(probe);
}

static void test_a_drum_channel_s_programs_choose_kits_and_maps(void **state)
{
    (void)state;
    struct probe *probe =
        PROBE_WITH("jazz.instrument=kit", "jazz.channel=none", "jazz.kit_programs=33-40, 2:roland");
    assert_string_equal(player_after(probe, 9, 0, 35, 38), "/jazz/snare");
    assert_string_equal(player_after(probe, 9, 0, 2, 58), "/jazz/tom3");
    assert_string_equal(player_after(probe, 9, 0, 57, 50), "/kit/snare");
    assert_string_equal(player_after(probe, 9, 0, 97, 36), "/kit/tom3");
    assert_string_equal(player_after(probe, 9, 0, 9, 50), "/kit/tom1-high");
    assert_string_equal(player_after(probe, 0, 0, 35, 38), "/tuba");
    probe_close(probe);

    probe = PROBE_WITH("kit.map=yamaha"); /* turning the module's own wheel changes nothing */
    assert_string_equal(player_after(probe, 9, 0, 57, 33), "/kit/kick");
    probe_close(probe);
}

static void test_cc4_alone_opens_the_hat_and_a_stroke_ends_a_choke(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0xb9, 4, 0);
    player_of(probe, 9, 42);
    assert_true(probe_last(probe, "/kit/hat")->values[TK_P_PEDAL] == 0);
    probe_midi(probe, 0xa9, 49, 127);
    PROBE_SEND(probe, "/kit/ride", TK_P_CHOKE, 1); /* a hand that is known to be still there */
    player_of(probe, 9, 51);
    assert_true(probe_last(probe, "/kit/crash")->values[TK_P_CHOKE] == 1);
    player_of(probe, 9, 49);
    assert_true(probe_last(probe, "/kit/crash")->values[TK_P_CHOKE] == 0);
    assert_true(probe_last(probe, "/kit/ride")->values[TK_P_CHOKE] == 1);
    probe_close(probe);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_program_s_register_chooses_the_section_s_player),
        cmocka_unit_test(test_a_line_stays_with_a_player_while_that_can_reach),
        cmocka_unit_test(test_percussion_and_effects_are_never_blown),
        cmocka_unit_test(test_mallets_and_strings_take_their_programs_where_a_rig_has_them),
        cmocka_unit_test(test_a_player_keeps_a_transposition_and_gets_the_instrument_back),
        cmocka_unit_test(test_banks_and_sysex_make_and_unmake_drum_channels),
        cmocka_unit_test(test_a_drum_channel_s_programs_choose_kits_and_maps),
        cmocka_unit_test(test_cc4_alone_opens_the_hat_and_a_stroke_ends_a_choke),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
