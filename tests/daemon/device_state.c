/* What the daemon remembers of devices, and how it knows them by name. */
#include "daemon/connections.h"
#include "daemon/midi_state.h"
#include "devices/pattern.h"
#include "engine/base/memory.h"
#include "engine/model/params.h"
#include "tests/support/unit.h"

static void patterns_are_found_anywhere_in_any_case(void **state)
{
    (void)state;
    assert_true(tk_patterns_match("td-17, ewi", "EWI-USB:EWI-USB MIDI 1"));
    assert_true(tk_patterns_match("akai*midi 1", "AKAI EWI:EWI MIDI 1"));
    assert_true(tk_patterns_match("Keys [24]", "a2j:Keys [24] (capture): Keys"));
    assert_true(tk_patterns_match("playback_1$", "system:playback_1"));
    assert_false(tk_patterns_match("playback_1$", "system:playback_10"));
    assert_false(tk_patterns_match(" , ,", "anything"));
    assert_false(tk_patterns_match(NULL, "anything"));
}

static void a_bridged_port_is_known_by_its_device(void **state)
{
    (void)state;
    assert_true(tk_name_mentions("alsa_pcm:Virtual-Raw-MIDI-2-0/midi_1", "Virtual Raw MIDI 2-0"));
    assert_true(tk_name_mentions("Midi-Bridge:TD-17 3:(capture_0) TD-17 MIDI 1", "TD-17"));
    assert_false(tk_name_mentions("system:midi_capture_1", "TD-17"));
    assert_false(tk_name_mentions("system:midi_capture_1", "--"));
}

static int count_pending(struct tk_connections *connections, struct tk_connection *last)
{
    int count = 0;
    for (int cursor = 0; tk_connections_next_pending(connections, &cursor, last);)
        count++;
    return count;
}

static void only_the_users_standing_connections_come_back(void **state)
{
    (void)state;
    struct tk_connections *connections = tk_connections_new();
    tk_connections_connected(connections, "kit_l", "mixer:in_3", false);
    tk_connections_connected(connections, "out_l", "recorder:in", false);
    tk_connections_disconnected(connections, "out_l", "recorder:in", 1);
    tk_connections_peer_left(connections, "recorder:in");
    tk_connections_connected(connections, "out_r", "system:playback_4", true);
    tk_connections_disconnected(connections, "out_r", "system:playback_4", 1);
    tk_connections_confirm_cuts(connections, 3);
    tk_connections_server_left(connections);
    struct tk_connection link;
    assert_int_equal(count_pending(connections, &link), 1);
    assert_string_equal(link.peer, "mixer:in_3");
    tk_connections_free(connections);
}

static void a_server_that_shuts_down_is_not_the_user_cutting(void **state)
{
    (void)state;
    struct tk_connections *connections = tk_connections_new();
    const char *const peers[] = {"system:playback_1", "system:playback_2", "system:playback_3"};
    for (int i = 0; i < 3; i++) {
        assert_true(i == 2 || tk_connections_request(connections, "out_l", peers[i]));
        tk_connections_connected(connections, "out_l", peers[i], true);
    }
    tk_connections_disconnected(connections, "out_l", peers[1], 0);
    tk_connections_confirm_cuts(connections, 5);
    for (int i = 0; i < 3; i++) {
        tk_connections_disconnected(connections, "out_l", peers[i], 5);
        tk_connections_peer_left(connections, peers[i]);
    }
    tk_connections_confirm_cuts(connections, 10);
    tk_connections_server_left(connections);
    assert_true(tk_connections_request(connections, "out_l", peers[0]));
    assert_false(tk_connections_request(connections, "out_l", peers[1]));
    struct tk_connection link;
    assert_int_equal(count_pending(connections, &link), 1);
    assert_string_equal(link.peer, peers[2]);
    tk_connections_free(connections);
}

static void replaying_leaves_the_same_channel_state(void **state)
{
    (void)state;
    const uint8_t said[][3] = {{0xb2, 0, 8},   {0xc2, 57},    {0xb2, 0, 3},  {0xb2, 101, 0},
                               {0xb2, 100, 0}, {0xb2, 6, 12}, {0xb2, 99, 1}, {0xb2, 6, 99},
                               {0xb2, 7, 0},   {0xcf, 4}};
    struct tk_midi_state first = {0}, second = {0};
    for (int i = 0; i < TK_COUNT(said); i++)
        tk_midi_state_track(&first,
                            &(struct tk_event){.midi = {said[i][0], said[i][1], said[i][2]}}, 1);
    struct tk_event events[TK_MIDI_STATE_EVENTS];
    tk_midi_state_track(&second, events, tk_midi_state_to_events(&first, 16, events));
    assert_int_equal(second.channels[2].program.number - 1, 57);
    assert_int_equal(second.channels[2].program.bank[0] - 1, 8);
    assert_int_equal(second.channels[2].bank[0] - 1, 3);
    assert_int_equal(second.channels[2].rpns[0][0] - 1, 12);
    assert_int_equal(second.channels[2].volume - 1, 0);
    assert_int_equal(second.channels[2].selected[0] - 1, 127);
    assert_int_equal(second.channels[15].program.number, 0);
}

static void a_pedal_that_was_unplugged_is_not_replayed(void **state)
{
    (void)state;
    const struct tk_event events[] = {{.source = 3, .midi = {0xb0, 11, 0}},
                                      {.source = 3, .midi = {0xb0, 7, 0}},
                                      {.source = 4, .midi = {0xb1, 11, 0}},
                                      {.source = 3, .type = TK_EVENT_SOURCE_GONE}};
    struct tk_midi_state midi_state = {0};
    tk_midi_state_track(&midi_state, events, TK_COUNT(events));
    assert_int_equal(midi_state.channels[0].expression, 0);
    assert_int_equal(midi_state.channels[0].volume, 0);
    assert_int_equal(midi_state.channels[1].expression, 1);
}

static void a_volume_that_a_panic_reopened_is_not_replayed(void **state)
{
    (void)state;
    const struct tk_event events[] = {{.midi = {0xb0, 7, 9}},
                                      {.midi = {0xb1, 7, 10}},
                                      {.type = TK_EVENT_PARAM, .param = TK_P_PANIC}};
    struct tk_midi_state midi_state = {0};
    tk_midi_state_track(&midi_state, events, TK_COUNT(events));
    assert_int_equal(midi_state.channels[0].volume, 0);
    assert_int_equal(midi_state.channels[1].volume - 1, 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(patterns_are_found_anywhere_in_any_case),
        cmocka_unit_test(a_bridged_port_is_known_by_its_device),
        cmocka_unit_test(only_the_users_standing_connections_come_back),
        cmocka_unit_test(a_server_that_shuts_down_is_not_the_user_cutting),
        cmocka_unit_test(replaying_leaves_the_same_channel_state),
        cmocka_unit_test(a_pedal_that_was_unplugged_is_not_replayed),
        cmocka_unit_test(a_volume_that_a_panic_reopened_is_not_replayed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
