/* Strikers against a mass on a spring. */
#include "tests/engine/membrane/drums.h"

struct outcome {
    double most_energy, last_energy; /* over the striker's at first */
    double touching_s, hardest_n;
};

/* `stiffness` is the spring's, in step units: the body is stable below 4. */
static struct outcome collide(const struct tk_striker *striker, double speed, double mass_kg,
                              double stiffness, double step_s)
{
    struct tk_contact contact;
    struct tk_contact_point point = {.compliance = step_s * step_s / mass_kg};
    struct outcome outcome = {0};
    double given = striker->mass_kg * speed * speed / 2;
    tk_contact_launch(&contact, striker, speed);
    while (contact.active) {
        point.next_m = (2 - stiffness) * point.now_m - point.before_m;
        double force = tk_contact_step(&contact, point, step_s);
        point.before_m = point.now_m;
        point.now_m = point.next_m + point.compliance * force;
        double former_m = contact.position_m - contact.speed_m_per_s * step_s;
        double body =
            pow(point.now_m - point.before_m, 2) + stiffness * point.now_m * point.before_m;
        double stored = tk_contact_energy(&striker->law, contact.position_m - point.now_m) +
                        tk_contact_energy(&striker->law, former_m - point.before_m);
        outcome.last_energy =
            (body / point.compliance + stored + striker->mass_kg * pow(contact.speed_m_per_s, 2)) /
            (2 * given);
        outcome.most_energy = fmax(outcome.most_energy, outcome.last_energy);
        outcome.touching_s += force > 0 ? step_s : 0;
        outcome.hardest_n = fmax(outcome.hardest_n, force);
        assert_true(force >= 0);
    }
    return outcome;
}

static void never_adds_energy_and_keeps_it_without_loss(void **state)
{
    (void)state;
    struct tk_noise noise = tk_noise_seeded(1);
    for (int round = 0; round < 600; round++) {
        struct tk_striker striker = {.mass_kg = between(&noise, 0.001, 2)};
        striker.law.stiffness_n = between(&noise, 0.1, 1e6);
        striker.law.exponent = between(&noise, 1, 4);
        striker.law.loss_s_per_m = round % 2 ? between(&noise, 0.01, 10) : 0;
        double speed = between(&noise, 0.01, 30), mass_kg = between(&noise, 1e-6, 10);
        double stiffness = between(&noise, 1e-4, 3.9), step_s = between(&noise, 5e-5, 1e-3);
        struct outcome outcome = collide(&striker, speed, mass_kg, stiffness, step_s);
        assert_near(fmax(outcome.most_energy, 1), 1, 1e-4);
        if (striker.law.loss_s_per_m == 0)
            assert_near(outcome.last_energy, 1, 1e-4);
    }
}

/* Against a wall, Hertz's contact goes (5 m v^2 / 4 K)^(2/5) deep and lasts 2.943 depth / v. */
static void follows_hertz(void **state)
{
    (void)state;
    struct tk_striker striker = {0.02, {3000, 1.5, 0}, 0.004, 8};
    double hertz = 3000 / pow(1e-3, 1.5);
    for (int speed = 1; speed <= 8; speed *= 8) {
        double depth = pow(1.25 * striker.mass_kg * speed * speed / hertz, 0.4);
        struct outcome outcome = collide(&striker, speed, 1e6, 1, 1e-6);
        assert_near(outcome.touching_s * speed / depth, 2.943, 0.02);
        assert_near(outcome.hardest_n / (hertz * pow(depth, 1.5)), 1, 0.002);
    }
}

static void a_harder_stroke_is_shorter(void **state)
{
    (void)state;
    for (int type = 0; type < TK_STRIKER_TYPES; type++) {
        const struct tk_striker *striker = &tk_strikers[type];
        struct outcome soft = collide(striker, tk_striker_speed(striker, 0.2), 1e6, 1, 1e-5);
        struct outcome hard = collide(striker, tk_striker_speed(striker, 1), 1e6, 1, 1e-5);
        assert_true(hard.touching_s < 0.85 * soft.touching_s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(never_adds_energy_and_keeps_it_without_loss),
        cmocka_unit_test(follows_hertz),
        cmocka_unit_test(a_harder_stroke_is_shorter),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
