/* Faders, sleep, runaway voices, the governor and the limiter. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "engine/dsp/limiter.h"
#include "engine/dsp/noise.h"
#include "tests/support/probe.h"
#include "tests/support/unit.h"

enum { SECOND = PROBE_RATE_HZ };

static float left[2 * SECOND], right[2 * SECOND];

static void test_gain_and_pan_move_smoothly_at_constant_power(void **state)
{
    (void)state;
    struct probe *probe = PROBE_WITH("tuba.gain=-6 dB", "tuba.pan=0.2");
    PROBE_SEND(probe, "/tuba", TK_P_NOTE, 40, 1);
    probe->frame = 1000;
    PROBE_SEND(probe, "/tuba", TK_P_PAN, 1);
    probe_run(probe, 0.1);
    assert_float_equal(hypotf(probe->left[0], probe->right[0]), 0.501, 1e-3);
    assert_true(probe->left[0] > 2 * probe->right[0]);
    assert_float_equal(probe->left[4000], 0, 1e-7);
    assert_float_equal(probe->right[4000], 0.501, 1e-3);
    for (int i = 1; i < 4800; i++)
        assert_true(fabsf(probe->left[i] - probe->left[i - 1]) < 1e-3f);

    probe_midi(probe, 0xb5, 7, 50);
    probe_midi(probe, 0x95, 45, 127);
    probe_run(probe, 0.1);
    assert_float_equal(probe->right[4000], (0.501 * 1.25), 1e-3);
    probe_close(probe);
}

static void test_a_voice_sleeps_once_it_is_inaudible(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    assert_int_equal(tk_engine_counts(probe->engine).voices, 0);
    PROBE_SEND(probe, "/kit/snare", TK_P_STRIKE, 1);
    probe_run(probe, 0.3);
    assert_int_equal(tk_engine_counts(probe->engine).voices, 1);
    probe_run(probe, 0.4);
    assert_int_equal(tk_engine_counts(probe->engine).voices, 0);
    assert_true(probe->left[19000] == 0);
    probe_close(probe);
}

static void test_a_runaway_voice_is_reset_and_the_others_play_on(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0x90, 60, 80);
    probe_midi(probe, 0x90, 64, 80);
    probe_run(probe, 0.01);
    float both = probe->left[0];
    probe_holding(probe, "/trumpet", 60)->poisoned = true;
    probe_run(probe, 0.01);
    for (int i = 0; i < 480; i++)
        assert_true(probe->left[i] == both / 2);
    struct tk_notice notice;
    assert_true(tk_engine_notice(probe->engine, &notice));
    assert_int_equal(notice.type, TK_NOTICE_DIVERGED);
    assert_int_equal(tk_engine_counts(probe->engine).diverged, 1);
    probe_close(probe);
}

static void run_at_load(struct probe *probe, float load, int blocks)
{
    for (int i = 0; i < blocks; i++) {
        probe_run(probe, 0.002);
        tk_engine_govern(probe->engine, load);
    }
}

static void test_the_governor_fades_the_quietest_ringing_voice_first(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    PROBE_SEND(probe, "/horn", TK_P_NOTE, 60, 0.01f);
    PROBE_SEND(probe, "/kit/tom1", TK_P_STRIKE, 0.9f);
    PROBE_SEND(probe, "/kit/tom2", TK_P_STRIKE, 0.3f);
    PROBE_SEND(probe, "/kit/tom3", TK_P_STRIKE, 0.9f);
    probe_run(probe, 0.12);
    PROBE_SEND(probe, "/kit/snare", TK_P_STRIKE, 0.002f);
    run_at_load(probe, 0.5f, 3);
    run_at_load(probe, 3, 1); /* one slow block is not the voices' doing */
    run_at_load(probe, 0.5f, 1);
    assert_int_equal(tk_engine_counts(probe->engine).governed, 0);

    run_at_load(probe, 0.85f, 5);
    run_at_load(probe, 0.68f, 10);
    assert_int_equal(tk_engine_counts(probe->engine).governed, 1);
    assert_true(probe_last(probe, "/kit/tom2")->level == 0);
    assert_true(probe_last(probe, "/kit/tom1")->level > 0);

    run_at_load(probe, 0.95f, 60);
    assert_int_equal(tk_engine_counts(probe->engine).governed, 3);
    assert_true(probe_last(probe, "/kit/snare")->level > 0);
    assert_int_equal(probe_held(probe, "/horn"), 1);
    probe_close(probe);
}

static void test_the_limiter_only_delays_what_fits_and_lets_nothing_past(void **state)
{
    (void)state;
    static const double rates_hz[] = {8000, 44100, 192000};
    for (int r = 0; r < 3; r++) {
        static struct tk_limiter limiter;
        tk_limiter_init(&limiter, rates_hz[r]);
        assert_true(limiter.delay_frames <= rates_hz[r] / 8000);
        struct tk_noise noise = tk_noise_seeded(r);
        float size = 0.9f, first = 0;
        for (int i = 0; i < 2 * SECOND; i++) {
            if (i > 2000 && tk_noise_next(&noise) > 0.998f)
                size = expf(6 * tk_noise_next(&noise));
            left[i] = size * tk_noise_next(&noise);
            right[i] = size * tk_noise_next(&noise);
            first = i == 500 ? left[i] : first;
        }
        tk_limiter_run(&limiter, left, right, 2 * SECOND);
        assert_true(left[500 + limiter.delay_frames] == first);
        for (int i = 0; i < 2 * SECOND; i++)
            assert_true(fabsf(left[i]) < 1 && fabsf(right[i]) < 1);
    }
}

/* A kick drum at twice full scale. Clipping it would leave a corner in every half cycle. */
static void test_the_limiter_bends_a_sudden_peak_without_a_click(void **state)
{
    (void)state;
    static struct tk_limiter limiter;
    const double turn = 2 * M_PI * 80 / SECOND;
    tk_limiter_init(&limiter, SECOND);
    for (int i = 0; i < SECOND; i++)
        left[i] = right[i] = (float)(2 * sin(turn * i));
    tk_limiter_run(&limiter, left, right, SECOND);
    const double clipped = 2 * turn * sqrt(0.75); /* the change of slope at such a corner */
    for (int i = 2 * limiter.delay_frames; i < SECOND; i++) {
        double bend = fabsf(left[i] - 2 * left[i - 1] + left[i - 2]);
        assert_true(bend < (i < SECOND / 80 ? clipped / 4 : clipped / 50));
    }
}

static void test_an_undelayed_output_is_limited_without_gaining_dc(void **state)
{
    (void)state;
    struct tk_instant_limiter floor = tk_instant_limiter_at(SECOND);
    for (int i = 0; i < SECOND; i++)
        left[i] = right[i] = i % 100 < 10 ? 2.7f : -0.3f;
    tk_instant_limiter_run(&floor, left, right, SECOND);
    double sum = 0;
    for (int i = 0; i < SECOND; i++) {
        assert_true(left[i] < 1);
        sum += left[i];
    }
    assert_true(fabs(sum / SECOND) < 1e-3);
}

static void assert_no_step(const struct probe *probe, int from, int to, float largest)
{
    for (int i = from + 1; i < to; i++)
        assert_true(fabsf(probe->left[i] - probe->left[i - 1]) < largest);
}

static void test_a_note_or_hit_during_a_fade_does_not_click(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0x99, 38, 127);
    probe_midi(probe, 0x90, 60, 127);
    probe->frame = 500;
    probe_panic(probe);
    probe->frame = 600;
    probe_midi(probe, 0x99, 38, 1);
    probe_midi(probe, 0x90, 60, 1);
    probe_run(probe, 0.05);
    assert_no_step(probe, 0, 2400, 0.02f);
    assert_true(probe->left[800] > 0 && probe->left[800] < 0.02f);
    probe_close(probe);
}

static void test_a_ringing_drum_changes_channel_without_a_click(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0xb9, 7, 20);
    probe_midi(probe, 0x99, 38, 127);
    probe->frame = 1;
    PROBE_SEND(probe, "/kit/snare", TK_P_STRIKE, 1);
    probe_run(probe, 0.05);
    assert_no_step(probe, 0, 2400, 0.002f);
    assert_true(probe->left[960] > 0.3f);
    probe_close(probe);
}

static void test_a_panic_does_not_swell_what_expression_had_shut(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0xb0, 11, 0);
    probe_midi(probe, 0x90, 60, 127);
    probe->frame = 500;
    probe_panic(probe);
    probe_run(probe, 0.05);
    for (int i = 0; i < 2400; i++)
        assert_true(probe->left[i] == 0);
    probe_close(probe);
}

static void test_breath_does_not_revive_a_note_that_was_lost(void **state)
{
    (void)state;
    struct probe *probe = probe_open(NULL);
    probe_midi(probe, 0x90, 60, 80);
    probe_run(probe, 0.01);
    struct probe_voice *voice = probe_holding(probe, "/trumpet", 60);
    voice->poisoned = true;
    probe->frame = 100;
    probe_midi(probe, 0xb0, 2, 100);
    probe_run(probe, 0.01);
    assert_true(voice->breath == 0);
    probe_close(probe);
}

static void test_denormals_are_flushed_and_restored(void **state)
{
    (void)state;
    volatile float smallest = FLT_MIN;
    unsigned long before = tk_denormals_flush();
    volatile float flushed = smallest / 2;
    tk_denormals_restore(before);
    assert_true(flushed == 0);
    assert_true(smallest / 2 > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_gain_and_pan_move_smoothly_at_constant_power),
        cmocka_unit_test(test_a_voice_sleeps_once_it_is_inaudible),
        cmocka_unit_test(test_a_runaway_voice_is_reset_and_the_others_play_on),
        cmocka_unit_test(test_the_governor_fades_the_quietest_ringing_voice_first),
        cmocka_unit_test(test_the_limiter_only_delays_what_fits_and_lets_nothing_past),
        cmocka_unit_test(test_the_limiter_bends_a_sudden_peak_without_a_click),
        cmocka_unit_test(test_an_undelayed_output_is_limited_without_gaining_dc),
        cmocka_unit_test(test_a_note_or_hit_during_a_fade_does_not_click),
        cmocka_unit_test(test_a_ringing_drum_changes_channel_without_a_click),
        cmocka_unit_test(test_a_panic_does_not_swell_what_expression_had_shut),
        cmocka_unit_test(test_breath_does_not_revive_a_note_that_was_lost),
        cmocka_unit_test(test_denormals_are_flushed_and_restored),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
