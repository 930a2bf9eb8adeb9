/* The whole band on several threads, with a host reading its notices meanwhile. */
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/support/storm.h"
#include "tests/support/unit.h"

enum { FRAMES = 6000, JOBS = 37 };

static float alone[2][FRAMES], shared[2][FRAMES];
static atomic_bool done;

static void *watch(void *engine)
{
    while (!atomic_load(&done)) {
        for (struct tk_notice notice; tk_engine_notice(engine, &notice);)
            continue;
        tk_engine_take_peak(engine, -1);
        tk_engine_counts(engine);
        usleep(500);
    }
    return NULL;
}

static void play(const struct tk_rig *rig, const struct storm *storm, int threads, int block,
                 float out[2][FRAMES])
{
    struct tk_error error;
    struct tk_engine_options options = {
        .context = {.rate_hz = 48000, .quality = TK_ECONOMY, .isa = tk_isa_best()}};
    struct tk_engine *engine = tk_engine_new(rig, &options, &error);
    assert_non_null(engine);
    struct tk_workers *workers = tk_workers_new(threads, NULL, NULL);
    assert_int_equal(tk_workers_threads(workers), threads);
    pthread_t host;
    atomic_store(&done, false);
    assert_int_equal(pthread_create(&host, NULL, watch, engine), 0);
    storm_play(storm, engine, block, workers, out[0], out[1]);
    atomic_store(&done, true);
    pthread_join(host, NULL);
    assert_true(tk_engine_counts(engine).voices > 8);
    tk_workers_free(workers);
    tk_engine_free(engine);
}

static void test_threads_and_block_size_change_no_sample(void **state)
{
    (void)state;
    struct tk_error error;
    struct tk_rig *rig = tk_rig_open("band", NULL, &error);
    assert_non_null(rig);
    struct storm storm = storm_make(rig, 1, 300, FRAMES);
    play(rig, &storm, 1, 1000, alone);
    play(rig, &storm, 3, 61, shared);
    assert_memory_equal(alone, shared, sizeof alone);
    free(storm.events);
    tk_rig_free(rig);
}

static void tally(void *argument, int index)
{
    ((int *)argument)[index]++;
}

static int start_sleeper(void *host, pthread_t *thread, void *(*run)(void *), void *argument)
{
    (void)host;
    return pthread_create(thread, NULL, run, argument);
}

static void test_each_job_runs_once_with_workers_that_spin_or_sleep(void **state)
{
    (void)state;
    for (int sleeping = 0; sleeping < 2; sleeping++) {
        struct tk_workers *workers = tk_workers_new(4, sleeping ? start_sleeper : NULL, NULL);
        int runs[JOBS] = {0};
        for (int round = 0; round < 20 * (JOBS + 1); round++)
            tk_workers_run(workers, tally, runs, round % (JOBS + 1));
        for (int i = 0; i < JOBS; i++)
            assert_int_equal(runs[i], 20 * (JOBS - i));
        tk_workers_free(workers);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_threads_and_block_size_change_no_sample),
        cmocka_unit_test(test_each_job_runs_once_with_workers_that_spin_or_sleep),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
