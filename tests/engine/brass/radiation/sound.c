/* The sounding horn: its qualities, movements, brassiness and mutes. It prints the manual's
 * figures. */
#include "engine/dsp/resonator.h"
#include "tests/engine/brass/fixture.h"

enum { SETTLE = 28000, HEARD = 9600 };

/* As long as the trumpet, but a cone from end to end. */
#define FLUGELHORN                                                                                \
    "[bore]\ncup = 16mm, 17mm, 4.2mm\ncone = 70mm, 9mm\ncone = 0.95, 38mm\nflare = 0.34, 150mm, " \
    "3\n"

struct tone {
    double hz, decibels, centroid_hz;
    const float *samples;
};

static double spectrum(const float *samples, double hz)
{
    return amplitude_at(samples, HEARD, hz / HOST_HZ);
}

/* Lips that keep their pitch at any pressure. */
static void blow(struct fixture *fixture, float lip_hz, float pressure_pa)
{
    fixture_set(fixture, TK_P_RAW_LIP_FREQUENCY, lip_hz, 0);
    fixture_set(fixture, TK_P_RAW_LIP_DAMPING, 0.3f * lip_hz, 0);
    fixture_set(fixture, TK_P_RAW_LIP_OPENING, 4.6e-3f * pressure_pa / (lip_hz * lip_hz), 0);
    fixture_set(fixture, TK_P_RAW_LIP_WIDTH, 5e-6f * lip_hz * lip_hz / sqrtf(pressure_pa), 0);
    fixture_set(fixture, TK_P_RAW_PRESSURE, pressure_pa, 0.002f);
    fixture_render(fixture, SETTLE);
}

/* An outward-striking lip sounds a little above its own frequency. */
static struct tone measure_tone(struct fixture *fixture, double lip_hz)
{
    struct tone tone = {.samples = fixture_render(fixture, HEARD)};
    double loudest = 0, sum = 0, power = 0;
    for (int step = 0; step < 0.4 * lip_hz / 4; step++) {
        double hz = lip_hz + 4 * step, amplitude = spectrum(tone.samples, hz);
        tone.hz = amplitude > loudest ? hz : tone.hz;
        loudest = fmax(loudest, amplitude);
    }
    double below = log(spectrum(tone.samples, tone.hz - 2) / loudest);
    double above = log(spectrum(tone.samples, tone.hz + 2) / loudest);
    tone.hz += (below - above) / (below + above);
    for (int n = 1; n * tone.hz < 10000; n++) {
        double amplitude = spectrum(tone.samples, n * tone.hz);
        tone.centroid_hz += amplitude * n * tone.hz;
        sum += amplitude;
        power += amplitude * amplitude / 2;
    }
    tone.centroid_hz /= sum;
    tone.decibels = 10 * log10(power);
    return tone;
}

static struct tone tone_of(const char *text, enum tk_quality quality, float lip_hz,
                           float pressure_pa, float brassiness)
{
    struct fixture fixture;
    fixture_open(&fixture, text, quality);
    fixture.brassiness = brassiness;
    blow(&fixture, lip_hz, pressure_pa);
    struct tone tone = measure_tone(&fixture, lip_hz);
    fixture_free(&fixture);
    return tone;
}

static void qualities_share_pitch_level_and_colour(void **state)
{
    (void)state;
    struct tone finest = tone_of(TRUMPET, TK_STUDIO, 420, 5000, 1);
    for (enum tk_quality quality = TK_ECONOMY; quality < TK_STUDIO; quality++) {
        struct tone tone = tone_of(TRUMPET, quality, 420, 5000, 1);
        assert_between(cents_from(tone.hz, finest.hz), -1, 1);
        assert_between(tone.decibels - finest.decibels, -0.3, 0.3);
        assert_between(tone.centroid_hz / finest.centroid_hz, 0.95, 1.05);
    }
}

static double brightening(const char *text, float pressure_pa)
{
    return tone_of(text, TK_ECONOMY, 420, pressure_pa, 1).centroid_hz /
           tone_of(text, TK_ECONOMY, 420, pressure_pa, 0).centroid_hz;
}

static void pressure_and_narrow_tube_brighten_it(void **state)
{
    (void)state;
    double soft = brightening(TROMBONE, 500);
    double trombone = brightening(TROMBONE, 9000), flugelhorn = brightening(FLUGELHORN, 9000);
    print_message("centroid raised: soft trombone %.2f, loud %.2f, loud flugelhorn %.2f\n", soft,
                  trombone, flugelhorn);
    assert_between(soft, 0.95, 1.1);
    assert_between(trombone, 1.7, 4);
    assert_between(flugelhorn, 1, 1.3);
}

static void aliases_stay_50_db_down(void **state)
{
    (void)state;
    struct tone tone = tone_of(TRUMPET, TK_ECONOMY, 640, 12000, 1.5f);
    double harmonic = 0, alias = 0;
    for (int hz = 20; hz < 20000; hz += 10) {
        double *kind = fabs(remainder(hz, tone.hz)) < 40 ? &harmonic : &alias;
        *kind = fmax(*kind, spectrum(tone.samples, hz));
    }
    print_message("centroid %.0f Hz, aliases %.0f dB\n", tone.centroid_hz,
                  20 * log10(alias / harmonic));
    assert_true(tone.centroid_hz > 2300);
    assert_between(20 * log10(alias / harmonic), -200, -50);
}

/* The peak above 6 kHz, where a soft note has almost nothing and a click has much. */
static double treble_peak(const float *samples, int count)
{
    struct tk_resonator stages[4] = {{0}};
    double peak = 0;
    for (int i = 0; i < count; i++) {
        float sample = samples[i];
        for (int k = 0; k < 4; k++) {
            tk_resonator_tune(&stages[k], 6000.0f / HOST_HZ, 0.8f);
            sample = tk_resonator_step(&stages[k], sample).high;
        }
        peak = i < 100 ? 0 : fmax(peak, fabsf(sample));
    }
    return peak;
}

/* Plays on while something moves, and compares with the held note. */
static void expect_smooth(struct fixture *fixture, struct tone held, const char *what,
                          double most_rise_db)
{
    double peak = peak_of(held.samples, HEARD);
    double held_db = 20 * log10(treble_peak(held.samples, HEARD) / peak);
    const float *moving = fixture_render(fixture, HEARD);
    double click_db = 20 * log10(treble_peak(moving, HEARD) / peak);
    print_message("%s: above 6 kHz it peaks at %.0f dB, and the held note at %.0f\n", what,
                  click_db, held_db);
    assert_between(peak_of(moving, HEARD) / peak, 0.5, 2);
    assert_between(click_db - held_db, -200, most_rise_db);
}

static void the_slide_glides_without_clicks(void **state)
{
    (void)state;
    struct fixture fixture;
    fixture_open(&fixture, TROMBONE, TK_ECONOMY);
    blow(&fixture, 210, 2000);
    struct tone in = measure_tone(&fixture, 210);
    fixture.slide_m_per_s = 5.5f;
    fixture_set(&fixture, TK_P_RAW_LIP_FREQUENCY, 150, (float)HEARD / HOST_HZ);
    expect_smooth(&fixture, in, "slide", 3);
    fixture.slide_m_per_s = 0;
    blow(&fixture, 150, 2000);
    assert_between(cents_from(measure_tone(&fixture, 150).hz, in.hz), -650, -530);
    fixture_free(&fixture);
}

static void valves_move_without_thumps(void **state)
{
    (void)state;
    struct fixture fixture;
    fixture_open(&fixture, TRUMPET, TK_ECONOMY);
    blow(&fixture, 400, 2000);
    struct tone up = measure_tone(&fixture, 400);
    fixture.valve_per_s = 40;
    expect_smooth(&fixture, up, "valve in 25 ms", 16);
    struct tone down = measure_tone(&fixture, 400);
    assert_between(cents_from(down.hz, up.hz), -200, -100);
    fixture.valve_per_s = fixture.fingering.valves[0] = 0;
    expect_smooth(&fixture, down, "valve at once", 12);

    tk_raw_rest(&fixture.raw);
    tk_horn_rest(fixture.horn);
    fixture.fingering = (struct tk_fingering){
        .valves = {1, 0.5f, 1}, .slide_m = 0.1f, .mute = TK_MUTE_HARMON, .plunger = 0};
    assert_true(peak_of(fixture_render(&fixture, HEARD), HEARD) == 0);
    fixture_free(&fixture);
}

/* With the lips held open the air only flows, so any tone is the valves' own. A staircase in their
 * movement would sound at a fraction of the tube's rate. */
static void shaken_valves_do_not_whistle(void **state)
{
    (void)state;
    struct fixture fixture;
    fixture_open(&fixture, TRUMPET, TK_ECONOMY);
    fixture.fingering.valves[0] = 0.5f;
    fixture_set(&fixture, TK_P_RAW_LIP_DAMPING, 5000, 0);
    fixture_set(&fixture, TK_P_RAW_VALVE_DEPTH_1, 0.45f, 0);
    fixture_set(&fixture, TK_P_RAW_VALVE_RATE_1, 10, 0);
    fixture_set(&fixture, TK_P_RAW_PRESSURE, 3000, 0.05f);
    fixture_render(&fixture, SETTLE);
    const float *samples = fixture_render(&fixture, HEARD);
    double loudest = 0;
    for (int step = 1; step <= 7; step++)
        for (int offset_hz = -20; offset_hz <= 20; offset_hz += 10)
            loudest =
                fmax(loudest, spectrum(samples, step * (double)fixture.raw.rate_hz / TK_TUBE_TICK +
                                                    offset_hz));
    print_message("shaken valve: loudest tone at %.0f dB\n", 20 * log10(loudest));
    assert_between(20 * log10(loudest), -300, -115);
    fixture_free(&fixture);
}

/* How like itself the sound is, at the lag where it is most so. */
static double periodicity(struct tk_fingering fingering)
{
    enum { MOST_LAG = 400 };
    struct fixture fixture;
    fixture_open(&fixture, TRUMPET, TK_ECONOMY);
    fixture.fingering = fingering;
    fixture_set(&fixture, TK_P_RAW_LIP_FREQUENCY, 375, 0);
    fixture_set(&fixture, TK_P_RAW_PRESSURE, 5000, 0.002f);
    fixture_render(&fixture, HOST_HZ);
    const float *samples = fixture_render(&fixture, HEARD);
    assert_true(peak_of(samples, HEARD) > 0.02);
    double best = 0;
    for (int lag = 40; lag < MOST_LAG; lag++) {
        double product = 0, power = 0;
        for (int i = 0; i < HEARD - MOST_LAG; i++) {
            product += samples[i] * samples[i + lag];
            power += samples[i] * samples[i];
        }
        best = fmax(best, product / power);
    }
    fixture_free(&fixture);
    return best;
}

static void half_valves_can_make_a_multiphonic(void **state)
{
    (void)state;
    assert_between(periodicity((struct tk_fingering){.valves = {0, 0, 1}}), 0.98, 1.02);
    assert_between(periodicity((struct tk_fingering){.valves = {0.2f, 0, 0.8f}}), 0, 0.92);
}

static void each_mute_has_its_colour(void **state)
{
    (void)state;
    static const double colours[][2] = {{0}, {1.2, 2}, {0.5, 0.9}, {1.2, 2}, {0.3, 0.7}};
    struct fixture fixture;
    fixture_open(&fixture, TRUMPET, TK_ECONOMY);
    fixture.brassiness = fixture.fingering.plunger = 1;
    blow(&fixture, 420, 6000);
    struct tone open = measure_tone(&fixture, 420);
    for (enum tk_mute mute = TK_MUTE_STRAIGHT; mute <= TK_MUTE_PLUNGER; mute++) {
        fixture.fingering.mute = mute;
        fixture_render(&fixture, HEARD);
        struct tone muted = measure_tone(&fixture, 420);
        print_message("%s: %+.0f dB, %+.0f cents, centroid times %.2f\n",
                      tk_params[TK_P_MUTE].choices[mute], muted.decibels - open.decibels,
                      cents_from(muted.hz, open.hz), muted.centroid_hz / open.centroid_hz);
        assert_between(muted.decibels - open.decibels, -18, -3);
        assert_between(fabs(cents_from(muted.hz, open.hz)), 0.5, 30);
        assert_between(muted.centroid_hz / open.centroid_hz, colours[mute][0], colours[mute][1]);
    }
    fixture.fingering.plunger = 0;
    fixture_render(&fixture, HEARD);
    assert_between(measure_tone(&fixture, 420).decibels - open.decibels, -0.05, 0.05);
    fixture_free(&fixture);
}

static void a_plunger_shuts_without_clicks(void **state)
{
    (void)state;
    struct fixture fixture;
    fixture_open(&fixture, TRUMPET, TK_ECONOMY);
    blow(&fixture, 420, 2000);
    struct tone open = measure_tone(&fixture, 420);
    fixture.fingering = (struct tk_fingering){.mute = TK_MUTE_PLUNGER, .plunger = 1};
    expect_smooth(&fixture, open, "plunger at once", 3);
    fixture_free(&fixture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(qualities_share_pitch_level_and_colour),
        cmocka_unit_test(pressure_and_narrow_tube_brighten_it),
        cmocka_unit_test(aliases_stay_50_db_down),
        cmocka_unit_test(the_slide_glides_without_clicks),
        cmocka_unit_test(valves_move_without_thumps),
        cmocka_unit_test(shaken_valves_do_not_whistle),
        cmocka_unit_test(half_valves_can_make_a_multiphonic),
        cmocka_unit_test(each_mute_has_its_colour),
        cmocka_unit_test(a_plunger_shuts_without_clicks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
