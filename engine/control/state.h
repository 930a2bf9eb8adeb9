/* What the players are doing: the state that turns events into commands for voices. It never looks
 * at a voice's sound, which is why the block size cannot change a decision. Building and freeing
 * are not for the audio thread; all else in engine/control/ that takes this state is. */
#ifndef TK_CONTROL_STATE_H
#define TK_CONTROL_STATE_H

#include "engine/base/event.h"
#include "engine/control/notices.h"
#include "engine/control/tally.h"
#include "engine/control/trace.h"
#include "engine/mixer/master.h"
#include "engine/mixer/voice_pool.h"

enum {
    TK_PORT_CHANNELS = 16,
    TK_MIDI_CHANNELS = TK_PORT_CHANNELS * TK_MIDI_PORTS,
    TK_DIRECT =
        TK_MIDI_CHANNELS, /* the channel of what comes by address; no controller ever moves on it */
    TK_CHANNELS,
    TK_DRUM_CHANNEL = 9,  /* of each port, from 0 */
    TK_CONTROLLERS = 120, /* those above are mode messages */
    TK_MAX_KEYS_DOWN = 16,
};

struct tk_channel {
    int program;     /* the last that it was sent, from 0; negative if none */
    uint8_t bank[2]; /* CC0 and CC32, as they were then */
    enum { TK_DRUMS_BY_BANK, TK_DRUMS_ON, TK_DRUMS_OFF } drums; /* as SysEx has said */

    /* Worked out from those by tk_programs_route. */
    enum tk_destination {
        TK_TO_PARTS,
        TK_TO_SECTION,
        TK_TO_PERCUSSION, /* pieces of a kit that stand for the program, or else silence */
    } destination;
    uint32_t parts;   /* a bit for each that it plays, if it goes to parts */
    int home;         /* the first part that the rig gives it, kits aside; or -1 */
    bool kit_program; /* its program has chosen a kit and a map */

    /* What it last gave each part of the section. */
    struct tk_line {
        float key;
        uint64_t frame; /* plus 1; 0 if nothing */
    } lines[TK_MAX_PARTS];
    int latest_line;

    int master; /* the channel whose parts and controllers it shares in an MPE zone, or itself */
    uint32_t sources[256 / 32]; /* a bit for each device that has moved a controller on it */

    float volume, expression;   /* as gains */
    float send;                 /* to the room, as a gain */
    float pan;                  /* added to the part's */
    float bend;                 /* from -1 to 1 */
    float bend_range_semitones; /* NAN for the part's own */
    float fine_semitones, coarse_semitones, shift_semitones;
    float octave_semitones[12]; /* by pitch class */
    int tuning_program;
    int portamento_key; /* from CC84, for the next note-on; or negative */
    bool sustain, sostenuto, mono, legato;

    int parameter_number; /* the registered parameter that data entry sets, or negative */
    uint8_t controllers[TK_CONTROLLERS];
    struct tk_pair {
        uint64_t opened; /* the frame of its latest byte */
        bool open;       /* that byte is still without its other half */
        bool fine_first;
        bool coarse_seen;
    } pairs[32];
    int velocity_fraction; /* from CC88, in 128ths, for the next note-on */
    bool pedal_seen;       /* CC4 */

    float breath[TK_BREATH_OFF]; /* by source; negative until it has appeared */
    uint64_t reset_at;           /* the frame after its last CC121, or 0 */
    struct tk_duplicate_count {
        int times; /* that this controller has repeated a new value of CC2 */
        uint8_t value;
    } breath_duplicates[2]; /* CC7, CC11 */

    float gestures[TK_PARAM_COUNT]; /* what its controllers hold for its own notes, or NAN */
};

/* Ties one voice to a MIDI channel, and records the values that it was last sent. */
struct tk_voice_binding {
    struct tk_voice *voice;
    int channel; /* of its last note */
    float sent[TK_PARAM_COUNT];
    float gain_sent[TK_ROUTES];
    float retuned_semitones; /* since its note began; sent as part of the bend */
};

struct tk_note {
    int channel;
    uint8_t source;
    float key;   /* as the player gave it */
    float pitch; /* as it is tuned */
    float velocity;
    float detuning;    /* the part of `pitch` that came from SysEx */
    bool latched;      /* by the sostenuto pedal */
    float glides_from; /* a key plus 1, from CC84; or 0 */
    bool counts;       /* if its key is already down, one more note-off is now due */
    int extra_presses; /* note-offs that will come before the one that ends it */
};

/* One note of polyphony.  */
struct tk_slot {
    enum { TK_SLOT_FREE, TK_SLOT_HELD, TK_SLOT_SUSTAINED } state;
    struct tk_note note;
    struct tk_voice_binding *binding;
    uint64_t began, ended; /* frames; `ended` is 0 until it has been used */
    bool slurred;          /* it was reached by a slur */
    bool doubled;          /* its key came again, uncounted, so a stale note-off may follow */
};

/* The parameter values and notes of one target: a part, a kit's piece or the rig itself. */
struct tk_part_state {
    const struct tk_target *target;
    int index; /* of the target */
    enum tk_voicing voicing;
    float values[TK_PARAM_COUNT];
    uint8_t sources[TK_PARAM_COUNT]; /* who last moved each gesture */

    struct tk_voice_binding *bindings;
    int binding_count;
    struct tk_slot *slots;
    int slot_count;
    struct tk_voice_binding
        *spares[TK_SPARE_VOICES]; /* the one that began to fade first is first */
    int spare_count;
    struct tk_voice_binding *latest; /* of the last note; a stroke lands there */

    struct tk_note keys_down[TK_MAX_KEYS_DOWN]; /* keys held by monophonic players, oldest first */
    int keys_down_count;

    struct tk_voice_binding
        *manual;        /* the voice played by hand, without notes; null unless blown */
    bool fingered;      /* lip, valves or slide have moved since the last note */
    float position;     /* where a piece's pad was hit, from centre to rim; negative if unknown */
    bool choked_by_pad; /* and not by address */
    bool unmapped_reported[128];
};

/* A MIDI controller that has been learned. */
struct tk_controller_binding {
    int16_t target; /* negative if the controller is not bound */
    int16_t param;
};

struct tk_control {
    const struct tk_rig *rig;
    const struct tk_clock *clock;
    bool dry; /* only the close microphones are heard */
    struct tk_voice_pool *pool;
    struct tk_master *master;
    struct tk_notices *notices;

    struct tk_part_state *part_states; /* by target */
    struct tk_channel channels[TK_CHANNELS];
    int channel_count;   /* of the ports that have been used */
    int zone_members[2]; /* MPE, on the first port: lower, upper */
    uint32_t section;    /* a bit for each of its parts */

    /* Set by SysEx, for all that is played by MIDI. */
    struct tk_midi_master {
        float attenuation; /* 1 less the gain */
        float fine_semitones, coarse_semitones;
        bool gs; /* the last reset was Roland's */
    } midi_master;
    float key_tunings[128][128]; /* semitones, by tuning program and key */

    struct tk_controller_binding controller_bindings[TK_PORT_CHANNELS][TK_CONTROLLERS];
    struct tk_controller_binding learning;
    struct tk_tally tally;
    struct tk_trace trace; /* of the last event */
};

/* `settings` is as in tk_engine_options. It touches no voice, since another engine may be playing
 * them. On failure, for lack of memory, it must still be freed. */
bool tk_control_build(struct tk_control *control, const float (*settings)[TK_PARAM_COUNT]);
void tk_control_free(struct tk_control *control);

/* At the clock's present frame. */
void tk_control_event(struct tk_control *control, const struct tk_event *event);

static inline const struct tk_part *tk_part_of(const struct tk_control *control,
                                               const struct tk_part_state *part_state)
{
    return &control->rig->parts[part_state->target->part];
}

#endif
