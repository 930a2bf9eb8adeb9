/* A whole membrane voice against STK's Mesh2D, in CPU time per node and step. membrane.sh builds
 * and runs it. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "engine/measure.h"
#include "engine/membrane/grid_plan.h"
#include "engine/rig/instrument.h"
#include "tests/bench/mesh2d.h"

enum { RATE_HZ = 48000, BLOCK = 128, BLOCKS = 150, ROUNDS = 7 };

/* The keys that are left out give both losses and tension modulation. */
static const char membrane[] = "[instrument]\nmodel = membrane\n";

static double voice_ns(const struct tk_model *model, const struct tk_grid_plan *plan)
{
    void *voice = model->voice_new(plan, 1);
    if (!voice)
        return NAN;
    float out[BLOCK], distant[BLOCK];
    double start = tk_thread_seconds();
    model->act(voice, &(struct tk_action){.type = TK_HIT, .param = TK_P_STRIKE, .velocity = 1});
    for (int block = 0; block < BLOCKS; block++)
        model->render(voice, NULL, (float *[]){out, distant}, BLOCK);
    double seconds = tk_thread_seconds() - start;
    model->voice_free(voice);
    double steps = (double)BLOCKS * BLOCK / RATE_HZ / plan->size.step_s;
    return 1e9 * seconds / (steps * plan->head.grid.node_count);
}

static double peer_ns(void)
{
    double start = tk_thread_seconds(), node_steps = mesh2d_run(RATE_HZ);
    return 1e9 * (tk_thread_seconds() - start) / node_steps;
}

/* The two take turns, so that both meet the same machine. */
static void compare(const struct tk_model *model, const struct tk_grid_plan *plan)
{
    double own = INFINITY, peer = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        own = fmin(own, voice_ns(model, plan));
        peer = fmin(peer, peer_ns());
    }
    printf("%-7s %.3f ns against Mesh2D's %.2f ns: %.1f times as fast\n",
           tk_isa_names[plan->struck.context.isa], own, peer, peer / own);
}

int main(void)
{
    struct tk_error error;
    struct tk_ini *ini = tk_ini_parse("membrane", membrane, strlen(membrane), &error);
    struct tk_instrument *instrument = ini ? tk_instrument_from_ini(ini, &error) : NULL;
    if (!instrument) {
        fprintf(stderr, "%s\n", error.text);
        return 1;
    }
    tk_denormals_flush();
    for (int isa = 0; isa < TK_ISA_COUNT; isa++) {
        if (!tk_isa_available(isa))
            continue;
        struct tk_context context = {.rate_hz = RATE_HZ, .quality = TK_STANDARD, .isa = isa};
        struct tk_grid_plan *plan = tk_grid_plan_new(instrument->description, &context);
        if (plan)
            compare(instrument->model, plan);
        tk_grid_plan_free(plan);
    }
    tk_instrument_free(instrument);
    return 0;
}
