#include "engine/control/placement.h"

#include <math.h>
#include <string.h>

#include "engine/dsp/fader.h"

#define SWAY_M 0.02f /* RMS, of a blown instrument's bell at the default `humanize` */

bool tk_placement_reads(enum tk_param_id id)
{
    return id == TK_P_GAIN || id == TK_P_PAN || id == TK_P_SEND || id == TK_P_OVERHEAD ||
           id == TK_P_SYMPATHY || id == TK_P_HUMANIZE;
}

/* Moves a pan part of the way to one side, by -1 to 1, so that the extremes are the extremes. */
static float offset_pan(float pan, float by)
{
    return pan + by * (by > 0 ? 1 - pan : pan);
}

/* At constant power. */
static void pan_into(float gains[2], float gain, float pan)
{
    gains[0] = gain * sinf((1 - pan) * (float)M_PI_2);
    gains[1] = gain * sinf(pan * (float)M_PI_2);
}

static float channel_gain(const struct tk_control *control, const struct tk_part *part, int channel)
{
    const struct tk_channel *own = &control->channels[channel];
    const struct tk_channel *master = &control->channels[own->master];
    float gain = part->breath == TK_BREATH_CC7 ? 1 : master->volume;
    if (part->breath != TK_BREATH_CC11)
        gain *= master->expression * (master != own ? own->expression : 1);
    return channel == TK_DIRECT ? gain : gain * (1 - control->midi_master.attenuation);
}

static struct tk_placement place_part(const struct tk_part_state *state, float gain,
                                      float channel_pan, float gains[TK_ROUTES])
{
    float pan = offset_pan(state->values[TK_P_PAN], channel_pan);
    pan_into(&gains[TK_CLOSE_LEFT], gain, pan);
    gains[TK_ROOM_SEND] = gain * tk_fader_gain(state->values[TK_P_SEND]);
    float humanize = state->values[TK_P_HUMANIZE] / tk_params[TK_P_HUMANIZE].initial;
    return (struct tk_placement){.position = tk_player_position(pan),
                                 .sway_m = state->voicing == TK_BLOWN ? SWAY_M * humanize : 0};
}

static struct tk_placement place_piece(const struct tk_part_state *state, const float *kit,
                                       float gain, float channel_pan, float gains[TK_ROUTES])
{
    const float *own = state->values;
    const bool cymbal = state->target->takes[TK_P_EDGE];
    const float kit_pan = 2 * kit[TK_P_PAN] - 1;
    struct tk_overhead overhead = tk_overhead_of(own[TK_P_PAN], cymbal);
    gain *= tk_fader_gain(kit[TK_P_GAIN]);
    pan_into(&gains[TK_CLOSE_LEFT], gain,
             offset_pan(offset_pan(own[TK_P_PAN], kit_pan), channel_pan));
    pan_into(&gains[TK_OVERHEAD_LEFT], gain * overhead.gain * tk_fader_gain(kit[TK_P_OVERHEAD]),
             offset_pan(offset_pan(overhead.pan, kit_pan), channel_pan));
    gains[TK_ROOM_SEND] = gain * tk_fader_gain(own[TK_P_SEND]) * tk_fader_gain(kit[TK_P_SEND]);
    return (struct tk_placement){.position = tk_piece_position(
                                     offset_pan(kit[TK_P_PAN], channel_pan), own[TK_P_PAN], cymbal),
                                 .in_kit = true,
                                 .sympathy = 2 * own[TK_P_SYMPATHY] * 2 * kit[TK_P_SYMPATHY] *
                                             (float)state->target->takes[TK_P_SYMPATHY]};
}

void tk_placement_update(const struct tk_control *control, const struct tk_part_state *part_state,
                         struct tk_voice_binding *binding, float seconds)
{
    const struct tk_channel *master =
        &control->channels[control->channels[binding->channel].master];
    const struct tk_part *part = tk_part_of(control, part_state);
    float gain = tk_fader_gain(part_state->values[TK_P_GAIN]) *
                 channel_gain(control, part, binding->channel);
    float gains[TK_ROUTES] = {0};
    struct tk_placement placement =
        part->piece_count ? place_piece(part_state, control->part_states[part->target].values, gain,
                                        master->pan, gains)
                          : place_part(part_state, gain, master->pan, gains);
    if (binding == part_state->latest)
        control->pool->groups[part_state->index]->placement = placement;
    gains[TK_ROOM_SEND] *= master->send;
    if (control->dry)
        gains[TK_OVERHEAD_LEFT] = gains[TK_OVERHEAD_RIGHT] = gains[TK_ROOM_SEND] = 0;

    bool changed = false;
    for (int route = 0; route < TK_ROUTES; route++)
        changed |= gains[route] != binding->gain_sent[route];
    if (!changed)
        return;
    memcpy(binding->gain_sent, gains, sizeof gains);
    tk_voice_set_gains(binding->voice, gains, seconds < 0 ? TK_FADER_SECONDS : seconds);
}
