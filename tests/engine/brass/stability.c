/* Stability under seeded random parameters, across their ranges, and random bores. */
#include "tests/engine/brass/fixture.h"

enum { SEEDS = 300 };

static float share(struct tk_noise *noise)
{
    return fabsf(tk_noise_next(noise));
}

/* As often at either end as between them, and there as often small as large. */
static float random_value(struct tk_noise *noise, float least, float most)
{
    float u = share(noise);
    const float shares[] = {0, 1, u, u * u * u * u};
    return least + (most - least) * shares[tk_noise_bits(noise) >> 30];
}

static void random_fingering(struct tk_fingering *fingering, struct tk_noise *noise)
{
    fingering->valves[tk_noise_bits(noise) % TK_MAX_VALVES] = random_value(noise, 0, 1);
    fingering->slide_m = random_value(noise, 0, 1.2f);
    fingering->plunger = random_value(noise, 0, 1);
    fingering->mute = tk_noise_bits(noise) % (TK_MUTE_PLUNGER + 1);
}

static void randomise_controls(const char *text, uint32_t seed)
{
    struct fixture fixture;
    struct tk_noise noise = tk_noise_seeded(seed);
    fixture_open(&fixture, text, TK_ECONOMY);
    for (int round = 0; round < 300; round++) {
        for (int i = 0; i < 6; i++) {
            int param = TK_P_RAW_PRESSURE + (int)(tk_noise_bits(&noise) % TK_RAW_COUNT);
            fixture_set(&fixture, param,
                        random_value(&noise, tk_params[param].least, tk_params[param].most),
                        random_value(&noise, 0, 0.05f));
        }
        random_fingering(&fixture.fingering, &noise);
        fixture.brassiness = random_value(&noise, 0, 4);
        int frames = 1 + (int)random_value(&noise, 0, 1000);
        assert_between(peak_of(fixture_render(&fixture, frames), frames), 0, 4);
    }
    /* The largest lips, swinging as far as they can, sweep twenty times a cup's volume. */
    assert_between(fixture.loudest_pa, 1e3, 1e7);

    /* Left alone, it falls silent. */
    for (int param = TK_P_RAW_PRESSURE; param <= TK_P_RAW_VALVE_RATE_6; param++)
        fixture_set(&fixture, param, param == TK_P_RAW_LIP_DAMPING ? 500 : tk_params[param].initial,
                    0);
    fixture_render(&fixture, HOST_HZ);
    assert_between(peak_of(fixture_render(&fixture, 1000), 1000), 0, 1e-3);
    fixture_free(&fixture);
}

static void no_parameters_blow_it_up(void **state)
{
    (void)state;
    randomise_controls(TRUMPET, 1);
    randomise_controls(SIX_VALVES, 2);
    randomise_controls(TROMBONE, 3);
}

/* Shaking could pump a resonance at twice its frequency, and must not outdo the losses. */
static void no_shaking_keeps_it_ringing(void **state)
{
    (void)state;
    static const float rates_hz[] = {25, 120, 165, 470, 700, 1000};
    for (int i = 0; i < 6; i++) {
        struct fixture fixture;
        fixture_open(&fixture, i % 2 ? TRUMPET : SIX_VALVES, TK_ECONOMY);
        fixture_set(&fixture, TK_P_RAW_LIP_OPENING, 0, 0);
        fixture_set(&fixture, TK_P_RAW_LIP_DAMPING, 200, 0);
        for (int valve = 0; valve < TK_MAX_VALVES; valve++) {
            fixture.fingering.valves[valve] = 0.5f;
            fixture_set(&fixture, TK_P_RAW_VALVE_DEPTH_1 + valve, i < 3 ? 1 : 0.49f, 0);
            fixture_set(&fixture, TK_P_RAW_VALVE_RATE_1 + valve, rates_hz[i], 0);
        }
        tk_tube_inject(tk_horn_tube(fixture.horn), 1e-4);
        double first = peak_of(fixture_render(&fixture, 4800), 4800);
        for (int swing = 0; swing < 100; swing++) {
            fixture.fingering.slide_m = (float)(swing % 2);
            fixture_render(&fixture, 150 + 30 * i);
        }
        assert_between(peak_of(fixture_render(&fixture, 4800), 4800) / first, 0, 0.01);
        fixture_free(&fixture);
    }
}

/* Steps, spikes and necks, with valves and a slide wherever they fit. */
static struct tk_bore jagged_bore(struct tk_noise *noise)
{
    struct tk_bore bore = TK_BORE_EMPTY;
    struct tk_error error;
    double position_m = 0;
    for (int points = 2 + (int)(30 * share(noise)); points > 0 || position_m < 0.2; points--) {
        double radius_m = 0.001 * pow(60, share(noise));
        assert_true(tk_bore_add_point(&bore, position_m, radius_m, TK_NOWHERE, &error));
        position_m += random_value(noise, 0, 0.08f);
    }
    assert_true(tk_bore_add_point(&bore, position_m, 0.02, TK_NOWHERE, &error));
    for (int tries = (int)(9 * share(noise)); tries > 0; tries--) {
        struct tk_valve valve = {.position_m = position_m * share(noise),
                                 .length_m = random_value(noise, 0.001f, 0.05f),
                                 .added_m = random_value(noise, 0.001f, 0.3f)};
        (void)tk_bore_add_valve(&bore, valve, TK_NOWHERE, &error);
    }
    struct tk_slide slide = {.position_m = position_m * share(noise),
                             .travel_m = random_value(noise, 0, 0.5f)};
    (void)tk_bore_set_slide(&bore, slide, TK_NOWHERE, &error);
    return bore;
}

static void no_bore_is_unstable(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < SEEDS; seed++) {
        struct tk_noise noise = tk_noise_seeded(seed);
        struct tk_bore bore = jagged_bore(&noise);
        struct fixture fixture;
        fixture_init(&fixture, &bore, TK_ECONOMY);
        fixture.brassiness = 1;
        fixture_set(&fixture, TK_P_RAW_PRESSURE, 3000, 0);
        for (int move = 0; move < 12; move++) {
            random_fingering(&fixture.fingering, &noise);
            assert_between(peak_of(fixture_render(&fixture, 400), 400), 0, 4);
        }
        if (fixture.loudest_pa > 3e4)
            fail_msg("bore %u reaches %g Pa", seed, fixture.loudest_pa);
        fixture_free(&fixture);
        tk_bore_free(&bore);
    }
}

static void rest_clears_even_nan(void **state)
{
    (void)state;
    struct fixture fixture;
    fixture_open(&fixture, TRUMPET, TK_ECONOMY);
    fixture.brassiness = 1;
    fixture.fingering = (struct tk_fingering){
        .valves = {1, 0.5f}, .slide_m = 0.05f, .mute = TK_MUTE_CUP, .plunger = 0};
    tk_tube_inject(tk_horn_tube(fixture.horn), NAN);
    assert_true(isinf(peak_of(fixture_render(&fixture, 2000), 2000)));
    tk_horn_rest(fixture.horn);
    assert_true(peak_of(fixture_render(&fixture, 2000), 2000) == 0);
    fixture_free(&fixture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_parameters_blow_it_up),
        cmocka_unit_test(no_shaking_keeps_it_ringing),
        cmocka_unit_test(no_bore_is_unstable),
        cmocka_unit_test(rest_clears_even_nan),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
