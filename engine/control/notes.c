#include "engine/control/notes.h"

#include <math.h>
#include <string.h>

#include "engine/control/allocation.h"
#include "engine/control/breath.h"
#include "engine/control/channel.h"
#include "engine/control/tuning.h"
#include "engine/control/voice_binding.h"

#define STEAL_SECONDS 0.006f
#define SLUR_OVERLAP_SECONDS 0.02 /* a note that ends this soon into the next slurs to it */
#define CHORD_SECONDS 0.03        /* notes that begin this close are a chord, and do not */

static float apply_velocity_curve(const struct tk_control *control,
                                  const struct tk_part_state *part_state, float velocity)
{
    float curve =
        control->part_states[tk_part_of(control, part_state)->target].values[TK_P_VELOCITY_CURVE];
    return fmaxf(curve == 0.5f ? velocity : powf(velocity, powf(3, 1 - 2 * curve)), 1e-4f);
}

static bool is_mono(const struct tk_control *control, const struct tk_part_state *part_state,
                    int channel)
{
    const struct tk_channel *state = &control->channels[channel];
    return part_state->voicing != TK_ONE_BODY &&
           (part_state->slot_count == 1 || state->mono || (state->legato && part_state->manual));
}

/* Whether one monophonic player has both channels. */
static bool same_player(const struct tk_part_state *part_state, int channel, int other)
{
    return channel == other || part_state->slot_count == 1;
}

static void start_note(struct tk_control *control, struct tk_part_state *part_state,
                       struct tk_slot *slot, struct tk_note note, bool slur)
{
    slot->state = TK_SLOT_HELD;
    slot->note = note;
    slot->began = tk_clock_now(control->clock);
    slot->slurred = slur;
    slot->doubled = false;
    slot->binding->retuned_semitones =
        tk_tuning_detuning(control, note.channel, note.key) - note.detuning;
    part_state->latest = slot->binding;
    tk_binding_assign(control, part_state, slot->binding, note.channel);

    float breath = part_state->manual ? tk_breath_for_note(control, part_state, note.channel) : -1;
    slot->binding->sent[TK_P_BREATH] = breath;
    double time_s = tk_clock_seconds_since(control->clock, 0);
    tk_voice_act(slot->binding->voice, &(struct tk_action){.type = TK_NOTE_ON,
                                                           .pitch = note.pitch,
                                                           .velocity = note.velocity,
                                                           .time_s = time_s,
                                                           .slur = slur && part_state->manual,
                                                           .breath = breath});
}

static void release(struct tk_control *control, struct tk_part_state *part_state,
                    struct tk_slot *slot)
{
    part_state->fingered = false;
    slot->state = TK_SLOT_FREE;
    slot->ended = tk_clock_now(control->clock) + 1;
    tk_voice_act(slot->binding->voice,
                 &(struct tk_action){.type = TK_NOTE_OFF, .pitch = slot->note.pitch});
}

/* Fades the slot's voice out and swaps it with a spare, so that a new note starts from rest. */
static void switch_to_spare(struct tk_part_state *part_state, struct tk_slot *slot)
{
    struct tk_voice_binding *old = slot->binding;
    tk_voice_fade(old->voice, STEAL_SECONDS);
    slot->binding = part_state->spares[0];
    for (int i = 1; i < part_state->spare_count; i++)
        part_state->spares[i - 1] = part_state->spares[i];
    part_state->spares[part_state->spare_count - 1] = old;
}

static struct tk_slot *allocate_note(struct tk_control *control, struct tk_part_state *part_state,
                                     struct tk_note note)
{
    enum tk_slot_rank rank;
    struct tk_slot *slot = tk_allocation_choose(control, part_state, &note, &rank);
    bool doubled = rank == TK_SAME_KEY && slot->state == TK_SLOT_HELD && !note.counts &&
                   tk_clock_seconds_since(control->clock, slot->began) > CHORD_SECONDS;
    /* The same key may have been retuned meanwhile, and only a blown note can follow it. */
    note.latched = rank == TK_SAME_KEY && slot->note.latched;
    bool retuned = rank == TK_SAME_KEY && !part_state->manual && slot->note.pitch != note.pitch;
    if (rank == TK_STOLEN || retuned)
        release(control, part_state, slot);
    control->tally.all_stolen += rank == TK_STOLEN;
    control->tally.stolen[part_state->target->part] += rank == TK_STOLEN;
    if ((rank >= TK_RINGING || retuned) && part_state->voicing != TK_ONE_BODY)
        switch_to_spare(part_state, slot);
    start_note(control, part_state, slot, note, false);
    slot->doubled = doubled;
    return slot;
}

static struct tk_slot *holding(struct tk_part_state *part_state, int channel, float key)
{
    for (int i = 0; i < part_state->slot_count; i++) {
        struct tk_slot *slot = &part_state->slots[i];
        if (slot->state == TK_SLOT_HELD && slot->note.channel == channel && slot->note.key == key)
            return slot;
    }
    return NULL;
}

/* The note of a key that is down, whether it sounds or waits behind a monophonic player's. */
static const struct tk_note *note_of_key(struct tk_part_state *part_state, int channel, float key)
{
    const struct tk_slot *slot = holding(part_state, channel, key);
    for (int i = 0; !slot && i < part_state->keys_down_count; i++)
        if (part_state->keys_down[i].channel == channel && part_state->keys_down[i].key == key)
            return &part_state->keys_down[i];
    return slot ? &slot->note : NULL;
}

static void set_extra_presses(struct tk_part_state *part_state, int channel, float key, int count)
{
    for (int i = 0; i < part_state->slot_count + part_state->keys_down_count; i++) {
        struct tk_note *note = i < part_state->slot_count
                                   ? &part_state->slots[i].note
                                   : &part_state->keys_down[i - part_state->slot_count];
        if (note->channel == channel && note->key == key)
            note->extra_presses = count;
    }
}

static struct tk_slot *mono_slot(struct tk_part_state *part_state, int channel)
{
    for (int i = 0; i < part_state->slot_count; i++)
        if (part_state->slots[i].state != TK_SLOT_FREE &&
            same_player(part_state, channel, part_state->slots[i].note.channel))
            return &part_state->slots[i];
    return NULL;
}

static void forget_key(struct tk_part_state *part_state, int index)
{
    part_state->keys_down_count--;
    memmove(&part_state->keys_down[index], &part_state->keys_down[index + 1],
            (size_t)(part_state->keys_down_count - index) * sizeof part_state->keys_down[0]);
}

static void lift_key(struct tk_part_state *part_state, int channel, float key)
{
    for (int i = part_state->keys_down_count - 1; i >= 0; i--)
        if (part_state->keys_down[i].channel == channel && part_state->keys_down[i].key == key)
            forget_key(part_state, i);
}

static void press_key(struct tk_part_state *part_state, struct tk_note note)
{
    lift_key(part_state, note.channel, note.key);
    if (part_state->keys_down_count == TK_MAX_KEYS_DOWN)
        forget_key(part_state, 0);
    part_state->keys_down[part_state->keys_down_count++] = note;
}

/* CC84: a glissando from that key, by the player who has it, or else by a new one. */
static void glide(struct tk_control *control, struct tk_part_state *part_state,
                  struct tk_slot *slot, struct tk_note note)
{
    struct tk_note from = note;
    from.key = note.glides_from - 1;
    from.pitch = tk_tuning_pitch(control, part_state, note.channel, from.key);
    from.detuning = tk_tuning_detuning(control, note.channel, from.key);
    if (!slot)
        slot = holding(part_state, note.channel, from.key);
    if (!slot)
        slot = allocate_note(control, part_state, isnan(from.pitch) ? note : from);

    float *glissando = &control->channels[note.channel].gestures[TK_P_GLISSANDO],
          before = *glissando;
    *glissando = 1;
    start_note(control, part_state, slot, note, true);
    *glissando = before;
    tk_binding_update(control, part_state, slot->binding, TK_P_GLISSANDO, TK_DEFAULT_RAMP);
}

static bool is_folded(const struct tk_control *control, const struct tk_part_state *part_state,
                      float pitch)
{
    const struct tk_plan *plan = control->pool->groups[part_state->index]->plan;
    return plan->model->sounding_pitch &&
           fabsf(plan->model->sounding_pitch(plan->data, pitch) - pitch) > 6;
}

void tk_note_on(struct tk_control *control, struct tk_part_state *part_state, struct tk_note note)
{
    note.pitch = tk_tuning_pitch(control, part_state, note.channel, note.key);
    note.detuning = tk_tuning_detuning(control, note.channel, note.key);
    note.velocity = apply_velocity_curve(control, part_state, note.velocity);
    if (isnan(note.pitch)) {
        tk_trace_add(control, TK_NOT_IN_SCALE, part_state->index, 0);
        return;
    }
    tk_trace_onset(control, part_state, note.channel);

    control->tally.folded[part_state->target->part] += is_folded(control, part_state, note.pitch);

    /* Only one source's presses add up, since a source that goes away takes its notes with it. */
    const struct tk_note *down = note_of_key(part_state, note.channel, note.key);
    if (down && down->source == note.source)
        note.extra_presses = down->extra_presses + note.counts;
    set_extra_presses(part_state, note.channel, note.key, note.extra_presses);

    struct tk_slot *slot = NULL;
    if (is_mono(control, part_state, note.channel)) {
        press_key(part_state, note);
        slot = mono_slot(part_state, note.channel);
    }
    if (note.glides_from > 0 && part_state->manual) {
        glide(control, part_state, slot, note);
    } else if (slot && (slot->note.key != note.key || slot->note.channel != note.channel)) {
        if (!part_state->manual) {
            release(control, part_state, slot);
            switch_to_spare(part_state, slot);
        }
        start_note(control, part_state, slot, note, true);
    } else {
        allocate_note(control, part_state, note);
    }
    part_state->fingered = false;
    tk_breath_update_manual(control, part_state, TK_DEFAULT_RAMP);
}

void tk_notes_resume(struct tk_control *control, struct tk_part_state *part_state,
                     const struct tk_part_state *previous)
{
    struct tk_slot *slot = part_state->slots, *end = slot + part_state->slot_count;
    for (int i = 0; i < previous->slot_count && slot < end; i++)
        if (previous->slots[i].state != TK_SLOT_FREE) {
            start_note(control, part_state, slot, previous->slots[i].note, false);
            slot++->state = previous->slots[i].state;
        }
}

/* The key that a monophonic player still holds, to go back to. */
static const struct tk_note *previous_key(const struct tk_part_state *part_state, int channel)
{
    for (int i = part_state->keys_down_count - 1; i >= 0; i--)
        if (same_player(part_state, channel, part_state->keys_down[i].channel))
            return &part_state->keys_down[i];
    return NULL;
}

/* Of the notes that began just before this one ends, the nearest in pitch. */
static struct tk_slot *overlapping(const struct tk_control *control,
                                   struct tk_part_state *part_state, const struct tk_slot *ending)
{
    struct tk_slot *nearest = NULL;
    double ending_age_s = tk_clock_seconds_since(control->clock, ending->began);
    for (int i = 0; i < part_state->slot_count; i++) {
        struct tk_slot *slot = &part_state->slots[i];
        double age_s = tk_clock_seconds_since(control->clock, slot->began);
        if (slot->state != TK_SLOT_HELD || slot->slurred || slot->doubled ||
            slot->note.channel != ending->note.channel || age_s > SLUR_OVERLAP_SECONDS ||
            ending_age_s - age_s < CHORD_SECONDS)
            continue;
        if (!nearest || fabsf(slot->note.pitch - ending->note.pitch) <
                            fabsf(nearest->note.pitch - ending->note.pitch))
            nearest = slot;
    }
    return nearest;
}

static bool held_by_pedal(const struct tk_control *control, const struct tk_note *note)
{
    const struct tk_channel *own = &control->channels[note->channel],
                            *master = &control->channels[own->master];
    return own->sustain || master->sustain ||
           (note->latched && (own->sostenuto || master->sostenuto));
}

static void key_released(struct tk_control *control, struct tk_part_state *part_state,
                         struct tk_slot *slot)
{
    int channel = slot->note.channel;
    const struct tk_note *previous = part_state->manual ? previous_key(part_state, channel) : NULL;
    if (previous && is_mono(control, part_state, channel)) {
        start_note(control, part_state, slot, *previous, true);
        return;
    }
    if (held_by_pedal(control, &slot->note)) {
        slot->state = TK_SLOT_SUSTAINED;
        return;
    }
    /* Live there is no knowing that a note-on is a slur until the old note ends. So the new note
     * has begun on a voice of its own, which has hardly spoken yet and now makes way. */
    struct tk_slot *next = part_state->manual ? overlapping(control, part_state, slot) : NULL;
    if (next) {
        release(control, part_state, next);
        switch_to_spare(part_state, next);
        start_note(control, part_state, slot, next->note, true);
        return;
    }
    release(control, part_state, slot);
}

void tk_note_off(struct tk_control *control, struct tk_part_state *part_state, int channel,
                 float key)
{
    const struct tk_note *down = note_of_key(part_state, channel, key);
    if (down && down->extra_presses > 0) {
        set_extra_presses(part_state, channel, key, down->extra_presses - 1);
        return;
    }
    struct tk_slot *slot = holding(part_state, channel, key);
    if (slot && slot->doubled &&
        tk_clock_seconds_since(control->clock, slot->began) <= SLUR_OVERLAP_SECONDS) {
        slot->doubled = false;
        return;
    }
    lift_key(part_state, channel, key);
    if (!slot)
        return;
    /* Going in and out of legato can leave one key with several voices. */
    for (; slot; slot = holding(part_state, channel, key))
        key_released(control, part_state, slot);
    if (control->channels[channel].master != channel) /* the next note here has its own pressure */
        control->channels[channel].breath[TK_BREATH_PRESSURE] = -1;
    tk_breath_update_manual(control, part_state, TK_DEFAULT_RAMP);
}

void tk_note_hit(struct tk_control *control, struct tk_part_state *part_state, int channel,
                 struct tk_action hit)
{
    tk_trace_onset(control, part_state, channel);
    hit.type = TK_HIT;
    hit.velocity = apply_velocity_curve(control, part_state, hit.velocity);
    if (part_state->voicing == TK_PER_NOTE &&
        !part_state->slots->ended) /* its body is in use from now */
        part_state->slots->ended = tk_clock_now(control->clock) + 1;
    tk_binding_assign(control, part_state, part_state->latest, channel);
    tk_voice_act(part_state->latest->voice, &hit);
    /* The foot closes the hat, until the next stroke or move of the pedal. */
    if (hit.param == TK_P_FOOT)
        part_state->latest->sent[TK_P_PEDAL] = 1;
}

void tk_notes_latch(struct tk_control *control, int channel)
{
    for (int part = 0; part < control->rig->part_count; part++) {
        struct tk_part_state *part_state = &control->part_states[control->rig->parts[part].target];
        for (int i = 0; i < part_state->slot_count; i++)
            if (tk_channel_controls(control, channel, part_state->slots[i].note.channel))
                part_state->slots[i].note.latched = part_state->slots[i].state == TK_SLOT_HELD;
    }
}

static bool ends(const struct tk_control *control, const struct tk_note *note,
                 enum tk_ending ending, int which)
{
    if (ending == TK_END_SUSTAINED)
        return !held_by_pedal(control, note);
    if (ending == TK_END_SOURCE)
        return note->source == which;
    return ending == TK_END_ALL || tk_channel_controls(control, which, note->channel);
}

void tk_notes_end(struct tk_control *control, enum tk_ending ending, int which)
{
    for (int part = 0; part < control->rig->part_count; part++) {
        struct tk_part_state *part_state = &control->part_states[control->rig->parts[part].target];
        for (int i = part_state->keys_down_count - 1; i >= 0 && ending != TK_END_SUSTAINED; i--)
            if (ends(control, &part_state->keys_down[i], ending, which))
                forget_key(part_state, i);
        for (int i = 0; i < part_state->slot_count; i++) {
            struct tk_slot *slot = &part_state->slots[i];
            bool sounding = ending == TK_END_SUSTAINED ? slot->state == TK_SLOT_SUSTAINED
                                                       : slot->state != TK_SLOT_FREE;
            if (sounding && ends(control, &slot->note, ending, which))
                release(control, part_state, slot);
        }
    }
    tk_breath_update_manual_all(control);
}
