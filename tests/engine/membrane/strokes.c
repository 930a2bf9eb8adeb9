/* Sticks that bounce on a head, and the modes that are no longer stepped. */
#include "engine/membrane/drum_body.h"
#include "tests/engine/membrane/drums.h"

enum { MOST_LANDINGS = 32 };

struct landings {
    int count;
    double seconds[MOST_LANDINGS], speeds[MOST_LANDINGS];
};

static struct tk_drum_body body;

/* Those after a flight of 5 ms or more. */
static struct landings bounce(struct tk_grip grip)
{
    struct drum drum = drum_open("base = snare", TK_ECONOMY);
    assert_true(tk_drum_body_init(&body, drum.plan));
    struct tk_striker stick = drum.description->striker;
    stick.grip = grip;
    tk_drum_body_strike(&body, &stick, 3, (struct tk_spot){.x_m = 0.04});
    struct landings landings = {0};
    struct tk_contact *contact = &body.contacts.each[0];
    for (double touched_s = -1; body.contacts.active;) {
        tk_drum_body_step(&body, 0, (float[TK_POINTS]){0});
        if (contact->force_n > 0 && contact->age_s > touched_s + 0.005) {
            landings.speeds[landings.count] = contact->landing_m_per_s;
            landings.seconds[landings.count++] = contact->age_s;
        }
        touched_s = contact->force_n > 0 ? contact->age_s : touched_s;
    }
    assert_true(contact->age_s < 0.21 + grip.delay_s);
    tk_drum_body_free(&body);
    drum_close(drum);
    return landings;
}

static void a_plain_stroke_lands_once_and_when_it_is_meant_to(void **state)
{
    (void)state;
    struct landings landings = bounce((struct tk_grip){.delay_s = 0.03});
    assert_int_equal(landings.count, 1);
    assert_near(landings.seconds[0], 0.03, 0.0005);
    assert_near(landings.speeds[0], 3, 0.01);
}

static void a_pressed_stick_bounces_ever_sooner_and_softer(void **state)
{
    (void)state;
    assert_int_equal(bounce((struct tk_grip){.bounces = 1, .bounce_s = 0.024}).count, 2);
    struct landings buzz = bounce((struct tk_grip){.bounces = 12, .bounce_s = 0.02});
    assert_true(buzz.count >= 4);
    assert_true(buzz.seconds[3] - buzz.seconds[2] < 0.85 * buzz.seconds[1]);
    assert_true(buzz.speeds[3] < 0.6 * buzz.speeds[0]);
}

/* The second body has all its modes stepped throughout. */
static void dropping_dead_modes_is_inaudible(void **state)
{
    (void)state;
    static struct tk_drum_body full;
    struct drum drum = drum_open("base = tom1\n[head]\nglide = 0\ndecay_high = 0.3", TK_ECONOMY);
    assert_true(tk_drum_body_init(&body, drum.plan) && tk_drum_body_init(&full, drum.plan));
    tk_drum_body_strike(&body, &drum.description->striker, 8, (struct tk_spot){.x_m = 0.06});
    tk_drum_body_strike(&full, &drum.description->striker, 8, (struct tk_spot){.x_m = 0.06});
    for (int step = 0; step < 0.8 / body.plan->step_s; step++) {
        float pruned[TK_POINTS], whole[TK_POINTS];
        tk_drum_body_step(&body, 0, pruned);
        full.steps = 0;
        tk_drum_body_step(&full, 0, whole);
        assert_near(pruned[TK_CLOSE], whole[TK_CLOSE], 3e-5 * TK_FULL_SCALE_PA);
    }
    assert_true(body.heads[0].bank.count < full.heads[0].bank.count / 2);
    tk_drum_body_free(&body);
    tk_drum_body_free(&full);
    drum_close(drum);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_plain_stroke_lands_once_and_when_it_is_meant_to),
        cmocka_unit_test(a_pressed_stick_bounces_ever_sooner_and_softer),
        cmocka_unit_test(dropping_dead_modes_is_inaudible),
    };
    tk_denormals_flush();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
