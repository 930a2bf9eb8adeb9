#include "engine/load/sequence.h"

#include "engine/base/grow.h"

void tk_sequence_free(struct tk_sequence *sequence)
{
    free(sequence->events);
    *sequence = (struct tk_sequence){0};
}

bool tk_sequence_add(struct tk_sequence *sequence, double seconds, struct tk_event event, int mark,
                     struct tk_place place, struct tk_error *error)
{
    if (sequence->count == TK_MAX_EVENTS)
        return tk_fail(error, place, "more events than the limit of %d", TK_MAX_EVENTS);
    struct tk_timed_event *events = tk_grow(sequence->events, sequence->count, sizeof *events);
    if (!events)
        return tk_fail_memory(error);
    sequence->events = events;
    events[sequence->count] = (struct tk_timed_event){
        .seconds = seconds, .order = sequence->count, .mark = mark, .event = event};
    sequence->count++;
    return true;
}

bool tk_sequence_extend(struct tk_sequence *sequence, double seconds, struct tk_place place,
                        struct tk_error *error)
{
    if (!(seconds <= TK_MAX_SECONDS))
        return tk_fail(error, place, "it would last %.6g seconds; the limit is %d (%d hours)",
                       seconds, TK_MAX_SECONDS, TK_MAX_SECONDS / 3600);
    if (seconds > sequence->seconds)
        sequence->seconds = seconds;
    return true;
}

static int compare_events(const void *first, const void *second)
{
    const struct tk_timed_event *a = first, *b = second;
    return a->seconds < b->seconds ? -1 : a->seconds > b->seconds ? 1 : a->order - b->order;
}

void tk_sequence_sort(struct tk_sequence *sequence, int first)
{
    if (sequence->count > first)
        qsort(sequence->events + first, (size_t)(sequence->count - first), sizeof *sequence->events,
              compare_events);
}
