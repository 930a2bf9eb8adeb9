#include "engine/control/state.h"

#include <stdlib.h>
#include <string.h>

#include "engine/control/channel.h"
#include "engine/control/voice_binding.h"

enum { NOTES_ON_ONE_BODY = 48 };

static bool build_choir(struct tk_choir *choir, struct tk_voice_pool *pool)
{
    const struct tk_target *target = choir->target;
    int first = pool->first_voice[choir->index];
    int seats = pool->first_voice[choir->index + 1] - first;
    choir->voicing = target->instrument->traits.voicing;
    bool one_body = choir->voicing == TK_ONE_BODY;
    int slots = one_body && target->takes[TK_P_NOTE] ? NOTES_ON_ONE_BODY : target->voices;
    choir->seats = tk_allocate((size_t)seats, sizeof *choir->seats);
    choir->slots = tk_allocate((size_t)slots, sizeof *choir->slots);
    if (!choir->seats || !choir->slots)
        return false;
    choir->seat_count = seats;
    choir->slot_count = slots;

    for (int i = 0; i < seats; i++) {
        struct tk_seat *seat = &choir->seats[i];
        seat->voice = &pool->voices[first + i];
        seat->channel = TK_DIRECT;
        memcpy(seat->sent, target->instrument->traits.initial, sizeof seat->sent);
    }
    for (int i = 0; i < slots; i++) {
        choir->slots[i].seat = &choir->seats[one_body ? 0 : 2 * i];
        choir->slots[i].spare = &choir->seats[one_body ? 0 : 2 * i + 1];
    }
    choir->latest = choir->seats;
    choir->hand = choir->voicing == TK_BLOWN ? &choir->seats[seats - 1] : NULL;
    return true;
}

bool tk_control_build(struct tk_control *control, struct tk_voice_pool *pool,
                      const float (*settings)[TK_PARAM_COUNT])
{
    const struct tk_rig *rig = control->rig;
    if (!(control->choirs = tk_allocate((size_t)rig->target_count, sizeof *control->choirs)))
        return false;
    for (int i = 0; i < rig->target_count; i++) {
        struct tk_choir *choir = &control->choirs[i];
        *choir = (struct tk_choir){.target = &rig->targets[i], .index = i, .position = -1};
        for (int id = 0; id < TK_PARAM_COUNT; id++) {
            bool given = settings && choir->target->takes[id] && tk_params[id].kind == TK_SETTING;
            choir->values[id] =
                given ? tk_param_clamp(id, settings[i][id]) : choir->target->initial[id];
        }
        if (choir->target->voices && !build_choir(choir, pool))
            return false;
    }

    for (int i = 0; i < rig->part_count; i++)
        control->section |= (uint32_t)rig->parts[i].in_section << i;
    memset(control->bindings, -1, sizeof control->bindings);
    control->learning.target = -1;
    tk_channels_init(control);
    tk_seats_update_all(control);
    return true;
}

void tk_control_free(struct tk_control *control)
{
    for (int i = 0; control->choirs && i < control->rig->target_count; i++) {
        free(control->choirs[i].seats);
        free(control->choirs[i].slots);
    }
    free(control->choirs);
}
