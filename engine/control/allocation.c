#include "engine/control/allocation.h"

#include <math.h>

#define PHRASE_SECONDS 0.3 /* a note this soon after another's end is the same player's */

static int held_notes(const struct tk_part_state *part_state)
{
    int count = 0;
    for (int i = 0; i < part_state->slot_count; i++)
        count += part_state->slots[i].state != TK_SLOT_FREE;
    return count;
}

/* A part always has its own `voices`. It borrows more only while other parts leave theirs idle. */
static bool may_add_a_note(const struct tk_control *control, const struct tk_part_state *part_state)
{
    if (part_state->voicing == TK_ONE_BODY || held_notes(part_state) < part_state->target->voices)
        return true;
    int idle = 0;
    for (int i = 0; i < control->rig->part_count; i++) {
        const struct tk_part_state *other = &control->part_states[control->rig->parts[i].target];
        if (other->target->voices && other->voicing != TK_ONE_BODY)
            idle += other->target->voices - held_notes(other);
    }
    return idle > 0;
}

/* A rank, plus a fraction that breaks ties: oldest first, or nearest in pitch. */
static double vacant_cost(const struct tk_control *control, const struct tk_part_state *part_state,
                          const struct tk_slot *slot, const struct tk_note *note)
{
    if (!slot->ended)
        return TK_UNUSED;
    double age_s = tk_clock_seconds_since(control->clock, slot->ended - 1);
    if (part_state->voicing == TK_PER_NOTE && slot->note.pitch == note->pitch)
        return TK_SAME_BODY;
    if (part_state->manual && slot->note.channel == note->channel && age_s < PHRASE_SECONDS)
        return TK_SAME_PLAYER + fmin(fabsf(slot->note.pitch - note->pitch) / 256, 0.5) +
               age_s / 100;
    return TK_RINGING + 1 / (2 + age_s);
}

/* What else is sounding, seen from one note. */
struct surroundings {
    bool unison, octave;
    bool above, below;                       /* anywhere in the rig */
    bool above_in_channel, below_in_channel; /* in its own chord */
};

static void compare(struct surroundings *seen, const struct tk_note *own,
                    const struct tk_note *other)
{
    long interval = lroundf(other->pitch - own->pitch);
    seen->unison |= interval == 0;
    seen->octave |= interval % 12 == 0;
    seen->above |= interval > 0;
    seen->below |= interval < 0;
    seen->above_in_channel |= interval > 0 && other->channel == own->channel;
    seen->below_in_channel |= interval < 0 && other->channel == own->channel;
}

/* How much a held note would be missed. First go those that only a pedal holds, then unisons, then
 * the inner notes of chords, and last a line that has a channel to itself, the top and the bass. */
static double importance(const struct tk_control *control, const struct tk_slot *slot,
                         const struct tk_note *incoming)
{
    struct surroundings seen = {0};
    compare(&seen, &slot->note, incoming);
    for (int part = 0; part < control->rig->part_count; part++) {
        const struct tk_part_state *state = &control->part_states[control->rig->parts[part].target];
        for (int i = 0; i < state->slot_count; i++)
            if (state->slots[i].state != TK_SLOT_FREE && &state->slots[i] != slot)
                compare(&seen, &slot->note, &state->slots[i].note);
    }
    int role = 2 * (!seen.above_in_channel + !seen.below_in_channel) +
               3 * (!seen.above || !seen.below) + !seen.octave;
    int tier = slot->state == TK_SLOT_SUSTAINED ? 0 : seen.unison ? 1 : 2;
    return 10 * tier + role + 1 / (2 + tk_clock_seconds_since(control->clock, slot->began));
}

struct tk_slot *tk_allocation_choose(const struct tk_control *control,
                                     const struct tk_part_state *part_state,
                                     const struct tk_note *note, enum tk_slot_rank *rank)
{
    struct tk_slot *best = part_state->slots, *end = best + part_state->slot_count;
    double least = INFINITY;
    bool may_add = may_add_a_note(control, part_state);
    for (struct tk_slot *slot = part_state->slots; slot < end; slot++) {
        double cost = INFINITY;
        if (slot->state == TK_SLOT_FREE && may_add)
            cost = vacant_cost(control, part_state, slot, note);
        else if (slot->state != TK_SLOT_FREE && slot->note.channel == note->channel &&
                 slot->note.key == note->key)
            cost = TK_SAME_KEY;
        best = cost < least ? slot : best;
        least = fmin(cost, least);
    }
    *rank = isinf(least) ? TK_STOLEN : (enum tk_slot_rank)least;
    for (struct tk_slot *slot = part_state->slots; *rank == TK_STOLEN && slot < end; slot++) {
        double cost = slot->state == TK_SLOT_FREE ? INFINITY : importance(control, slot, note);
        best = cost < least ? slot : best;
        least = fmin(cost, least);
    }
    return best;
}
