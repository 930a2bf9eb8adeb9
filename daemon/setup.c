#include "daemon/setup.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/log.h"
#include "engine/measure.h"

struct tk_setup *tk_setup_open(const char *name, const char *const *settings,
                               struct tk_error *error)
{
    struct tk_setup *setup = calloc(1, sizeof *setup);
    if (!setup) {
        (void)tk_fail_memory(error);
        return NULL;
    }
    setup->references = 1;
    setup->rig = tk_rig_open(name, settings, error);
    if (setup->rig && tk_devices_read(setup->rig->ini, &setup->devices, error) &&
        tk_osc_config_read(setup->rig->ini, &setup->osc, error) &&
        tk_web_config_read(setup->rig->ini, &setup->web, error))
        return setup;
    tk_setup_free(setup);
    return NULL; // NOLINT(clang-analyzer-unix.Malloc): it cannot follow an atomic count
}

struct tk_setup *tk_setup_recast(struct tk_setup *from, const struct tk_recast *recast,
                                 struct tk_error *error)
{
    struct tk_setup *setup = malloc(sizeof *setup);
    if (!setup) {
        (void)tk_fail_memory(error);
        return NULL;
    }
    *setup = (struct tk_setup){
        .devices = from->devices, .osc = from->osc, .web = from->web, .references = 1};
    setup->file_setup = from->file_setup ? from->file_setup : from;
    setup->file_setup->references++;
    if ((setup->rig = tk_rig_recast(from->rig, recast, error)))
        return setup;
    tk_setup_free(setup);
    return NULL; // NOLINT(clang-analyzer-unix.Malloc): it cannot follow an atomic count
}

void tk_setup_free(struct tk_setup *setup)
{
    if (!setup || --setup->references > 0)
        return;
    tk_rig_free(setup->rig);
    tk_setup_free(setup->file_setup);
    free(setup);
}

static bool same_section(const struct tk_rig *a, const struct tk_rig *b, const char *kind,
                         const struct tk_key *keys)
{
    for (; keys->name; keys++) {
        const struct tk_ini_entry *x = tk_ini_entry(tk_ini_section(a->ini, kind, NULL), keys->name);
        const struct tk_ini_entry *y = tk_ini_entry(tk_ini_section(b->ini, kind, NULL), keys->name);
        if (x && y ? strcmp(x->value, y->value) != 0 : x != y)
            return false;
    }
    return true;
}

bool tk_setup_same_audio(const struct tk_setup *a, const struct tk_setup *b)
{
    return same_section(a->rig, b->rig, "audio", tk_audio_keys) &&
           a->rig->threads == b->rig->threads;
}

/* A change of instrument counts as the same: there is no time to measure it. */
static bool same_workload(const struct tk_rig *a, const struct tk_rig *b)
{
    if (tk_rig_file(a) == tk_rig_file(b))
        return true;
    if (a->quality != b->quality || a->target_count != b->target_count)
        return false;
    for (int i = TK_RIG_TARGET + 1; i < a->target_count; i++)
        if (a->targets[i].instrument->digest != b->targets[i].instrument->digest)
            return false;
    return true;
}

/* Another quality would replace every voice, so `auto` never rises while an engine plays. */
static bool choose_quality(const struct tk_build *predecessor, struct tk_build *build,
                           struct tk_error *error)
{
    const struct tk_rig *rig = build->rig;
    struct tk_quality_choice choice;
    if (!tk_choose_quality(rig, build->rate_hz, rig->threads, &choice, error))
        return false;
    build->quality = choice.quality;
    if (rig->quality == TK_QUALITY_AUTO && predecessor &&
        predecessor->rig->quality == TK_QUALITY_AUTO && predecessor->quality < choice.quality)
        build->quality = predecessor->quality;
    else if (rig->quality == TK_QUALITY_AUTO)
        tk_log_info("quality auto: chose %s, at which a busy passage takes %.0f%% of the time",
                    tk_quality_names[choice.quality], 100 * choice.load);
    if (choice.too_heavy >= 0) {
        snprintf(build->warning, sizeof build->warning,
                 "%s is too heavy to play live here: one voice needs %.1f cores; lower its size or "
                 "the quality, or use `tucket render`",
                 rig->targets[choice.too_heavy].address, choice.too_heavy_load);
        tk_log_warning("%s", build->warning);
    }
    return true;
}

bool tk_setup_build(const struct tk_setup *setup, int rate_hz,
                    const float (*settings)[TK_PARAM_COUNT], const struct tk_build *predecessor,
                    const struct tk_shelf *shelf, struct tk_build *build, struct tk_error *error)
{
    *build = (struct tk_build){.rig = setup->rig, .rate_hz = rate_hz, .isa = tk_isa_best()};
    if (predecessor && same_workload(predecessor->rig, setup->rig)) {
        build->quality = predecessor->quality;
        memcpy(build->warning, predecessor->warning, sizeof build->warning);
    } else if (!choose_quality(predecessor, build, error)) {
        return false;
    }
    struct tk_engine_options options = {
        .context = {.rate_hz = rate_hz, .quality = build->quality, .isa = build->isa},
        .seed = 1,
        .settings = settings,
        .shelf = shelf,
        .predecessor = predecessor ? predecessor->engine : NULL};
    build->engine = tk_engine_new(setup->rig, &options, error);
    return build->engine;
}
