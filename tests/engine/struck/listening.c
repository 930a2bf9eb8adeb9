/* Sound from outside sets every kind of body ringing, however the calls are cut up. */
#include "engine/base/memory.h"
#include "tests/engine/membrane/drums.h"

enum { FRAMES = 4000, FIRST = 77, LAST = 1000 };

/* A burst of noise, with null for each block that is silent. Returns the energy after it. */
static double hear(const struct tk_model *model, const void *plan, float level, int block,
                   float out[TK_POINTS][FRAMES])
{
    static float in[FRAMES];
    struct tk_noise noise = tk_noise_seeded(1);
    for (int n = FIRST; n < LAST; n++)
        in[n] = level * tk_noise_next(&noise);
    void *voice = model->voice_new(plan, 1);
    for (int n = 0; n < FRAMES; n += block)
        model->render(voice, n + block > FIRST && n < LAST ? in + n : NULL,
                      (float *[]){out[TK_CLOSE] + n, out[TK_DISTANT] + n}, block);
    model->voice_free(voice);
    double energy = 0;
    for (int n = 2 * LAST; n < FRAMES; n++)
        energy += out[TK_CLOSE][n] * out[TK_CLOSE][n];
    return energy;
}

static void rings_in_proportion(void **state)
{
    static float out[2][TK_POINTS][FRAMES];
    struct tk_error error;
    struct tk_instrument *instrument = instrument_try(*state, &error);
    assert_non_null(instrument);
    assert_true(instrument->traits.listens);
    const struct tk_model *model = instrument->model;
    struct tk_context context = {.rate_hz = 48000, .quality = TK_ECONOMY, .isa = tk_isa_best()};
    void *plan = model->plan(instrument->description, &context, &error);
    double loud = hear(model, plan, 0.02f, 250, out[0]);
    hear(model, plan, 0.02f, 5, out[1]);
    assert_memory_equal(out[0], out[1], sizeof out[0]);
    assert_true(loud > 0 && loud < 0.02 * 0.02 * (LAST - FIRST) / 3);
    assert_near(loud / hear(model, plan, 0.002f, 250, out[1]), 100, 5);
    model->plan_free(plan);
    tk_instrument_free(instrument);
}

int main(void)
{
    static const char *const files[] = {
        "base = tom1",
        "base = timpani",
        "base = splash",
        "base = cowbell",
        "base = mesh-plate",
        "base = drum-shell",
        "base = guitar",
        "model = membrane",
        "model = bar\n[bar]\nscheme = waveguide\ndiameter = 1 mm\ntension = 70"};
    struct CMUnitTest tests[TK_COUNT(files)];
    for (int i = 0; i < TK_COUNT(files); i++)
        tests[i] = (struct CMUnitTest){
            .name = files[i], .test_func = rings_in_proportion, .initial_state = (void *)files[i]};
    tk_denormals_flush();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
