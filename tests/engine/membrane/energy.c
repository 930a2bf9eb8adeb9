/* Whole drums keep their energy without loss. */
#include "engine/membrane/drum_body.h"
#include "tests/engine/membrane/drums.h"

static struct drum lossless(const char *text)
{
    struct drum drum = drum_open(text, TK_ECONOMY);
    struct tk_drum *description = drum.instrument->description;
    description->cavity.lead_s = description->cavity.port_loss_per_s = 0;
    description->striker.law.loss_s_per_m = 0;
    for (int head = 0; head < 2; head++)
        drum.plan->heads[head].loss = drum.plan->heads[head].lead = 0;
    return drum;
}

static void run(struct tk_drum_body *body, int steps)
{
    for (int step = 0; step < steps; step++)
        tk_drum_body_step(body, 0);
}

/* Returns the joules that the stick left behind. */
static double strike(struct tk_drum_body *body)
{
    const struct tk_striker *striker = &body->plan->drum->striker;
    tk_drum_body_strike(body, striker, 5, 0.6, 0.45);
    while (body->strikers.contacts.active)
        run(body, 1);
    return striker->mass_kg * (25 - pow(body->strikers.contacts.each[0].speed_m_per_s, 2)) / 2;
}

static void heads_air_and_port_keep_what_the_stick_gave(void **state)
{
    (void)state;
    struct drum drum =
        lossless("model = drum\n[head]\nglide = 0\n[lower]\ntune = 3\n[shell]\nport = 0.1");
    struct tk_drum_body *body = tk_drum_body_new(drum.plan);
    double given = strike(body);
    assert_true(given > 0.01);
    for (int round = 0; round < 20; round++) {
        assert_near(tk_drum_body_joules(body) / given, 1, 1e-3);
        run(body, 199);
    }
    tk_drum_body_free(body);
    drum_close(drum);
}

/* With the work done against the pressure that holds each wire to the head. */
static double joules_with_wires(const struct tk_drum_body *body)
{
    const struct tk_wires *wires = &body->wires;
    double sum = 0;
    for (const struct tk_snare_wire *wire = wires->each; wire < wires->each + wires->count; wire++)
        sum += pow(wire->velocity, 2) +
               wire->spring * wire->position * (wire->position - wire->velocity) +
               wire->press *
                   (2 * (wire->position - wire->head_now) - wire->velocity + wire->head_velocity);
    return tk_drum_body_joules(body) + sum / (2 * wires->compliance);
}

static void wires_never_add_energy(void **state)
{
    (void)state;
    struct drum drum = lossless("base = snare\n[head]\nglide = 0\n[wires]\nbounce = 0.95");
    struct tk_drum_body *body = tk_drum_body_new(drum.plan);
    double given = strike(body), former = joules_with_wires(body);
    assert_true(former <= given * 1.001);
    for (int step = 0; step < 1500; step++) {
        run(body, 1);
        double now = joules_with_wires(body);
        assert_true(now <= former * (1 + 2e-5));
        former = now;
    }
    for (int i = 0; i < body->wires.count; i++)
        assert_true(body->landings[i] > 0);
    tk_drum_body_free(body);
    drum_close(drum);
}

static void a_gliding_head_gains_nothing_after_the_stroke(void **state)
{
    (void)state;
    struct drum drum = lossless("base = tom1\n[head]\nglide = 10");
    struct tk_drum_body *body = tk_drum_body_new(drum.plan);
    strike(body);
    run(body, 300);
    double settled = tk_drum_body_joules(body);
    assert_true(body->rise > 0.3f);
    run(body, 4000);
    assert_near(tk_drum_body_joules(body) / settled, 0.95, 0.051);
    tk_drum_body_free(body);
    drum_close(drum);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(heads_air_and_port_keep_what_the_stick_gave),
        cmocka_unit_test(wires_never_add_energy),
        cmocka_unit_test(a_gliding_head_gains_nothing_after_the_stroke),
    };
    tk_denormals_flush();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
