#include "engine/control/values.h"

#include <math.h>

#include "engine/control/breath.h"
#include "engine/control/channel.h"
#include "engine/control/programs.h"
#include "engine/control/voice_binding.h"

static bool is_fingering(enum tk_param_id id)
{
    return id == TK_P_LIP || id == TK_P_SLIDE || (id >= TK_P_VALVE_1 && id <= TK_P_VALVE_6);
}

static void notify(struct tk_control *control, const struct tk_part_state *part_state,
                   enum tk_param_id id, float value)
{
    tk_notices_post(control->notices, (struct tk_notice){.type = TK_NOTICE_VALUE,
                                                         .target = part_state->index,
                                                         .param = id,
                                                         .value = value});
}

/* A value set by address overrides what MIDI controllers last set on the part's channels. */
static void clear_channel_gestures(struct tk_control *control,
                                   const struct tk_part_state *part_state, enum tk_param_id id)
{
    for (int channel = 0; channel < control->channel_count; channel++)
        if (tk_channel_parts(control, channel) >> part_state->target->part & 1)
            control->channels[channel].gestures[id] = NAN;
}

static void store(struct tk_control *control, struct tk_part_state *part_state, enum tk_param_id id,
                  float value, float seconds, uint8_t source)
{
    float before = part_state->values[id];
    part_state->values[id] = value = tk_param_clamp(id, value);
    part_state->sources[id] = source;

    if (tk_param_is_for_gig(id)) { /* read where they are needed */
        if (id == TK_P_CHANNEL && value != before) {
            tk_programs_route_all(control);
            tk_breath_update_manual_all(control);
        }
    } else if (part_state->index == TK_RIG_TARGET) {
        tk_master_set(control->master, id, value, seconds);
    } else if (id == TK_P_BREATH) {
        if (value > 0 || before > 0)
            tk_breath_by_address(control, part_state, seconds);
    } else if (tk_params[id].kind == TK_RAW) {
        if (part_state->manual)
            tk_binding_set(part_state->manual, id, value, seconds);
    } else {
        const struct tk_part *part = tk_part_of(control, part_state);
        bool whole = part->target == part_state->index;
        if (whole)
            clear_channel_gestures(control, part_state, id);
        for (struct tk_part_state *each = part_state;
             each <= part_state + (whole ? part->piece_count : 0); each++)
            for (int i = 0; i < each->binding_count; i++)
                tk_binding_update(control, each, &each->bindings[i], id, seconds);
    }
}

void tk_value_set(struct tk_control *control, struct tk_part_state *part_state, enum tk_param_id id,
                  float value, float seconds, uint8_t source)
{
    if (!part_state->target->takes[id])
        return;
    float before = part_state->values[id];
    store(control, part_state, id, value, seconds, source);
    if (is_fingering(id) && part_state->values[id] != before) {
        part_state->fingered = true;
        tk_breath_update_manual(control, part_state, TK_DEFAULT_RAMP);
    }
}

void tk_value_change(struct tk_control *control, struct tk_part_state *part_state,
                     enum tk_param_id id, float value, uint8_t source)
{
    if (!part_state->target->takes[id])
        return;
    tk_value_set(control, part_state, id, value, TK_DEFAULT_RAMP, source);
    notify(control, part_state, id, part_state->values[id]);
}

void tk_value_reset(struct tk_control *control, struct tk_part_state *part_state,
                    enum tk_param_id id)
{
    if (!part_state->target->takes[id])
        return;
    store(control, part_state, id, part_state->target->initial[id], TK_DEFAULT_RAMP, 0);
    notify(control, part_state, id, part_state->values[id]);
}

/* It is kept even if no part takes it, since a program change may bring one that does. */
void tk_value_gesture(struct tk_control *control, int channel, enum tk_param_id id, float value)
{
    control->channels[channel].gestures[id] = value;
    tk_bindings_update_channel(control, channel, id);
    for (uint32_t parts = tk_channel_manual_parts(control, channel); parts;) {
        struct tk_part_state *part_state =
            &control->part_states[tk_parts_next(control, &parts)->target];
        if (!part_state->target->takes[id])
            continue;
        notify(control, part_state, id, isnan(value) ? part_state->values[id] : value);
        if (part_state->manual || part_state->latest->channel == TK_DIRECT)
            tk_binding_assign(control, part_state,
                              part_state->manual ? part_state->manual : part_state->latest,
                              channel);
        part_state->fingered |= is_fingering(id) && !isnan(value);
        tk_breath_update_manual(control, part_state, TK_DEFAULT_RAMP);
    }
}
