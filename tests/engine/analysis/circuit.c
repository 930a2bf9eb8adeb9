/* The thesis's loss models and schemes against theory. With --table it prints their errors and
 * costs instead. */
#include <stdio.h>
#include <time.h>

#include "engine/analysis/impulse_response.h"
#include "engine/base/memory.h"
#include "engine/brass/bore/peaks.h"
#include "engine/brass/bore/transfer.h"
#include "tests/engine/brass/bores.h"

#define CYLINDER "[bore]\ncylinder = 1, 10mm\n"
#define SMALL_HORN                                                      \
    "[bore]\ncone = 0.1, 6mm, 9mm\ncylinder = 0.2\ncone = 0.15, 40mm\n" \
    "[valve 1]\nposition = 0.15\nadds = 0.1\n[valve 2]\nposition = 0.175\nadds = 0.05\n"

/* What the wall adds to s. */
static double complex loss_of(const struct tk_wall_model *model, double radius_m, double complex s)
{
    struct tk_wall_branches wall = tk_wall_model_at(model, radius_m);
    double complex sum = s * wall.storage + wall.leak_per_s;
    for (int q = 0; q < model->order; q++) {
        assert_true(wall.gains_per_s[q] > 0 && wall.poles_per_s[q] > 0);
        sum += wall.gains_per_s[q] * s / (s + wall.poles_per_s[q]);
    }
    return sum;
}

static double loss_error(enum tk_loss_model model, int order, enum tk_wall_loss loss,
                         double radius_m, double hz)
{
    struct tk_wall_model wall = tk_wall_model_of(model, order, loss, &TK_BORE_EMPTY, 50000);
    double complex s = CMPLX(0, 2 * M_PI * hz);
    double complex exact = s * (tk_wall_factor(&wall.air, loss, radius_m, hz) - 1);
    return cabs(loss_of(&wall, radius_m, s) / exact - 1);
}

static void both_models_tend_to_zwikker_and_kostens_losses(void **state)
{
    (void)state;
    for (enum tk_wall_loss loss = TK_VISCOUS; loss <= TK_THERMAL; loss++) {
        assert_between(loss_error(TK_LOSS_CAUER, 1, loss, 5e-4, 5), 0, 1e-3);
        assert_between(loss_error(TK_LOSS_CAUER, 16, loss, 5e-3, 1000), 0, 0.01);
        assert_between(loss_error(TK_LOSS_CAUER, 8, loss, 5e-3, 1000), 0.05, 1);
        assert_between(loss_error(TK_LOSS_CAUER, TK_MOST_WALL_ORDER, loss, 0.02, 5000), 0, 1e-3);
        assert_between(loss_error(TK_LOSS_FRACTIONAL, 20, loss, 5e-3, 1000), 0, 0.01);
        assert_between(loss_error(TK_LOSS_FRACTIONAL, TK_MOST_WALL_ORDER, loss, 0.05, 50), 0, 0.01);
    }
}

/* The nth convergent of the continued fraction for a root has the closed
 * form sqrt(w) (1 + r^n) / (1 - r^n), with r = (1 - sqrt(w)) / (1 + sqrt(w)). */
static void the_half_derivative_is_the_continued_fraction(void **state)
{
    (void)state;
    for (int order = 1; order < 40; order += 8) {
        struct tk_wall_model wall =
            tk_wall_model_of(TK_LOSS_FRACTIONAL, order, TK_THERMAL, &TK_BORE_EMPTY, 0.5);
        double complex w = CMPLX(0, 0.003), root = csqrt(w);
        double complex power = cpow((1 - root) / (1 + root), 2 * order + 1);
        double complex found = loss_of(&wall, 0.01, w) / loss_of(&wall, 0.01, 1);
        assert_between(cabs(found / (root * (1 + power) / (1 - power)) - 1), 0, 1e-9);
    }
}

struct theory {
    struct tk_transfer *transfer;
    struct tk_fingering fingering;
};

static double complex by_matrices(const void *context, double hz)
{
    const struct theory *theory = context;
    return tk_transfer_at(theory->transfer, &theory->fingering, hz).impedance;
}

enum { PEAKS = 8 };

struct errors {
    double hz[PEAKS], cents[PEAKS];
    double worst_cents, worst_db;
};

/* Of the first `count` peaks. */
static struct errors errors_of(const char *text, struct tk_fingering fingering,
                               struct tk_circuit_method method, int count)
{
    struct tk_error error;
    struct tk_bore bore = bore_of(text);
    struct theory theory = {.transfer = tk_transfer_new(&bore, 5000), .fingering = fingering};
    struct tk_impulse_response *response =
        tk_impulse_response_of_circuit(&bore, &fingering, &method, &error);
    assert_non_null(response);
    struct tk_peak exact[PEAKS], found[PEAKS];
    double step_hz = tk_peaks_step(&bore) / 2;
    assert_int_equal(tk_peaks_find(by_matrices, &theory, step_hz, 3000, exact, count), count);
    assert_int_equal(
        tk_peaks_find(tk_impulse_response_impedance, response, step_hz, 3000, found, count), count);
    struct errors errors = {0};
    for (int i = 0; i < count; i++) {
        errors.hz[i] = exact[i].hz;
        errors.cents[i] = cents_from(found[i].hz, exact[i].hz);
        errors.worst_cents = fmax(errors.worst_cents, fabs(errors.cents[i]));
        errors.worst_db =
            fmax(errors.worst_db, fabs(20 * log10(found[i].magnitude / exact[i].magnitude)));
    }
    free(response);
    tk_transfer_free(theory.transfer);
    tk_bore_free(&bore);
    return errors;
}

static void each_model_agrees_with_the_matrices(void **state)
{
    (void)state;
    const struct tk_fingering fingerings[] = {
        {.valves = {0.5f, 0.3f}}, {.valves = {1, 0}, .mute = TK_MUTE_CUP}, {.valves = {0, 1}}};
    for (enum tk_loss_model model = TK_LOSS_FOSTER; model <= TK_LOSS_FRACTIONAL; model++) {
        struct tk_circuit_method method = {.losses = model, .order = 16, .rate_hz = 48000};
        struct errors errors = errors_of(SMALL_HORN, fingerings[model], method, 3);
        assert_between(errors.worst_cents, 0, 3);
        assert_between(errors.worst_db, 0, 0.3);
    }
}

/* By (3.80), a wave of w radians a step is flat by w^2 / 12 from the step, and by w^2 / 24 from
 * cells that sound crosses in a step. The explicit scheme's two errors cancel. */
static void the_implicit_scheme_is_as_flat_as_its_dispersion_says(void **state)
{
    (void)state;
    struct tk_circuit_method method = {.scheme = TK_SCHEME_IMPLICIT, .rate_hz = 16000};
    struct errors errors = errors_of(CYLINDER, (struct tk_fingering){0}, method, 6);
    for (int i = 2; i < 6; i++) {
        double w = 2 * M_PI * errors.hz[i] / method.rate_hz;
        assert_between(errors.cents[i] / cents_from(2 * atan(sin(w / 2)), w), 0.9, 1.1);
    }
    method.rate_hz = 96000;
    errors = errors_of(SMALL_HORN, (struct tk_fingering){.valves = {0.5f, 0.3f}}, method, 3);
    assert_between(errors.worst_cents, 0, 2);
    assert_between(errors.worst_db, 0, 0.3);
}

/* A passive bore never gives back more work than it was given. */
static void every_choice_is_passive(void **state)
{
    (void)state;
    struct tk_error error;
    struct tk_bore bore = bore_of(SIX_VALVES);
    const struct tk_fingering fingering = {.valves = {0.5f, 0.01f, 0.99f, 1, 0, 0.3f}};
    for (int i = 0; i < 6; i++) {
        struct tk_circuit_method method = {
            .scheme = i % 2, .losses = i / 2, .order = 33, .rate_hz = 8000};
        struct tk_circuit *circuit = tk_circuit_new(&bore, &fingering, &method, &error);
        assert_non_null(circuit);
        double work = 0, early = 0, late = 0;
        for (int n = 0; n < 2000; n++) {
            double flow = n < 500 ? cos(0.003 * n * n) : 0, pa = tk_circuit_inject(circuit, flow);
            work += pa * flow;
            assert_true(work > 0);
            *(n < 1000 ? &early : &late) += pa * pa;
        }
        assert_between(late / early, 0, 0.01);
        tk_circuit_free(circuit);
    }
    tk_bore_free(&bore);
}

/* In proportion to the processor time for a second of a trumpet. */
static double cost_of(const struct tk_circuit_method *method)
{
    struct tk_error error;
    struct tk_bore bore = bore_of(TRUMPET);
    struct tk_circuit *circuit = tk_circuit_new(&bore, &(struct tk_fingering){0}, method, &error);
    clock_t start = clock();
    for (int n = 0; n < 500; n++)
        tk_circuit_inject(circuit, sin(n));
    double cost = (double)(clock() - start) * method->rate_hz;
    tk_circuit_free(circuit);
    tk_bore_free(&bore);
    return cost;
}

static void print_table(void)
{
    static const char *const names[] = {"foster", "cauer", "fractional"};
    static const struct tk_circuit_method rows[] = {
        {.losses = TK_LOSS_FOSTER, .order = 3, .rate_hz = 50e3},
        {.losses = TK_LOSS_CAUER, .order = 4, .rate_hz = 50e3},
        {.losses = TK_LOSS_CAUER, .order = 8, .rate_hz = 50e3},
        {.losses = TK_LOSS_CAUER, .order = 16, .rate_hz = 50e3},
        {.losses = TK_LOSS_FRACTIONAL, .order = 4, .rate_hz = 50e3},
        {.losses = TK_LOSS_FRACTIONAL, .order = 20, .rate_hz = 50e3},
        {.losses = TK_LOSS_FRACTIONAL, .order = 40, .rate_hz = 50e3},
        {.scheme = TK_SCHEME_IMPLICIT, .losses = TK_LOSS_FOSTER, .order = 3, .rate_hz = 50e3},
        {.scheme = TK_SCHEME_IMPLICIT, .losses = TK_LOSS_FOSTER, .order = 3, .rate_hz = 200e3},
    };
    const char *const bores[] = {CYLINDER, TRUMPET, TROMBONE};
    double costs[TK_COUNT(rows)];
    for (int round = 0; round < 60; round++)
        for (int i = 0; i < TK_COUNT(rows); i++)
            costs[i] = fmin(round ? costs[i] : INFINITY, cost_of(&rows[i]));
    for (int i = 0; i < TK_COUNT(rows); i++) {
        printf("| `%s` | %d | %s, %g kHz |", names[rows[i].losses], rows[i].order,
               rows[i].scheme ? "implicit" : "explicit", rows[i].rate_hz / 1e3);
        for (int b = 0; b < TK_COUNT(bores); b++) {
            struct errors errors = errors_of(bores[b], (struct tk_fingering){0}, rows[i], PEAKS);
            printf(" %.1f, %.2f |", errors.worst_cents, errors.worst_db);
        }
        printf(" %.1f |\n", costs[i] / costs[0]);
    }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_models_tend_to_zwikker_and_kostens_losses),
        cmocka_unit_test(the_half_derivative_is_the_continued_fraction),
        cmocka_unit_test(each_model_agrees_with_the_matrices),
        cmocka_unit_test(the_implicit_scheme_is_as_flat_as_its_dispersion_says),
        cmocka_unit_test(every_choice_is_passive),
    };
    if (argc < 2 || strcmp(argv[1], "--table") != 0)
        return cmocka_run_group_tests(tests, NULL, NULL);
    print_table();
    return 0;
}
