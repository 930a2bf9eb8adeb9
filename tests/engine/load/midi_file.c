/* Standard MIDI Files, byte by byte. */
#include "tests/support/reading.h"

#include "engine/load/midi_file.h"

/* Lengths and counts are single bytes in octal. A beat has 100 ticks. */
#define HEADER(format, tracks) "MThd\0\0\0\6\0" format "\0" tracks "\0\144"
#define TRACK(length) "MTrk\0\0\0" length
#define END "\0\377\57\0"
#define ON "\220\74\100"
#define ONE_SECOND_BEATS "\377\121\3\17\102\100"
#define BEAT "\144"

static struct tk_sequence sequence;

static bool parse(const char *bytes, size_t size)
{
    tk_sequence_free(&sequence);
    return tk_midi_file_parse(&sequence, "f", bytes, size, &error);
}

static void has_notes(int count, const double *seconds, double end_s, bool flawed)
{
    int found = 0;
    for (int i = 0; i < sequence.count; i++)
        if (sequence.events[i].event.type == TK_EVENT_MIDI && found++ < count) {
            assert_memory_equal(sequence.events[i].event.midi, ON, 3);
            near(sequence.events[i].seconds, seconds[found - 1], 1e-9);
        }
    assert_int_equal(found, count);
    near(sequence.seconds, end_s, 1e-9);
    assert_int_equal(sequence.flawed, flawed);
    tk_sequence_free(&sequence);
}

TEST(the_tempo_map_of_any_track_times_them_all)
{
    succeeds(parse(BYTES(HEADER("\1", "\2") TRACK("\14") BEAT ON BEAT ON BEAT
                         "\377\57\0" TRACK("\13") BEAT ONE_SECOND_BEATS END)));
    has_notes(2, (double[]){0.5, 1.5}, 2.5, false);
}

TEST(format_2_plays_its_tracks_in_turn_each_at_its_own_tempo)
{
    succeeds(parse(BYTES(HEADER("\2", "\2") TRACK("\17") "\0" ONE_SECOND_BEATS BEAT ON END TRACK(
        "\10") BEAT ON END)));
    has_notes(2, (double[]){1, 1.5}, 1.5, false);
}

TEST(smpte_time_ignores_the_tempo)
{
    succeeds(
        parse(BYTES("MThd\0\0\0\6\0\0\0\1\347\50" TRACK("\17") "\0" ONE_SECOND_BEATS BEAT ON END)));
    has_notes(1, (double[]){0.1}, 0.1, false);
    succeeds(parse(BYTES("MThd\0\0\0\6\0\0\0\1\343\144" TRACK("\10") BEAT ON END)));
    has_notes(1, (double[]){1001 / 30000.0}, 1001 / 30000.0, false);
}

TEST(running_status_outlasts_meta_events_and_sysex)
{
    succeeds(
        parse(BYTES(HEADER("\0", "\1") TRACK("\33") "\0" ON "\0\377\5\2la" BEAT "\74\100"
                                                    "\0\360\2\176\367\0\370" BEAT "\74\100" END)));
    has_notes(3, (double[]){0, 0.5, 1}, 1, false);
}

TEST(wrappers_foreign_chunks_and_wrong_lengths_are_seen_through)
{
    static const struct {
        const char *bytes;
        size_t size;
    } files[] = {
        {BYTES("RIFF\0\0\0\0RMIDdata\0\0\0\0" HEADER("\0", "\1") TRACK("\10") BEAT ON END "LIST")},
        {BYTES(HEADER("\0", "\1") "XFIH\0\0\0\14" TRACK("\4") BEAT ON TRACK("\10") BEAT ON END)},
        {BYTES("MThd\0\0\0\10\0\0\0\1\0\144\0\0" TRACK("\10") BEAT ON END "\32\32\32")},
        {BYTES(HEADER("\0", "\1") TRACK("\4") BEAT ON)},
        {BYTES(HEADER("\0", "\1") TRACK("\0") BEAT ON END)},
        {BYTES(HEADER("\1", "\2") TRACK("\77") END TRACK("\10") BEAT ON END)},
        {BYTES(HEADER("\1", "\2") TRACK("\6") END TRACK("\10") BEAT ON END)},
    };
    for (int i = 0; i < TK_COUNT(files); i++) {
        succeeds(parse(files[i].bytes, files[i].size));
        has_notes(1, (double[]){0.5}, 0.5, false);
    }
}

TEST(a_file_cut_anywhere_plays_what_it_has)
{
    static const char file[] = HEADER("\0", "\1") TRACK("\14") BEAT ON BEAT ON END;
    for (size_t size = 0; size < sizeof file - 2; size++) {
        int notes = size < 26 ? 0 : size < 30 ? 1 : 2;
        assert_int_equal(parse(file, size), size >= 22);
        if (size >= 22)
            has_notes(notes, (double[]){0.5, 1}, 0.5 * notes, true);
    }
}

TEST(a_damaged_track_does_not_take_the_others_with_it)
{
    succeeds(parse(BYTES(HEADER("\1", "\2") TRACK("\3") "\0\1\2" TRACK("\10") BEAT ON END)));
    has_notes(1, (double[]){0.5}, 0.5, true);
}

TEST(what_cannot_be_played_is_refused)
{
    refused(parse(BYTES("RIFF\0\0\0\0WAVE")), "not a MIDI file");
    refused(parse(BYTES(HEADER("\3", "\1") TRACK("\4") END)), "format 3");
    refused(parse(BYTES("MThd\0\0\0\6\0\0\0\1\0\0" TRACK("\4") END)), "time division is 0");
    refused(parse(BYTES(HEADER("\0", "\1") TRACK("\7") "\377\377\377\177" ON)), "6 hours");
    tk_sequence_free(&sequence);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tempo_map_of_any_track_times_them_all),
        cmocka_unit_test(format_2_plays_its_tracks_in_turn_each_at_its_own_tempo),
        cmocka_unit_test(smpte_time_ignores_the_tempo),
        cmocka_unit_test(running_status_outlasts_meta_events_and_sysex),
        cmocka_unit_test(wrappers_foreign_chunks_and_wrong_lengths_are_seen_through),
        cmocka_unit_test(a_file_cut_anywhere_plays_what_it_has),
        cmocka_unit_test(a_damaged_track_does_not_take_the_others_with_it),
        cmocka_unit_test(what_cannot_be_played_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
