/* The modes of whole drums and kettles against closed forms. */
#include "engine/analysis/mode_analysis.h"
#include "engine/base/memory.h"
#include "engine/membrane/drum_plan.h"
#include "tests/engine/membrane/drums.h"

static struct tk_mode_analysis analysis;

static void analyse(const char *text, enum tk_quality quality, int count)
{
    struct drum drum = drum_open(text, quality);
    analysis.count = 0;
    assert_true(tk_drum_analyse(drum.plan, count, &analysis));
    drum_close(drum);
}

static const struct tk_measured_mode *measured(const char *name)
{
    int i = 0;
    while (i + 1 < analysis.count && strcmp(analysis.modes[i].name, name) != 0)
        i++;
    assert_string_equal(analysis.modes[i].name, name);
    return &analysis.modes[i].measured;
}

/* A thick film, 0.3 m across: D = 4e9 * 1e-9 / (12 * (1 - 0.38^2)), and 1.39 kg/m^2. */
static void bending_and_air_stretch_the_ratios(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        double zero;
    } modes[] = {{"(1,1)", 3.8317}, {"(0,2)", 5.5201}, {"(4,1)", 7.5883}, {"(1,3)", 10.1735}};
    analyse("model = drum\n[head]\nsize = 0.3\npitch = 60\nthickness = 1 mm\nunevenness = 0\n"
            "glide = 0\ndecay_high = 1",
            TK_ECONOMY, 14);
    double bending = 0.38959, k1 = 2.40483 / 0.15;
    double tension = pow(2 * M_PI * 60 / k1, 2) * (1.39 + 2.4 / k1) - bending * k1 * k1;
    for (int i = 0; i < TK_COUNT(modes); i++) {
        double k = modes[i].zero / 0.15;
        double hz = k * sqrt((tension + bending * k * k) / (1.39 + 2.4 / k)) / (2 * M_PI);
        assert_near(cents(measured(modes[i].name)->hz, hz), 0, 1);
        assert_true(hz > 1.04 * 60 * modes[i].zero / 2.40483);
    }
}

static void whole_drums_sound_their_pitch_at_every_quality(void **state)
{
    (void)state;
    static const char *const drums[] = {
        "model = drum\n[head]\npitch = 150\n[lower]\ntune = 5",
        "model = drum\n[head]\npitch = 150\nshape = square\n[lower]\ntune = -3",
        "model = drum\n[head]\npitch = 150\n[shell]\ndepth = 0.5",
        "model = drum\n[head]\npitch = 150\n[shell]\ndepth = 0.5\nport = 0.05"};
    for (int i = 0; i < TK_COUNT(drums); i++)
        for (int quality = TK_ECONOMY; quality <= TK_STUDIO; quality++) {
            analyse(drums[i], quality, 6);
            int found = 0;
            for (const struct tk_analysed_mode *mode = analysis.modes; mode < analysis.modes + 6;
                 mode++) {
                if (isnan(mode->theory_hz))
                    continue;
                assert_near(cents(mode->measured.hz, mode->theory_hz), 0,
                            mode->theory_decay_s > 0.5 ? 6 : 30);
                found += fabs(cents(mode->measured.hz, 150)) < 4;
            }
            assert_int_equal(found, 1);
        }
}

/* Without air the ratios would be 1.34, 1.67 and 1.98. */
static void air_tunes_a_kettle(void **state)
{
    (void)state;
    static const double ratios[] = {1, 1.49, 1.97, 2.42};
    static const char *const names[] = {"(1,1)", "(2,1)", "(3,1)", "(4,1)"};
    for (int quality = TK_ECONOMY; quality <= TK_STUDIO; quality++) {
        analyse("base = timpani", quality, 8);
        for (int i = 0; i < 4; i++)
            assert_near(cents(measured(names[i])->hz, 110 * ratios[i]), 0, i ? 12 : 1);
        assert_true(measured("(0,1)")->decay_s < 0.6);
    }
}

static void uneven_tension_splits_each_pair(void **state)
{
    (void)state;
    struct drum drum = drum_open("model = drum\n[head]\nunevenness = 0.02", TK_ECONOMY);
    const struct tk_head_shapes *shapes = &((struct tk_drum_plan *)drum.plan)->heads[0].shapes;
    int pairs = 0;
    for (const struct tk_head_mode *mode = shapes->modes + 1; mode < shapes->modes + shapes->count;
         mode++)
        if (mode->ideal == mode[-1].ideal) {
            assert_near(mode->hz / mode[-1].hz, 1.012, 0.0085);
            pairs++;
        }
    assert_true(pairs > 100);
    drum_close(drum);
}

/* Every shape's mean square is 1, or is so on average if they are mixed. The lowest are orthogonal.
 */
static void shapes_are_normalised(void **state)
{
    (void)state;
    enum { SIDE = 48 };
    static const char *const heads[] = {"unevenness = 0", "shape = square\nunevenness = 0",
                                        "unevenness = 0.04"};
    for (int h = 0; h < TK_COUNT(heads); h++) {
        char text[80];
        snprintf(text, sizeof text, "model = drum\n[head]\n%s", heads[h]);
        struct drum drum = drum_open(text, TK_ECONOMY);
        const struct tk_head_shapes *shapes = &((struct tk_drum_plan *)drum.plan)->heads[0].shapes;
        double squares[TK_MOST_HEAD_MODES] = {0}, product = 0, points = 0;
        for (int i = 0; i < SIDE * SIDE; i++) {
            int column = i % SIDE, row = i / SIDE;
            struct tk_spot spot = {.x_m = 0.33 * ((column + 0.5) / SIDE - 0.5),
                                   .y_m = 0.33 * ((row + 0.5) / SIDE - 0.5)};
            float values[TK_MOST_HEAD_MODES];
            if (tk_outline_clearance(&shapes->outline, spot) <= 0)
                continue;
            tk_head_shapes_at(shapes, spot, 0, values);
            for (int mode = 0; mode < shapes->count; mode++)
                squares[mode] += values[mode] * values[mode];
            product += values[0] * values[5];
            points++;
        }
        double mean = 0;
        for (int mode = 0; mode < shapes->count; mode++) {
            if (shapes->modes[mode].mixed == 0)
                assert_near(squares[mode] / points, 1, 0.04);
            mean += squares[mode] / (points * shapes->count);
        }
        assert_near(mean, 1, 0.06);
        assert_near(product / points, 0, 0.1);
        drum_close(drum);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bending_and_air_stretch_the_ratios),
        cmocka_unit_test(whole_drums_sound_their_pitch_at_every_quality),
        cmocka_unit_test(air_tunes_a_kettle),
        cmocka_unit_test(uneven_tension_splits_each_pair),
        cmocka_unit_test(shapes_are_normalised),
    };
    tk_denormals_flush();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
