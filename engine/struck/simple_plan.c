#include "engine/struck/simple_plan.h"

#include <stdio.h>
#include <string.h>

#include "engine/struck/keys.h"
#include "engine/struck/quality_match.h"

#define LEAST_RATE_HZ 500.0
#define MOST_RATE_HZ 200e3

void *tk_simple_describe(const struct tk_simple_instrument *instrument, size_t size,
                         struct tk_traits *traits, struct tk_error *error)
{
    const struct tk_struck_plan *struck = &instrument->struck;
    void *description = malloc(size);
    if (!description) {
        (void)tk_fail_memory(error);
        return NULL;
    }
    traits->voicing = struck->own_note != 0 ? TK_PER_NOTE : TK_ONE_BODY;
    traits->lowest_note = struck->lowest_note;
    traits->highest_note = struck->highest_note;
    tk_struck_traits(traits);
    traits->pushable = struck->type->pushable;
    return memcpy(description, instrument, size);
}

static bool check_size(const struct tk_simple_instrument *instrument, struct tk_place place,
                       struct tk_error *error)
{
    const struct tk_struck_plan *struck = &instrument->struck;
    double speed = struck->own_note != 0 ? exp2((struck->highest_note - struck->own_note) / 12) : 1;
    double rate_hz = struck->rate_hz * speed, cost = struck->cost * speed;
    char what[sizeof instrument->summary + 40];
    snprintf(what, sizeof what, "%s at %.0f steps a second", instrument->summary, rate_hz);
    if (!tk_check_cost(cost, place, what, "a coarser mesh", error))
        return false;
    return (rate_hz >= LEAST_RATE_HZ && rate_hz <= MOST_RATE_HZ) ||
           tk_fail(error, place, "%s is outside %.0f to %.0f steps; %s would do", what,
                   LEAST_RATE_HZ, MOST_RATE_HZ,
                   rate_hz < LEAST_RATE_HZ ? "more cells or a higher pitch"
                                           : "fewer cells or a lower pitch");
}

void tk_mesh_offer(struct tk_simple_instrument *standard, enum tk_quality quality,
                   const struct tk_simple_instrument *other)
{
    struct tk_error unheeded;
    if (check_size(other, TK_NOWHERE, &unheeded))
        standard->qualities[quality] = (const char *)other - (const char *)standard;
}

void *tk_mesh_describe(struct tk_simple_instrument *instrument, size_t size, struct tk_place place,
                       struct tk_traits *traits, struct tk_error *error)
{
    if (!check_size(instrument, place, error))
        return NULL;
    instrument->calibration.listen_s = 0.02;
    instrument->calibration.stroke_count = 2;
    instrument->calibration.strokes[0] = tk_hardest_stroke_at(0.1, 0.85);
    instrument->calibration.strokes[1] = tk_hardest_stroke(TK_P_RIM);
    traits->takes[TK_P_BEND] = true;
    return tk_simple_describe(instrument, size, traits, error);
}

static bool change_quality(struct tk_simple_plan *plan, const struct tk_simple_instrument *other)
{
    const struct tk_simple_plan standard = *plan;
    *plan = (struct tk_simple_plan){.struck = other->struck, .description = other};
    plan->struck.context = standard.struck.context;
    return tk_match_quality(&plan->struck, &standard.struck, other->match_under_hz);
}

void *tk_simple_plan_new(const void *description, const struct tk_context *context,
                         struct tk_error *error)
{
    const struct tk_simple_instrument *instrument = description;
    struct tk_simple_plan *plan = malloc(sizeof *plan);
    if (plan) {
        *plan = (struct tk_simple_plan){.struck = instrument->struck, .description = description};
        plan->struck.context = *context;
    }
    ptrdiff_t offset = instrument->qualities[context->quality];
    if (plan && tk_struck_set_level(&plan->struck, &instrument->calibration) &&
        (offset == 0 || change_quality(plan, (const void *)((const char *)description + offset))))
        return plan;
    free(plan);
    (void)tk_fail_memory(error);
    return NULL;
}

void tk_simple_report(const void *plan, char *text, size_t size)
{
    const struct tk_simple_instrument *instrument = tk_description_of(plan);
    snprintf(text, size, "%s at %.0f steps a second", instrument->summary,
             ((const struct tk_struck_plan *)plan)->rate_hz);
}
