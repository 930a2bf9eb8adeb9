/* The discrete energy balance of tube, walls, valves, slide, lips, radiation and mute. The tube's
 * own sources are built here in double precision. Energies are times the rate, so that they and the
 * powers of one step add. */
#define TK_DUCT_REAL double

/* NOLINTBEGIN(bugprone-suspicious-include) */
#include "engine/brass/bore/tube.c"
#include "engine/brass/bore/tube_motion.c"
#include "engine/brass/bore/tube_plan.c"
#include "engine/kernels/duct.c"
/* NOLINTEND(bugprone-suspicious-include) */

#include "tests/engine/brass/bores.h"

struct account {
    double stored; /* after a step */
    double lost;   /* during it */
};

static void lose(struct account *account, double power)
{
    assert_true(power >= 0);
    account->lost += power;
}

static double square(double x)
{
    return x * x;
}

static double at(const struct tk_tube *tube, enum tk_wave_variable variable, int row, int index)
{
    return tk_tube_row(tube, variable, row)[index];
}

/* The voltage behind a branch of the wall's network: z in wall_scheme_of. */
static double branch_state(const struct tk_tube *tube, enum tk_wave_variable variable, int index,
                           int q)
{
    double ease = (1 - tube->plan->duct.walls[variable].decay[q]) / 2;
    return ease * at(tube, variable, TK_DUCT_VALUE, index) +
           2 * ease * (1 - ease) * at(tube, variable, TK_DUCT_MEMORY + q, index);
}

/* One inertance or compliance with its wall, worked back from the coefficients that run. */
static void count_element(struct account *account, const struct tk_tube *was,
                          const struct tk_tube *now, enum tk_wave_variable variable, int index)
{
    const struct tk_wall_scheme *shared = &now->plan->variables[variable];
    const struct tk_duct_branches *wall = &now->plan->duct.walls[variable];
    double drive = at(now, variable, TK_DUCT_DRIVE, index);
    if (drive == 0)
        return;
    double next_factor = 1 / drive, now_factor = at(now, variable, TK_DUCT_KEEP, index) / drive;
    double network = at(now, variable, TK_DUCT_WALL, index) / drive / shared->scale;
    double value = at(now, variable, TK_DUCT_VALUE, index);
    double mean = (value + at(was, variable, TK_DUCT_VALUE, index)) / 2;
    double leak = next_factor - now_factor + network * (shared->now - shared->mean);
    assert_true(leak > -1e-12 * next_factor);
    account->stored += (next_factor + now_factor - network * shared->now) / 4 * square(value);
    account->lost += leak * square(mean);
    for (int q = 0; q < TK_DUCT_BRANCHES; q++) {
        double ease = (1 - wall->decay[q]) / 2;
        double gain = network * wall->weight[q] * shared->scale / (2 * ease * square(1 - ease));
        double z = branch_state(now, variable, index, q);
        account->stored += gain * (1 - ease) / (4 * ease) * square(z);
        lose(account, gain * square(mean - (z + branch_state(was, variable, index, q)) / 2));
    }
}

/* Flows are half a step behind pressures, which adds their product to the energy. */
static void count_line(struct account *account, const struct tk_tube *tube, int start, int cells,
                       int first_node, int last_node)
{
    const double *pressure = tk_tube_row(tube, TK_PRESSURE, TK_DUCT_VALUE);
    for (int i = start; i < start + cells; i++) {
        double drop = pressure[i == start ? first_node : i] -
                      pressure[i == start + cells - 1 ? last_node : i + 1];
        account->stored += at(tube, TK_FLOW, TK_DUCT_VALUE, i) * drop / 2;
    }
}

static void count_air(struct account *account, const struct tk_tube *was, const struct tk_tube *now)
{
    const struct tk_tube_plan *plan = now->plan;
    for (int i = 0; i < plan->stride; i++) {
        count_element(account, was, now, TK_PRESSURE, i);
        count_element(account, was, now, TK_FLOW, i);
    }
    count_line(account, now, 0, plan->cell_count, 0, plan->cell_count);
    for (const struct tk_valve_plan *v = plan->valves; v < plan->valves + plan->valve_count; v++)
        count_line(account, now, v->start, v->cell_count, v->entry, v->exit);
}

/* Equation (4.11), and the mute's gap. */
static void count_bell(struct account *account, const struct tk_tube *was,
                       const struct tk_tube *now)
{
    const struct tk_bell *bell = &now->plan->bell;
    const struct tk_bell_scheme *a = &was->bell, *b = &now->bell;
    double rate_hz = now->plan->rate_hz;
    account->stored +=
        rate_hz / 2 *
        (bell->inertance * square(b->mass_flow) + bell->compliance * square(b->inner_pa) +
         now->gap.inertance * bell->inertance * square(b->gap_flow));
    double inner_pa = (a->inner_pa + b->inner_pa) / 2;
    double branch = inner_pa / bell->inner_resistance +
                    bell->compliance * rate_hz * (b->inner_pa - a->inner_pa);
    double beside_gap = branch + (a->mass_flow + b->mass_flow - a->gap_flow - b->gap_flow) / 2;
    lose(account, bell->resistance * square(branch) + square(inner_pa) / bell->inner_resistance);
    lose(account, now->gap.resistance * bell->resistance * square(beside_gap));
}

/* Equation (5.20). The jet's loss is from the pressure drop alone, so that the flow is checked. */
static void count_lips(struct account *account, const struct tk_tube *was,
                       const struct tk_tube *now, double mouth_pa)
{
    const struct tk_lips_scheme *a = &was->lips, *b = &now->lips;
    double mass = b->flow_per_move / b->push;
    account->stored += mass * ((1 + b->keep) / 2 * square(b->move_m) +
                               b->spring * b->displacement_m * (b->displacement_m - b->move_m));
    lose(account, mass * (1 - b->keep) / 2 * square(a->move_m + b->move_m));
    double inside_pa =
        (at(was, TK_PRESSURE, TK_DUCT_VALUE, 0) + at(now, TK_PRESSURE, TK_DUCT_VALUE, 0)) / 2;
    double move_m = ((1 + b->keep) * a->move_m - b->spring * a->displacement_m) / 2;
    double gap_m = tk_lips_gap(b->opening_m + a->displacement_m, fabs(move_m));
    lose(account, b->jet * gap_m * pow(fabs(mouth_pa - inside_pa), 1.5));
}

static void copy_tube(struct tk_tube *to, const struct tk_tube *from)
{
    memcpy(to->variables[0], from->variables[0],
           2 * sizeof(double) * TK_DUCT_ROWS * (size_t)from->plan->stride);
    to->lips = from->lips;
    to->bell = from->bell;
}

static void expect_balance(const char *text, struct tk_tube_method method,
                           struct tk_fingering fingering)
{
    const double rate_hz = method.rate_hz;
    struct tk_error error;
    struct tk_bore bore = bore_of(text);
    struct tk_tube_plan *plan = tk_tube_plan_new(&bore, method, &error);
    assert_non_null(plan);
    struct tk_tube *now = tk_tube_new(plan), *was = tk_tube_new(plan);
    struct tk_tube_controls controls = {.lips = {400, 50, 5.37e-5f, 1.46e-5f, 2.9e-4f, 0.01f},
                                        .fingering = fingering,
                                        .mouth_pa = {0}};
    struct tk_tube_trace trace;
    tk_tube_place(now, &fingering);
    tk_tube_release_lips(now, 0, 0);
    tk_tube_tick(now, &controls, &trace);

    double stored = 0, most_stored = 0, worst = 0;
    bool lips_shut = false;
    for (int n = 0; n < 1500; n++) {
        double mouth_pa = n < 1000 ? 6000 * (1 + sin(2 * M_PI * 400 * n / rate_hz)) : 0;
        copy_tube(was, now);
        double given = mouth_pa * step_blown(now, mouth_pa, &trace, 0);
        struct account account = {0};
        count_air(&account, was, now);
        count_bell(&account, was, now);
        count_lips(&account, was, now, mouth_pa);
        assert_true(account.stored > 0);
        worst = fmax(worst, fabs(account.stored - stored + account.lost - given));
        stored = account.stored;
        most_stored = fmax(most_stored, stored);
        lips_shut |= now->lips.displacement_m < -controls.lips.opening_m;
    }
    assert_true(lips_shut);
    assert_between(worst / most_stored, 0, 1e-13);
    tk_tube_free(now);
    tk_tube_free(was);
    tk_tube_plan_free(plan);
    tk_bore_free(&bore);
}

static void an_open_horn_balances(void **state)
{
    (void)state;
    expect_balance(TRUMPET, (struct tk_tube_method){.rate_hz = 32000}, (struct tk_fingering){0});
}

static void half_valves_and_a_mute_balance(void **state)
{
    (void)state;
    expect_balance(
        TRUMPET, (struct tk_tube_method){.rate_hz = 44100},
        (struct tk_fingering){
            .valves = {1, 0.5f, 0.1f}, .slide_m = 0.03f, .mute = TK_MUTE_CUP, .plunger = 0});
}

static void six_valves_balance(void **state)
{
    (void)state;
    struct tk_fingering fingering = {.valves = {0.3f, 0.9f, 0.5f, 1, 0, 0.7f},
                                     .slide_m = 0.11f,
                                     .mute = TK_MUTE_PLUNGER,
                                     .plunger = 0.8f};
    expect_balance(SIX_VALVES, (struct tk_tube_method){.rate_hz = 24000}, fingering);
    expect_balance(SIX_VALVES, (struct tk_tube_method){.rate_hz = 24000, .one_network = true},
                   fingering);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_open_horn_balances),
        cmocka_unit_test(half_valves_and_a_mute_balance),
        cmocka_unit_test(six_valves_balance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
