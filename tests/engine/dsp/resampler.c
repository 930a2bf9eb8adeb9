/* The resampler against the figures in its header. */
#include <math.h>

#include "engine/dsp/resampler.h"
#include "tests/support/unit.h"

enum { HOST_HZ = 48000, FRAMES = 4800 };

struct tone {
    double turn, angle;
};

static void play(void *body, float *samples, int count)
{
    struct tone *tone = body;
    for (int i = 0; i < count; i++, tone->angle += tone->turn)
        samples[i] = (float)cos(tone->angle);
}

static void pull(double body_hz, double tone_hz, int block, float *out)
{
    struct tk_resampler resampler;
    struct tone tone = {2 * M_PI * tone_hz / body_hz, 0};
    tk_resampler_init(&resampler, body_hz, HOST_HZ);
    for (int at = 0; at < 2 * FRAMES; at += block)
        tk_resampler_pull(&resampler, play, &tone, out + at,
                          block < 2 * FRAMES - at ? block : 2 * FRAMES - at);
}

/* Takes the tone out of the settled half, and gives its amplitude and that of what is left. */
static void split(const float *out, double tone_hz, double *tone, double *rest)
{
    double turn = 2 * M_PI * tone_hz / HOST_HZ, even = 0, odd = 0, power = 0;
    for (int i = FRAMES; i < 2 * FRAMES; i++) {
        even += out[i] * cos(turn * i) * 2 / FRAMES;
        odd += out[i] * sin(turn * i) * 2 / FRAMES;
        power += (double)out[i] * out[i] * 2 / FRAMES;
    }
    *tone = hypot(even, odd);
    *rest = sqrt(fabs(power - *tone * *tone));
}

static void passes_tones_without_images(void **state)
{
    (void)state;
    static const double cases[][2] = {{3001, 100}, {6100, 2400}, {31000, 9000}, {70001, 15000}};
    static float out[2 * FRAMES];
    for (int i = 0; i < 4; i++) {
        double tone, rest;
        pull(cases[i][0], cases[i][1], 128, out);
        split(out, cases[i][1], &tone, &rest);
        assert_true(fabs(20 * log10(tone)) < 0.21);
        assert_true(20 * log10(rest) < -75);
    }
}

static void stops_what_would_alias(void **state)
{
    (void)state;
    static float out[2 * FRAMES];
    double tone, rest;
    pull(100000, 30000, 128, out);
    split(out, HOST_HZ - 30000, &tone, &rest);
    assert_true(20 * log10(hypot(tone, rest)) < -75);
}

static void ignores_how_calls_are_cut(void **state)
{
    (void)state;
    static float whole[2 * FRAMES], pieces[2 * FRAMES];
    static const double rates[] = {4321, 123456};
    for (int i = 0; i < 2; i++) {
        pull(rates[i], 440, 2 * FRAMES, whole);
        pull(rates[i], 440, 7, pieces);
        assert_memory_equal(whole, pieces, sizeof whole);
    }
}

static void answers_within_three_steps(void **state)
{
    (void)state;
    static float out[2 * FRAMES];
    pull(4000, 0, 128, out);
    assert_true(out[3 * HOST_HZ / 4000] > 0.5f);
}

static void changes_rate_without_a_click(void **state)
{
    (void)state;
    struct tk_resampler resampler;
    struct tone tone = {2 * M_PI * 100 / 5000, 0};
    float out[32], last = 0, steepest = 0;
    tk_resampler_init(&resampler, 5000, HOST_HZ);
    for (int tick = 0; tick < 300; tick++) {
        tk_resampler_set_rate(&resampler, 5000 * exp2(tick / 300.0), HOST_HZ);
        tk_resampler_pull(&resampler, play, &tone, out, 32);
        for (int i = 0; i < 32; last = out[i++])
            if (tick > 30)
                steepest = fmaxf(steepest, fabsf(out[i] - last));
    }
    assert_float_equal(steepest, 2 * M_PI * 200 / HOST_HZ, 1e-3);
}

static void the_upsampler_is_the_same_filter(void **state)
{
    (void)state;
    static float in[2 * FRAMES], wanted[2 * FRAMES], found[2 * FRAMES];
    for (int ratio = 1; ratio <= 4; ratio *= 2) {
        struct tk_upsampler upsampler;
        tk_upsampler_init(&upsampler, ratio);
        play(&(struct tone){2 * M_PI * 4000 * ratio / HOST_HZ, 0}, in, 2 * FRAMES / ratio);
        tk_upsampler_run(&upsampler, in, found, FRAMES);
        tk_upsampler_run(&upsampler, in + FRAMES / ratio, found + FRAMES, FRAMES);
        pull((double)HOST_HZ / ratio, 4000, 64, wanted);
        for (int i = 0; i < 2 * FRAMES; i++)
            assert_float_equal(found[i], wanted[i], 1e-4);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(passes_tones_without_images),
        cmocka_unit_test(stops_what_would_alias),
        cmocka_unit_test(ignores_how_calls_are_cut),
        cmocka_unit_test(changes_rate_without_a_click),
        cmocka_unit_test(answers_within_three_steps),
        cmocka_unit_test(the_upsampler_is_the_same_filter),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
