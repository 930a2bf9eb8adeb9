/* A shaker's particles and shells against mechanics. */
#include "engine/shaker/shaker_body.h"
#include "tests/engine/membrane/drums.h"

struct shaker {
    struct drum made; /* its description is not a drum's */
    const struct tk_shaker_plan *plan;
    struct tk_shaker_body *body;
};

static struct shaker shaker_open(const char *text)
{
    struct shaker shaker = {.made = drum_open(text, TK_ECONOMY)};
    shaker.plan = shaker.made.plan;
    shaker.body = tk_shaker_body_type.create(&shaker.plan->struck, 1);
    assert_non_null(shaker.body);
    return shaker;
}

static void shaker_close(struct shaker shaker)
{
    tk_shaker_body_type.destroy(shaker.body);
    drum_close(shaker.made);
}

static void step(struct tk_shaker_body *body)
{
    float sound;
    tk_shaker_body_type.step(body, NULL, (float *[]){&sound, &sound}, 1);
}

/* Weyl's law: a plate has area sqrt(rho h / D) / 2 modes in a hertz. */
static void a_flat_shell_has_the_modes_of_weyls_law(void **state)
{
    (void)state;
    struct shaker shaker = shaker_open(
        "model = shaker\n[shell]\nmaterial = steel\nsize = 0.2\nthickness = 1 mm\npitch = 100\n"
        "[ridges]\ncount = 1");
    double bending = 205e9 * 1e-9 / (12 * (1 - 0.29 * 0.29));
    assert_near(shaker.plan->mode_count, 18000 * M_PI * 0.01 * sqrt(7.85 / bending) / 2, 2);
    shaker_close(shaker);
}

/* It falls for sqrt(2 h / g), and the shell gets less than the m g h that it brings. */
static void a_particle_falls_and_gives_no_more_than_it_has(void **state)
{
    (void)state;
    static const char *const masses[] = {"0.01 g", "1 g", "50 g"};
    for (int i = 0; i < 3; i++) {
        char text[160];
        snprintf(text, sizeof text,
                 "model = shaker\n[particles]\ncount = 1\nstiffness = 1e6\nbounce = 0.9\nmass = %s",
                 masses[i]);
        struct shaker shaker = shaker_open(text);
        struct tk_shaker_body *body = shaker.body;
        body->particles[0] =
            (struct tk_particle){.position_m = 0.02f, .travel_m = 0.03f, .along = 1};
        body->moving = true;
        int steps = 0;
        for (; body->collisions == 0; steps++)
            step(body);
        assert_near(steps * body->modes.step_s, sqrt(2 * 0.02 / 9.81), 3e-4);
        double share = tk_mode_bank_tighten(&body->modes, 1) /
                       (shaker.plan->shaker->particles.mass_kg * 9.81 * 0.02);
        assert_true(share > 1e-3 && share < 1);
        for (steps = 0; tk_shaker_body_type.driven(body); steps++)
            step(body);
        assert_true(steps * body->modes.step_s < 1.5);
        shaker_close(shaker);
    }
}

static void under_one_g_nothing_leaves_the_floor(void **state)
{
    (void)state;
    struct shaker shaker = shaker_open("base = maracas");
    for (int lifted = 0; lifted <= 1; lifted++) {
        tk_shaker_body_type.set(shaker.body, TK_P_ACCELERATION, lifted ? 2.5f : 0.95f);
        for (int i = 0; i < 12000; i++)
            step(shaker.body);
        assert_true(lifted ? shaker.body->collisions > 90 : shaker.body->collisions == 0);
    }
    shaker_close(shaker);
}

static void a_scrape_meets_each_ridge_once(void **state)
{
    (void)state;
    struct shaker shaker = shaker_open("model = shaker\n[ridges]\ncount = 24\ntime = 0.2");
    tk_shaker_body_type.strike(shaker.body,
                               &(struct tk_stroke){.kind = TK_P_STRIKE, .velocity = 1});
    int steps = 0;
    for (; tk_shaker_body_type.driven(shaker.body); steps++)
        step(shaker.body);
    assert_int_equal(shaker.body->collisions, 24);
    assert_near(steps * shaker.body->modes.step_s, 0.2, 0.01);
    shaker_close(shaker);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_flat_shell_has_the_modes_of_weyls_law),
        cmocka_unit_test(a_particle_falls_and_gives_no_more_than_it_has),
        cmocka_unit_test(under_one_g_nothing_leaves_the_floor),
        cmocka_unit_test(a_scrape_meets_each_ridge_once),
    };
    tk_denormals_flush();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
