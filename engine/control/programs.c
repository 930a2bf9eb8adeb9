#include "engine/control/programs.h"

#include <math.h>

#include "engine/control/breath.h"
#include "engine/control/controllers.h"
#include "engine/rig/general_midi.h"

enum { MUTED_TRUMPET_PROGRAM = 59, STRAIGHT_MUTE = 1 };
enum {
    XG_EFFECTS_BANK = 64,
    GM2_DRUM_BANK = 120,
    GM2_MELODY_BANK = 121,
    XG_EFFECT_KITS_BANK = 126,
    XG_DRUM_BANK = 127
};

/* Sets of parts, a bit for each. */
struct candidates {
    uint32_t home, kits;
    uint32_t by_program, by_bank, by_kit_program;
};

static int channel_of(const struct tk_control *control, int part)
{
    return (int)control->part_states[control->rig->parts[part].target].values[TK_P_CHANNEL];
}

static struct candidates find_candidates(const struct tk_control *control, int channel,
                                         const struct tk_channel *state)
{
    const struct tk_rig *rig = control->rig;
    struct candidates found = {0};
    for (int i = 0; i < rig->part_count; i++) {
        const struct tk_part *part = &rig->parts[i];
        int own = channel_of(control, i);
        if (own == channel % TK_PORT_CHANNELS + 1 || own == TK_EVERY_CHANNEL)
            found.home |= 1U << i;
        found.kits |= (uint32_t)(part->map != NULL) << i;
        if (state->program < 0)
            continue;
        int bank = part->banks[state->program];
        if (part->programs[state->program] && !bank)
            found.by_program |= 1U << i;
        else if (bank && (bank == state->bank[0] || bank == state->bank[1]))
            found.by_bank |= 1U << i;
        found.by_kit_program |= (uint32_t)(part->kit_programs[state->program] != NULL) << i;
    }
    return found;
}

static bool plays_drums(const struct tk_control *control, int channel,
                        const struct candidates *found)
{
    const struct tk_channel *state = &control->channels[channel];
    int bank = state->bank[0];
    if (state->drums != TK_DRUMS_BY_BANK)
        return state->drums == TK_DRUMS_ON;
    if (bank == GM2_DRUM_BANK || bank == GM2_MELODY_BANK)
        return bank == GM2_DRUM_BANK;
    if (bank == XG_DRUM_BANK && !control->midi_master.gs)
        return true;
    return found->home ? found->home & found->kits : channel % TK_PORT_CHANNELS == TK_DRUM_CHANNEL;
}

static uint32_t lowest_bit(uint32_t parts)
{
    return parts & -parts;
}

/* The kit of channel 10, or else the first. */
static uint32_t default_kit(const struct tk_control *control)
{
    const struct tk_rig *rig = control->rig;
    uint32_t first = 0;
    for (int i = 0; i < rig->part_count; i++) {
        if (rig->parts[i].map && channel_of(control, i) == TK_DRUM_CHANNEL + 1)
            return 1U << i;
        first = first || !rig->parts[i].map ? first : 1U << i;
    }
    return first;
}

static void route_drums(const struct tk_control *control, struct tk_channel *state,
                        const struct candidates *found)
{
    state->kit_program = found->by_kit_program != 0;
    if (found->by_kit_program && !(found->by_kit_program & found->home))
        state->parts = lowest_bit(found->by_kit_program);
    else if (found->home & found->kits || (!found->kits && !control->section))
        state->parts = found->home;
    else
        state->parts = default_kit(control);
}

/* In a rig with no section, only a program that a part lists takes a channel from its own part. */
static void route_melody(const struct tk_control *control, struct tk_channel *state,
                         const struct candidates *found)
{
    uint32_t listed = found->by_bank ? found->by_bank : found->by_program;
    uint32_t home = control->section ? found->home & ~found->kits : found->home;
    bool effects = control->section && !control->midi_master.gs &&
                   (state->bank[0] == XG_EFFECTS_BANK || state->bank[0] == XG_EFFECT_KITS_BANK);
    if (effects)
        return;
    if (listed) {
        state->parts = listed & home ? home : lowest_bit(listed);
        if (state->program == MUTED_TRUMPET_PROGRAM)
            state->gestures[TK_P_MUTE] = STRAIGHT_MUTE;
        return;
    }
    if (!control->section || (state->program < 0 && home)) {
        state->parts = home;
        return;
    }
    const struct tk_gm_family *family = tk_gm_family(state->program);
    int part = tk_gm_part(control->rig, family);
    if (part >= 0)
        state->parts = home >> part & 1 ? home : 1U << part;
    else
        state->destination = family->unblown ? TK_TO_PERCUSSION : TK_TO_SECTION;
}

void tk_programs_route(struct tk_control *control, int channel)
{
    struct tk_channel *state = &control->channels[channel];
    state->destination = TK_TO_PARTS;
    state->parts = 0;
    state->home = -1;
    state->kit_program = false;
    state->gestures[TK_P_MUTE] = NAN;
    if (channel == TK_DIRECT)
        return;
    struct candidates found = find_candidates(control, channel, state);
    if (found.home & ~found.kits)
        state->home = __builtin_ctz(found.home & ~found.kits);
    if (plays_drums(control, channel, &found))
        route_drums(control, state, &found);
    else
        route_melody(control, state, &found);
}

void tk_programs_route_all(struct tk_control *control)
{
    for (int i = 0; i < TK_MIDI_CHANNELS; i++) {
        struct tk_channel *channel = &control->channels[i];
        float mute = channel->gestures[TK_P_MUTE]; /* an address may have overruled the program */
        tk_programs_route(control, i);
        if (isnan(mute))
            channel->gestures[TK_P_MUTE] = mute;
    }
}

void tk_programs_change(struct tk_control *control, int channel, int program)
{
    struct tk_channel *state = &control->channels[channel];
    if (program != state->program)
        for (int i = 0; i < control->rig->part_count; i++)
            state->lines[i].frame = 0;
    state->program = program;
    state->bank[0] = state->controllers[TK_CC_BANK];
    state->bank[1] = state->controllers[TK_CC_BANK + TK_CC_FINE];
    tk_programs_route(control, channel);
    tk_breath_update_manual_all(control);
}

void tk_programs_clear(struct tk_control *control)
{
    for (int i = 0; i < TK_PORT_CHANNELS; i++) {
        struct tk_channel *state = &control->channels[i];
        state->program = -1;
        state->bank[0] = state->bank[1] = 0;
        state->drums = TK_DRUMS_BY_BANK;
        tk_programs_route(control, i);
    }
    tk_breath_update_manual_all(control);
}

const struct tk_drum_map *tk_programs_map(const struct tk_control *control, int channel,
                                          const struct tk_part *kit)
{
    const struct tk_channel *state = &control->channels[channel];
    return state->kit_program && kit->kit_programs[state->program]
               ? kit->kit_programs[state->program]
               : kit->map;
}

int tk_programs_piece(const struct tk_control *control, int channel, int key)
{
    uint32_t kit = default_kit(control);
    return kit ? tk_gm_piece(control->rig, &control->rig->parts[__builtin_ctz(kit)],
                             tk_gm_family(control->channels[channel].program), key)
               : 0;
}
