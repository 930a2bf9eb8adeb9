#include "engine/input/inputs.h"

#include <string.h>

#include "engine/dsp/units.h"

#define LEAST_VELOCITY 0.03f
#define LEAST_RANGE 2.0f /* from the threshold to the hardest stroke */
#define CENTRE_X 0.52f   /* of a stroke */
#define CENTRE_TO_EDGE 0.43f

static void configure(struct tk_input_pad *pad, const struct tk_part_state *state, float cell_s)
{
    const float *values = state->values;
    pad->head = (int)values[TK_P_INPUT];
    pad->rim = values[TK_P_RIM_INPUT] == values[TK_P_INPUT] ? 0 : (int)values[TK_P_RIM_INPUT];
    pad->drives = values[TK_P_INPUT_MODE] > 0 && state->target->instrument->traits.pushable;
    pad->gain = tk_from_decibelsf(values[TK_P_SENSITIVITY]);
    pad->crosstalk = tk_from_decibelsf(values[TK_P_CROSSTALK]);
    pad->design =
        (struct tk_trigger_design){.threshold = tk_from_decibelsf(values[TK_P_THRESHOLD]),
                                   .rim_gain = tk_from_decibelsf(values[TK_P_RIM_SENSITIVITY]),
                                   .keep = tk_from_decibelsf(-20 * cell_s / values[TK_P_RETRIGGER]),
                                   .cell_s = cell_s,
                                   .centre_echo_s = values[TK_P_CENTRE_ECHO]};
}

static void follow_settings(struct tk_inputs *inputs)
{
    const uint32_t before = inputs->used;
    inputs->pad_count = 0;
    inputs->used = 0;
    for (int target = 0; target < inputs->control->rig->target_count; target++) {
        const struct tk_part_state *state = &inputs->control->part_states[target];
        if (state->values[TK_P_INPUT] == 0 || !state->target->takes[TK_P_INPUT])
            continue;
        configure(&inputs->pads[target], state, inputs->design.cell_s);
        inputs->targets[inputs->pad_count++] = target;
        inputs->used |= tk_inputs_named(state->values);
    }
    for (uint32_t gone = before & ~inputs->used; gone; gone &= gone - 1)
        inputs->piezos[1 + __builtin_ctz(gone)] = (struct tk_piezo){0};
}

void tk_inputs_init(struct tk_inputs *inputs, struct tk_control *control)
{
    inputs->control = control;
    inputs->design = tk_piezo_design_at(control->clock->rate_hz);
    follow_settings(inputs);
}

void tk_inputs_take_over(struct tk_inputs *inputs, const struct tk_inputs *previous,
                         const int *successors)
{
    memcpy(inputs->piezos, previous->piezos, sizeof inputs->piezos);
    inputs->used = previous->used;
    for (int i = 0; i < previous->pad_count; i++)
        if (successors[previous->targets[i]] >= 0)
            inputs->pads[successors[previous->targets[i]]] = previous->pads[previous->targets[i]];
    follow_settings(inputs);
}

/* Of several bars or kettles, that of the last note. */
static struct tk_voice *voice_of(const struct tk_inputs *inputs, int target)
{
    return inputs->control->part_states[target].latest->voice;
}

void tk_inputs_tick(struct tk_inputs *inputs)
{
    for (int i = 0; i < inputs->pad_count; i++) {
        struct tk_input_pad *pad = &inputs->pads[inputs->targets[i]];
        float sound = tk_voice_take_peak(voice_of(inputs, inputs->targets[i]));
        if (pad->drives)
            tk_drive_guard(&pad->drive, sound,
                           (float)(TK_MIX_TICK_FRAMES / inputs->control->clock->rate_hz));
    }
    follow_settings(inputs);
}

/* The highest signal of late on any other pad, where 1 is that pad's hardest stroke. */
static float loudest_other(const struct tk_inputs *inputs, const struct tk_input_pad *pad)
{
    float loudest = 0;
    for (int i = 0; i < inputs->pad_count; i++) {
        const struct tk_input_pad *other = &inputs->pads[inputs->targets[i]];
        if (other->head != pad->head)
            loudest =
                fmaxf(loudest,
                      other->gain * fmaxf(tk_piezo_recent_peak(&inputs->piezos[other->head]),
                                          other->design.rim_gain *
                                              tk_piezo_recent_peak(&inputs->piezos[other->rim])));
    }
    return loudest;
}

/* With the square, a pad's 45 dB become about 30 dB in the speed of the stick. */
static float velocity_of(const struct tk_input_pad *pad, float peak)
{
    float range = fmaxf(1 / (pad->gain * pad->design.threshold), LEAST_RANGE);
    float share = fminf(fmaxf(1 + logf(pad->gain * peak) / logf(range), 0), 1);
    return LEAST_VELOCITY + (1 - LEAST_VELOCITY) * share * share;
}

static struct tk_pad_stroke stroke_of(const struct tk_inputs *inputs, int target,
                                      const struct tk_onset *onset)
{
    const struct tk_input_pad *pad = &inputs->pads[target];
    const bool *takes = inputs->control->rig->targets[target].takes;
    enum tk_param_id rim = takes[TK_P_RIM] ? TK_P_RIM : takes[TK_P_EDGE] ? TK_P_EDGE : TK_P_STRIKE;
    return (struct tk_pad_stroke){
        .frame = tk_clock_now(inputs->control->clock),
        .input = (onset->rim ? pad->rim : pad->head) - 1,
        .peak = onset->peak,
        .event = {.type = TK_EVENT_PARAM,
                  .source = TK_PAD_SOURCE,
                  .target = (uint16_t)target,
                  .param = (uint16_t)(onset->rim ? rim : TK_P_STRIKE),
                  .argument_count = onset->position < 0 ? 1 : 3,
                  .arguments = {velocity_of(pad, onset->peak),
                                CENTRE_X + CENTRE_TO_EDGE * onset->position, 0.5f}}};
}

static int find_strokes(struct tk_inputs *inputs, struct tk_pad_stroke *strokes)
{
    int count = 0;
    for (int i = 0; i < inputs->pad_count; i++) {
        struct tk_input_pad *pad = &inputs->pads[inputs->targets[i]];
        struct tk_onset onset;
        if (!tk_trigger_step(&pad->trigger, &pad->design, &inputs->piezos[pad->head],
                             &inputs->piezos[pad->rim], &onset) ||
            pad->gain * onset.peak < pad->crosstalk * loudest_other(inputs, pad))
            continue;
        tk_trigger_accept(&pad->trigger);
        pad->drive.window.struck = true;
        strokes[count++] = stroke_of(inputs, inputs->targets[i], &onset);
    }
    return count;
}

/* What another pad's stroke could explain does not open the gate. */
static void push(struct tk_inputs *inputs, int target)
{
    struct tk_input_pad *pad = &inputs->pads[target];
    const struct tk_piezo *head = &inputs->piezos[pad->head];
    float size = fabsf(head->smooth);
    bool clear = size > pad->design.threshold && size > tk_piezo_clear_level(head) &&
                 pad->gain * size > pad->crosstalk * loudest_other(inputs, pad);
    float force = tk_drive_step(&pad->drive, pad->gain * head->wide, clear,
                                (float)(1 / inputs->control->clock->rate_hz));
    if (force != 0)
        tk_voice_push(voice_of(inputs, target), force);
}

static void end_cell(struct tk_inputs *inputs, int input)
{
    struct tk_piezo *piezo = &inputs->piezos[1 + input];
    tk_piezo_end_cell(piezo, &inputs->design);
    if (piezo->peak > atomic_load_explicit(&inputs->peaks[input], memory_order_relaxed))
        atomic_store_explicit(&inputs->peaks[input], piezo->peak, memory_order_relaxed);
    atomic_store_explicit(&inputs->noises[input], piezo->noise, memory_order_relaxed);
}

int tk_inputs_step(struct tk_inputs *inputs, const struct tk_input_block *block, int frame,
                   struct tk_pad_stroke strokes[TK_MAX_TARGETS])
{
    bool cell_ends =
        (tk_clock_now(inputs->control->clock) + 1) % (uint64_t)inputs->design.cell_frames == 0;
    for (uint32_t left = inputs->used; left; left &= left - 1) {
        int input = __builtin_ctz(left);
        struct tk_piezo *piezo = &inputs->piezos[1 + input];
        if (frame < block->frames && block->channels[input])
            tk_piezo_step(piezo, &inputs->design, block->channels[input][frame]);
        else if (piezo->present)
            *piezo = (struct tk_piezo){0};
        if (cell_ends && piezo->present)
            end_cell(inputs, input);
    }
    for (int i = 0; i < inputs->pad_count; i++)
        if (inputs->pads[inputs->targets[i]].drives)
            push(inputs, inputs->targets[i]);
    return cell_ends ? find_strokes(inputs, strokes) : 0;
}
