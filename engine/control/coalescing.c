#include "engine/control/coalescing.h"

#include <string.h>

#include "engine/control/controllers.h"

enum { PASSES_PER_TICK = 8 };

uint32_t tk_coalescer_identity(const struct tk_event *event)
{
    if (event->type == TK_EVENT_PARAM) {
        bool continuous = event->param == TK_P_BLOW ||
                          (event->param < TK_PARAM_COUNT && tk_param_has_value(event->param) &&
                           tk_params[event->param].kind != TK_RAW && event->argument_count == 1);
        return continuous ? 1U << 31 | (uint32_t)event->target << 12 | event->param : 0;
    }
    if (event->type != TK_EVENT_MIDI)
        return 0;
    uint32_t status = (uint32_t)event->port << 8 | event->midi[0], kind = status & 0xf0,
             number = event->midi[1];
    if (kind == 0xd0 || kind == 0xe0)
        return status << 8;
    bool ordered = number % TK_CC_FINE == TK_CC_DATA && number < 2 * TK_CC_FINE;
    ordered |= (number >= TK_CC_SUSTAIN && number <= TK_CC_LEGATO) || number >= TK_CC_SOUND_OFF ||
               (number >= TK_CC_NRPN_LOW && number <= TK_CC_RPN_HIGH);
    return kind == 0xa0 || (kind == 0xb0 && !ordered) ? status << 8 | number : 0;
}

bool tk_coalescer_keep(struct tk_coalescer *coalescer, const struct tk_event *event, uint64_t frame)
{
    uint32_t own = tk_coalescer_identity(event);
    if (!own)
        return false;
    if (coalescer->tick != frame / TK_COALESCER_TICK_FRAMES) {
        coalescer->tick = frame / TK_COALESCER_TICK_FRAMES;
        coalescer->passed = 0;
    }
    if (coalescer->passed < PASSES_PER_TICK) {
        coalescer->passed++;
        return false;
    }

    for (int i = 0; i < coalescer->waiting_count; i++)
        if (tk_coalescer_identity(&coalescer->waiting[i]) == own) {
            coalescer->waiting_count--;
            memmove(&coalescer->waiting[i], &coalescer->waiting[i + 1],
                    (size_t)(coalescer->waiting_count - i) * sizeof *event);
            coalescer->dropped++;
            break;
        }
    if (coalescer->waiting_count == TK_COALESCER_CAPACITY)
        return false;
    coalescer->waiting[coalescer->waiting_count++] = *event;
    return true;
}

void tk_coalescer_take_over(struct tk_coalescer *coalescer, const struct tk_coalescer *previous,
                            const int *successors)
{
    *coalescer = *previous;
    for (int i = 0; i < coalescer->waiting_count; i++) {
        struct tk_event *event = &coalescer->waiting[i];
        if (event->type == TK_EVENT_PARAM && event->target < TK_MAX_TARGETS)
            event->target = (uint16_t)successors[event->target]; /* -1 is then ignored */
    }
}
