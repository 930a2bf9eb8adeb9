/* The positions of valves, slide and mute. Any thread. */
#ifndef TK_BRASS_BORE_FINGERING_H
#define TK_BRASS_BORE_FINGERING_H

#include "engine/brass/bore/bore.h"

/* In the order of the `mute` parameter's choices. */
enum tk_mute { TK_MUTE_NONE, TK_MUTE_STRAIGHT, TK_MUTE_CUP, TK_MUTE_HARMON, TK_MUTE_PLUNGER };

/* All zeros is the open instrument. Values beyond their range count as its end. */
struct tk_fingering {
    float valves[TK_MAX_VALVES]; /* 0 is up and 1 is down; anything between is real */
    float slide_m;               /* of added tube, up to the slide's travel */
    enum tk_mute mute;
    float plunger; /* with that mute: from 0, held away, to 1, covering the bell */
};

#endif
