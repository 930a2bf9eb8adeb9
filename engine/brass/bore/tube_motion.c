/* What valves, slide and mute do to a tube's coefficients.
 *
 * A valve is two junctions (Harrison-Harsley, section 5.2). Pressing it by d scales the area of its
 * default tube by 1 - d, and that of both ends of its bypass by d. Scaling a whole cell leaves it
 * stable. The air that (5.67) has a moving valve pump is left out: a piston carries its air along
 * with it. */
#include <math.h>

#include "engine/brass/bore/tube_state.h"

static const double valve_travel_s = 0.002, valve_smoothing_s = 0.0005;

static const double gap_speed_per_s = 400;

static double clamp(double value, double least, double most)
{
    return value > least ? (value < most ? value : most) : least;
}

static double slew(double value, double target, double most)
{
    return fabs(target - value) <= most ? target : value + copysign(most, target - value);
}

/* A valve this near to an end is closed there. */
static double seated(double down)
{
    return down < 1e-5 ? 0 : down > 1 - 1e-5 ? 1 : down;
}

static void scale_state(struct tk_tube *tube, enum tk_wave_variable variable, int index,
                        double factor)
{
    for (int row = TK_DUCT_VALUE; row < TK_DUCT_ROWS; row++)
        tk_tube_row(tube, variable, row)[index] *= (tk_duct_real)factor;
}

static void set_element(struct tk_tube *tube, enum tk_wave_variable variable, int index,
                        struct tk_lumped element)
{
    double drive = element.next_factor > 0 ? 1 / element.next_factor : 0;
    tk_tube_row(tube, variable, TK_DUCT_KEEP)[index] = (tk_duct_real)(element.now_factor * drive);
    tk_tube_row(tube, variable, TK_DUCT_DRIVE)[index] = (tk_duct_real)drive;
    tk_tube_row(tube, variable, TK_DUCT_WALL)[index] = (tk_duct_real)(element.wall * drive);
}

/* A link that narrows keeps its air's speed, and one that widens keeps its flow. Either way its
 * energy falls. */
static void set_link(struct tk_tube *tube, int link, const struct tk_pi_section *cell, double was,
                     double open)
{
    set_element(tube, TK_FLOW, link, cell->link);
    tk_tube_row(tube, TK_FLOW, TK_DUCT_DRIVE)[link] *= (tk_duct_real)open;
    if (open < was)
        scale_state(tube, TK_FLOW, link, open / was);
}

static void set_node(struct tk_tube *tube, int node, const struct tk_pi_section *before,
                     double before_open, double after_open)
{
    struct tk_lumped element = tk_lumped_add((struct tk_lumped){0}, before_open, before->far);
    set_element(tube, TK_PRESSURE, node, tk_lumped_add(element, after_open, before[1].near));
}

static void set_junction(struct tk_tube *tube, int node)
{
    const struct tk_tube_plan *plan = tube->plan;
    struct tk_lumped near = plan->cells[node].near;
    struct tk_lumped far = plan->cells[node - 1].far;
    struct tk_lumped element = tk_lumped_add(far, 1, near);
    for (int i = 0; i < plan->valve_count; i++) {
        const struct tk_valve_plan *valve = &plan->valves[i];
        const struct tk_pi_section *last = &valve->cells[valve->cell_count - 1];
        if (valve->entry == node)
            element =
                tk_lumped_add(element, tube->down[i], tk_lumped_add(valve->cells->near, -1, near));
        if (valve->exit == node)
            element = tk_lumped_add(element, tube->down[i], tk_lumped_add(last->far, -1, far));
    }
    set_element(tube, TK_PRESSURE, node, element);
}

static bool in_port(const struct tk_valve_plan *valve, int cell)
{
    return cell < valve->port_cells || cell >= valve->cell_count - valve->port_cells;
}

static void set_bypass_cell(struct tk_tube *tube, const struct tk_valve_plan *valve, int cell,
                            double was, double down)
{
    bool port = in_port(valve, cell);
    set_link(tube, valve->start + cell, &valve->cells[cell], port ? was : 1, port ? down : 1);
    if (cell > 0)
        set_node(tube, valve->start + cell, &valve->cells[cell - 1],
                 in_port(valve, cell - 1) ? down : 1, port ? down : 1);
}

/* What is shut inside a bypass can never be heard, so it is dropped and the bypass is not run. */
static void seal_bypass(struct tk_tube *tube, const struct tk_valve_plan *valve)
{
    for (int i = valve->start; i <= valve->start + valve->cell_count; i++) {
        scale_state(tube, TK_PRESSURE, i, 0);
        scale_state(tube, TK_FLOW, i, 0);
    }
}

static void set_valve(struct tk_tube *tube, int index, double down)
{
    const struct tk_valve_plan *valve = &tube->plan->valves[index];
    const struct tk_pi_section *cells = tube->plan->cells;
    double was = tube->down[index];
    tube->down[index] = down;
    for (int i = valve->entry; i < valve->exit; i++) {
        set_link(tube, i, &cells[i], 1 - was, 1 - down);
        if (i > valve->entry)
            set_node(tube, i, &cells[i - 1], 1 - down, 1 - down);
    }
    int far_port = valve->cell_count - valve->port_cells;
    for (int i = 0; i < valve->cell_count;
         i = i == valve->port_cells && i < far_port ? far_port : i + 1)
        set_bypass_cell(tube, valve, i, was, down);
    set_junction(tube, valve->entry);
    set_junction(tube, valve->exit);
    if (down == 0)
        seal_bypass(tube, valve);
}

static void set_slide(struct tk_tube *tube, double slide_m)
{
    const struct tk_tube_plan *plan = tube->plan;
    if (slide_m == tube->slide_m)
        return;
    tube->slide_m = slide_m;
    double place = slide_m / plan->slide.travel_m * (TK_SLIDE_KNOTS - 1);
    int knot = (int)clamp(place, 0, TK_SLIDE_KNOTS - 2);
    for (enum tk_wave_variable variable = TK_PRESSURE; variable <= TK_FLOW; variable++)
        plan->blend(tube->variables[variable] + plan->slide.first,
                    tk_slide_knot(plan, knot, variable), tk_slide_knot(plan, knot + 1, variable),
                    (tk_duct_real)(place - knot), plan->stride, plan->slide.cell_count + 1);
}

static void set_gap(struct tk_tube *tube, struct tk_mute_gap gap)
{
    const struct tk_tube_plan *plan = tube->plan;
    double impedance = tk_tube_row(tube, TK_PRESSURE, TK_DUCT_DRIVE)[plan->cell_count] / 2.0;
    tube->gap = gap;
    tk_bell_scheme_set(&tube->bell, &plan->bell, gap, impedance, plan->rate_hz);
}

void tk_tube_open(struct tk_tube *tube)
{
    const struct tk_tube_plan *plan = tube->plan;
    const int last = plan->cell_count - 1;
    for (int i = 0; i <= last; i++) {
        set_link(tube, i, &plan->cells[i], 1, 1);
        if (i < last)
            set_node(tube, i + 1, &plan->cells[i], 1, 1);
    }
    set_element(tube, TK_PRESSURE, 0, plan->cells[0].near);
    set_element(tube, TK_PRESSURE, last + 1, plan->cells[last].far);
    for (int v = 0; v < plan->valve_count; v++)
        for (int i = 0; i < plan->valves[v].cell_count; i++)
            set_bypass_cell(tube, &plan->valves[v], i, 0, 0);
    set_gap(tube, (struct tk_mute_gap){0});
}

void tk_tube_place(struct tk_tube *tube, const struct tk_fingering *fingering)
{
    for (int i = 0; i < tube->plan->valve_count; i++) {
        double down = seated(clamp(fingering->valves[i], 0, 1));
        tube->valve_ramps[i] = down;
        if (down != tube->down[i])
            set_valve(tube, i, down);
    }
    set_slide(tube, clamp(fingering->slide_m, 0, tube->plan->slide.travel_m));
    set_gap(tube, tk_mute_gap_of(fingering));
}

/* The ramps change their slope at each tick, which would still be heard in a steady flow. The
 * filter rounds those corners. */
bool tk_tube_move_valves(struct tk_tube *tube, const struct tk_fingering *fingering, int steps_left)
{
    bool moving = false;
    for (int i = 0; i < tube->plan->valve_count; i++) {
        double target = seated(clamp(fingering->valves[i], 0, 1));
        double down = tube->down[i], *ramp = &tube->valve_ramps[i];
        if (target == down && target == *ramp)
            continue;
        double step_s = 1 / tube->plan->rate_hz;
        *ramp =
            slew(*ramp, target, fmin(fabs(target - *ramp) / steps_left, step_s / valve_travel_s));
        down += (*ramp - down) * step_s / (step_s + valve_smoothing_s);
        set_valve(tube, i, *ramp == target && fabs(target - down) < 1e-7 ? target : down);
        moving = true;
    }
    return moving;
}

void tk_tube_move_slide_and_mute(struct tk_tube *tube, const struct tk_fingering *fingering)
{
    double tick_s = TK_TUBE_TICK / tube->plan->rate_hz;
    double slide_m = clamp(fingering->slide_m, 0, tube->plan->slide.travel_m);
    set_slide(tube, slew(tube->slide_m, slide_m, tube->plan->slide.speed_m_s * tick_s));

    struct tk_mute_gap gap = tk_mute_gap_of(fingering);
    double distance =
        fabs(gap.inertance - tube->gap.inertance) + fabs(gap.resistance - tube->gap.resistance);
    if (distance == 0)
        return;
    double left = clamp(1 - gap_speed_per_s * tick_s / distance, 0, 1);
    gap.inertance += left * (tube->gap.inertance - gap.inertance);
    gap.resistance += left * (tube->gap.resistance - gap.resistance);
    set_gap(tube, gap);
}
