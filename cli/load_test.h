/* The load test of `tucket bench`: times a rig block by block while it plays a sequence. */
#ifndef TK_CLI_LOAD_TEST_H
#define TK_CLI_LOAD_TEST_H

#include "engine/engine.h"
#include "engine/load/sequence.h"

/* Every part plays two notes a second, and the first eight pieces of every kit keep ringing. */
bool tk_load_test_compose(struct tk_sequence *sequence, const struct tk_rig *rig, double seconds,
                          struct tk_error *error);

/* Each as a share of the block's period. */
struct tk_load_test_result {
    double mean, median, worst;
    double seconds; /* of the sequence that fitted in the time budget */
    int threads;
};

struct tk_load_test_method {
    int block_frames, threads, passes;
    double budget_s; /* for all the passes */
};

/* Plays as much of it as fits, once for each pass, and keeps each block's best time, which leaves
 * out what other programs took. One thread is timed by its processor time, several by the clock. */
bool tk_load_test_run(const struct tk_sequence *sequence, const struct tk_rig *rig,
                      const struct tk_context *context, struct tk_load_test_method method,
                      struct tk_load_test_result *load, struct tk_error *error);

#endif
