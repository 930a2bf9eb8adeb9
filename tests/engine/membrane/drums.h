/* What the tests of drums share. */
#ifndef TK_TESTS_MEMBRANE_DRUMS_H
#define TK_TESTS_MEMBRANE_DRUMS_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/dsp/noise.h"
#include "engine/membrane/drum.h"
#include "engine/rig/instrument.h"
#include "tests/support/near.h"

/* `plan` is a struct tk_grid_plan or a struct tk_drum_plan, as its model says. */
struct drum {
    struct tk_instrument *instrument;
    struct tk_drum *description;
    void *plan;
};

/* `text` follows "[instrument]". Null if it is refused. */
static inline struct tk_instrument *instrument_try(const char *text, struct tk_error *error)
{
    char file[2048];
    snprintf(file, sizeof file, "[instrument]\n%s", text);
    struct tk_ini *ini = tk_ini_parse("test.ini", file, strlen(file), error);
    return ini ? tk_instrument_from_ini(ini, error) : NULL;
}

static inline struct drum drum_open(const char *text, enum tk_quality quality)
{
    struct tk_error error = {"out of memory"};
    struct tk_context context = {.rate_hz = 48000, .quality = quality, .isa = tk_isa_best()};
    struct drum drum = {.instrument = instrument_try(text, &error)};
    if (drum.instrument) {
        drum.description = drum.instrument->description;
        drum.plan = drum.instrument->model->plan(drum.description, &context, &error);
    }
    if (!drum.plan) {
        fail_msg("%s", error.text);
        abort();
    }
    return drum;
}

static inline void drum_close(struct drum drum)
{
    drum.instrument->model->plan_free(drum.plan);
    tk_instrument_free(drum.instrument);
}

/* Evenly spread in its logarithm. */
static inline double between(struct tk_noise *noise, double least, double most)
{
    return least * pow(most / least, (1 + tk_noise_next(noise)) / 2);
}

#endif
