#include "engine/control/values.h"

#include <math.h>

#include "engine/control/breath.h"
#include "engine/control/channel.h"
#include "engine/control/voice_binding.h"

static bool is_fingering(enum tk_param_id id)
{
    return id == TK_P_LIP || id == TK_P_SLIDE || (id >= TK_P_VALVE_1 && id <= TK_P_VALVE_6);
}

static void tell(struct tk_control *control, const struct tk_choir *choir, enum tk_param_id id,
                 float value)
{
    tk_notices_post(control->notices,
                    (struct tk_notice){TK_NOTICE_VALUE, choir->index, id, .value = value});
}

/* The last to speak wins, so the part's channels give up what their own controllers held. */
static void overrule_channels(struct tk_control *control, const struct tk_choir *choir,
                              enum tk_param_id id)
{
    for (int channel = 0; channel < TK_MIDI_CHANNELS; channel++)
        if (tk_channel_parts(control, channel) >> choir->target->part & 1)
            control->channels[channel].gestures[id] = NAN;
}

static void store(struct tk_control *control, struct tk_choir *choir, enum tk_param_id id,
                  float value, float seconds, uint8_t source)
{
    float before = choir->values[id];
    choir->values[id] = value = tk_param_clamp(id, value);
    choir->sources[id] = source;

    if (choir->index == TK_RIG_TARGET) {
        tk_master_set(control->master, id, value, seconds);
    } else if (id == TK_P_BREATH) {
        if (value > 0 || before > 0)
            tk_breath_by_address(control, choir, seconds);
    } else if (tk_params[id].kind == TK_RAW) {
        if (choir->hand)
            tk_seat_set(choir->hand, id, value, seconds);
    } else {
        const struct tk_part *part = tk_choir_part(control, choir);
        bool whole = part->target == choir->index;
        if (whole)
            overrule_channels(control, choir, id);
        for (struct tk_choir *each = choir; each <= choir + (whole ? part->piece_count : 0); each++)
            for (int i = 0; i < each->seat_count; i++)
                tk_seat_update(control, each, &each->seats[i], id, seconds);
    }
}

void tk_value_set(struct tk_control *control, struct tk_choir *choir, enum tk_param_id id,
                  float value, float seconds, uint8_t source)
{
    if (!choir->target->takes[id])
        return;
    float before = choir->values[id];
    store(control, choir, id, value, seconds, source);
    if (is_fingering(id) && choir->values[id] != before) {
        choir->fingered = true;
        tk_breath_update_hand(control, choir, TK_USUAL_SECONDS);
    }
}

void tk_value_change(struct tk_control *control, struct tk_choir *choir, enum tk_param_id id,
                     float value, uint8_t source)
{
    if (!choir->target->takes[id])
        return;
    tk_value_set(control, choir, id, value, TK_USUAL_SECONDS, source);
    tell(control, choir, id, choir->values[id]);
}

void tk_value_rest(struct tk_control *control, struct tk_choir *choir, enum tk_param_id id)
{
    if (!choir->target->takes[id])
        return;
    store(control, choir, id, choir->target->initial[id], TK_USUAL_SECONDS, 0);
    tell(control, choir, id, choir->values[id]);
}

/* It is kept even if no part takes it, since a program change may bring one that does. */
void tk_value_gesture(struct tk_control *control, int channel, enum tk_param_id id, float value)
{
    control->channels[channel].gestures[id] = value;
    tk_seats_update_channel(control, channel, id);
    for (uint32_t parts = tk_channel_hands(control, channel); parts;) {
        struct tk_choir *choir = &control->choirs[tk_parts_next(control, &parts)->target];
        if (!choir->target->takes[id])
            continue;
        tell(control, choir, id, isnan(value) ? choir->values[id] : value);
        if (choir->hand || choir->latest->channel == TK_DIRECT)
            tk_seat_join(control, choir, choir->hand ? choir->hand : choir->latest, channel);
        choir->fingered |= is_fingering(id) && !isnan(value);
        tk_breath_update_hand(control, choir, TK_USUAL_SECONDS);
    }
}
