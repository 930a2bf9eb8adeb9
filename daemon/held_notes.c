#include "daemon/held_notes.h"

#include "daemon/midi_parser.h"
#include "engine/base/memory.h"

enum {
    NOTE_OFF = 0x80,
    KEYS = 128,
    SUSTAIN = 64,
    SOSTENUTO = 66,
    HOLD_2 = 69,
    RELEASE_VELOCITY = 64
};

static void set(struct tk_held_notes *held, int channel, int bit, bool down)
{
    uint32_t *word = &held->bits[channel][bit / 32], mask = 1U << bit % 32;
    *word = down ? *word | mask : *word & ~mask;
}

void tk_held_notes_track(struct tk_held_notes *held, const struct tk_event *event)
{
    if (event->type == TK_EVENT_SOURCE_GONE)
        *held = (struct tk_held_notes){0};
    if (event->type != TK_EVENT_MIDI)
        return;
    int kind = event->midi[0] & 0xf0, channel = event->midi[0] & 0x0f;
    int number = event->midi[1], value = event->midi[2];
    if (kind == TK_MIDI_NOTE_ON || kind == NOTE_OFF)
        set(held, channel, number, kind == TK_MIDI_NOTE_ON && value > 0);
    else if (kind == TK_MIDI_CONTROL &&
             (number == SUSTAIN || number == SOSTENUTO || number == HOLD_2))
        set(held, channel, KEYS + number - SUSTAIN, value >= 64);
}

bool tk_held_notes_take_release(struct tk_held_notes *held, uint8_t message[3])
{
    for (int channel = 0; channel < TK_COUNT(held->bits); channel++)
        for (int word = 0; word < TK_COUNT(held->bits[0]); word++) {
            if (!held->bits[channel][word])
                continue;
            int bit = 32 * word + __builtin_ctz(held->bits[channel][word]);
            set(held, channel, bit, false);
            message[0] = (bit < KEYS ? NOTE_OFF : TK_MIDI_CONTROL) | channel;
            message[1] = bit < KEYS ? bit : bit - KEYS + SUSTAIN;
            message[2] = bit < KEYS ? RELEASE_VELOCITY : 0;
            return true;
        }
    return false;
}
