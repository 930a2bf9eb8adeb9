/* Seeded storms: of every parameter across its range, and of bores. */
#include "tests/engine/brass/stand.h"

enum { SEEDS = 300 };

static float share(struct tk_noise *noise)
{
    return fabsf(tk_noise_next(noise));
}

/* As often at either end as between them, and there as often small as large. */
static float anywhere(struct tk_noise *noise, float least, float most)
{
    float u = share(noise);
    const float shares[] = {0, 1, u, u * u * u * u};
    return least + (most - least) * shares[tk_noise_bits(noise) >> 30];
}

static void finger_anyhow(struct tk_fingering *fingering, struct tk_noise *noise)
{
    fingering->valves[tk_noise_bits(noise) % TK_MAX_VALVES] = anywhere(noise, 0, 1);
    fingering->slide_m = anywhere(noise, 0, 1.2f);
    fingering->plunger = anywhere(noise, 0, 1);
    fingering->mute = tk_noise_bits(noise) % (TK_MUTE_PLUNGER + 1);
}

static void weather(const char *text, uint32_t seed)
{
    struct stand stand;
    struct tk_noise noise = tk_noise_seeded(seed);
    stand_open(&stand, text, TK_ECONOMY);
    for (int gust = 0; gust < 300; gust++) {
        for (int i = 0; i < 6; i++) {
            int param = TK_P_RAW_PRESSURE + (int)(tk_noise_bits(&noise) % TK_RAW_COUNT);
            stand_set(&stand, param,
                      anywhere(&noise, tk_params[param].least, tk_params[param].most),
                      anywhere(&noise, 0, 0.05f));
        }
        finger_anyhow(&stand.fingering, &noise);
        stand.brassiness = anywhere(&noise, 0, 4);
        int frames = 1 + (int)anywhere(&noise, 0, 1000);
        assert_between(peak_of(stand_play(&stand, frames), frames), 0, 4);
    }
    /* The largest lips, swinging as far as they can, sweep twenty times a cup's volume. */
    assert_between(stand.loudest_pa, 1e3, 1e7);

    /* Left alone, it falls silent. */
    for (int param = TK_P_RAW_PRESSURE; param <= TK_P_RAW_VALVE_RATE_6; param++)
        stand_set(&stand, param, param == TK_P_RAW_LIP_DAMPING ? 500 : tk_params[param].initial, 0);
    stand_play(&stand, HOST_HZ);
    assert_between(peak_of(stand_play(&stand, 1000), 1000), 0, 1e-3);
    stand_down(&stand);
}

static void no_parameters_blow_it_up(void **state)
{
    (void)state;
    weather(TRUMPET, 1);
    weather(SIX_VALVES, 2);
    weather(TROMBONE, 3);
}

/* Shaking could pump a resonance at twice its frequency, and must not outdo the losses. */
static void no_shaking_keeps_it_ringing(void **state)
{
    (void)state;
    static const float rates_hz[] = {25, 120, 165, 470, 700, 1000};
    for (int i = 0; i < 6; i++) {
        struct stand stand;
        stand_open(&stand, i % 2 ? TRUMPET : SIX_VALVES, TK_ECONOMY);
        stand_set(&stand, TK_P_RAW_LIP_OPENING, 0, 0);
        stand_set(&stand, TK_P_RAW_LIP_DAMPING, 200, 0);
        for (int valve = 0; valve < TK_MAX_VALVES; valve++) {
            stand.fingering.valves[valve] = 0.5f;
            stand_set(&stand, TK_P_RAW_VALVE_DEPTH_1 + valve, i < 3 ? 1 : 0.49f, 0);
            stand_set(&stand, TK_P_RAW_VALVE_RATE_1 + valve, rates_hz[i], 0);
        }
        tk_tube_inject(tk_horn_tube(stand.horn), 1e-4);
        double first = peak_of(stand_play(&stand, 4800), 4800);
        for (int swing = 0; swing < 100; swing++) {
            stand.fingering.slide_m = (float)(swing % 2);
            stand_play(&stand, 150 + 30 * i);
        }
        assert_between(peak_of(stand_play(&stand, 4800), 4800) / first, 0, 0.01);
        stand_down(&stand);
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
        position_m += anywhere(noise, 0, 0.08f);
    }
    assert_true(tk_bore_add_point(&bore, position_m, 0.02, TK_NOWHERE, &error));
    for (int tries = (int)(9 * share(noise)); tries > 0; tries--) {
        struct tk_valve valve = {position_m * share(noise), anywhere(noise, 0.001f, 0.05f),
                                 anywhere(noise, 0.001f, 0.3f)};
        (void)tk_bore_add_valve(&bore, valve, TK_NOWHERE, &error);
    }
    struct tk_slide slide = {position_m * share(noise), anywhere(noise, 0, 0.5f)};
    (void)tk_bore_set_slide(&bore, slide, TK_NOWHERE, &error);
    return bore;
}

static void no_bore_is_unstable(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < SEEDS; seed++) {
        struct tk_noise noise = tk_noise_seeded(seed);
        struct tk_bore bore = jagged_bore(&noise);
        struct stand stand;
        stand_up(&stand, &bore, TK_ECONOMY);
        stand.brassiness = 1;
        stand_set(&stand, TK_P_RAW_PRESSURE, 3000, 0);
        for (int move = 0; move < 12; move++) {
            finger_anyhow(&stand.fingering, &noise);
            assert_between(peak_of(stand_play(&stand, 400), 400), 0, 4);
        }
        if (stand.loudest_pa > 3e4)
            fail_msg("bore %u reaches %g Pa", seed, stand.loudest_pa);
        stand_down(&stand);
        tk_bore_free(&bore);
    }
}

static void rest_clears_even_nan(void **state)
{
    (void)state;
    struct stand stand;
    stand_open(&stand, TRUMPET, TK_ECONOMY);
    stand.brassiness = 1;
    stand.fingering = (struct tk_fingering){{1, 0.5f}, 0.05f, TK_MUTE_CUP, 0};
    tk_tube_inject(tk_horn_tube(stand.horn), NAN);
    assert_true(isinf(peak_of(stand_play(&stand, 2000), 2000)));
    tk_horn_rest(stand.horn);
    assert_true(peak_of(stand_play(&stand, 2000), 2000) == 0);
    stand_down(&stand);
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
