/* Strikers against a mass on a spring. */
#include "engine/struck/contact.h"
#include "tests/engine/membrane/drums.h"

struct outcome {
    double most_energy, last_energy; /* over the striker's at first */
    double touching_s, hardest_n;
};

/* Each striker arrives a step after the last, on the same mass, which it moves `weights` times as
 * much as a striker of weight 1 would. `stiffness` is the spring's, in step units: the body is
 * stable below 4. */
static struct outcome collide_all(const struct tk_striker *strikers, const double *weights,
                                  int count, double mass_kg, double stiffness, double step_s)
{
    struct tk_contacts contacts = {0};
    struct outcome outcome = {0};
    double position = 0, motion = 0, given = 0, lifted = 0, placed[TK_CONTACTS] = {0};
    for (int step = 0; step < count || contacts.active; step++) {
        if (step < count) {
            const struct tk_striker *striker = &strikers[step];
            int index = tk_contacts_launch(&contacts, striker, striker->speed_m_per_s);
            given += striker->mass_kg * pow(striker->speed_m_per_s, 2) / 2;
            placed[index] = weights[step];
            TK_EACH_CONTACT (&contacts, i)
                tk_contacts_couple(&contacts, index, i,
                                   placed[i] * placed[index] * step_s / (2 * mass_kg));
        }
        double former = motion, force = 0;
        motion -= stiffness * position;
        TK_EACH_CONTACT (&contacts, i)
            contacts.each[i].body_m_per_s = placed[i] * (former + motion) / (2 * step_s);
        tk_contacts_step(&contacts, step_s, 1);
        struct tk_contacts leaving = contacts;
        TK_EACH_CONTACT (&contacts, i) {
            assert_true(contacts.each[i].force_n >= 0);
            force += placed[i] * contacts.each[i].force_n;
            leaving.active &= ~((unsigned)!contacts.each[i].lifted << i);
        }
        motion += force * step_s * step_s / mass_kg;
        position += motion;
        double body = mass_kg * (motion * motion + stiffness * position * (position - motion)) /
                      (2 * step_s * step_s);
        outcome.last_energy = (body + tk_contacts_joules(&contacts) + lifted) / given;
        lifted += tk_contacts_joules(&leaving);
        outcome.most_energy = fmax(outcome.most_energy, outcome.last_energy);
        outcome.touching_s += force > 0 ? step_s : 0;
        outcome.hardest_n = fmax(outcome.hardest_n, force);
    }
    return outcome;
}

static struct outcome collide(const struct tk_striker *striker, double speed, double mass_kg,
                              double stiffness, double step_s)
{
    struct tk_striker moving = *striker;
    moving.speed_m_per_s = speed;
    return collide_all(&moving, (double[]){1}, 1, mass_kg, stiffness, step_s);
}

static void never_adds_energy_and_keeps_it_without_loss(void **state)
{
    (void)state;
    struct tk_noise noise = tk_noise_seeded(1);
    for (int round = 0; round < 600; round++) {
        struct tk_striker strikers[TK_CONTACTS];
        double weights[TK_CONTACTS];
        int count = 1 + round / 2 % TK_CONTACTS;
        for (int i = 0; i < count; i++) {
            strikers[i] = (struct tk_striker){.mass_kg = between(&noise, 0.001, 2)};
            strikers[i].law.stiffness_n = between(&noise, 0.1, 1e6);
            strikers[i].law.exponent = between(&noise, 1, 4);
            strikers[i].law.loss_s_per_m = round % 2 ? between(&noise, 0.01, 10) : 0;
            strikers[i].speed_m_per_s = between(&noise, 0.01, 30);
            weights[i] = i == 0 || round % 3 ? 1 : tk_noise_next(&noise);
        }
        double mass_kg = between(&noise, 1e-6, 10);
        double stiffness = between(&noise, 1e-4, 3.9), step_s = between(&noise, 5e-5, 1e-3);
        struct outcome outcome = collide_all(strikers, weights, count, mass_kg, stiffness, step_s);
        assert_near(fmax(outcome.most_energy, 1), 1, 1e-4);
        if (round % 2 == 0)
            assert_near(outcome.last_energy, 1, 1e-4);
    }
}

/* Against a wall, Hertz's contact goes (5 m v^2 / 4 K)^(2/5) deep and lasts 2.943 depth / v. */
static void follows_hertz(void **state)
{
    (void)state;
    struct tk_striker striker = {.mass_kg = 0.02, .law = {.stiffness_n = 3000, .exponent = 1.5}};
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
