#include "engine/control/voice_binding.h"

#include <math.h>

#include "engine/control/channel.h"
#include "engine/control/placement.h"

#define WIDEST_BEND_SEMITONES 96.0f

void tk_binding_set(struct tk_voice_binding *binding, enum tk_param_id id, float value,
                    float seconds)
{
    binding->sent[id] = value;
    tk_voice_act(
        binding->voice,
        &(struct tk_action){.type = TK_SET, .param = id, .value = value, .seconds = seconds});
}

static float wheel_semitones(const struct tk_channel *channel, const struct tk_part *part)
{
    float range = channel->bend_range_semitones;
    return channel->bend * (isnan(range) ? (float)part->bend_range_semitones : range);
}

static float effective_value(const struct tk_control *control,
                             const struct tk_part_state *part_state,
                             const struct tk_voice_binding *binding, enum tk_param_id id)
{
    const struct tk_channel *own = &control->channels[binding->channel];
    const struct tk_channel *master = &control->channels[own->master];
    const struct tk_part *part = tk_part_of(control, part_state);
    if (id == TK_P_BEND) {
        float bend = part_state->values[id] + binding->retuned_semitones +
                     wheel_semitones(own, part) +
                     (master != own ? wheel_semitones(master, part) : 0);
        return fminf(fmaxf(bend, -WIDEST_BEND_SEMITONES), WIDEST_BEND_SEMITONES);
    }
    if (part->map) /* a kit's controllers reach its pieces through the pads */
        return part_state->values[id];
    if (!isnan(own->gestures[id]))
        return own->gestures[id];
    return isnan(master->gestures[id]) ? part_state->values[id] : master->gestures[id];
}

static void update_value(const struct tk_control *control, const struct tk_part_state *part_state,
                         struct tk_voice_binding *binding, enum tk_param_id id, float seconds)
{
    enum tk_param_kind kind = tk_params[id].kind;
    if (!part_state->target->instrument->traits.takes[id] || id == TK_P_BREATH ||
        (kind != TK_SETTING && kind != TK_GESTURE))
        return;
    float value = effective_value(control, part_state, binding, id);
    if (value != binding->sent[id] || seconds >= 0) /* a timed move may cut another short */
        tk_binding_set(binding, id, value, seconds);
}

void tk_binding_update(const struct tk_control *control, const struct tk_part_state *part_state,
                       struct tk_voice_binding *binding, enum tk_param_id id, float seconds)
{
    if (tk_placement_reads(id))
        tk_placement_update(control, part_state, binding, seconds);
    update_value(control, part_state, binding, id, seconds);
}

void tk_binding_assign(const struct tk_control *control, const struct tk_part_state *part_state,
                       struct tk_voice_binding *binding, int channel)
{
    binding->channel = channel;
    tk_placement_update(control, part_state, binding, TK_DEFAULT_RAMP);
    for (int id = 0; id < TK_PARAM_COUNT; id++)
        update_value(control, part_state, binding, id, TK_DEFAULT_RAMP);
}

void tk_bindings_update_channel(const struct tk_control *control, int channel, enum tk_param_id id)
{
    for (int i = 0; i < control->rig->target_count; i++) {
        const struct tk_part_state *part_state = &control->part_states[i];
        for (int binding = 0; binding < part_state->binding_count; binding++)
            if (tk_channel_controls(control, channel, part_state->bindings[binding].channel))
                tk_binding_update(control, part_state, &part_state->bindings[binding], id,
                                  TK_DEFAULT_RAMP);
    }
}

void tk_bindings_update_all(const struct tk_control *control)
{
    for (int i = 0; i < control->rig->target_count; i++) {
        const struct tk_part_state *part_state = &control->part_states[i];
        for (int binding = 0; binding < part_state->binding_count; binding++)
            tk_binding_assign(control, part_state, &part_state->bindings[binding],
                              part_state->bindings[binding].channel);
    }
}
