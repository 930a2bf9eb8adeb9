/* `model = shaker`, as the engine sees it. */
#include <stdio.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/shaker/shaker.h"
#include "engine/struck/calibration.h"
#include "engine/struck/voice.h"

static void *describe(const struct tk_ini *ini, struct tk_traits *traits, struct tk_error *error)
{
    struct tk_shaker *shaker = tk_allocate(1, sizeof *shaker);
    if (!(shaker ? tk_shaker_read(ini, shaker, error) : tk_fail_memory(error))) {
        free(shaker);
        return NULL;
    }
    tk_struck_traits(traits);
    traits->voicing = TK_ONE_BODY;
    traits->takes[TK_P_STRIKE] = traits->takes[TK_P_MUTED] = true;
    traits->takes[TK_P_SHAKE] = traits->takes[TK_P_ACCELERATION] = shaker->particles.count > 0;
    return shaker;
}

static void plan_free(void *plan)
{
    if (plan)
        tk_shaker_plan_free(plan);
    free(plan);
}

static void *plan_new(const void *description, const struct tk_context *context,
                      struct tk_error *error)
{
    const struct tk_shaker *shaker = description;
    struct tk_shaker_plan *plan = tk_allocate(1, sizeof *plan);
    struct tk_calibration calibration = {.level_db = shaker->level_db, .unplaced = true};
    if (plan && tk_shaker_plan_init(plan, shaker, context) &&
        tk_struck_set_level(&plan->struck, &calibration))
        return plan;
    plan_free(plan);
    (void)tk_fail_memory(error);
    return NULL;
}

static void report(const void *memory, char *text, size_t size)
{
    const struct tk_shaker_plan *plan = memory;
    snprintf(text, size, "%d modes; a collision lasts %.0f microseconds", plan->mode_count,
             1e6 * plan->contact_s);
}

const struct tk_model tk_model_shaker = {
    .name = "shaker",
    .help = "Particles, jingles or a scraping stick against thin shells",
    .sections = tk_shaker_sections,
    .describe = describe,
    .description_free = free,
    .plan = plan_new,
    .plan_free = plan_free,
    .report = report,
    TK_STRUCK_VOICE,
};
