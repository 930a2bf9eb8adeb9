/* Replacing an engine while it plays, with real instruments. */
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "engine/engine.h"
#include "engine/mixer/voice_pool.h"
#include "tests/support/unit.h"

enum { RATE_HZ = 32000, BLOCK = 1600, LEAD = 0, DRUM = 1 };

struct player {
    struct tk_rig *rig;
    struct tk_engine *engine;
    float main[2][BLOCK], parts[3][2][BLOCK];
};

#define SETTINGS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define DUO "solo.channel=1", "solo.voices=2", "drum.instrument=tom1", "drum.channel=2"

static void build(struct player *player, const char *lead, const char *const *settings,
                  const struct tk_engine *predecessor)
{
    struct tk_error error;
    struct tk_engine_options options = {
        .context = {.rate_hz = RATE_HZ, .quality = TK_ECONOMY, .isa = tk_isa_best()},
        .predecessor = predecessor};
    assert_non_null(player->rig = tk_rig_solo(lead, settings, &error));
    assert_non_null(player->engine = tk_engine_new(player->rig, &options, &error));
}

static void finish(struct player *player)
{
    tk_engine_free(player->engine);
    tk_rig_free(player->rig);
}

static void reload(struct player *player, const char *lead, const char *const *settings)
{
    static struct player old;
    old = *player;
    build(player, lead, settings, old.engine);
    tk_engine_take_over(player->engine, old.engine);
    finish(&old);
}

/* One block, which begins with that message unless its status is 0. */
static void play(struct player *player, int status, int first, int second)
{
    struct tk_outputs outputs = {.main = {player->main[0], player->main[1]}};
    for (int i = 0; i < player->rig->part_count; i++)
        for (int side = 0; side < 2; side++)
            outputs.parts[i][side] = player->parts[i][side];
    struct tk_event event = {.type = TK_EVENT_MIDI, .midi = {status, first, second}};
    tk_engine_render(player->engine, &event, status != 0, &outputs, BLOCK, NULL);
}

static void begin(struct player *player, const char *lead)
{
    build(player, lead, SETTINGS(DUO), NULL);
    play(player, 0xb0, 11, 100);
    play(player, 0x90, 62, 100);
    play(player, 0xe0, 0, 80);
    play(player, 0x91, 60, 110);
}

static float peak(const float *samples)
{
    float highest = 0;
    for (int i = 0; i < BLOCK; i++)
        highest = fmaxf(highest, fabsf(samples[i]));
    return highest;
}

static struct player steady, changed;

static void test_an_unchanged_rig_changes_no_sample(void **state)
{
    (void)state;
    begin(&steady, "trumpet");
    begin(&changed, "trumpet");

    reload(&changed, "trumpet", SETTINGS(DUO));

    assert_int_equal(tk_engine_collect(changed.engine), 0);
    for (int i = 0; i < 6; i++) {
        play(&steady, i == 2 ? 0x80 : 0, 62, 0);
        play(&changed, i == 2 ? 0x80 : 0, 62, 0);
        assert_true(peak(steady.main[0]) > 1e-3f);
        assert_memory_equal(steady.main, changed.main, sizeof steady.main);
    }
    finish(&steady);
    finish(&changed);
}

static void test_a_held_note_moves_to_the_new_instrument_while_the_others_play(void **state)
{
    (void)state;
    begin(&steady, "trumpet");
    begin(&changed, "trumpet");
    reload(&changed, "flugelhorn", SETTINGS(DUO));
    assert_int_equal(tk_engine_collect(changed.engine), 1);
    for (int i = 0; i < 4; i++) {
        play(&steady, 0, 0, 0);
        play(&changed, 0, 0, 0);
        assert_memory_equal(steady.parts[DRUM], changed.parts[DRUM], sizeof steady.parts[DRUM]);
        assert_true(peak(changed.parts[LEAD][0]) > 0.15f * peak(steady.parts[LEAD][0]));
        if (i == 0) /* no step */
            assert_true(fabsf(changed.parts[LEAD][0][0] - steady.parts[LEAD][0][0]) < 1e-4f);
    }
    assert_memory_not_equal(steady.parts[LEAD], changed.parts[LEAD], sizeof steady.parts[LEAD]);
    for (int i = 0; i < 14; i++)
        play(&changed, 0x80, 62, 0);
    assert_int_equal(tk_engine_collect(changed.engine), 0);
    assert_true(peak(changed.parts[LEAD][0]) < 1e-3f);
    finish(&steady);
    finish(&changed);
}

static void test_a_removed_drum_rings_through_two_reloads_until_it_is_silenced(void **state)
{
    (void)state;
    build(&changed, "claves", SETTINGS(DUO, "rig.room=0"), NULL);
    play(&changed, 0x91, 60, 110);
    for (int i = 0; i < 2; i++) {
        reload(&changed, "claves", SETTINGS("solo.voices=2", "rig.room=0"));
        play(&changed, 0, 0, 0);
        assert_true(peak(changed.main[0]) > 0.01f);
        assert_int_equal(tk_engine_collect(changed.engine), 1);
    }
    play(&changed, 0xff, 0, 0);
    play(&changed, 0, 0, 0);
    assert_true(peak(changed.main[0]) == 0);
    assert_int_equal(tk_engine_collect(changed.engine), 0);
    finish(&changed);
}

static void test_only_what_changed_is_planned(void **state)
{
    (void)state;
    static struct tk_voice_pool pools[2];
    const struct tk_context context = {.rate_hz = RATE_HZ, .quality = TK_ECONOMY, .isa = TK_ISA_C};
    struct tk_error error;
    struct tk_rig *rigs[] = {
        tk_rig_solo("claves", SETTINGS(DUO), &error),
        tk_rig_solo("cowbell", SETTINGS(DUO, "more.instrument=claves"), &error)};
    for (int i = 0; i < 2; i++) {
        pools[i].rig = rigs[i];
        assert_true(
            tk_voice_pool_build(&pools[i], &context, 0, i ? &pools[0] : NULL, NULL, &error));
    }
    assert_ptr_not_equal(pools[1].groups[1]->plan, pools[0].groups[1]->plan);
    assert_ptr_equal(pools[1].groups[2], pools[0].groups[2]);
    assert_ptr_equal(pools[1].groups[3]->plan, pools[0].groups[1]->plan);
    for (int i = 0; i < 2; i++) {
        tk_voice_pool_free(&pools[i]);
        tk_rig_free(rigs[i]);
    }
}

static uint64_t digest_of_a_cone(const char *path, const char *bell_m)
{
    struct tk_error error;
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fprintf(file, "0 0.005\n1.3 %s\n", bell_m);
    fclose(file);
    struct tk_instrument *instrument = tk_instrument_open(path, TK_NOWHERE, &error);
    assert_non_null(instrument);
    uint64_t digest = instrument->digest;
    tk_instrument_free(instrument);
    return digest;
}

static void test_an_edited_bore_file_is_another_instrument(void **state)
{
    (void)state;
    char path[] = "/tmp/tucket-XXXXXX.txt";
    close(mkstemps(path, 4));
    uint64_t first = digest_of_a_cone(path, "0.05");
    assert_true(digest_of_a_cone(path, "0.06") != first);
    assert_true(digest_of_a_cone(path, "0.05") == first);
    unlink(path);
}

static struct tk_engine *_Atomic offered;
static atomic_bool done;

static void *run_audio(void *first)
{
    static float left[64], right[64];
    const struct tk_outputs outputs = {.main = {left, right}};
    const struct tk_event stroke = {.type = TK_EVENT_MIDI, .midi = {0x91, 60, 100}};
    struct tk_workers *workers = tk_workers_new(2, NULL, NULL);
    struct tk_engine *engine = first;
    for (int block = 0; !atomic_load(&done); block++) {
        struct tk_engine *next = atomic_load(&offered);
        if (next) {
            tk_engine_take_over(next, engine);
            engine = next;
            atomic_store(&offered, NULL);
        }
        tk_engine_render(engine, &stroke, block % 16 == 0, &outputs, 64, workers);
        usleep(200);
    }
    tk_workers_free(workers);
    return NULL;
}

static void test_engines_are_built_and_freed_beside_a_running_audio_thread(void **state)
{
    (void)state;
    pthread_t audio;
    begin(&changed, "trumpet");
    assert_int_equal(pthread_create(&audio, NULL, run_audio, changed.engine), 0);
    for (int i = 0; i < 6; i++) {
        steady = changed;
        build(&changed, "trumpet", i % 2 ? SETTINGS(DUO) : SETTINGS(DUO, "solo.voices=3"),
              steady.engine);
        atomic_store(&offered, changed.engine);
        while (atomic_load(&offered))
            usleep(200);
        finish(&steady);
        while (i % 3 == 2 && tk_engine_collect(changed.engine))
            usleep(200);
    }
    atomic_store(&done, true);
    pthread_join(audio, NULL);
    play(&changed, 0, 0, 0);
    assert_true(peak(changed.parts[LEAD][0]) > 0.01f);
    finish(&changed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_an_unchanged_rig_changes_no_sample),
        cmocka_unit_test(test_a_held_note_moves_to_the_new_instrument_while_the_others_play),
        cmocka_unit_test(test_a_removed_drum_rings_through_two_reloads_until_it_is_silenced),
        cmocka_unit_test(test_only_what_changed_is_planned),
        cmocka_unit_test(test_an_edited_bore_file_is_another_instrument),
        cmocka_unit_test(test_engines_are_built_and_freed_beside_a_running_audio_thread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
