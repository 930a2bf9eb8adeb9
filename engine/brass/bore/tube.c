#include "engine/brass/bore/tube.h"

#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/brass/bore/tube_state.h"

struct tk_tube *tk_tube_new(const struct tk_tube_plan *plan)
{
    struct tk_tube *tube = tk_allocate(1, sizeof *tube);
    size_t variable_size = (size_t)plan->stride * TK_DUCT_ROWS;
    tk_duct_real *rows = tk_allocate(2 * variable_size, sizeof *rows);
    if (!tube || !rows) {
        free(tube);
        free(rows);
        return NULL;
    }
    tube->plan = plan;
    tube->kept = 1;
    tube->still = true;
    tube->variables[TK_PRESSURE] = rows;
    tube->variables[TK_FLOW] = rows + variable_size;
    tk_tube_open(tube);
    return tube;
}

void tk_tube_free(struct tk_tube *tube)
{
    if (tube)
        free(tube->variables[TK_PRESSURE]);
    free(tube);
}

void tk_tube_rest(struct tk_tube *tube)
{
    size_t size = (size_t)tube->plan->stride * (TK_DUCT_ROWS - TK_DUCT_VALUE);
    for (enum tk_wave_variable variable = TK_PRESSURE; variable <= TK_FLOW; variable++)
        memset(tk_tube_row(tube, variable, TK_DUCT_VALUE), 0, size * sizeof(tk_duct_real));
    tube->bell.mass_flow = tube->bell.inner_pa = tube->bell.gap_flow = 0;
    tk_tube_release_lips(tube, 0, 0);
    tube->still = true;
}

void tk_tube_damp(struct tk_tube *tube, float keep)
{
    if (tube->still)
        return;
    for (enum tk_wave_variable variable = TK_PRESSURE; variable <= TK_FLOW; variable++) {
        const tk_duct_real *end = tk_tube_row(tube, variable, TK_DUCT_ROWS);
        /* In runs of a fixed length, which compilers turn into vectors. */
        for (tk_duct_real *run = tk_tube_row(tube, variable, TK_DUCT_VALUE); run < end; run += 4)
            for (int i = 0; i < 4; i++)
                run[i] *= keep;
    }
    tube->bell.mass_flow *= keep;
    tube->bell.inner_pa *= keep;
    tube->bell.gap_flow *= keep;
    tube->kept *= keep;
}

void tk_tube_release_lips(struct tk_tube *tube, float displacement_m, float speed_m_s)
{
    tube->still = false;
    tube->lips.displacement_m = displacement_m;
    tube->lips.move_m = speed_m_s / tube->plan->rate_hz;
}

/* Steps the air as if both ends were shut. A node's update is linear, so flows that the kernel does
 * not know of, at junctions and ends, are simply added afterwards. */
static inline void step_air(struct tk_tube *tube)
{
    const struct tk_tube_plan *plan = tube->plan;
    tk_duct_real *cells = tube->variables[TK_PRESSURE];
    tk_duct_real *pressure = tk_tube_row(tube, TK_PRESSURE, TK_DUCT_VALUE);
    const tk_duct_real *drive = tk_tube_row(tube, TK_PRESSURE, TK_DUCT_DRIVE);
    const tk_duct_real *flow = tk_tube_row(tube, TK_FLOW, TK_DUCT_VALUE);
    const struct tk_valve_plan *open[TK_MAX_VALVES];
    int open_count = 0;
    for (int i = 0; i < plan->valve_count; i++) {
        const struct tk_valve_plan *valve = &plan->valves[i];
        if (tube->down[i] > 0) {
            open[open_count++] = valve;
            pressure[valve->start] = pressure[valve->entry];
            pressure[valve->start + valve->cell_count] = pressure[valve->exit];
        }
    }
    plan->step(&plan->duct, cells, plan->padded);
    for (int i = 0; i < open_count; i++) {
        const struct tk_valve_plan *valve = open[i];
        plan->step(&plan->duct, cells + valve->start, valve->padded);
        pressure[valve->entry] -= drive[valve->entry] * flow[valve->start];
        pressure[valve->exit] += drive[valve->exit] * flow[valve->start + valve->cell_count - 1];
    }
}

/* Pressures midway through a step. */
struct probes {
    double closed_pa; /* in the mouthpiece, before any air is let in */
    double outgoing_pa, bell_pa;
};

static inline struct probes step_bore(struct tk_tube *tube)
{
    const struct tk_tube_plan *plan = tube->plan;
    const int tap = plan->tap, end = plan->cell_count;
    tk_duct_real *pressure = tk_tube_row(tube, TK_PRESSURE, TK_DUCT_VALUE);
    const tk_duct_real *flow = tk_tube_row(tube, TK_FLOW, TK_DUCT_VALUE);
    double start_pa = pressure[0], tap_pa = pressure[tap], end_pa = pressure[end];
    step_air(tube);
    struct probes probes = {
        .closed_pa = (start_pa + pressure[0]) / 2,
        .outgoing_pa =
            (tap_pa + pressure[tap] + plan->tap_impedance * (flow[tap - 1] + flow[tap])) / 4,
    };
    double leaving = tk_bell_step(&tube->bell, (end_pa + pressure[end]) / 2, &probes.bell_pa);
    pressure[end] -= tk_tube_row(tube, TK_PRESSURE, TK_DUCT_DRIVE)[end] * (tk_duct_real)leaving;
    return probes;
}

/* Returns the pressure in the mouthpiece midway through the step. */
static inline double inject_flow(struct tk_tube *tube, double closed_pa, double flow_m3_s)
{
    double rise_pa = *tk_tube_row(tube, TK_PRESSURE, TK_DUCT_DRIVE) * flow_m3_s;
    *tk_tube_row(tube, TK_PRESSURE, TK_DUCT_VALUE) += (tk_duct_real)rise_pa;
    return closed_pa + rise_pa / 2;
}

double tk_tube_inject(struct tk_tube *tube, double flow_m3_s)
{
    tube->still = false;
    return inject_flow(tube, step_bore(tube).closed_pa, flow_m3_s);
}

/* Returns the flow through the lips. */
static inline double step_blown(struct tk_tube *tube, double mouth_pa, struct tk_tube_trace *trace,
                                int n)
{
    struct probes probes = step_bore(tube);
    trace->lip_m[n] = (float)tube->lips.displacement_m;
    double flow = tk_lips_step(&tube->lips, mouth_pa - probes.closed_pa);
    trace->mouthpiece_pa[n] = (float)inject_flow(tube, probes.closed_pa, flow);
    trace->outgoing_pa[n] = (float)probes.outgoing_pa;
    trace->bell_pa[n] = (float)probes.bell_pa;
    return flow;
}

/* Damping comes in a step before each tick. Spreading the step over what is heard of the tick keeps
 * it from buzzing at the rate of ticks. */
static void smooth_damping(struct tk_tube *tube, struct tk_tube_trace *trace)
{
    float excess = 1 / fmaxf(tube->kept, 0.1f) - 1;
    for (int n = 0; n < TK_TUBE_TICK; n++) {
        float factor = 1 + excess * (float)(TK_TUBE_TICK - 1 - n) / TK_TUBE_TICK;
        trace->outgoing_pa[n] *= factor;
        trace->bell_pa[n] *= factor;
    }
    tube->kept = 1;
}

static bool is_blown(const struct tk_tube_controls *controls)
{
    for (int n = 0; n < TK_TUBE_TICK; n++)
        if (controls->mouth_pa[n] != 0)
            return true;
    return false;
}

void tk_tube_tick(struct tk_tube *tube, const struct tk_tube_controls *controls,
                  struct tk_tube_trace *trace)
{
    const struct tk_tube_plan *plan = tube->plan;
    tube->still = tube->still && !is_blown(controls);
    if (tube->still) {
        tk_tube_place(tube, &controls->fingering);
        *trace = (struct tk_tube_trace){0};
        return;
    }
    tk_tube_move_slide_and_mute(tube, &controls->fingering);
    tk_lips_scheme_set(&tube->lips, &controls->lips,
                       *tk_tube_row(tube, TK_PRESSURE, TK_DUCT_DRIVE) / 2.0,
                       plan->air.density_kg_m3, plan->rate_hz);
    tk_duct_real *throat = tk_tube_row(tube, TK_FLOW, TK_DUCT_VALUE);
    bool moving = true;
    for (int n = 0; n < TK_TUBE_TICK; n++) {
        moving = moving && tk_tube_move_valves(tube, &controls->fingering, TK_TUBE_TICK - n);
        double flow = step_blown(tube, controls->mouth_pa[n], trace, n);
        *throat += (tk_duct_real)(controls->turbulence[n] * flow);
    }
    if (tube->kept < 1)
        smooth_damping(tube, trace);
}

double tk_tube_steepening_length(const struct tk_tube *tube)
{
    const struct tk_tube_plan *plan = tube->plan;
    double steepening_m = plan->steepening_m;
    for (int i = 0; i < plan->valve_count; i++)
        steepening_m += tube->down[i] * plan->valves[i].steepening_m;
    if (tube->slide_m > 0)
        steepening_m += tube->slide_m / plan->slide.travel_m * plan->slide.steepening_m;
    return steepening_m;
}
