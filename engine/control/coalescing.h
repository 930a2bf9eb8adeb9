/* Bounds the cost of a flood of controller values. The first few in each tick of the engine's own
 * clock apply at their sample; of the rest, only the latest of each controller does, at the next
 * tick or before the next other event. Nothing else is ever dropped or delayed. The audio thread.
 */
#ifndef TK_CONTROL_COALESCING_H
#define TK_CONTROL_COALESCING_H

#include <stdbool.h>

#include "engine/base/event.h"

enum { TK_COALESCER_TICK_FRAMES = 64, TK_COALESCER_CAPACITY = 64 };

struct tk_coalescer {
    uint64_t tick;
    int passed;                                     /* in that tick */
    struct tk_event waiting[TK_COALESCER_CAPACITY]; /* oldest first */
    int waiting_count;
    unsigned dropped;
};

/* Equal for events of which only the latest matters; 0 for any other event. Any thread. */
uint32_t tk_coalescer_identity(const struct tk_event *event);

/* True if it keeps the event. Otherwise those that are waiting apply now, and then the event. */
bool tk_coalescer_keep(struct tk_coalescer *coalescer, const struct tk_event *event,
                       uint64_t frame);

/* Goes on from `previous`, whose events name the targets of another rig: see tk_control_take_over.
 */
void tk_coalescer_take_over(struct tk_coalescer *coalescer, const struct tk_coalescer *previous,
                            const int *successors);

/* The frame at which those that are waiting must apply. */
static inline uint64_t tk_coalescer_due(const struct tk_coalescer *coalescer)
{
    return (coalescer->tick + 1) * TK_COALESCER_TICK_FRAMES;
}

#endif
