#include "engine/control/voice_binding.h"

#include <math.h>

#include "engine/control/channel.h"
#include "engine/dsp/fader.h"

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
                             const struct tk_part_state *part_state, int channel,
                             enum tk_param_id id)
{
    const struct tk_channel *own = &control->channels[channel];
    const struct tk_channel *master = &control->channels[own->master];
    const struct tk_part *part = tk_part_of(control, part_state);
    if (id == TK_P_BEND) {
        float bend = part_state->values[id] + wheel_semitones(own, part) +
                     (master != own ? wheel_semitones(master, part) : 0);
        return fminf(fmaxf(bend, -WIDEST_BEND_SEMITONES), WIDEST_BEND_SEMITONES);
    }
    if (part->map) /* a kit's controllers reach its pieces through the pads */
        return part_state->values[id];
    if (!isnan(own->gestures[id]))
        return own->gestures[id];
    return isnan(master->gestures[id]) ? part_state->values[id] : master->gestures[id];
}

/* Moves a pan part of the way to one side, by -1 to 1, so that the extremes are the extremes. */
static float offset_pan(float pan, float by)
{
    return pan + by * (by > 0 ? 1 - pan : pan);
}

static void update_gains(const struct tk_control *control, const struct tk_part_state *part_state,
                         struct tk_voice_binding *binding, float seconds)
{
    const struct tk_channel *own = &control->channels[binding->channel];
    const struct tk_channel *master = &control->channels[own->master];
    const struct tk_part *part = tk_part_of(control, part_state);
    float gain = tk_fader_gain(part_state->values[TK_P_GAIN]);
    if (part->breath != TK_BREATH_CC7)
        gain *= master->volume;
    if (part->breath != TK_BREATH_CC11)
        gain *= master->expression * (master != own ? own->expression : 1);
    float pan = part_state->values[TK_P_PAN];
    if (part->target != part_state->index) {
        const float *kit = control->part_states[part->target].values;
        gain *= tk_fader_gain(kit[TK_P_GAIN]);
        pan = offset_pan(pan, 2 * kit[TK_P_PAN] - 1);
    }
    pan = offset_pan(pan, master->pan);

    float left = gain * sinf((1 - pan) * (float)M_PI_2), right = gain * sinf(pan * (float)M_PI_2);
    if (left == binding->gain_sent[0] && right == binding->gain_sent[1])
        return;
    binding->gain_sent[0] = left;
    binding->gain_sent[1] = right;
    tk_voice_set_gains(binding->voice, left, right, seconds < 0 ? TK_FADER_SECONDS : seconds);
}

void tk_binding_update(const struct tk_control *control, const struct tk_part_state *part_state,
                       struct tk_voice_binding *binding, enum tk_param_id id, float seconds)
{
    if (id == TK_P_GAIN || id == TK_P_PAN) {
        update_gains(control, part_state, binding, seconds);
        return;
    }
    enum tk_param_kind kind = tk_params[id].kind;
    if (!part_state->target->instrument->traits.takes[id] || id == TK_P_BREATH ||
        (kind != TK_SETTING && kind != TK_GESTURE))
        return;
    float value = effective_value(control, part_state, binding->channel, id);
    if (value != binding->sent[id] || seconds >= 0) /* a timed move may cut another short */
        tk_binding_set(binding, id, value, seconds);
}

void tk_binding_assign(const struct tk_control *control, const struct tk_part_state *part_state,
                       struct tk_voice_binding *binding, int channel)
{
    binding->channel = channel;
    for (int id = 0; id < TK_PARAM_COUNT; id++)
        if (id != TK_P_PAN)
            tk_binding_update(control, part_state, binding, id, TK_DEFAULT_RAMP);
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
