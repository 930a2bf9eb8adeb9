/* Nothing that a file or a player does can make a struck or plucked instrument run away, or make
 * it deafening. */
#include "engine/base/memory.h"
#include "engine/membrane/drum_body.h"
#include "tests/engine/membrane/drums.h"

#define RATE_HZ 48000
#define MOST_CORES 1.5 /* keeps the test quick */
#define DEAFENING 16   /* times full scale; with the highest `level` the engine still plays it */

enum { BLOCK = 240, STROKES = 12 };

static int rounds = 30;

static void add_key(char *text, struct tk_noise *noise, const struct tk_key *key)
{
    uint32_t bits = tk_noise_bits(noise) >> 8;
    if (key->type == TK_KEY_CHOICE && bits % 2 == 0) {
        int count = 1;
        while (key->choices[count])
            count++;
        sprintf(text + strlen(text), "%s = %s\n", key->name, key->choices[bits / 2 % count]);
    }
    if ((key->type != TK_KEY_NUMBER && key->type != TK_KEY_INTEGER) || bits % 4 != 0)
        return;
    double value = bits & 256 ? key->most : key->least;
    if (bits & 512)
        value = key->least + (key->most - key->least) * between(noise, 1e-3, 1);
    sprintf(text + strlen(text), "%s = %.9g\n", key->name,
            key->type == TK_KEY_INTEGER ? round(value) : value);
}

/* A quarter of its numbers are at or between their limits. Null if it is refused. */
static struct tk_instrument *any_instrument(const struct tk_model *model, char *text,
                                            struct tk_noise *noise)
{
    struct tk_error error;
    sprintf(text, "model = %s\n", model->name);
    for (const struct tk_section_keys *section = model->sections; section->kind; section++) {
        if (section != model->sections && (tk_noise_bits(noise) >> 8) % 4 == 0)
            continue;
        sprintf(text + strlen(text), "[%s]\n", section->kind);
        for (const struct tk_key *key = section->keys; key->name; key++)
            if (strcmp(section->kind, "sound") != 0 || strcmp(key->name, "level") != 0)
                add_key(text, noise, key);
    }
    return instrument_try(text, &error);
}

static float loudest(const struct tk_model *model, void *voice, int blocks)
{
    float peak = 0, block[BLOCK], distant[BLOCK];
    for (int i = 0; i < blocks; i++) {
        model->render(voice, NULL, (float *[]){block, distant}, BLOCK);
        for (int n = 0; n < BLOCK; n++)
            peak = isfinite(block[n]) ? fmaxf(peak, fabsf(block[n])) : INFINITY;
    }
    return peak;
}

/* A note, a stroke anywhere, or a setting at any value. */
static struct tk_action any_action(const struct tk_traits *traits, struct tk_noise *noise)
{
    float x = (1 + tk_noise_next(noise)) / 2, y = (1 + tk_noise_next(noise)) / 2;
    enum tk_param_id taken[TK_PARAM_COUNT] = {0};
    unsigned count = 0;
    for (int i = 0; i < TK_PARAM_COUNT; i++)
        if (traits->takes[i] && i != TK_P_BEND)
            taken[count++] = i;
    enum tk_param_id id = taken[count ? (tk_noise_bits(noise) >> 8) % count : 0];
    if (tk_params[id].kind == TK_STROKE)
        return (struct tk_action){
            .type = TK_HIT, .param = id, .velocity = 1, .placed = true, .x = x, .y = y};
    if (y < 0.5f)
        return (struct tk_action){.type = TK_SET, .param = id, .value = x * x, .seconds = -1};
    float pitch = (float)traits->lowest_note * x + (float)traits->highest_note * (1 - x);
    return (struct tk_action){.type = TK_NOTE_ON, .pitch = pitch, .velocity = 1};
}

static float roll(const struct tk_instrument *instrument, const void *plan, struct tk_noise *noise)
{
    const struct tk_model *model = instrument->model;
    void *voice = model->voice_new(plan, 1);
    float peak = 0;
    for (int stroke = 1; stroke <= STROKES; stroke++) {
        struct tk_action action = any_action(&instrument->traits, noise);
        model->act(voice, &action);
        peak = fmaxf(peak, loudest(model, voice, stroke < STROKES ? 2 : 12));
    }
    model->voice_free(voice);
    return peak;
}

static void any_file_survives_a_roll(void **state)
{
    const struct tk_model *model = *state;
    struct tk_noise noise = tk_noise_seeded(5);
    for (int played = 0, tried = 0; played < rounds; tried++) {
        assert_true(tried < 100 * rounds);
        char text[1900];
        struct tk_error error;
        struct tk_instrument *instrument = any_instrument(model, text, &noise);
        if (!instrument)
            continue;
        void *plan = model->plan(
            instrument->description,
            &(struct tk_context){.rate_hz = RATE_HZ, .quality = TK_ECONOMY, .isa = tk_isa_best()},
            &error);
        assert_non_null(plan);
        float peak = model->cost(plan) < MOST_CORES ? roll(instrument, plan, &noise) : 0;
        if (!(peak < DEAFENING))
            fail_msg("this reaches %g:\n%s", peak, text);
        played++;
        model->plan_free(plan);
        tk_instrument_free(instrument);
    }
}

static void roll_and_weigh(const struct tk_drum_plan *plan, const char *text,
                           struct tk_noise *noise)
{
    static struct tk_drum_body memory;
    struct tk_drum_body *body = &memory;
    assert_true(tk_drum_body_init(body, plan));
    const struct tk_striker *striker = &plan->drum->striker;
    double speed = 1.4 * striker->speed_m_per_s;
    for (int stroke = 0; stroke < STROKES + 10; stroke++) {
        tk_mode_bank_damp(
            &body->heads[0],
            &(struct tk_damping){.times = 1, .muffling = (float)(stroke % 2), .speed = 1});
        if (stroke < STROKES)
            tk_drum_body_strike(body, striker, speed,
                                tk_outline_spot(&plan->drum->outline, between(noise, 0.1, 1),
                                                between(noise, 0.1, 1)));
        for (int step = 0; step < 100; step++)
            tk_drum_body_step(body, 0, (float[TK_POINTS]){0});
    }
    if (!(tk_drum_body_joules(body) < STROKES * striker->mass_kg * speed * speed / 2))
        fail_msg("this holds %g J:\n%s", tk_drum_body_joules(body), text);
    tk_drum_body_free(body);
}

static void no_drum_holds_more_than_its_sticks_brought(void **state)
{
    (void)state;
    struct tk_noise noise = tk_noise_seeded(6);
    for (int played = 0; played < rounds;) {
        char text[1900];
        const struct tk_model *model = played % 4 ? &tk_model_drum : &tk_model_timpani;
        struct tk_instrument *instrument = any_instrument(model, text, &noise);
        if (instrument) {
            struct drum drum = drum_open(text, TK_ECONOMY);
            roll_and_weigh(drum.plan, text, &noise);
            drum_close(drum);
            played++;
        }
        tk_instrument_free(instrument);
    }
}

/* An argument gives the number of random files for each model. */
int main(int argc, char **argv)
{
    struct CMUnitTest tests[16] = {cmocka_unit_test(no_drum_holds_more_than_its_sticks_brought)};
    int count = 1;
    for (int i = 0; tk_models[i] && count < TK_COUNT(tests); i++)
        if (strcmp(tk_models[i]->name, "brass") != 0)
            tests[count++] = (struct CMUnitTest){tk_models[i]->name, any_file_survives_a_roll,
                                                 .initial_state = (void *)tk_models[i]};
    if (argc > 1)
        rounds = (int)strtol(argv[1], NULL, 10);
    tk_denormals_flush();
    return _cmocka_run_group_tests("extremes", tests, count, NULL, NULL);
}
