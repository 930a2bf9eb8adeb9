/* Sheds voices when blocks come near their deadline. The audio thread, between blocks. */
#ifndef TK_MIXER_GOVERNOR_H
#define TK_MIXER_GOVERNOR_H

#include "engine/mixer/voice_pool.h"

struct tk_governor {
    float last_load;
    float last_cost;   /* of the voices that sounded in that block */
    int missed_in_row; /* blocks that were at or past the deadline */
    unsigned faded;
};

/* `load` is the time that the last block took, over the time that it lasts. */
void tk_governor_run(struct tk_governor *governor, struct tk_voice_pool *pool, float load);

#endif
