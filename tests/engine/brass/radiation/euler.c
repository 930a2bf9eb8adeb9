/* The steepener and both Burgers models against the Euler equations, with the schemes and the
 * experiment of Harrison-Harsley, section 7.4: a Hann pulse of 1/300 s and 5% of an atmosphere, in
 * a cylinder and in horns with S = S0 exp(flare z). It prints the table in the manual. */
#include "engine/brass/radiation/steepen.h"
#include "tests/engine/brass/bores.h"

enum {
    RATE_HZ = 100000,
    LISTENER = 810,     /* a node about 3.1 m along */
    ARRIVAL = 900,      /* of a weak wave there, in steps, at a Courant number of 0.9 */
    STEPS = 1300,       /* by when the pulse has passed */
    NODES = 1000 + 100, /* so that no echo reaches the listener */
};

static const double courant = 0.9;
static const double celsius = 26.85;

struct heard {
    double pa[STEPS];
};

static double pulse_pa(int step)
{
    const int width = RATE_HZ / 300;
    return step > width ? 0 : 0.05 * 101325 * (1 - cos(2 * M_PI * step / width)) / 2;
}

static double spacing_m(void)
{
    return tk_air_at(celsius).speed_m_s / RATE_HZ / courant;
}

/* Updates (7.29) and (7.30). Velocity l lies after pressure l, and `next` is also two steps ago. */
static void euler(struct heard *heard, double flare_per_m)
{
    const struct tk_air air = tk_air_at(celsius);
    const double gamma = air.heat_ratio, still_pa = tk_air_stiffness(&air) / gamma;
    const double ratio = courant / air.speed_m_s; /* k / h */
    const double widening = 2 * tanh(flare_per_m * spacing_m() / 2);
    double pressures[2][NODES + 1] = {{0}}, velocities[2][NODES + 1] = {{0}};
    for (int n = 1; n < STEPS; n++) {
        const double *p = pressures[n % 2], *v = velocities[n % 2];
        double *next = pressures[1 - n % 2], *next_v = velocities[1 - n % 2];
        next[0] = pulse_pa(n);
        for (int l = 1; l < NODES; l++) {
            double after = v[l] + next_v[l], before = v[l - 1] + next_v[l - 1];
            next[l] -= ratio / 4 * (p[l + 1] - p[l - 1]) * (after + before) +
                       gamma * ratio * (still_pa + p[l]) *
                           (after - before + (after + before) * widening / 2);
        }
        for (int l = 0; l < NODES; l++) {
            double after = next[l + 1] + p[l + 1], before = next[l] + p[l];
            double push = ratio / air.density_kg_m3 * (after - before);
            next_v[l] -= l == 0 ? push
                                : ratio * v[l] * (v[l + 1] - v[l - 1]) +
                                      push * pow(1 + (after + before) / (4 * still_pa), -1 / gamma);
        }
        heard->pa[n] = next[LISTENER];
    }
}

enum one_way { LINEAR, BURGERS, GENERALISED, GENERALISED_AS_PRINTED };

/* Updates (7.33) and (7.35). The thesis prints gamma - 1 in the second, where its own scaling gives
 * gamma + 1. */
static void one_way(struct heard *heard, enum one_way model, double flare_per_m)
{
    const struct tk_air air = tk_air_at(celsius);
    const double sign = model == GENERALISED_AS_PRINTED ? -1 : 1;
    const double per_pa =
        model == LINEAR ? 0 : (air.heat_ratio + sign) / (2 * tk_air_stiffness(&air));
    const double widening = 2 * tanh(flare_per_m * spacing_m() / 2);
    double pressures[2][2 * NODES] = {{0}};
    for (int n = 1; n < STEPS; n++) {
        const double *p = pressures[n % 2];
        double *next = pressures[1 - n % 2];
        next[0] = pulse_pa(n);
        for (int l = 1; l <= n; l++) {
            double slope = p[l + 1] - p[l - 1];
            next[l] -= model == BURGERS
                           ? courant * ((1 + per_pa * p[l]) * slope + 2 * widening * p[l])
                           : courant * (slope + widening * p[l]) / (1 - per_pa * p[l]);
        }
        heard->pa[n] = next[LISTENER];
    }
}

/* As the horn uses it: the pressure falls as the radius grows, and the reach with it. */
static void steepener(struct heard *heard, double flare_per_m)
{
    enum { DELAY = 120 };
    static struct tk_steepener state;
    const struct tk_air air = tk_air_at(celsius);
    const double length_m = LISTENER * spacing_m(), spread = exp(-flare_per_m * length_m / 2);
    const double steepening_m = flare_per_m > 0 ? 2 * (1 - spread) / flare_per_m : length_m;
    const float lead = (float)(RATE_HZ * tk_steepen_advance(&air, steepening_m));
    tk_steepener_rest(&state, DELAY);
    *heard = (struct heard){0};
    static float in[STEPS], out[STEPS];
    for (int n = 0; n < STEPS; n++)
        in[n] = (float)pulse_pa(n);
    tk_steepen(&state, in, out, STEPS, lead, lead);
    for (int n = 0; n + ARRIVAL - DELAY < STEPS; n++)
        heard->pa[n + ARRIVAL - DELAY] = out[n] * spread;
}

/* RMS, in percent. */
static double difference(const struct heard *a, const struct heard *reference)
{
    double error = 0, size = 0;
    for (int n = 1; n < STEPS; n++) {
        error += pow(a->pa[n] - reference->pa[n], 2);
        size += pow(reference->pa[n], 2);
    }
    return 100 * sqrt(error / size);
}

struct errors {
    double one_way[4], ours, ours_from_generalised;
};

static struct errors compare(double flare_per_m)
{
    static struct heard reference, ours, other;
    struct errors errors = {0};
    euler(&reference, flare_per_m);
    steepener(&ours, flare_per_m);
    errors.ours = difference(&ours, &reference);
    for (enum one_way model = LINEAR; model <= GENERALISED_AS_PRINTED; model++) {
        one_way(&other, model, flare_per_m);
        errors.one_way[model] = difference(&other, &reference);
        if (model == GENERALISED)
            errors.ours_from_generalised = difference(&ours, &other);
    }
    print_message("flare %.1f/m, %% from Euler: linear %.1f, Burgers %.1f, generalised %.1f "
                  "(as printed %.1f), steepener %.1f\n",
                  flare_per_m, errors.one_way[LINEAR], errors.one_way[BURGERS],
                  errors.one_way[GENERALISED], errors.one_way[GENERALISED_AS_PRINTED], errors.ours);
    return errors;
}

static void in_a_cylinder_every_nonlinear_model_is_eulers(void **state)
{
    (void)state;
    struct errors errors = compare(0);
    assert_between(errors.one_way[LINEAR], 15, 40);
    assert_between(errors.one_way[BURGERS], 0, 2);
    assert_between(errors.one_way[GENERALISED], 0, 2);
    assert_between(errors.one_way[GENERALISED_AS_PRINTED], 12, 40);
    assert_between(errors.ours, 0, 2);
    assert_between(errors.ours_from_generalised, 0, 0.3);
}

/* No one-way model scatters. The plain Burgers model also spreads the wave twice too fast. */
static void in_a_horn_the_steepener_is_the_generalised_model(void **state)
{
    (void)state;
    for (int halves = 1; halves <= 2; halves++) {
        struct errors errors = compare(halves / 2.0);
        assert_between(errors.ours_from_generalised, 0, 0.3);
        assert_true(errors.ours < errors.one_way[LINEAR]);
        assert_between(errors.one_way[BURGERS], 45, 100);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(in_a_cylinder_every_nonlinear_model_is_eulers),
        cmocka_unit_test(in_a_horn_the_steepener_is_the_generalised_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
