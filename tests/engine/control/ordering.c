/* What must hold after any order of events: seeded random playing of probes. */
#include <float.h>
#include <math.h>

#include "engine/base/memory.h"
#include "engine/dsp/noise.h"
#include "tests/support/probe.h"
#include "tests/support/storm.h"
#include "tests/support/unit.h"

enum { ROUNDS = 60, STEPS = 150, KEYS = 4 };

static const int channels[] = {0, 1, 2, 6, 9, 15}, keys[KEYS] = {38, 49, 60, 79};
static const char *const parts[] = {"/trumpet", "/flugelhorn", "/horn", "/trombone", "/timpani"};

struct player {
    struct probe *probe;
    struct tk_noise noise;
    int presses[TK_COUNT(channels)][KEYS];
};

static int below(struct player *player, int limit)
{
    return (int)(tk_noise_bits(&player->noise) >> 8) % limit;
}

#define PICK(player, ...) \
    ((const int[]){__VA_ARGS__})[below(player, sizeof((int[]){__VA_ARGS__}) / sizeof(int))]

static void play_by_address(struct player *player)
{
    static const float values[] = {0, 0.3f, 1, -FLT_MAX, FLT_MAX, FLT_MIN, INFINITY, NAN};
    const char *part = parts[below(player, TK_COUNT(parts))];
    int param =
        PICK(player, TK_P_BREATH, TK_P_LIP, TK_P_BEND, TK_P_TRANSPOSE, TK_P_STRIKE, TK_P_PAN);
    float first = values[below(player, TK_COUNT(values))];
    float second = values[below(player, TK_COUNT(values))];
    if (param == TK_P_PAN)
        probe_learn(player->probe, part, PICK(player, TK_P_VIBRATO, TK_P_LIP, TK_P_TRANSPOSE));
    else
        probe_send(player->probe, part, param, 1 + below(player, 2), (float[]){first, second});
}

/* Few keys, channels and controllers, so that they meet. A key may come twice without a release. */
static void play_one(struct player *player)
{
    struct probe *probe = player->probe;
    int row = below(player, TK_COUNT(channels)), key = below(player, KEYS);
    int channel = channels[below(player, 2) ? row : (row = 0)], kind = below(player, 100);
    int value = PICK(player, 0, 0, 70, 127);
    probe->source = (uint8_t)below(player, 3);
    probe->frame += (uint32_t)PICK(player, 0, 0, 0, 5, 5, 60, 60, 1500);
    if (kind < 55) {
        bool down = !player->presses[row][key] || below(player, 6) == 0;
        player->presses[row][key] += down ? 1 : -1;
        probe_midi(probe, 0x90 | channel, keys[key], down ? 80 : 0);
    } else if (kind < 80) {
        int number = PICK(player, 64, 64, 64, 68, 68, 68, 2, 2, 34, 7, 11, 16, 74);
        probe_midi(probe, 0xb0 | channel, number, value);
    } else if (kind < 83) {
        probe_midi(probe, 0xb0 | channel, PICK(player, 120, 121, 123, 126, 127), 0);
    } else if (kind < 87) {
        probe_midi(probe, 0xc0 | channel, PICK(player, 0, 47, 56, 57, 59), 0);
    } else if (kind < 91) {
        probe_midi(probe, PICK(player, 0xa0, 0xd0, 0xe0) | channel, keys[key], value);
    } else if (kind < 93) {
        probe_rpn(probe, PICK(player, 0, 15), 6, PICK(player, 0, 0, 2, 15));
    } else if (kind < 98) {
        play_by_address(player);
    } else if (kind < 99) {
        probe_event(probe, (struct tk_event){.type = TK_EVENT_SOURCE_GONE});
    } else {
        probe_panic(probe);
    }
}

static void run_queued(struct probe *probe)
{
    probe_run(probe, (probe->frame + 1.0) / PROBE_RATE_HZ);
}

static void play_round(struct player *player)
{
    for (int i = 0; i < STEPS; i++)
        play_one(player);
}

static struct player take_seat(uint32_t seed)
{
    return (struct player){.probe = PROBE_WITH("trumpet.voices=3", "flugelhorn.voices=1",
                                               "timpani.voices=2", "horn.breath_source=cc11"),
                           .noise = tk_noise_seeded(seed)};
}

static void let_go(struct player *player)
{
    for (int row = 0; row < TK_COUNT(channels); row++) {
        for (int key = 0; key < KEYS; key++)
            for (; player->presses[row][key] > 0; player->presses[row][key]--)
                probe_midi(player->probe, 0x80 | channels[row], keys[key], 0);
        probe_midi(player->probe, 0xb0 | channels[row], 64, 0);
    }
    run_queued(player->probe);
}

static void test_once_every_key_and_pedal_is_up_nothing_is_held(void **state)
{
    (void)state;
    struct player player = take_seat(1);
    for (int round = 0; round < ROUNDS; round++) {
        play_round(&player);
        let_go(&player);
        for (int i = 0; i < player.probe->voice_count; i++)
            if (player.probe->voices[i]->held)
                fail_msg("round %d leaves voice %d held", round, i);
    }
    probe_close(player.probe);
}

static void test_a_panic_silences_everything_and_leaves_every_channel_playable(void **state)
{
    (void)state;
    struct player player = take_seat(2);
    struct probe *probe = player.probe;
    for (int round = 0; round < ROUNDS; round++) {
        play_round(&player);
        probe_panic(probe);
        run_queued(probe);
        probe_run(probe, 0.02);
        assert_int_equal(tk_engine_counts(probe->engine).voices, 0);
        for (int i = 0; i < probe->voice_count; i++)
            assert_true(probe->voices[i]->breath <= 0 && !probe->voices[i]->values[TK_P_CHOKE]);

        probe_midi(probe, 0x90 | channels[round % TK_COUNT(channels)], 49, 127);
        probe_run(probe, 0.001);
        assert_true(probe->left[0] + probe->right[0] > 0.1f);
        for (int i = 0; i < probe->voice_count; i++)
            assert_true(!probe->voices[i]->held || probe->voices[i]->breath < 0);
    }
    probe_close(probe);
}

static void test_floods_sound_the_same_in_blocks_of_any_size(void **state)
{
    (void)state;
    enum { FRAMES = 3000 };
    static float out[2][2][FRAMES];
    for (int pass = 0; pass < 2; pass++) {
        struct player player = take_seat(3);
        struct probe *probe = player.probe;
        for (uint32_t i = 0; i < 6000; i++) {
            if (i % 20 == 0)
                play_one(&player);
            probe->frame = i / 2;
            probe->events[probe->event_count - 1].frame = probe->frame;
            if (i / 600 % 2) /* timed moves are never coalesced */
                PROBE_SEND(probe, "/tucket", TK_P_GAIN, (float)(i % 7) / 7, 0.001f);
            else
                probe_midi(probe, 0xb0, PICK(&player, 7, 10, 11), 20 + below(&player, 100));
        }
        for (int i = probe->event_count - 2; i >= 0; i--)
            if (probe->events[i].frame > probe->events[i + 1].frame)
                probe->events[i].frame = probe->events[i + 1].frame;
        storm_play(&(struct storm){probe->events, probe->event_count, FRAMES}, probe->engine,
                   pass ? 700 : 13, NULL, out[pass][0], out[pass][1]);
        assert_true(tk_engine_counts(probe->engine).coalesced > 1000);
        probe_close(probe);
    }
    float sum = 0;
    for (int i = 0; i < FRAMES; i++)
        sum += out[0][0][i];
    assert_true(sum > 10);
    assert_memory_equal(out[0], out[1], sizeof out[0]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_once_every_key_and_pedal_is_up_nothing_is_held),
        cmocka_unit_test(test_a_panic_silences_everything_and_leaves_every_channel_playable),
        cmocka_unit_test(test_floods_sound_the_same_in_blocks_of_any_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
