#include "engine/control/notes.h"

#include <math.h>
#include <string.h>

#include "engine/control/breath.h"
#include "engine/control/channel.h"
#include "engine/control/voice_binding.h"
#include "engine/load/scale.h"

#define STEAL_SECONDS 0.006f
#define SLUR_OVERLAP_SECONDS 0.02 /* a note that ends this soon into the next slurs to it */
#define CHORD_SECONDS 0.03        /* notes that begin this close are a chord, and do not */
#define PHRASE_SECONDS 0.3        /* a note this soon after another's end is the same player's */

/* What a slot is to a new note, from the best to the worst. */
enum claim { SAME_KEY, SAME_BODY, SAME_PLAYER, UNUSED, RINGING, PEDALLED, FINGERED };

static float tuned(const struct tk_control *control, const struct tk_choir *choir, int channel,
                   float key)
{
    float pitch = key + choir->values[TK_P_TRANSPOSE];
    const struct tk_scale *scale = control->rig->scale;
    if (scale) {
        float within = fminf(fmaxf(pitch, 0), 127), below = floorf(within);
        pitch = scale->pitch[(int)below];
        if (within > below)
            pitch += (within - below) * (scale->pitch[(int)below + 1] - pitch);
    }
    const struct tk_channel *master = &control->channels[control->channels[channel].master];
    return pitch + 12 * log2f(control->choirs[TK_RIG_TARGET].values[TK_P_TUNING] / 440) +
           master->fine_semitones + master->coarse_semitones;
}

static float curved(const struct tk_control *control, const struct tk_choir *choir, float velocity)
{
    float curve =
        control->choirs[tk_choir_part(control, choir)->target].values[TK_P_VELOCITY_CURVE];
    return fmaxf(curve == 0.5f ? velocity : powf(velocity, powf(3, 1 - 2 * curve)), 1e-4f);
}

static bool is_mono(const struct tk_control *control, const struct tk_choir *choir, int channel)
{
    const struct tk_channel *state = &control->channels[channel];
    return choir->voicing != TK_ONE_BODY &&
           (choir->slot_count == 1 || state->mono || (state->legato && choir->hand));
}

/* Whether one monophonic player has both channels. */
static bool same_player(const struct tk_choir *choir, int channel, int other)
{
    return channel == other || choir->slot_count == 1;
}

static void sound(struct tk_control *control, struct tk_choir *choir, struct tk_slot *slot,
                  struct tk_note note, bool slur)
{
    slot->state = TK_SLOT_HELD;
    slot->note = note;
    slot->began = tk_clock_now(control->clock);
    slot->slurred = slur;
    slot->doubled = false;
    choir->latest = slot->seat;
    tk_seat_join(control, choir, slot->seat, note.channel);

    float breath = choir->hand ? tk_breath_for_note(control, choir, note.channel) : -1;
    slot->seat->sent[TK_P_BREATH] = breath;
    tk_voice_act(slot->seat->voice, &(struct tk_action){.type = TK_NOTE_ON,
                                                        .pitch = note.pitch,
                                                        .velocity = note.velocity,
                                                        .slur = slur && choir->hand,
                                                        .breath = breath});
}

static void release(struct tk_control *control, struct tk_choir *choir, struct tk_slot *slot)
{
    choir->fingered = false;
    slot->state = TK_SLOT_FREE;
    slot->ended = tk_clock_now(control->clock) + 1;
    tk_voice_act(slot->seat->voice,
                 &(struct tk_action){.type = TK_NOTE_OFF, .pitch = slot->note.pitch});
}

/* Fades whatever the slot still sounds, and gives it its other voice. */
static void change_seat(struct tk_slot *slot)
{
    struct tk_seat *old = slot->seat;
    tk_voice_fade(old->voice, STEAL_SECONDS);
    slot->seat = slot->spare;
    slot->spare = old;
}

/* Its claim, plus a fraction that favours the oldest, or the player who is nearest in pitch. */
static double reluctance(const struct tk_control *control, const struct tk_choir *choir,
                         const struct tk_slot *slot, const struct tk_note *note)
{
    bool own = slot->note.channel == note->channel, vacant = slot->state == TK_SLOT_FREE;
    if (own && slot->note.key == note->key && !vacant)
        return SAME_KEY;
    if (vacant && !slot->ended)
        return UNUSED;
    double age_s = tk_clock_seconds_since(control->clock, vacant ? slot->ended - 1 : slot->began);
    if (!vacant)
        return (slot->state == TK_SLOT_SUSTAINED ? PEDALLED : FINGERED) + 1 / (2 + age_s);
    if (choir->voicing == TK_PER_NOTE && slot->note.pitch == note->pitch)
        return SAME_BODY;
    if (choir->hand && own && age_s < PHRASE_SECONDS)
        return SAME_PLAYER + fmin(fabsf(slot->note.pitch - note->pitch) / 256, 0.5) + age_s / 100;
    return RINGING + 1 / (2 + age_s);
}

static void start(struct tk_control *control, struct tk_choir *choir, struct tk_note note)
{
    struct tk_slot *slot = choir->slots;
    double least = INFINITY;
    for (int i = 0; i < choir->slot_count; i++) {
        double cost = reluctance(control, choir, &choir->slots[i], &note);
        if (cost < least) {
            least = cost;
            slot = &choir->slots[i];
        }
    }

    bool doubled = least == SAME_KEY && slot->state == TK_SLOT_HELD &&
                   tk_clock_seconds_since(control->clock, slot->began) > CHORD_SECONDS;
    /* The same key may have been retuned meanwhile, and only a blown note can follow it. */
    bool retuned = least == SAME_KEY && !choir->hand && slot->note.pitch != note.pitch;
    if (least >= PEDALLED || retuned)
        release(control, choir, slot);
    control->stolen += least >= PEDALLED;
    if ((least >= RINGING || retuned) && choir->voicing != TK_ONE_BODY)
        change_seat(slot);
    sound(control, choir, slot, note, false);
    slot->doubled = doubled;
}

static struct tk_slot *mono_slot(struct tk_choir *choir, int channel)
{
    for (int i = 0; i < choir->slot_count; i++)
        if (choir->slots[i].state != TK_SLOT_FREE &&
            same_player(choir, channel, choir->slots[i].note.channel))
            return &choir->slots[i];
    return NULL;
}

static void forget_key(struct tk_choir *choir, int index)
{
    choir->down_count--;
    memmove(&choir->down[index], &choir->down[index + 1],
            (size_t)(choir->down_count - index) * sizeof choir->down[0]);
}

static void lift_key(struct tk_choir *choir, int channel, float key)
{
    for (int i = choir->down_count - 1; i >= 0; i--)
        if (choir->down[i].channel == channel && choir->down[i].key == key)
            forget_key(choir, i);
}

static void press_key(struct tk_choir *choir, struct tk_note note)
{
    lift_key(choir, note.channel, note.key);
    if (choir->down_count == TK_MAX_KEYS_DOWN)
        forget_key(choir, 0);
    choir->down[choir->down_count++] = note;
}

void tk_note_on(struct tk_control *control, struct tk_choir *choir, struct tk_note note)
{
    note.pitch = tuned(control, choir, note.channel, note.key);
    note.velocity = curved(control, choir, note.velocity);
    if (isnan(note.pitch))
        return; /* the keyboard map leaves this key out */

    struct tk_slot *slot = NULL;
    if (is_mono(control, choir, note.channel)) {
        press_key(choir, note);
        slot = mono_slot(choir, note.channel);
    }
    if (slot && (slot->note.key != note.key || slot->note.channel != note.channel)) {
        if (!choir->hand) {
            release(control, choir, slot);
            change_seat(slot);
        }
        sound(control, choir, slot, note, true);
    } else {
        start(control, choir, note);
    }
    choir->fingered = false;
    tk_breath_update_hand(control, choir, TK_USUAL_SECONDS);
}

/* The key that a monophonic player still holds, to go back to. */
static const struct tk_note *key_beneath(const struct tk_choir *choir, int channel)
{
    for (int i = choir->down_count - 1; i >= 0; i--)
        if (same_player(choir, channel, choir->down[i].channel))
            return &choir->down[i];
    return NULL;
}

/* Of the notes that began just before this one ends, the nearest in pitch. */
static struct tk_slot *overlapping(const struct tk_control *control, struct tk_choir *choir,
                                   const struct tk_slot *ending)
{
    struct tk_slot *nearest = NULL;
    double ending_age_s = tk_clock_seconds_since(control->clock, ending->began);
    for (int i = 0; i < choir->slot_count; i++) {
        struct tk_slot *slot = &choir->slots[i];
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

static bool pedalled(const struct tk_control *control, int channel)
{
    const struct tk_channel *state = &control->channels[channel];
    return state->sustain || control->channels[state->master].sustain;
}

static void let_go(struct tk_control *control, struct tk_choir *choir, struct tk_slot *slot)
{
    int channel = slot->note.channel;
    const struct tk_note *beneath = choir->hand ? key_beneath(choir, channel) : NULL;
    if (beneath && is_mono(control, choir, channel)) {
        sound(control, choir, slot, *beneath, true);
        return;
    }
    if (pedalled(control, channel)) {
        slot->state = TK_SLOT_SUSTAINED;
        return;
    }
    /* Live there is no knowing that a note-on is a slur until the old note ends. So the new note
     * has begun on a voice of its own, which has hardly spoken yet and now makes way. */
    struct tk_slot *next = choir->hand ? overlapping(control, choir, slot) : NULL;
    if (next) {
        release(control, choir, next);
        change_seat(next);
        sound(control, choir, slot, next->note, true);
        return;
    }
    release(control, choir, slot);
}

static struct tk_slot *holding(struct tk_choir *choir, int channel, float key)
{
    for (struct tk_slot *slot = choir->slots; slot && slot < choir->slots + choir->slot_count;
         slot++)
        if (slot->state == TK_SLOT_HELD && slot->note.channel == channel && slot->note.key == key)
            return slot;
    return NULL;
}

void tk_note_off(struct tk_control *control, struct tk_choir *choir, int channel, float key)
{
    struct tk_slot *slot = holding(choir, channel, key);
    if (slot && slot->doubled &&
        tk_clock_seconds_since(control->clock, slot->began) <= SLUR_OVERLAP_SECONDS) {
        slot->doubled = false;
        return;
    }
    lift_key(choir, channel, key);
    if (!slot)
        return;
    /* Going in and out of legato can leave one key with several voices. */
    for (; slot; slot = holding(choir, channel, key))
        let_go(control, choir, slot);
    if (control->channels[channel].master != channel) /* the next note here has its own pressure */
        control->channels[channel].breath[TK_BREATH_PRESSURE] = -1;
    tk_breath_update_hand(control, choir, TK_USUAL_SECONDS);
}

void tk_note_hit(struct tk_control *control, struct tk_choir *choir, int channel,
                 struct tk_action hit)
{
    hit.type = TK_HIT;
    hit.velocity = curved(control, choir, hit.velocity);
    if (choir->voicing == TK_PER_NOTE && !choir->slots->ended) /* its body is in use from now */
        choir->slots->ended = tk_clock_now(control->clock) + 1;
    tk_seat_join(control, choir, choir->latest, channel);
    tk_voice_act(choir->latest->voice, &hit);
    /* The foot closes the hat, until the next stroke or move of the pedal. */
    if (hit.param == TK_P_FOOT)
        choir->latest->sent[TK_P_PEDAL] = 1;
}

static bool ends(const struct tk_control *control, const struct tk_note *note,
                 enum tk_ending ending, int which)
{
    if (ending == TK_END_SUSTAINED)
        return !pedalled(control, note->channel);
    if (ending == TK_END_SOURCE)
        return note->source == which;
    return ending == TK_END_ALL || tk_channel_governs(control, which, note->channel);
}

void tk_notes_end(struct tk_control *control, enum tk_ending ending, int which)
{
    for (int part = 0; part < control->rig->part_count; part++) {
        struct tk_choir *choir = &control->choirs[control->rig->parts[part].target];
        for (int i = choir->down_count - 1; i >= 0 && ending != TK_END_SUSTAINED; i--)
            if (ends(control, &choir->down[i], ending, which))
                forget_key(choir, i);
        for (int i = 0; i < choir->slot_count; i++) {
            struct tk_slot *slot = &choir->slots[i];
            bool sounding = ending == TK_END_SUSTAINED ? slot->state == TK_SLOT_SUSTAINED
                                                       : slot->state != TK_SLOT_FREE;
            if (sounding && ends(control, &slot->note, ending, which))
                release(control, choir, slot);
        }
    }
    tk_breath_update_hands(control);
}
