#include "engine/control/notices.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/base/queue.h"

enum { OTHERS_CAPACITY = 512 };

struct tk_notices {
    struct tk_queue *changed; /* indices into `values`, each there at most once */
    struct tk_queue *others;
    struct {
        _Atomic float latest;
        atomic_bool waiting;
    } values[]; /* by target, then parameter */
};

struct tk_notices *tk_notices_new(int target_count)
{
    unsigned count = (unsigned)target_count * TK_PARAM_COUNT;
    struct tk_notices *notices =
        tk_allocate(1, sizeof *notices + count * sizeof notices->values[0]);
    if (!notices)
        return NULL;
    notices->changed = tk_queue_new(sizeof(int), count);
    notices->others = tk_queue_new(sizeof(struct tk_notice), OTHERS_CAPACITY);
    if (notices->changed && notices->others)
        return notices;
    tk_notices_free(notices);
    return NULL;
}

void tk_notices_free(struct tk_notices *notices)
{
    if (!notices)
        return;
    tk_queue_free(notices->changed);
    tk_queue_free(notices->others);
    free(notices);
}

void tk_notices_post(struct tk_notices *notices, struct tk_notice notice)
{
    if (notice.type != TK_NOTICE_VALUE) {
        tk_queue_push(notices->others, &notice);
        return;
    }
    int index = notice.target * TK_PARAM_COUNT + (int)notice.param;
    atomic_store(&notices->values[index].latest, notice.value);
    if (!atomic_exchange(&notices->values[index].waiting, true))
        tk_queue_push(notices->changed, &index);
}

bool tk_notices_take(struct tk_notices *notices, struct tk_notice *notice)
{
    int index;
    if (tk_queue_pop(notices->others, notice))
        return true;
    if (!tk_queue_pop(notices->changed, &index))
        return false;
    atomic_store(&notices->values[index].waiting, false);
    *notice = (struct tk_notice){.type = TK_NOTICE_VALUE,
                                 .target = index / TK_PARAM_COUNT,
                                 .param = index % TK_PARAM_COUNT,
                                 .value = atomic_load(&notices->values[index].latest)};
    return true;
}
