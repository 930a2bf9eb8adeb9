/* A channel may carry several lines, such as a piano's two hands. Each part remembers the last key
 * that the channel gave it, and a note continues the nearest line whose player can reach it. Only a
 * note that continues none is placed by register. Costs are in semitones. */
#include "engine/control/section.h"

#include <math.h>

#include "engine/control/tuning.h"
#include "engine/rig/general_midi.h"

#define LINE_SECONDS 6.0      /* after its last note began, a line that is not held has ended */
#define OTHER_LINE_COST 3.0   /* so that a line that has changed hands does not change back */
#define NEW_LINE_COST 13.0    /* more than any leap of an octave */
#define OUT_OF_RANGE_COST 1e3 /* for each semitone */
#define PROGRAM_WEIGHT 0.8    /* of the program's register, against the note's own */

bool tk_section_holds(const struct tk_control *control, int part, int channel)
{
    const struct tk_part_state *state = &control->part_states[control->rig->parts[part].target];
    for (int i = 0; i < state->slot_count; i++)
        if (state->slots[i].state == TK_SLOT_HELD && state->slots[i].note.channel == channel)
            return true;
    return false;
}

static double cost_of(const struct tk_control *control, int part, int channel, float key,
                      bool chord)
{
    const struct tk_channel *state = &control->channels[channel];
    const struct tk_part_state *player = &control->part_states[control->rig->parts[part].target];
    const struct tk_traits *traits = &player->target->instrument->traits;
    double note = key + tk_tuning_shift(control, player, channel);
    int register_note = tk_gm_family(control->channels[state->master].program)->register_note;
    double aim = register_note ? note + PROGRAM_WEIGHT * (register_note - note) : note;
    double cost =
        NEW_LINE_COST + fabs(aim - (traits->lowest_note + traits->highest_note) / 2.0) / 4;

    const struct tk_line *line = &state->lines[part];
    bool holds = tk_section_holds(control, part, channel), latest = part == state->latest_line;
    bool goes_on = line->frame && (holds || tk_clock_seconds_since(control->clock,
                                                                   line->frame - 1) < LINE_SECONDS);
    if (goes_on)
        cost = fmin(cost, fabsf(key - line->key) + (latest ? 0 : OTHER_LINE_COST));
    if (goes_on && latest && !chord) /* a single line stays, however it leaps */
        cost = fmin(cost, NEW_LINE_COST - 0.5);
    if (holds && (state->mono || state->legato))
        cost = -1;
    return cost + OUT_OF_RANGE_COST *
                      fmax(0, fmax(traits->lowest_note - note, note - traits->highest_note));
}

int tk_section_choose(struct tk_control *control, int channel, float key)
{
    bool chord = false;
    for (uint32_t parts = control->section; parts; parts &= parts - 1)
        chord |= tk_section_holds(control, __builtin_ctz(parts), channel);
    int best = 0;
    double least = INFINITY;
    for (uint32_t parts = control->section; parts; parts &= parts - 1) {
        double cost = cost_of(control, __builtin_ctz(parts), channel, key, chord);
        best = cost < least ? __builtin_ctz(parts) : best;
        least = fmin(cost, least);
    }
    struct tk_channel *state = &control->channels[channel];
    state->lines[best] = (struct tk_line){.key = key, .frame = tk_clock_now(control->clock) + 1};
    state->latest_line = best;
    return best;
}
