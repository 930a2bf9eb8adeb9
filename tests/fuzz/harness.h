/* What the libFuzzer targets share. scripts/fuzz builds and runs them. */
#ifndef TK_TESTS_FUZZ_HARNESS_H
#define TK_TESTS_FUZZ_HARNESS_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/brass/bore/bore.h"
#include "engine/load/sequence.h"
#include "engine/load/text.h"
#include "engine/rig/rig.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Aborts, as libFuzzer wants, unless it holds. */
static inline void require(bool holds)
{
    if (!holds)
        abort();
}

/* A failure must be explained in one line. Returns `succeeded`. */
static inline bool judged(bool succeeded, const struct tk_error *error)
{
    require(succeeded || (error->text[0] && !strchr(error->text, '\n')));
    return succeeded;
}

/* The built-in band, loaded once. */
const struct tk_rig *band(void);

/* Each checks what a reader made, if it succeeded, and frees it. */
void judge_sequence(bool succeeded, struct tk_sequence *sequence, const struct tk_error *error);
void judge_bore(bool succeeded, struct tk_bore *bore, const struct tk_error *error);

/* An event must fit the band. */
void judge_event(const struct tk_event *event);

#endif
