/* The player's parts against closed forms, and its charts against the fingerings that players
 * learn. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/brass/bore/bore_ini.h"
#include "engine/brass/player/harmonic_balance.h"
#include "engine/brass/player/pitch_tracker.h"
#include "engine/brass/player/report.h"
#include "engine/brass/player/tuning_slide.h"
#include "engine/dsp/units.h"
#include "engine/rig/instrument.h"
#include "tests/support/unit.h"

struct subject {
    struct tk_bore written, fitted;
    double home_m;
    struct tk_player_settings settings;
    struct tk_chart chart;
};

static struct subject *subject_of(const struct tk_ini *ini)
{
    struct subject *subject = calloc(1, sizeof *subject);
    struct tk_error error;
    assert_non_null(subject);
    assert_true(tk_bore_read(&subject->written, ini, &error));
    assert_true(tk_player_settings_read(&subject->settings, ini, &subject->written, &error));
    assert_true(tk_tuning_slide_fit(&subject->fitted, &subject->home_m, &subject->written,
                                    &subject->settings, TK_NOWHERE, &error));
    assert_true(
        tk_chart_make(&subject->chart, &subject->fitted, subject->home_m, &subject->settings));
    return subject;
}

static struct subject *built_in(const char *name)
{
    struct tk_error error;
    struct tk_instrument *instrument = tk_instrument_open(name, TK_NOWHERE, &error);
    assert_non_null(instrument);
    struct subject *subject = subject_of(instrument->ini);
    tk_instrument_free(instrument);
    return subject;
}

static struct subject *written_as(const char *text)
{
    struct tk_error error;
    struct tk_ini *ini = tk_ini_parse("test.ini", text, strlen(text), &error);
    assert_non_null(ini);
    struct subject *subject = subject_of(ini);
    tk_ini_free(ini);
    return subject;
}

static void subject_free(struct subject *subject)
{
    tk_bore_free(&subject->written);
    tk_bore_free(&subject->fitted);
    free(subject);
}

static const char bugle[] = "[bore]\ncup = 12 mm, 17 mm, 4 mm\ncone = 70 mm, 9 mm\n"
                            "cone = 700 mm, 13 mm\nflare = 600 mm, 120 mm, 5\n";

/* Lips that barely load the bore pass the half-wave g max(cos, 0), whose harmonics are g / 2 and
 * 2 g / (3 pi). */
static void a_weak_flow_is_a_rectified_sine(void **state)
{
    (void)state;
    double complex impedances[TK_BALANCE_HARMONICS];
    for (int k = 0; k < TK_BALANCE_HARMONICS; k++)
        impedances[k] = 1e7;
    struct tk_balance balance;
    tk_balance_start(&balance, impedances);
    tk_balance_solve(&balance, 1e-9, 0);
    assert_float_equal(creal(tk_balance_flow(&balance, 1)) / 1e-9, 0.5, 0.005);
    assert_float_equal(creal(tk_balance_flow(&balance, 2)) / 1e-9, 2 / (3 * M_PI), 0.005);
}

static void a_strong_flow_obeys_both_bore_and_lips(void **state)
{
    (void)state;
    const double complex impedances[TK_BALANCE_HARMONICS] = {8e7 - 5e7 * I, 6e7 + 3e7 * I, -4e7 * I,
                                                             1e7 - 2e7 * I};
    const double conductance = 5e-8, gap = 0.5;
    struct tk_balance balance;
    tk_balance_start(&balance, impedances);
    tk_balance_solve(&balance, conductance, gap);
    assert_true(cabs(tk_balance_pressure(&balance, 1)) > 0.7);
    for (int k = 1; k <= 6; k++) {
        double complex answer = impedances[k - 1] * tk_balance_flow(&balance, k);
        assert_true(cabs(tk_balance_pressure(&balance, k) - answer) < 0.01);
    }
    for (int i = 0; i < TK_BALANCE_POINTS; i++) {
        double slit = conductance * fmax(gap + cos(2 * M_PI * i / TK_BALANCE_POINTS), 0);
        double drop = 1 - balance.pressure[i];
        assert_float_equal(balance.flow[i],
                           balance.reference * slit * copysign(sqrt(fabs(drop)), drop), 1e-3);
    }
}

/* Lips that play `off` times what they are told to. */
static float correction_for(double off)
{
    const double rate_hz = 24000, hz = 311;
    struct tk_pitch_tracker tracker = {0};
    double turns = 0;
    for (int tick = 0; tick < 750; tick++) {
        struct tk_tube_trace trace;
        for (int i = 0; i < TK_TUBE_TICK; i++) {
            turns += hz * off * (1 + tracker.correction) / rate_hz;
            trace.lip_m[i] = (float)(2 + sin(2 * M_PI * turns) + 0.1 * sin(4 * M_PI * turns));
        }
        tk_pitch_tracker_update(&tracker, &trace, (float)hz, (float)(TK_TUBE_TICK / rate_hz),
                                0.05f);
    }
    return tracker.correction;
}

static void the_pitch_tracker_cancels_an_error_but_ignores_another_note(void **state)
{
    (void)state;
    assert_float_equal(correction_for(1.02), 1 / 1.02 - 1, 2e-4);
    assert_float_equal(correction_for(0.99), 1 / 0.99 - 1, 2e-4);
    assert_float_equal(correction_for(1.25), 0, 2e-3);
}

static void the_tuning_slide_at_home_leaves_the_bore_as_written(void **state)
{
    (void)state;
    struct subject *subjects[] = {built_in("trumpet"), written_as(bugle)};
    for (int i = 0; i < TK_COUNT(subjects); i++) {
        struct subject *subject = subjects[i];
        assert_true(subject->home_m > 0.03 && subject->fitted.slide.travel_m > 2 * subject->home_m);
        struct tk_transfer *written = tk_transfer_new(&subject->written, 1000);
        struct tk_transfer *fitted = tk_transfer_new(&subject->fitted, 1000);
        struct tk_fingering open = {0}, home = {.slide_m = (float)subject->home_m};
        for (int hz = 100; hz < 1000; hz += 37) {
            double complex ratio = tk_transfer_at(fitted, &home, hz).impedance /
                                   tk_transfer_at(written, &open, hz).impedance;
            assert_true(cabs(ratio - 1) < 0.05);
        }
        tk_transfer_free(written);
        tk_transfer_free(fitted);
        subject_free(subject);
    }
}

static void the_trumpet_has_the_usual_fingerings(void **state)
{
    (void)state;
    static const char *const valves[] = {
        "123", "13", "23", "12", "1", "2", "", "123", "13", "23", "12", "1",  "2", "",  "23", "12",
        "1",   "2",  "",   "12", "1", "2", "", "1",   "2",  "",   "23", "12", "1", "2", ""};
    struct subject *trumpet = built_in("trumpet");
    for (int i = 0; i < TK_COUNT(valves); i++) {
        unsigned down = 0;
        for (const char *valve = valves[i]; *valve; valve++)
            down |= 1U << (*valve - '1');
        assert_int_equal(trumpet->chart.notes[52 + i].valves, down);
    }
    subject_free(trumpet);
}

static void the_trombone_has_the_usual_positions(void **state)
{
    (void)state;
    static const char positions[] = "7654321765432154321432132132321";
    struct subject *trombone = built_in("trombone");
    const struct tk_chart *chart = &trombone->chart;
    for (int i = 0; positions[i]; i++) {
        const struct tk_chart_note *note = &chart->notes[40 + i];
        float drawn = (note->slide_m - chart->series.home_m) / chart->series.length_m;
        assert_float_equal(12 * log2f(1 + drawn), positions[i] - '1', 0.6);
        assert_int_equal(note->valves, 0);
    }
    for (int note = 35; note <= 38; note++)
        assert_int_equal(chart->notes[note].valves, 1);
    assert_int_equal(chart->notes[34].partial, 1);
    subject_free(trombone);
}

static void every_note_of_a_range_has_room_to_bend(void **state)
{
    (void)state;
    static const char *const names[] = {"piccolo-trumpet", "trumpet", "cornet",
                                        "flugelhorn",      "horn",    "trombone",
                                        "euphonium",       "tuba"};
    for (int i = 0; i < TK_COUNT(names); i++) {
        struct subject *subject = built_in(names[i]);
        const struct tk_chart *chart = &subject->chart;
        for (int note = (int)subject->settings.lowest_note; note <= subject->settings.highest_note;
             note++) {
            assert_true(chart->notes[note].partial >= (note == 34 ? 1 : 2));
            assert_true(tk_chart_slide(chart, note, tk_note_to_hzf((float)note + 0.5f)) > 0);
            assert_true(chart->notes[note].slide_m < chart->series.travel_m);
        }
        subject_free(subject);
    }
}

static void any_pitch_folds_into_reach(void **state)
{
    (void)state;
    struct subject *trumpet = built_in("trumpet"), *natural = written_as(bugle);
    for (int tenths = -1000; tenths < 2300; tenths += 7) {
        float pitch = (float)tenths / 10, folded = tk_chart_fold(&trumpet->chart, pitch);
        assert_float_equal(remainderf(folded - pitch, 12), 0, 1e-3);
        if (pitch >= 52 && pitch <= 82)
            assert_float_equal(folded, pitch, 0);
        assert_true(folded > 50 && folded < 91);

        folded = tk_chart_fold(&natural->chart, pitch);
        int note = tk_chart_nearest(&natural->chart, folded);
        assert_true(natural->chart.notes[note].partial > 0 && fabsf(folded - (float)note) < 1);
    }
    subject_free(trumpet);
    subject_free(natural);
}

static void the_report_names_gaps_and_fits_its_page(void **state)
{
    (void)state;
    struct subject *natural = written_as(bugle);
    struct subject *stub = written_as("[bore]\ncone = 60 mm, 16 mm, 600 mm\n");
    char text[2000];
    tk_chart_report(&natural->chart, text, sizeof text);
    const char *numbers = strstr(text, "(MIDI ");
    assert_non_null(numbers);
    assert_true(strchr(numbers, ',') < strchr(numbers, ')'));
    tk_chart_report(&natural->chart, text, 12);
    assert_int_equal(strlen(text), 11);
    tk_chart_report(&stub->chart, text, sizeof text);
    assert_non_null(strstr(text, "reaches no note"));
    subject_free(natural);
    subject_free(stub);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_weak_flow_is_a_rectified_sine),
        cmocka_unit_test(a_strong_flow_obeys_both_bore_and_lips),
        cmocka_unit_test(the_pitch_tracker_cancels_an_error_but_ignores_another_note),
        cmocka_unit_test(the_tuning_slide_at_home_leaves_the_bore_as_written),
        cmocka_unit_test(the_trumpet_has_the_usual_fingerings),
        cmocka_unit_test(the_trombone_has_the_usual_positions),
        cmocka_unit_test(every_note_of_a_range_has_room_to_bend),
        cmocka_unit_test(any_pitch_folds_into_reach),
        cmocka_unit_test(the_report_names_gaps_and_fits_its_page),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
