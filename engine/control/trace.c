#include "engine/control/trace.h"

#include "engine/control/breath.h"
#include "engine/control/channel.h"

#define OFF_GAIN 0.003f /* -50 dB */
#define OFF_FADER 0.1f  /* the same, as a position */

void tk_trace_add(struct tk_control *control, enum tk_outcome outcome, int target, int param)
{
    struct tk_trace *trace = &control->trace;
    if (trace->count < TK_MOST_RESULTS)
        trace->results[trace->count++] =
            (struct tk_result){.outcome = outcome, .target = target, .param = param};
}

static enum tk_outcome outcome_of(const struct tk_control *control,
                                  const struct tk_part_state *part_state, int channel)
{
    const struct tk_part *part = tk_part_of(control, part_state);
    const struct tk_channel *master = &control->channels[control->channels[channel].master];
    const float *own = part_state->values, *whole = control->part_states[part->target].values;
    if (own[TK_P_GAIN] < OFF_FADER || whole[TK_P_GAIN] < OFF_FADER)
        return TK_FADER_AT_0;
    if (control->part_states[TK_RIG_TARGET].values[TK_P_GAIN] < OFF_FADER &&
        own[TK_P_OUTPUT] == 0 && whole[TK_P_OUTPUT] == 0)
        return TK_MAIN_FADER_AT_0;
    if (master->volume < OFF_GAIN && part->breath != TK_BREATH_CC7)
        return TK_VOLUME_AT_0;
    if (master->expression < OFF_GAIN && part->breath != TK_BREATH_CC11)
        return TK_EXPRESSION_AT_0;
    if (channel != TK_DIRECT && 1 - control->midi_master.attenuation < OFF_GAIN)
        return TK_MASTER_VOLUME_AT_0;
    if (part_state->manual && tk_breath_for_note(control, part_state, channel) == 0)
        return TK_NO_BREATH;
    return TK_PLAYED;
}

void tk_trace_onset(struct tk_control *control, const struct tk_part_state *part_state, int channel)
{
    tk_trace_add(control, outcome_of(control, part_state, channel), part_state->index, 0);
}

void tk_trace_channel(struct tk_control *control, int channel)
{
    const struct tk_channel *master = &control->channels[control->channels[channel].master];
    if (control->trace.count > 0)
        return;
    if (master->destination != TK_TO_PARTS)
        tk_trace_add(control, TK_TO_SECTION_ONLY, TK_RIG_TARGET, 0);
    else if (!master->parts)
        tk_trace_add(control, TK_NO_PART, TK_RIG_TARGET, 0);
    for (uint32_t parts = master->parts; parts;)
        tk_trace_add(control, TK_REACHED, tk_parts_next(control, &parts)->target, 0);
}
