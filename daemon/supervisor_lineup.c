/* Changing instruments while the rest play on. The instruments of every scene are worked out ahead
 * and shelved, so that a change only has to make voices. */
#include <stdio.h>
#include <string.h>

#include "daemon/log.h"
#include "daemon/supervisor_internal.h"
#include "engine/rig/scene.h"

/* `told` may be sent over the network, and so holds no path; `error` is for the log. */
static struct tk_setup *recast(struct tk_supervisor *self, struct tk_setup *setup,
                               const struct tk_lineup *lineup, struct tk_error *error,
                               struct tk_error *told)
{
    char folder[PATH_MAX], path[PATH_MAX];
    snprintf(folder, sizeof folder, "%s/instruments", self->options->state_directory);
    tk_error_set(told, TK_NOWHERE, "that instrument cannot play there; the daemon's log says why");
    for (int i = 0; i < lineup->count; i++)
        if (!tk_lineup_resolve(tk_rig_file(setup->rig), folder, lineup->changes[i].instrument,
                               TK_NOWHERE, path, error)) {
            *told = *error;
            return NULL;
        }
    struct tk_recast how = {.lineup = lineup, .folder = folder};
    for (int i = 0; i < self->shelf.count; i++)
        how.known[i] = self->shelf.plans[i]->instrument;
    return tk_setup_recast(setup, &how, error);
}

void tk_supervisor_clear_shelf(struct tk_supervisor *self)
{
    tk_shelf_clear(&self->shelf);
    self->scene_to_prepare = 0;
}

struct tk_setup *tk_supervisor_keep_lineup(struct tk_supervisor *self, struct tk_setup *setup,
                                           const struct tk_lineup *lineup)
{
    struct tk_error error, told;
    struct tk_setup *changed = lineup->count ? recast(self, setup, lineup, &error, &told) : NULL;
    if (lineup->count && !changed)
        tk_log_warning("%s; playing the rig's own instruments", error.text);
    if (changed)
        tk_setup_free(setup);
    return changed ? changed : setup;
}

static void change_lineup(struct tk_supervisor *self, const struct tk_lineup *lineup)
{
    struct tk_error error, told;
    struct tk_setup *setup = recast(self, self->setup, lineup, &error, &told);
    bool changed = setup && tk_supervisor_take_setup(self, setup, &error);
    tk_control_thread_lineup_done(self->control, changed ? NULL : told.text);
    if (changed) {
        tk_engine_shelve(self->build.engine, setup->rig, &self->shelf, &error);
    } else {
        tk_log_warning("no instrument was changed: %s", error.text);
        tk_setup_free(setup);
    }
}

static void take_off_shelf(struct tk_shelf *shelf, const char *instrument)
{
    for (int i = shelf->count - 1; i >= 0; i--) {
        char name[TK_MAX_TITLE + 1];
        tk_plain_name(shelf->plans[i]->instrument->name, name);
        if (strcmp(name, instrument) != 0)
            continue;
        tk_plan_release(shelf->plans[i]);
        shelf->plans[i] = shelf->plans[--shelf->count];
        shelf->plans[shelf->count] = NULL;
    }
}

bool tk_supervisor_audition(struct tk_supervisor *self, const char *address, const char *instrument,
                            struct tk_error *error)
{
    struct tk_lineup lineup = self->setup->rig->lineup;
    struct tk_error told;
    if (!tk_lineup_set(&lineup, address, instrument, ""))
        return tk_fail(error, TK_NOWHERE, "at most %d instruments can differ from the rig file's",
                       TK_MAX_CHANGES);
    take_off_shelf(&self->shelf, instrument);
    struct tk_setup *setup = recast(self, self->setup, &lineup, error, &told);
    if (setup && tk_supervisor_take_setup(self, setup, error))
        return true;
    tk_setup_free(setup);
    return false;
}

/* One that changes an instrument at each call. Scene 0 is the rig file. */
static void prepare_scene(struct tk_supervisor *self)
{
    struct tk_lineup lineup;
    struct tk_error error, told;
    for (; self->scene_to_prepare <= TK_MAX_SCENES; self->scene_to_prepare++) {
        tk_control_thread_scene_lineup(self->control, self->scene_to_prepare, &lineup);
        if (lineup.count || self->scene_to_prepare == 0)
            break;
    }
    if (self->scene_to_prepare > TK_MAX_SCENES)
        return;
    struct tk_setup *setup = recast(self, self->setup, &lineup, &error, &told);
    if (!setup || !tk_engine_shelve(self->build.engine, setup->rig, &self->shelf, &error))
        tk_log_warning("scene %d will not play: %s", self->scene_to_prepare, error.text);
    tk_setup_free(setup);
    self->scene_to_prepare++;
}

void tk_supervisor_poll_lineup(struct tk_supervisor *self)
{
    struct tk_lineup lineup;
    if (tk_control_thread_take_lineup(self->control, &lineup))
        change_lineup(self, &lineup);
    else if (self->playing)
        prepare_scene(self);
}
