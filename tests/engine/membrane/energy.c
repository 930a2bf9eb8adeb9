/* Whole drums keep their energy without loss. */
#include "engine/membrane/drum_body.h"
#include "tests/engine/membrane/drums.h"

static struct tk_drum_body body;

static struct drum lossless(const char *text)
{
    struct drum drum = drum_open(text, TK_ECONOMY);
    drum.description->cavity.lead_s = drum.description->cavity.port_loss_per_s = 0;
    drum.description->striker.law.loss_s_per_m = 0;
    assert_true(tk_drum_body_init(&body, drum.plan));
    for (int head = 0; head < 2; head++)
        tk_mode_bank_damp(&body.heads[head], &(struct tk_damping){.speed = 1});
    return drum;
}

static void close_both(struct drum drum)
{
    tk_drum_body_free(&body);
    drum_close(drum);
}

static void run(int steps)
{
    float sound[TK_POINTS];
    for (int step = 0; step < steps; step++)
        tk_drum_body_step(&body, 0, sound);
}

/* Sticks 5 mm apart, at once. Returns the joules that they left behind. */
static double strike(int sticks)
{
    const struct tk_striker *striker = &body.plan->drum->striker;
    double joules = 0;
    for (int i = 0; i < sticks; i++)
        tk_drum_body_strike(&body, striker, 5 - i, (struct tk_spot){.x_m = 0.03, .y_m = 0.005 * i});
    while (body.contacts.active)
        run(1);
    for (int i = 0; i < sticks; i++)
        joules +=
            striker->mass_kg * (pow(5 - i, 2) - pow(body.contacts.each[i].speed_m_per_s, 2)) / 2;
    return joules;
}

static void heads_air_and_port_keep_what_the_sticks_gave(void **state)
{
    (void)state;
    for (int sticks = 1; sticks <= 3; sticks++) {
        struct drum drum =
            lossless("model = drum\n[head]\nglide = 0\n[lower]\ntune = 3\n[shell]\nport = 0.1");
        double given = strike(sticks);
        assert_true(given > 0.01);
        for (int round = 0; round < 10; round++) {
            assert_near(tk_drum_body_joules(&body) / given, 1, 2e-3);
            run(199);
        }
        close_both(drum);
    }
}

/* With the work done against the pressure that holds each wire to the head. */
static double joules_with_wires(void)
{
    const struct tk_wires *wires = &body.wires;
    double sum = 0;
    for (int i = 0; i < wires->count; i++) {
        float head[2], position = wires->position[i], velocity = wires->velocity[i];
        body.heads[1].read(&body.heads[1].bank, body.plan->wire_shapes + i * body.heads[1].size,
                           head);
        sum += pow(velocity, 2) + wires->spring[i] * position * (position - velocity) +
               wires->press[i] * (2 * (position - head[0]) - velocity + wires->head_velocity[i]);
    }
    return tk_drum_body_joules(&body) + sum * wires->mass_kg / (2 * pow(body.plan->step_s, 2));
}

static void wires_never_add_energy_and_give_the_treble_no_more_than_they_take(void **state)
{
    (void)state;
    struct drum drum = lossless("base = snare\n[head]\nglide = 0\n[wires]\nbounce = 0.9");
    double given = strike(1), former = joules_with_wires();
    assert_true(former <= given * 1.001);
    for (int step = 0; step < 1500; step++) {
        run(1);
        double now = joules_with_wires();
        assert_true(now <= former * (1 + 2e-5));
        former = now;
    }
    assert_true(body.wires.landings > 10 * body.wires.count);
    assert_near(body.wires.joules / (given - former), 0.6, 0.4);
    close_both(drum);
}

static void a_gliding_head_gains_nothing_after_the_stroke(void **state)
{
    (void)state;
    struct drum drum = lossless("base = tom1\n[head]\nglide = 10");
    strike(1);
    run(300);
    double settled = tk_drum_body_joules(&body);
    assert_true(body.glide.rise > 0.3f);
    run(4000);
    assert_near(tk_drum_body_joules(&body) / settled, 0.95, 0.051);
    close_both(drum);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(heads_air_and_port_keep_what_the_sticks_gave),
        cmocka_unit_test(wires_never_add_energy_and_give_the_treble_no_more_than_they_take),
        cmocka_unit_test(a_gliding_head_gains_nothing_after_the_stroke),
    };
    tk_denormals_flush();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
