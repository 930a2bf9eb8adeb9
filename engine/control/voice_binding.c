#include "engine/control/voice_binding.h"

#include <math.h>

#include "engine/control/channel.h"
#include "engine/dsp/fader.h"

#define WIDEST_BEND_SEMITONES 96.0f

void tk_seat_set(struct tk_seat *seat, enum tk_param_id id, float value, float seconds)
{
    seat->sent[id] = value;
    tk_voice_act(seat->voice, &(struct tk_action){
                                  .type = TK_SET, .param = id, .value = value, .seconds = seconds});
}

static float wheel_semitones(const struct tk_channel *channel, const struct tk_part *part)
{
    float range = channel->bend_range_semitones;
    return channel->bend * (isnan(range) ? (float)part->bend_range_semitones : range);
}

static float wanted(const struct tk_control *control, const struct tk_choir *choir, int channel,
                    enum tk_param_id id)
{
    const struct tk_channel *own = &control->channels[channel];
    const struct tk_channel *master = &control->channels[own->master];
    const struct tk_part *part = tk_choir_part(control, choir);
    if (id == TK_P_BEND) {
        float bend = choir->values[id] + wheel_semitones(own, part) +
                     (master != own ? wheel_semitones(master, part) : 0);
        return fminf(fmaxf(bend, -WIDEST_BEND_SEMITONES), WIDEST_BEND_SEMITONES);
    }
    if (part->map) /* a kit's controllers reach its pieces through the pads */
        return choir->values[id];
    if (!isnan(own->gestures[id]))
        return own->gestures[id];
    return isnan(master->gestures[id]) ? choir->values[id] : master->gestures[id];
}

/* Moves a pan part of the way to one side, by -1 to 1, so that the extremes are the extremes. */
static float pushed(float pan, float by)
{
    return pan + by * (by > 0 ? 1 - pan : pan);
}

static void place(const struct tk_control *control, const struct tk_choir *choir,
                  struct tk_seat *seat, float seconds)
{
    const struct tk_channel *own = &control->channels[seat->channel];
    const struct tk_channel *master = &control->channels[own->master];
    const struct tk_part *part = tk_choir_part(control, choir);
    float gain = tk_fader_gain(choir->values[TK_P_GAIN]);
    if (part->breath != TK_BREATH_CC7)
        gain *= master->volume;
    if (part->breath != TK_BREATH_CC11)
        gain *= master->expression * (master != own ? own->expression : 1);
    float pan = choir->values[TK_P_PAN];
    if (part->target != choir->index) {
        const float *kit = control->choirs[part->target].values;
        gain *= tk_fader_gain(kit[TK_P_GAIN]);
        pan = pushed(pan, 2 * kit[TK_P_PAN] - 1);
    }
    pan = pushed(pan, master->pan);

    float left = gain * sinf((1 - pan) * (float)M_PI_2), right = gain * sinf(pan * (float)M_PI_2);
    if (left == seat->gain_sent[0] && right == seat->gain_sent[1])
        return;
    seat->gain_sent[0] = left;
    seat->gain_sent[1] = right;
    tk_voice_place(seat->voice, left, right, seconds < 0 ? TK_FADER_SECONDS : seconds);
}

void tk_seat_update(const struct tk_control *control, const struct tk_choir *choir,
                    struct tk_seat *seat, enum tk_param_id id, float seconds)
{
    if (id == TK_P_GAIN || id == TK_P_PAN) {
        place(control, choir, seat, seconds);
        return;
    }
    enum tk_param_kind kind = tk_params[id].kind;
    if (!choir->target->instrument->traits.takes[id] || id == TK_P_BREATH ||
        (kind != TK_SETTING && kind != TK_GESTURE))
        return;
    float value = wanted(control, choir, seat->channel, id);
    if (value != seat->sent[id] || seconds >= 0) /* a timed move may cut another short */
        tk_seat_set(seat, id, value, seconds);
}

void tk_seat_join(const struct tk_control *control, const struct tk_choir *choir,
                  struct tk_seat *seat, int channel)
{
    seat->channel = channel;
    for (int id = 0; id < TK_PARAM_COUNT; id++)
        if (id != TK_P_PAN)
            tk_seat_update(control, choir, seat, id, TK_USUAL_SECONDS);
}

void tk_seats_update_channel(const struct tk_control *control, int channel, enum tk_param_id id)
{
    for (int i = 0; i < control->rig->target_count; i++) {
        const struct tk_choir *choir = &control->choirs[i];
        for (int seat = 0; seat < choir->seat_count; seat++)
            if (tk_channel_governs(control, channel, choir->seats[seat].channel))
                tk_seat_update(control, choir, &choir->seats[seat], id, TK_USUAL_SECONDS);
    }
}

void tk_seats_update_all(const struct tk_control *control)
{
    for (int i = 0; i < control->rig->target_count; i++) {
        const struct tk_choir *choir = &control->choirs[i];
        for (int seat = 0; seat < choir->seat_count; seat++)
            tk_seat_join(control, choir, &choir->seats[seat], choir->seats[seat].channel);
    }
}
