/* What every built-in instrument must do, whatever its model. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/rig/lookup.h"
#include "engine/rig/presets.h"
#include "tests/support/storm.h"
#include "tests/support/unit.h"

enum { FRAMES = 9600 };

static float first[2][FRAMES], second[2][FRAMES];

static struct tk_engine *start(const struct tk_rig *rig, double rate_hz)
{
    struct tk_error error;
    struct tk_engine_options options = {
        .context = {.rate_hz = rate_hz, .quality = TK_ECONOMY, .isa = tk_isa_best()}, .dry = true};
    struct tk_engine *engine = tk_engine_new(rig, &options, &error);
    if (!engine)
        fail_msg("%s", error.text);
    return engine;
}

static float peak(const float *samples, int frames)
{
    float highest = 0;
    for (int i = 0; i < frames; i++)
        highest = isnan(samples[i]) ? INFINITY : fmaxf(highest, fabsf(samples[i]));
    return highest;
}

static void play(struct tk_engine *engine, struct tk_event *events, int count, int frames)
{
    storm_play(&(struct storm){events, count, frames}, engine, 128, NULL, first[0], first[1]);
}

static void survives_a_storm_whatever_the_block_size(const struct tk_rig *rig, uint32_t seed)
{
    struct storm storm = storm_make(rig, seed, 150, FRAMES);
    struct tk_engine *engine = start(rig, 48000), *other = start(rig, 48000);
    storm_play(&storm, engine, 512, NULL, first[0], first[1]);
    storm_play(&storm, other, 17, NULL, second[0], second[1]);
    assert_true(peak(first[0], FRAMES) < 64);
    assert_int_equal(tk_engine_counts(engine).diverged, 0);
    for (int i = 0; i < FRAMES; i++)
        if (first[0][i] != second[0][i])
            fail_msg("the block size changes frame %d: %g, %g", i, first[0][i], second[0][i]);

    play(engine, &(struct tk_event){.type = TK_EVENT_PARAM, .param = TK_P_PANIC}, 1, FRAMES / 2);
    assert_true(peak(first[0] + 2400, FRAMES / 2 - 2400) == 0);
    tk_engine_free(engine);
    tk_engine_free(other);
    free(storm.events);
}

/* With the wheel fully down, the lowest note asks the most of every buffer. */
static void sounds_its_extremes(const struct tk_rig *rig, double rate_hz)
{
    struct tk_engine *engine = start(rig, rate_hz);
    for (int key = 0; key <= 127; key += 127) {
        struct tk_event events[] = {{.type = TK_EVENT_MIDI, .midi = {0xe0, key, key}},
                                    {.type = TK_EVENT_MIDI, .midi = {0x90, key, 127}}};
        int frames = (int)fmin(FRAMES, rate_hz / 10);
        play(engine, &(struct tk_event){.type = TK_EVENT_PARAM, .param = TK_P_PANIC}, 1,
             frames / 2);
        play(engine, events, TK_COUNT(events), frames);
        float level = peak(first[0], frames);
        if (!(level > 1e-4f && level < 2))
            fail_msg("key %d at %g Hz peaks at %g", key, rate_hz, level);
    }
    assert_int_equal(tk_engine_counts(engine).diverged, 0);
    tk_engine_free(engine);
}

static void test_preset(void **state)
{
    const struct tk_preset *preset = *state;
    struct tk_error error;
    struct tk_rig *rig = tk_rig_solo(preset->name, (const char *[]){"solo.voices=2", NULL}, &error);
    if (!rig)
        fail_msg("%s", error.text);
    survives_a_storm_whatever_the_block_size(rig, (uint32_t)(preset - tk_presets));
    sounds_its_extremes(rig, 22050);
    sounds_its_extremes(rig, 192000);
    tk_rig_free(rig);
}

static bool is_one_instrument(const char *name)
{
    struct tk_error error;
    struct tk_ini *ini = tk_lookup(name, TK_FILE_INSTRUMENT, TK_NOWHERE, &error);
    if (!ini || !tk_lookup_bases(ini, &error)) {
        tk_ini_free(ini);
        return true; /* so that its test says why */
    }
    const struct tk_ini_entry *model =
        tk_ini_entry(tk_ini_section(ini, "instrument", NULL), "model");
    bool is_one =
        tk_lookup_kind(ini) == TK_FILE_INSTRUMENT && !(model && strcmp(model->value, "kit") == 0);
    tk_ini_free(ini);
    return is_one;
}

/* Names on the command line choose presets; without any, all are tested. */
int main(int argc, char **argv)
{
    static struct CMUnitTest tests[TK_MAX_TARGETS];
    size_t count = 0;
    for (const struct tk_preset *preset = tk_presets; preset->name; preset++) {
        bool chosen = argc == 1;
        for (int i = 1; i < argc; i++)
            chosen |= strcmp(argv[i], preset->name) == 0;
        if (chosen && is_one_instrument(preset->name))
            tests[count++] =
                (struct CMUnitTest){preset->name, test_preset, .initial_state = (void *)preset};
    }
    return _cmocka_run_group_tests("presets", tests, count, NULL, NULL);
}
