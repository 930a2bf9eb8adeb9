#include "engine/load/sequence.h"

#include "engine/base/grow.h"

void tk_sequence_free(struct tk_sequence *sequence)
{
    free(sequence->cues);
    *sequence = (struct tk_sequence){0};
}

bool tk_sequence_add(struct tk_sequence *sequence, double seconds, struct tk_event event, int mark,
                     struct tk_place place, struct tk_error *error)
{
    if (sequence->count == TK_MAX_CUES)
        return tk_fail(error, place, "more events than the limit of %d", TK_MAX_CUES);
    struct tk_cue *cues = tk_grow(sequence->cues, sequence->count, sizeof *cues);
    if (!cues)
        return tk_fail_memory(error);
    sequence->cues = cues;
    cues[sequence->count] = (struct tk_cue){seconds, sequence->count, mark, event};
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

static int compare_cues(const void *first, const void *second)
{
    const struct tk_cue *a = first, *b = second;
    return a->seconds < b->seconds ? -1 : a->seconds > b->seconds ? 1 : a->order - b->order;
}

void tk_sequence_sort(struct tk_sequence *sequence, int first)
{
    if (sequence->count > first)
        qsort(sequence->cues + first, (size_t)(sequence->count - first), sizeof *sequence->cues,
              compare_cues);
}
