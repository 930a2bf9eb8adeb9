/* What the audio thread has to tell its host. */
#ifndef TK_CONTROL_NOTICES_H
#define TK_CONTROL_NOTICES_H

#include <stdbool.h>

#include "engine/model/params.h"

enum tk_notice_type {
    TK_NOTICE_VALUE,   /* MIDI, a panic or a lost source gave `target` and `param` this `value` */
    TK_NOTICE_LEARNED, /* `target` and `param` are now bound to `channel` and controller `number` */
    TK_NOTICE_SCENE,   /* a program change asks for scene `number`, from 1 */
    TK_NOTICE_COMMAND, /* a controller has pressed `param` of `target`, which is for the host */
    TK_NOTICE_UNMAPPED, /* the kit `target` has no piece for note `number`; once for each note */
    TK_NOTICE_DIVERGED, /* a voice of `target` blew up and was brought to rest */
};

struct tk_notice {
    enum tk_notice_type type;
    int target;
    enum tk_param_id param;
    float value;
    int channel; /* from 0 */
    int number;
};

struct tk_notices;

/* Not for the audio thread. Null if memory runs out. */
struct tk_notices *tk_notices_new(int target_count);
void tk_notices_free(struct tk_notices *notices);

/* The audio thread. A value replaces an earlier one that is still waiting, so it always fits;
 * another notice is dropped if hundreds are waiting. */
void tk_notices_post(struct tk_notices *notices, struct tk_notice notice);

/* One other thread. */
bool tk_notices_take(struct tk_notices *notices, struct tk_notice *notice);

#endif
