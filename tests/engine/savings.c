/* What is left out to save time is not heard: instruments as they play, against their full models.
 * All are at `economy`, which leaves out most. */
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/dsp/sections.h"
#include "engine/rig/lookup.h"
#include "tests/support/near.h"
#include "tests/support/storm.h"

enum { RATE_HZ = 48000, FRAMES = RATE_HZ, BANDS = 7, WINDOWS = 3 };

#define LOWEST_HZ 200.0 /* of the bands, each an octave */
#define MASKED_DB 40    /* under the loudest band of its window */
#define SILENT_DB (-90)

static const int window_ends[WINDOWS] = {RATE_HZ / 10, RATE_HZ / 3, FRAMES};
static float left[2][FRAMES], right[FRAMES];

struct comparison {
    struct tk_rig *rig;
    struct tk_engine *engines[2]; /* as it plays, and in full */
};

static struct comparison open_both(const char *instrument)
{
    struct tk_error error;
    struct comparison both = {
        .rig = tk_rig_solo(instrument, (const char *[]){"solo.voices=1", NULL}, &error)};
    assert_non_null(both.rig);
    for (int full = 0; full < 2; full++) {
        struct tk_engine_options options = {.context = {.rate_hz = RATE_HZ,
                                                        .quality = TK_ECONOMY,
                                                        .isa = tk_isa_best(),
                                                        .full_model = full},
                                            .dry = true};
        both.engines[full] = tk_engine_new(both.rig, &options, &error);
        assert_non_null(both.engines[full]);
    }
    return both;
}

static void close_both(struct comparison *both)
{
    tk_engine_free(both->engines[0]);
    tk_engine_free(both->engines[1]);
    tk_rig_free(both->rig);
}

static struct tk_event event_of(const struct comparison *both, enum tk_param_id param, float first,
                                float second)
{
    return (struct tk_event){.type = TK_EVENT_PARAM,
                             .target = (uint16_t)both->rig->parts[0].target,
                             .param = param,
                             .argument_count = param == TK_P_NOTE ? 2 : 1,
                             .arguments = {first, second}};
}

/* From silence, into `left`. */
static void play_both(struct comparison *both, struct tk_event *events, int count)
{
    struct tk_event panic = {.type = TK_EVENT_PARAM, .param = TK_P_PANIC};
    for (int i = 0; i < 2; i++) {
        storm_play(&(struct storm){&panic, 1, RATE_HZ / 10}, both->engines[i], 256, NULL, left[i],
                   right);
        storm_play(&(struct storm){events, count, FRAMES}, both->engines[i], 256, NULL, left[i],
                   right);
    }
}

static void add_band_powers(const float *samples, double powers[WINDOWS][BANDS])
{
    for (int band = 0; band < BANDS; band++) {
        struct tk_sections filter = {0};
        float half_turn = tanf((float)(M_PI * ldexp(LOWEST_HZ, band) / RATE_HZ));
        for (int lane = 0; lane < 4; lane++)
            tk_sections_tune(&filter, lane,
                             (struct tk_section){.half_turn = half_turn, .damping = 1, .band = 1});
        tk_sections_chain(&filter, samples, right, FRAMES);
        for (int window = 0, first = 0; window < WINDOWS; first = window_ends[window++])
            for (int n = first; n < window_ends[window]; n++)
                powers[window][band] += right[n] * right[n] / (double)(window_ends[window] - first);
    }
}

/* Of the mean level of several notes or strokes, in each octave and window of time. */
static double worst_band_db(const char *instrument, float pedal, enum tk_param_id param,
                            float value, int times)
{
    struct comparison both = open_both(instrument);
    double powers[2][WINDOWS][BANDS] = {0}, worst = 0;
    for (int i = 0; i < times; i++) {
        struct tk_event events[] = {event_of(&both, TK_P_PEDAL, pedal, 0),
                                    event_of(&both, param, value, i % 2 ? 0.3f : 0.9f)};
        play_both(&both, events + (pedal == 0), 2 - (pedal == 0));
        add_band_powers(left[0], powers[0]);
        add_band_powers(left[1], powers[1]);
    }
    close_both(&both);
    for (int window = 0; window < WINDOWS; window++) {
        const double *played = powers[0][window], *full = powers[1][window];
        double least = times * pow(10, SILENT_DB / 10.0);
        for (int band = 0; band < BANDS; band++)
            least = fmax(least, full[band] * pow(10, -MASKED_DB / 10.0));
        for (int band = 0; band < BANDS; band++)
            worst = fmax(worst, fabs(10 * log10((played[band] + least) / (full[band] + least))));
    }
    print_message("%s: %.2f dB\n", instrument, worst);
    assert_true(worst > 0);
    return worst;
}

/* The highest modes are pruned as they die, and the air moves only the lowest. */
static void a_drum_keeps_its_waveform(void **state)
{
    (void)state;
    static const char *const drums[] = {"kick", "tom1", "tom3", "conga-low"};
    for (int i = 0; i < TK_COUNT(drums); i++) {
        struct comparison both = open_both(drums[i]);
        play_both(&both, (struct tk_event[]){event_of(&both, TK_P_STRIKE, 0.9f, 0)}, 1);
        close_both(&both);
        double power = 0, error = 0;
        for (int n = 0; n < FRAMES; n++) {
            power += pow(left[1][n], 2);
            error += pow(left[0][n] - left[1][n], 2);
        }
        print_message("%s: %.1f dB\n", drums[i], 10 * log10(error / power));
        assert_true(0 < error && error < 1e-3 * power);
    }
}

static void a_drum_keeps_its_bands(void **state)
{
    (void)state;
    assert_true(worst_band_db("tom1", 0, TK_P_STRIKE, 0.9f, 1) < 0.2);
    assert_true(worst_band_db("timpani", 0, TK_P_NOTE, 45, 1) < 0.2);
    assert_true(worst_band_db("snare", 0, TK_P_STRIKE, 0.9f, 6) < 1);
}

/* High modes are left out of the strain, some change their class, and those that have died are
 * culled. A hard stroke is chaotic, so that no two are alike, and only their mean can be. */
static void a_cymbal_keeps_its_bands(void **state)
{
    (void)state;
    assert_true(worst_band_db("ride", 0, TK_P_STRIKE, 0.8f, 2) < 1);
    assert_true(worst_band_db("crash", 0, TK_P_STRIKE, 0.5f, 2) < 1);
    assert_true(worst_band_db("crash", 0, TK_P_STRIKE, 0.9f, 8) < 1.5);
    assert_true(worst_band_db("jazz-crash", 0, TK_P_STRIKE, 0.6f, 2) < 1);
    assert_true(worst_band_db("china", 0, TK_P_STRIKE, 0.6f, 2) < 1);
    assert_true(worst_band_db("gong", 0, TK_P_STRIKE, 0.5f, 1) < 1);
    assert_true(worst_band_db("hat", 1, TK_P_STRIKE, 0.8f, 12) < 1.5);
}

/* One network bears both of the wall's losses. Each note is played loud and soft. */
static void brass_keeps_its_bands(void **state)
{
    (void)state;
    assert_true(worst_band_db("trumpet", 0, TK_P_NOTE, 70, 2) < 1);
    assert_true(worst_band_db("horn", 0, TK_P_NOTE, 60, 2) < 1);
    assert_true(worst_band_db("trombone", 0, TK_P_NOTE, 53, 2) < 1);
    assert_true(worst_band_db("tuba", 0, TK_P_NOTE, 36, 2) < 1);
}

static double estimated_cost(const struct tk_instrument *instrument, enum tk_quality quality)
{
    struct tk_error error;
    const struct tk_context context = {
        .rate_hz = RATE_HZ, .quality = quality, .isa = tk_isa_best()};
    void *plan = instrument->model->plan(instrument->description, &context, &error);
    assert_non_null(plan);
    double cost = instrument->model->cost(plan);
    instrument->model->plan_free(plan);
    return cost;
}

/* `quality = auto` goes by the first, and the governor by the second. */
static void a_models_factors_agree_with_its_plans_costs(void **state)
{
    (void)state;
    static const char *const names[] = {"trumpet", "tuba", "splash", "snare", "tom1", "marimba"};
    for (int i = 0; i < TK_COUNT(names); i++) {
        struct tk_error error;
        struct tk_instrument *instrument = tk_instrument_open(names[i], TK_NOWHERE, &error);
        assert_non_null(instrument);
        double least = estimated_cost(instrument, TK_ECONOMY);
        for (enum tk_quality quality = TK_STANDARD; quality <= TK_STUDIO; quality++)
            assert_near(least * tk_model_cost_factor(instrument->model, quality) /
                            estimated_cost(instrument, quality),
                        1, 0.3);
        tk_instrument_free(instrument);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_drum_keeps_its_waveform),
        cmocka_unit_test(a_drum_keeps_its_bands),
        cmocka_unit_test(a_cymbal_keeps_its_bands),
        cmocka_unit_test(brass_keeps_its_bands),
        cmocka_unit_test(a_models_factors_agree_with_its_plans_costs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
