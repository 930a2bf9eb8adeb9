#include "engine/load/midi_repair.h"

#include <stdlib.h>

enum { CHANNELS = 16 * TK_MIDI_PORTS, KEYS = 128 };
enum { NOTE_OFF = 0x80, NOTE_ON = 0x90, CONTROLLER = 0xb0 };
enum { BREATH = 2, BREATH_FINE = 34, SUSTAIN = 64, SOSTENUTO = 66, ALL_NOTES_OFF = 123 };

struct channel {
    int first_breath[2]; /* coarse and fine, plus 1; 0 until it has appeared */
    bool breath_changes;
    bool unreleased, pedal_down[2];
    int offs_to_come[KEYS];
    struct tk_event *next_on[KEYS];
};

static int kind_of(const struct tk_event *event)
{
    if (event->type != TK_EVENT_MIDI)
        return 0;
    int kind = event->midi[0] & 0xf0;
    return kind == NOTE_ON && event->midi[2] == 0 ? NOTE_OFF : kind;
}

static int channel_of(const struct tk_event *event)
{
    return 16 * event->port + (event->midi[0] & 0x0f);
}

static bool is_breath(const struct tk_event *event)
{
    return kind_of(event) == CONTROLLER &&
           (event->midi[1] == BREATH || event->midi[1] == BREATH_FINE);
}

static void read_controllers(const struct tk_sequence *sequence, struct channel *channels)
{
    for (int i = 0; i < sequence->count; i++) {
        const struct tk_event *event = &sequence->events[i].event;
        if (kind_of(event) != CONTROLLER)
            continue;
        struct channel *channel = &channels[channel_of(event)];
        int number = event->midi[1], value = event->midi[2];
        int *first = &channel->first_breath[number == BREATH_FINE];
        if (is_breath(event) && !*first)
            *first = value + 1;
        channel->breath_changes |= is_breath(event) && *first != value + 1;
        if (number == SUSTAIN || number == SOSTENUTO)
            channel->pedal_down[number == SOSTENUTO] = value >= 64;
    }
}

static void drop_steady_breath(struct tk_sequence *sequence, const struct channel *channels)
{
    int kept = 0;
    for (int i = 0; i < sequence->count; i++) {
        const struct tk_event *event = &sequence->events[i].event;
        if (!is_breath(event) || channels[channel_of(event)].breath_changes)
            sequence->events[kept++] = sequence->events[i];
    }
    sequence->count = kept;
    for (int i = 0; i < CHANNELS; i++)
        sequence->steady_breaths += channels[i].first_breath[0] && !channels[i].breath_changes;
}

/* Going backwards, a note-on that finds no note-off left for it has none. */
static void match_notes(struct tk_sequence *sequence, struct channel *channels)
{
    for (int i = sequence->count - 1; i >= 0; i--) {
        struct tk_event *event = &sequence->events[i].event;
        if (kind_of(event) != NOTE_ON && kind_of(event) != NOTE_OFF)
            continue;
        struct channel *channel = &channels[channel_of(event)];
        int key = event->midi[1];
        if (kind_of(event) == NOTE_OFF) {
            channel->offs_to_come[key]++;
            continue;
        }
        if (channel->offs_to_come[key] > 0)
            channel->offs_to_come[key]--;
        else if (channel->next_on[key])
            channel->next_on[key]->restrikes = true;
        else
            channel->unreleased = true;
        channel->next_on[key] = event;
    }
}

static bool release(struct tk_sequence *sequence, int channel, int controller,
                    struct tk_place place, struct tk_error *error)
{
    struct tk_event event = {.type = TK_EVENT_MIDI,
                             .port = channel / 16,
                             .midi = {CONTROLLER | channel % 16, controller}};
    return tk_sequence_add(sequence, sequence->seconds, event, 0, place, error);
}

bool tk_midi_repair(struct tk_sequence *sequence, struct tk_place place, struct tk_error *error)
{
    struct channel *channels = calloc(CHANNELS, sizeof *channels);
    if (!channels)
        return tk_fail_memory(error);
    read_controllers(sequence, channels);
    drop_steady_breath(sequence, channels);
    match_notes(sequence, channels);
    bool added = true;
    for (int i = 0; added && i < CHANNELS; i++)
        added = (!channels[i].pedal_down[0] || release(sequence, i, SUSTAIN, place, error)) &&
                (!channels[i].pedal_down[1] || release(sequence, i, SOSTENUTO, place, error)) &&
                (!channels[i].unreleased || release(sequence, i, ALL_NOTES_OFF, place, error));
    free(channels);
    return added;
}
