/* MIDI bytes and OSC events on their way to the audio thread, under a clock of the test's own. */
#include <string.h>

#include "daemon/event_queue.h"
#include "engine/model/params.h"
#include "tests/support/unit.h"

enum { FRAMES = 128, DEVICE = 3 };

#define RATE_HZ 48000.0
#define BLOCK_S (FRAMES / RATE_HZ)
#define SEND(input, frame, ...)                                       \
    tk_event_queue_midi(queue, input, (const uint8_t[]){__VA_ARGS__}, \
                        sizeof((uint8_t[]){__VA_ARGS__}), now_s + (frame) / RATE_HZ)

static struct tk_event_queue *queue;
static const struct tk_event *events;
static double now_s;

static int begin(void **state)
{
    (void)state;
    now_s = 3e7; /* a year after the boot */
    queue = tk_event_queue_new();
    return !queue;
}

static int end(void **state)
{
    (void)state;
    tk_event_queue_free(queue);
    return 0;
}

static int next_block(void)
{
    now_s += BLOCK_S;
    int count = tk_event_queue_pop_block(queue, now_s, FRAMES, RATE_HZ, &events);
    assert_in_range(count, 0, TK_BLOCK_EVENTS);
    for (int i = 0; i < count; i++)
        assert_in_range(events[i].frame, i ? events[i - 1].frame : 0, FRAMES - 1);
    return count;
}

static struct tk_event note(float key, float velocity)
{
    return (struct tk_event){.type = TK_EVENT_PARAM,
                             .param = TK_P_NOTE,
                             .argument_count = 2,
                             .arguments = {key, velocity}};
}

static void push(struct tk_event event, double due_s)
{
    assert_true(tk_event_queue_push(queue, &event, 1, now_s, due_s));
}

static void bytes_become_whole_messages(void **state)
{
    (void)state;
    SEND(DEVICE, 0, 0x40, 0x41);                         /* joined in mid-message */
    SEND(DEVICE, 0, 0x90, 60, 0xf8, 100, 62);            /* a clock inside, running status */
    SEND(DEVICE, 0, 101, 0xd1, 5, 6);                    /* split between two deliveries */
    SEND(DEVICE, 0, 0xf0, 1, 2, 3, 0x80, 60, 0);         /* SysEx cut off before its end */
    SEND(DEVICE, 0, 0xf2, 1, 2, 3, 4, 0xb0, 7, 0xc2, 9); /* system common; half a message */
    SEND(DEVICE, 0, 0xff);
    const uint8_t wanted[][3] = {{0x90, 60, 100}, {0x90, 62, 101}, {0xd1, 5}, {0xd1, 6},
                                 {0x80, 60},      {0xc2, 9},       {0xff}};
    assert_int_equal(next_block(), 7);
    for (int i = 0; i < 7; i++) {
        assert_memory_equal(events[i].midi, wanted[i], 3);
        assert_int_equal(events[i].source, DEVICE);
    }
}

static void sysex_in_pieces_becomes_an_event(void **state)
{
    (void)state;
    SEND(DEVICE, 0, 0xf0, 0x7f, 0x7f, 4);
    SEND(DEVICE, 0, 0xfe, 4, 0, 62, 0xf7);
    assert_int_equal(next_block(), 1);
    assert_true(events[0].type == TK_EVENT_SYSEX && events[0].source == DEVICE);
    assert_true(events[0].sysex.type == TK_SYSEX_MASTER_COARSE && events[0].sysex.value == -2);
}

static void events_keep_their_spacing_across_devices_and_blocks(void **state)
{
    (void)state;
    const int frames[] = {0, 1, 17, 90, 127, 130, 255};
    for (int i = 0; i < 7; i++)
        SEND(i % 3, frames[i], 0x90, i, 100);
    for (int block = 0, midi_sources = 0; block < 2; block++) {
        int count = next_block();
        assert_int_equal(count, block ? 2 : 5);
        for (int i = 0; i < count; i++, midi_sources++) {
            assert_int_equal(events[i].midi[1], midi_sources);
            assert_int_equal(block * FRAMES + events[i].frame, frames[midi_sources]);
        }
    }
}

static void a_flood_of_controllers_is_thinned_to_its_last_values(void **state)
{
    (void)state;
    for (int i = 0; i < 2500; i++) {
        SEND(TK_BACKEND_MIDI, i / 20.0, 0xb0, i % 2 ? 11 : 2, i % 101);
        if (i % 500 == 250)
            SEND(TK_BACKEND_MIDI, i / 20.0, 0x80, 60, 0);
    }
    int count = next_block(), last[128] = {0}, ends = 0;
    assert_in_range(count, 64, 100);
    for (int i = 0; i < count; i++) {
        ends += events[i].midi[0] == 0x80;
        last[events[i].midi[1]] = events[i].midi[2];
    }
    assert_int_equal(ends, 5);
    assert_int_equal(last[2], 2498 % 101);
    assert_int_equal(last[11], 2499 % 101);
    assert_int_equal(next_block(), 0);
}

static int play_out(bool held[][128])
{
    int total = 0;
    for (int count; (count = next_block()) > 0; total += count)
        for (const struct tk_event *event = events; event < events + count; event++)
            if (event->type == TK_EVENT_SOURCE_GONE)
                memset(held[event->source], 0, sizeof held[0]);
            else if (event->midi[0] != 0xb0)
                held[event->source][event->midi[1]] = event->midi[0] == 0x90;
    return total;
}

static void fault_01_overfilled_queues_leave_no_note_on(void **state)
{
    (void)state;
    bool held[TK_MIDI_INPUTS][128] = {{false}};
    for (int input = 0; input < TK_MIDI_INPUTS; input++) {
        for (int i = 0; i < 6000; i++)
            SEND(input, 0, i % 3 ? 0xb0 : 0x90, i % 128, 100);
        for (int key = 0; key < 128; key++)
            SEND(input, 1, 0x80, key, 0);
    }
    assert_true(play_out(held) > 1000 * TK_MIDI_INPUTS / 2);
    assert_null(memchr(held, true, sizeof held));
}

static void notes_that_waited_out_a_stall_are_not_played(void **state)
{
    (void)state;
    SEND(DEVICE, 0, 0x90, 60, 100, 0xc0, 57, 0x80, 50, 0);
    push(note(60, 1), 0);
    push(note(50, 0), 0);
    now_s += 2 * TK_STALE_S;
    assert_int_equal(next_block(), 3);
    SEND(DEVICE, 0, 0x90, 60, 100);
    tk_event_queue_drop_onsets(queue, now_s + BLOCK_S / 2);
    SEND(DEVICE, FRAMES - 1, 0x90, 61, 100);
    assert_int_equal(next_block(), 1);
    assert_int_equal(events[0].midi[1], 61);
}

static void timed_events_hold_up_nothing_and_fall_on_their_frame(void **state)
{
    (void)state;
    push(note(3, 1), now_s + (2 * FRAMES + 5) / RATE_HZ);
    push(note(2, 1), now_s + (FRAMES + 9) / RATE_HZ);
    push(note(1, 1), 0);
    const int frames[] = {0, 9, 5};
    for (int i = 0; i < 3; i++) {
        assert_int_equal(next_block(), 1);
        assert_int_equal(events[0].arguments[0], i + 1);
        assert_int_equal(events[0].frame, frames[i]);
    }
}

static void a_panic_cancels_the_notes_that_were_timed_before_it(void **state)
{
    (void)state;
    push(note(60, 1), now_s + 2.5 * BLOCK_S);
    assert_int_equal(next_block(), 0);
    push((struct tk_event){.type = TK_EVENT_PARAM, .param = TK_P_PANIC}, 0);
    assert_int_equal(next_block(), 1);
    assert_int_equal(next_block() + next_block(), 0);
}

static void a_group_is_taken_and_played_whole_or_not_at_all(void **state)
{
    (void)state;
    static struct tk_event group[1000];
    for (int i = 0; i < 1000; i++)
        group[i] = note(60, 0);
    int taken = 0;
    while (tk_event_queue_push(queue, group, 1000, now_s, 0))
        taken++;
    assert_int_equal(taken, 4);
    while (taken--)
        assert_int_equal(next_block(), 1000);
    assert_int_equal(next_block(), 0);
}

static void a_sender_of_active_sensing_that_falls_silent_is_let_go(void **state)
{
    (void)state;
    for (int block = 0; block < 1000; block++) {
        if (block % 100 == 0) /* 0.27 s */
            SEND(DEVICE, 0, 0xfe);
        assert_int_equal(next_block(), 0);
    }
    int gone = 0;
    for (int block = 0; block < 1000; block++)
        gone += next_block() == 1 && events[0].type == TK_EVENT_SOURCE_GONE &&
                events[0].source == DEVICE;
    assert_int_equal(gone, 1);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, begin, end)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(bytes_become_whole_messages),
        TEST(sysex_in_pieces_becomes_an_event),
        TEST(events_keep_their_spacing_across_devices_and_blocks),
        TEST(a_flood_of_controllers_is_thinned_to_its_last_values),
        TEST(fault_01_overfilled_queues_leave_no_note_on),
        TEST(notes_that_waited_out_a_stall_are_not_played),
        TEST(timed_events_hold_up_nothing_and_fall_on_their_frame),
        TEST(a_panic_cancels_the_notes_that_were_timed_before_it),
        TEST(a_group_is_taken_and_played_whole_or_not_at_all),
        TEST(a_sender_of_active_sensing_that_falls_silent_is_let_go),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
