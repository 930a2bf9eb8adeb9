#include "engine/mixer/plans.h"

#include <stdlib.h>

#include "engine/base/workers.h"

/* Below this many instruments, planning them in turn is quicker than starting threads. */
enum { MANY_INSTRUMENTS = 4 };

struct job {
    struct tk_plan *plan;
    struct tk_error error;
};

static void run_job(void *jobs, int index)
{
    struct job *job = (struct job *)jobs + index;
    struct tk_plan *plan = job->plan;
    plan->data = plan->model->plan(plan->instrument->description, &plan->context, &job->error);
}

static bool run_jobs(struct job *jobs, int count, struct tk_error *error)
{
    struct tk_workers *workers = count < MANY_INSTRUMENTS ? NULL : tk_workers_new(0, NULL, NULL);
    unsigned long denormals = tk_denormals_flush(); /* as the workers do */
    tk_workers_run(workers, run_job, jobs, count);
    tk_denormals_restore(denormals);
    tk_workers_free(workers);

    for (int i = 0; i < count; i++)
        if (!jobs[i].plan->data) {
            *error = jobs[i].error;
            return false;
        }
    return true;
}

static struct tk_plan *find(struct tk_plan *const *known, const struct tk_instrument *instrument,
                            const struct tk_context *context)
{
    for (int i = 0; known && i < TK_MAX_TARGETS; i++)
        if (known[i] && known[i]->instrument->digest == instrument->digest &&
            known[i]->context.rate_hz == context->rate_hz &&
            known[i]->context.quality == context->quality &&
            known[i]->context.isa == context->isa &&
            known[i]->context.full_model == context->full_model)
            return known[i];
    return NULL;
}

static struct tk_plan *new_plan(struct tk_instrument *instrument, const struct tk_context *context)
{
    struct tk_plan *plan = malloc(sizeof *plan);
    if (plan)
        *plan = (struct tk_plan){.instrument = tk_instrument_retain(instrument),
                                 .model = instrument->model,
                                 .context = *context,
                                 .references = 1};
    return plan;
}

bool tk_plans_make(struct tk_plan **plans, const struct tk_rig *rig,
                   const struct tk_context *context, struct tk_plan *const *known,
                   const struct tk_shelf *shelf, struct tk_error *error)
{
    struct job *jobs = calloc((size_t)rig->instrument_count, sizeof *jobs);
    bool allocated = jobs != NULL;
    int count = 0;
    for (int i = 0; allocated && i < rig->instrument_count; i++) {
        struct tk_instrument *instrument = rig->instruments[i];
        if (!instrument->model)
            continue;
        struct tk_plan *same = find(known, instrument, context);
        if (!same && shelf)
            same = find(shelf->plans, instrument, context);
        if (!same)
            same = find(plans, instrument, context);
        plans[i] = same ? tk_plan_retain(same) : new_plan(instrument, context);
        allocated = plans[i] != NULL;
        if (!same)
            jobs[count++].plan = plans[i];
    }
    bool made = allocated ? run_jobs(jobs, count, error) : tk_fail_memory(error);
    free(jobs);
    return made;
}

void tk_shelf_add(struct tk_shelf *shelf, struct tk_plan *const *plans)
{
    for (int i = 0; i < TK_MAX_TARGETS && shelf->count < TK_MAX_TARGETS; i++)
        if (plans[i] && !find(shelf->plans, plans[i]->instrument, &plans[i]->context))
            shelf->plans[shelf->count++] = tk_plan_retain(plans[i]);
}

void tk_shelf_clear(struct tk_shelf *shelf)
{
    for (int i = 0; i < shelf->count; i++)
        tk_plan_release(shelf->plans[i]);
    *shelf = (struct tk_shelf){0};
}

struct tk_plan *tk_plan_retain(struct tk_plan *plan)
{
    atomic_fetch_add(&plan->references, 1);
    return plan;
}

void tk_plan_release(struct tk_plan *plan)
{
    if (!plan || atomic_fetch_sub(&plan->references, 1) > 1)
        return;
    if (plan->data)
        plan->model->plan_free(plan->data);
    tk_instrument_free(plan->instrument);
    free(plan);
}
