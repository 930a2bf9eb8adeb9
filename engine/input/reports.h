/* What a host gives the audio inputs, and what it learns of them. Plain data: any thread. */
#ifndef TK_INPUT_REPORTS_H
#define TK_INPUT_REPORTS_H

#include <stdint.h>

#include "engine/base/event.h"
#include "engine/model/params.h"

/* The inputs' samples for one block. */
struct tk_input_block {
    const float *channels[TK_MAX_INPUTS]; /* null where one is missing */
    int frames;                           /* after so many, all are missing */
};

/* A stroke that was found on a pad, in either mode. */
struct tk_pad_stroke {
    uint64_t frame;        /* since the engine began */
    struct tk_event event; /* that plays it */
    int input;             /* from 0: the head's or the rim's */
    float peak;            /* before the sensitivity; 1 is full scale */
};

struct tk_input_level {
    float peak;  /* since it was last asked for */
    float noise; /* the peak while nobody plays */
};

/* A bit for each input that a part or piece with these values listens to. */
static inline uint32_t tk_inputs_named(const float values[TK_PARAM_COUNT])
{
    int head = (int)values[TK_P_INPUT], rim = (int)values[TK_P_RIM_INPUT];
    return head ? 1U << (head - 1) | (rim ? 1U << (rim - 1) : 0) : 0;
}

#endif
