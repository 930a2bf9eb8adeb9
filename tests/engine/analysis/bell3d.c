/* The 3-D bell against the unflanged pipe: Levine and Schwinger's solution, as fitted by Silva,
 * Guillemain, Kergomard, Mallaroni and Norris to within 2%. */
#include "tests/support/peaks.h"

#include "engine/analysis/bell3d.h"

#define SPEED 343.0
#define RADIUS 0.05

static double cylinder(const void *bore, double position_m)
{
    (void)bore, (void)position_m;
    return RADIUS;
}

static void note_progress(void *listener, double done)
{
    assert_true(done > *(double *)listener);
    *(double *)listener = done;
}

static void open_pipe_radiates_as_theory_says(void **state)
{
    (void)state;
    double done = 0;
    struct tk_error error;
    struct tk_bell3d *bell =
        tk_bell3d_simulate(&(struct tk_bell3d_request){.length_m = 0.2,
                                                       .radius_m = cylinder,
                                                       .sound_speed_m_s = SPEED,
                                                       .highest_hz = 3000,
                                                       .progress = note_progress,
                                                       .listener = &done},
                           &error);
    assert_non_null(bell);
    assert_true(done == 1);
    static const double kas[] = {0.05, 0.2, 0.5, 1, 1.5, 2, 2.5};
    for (size_t i = 0; i < sizeof kas / sizeof *kas; i++) {
        double ka = kas[i], x = ka * ka;
        double complex load = tk_bell3d_load(bell, ka * SPEED / (2 * M_PI * RADIUS));
        double complex reflection = (1 - load) / (1 + load);
        double length = fmod(2 * M_PI - carg(reflection), 2 * M_PI) / (2 * ka);
        double size = (1 + 0.8 * x) / (1 + x * (1.3 + x * (0.266 + x * 0.0263)));
        double correction =
            0.6133 * (1 + 0.0599 * x) / (1 + x * (0.238 + x * (-0.0153 + x * 0.0015)));
        print_message("ka %.2f: reflection %.3f for %.3f, end correction %.3f for %.3f\n", ka,
                      cabs(reflection), size, length, correction);
        assert_near(cabs(reflection), size, 0.02);
        assert_near(length, correction, 0.03);
    }
    tk_bell3d_free(bell);
}

static void a_bell_too_large_for_the_grid_is_refused(void **state)
{
    (void)state;
    struct tk_error error;
    assert_null(tk_bell3d_simulate(
        &(struct tk_bell3d_request){
            .length_m = 1, .radius_m = cylinder, .sound_speed_m_s = SPEED, .highest_hz = 1e6},
        &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(open_pipe_radiates_as_theory_says),
        cmocka_unit_test(a_bell_too_large_for_the_grid_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
