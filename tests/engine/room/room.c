/* The room's impulse response, against geometry and the statistics of a diffuse field. */
#include "engine/room/room.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/dsp/units.h"
#include "engine/room/reflections.h"
#include "tests/support/near.h"
#include "tests/support/unit.h"

enum { RATE_HZ = 32000, FRAMES = 256 * TK_MIX_TICK_FRAMES };

static float in[FRAMES], out[2][FRAMES], other[2][FRAMES];

struct setup {
    float size, pan, later_pan, sway_m;
    int block;
    bool early_only; /* then `out` is mid and side */
};

static void run(struct setup setup)
{
    static struct tk_room_input input;
    struct tk_room *room = tk_room_new(RATE_HZ, 0.3f, setup.size);
    struct tk_reflections *source = tk_reflections_new(RATE_HZ, 1);
    memset(out, 0, sizeof out);
    input.sounds = false;
    for (int at = 0, now; at < FRAMES; at += now) {
        now = TK_MIX_TICK_FRAMES - at % TK_MIX_TICK_FRAMES;
        now = setup.block && setup.block < now ? setup.block : now;
        bool sounds = false;
        for (int i = 0; i < now; i++)
            sounds |= in[at + i] != 0;
        if (sounds || tk_reflections_awake(source)) {
            tk_room_input_open(&input);
            memcpy(input.sent, in + at, (size_t)now * sizeof(float));
            tk_reflections_run(source, (uint64_t)at, sounds ? in + at : NULL, input.reflections,
                               now);
        }
        for (int side = 0; setup.early_only && input.sounds && side < 2; side++)
            memcpy(out[side] + at, input.reflections[side], (size_t)now * sizeof(float));
        input.sounds &= !setup.early_only;
        tk_room_run(room, &input, (float *[]){out[0] + at, out[1] + at}, now);
        if ((at + now) % TK_MIX_TICK_FRAMES == 0) {
            float pan = at > 1000 && setup.later_pan ? setup.later_pan : setup.pan;
            tk_room_tick(room);
            tk_reflections_tick(source, tk_player_position(pan), setup.sway_m);
        }
    }
    free(source);
    tk_room_free(room);
}

static void impulse(void)
{
    memset(in, 0, sizeof in);
    in[0] = 1;
}

static void sine(double hz)
{
    for (int i = 0; i < FRAMES; i++)
        in[i] = (float)sin(2 * M_PI * hz * i / RATE_HZ);
}

static double complex component(const float *x, double hz, double from_s, double to_s)
{
    double complex sum = 0, turn = cexp(-2 * M_PI * I * hz / RATE_HZ), phase = 1;
    for (int i = (int)(from_s * RATE_HZ); i < (int)(to_s * RATE_HZ); i++, phase *= turn)
        sum += x[i] * phase;
    return sum;
}

/* The mean power of the mono sum over the octave above `hz`. */
static double octave_db(double hz, double from_s, double to_s)
{
    double power = 0;
    for (int i = 0; i < 60; i++) {
        double f = hz * (1 + i / 60.0);
        power += pow(
            cabs(component(out[0], f, from_s, to_s) + component(out[1], f, from_s, to_s)) / 2, 2);
    }
    return 10 * log10(power / 60);
}

static void test_a_side_wall_answers_when_and_where_geometry_says(void **state)
{
    (void)state;
    impulse();
    for (int right = 0; right < 2; right++) {
        float pan = right ? 0.9f : 0.1f;
        run((struct setup){.pan = pan, .early_only = true});
        struct tk_position source = tk_player_position(pan), image = source;
        image.m[0] = (right ? 2 * tk_hall_size.m[0] : 0) - source.m[0];
        double late_m =
            tk_distance_m(image, tk_main_microphone) - tk_distance_m(source, tk_main_microphone);
        int frame = (int)lround(late_m / TK_AIR_M_PER_S * RATE_HZ);
        assert_true(out[0][frame] > 0.2f);
        assert_true((right ? -1 : 1) * out[1][frame] > 0.1f);
        for (int i = 0; i < RATE_HZ / 125; i++) /* nothing so soon that it would colour the sound */
            assert_true(out[0][i] == 0);
    }
}

static void test_it_rings_for_its_size_and_then_stops(void **state)
{
    (void)state;
    impulse();
    for (int t60_ds = 12; t60_ds >= 6; t60_ds /= 2) {
        run((struct setup){.size = log10f((float)t60_ds / 3), .pan = 0.5f});
        assert_near(octave_db(300, 0.15, 0.35) - octave_db(300, 0.45, 0.65), 180.0 / t60_ds, 3.5);
    }
    assert_true(out[0][FRAMES - 1] == 0 && out[1][FRAMES - 1] == 0);
}

static void test_it_is_flat_wide_and_whole_in_mono(void **state)
{
    (void)state;
    impulse();
    run((struct setup){.size = 0.3f, .pan = 0.4f});
    for (int hz = 200; hz < 4000; hz *= 2) /* against a centred direct sound, at -3 dB */
        assert_near(octave_db(hz, 0, 0.4) + 3, -6.5, 2.5);
    double left = 0, right = 0, both = 0;
    for (int i = 0; i < FRAMES; i++) {
        left += out[0][i] * out[0][i];
        right += out[1][i] * out[1][i];
        both += out[0][i] * out[1][i];
    }
    assert_near(both / sqrt(left * right), 0.3, 0.2);
    assert_near(10 * log10(left / right), 0, 1);
}

/* Of Gaussian noise, 31.7% lies beyond one standard deviation (Abel and Huang's echo density). */
static void test_the_tail_is_as_dense_as_noise(void **state)
{
    (void)state;
    enum { WINDOW = RATE_HZ / 50 };
    impulse();
    run((struct setup){.size = 0.3f, .pan = 0.5f});
    for (int start = RATE_HZ / 10; start < RATE_HZ / 3; start += WINDOW) {
        double power = 0;
        int beyond = 0;
        for (int i = start; i < start + WINDOW; i++)
            power += out[0][i] * out[0][i] / WINDOW;
        for (int i = start; i < start + WINDOW; i++)
            beyond += out[0][i] * out[0][i] > power;
        assert_near(beyond / (0.317 * WINDOW), 1, 0.25);
    }
}

static void test_a_sway_moves_a_tone_s_reflections_smoothly(void **state)
{
    (void)state;
    sine(1000);
    for (int sways = 0; sways < 2; sways++) {
        run((struct setup){.pan = 0.5f, .sway_m = 0.02f * (float)sways, .early_only = true});
        double change = cabs(component(out[0], 1000, 0.5, 0.6) - component(out[0], 1000, 1.9, 2));
        assert_true(sways ? change > 16 : change < 1); /* of about 1600 */
    }
    run((struct setup){.pan = 0.2f, .later_pan = 0.35f, .sway_m = 0.02f, .early_only = true});
    for (int i = RATE_HZ / 4; i < FRAMES; i++) /* a pure tone satisfies this recursion */
        assert_near(out[0][i] + out[0][i - 2], 2 * cos(2 * M_PI * 1000 / RATE_HZ) * out[0][i - 1],
                    0.02);
}

static void test_the_length_of_calls_changes_no_sample(void **state)
{
    (void)state;
    sine(700);
    memset(in, 0, 100 * sizeof *in);
    memset(in + 5000, 0, 20001 * sizeof *in);
    struct setup setup = {.size = 0.2f, .pan = 0.2f, .later_pan = 0.3f, .sway_m = 0.02f};
    run(setup);
    memcpy(other, out, sizeof out);
    setup.block = 37;
    run(setup);
    for (int i = 0; i < FRAMES; i++)
        assert_true(out[0][i] == other[0][i] && out[1][i] == other[1][i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_side_wall_answers_when_and_where_geometry_says),
        cmocka_unit_test(test_it_rings_for_its_size_and_then_stops),
        cmocka_unit_test(test_it_is_flat_wide_and_whole_in_mono),
        cmocka_unit_test(test_the_tail_is_as_dense_as_noise),
        cmocka_unit_test(test_a_sway_moves_a_tone_s_reflections_smoothly),
        cmocka_unit_test(test_the_length_of_calls_changes_no_sample),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
