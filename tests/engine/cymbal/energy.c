/* The energy of cymbals without loss: stretching keeps it and moves it upward, and neither a stick
 * nor a hi-hat's rims can add to it. */
#include <stdlib.h>

#include "engine/base/memory.h"
#include "tests/support/near.h"

#include "engine/cymbal/hihat.h"
#include "engine/dsp/noise.h"

enum { RATE_HZ = 36000 };

static const struct tk_striker elastic_stick = {.mass_kg = 0.02,
                                                .law = {.stiffness_n = 15000, .exponent = 1.5},
                                                .radius_m = 0.004,
                                                .speed_m_per_s = 8};

struct cymbal {
    struct tk_cymbal_body body;
    struct tk_cymbal_plan plan;
    struct tk_cymbal_design design;
};

static void make(struct cymbal *cymbal, double thickness_m, double nonlinearity, bool rim_touches)
{
    cymbal->design = (struct tk_cymbal_design){
        .plate = {.radius_m = 0.15,
                  .thickness_m = thickness_m,
                  .taper = 0.3,
                  .rise_m = 0.012,
                  .cup = 0.3,
                  .cup_rise_m = 0.012,
                  .material = tk_materials[TK_BRONZE]},
        .decay_s = INFINITY,
        .decay_high_s = INFINITY,
        .unevenness = 0.004,
        .nonlinearity = nonlinearity,
        .reach_hz = 4500,
        .bright_hz = 20000,
        .microphone_m = 0.2,
        .rim_touches = rim_touches,
    };
    assert_true(
        tk_cymbal_plan_init(&cymbal->plan, &cymbal->design, 14500,
                            &(struct tk_context){.rate_hz = RATE_HZ, .isa = tk_isa_best()}));
    assert_true(tk_cymbal_body_init(&cymbal->body, &cymbal->plan));
}

static void unmake(struct cymbal *cymbal)
{
    tk_modal_free(&cymbal->body.modal);
    tk_cymbal_plan_free(&cymbal->plan);
}

/* In joules, over the last step, of the modes above a frequency. */
static double modes_energy(const struct tk_cymbal_body *body, double above_hz)
{
    const struct tk_modes *modes = &body->modal.modes;
    double least = pow(2 * sin(M_PI * above_hz / RATE_HZ), 2), sum = 0;
    for (int i = 0; i < tk_modes_count(modes); i++) {
        double now = modes->position[i], spring = modes->spring[i];
        double moved = tk_modes_motion(modes, i) + spring * now;
        if (spring >= least && spring > 0)
            sum += (moved * moved + spring * now * (now - moved)) / tk_modes_mobility(modes, i);
    }
    return sum / 2 * RATE_HZ * RATE_HZ;
}

/* Takes a step, and returns the energy over it. The rings run one step ahead of the modes. */
static double step(struct tk_cymbal_body *body)
{
    double stretched = 0;
    const struct tk_ring *slope = &body->rings[TK_RING_SLOPE],
                         *strain = &body->rings[TK_RING_STRAIN];
    for (int i = 0; i < TK_RING_POINTS; i++) {
        double product = (double)slope->now[i] * slope->before[i];
        stretched +=
            product * (body->plan->stretch.quartic * product +
                       body->plan->stretch.cubic * (strain->now[i] + strain->before[i]) / 2);
    }
    if (body->modal.contacts.active)
        tk_modal_touch(&body->modal);
    tk_cymbal_body_step(body);
    return modes_energy(body, 0) + stretched * RATE_HZ * RATE_HZ;
}

static double stick_energy(const struct tk_cymbal_body *body)
{
    return elastic_stick.mass_kg * pow(body->modal.contacts.each[0].speed_m_per_s, 2) / 2;
}

static void plate_and_stick_keep_their_energy(void **state)
{
    (void)state;
    static const double nonlinearities[] = {0, 1, 100}, radii[] = {0, 0.6, 0.89, 1};
    for (int i = 0; i < TK_COUNT(nonlinearities); i++) {
        struct cymbal cymbal;
        make(&cymbal, 0.001, nonlinearities[i], false);
        for (int j = 0; j < TK_COUNT(radii); j++) {
            tk_cymbal_body_rest(&cymbal.body);
            tk_cymbal_body_strike(&cymbal.body, &elastic_stick, elastic_stick.speed_m_per_s,
                                  radii[j], j);
            double given = stick_energy(&cymbal.body), energy = 0;
            for (int n = 0; n < RATE_HZ / 8; n++)
                energy = step(&cymbal.body);
            assert_true(energy > 0.3 * given);
            assert_near((energy + stick_energy(&cymbal.body)) / given, 1, i ? 1e-2 : 1e-3);
        }
        unmake(&cymbal);
    }
}

/* The share of the energy that lies above 3 kHz, half a second after a stroke of a soft mallet. */
static double high_share(double nonlinearity, double velocity)
{
    struct cymbal cymbal;
    make(&cymbal, 0.001, nonlinearity, false);
    tk_cymbal_body_strike(&cymbal.body, &tk_strikers[TK_YARN_MALLET],
                          tk_striker_speed(&tk_strikers[TK_YARN_MALLET], velocity), 0.5, 0);
    while (cymbal.body.modal.contacts.active)
        step(&cymbal.body);
    for (int n = 0; n < RATE_HZ / 2; n++)
        tk_cymbal_body_step(&cymbal.body);
    double share = modes_energy(&cymbal.body, 3000) / modes_energy(&cymbal.body, 0);
    unmake(&cymbal);
    return share;
}

static void only_a_hard_stroke_moves_energy_upward(void **state)
{
    (void)state;
    assert_near(high_share(0, 1), 0, 0.001);
    assert_near(high_share(5, 0.05), 0, 0.001);
    assert_true(high_share(5, 1) > 0.05);
}

static double step_hihat(struct tk_hihat *hat)
{
    double pressed = 0;
    for (int i = 0; i < TK_RING_POINTS; i++)
        pressed += pow(fmax(hat->rims.ring.now[i] - hat->rims.gaps[i], 0), 2) +
                   pow(fmax(hat->rims.ring.before[i] - hat->rims.gaps[i], 0), 2);
    double energy = step(hat->top) + step(hat->bottom);
    tk_hihat_clash(hat);
    return energy + hat->rims.stiffness * pressed / 4 * RATE_HZ * RATE_HZ;
}

static void rims_never_add_energy(void **state)
{
    (void)state;
    /* With no speed of its own, the foot only moves the rims. */
    static const struct tk_hihat_design joint = {
        .gap_m = 0.02, .tilt_m = 0.002, .closed_decay_s = INFINITY};
    struct cymbal top, bottom;
    struct tk_hihat hat;
    struct tk_noise foot = tk_noise_seeded(5);
    make(&top, 0.001, 1, true);
    make(&bottom, 0.0013, 1, true);
    tk_hihat_init(&hat, &joint, &top.body, &bottom.body);
    hat.pedal = 1;
    tk_hihat_settle(&hat);
    tk_cymbal_body_strike(&top.body, &elastic_stick, elastic_stick.speed_m_per_s, 0.97, 0);
    double given = stick_energy(&top.body);
    while (top.body.modal.contacts.active)
        step_hihat(&hat);
    double energy = step_hihat(&hat);
    assert_true(energy + stick_energy(&top.body) < given);
    for (int n = 0; n < RATE_HZ / 4; n++) {
        double former = energy;
        energy = step_hihat(&hat);
        assert_true(energy <= former * (1 + 1e-5));
        if (n % 50 == 0) {
            hat.pedal = fminf(0.8f + 0.8f * tk_noise_next(&foot), 1);
            tk_hihat_follow_pedal(&hat, 0.01);
        }
    }
    assert_true(modes_energy(&bottom.body, 0) > 0.1 * energy);
    unmake(&top);
    unmake(&bottom);
}

/* The pedal's force is steady, so it can give back only what the parting rims took. */
static void pressed_rims_stay_passive(void **state)
{
    (void)state;
    static const struct tk_hihat_design joint = {.gap_m = 0.02, .press_n = 300};
    struct cymbal top, bottom;
    struct tk_hihat hat;
    make(&top, 0.001, 1, true);
    make(&bottom, 0.0013, 1, true);
    tk_hihat_init(&hat, &joint, &top.body, &bottom.body);
    hat.pedal = 1;
    tk_hihat_settle(&hat);
    for (int n = 0; n < 100; n++)
        assert_true(step_hihat(&hat) == 0);
    tk_cymbal_body_strike(&top.body, &elastic_stick, 4, 0.9, 0);
    double given = stick_energy(&top.body), early = 0, late = 0;
    for (int n = 0; n < RATE_HZ / 2; n++) {
        double *most = n < RATE_HZ / 4 ? &early : &late;
        *most = fmax(*most, step_hihat(&hat));
    }
    assert_true(0 < late && late < early && early < given);
    unmake(&top);
    unmake(&bottom);
}

/* Half a second after a stroke, fewer modes are stepped and the sound is all but the same. */
static void culling_is_not_heard(void **state)
{
    (void)state;
    struct cymbal cymbal;
    make(&cymbal, 0.002, 0, false);
    unmake(&cymbal);
    cymbal.design.decay_s = cymbal.design.decay_high_s = 10;
    struct tk_cymbal_body whole, *culled = &cymbal.body;
    assert_true(
        tk_cymbal_plan_init(&cymbal.plan, &cymbal.design, 14500,
                            &(struct tk_context){.rate_hz = RATE_HZ, .isa = tk_isa_best()}));
    assert_true(tk_cymbal_body_init(&whole, &cymbal.plan));
    assert_true(tk_cymbal_body_init(culled, &cymbal.plan));
    tk_cymbal_body_strike(&whole, &elastic_stick, 1, 0.6, 0);
    tk_cymbal_body_strike(culled, &elastic_stick, 1, 0.6, 0);
    while (whole.modal.contacts.active) {
        step(&whole);
        step(culled);
    }
    double power = 0, error = 0;
    for (int n = 0; n < RATE_HZ / 2; n++) {
        if (n % 1024 == 0)
            tk_cymbal_body_cull(culled);
        double wanted = tk_cymbal_body_step(&whole).heard;
        power += wanted * wanted;
        error += pow(tk_cymbal_body_step(culled).heard - wanted, 2);
    }
    assert_true(error < 1e-3 * power);
    assert_true(culled->modal.modes.live_rows < 0.8 * whole.modal.modes.rows.all);
    tk_modal_free(&whole.modal);
    unmake(&cymbal);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plate_and_stick_keep_their_energy),
        cmocka_unit_test(only_a_hard_stroke_moves_energy_upward),
        cmocka_unit_test(rims_never_add_energy),
        cmocka_unit_test(pressed_rims_stay_passive),
        cmocka_unit_test(culling_is_not_heard),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
