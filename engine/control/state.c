#include "engine/control/state.h"

#include <stdlib.h>
#include <string.h>

#include "engine/control/channel.h"
#include "engine/control/direct.h"
#include "engine/control/midi.h"
#include "engine/control/programs.h"
#include "engine/control/reset.h"
#include "engine/control/system.h"

enum { NOTES_ON_ONE_BODY = 48 };

static bool build_part_state(struct tk_part_state *part_state, struct tk_voice_group *group)
{
    const struct tk_target *target = part_state->target;
    int bindings = group->voice_count;
    part_state->voicing = target->instrument->traits.voicing;
    bool one_body = part_state->voicing == TK_ONE_BODY;
    int slots = one_body && target->takes[TK_P_NOTE] ? NOTES_ON_ONE_BODY : target->most_voices;
    part_state->bindings = tk_allocate((size_t)bindings, sizeof *part_state->bindings);
    part_state->slots = tk_allocate((size_t)slots, sizeof *part_state->slots);
    if (!part_state->bindings || !part_state->slots)
        return false;
    part_state->binding_count = bindings;
    part_state->slot_count = slots;

    for (int i = 0; i < bindings; i++) {
        struct tk_voice_binding *binding = &part_state->bindings[i];
        binding->voice = &group->voices[i];
        binding->channel = TK_DIRECT;
        memcpy(binding->sent, target->instrument->traits.initial, sizeof binding->sent);
    }
    for (int i = 0; i < slots; i++)
        part_state->slots[i].binding = &part_state->bindings[one_body ? 0 : i];
    for (int i = slots; i < bindings - (part_state->voicing == TK_BLOWN); i++)
        part_state->spares[part_state->spare_count++] = &part_state->bindings[i];
    part_state->latest = part_state->bindings;
    part_state->manual =
        part_state->voicing == TK_BLOWN ? &part_state->bindings[bindings - 1] : NULL;
    return true;
}

bool tk_control_build(struct tk_control *control, const float (*settings)[TK_PARAM_COUNT])
{
    const struct tk_rig *rig = control->rig;
    if (!(control->part_states =
              tk_allocate((size_t)rig->target_count, sizeof *control->part_states)))
        return false;
    for (int i = 0; i < rig->target_count; i++) {
        struct tk_part_state *part_state = &control->part_states[i];
        *part_state =
            (struct tk_part_state){.target = &rig->targets[i], .index = i, .position = -1};
        for (int id = 0; id < TK_PARAM_COUNT; id++) {
            bool given =
                settings && part_state->target->takes[id] && tk_params[id].kind == TK_SETTING;
            part_state->values[id] =
                given ? tk_param_clamp(id, settings[i][id]) : part_state->target->initial[id];
        }
        if (part_state->target->voices && !build_part_state(part_state, control->pool->groups[i]))
            return false;
    }

    for (int i = 0; i < rig->part_count; i++)
        control->section |= (uint32_t)rig->parts[i].in_section << i;
    memset(control->controller_bindings, -1, sizeof control->controller_bindings);
    control->learning.target = -1;
    control->channel_count = TK_PORT_CHANNELS;
    tk_channels_init(control, 0, TK_CHANNELS);

    return true;
}

void tk_control_free(struct tk_control *control)
{
    for (int i = 0; control->part_states && i < control->rig->target_count; i++) {
        free(control->part_states[i].bindings);
        free(control->part_states[i].slots);
    }
    free(control->part_states);
}

void tk_control_event(struct tk_control *control, const struct tk_event *event)
{
    control->trace.event = *event;
    control->trace.count = 0;
    if (event->port >= TK_MIDI_PORTS)
        return;
    if (control->channel_count <= event->port * TK_PORT_CHANNELS)
        control->channel_count = (event->port + 1) * TK_PORT_CHANNELS;
    if (event->type == TK_EVENT_MIDI)
        tk_midi_event(control, event);
    else if (event->type == TK_EVENT_SYSEX)
        tk_system_event(control, event);
    else if (event->type == TK_EVENT_CLEAR_PROGRAMS)
        tk_programs_clear(control);
    else if (event->type == TK_EVENT_SOURCE_GONE)
        tk_reset_source(control, event->source);
    else if (event->type != TK_EVENT_CLICK)
        tk_direct_event(control, event);
}
