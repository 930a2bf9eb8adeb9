#include "engine/control/handover.h"

#include <math.h>
#include <string.h>

#include "engine/control/breath.h"
#include "engine/control/channel.h"
#include "engine/control/notes.h"
#include "engine/control/programs.h"
#include "engine/control/voice_binding.h"

static void take_channels(struct tk_control *control, const struct tk_control *previous)
{
    memcpy(control->channels, previous->channels, sizeof control->channels);
    memcpy(control->key_tunings, previous->key_tunings, sizeof control->key_tunings);
    control->midi_master = previous->midi_master;
    control->channel_count = previous->channel_count;
    memcpy(control->zone_members, previous->zone_members, sizeof control->zone_members);
    for (int i = 0; i < TK_MIDI_CHANNELS && !control->rig->program_changes; i++)
        control->channels[i].program = -1;
    tk_programs_route_all(control);
    if (control->rig->mpe_channels != previous->rig->mpe_channels)
        tk_channels_zone(control, 0, control->rig->mpe_channels);
}

static struct tk_controller_binding moved(const struct tk_control *control, const int *successors,
                                          struct tk_controller_binding binding)
{
    int target = binding.target < 0 ? -1 : successors[binding.target];
    bool taken = target >= 0 && control->rig->targets[target].takes[binding.param];
    binding.target = (int16_t)(taken ? target : -1);
    return binding;
}

static void take_gestures(struct tk_part_state *state, const struct tk_part_state *old)
{
    for (int id = 0; id < TK_PARAM_COUNT; id++)
        if (tk_params[id].kind != TK_SETTING && state->target->takes[id] &&
            old->values[id] != old->target->initial[id])
            state->values[id] = old->values[id];
    memcpy(state->sources, old->sources, sizeof state->sources);
    state->fingered = old->fingered;
    state->position = old->position;
    state->choked_by_pad = old->choked_by_pad;
}

static void take_keys(struct tk_part_state *state, const struct tk_part_state *old)
{
    memcpy(state->keys_down, old->keys_down, sizeof state->keys_down);
    state->keys_down_count = old->keys_down_count;
}

/* The voices are the same, so the two states exchange their bindings and slots. */
static void keep_voices(struct tk_part_state *state, struct tk_part_state *old)
{
    struct tk_voice_binding *unused_bindings = state->bindings;
    struct tk_slot *unused_slots = state->slots;
    state->bindings = old->bindings;
    state->slots = old->slots;
    state->latest = old->latest;
    state->manual = old->manual;
    memcpy(state->spares, old->spares, sizeof state->spares);
    old->bindings = unused_bindings;
    old->slots = unused_slots;
    take_keys(state, old);
}

/* Only a blown instrument takes up another's notes: striking them again would be heard. */
static void resume_playing(struct tk_control *control, struct tk_part_state *state,
                           const struct tk_part_state *old)
{
    if (!state->manual || !old->manual)
        return;
    take_keys(state, old);
    tk_notes_resume(control, state, old);
    tk_binding_assign(control, state, state->manual, old->manual->channel);
    for (int id = 0; id < TK_PARAM_COUNT; id++)
        if (tk_params[id].kind == TK_RAW && state->values[id] != state->target->initial[id])
            tk_binding_set(state->manual, id, state->values[id], TK_DEFAULT_RAMP);
}

void tk_control_take_over(struct tk_control *control, struct tk_control *previous,
                          const int *successors)
{
    take_channels(control, previous);
    for (int channel = 0; channel < TK_PORT_CHANNELS; channel++)
        for (int i = 0; i < TK_CONTROLLERS; i++)
            control->controller_bindings[channel][i] =
                moved(control, successors, previous->controller_bindings[channel][i]);
    control->learning = moved(control, successors, previous->learning);
    control->tally.all_stolen = previous->tally.all_stolen;

    for (int i = 0; i < previous->rig->target_count; i++) {
        if (successors[i] < 0)
            continue;
        struct tk_part_state *state = &control->part_states[successors[i]];
        struct tk_part_state *old = &previous->part_states[i];
        take_gestures(state, old);
        if (control->pool->groups[successors[i]] == previous->pool->groups[i])
            keep_voices(state, old);
        else
            resume_playing(control, state, old);
    }
    tk_bindings_update_all(control);
    tk_breath_update_manual_all(control);
}
