/* The statistical model of a head's treble: its density, its energy and its decay. */
#include "engine/struck/fdn.h"
#include "engine/dsp/units.h"
#include "tests/support/near.h"

static struct tk_fdn fdn;

/* A membrane of 0.03 m^2 with waves of 60 m/s, which all decay alike. */
static void init(double rate_hz, double nepers_per_s)
{
    struct tk_fdn_design design = {.skin = {.density_kg_m2 = 0.35,
                                            .tension_n_per_m = 0.35 * 60 * 60,
                                            .low_hz = 100,
                                            .high_hz = 1000,
                                            .low_nepers_per_s = nepers_per_s,
                                            .high_nepers_per_s = nepers_per_s},
                                   .area_m2 = 0.03,
                                   .perimeter_m = 0.61,
                                   .lowest_hz = 2500,
                                   .bright_hz = 14000,
                                   .decay_s = NAN,
                                   .gain = {1, 1}};
    assert_true(tk_fdn_init(&fdn, &design, rate_hz));
}

/* The mean square at the close point, and the correlation of the two points. */
static double listen(double seconds, double *correlation)
{
    double squares[TK_POINTS] = {0}, product = 0;
    int blocks = (int)(seconds * fdn.rate_hz / TK_FDN_BLOCK);
    for (int block = 0; block < blocks; block++) {
        float close[TK_FDN_BLOCK] = {0}, distant[TK_FDN_BLOCK] = {0};
        tk_fdn_radiate(&fdn, (float *[]){close, distant}, 0, TK_FDN_BLOCK);
        for (int n = 0; n < TK_FDN_BLOCK; n++) {
            squares[TK_CLOSE] += close[n] * close[n];
            squares[TK_DISTANT] += distant[n] * distant[n];
            product += close[n] * distant[n];
        }
    }
    if (correlation)
        *correlation = product / sqrt(squares[TK_CLOSE] * squares[TK_DISTANT]);
    return squares[TK_CLOSE] / (blocks * TK_FDN_BLOCK);
}

/* Weyl's law gives 2 pi area f / c^2 modes in a hertz. */
static void its_lines_are_as_long_as_the_modal_density(void **state)
{
    (void)state;
    init(48000, 10);
    double frames = 0;
    for (int i = 0; i < TK_FDN_LINES; i++)
        frames += fdn.lines[i].delay;
    assert_near(frames / 48000, 2 * M_PI * 0.03 * 4000 / (60 * 60), 0.005);
    int delay = fdn.lines[0].delay;
    tk_fdn_damp(&fdn, &(struct tk_damping){.times = 1, .speed = 1.25f});
    assert_near(fdn.lines[0].delay, delay / 1.25, 1);
    tk_fdn_free(&fdn);
}

static void it_decays_as_the_head_does_and_then_sleeps(void **state)
{
    (void)state;
    struct tk_noise noise = tk_noise_seeded(1);
    double correlation;
    init(48000, 12);
    tk_fdn_scatter(&fdn, 1e-3, 400, &noise);
    listen(0.04, NULL);
    double early = listen(0.1, &correlation);
    listen(0.1, NULL);
    assert_near(log(early / listen(0.1, NULL)) / (2 * 0.2), 12, 0.5);
    assert_near(correlation, 0, 0.1);
    listen(1, NULL);
    assert_int_equal(fdn.blocks_left, 0);
    tk_fdn_free(&fdn);
}

static void a_stroke_is_as_loud_at_any_rate_and_goes_with_its_speed(void **state)
{
    (void)state;
    static const double rates_hz[] = {48000, 32000, 96000, 48000};
    double usual = 0;
    for (int i = 0; i < 4; i++) {
        double speed = i == 3 ? 3 : 6;
        init(rates_hz[i], 20);
        tk_fdn_strike(&fdn, 0, &tk_strikers[TK_STICK], speed, 1);
        double level = listen(0.1, NULL) / (speed * speed);
        usual = i == 0 ? level : usual;
        assert_near(10 * log10(level / usual), 0, 1.5);
        tk_fdn_free(&fdn);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(its_lines_are_as_long_as_the_modal_density),
        cmocka_unit_test(it_decays_as_the_head_does_and_then_sleeps),
        cmocka_unit_test(a_stroke_is_as_loud_at_any_rate_and_goes_with_its_speed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
