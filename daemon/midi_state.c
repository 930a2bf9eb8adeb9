#include "daemon/midi_state.h"

#include "daemon/midi_parser.h"
#include "engine/control/controllers.h"

enum { NO_RPN = 127, CC_BANK = 0, LEAST_OPEN_VOLUME = 10 };

/* Only MIDI inputs send controllers, and their source numbers are below 32. */
static uint32_t bit_of(int source)
{
    return source < 32 ? 1U << source : 0;
}

static uint8_t *kept_value(struct tk_channel_state *channel, int number)
{
    return number == TK_CC_VOLUME       ? &channel->volume
           : number == TK_CC_PAN        ? &channel->pan
           : number == TK_CC_EXPRESSION ? &channel->expression
                                        : NULL;
}

static void track_controller(struct tk_channel_state *channel, int number, int value, int source)
{
    int rpn = channel->selected[0] == 1 ? channel->selected[1] - 1 : -1;
    uint8_t *kept = kept_value(channel, number);
    if (kept)
        *kept = value + 1;
    channel->sources |= bit_of(source);
    switch (number) {
    case CC_BANK:
    case CC_BANK + TK_CC_FINE:
        channel->bank[number != CC_BANK] = value + 1;
        break;
    case TK_CC_RPN_HIGH:
    case TK_CC_RPN_LOW:
        channel->selected[number == TK_CC_RPN_LOW] = value + 1;
        break;
    case TK_CC_RESET:
        channel->expression = 0;
        /* fall through */
    case TK_CC_NRPN_HIGH:
    case TK_CC_NRPN_LOW:
        channel->selected[0] = channel->selected[1] = 0;
        break;
    case TK_CC_DATA:
    case TK_CC_DATA + TK_CC_FINE:
        if (rpn >= 0 && rpn < TK_TRACKED_RPNS) {
            channel->rpns[rpn][1] = 0;
            channel->rpns[rpn][number != TK_CC_DATA] = value + 1;
        }
        break;
    default:
        break;
    }
}

static void track_message(struct tk_midi_state *midi_state, const uint8_t midi[3], int source)
{
    struct tk_channel_state *channel = &midi_state->channels[midi[0] & 0x0f];
    if (midi[0] == TK_MIDI_RESET)
        *midi_state = (struct tk_midi_state){0};
    else if ((midi[0] & 0xf0) == TK_MIDI_PROGRAM)
        channel->program = (struct tk_program){.number = midi[1] + 1,
                                               .bank = {channel->bank[0], channel->bank[1]}};
    else if ((midi[0] & 0xf0) == TK_MIDI_CONTROL)
        track_controller(channel, midi[1], midi[2], source);
}

/* Mirrors the engine, which resets expression and a near-zero volume at a panic or when their
 * source leaves. */
static void track_reset(struct tk_channel_state *channel, bool panic, int source)
{
    if (!panic && !(channel->sources & bit_of(source)))
        return;
    channel->sources &= panic ? ~0U : ~bit_of(source);
    channel->expression = 0;
    if (channel->volume - 1 < LEAST_OPEN_VOLUME)
        channel->volume = 0;
}

void tk_midi_state_track(struct tk_midi_state *midi_state, const struct tk_event *events, int count)
{
    for (int i = 0; i < count; i++) {
        const struct tk_event *event = &events[i];
        if (event->source == TK_BACKING_SOURCE)
            continue;
        bool panic = event->type == TK_EVENT_PARAM && event->param == TK_P_PANIC;
        if (event->type == TK_EVENT_MIDI)
            track_message(midi_state, event->midi, event->source);
        else if (event->type == TK_EVENT_SYSEX &&
                 (event->sysex.type == TK_SYSEX_RESET || event->sysex.type == TK_SYSEX_GS_RESET))
            *midi_state = (struct tk_midi_state){0};
        else if (event->type == TK_EVENT_CLEAR_PROGRAMS)
            for (int channel = 0; channel < 16; channel++)
                midi_state->channels[channel].program = (struct tk_program){0};
        else if (panic || event->type == TK_EVENT_SOURCE_GONE)
            for (int channel = 0; channel < 16; channel++)
                track_reset(&midi_state->channels[channel], panic, event->source);
    }
}

void tk_midi_state_forget(struct tk_midi_state *midi_state, int channel, int controller)
{
    uint8_t *kept = kept_value(&midi_state->channels[channel], controller);
    if (kept)
        *kept = 0;
}

static struct tk_event message(int status, int first, int second)
{
    return (struct tk_event){.type = TK_EVENT_MIDI, .midi = {status, first, second}};
}

static struct tk_event *add_controller(struct tk_event *to, int channel, int number, int kept)
{
    if (kept)
        *to++ = message(TK_MIDI_CONTROL | channel, number, kept - 1);
    return to;
}

static struct tk_event *add_bank(struct tk_event *to, int channel, const uint8_t kept[2])
{
    to = add_controller(to, channel, CC_BANK, kept[0]);
    return add_controller(to, channel, CC_BANK + TK_CC_FINE, kept[1]);
}

static struct tk_event *add_rpn(struct tk_event *to, int channel, int rpn, const uint8_t kept[2])
{
    if (!kept[0])
        return to;
    *to++ = message(TK_MIDI_CONTROL | channel, TK_CC_RPN_HIGH, 0);
    *to++ = message(TK_MIDI_CONTROL | channel, TK_CC_RPN_LOW, rpn);
    to = add_controller(to, channel, TK_CC_DATA, kept[0]);
    return add_controller(to, channel, TK_CC_DATA + TK_CC_FINE, kept[1]);
}

int tk_midi_state_to_events(const struct tk_midi_state *midi_state, int scene_channel,
                            struct tk_event events[TK_MIDI_STATE_EVENTS])
{
    struct tk_event *to = events;
    /* Highest RPN first: an MPE configuration (RPN 6) resets the bend range (RPN 0). */
    for (int rpn = TK_TRACKED_RPNS - 1; rpn >= 0; rpn--)
        for (int i = 0; i < 16; i++)
            to = add_rpn(to, i, rpn, midi_state->channels[i].rpns[rpn]);
    for (int i = 0; i < 16; i++) {
        const struct tk_channel_state *channel = &midi_state->channels[i];
        *to++ = message(TK_MIDI_CONTROL | i, TK_CC_RPN_HIGH,
                        channel->selected[0] ? channel->selected[0] - 1 : NO_RPN);
        *to++ = message(TK_MIDI_CONTROL | i, TK_CC_RPN_LOW,
                        channel->selected[1] ? channel->selected[1] - 1 : NO_RPN);
        if (channel->program.number && i + 1 != scene_channel) {
            to = add_bank(to, i, channel->program.bank);
            *to++ = message(TK_MIDI_PROGRAM | i, channel->program.number - 1, 0);
        }
        to = add_bank(to, i, channel->bank);
        to = add_controller(to, i, TK_CC_VOLUME, channel->volume);
        to = add_controller(to, i, TK_CC_PAN, channel->pan);
        to = add_controller(to, i, TK_CC_EXPRESSION, channel->expression);
    }
    return (int)(to - events);
}
