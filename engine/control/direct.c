#include "engine/control/direct.h"

#include <math.h>

#include "engine/control/controllers.h"
#include "engine/control/notes.h"
#include "engine/control/pads.h"
#include "engine/control/reset.h"
#include "engine/control/values.h"
#include "engine/control/voice_binding.h"

static float unit_range(float value)
{
    return fminf(fmaxf(value, 0), 1);
}

static void play_note(struct tk_control *control, struct tk_part_state *part_state, uint8_t source,
                      float key, float velocity)
{
    /* Over a network a release can be lost, and then the next one must end the note. */
    struct tk_note note = {.channel = TK_DIRECT,
                           .counts = source == TK_FILE_SOURCE,
                           .source = source,
                           .key = tk_param_clamp(TK_P_NOTE, key),
                           .velocity = unit_range(velocity)};
    const struct tk_part *part = tk_part_of(control, part_state);
    if (part->map && note.velocity > 0)
        tk_pads_note(control, part, note);
    else if (note.velocity > 0)
        tk_note_on(control, part_state, note);
    else
        tk_note_off(control, part_state, TK_DIRECT, note.key);
}

static void strike(struct tk_control *control, struct tk_part_state *part_state,
                   enum tk_param_id stroke, const float *arguments, int count)
{
    if (arguments[0] > 0)
        tk_note_hit(control, part_state, TK_DIRECT,
                    (struct tk_action){.param = stroke,
                                       .velocity = unit_range(arguments[0]),
                                       .placed = count > 1,
                                       .x = count > 1 ? unit_range(arguments[1]) : 0.5f,
                                       .y = count > 2 ? unit_range(arguments[2]) : 0.5f});
}

static void apply_param(struct tk_control *control, struct tk_part_state *part_state,
                        enum tk_param_id id, uint8_t source, const float *arguments, int count)
{
    for (int i = 0; i < count; i++)
        if (isnan(arguments[i]))
            return;
    if (tk_param_is_for_host(id))
        return;
    if (id == TK_P_PANIC) {
        tk_reset_panic(control);
    } else if (id == TK_P_NOTE && count >= 2) {
        play_note(control, part_state, source, arguments[0], arguments[1]);
    } else if (id == TK_P_BLOW && count >= 2) {
        tk_value_set(control, part_state, TK_P_LIP, arguments[0], TK_DEFAULT_RAMP, source);
        tk_value_set(control, part_state, TK_P_BREATH, arguments[1], TK_DEFAULT_RAMP, source);
    } else if (tk_params[id].kind == TK_STROKE && count >= 1) {
        strike(control, part_state, id, arguments, count);
    } else if (tk_param_has_value(id) && count >= 1) {
        float seconds = count > 1 ? fminf(fmaxf(arguments[1], 0), 3600) : TK_DEFAULT_RAMP;
        tk_value_set(control, part_state, id, arguments[0], seconds, source);
    }
}

static void unbind(struct tk_control *control, struct tk_controller_binding binding)
{
    for (int channel = 0; channel < TK_PORT_CHANNELS; channel++)
        for (int i = 0; i < TK_CONTROLLERS; i++) {
            struct tk_controller_binding *bound = &control->controller_bindings[channel][i];
            if (bound->target == binding.target && bound->param == binding.param)
                bound->target = -1;
        }
}

static void bind(struct tk_control *control, struct tk_controller_binding binding, int channel,
                 int controller)
{
    control->learning.target = -1;
    unbind(control, binding);
    if (channel < 0 || channel >= TK_PORT_CHANNELS || controller < 0 ||
        controller >= TK_CONTROLLERS)
        return;
    tk_reset_controller(control, channel, controller);
    control->controller_bindings[channel][controller] = binding;
}

void tk_direct_event(struct tk_control *control, const struct tk_event *event)
{
    if (event->target >= control->rig->target_count || event->param >= TK_PARAM_COUNT ||
        !control->rig->targets[event->target].takes[event->param])
        return;
    struct tk_controller_binding binding = {.target = (int16_t)event->target,
                                            .param = (int16_t)event->param};
    if (event->type == TK_EVENT_LEARN)
        control->learning = binding;
    else if (event->type == TK_EVENT_BIND)
        bind(control, binding, event->binding.channel, event->binding.controller);
    else if (event->argument_count <= TK_COUNT(event->arguments))
        apply_param(control, &control->part_states[event->target], event->param, event->source,
                    event->arguments, event->argument_count);
}

/* Bank select and the parameter-number messages come with other things, and are never learned. */
static bool can_be_learned(int controller)
{
    int whole = controller < 2 * TK_CC_FINE ? controller % TK_CC_FINE : controller;
    return whole != TK_CC_BANK && whole != TK_CC_DATA && whole != TK_CC_VELOCITY_FRACTION &&
           (whole < TK_CC_DATA_UP || whole > TK_CC_RPN_HIGH);
}

/* The host has to hear of a panic, to stop its song. */
static void press(struct tk_control *control, struct tk_part_state *part_state, enum tk_param_id id,
                  uint8_t source, float position)
{
    if (id == TK_P_PANIC || tk_param_is_for_host(id))
        tk_notices_post(control->notices, (struct tk_notice){.type = TK_NOTICE_COMMAND,
                                                             .target = part_state->index,
                                                             .param = id});
    apply_param(control, part_state, id, source, &position, 1);
}

/* What has been learned, or else what the rig file says. */
static struct tk_controller_binding binding_of(const struct tk_control *control, int channel,
                                               int controller)
{
    struct tk_controller_binding bound = control->controller_bindings[channel][controller];
    for (int i = 0; bound.target < 0 && i < control->rig->controller_count; i++) {
        const struct tk_fixed_controller *fixed = &control->rig->controllers[i];
        if (fixed->number == controller && (!fixed->channel || fixed->channel == channel + 1))
            bound = (struct tk_controller_binding){.target = (int16_t)fixed->target,
                                                   .param = (int16_t)fixed->param};
    }
    return bound;
}

bool tk_direct_controller(struct tk_control *control, uint8_t source, int channel, int controller,
                          int value, int previous)
{
    struct tk_controller_binding wanted = control->learning;
    if (wanted.target >= 0 && can_be_learned(controller)) {
        bind(control, wanted, channel, controller);
        tk_notices_post(control->notices, (struct tk_notice){.type = TK_NOTICE_LEARNED,
                                                             .target = wanted.target,
                                                             .param = wanted.param,
                                                             .channel = channel,
                                                             .number = controller});
    }
    struct tk_controller_binding bound = binding_of(control, channel, controller);
    if (bound.target < 0 || (wanted.target >= 0 && tk_param_is_for_host(bound.param)))
        return bound.target >= 0; /* the press that teaches a foot switch changes no scene */

    tk_trace_add(control, TK_MOVED, bound.target, bound.param);
    struct tk_part_state *part_state = &control->part_states[bound.target];
    const struct tk_param *param = &tk_params[bound.param];
    /* 64 is the middle, so that a detent leaves pan and tuning at rest. */
    float position = value <= 64 ? (float)value / 128 : 0.5f + (float)(value - 64) / 126;
    if (tk_param_has_value(bound.param) && !tk_param_is_for_host(bound.param))
        tk_value_change(control, part_state, bound.param,
                        param->least + position * (param->most - param->least), source);
    else if (value > 0 && (previous == 0 ||
                           (previous == 127 && value == 127))) /* some buttons send no release */
        press(control, part_state, bound.param, source, position);
    return true;
}
