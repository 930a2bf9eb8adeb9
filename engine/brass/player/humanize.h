/* What a human player does unasked: unsteady lips and breath, and a different attack, shape,
 * vibrato and release for each note. It only moves the player's controls, so that pitch, level and
 * brightness change together as the physics has them. Any thread, one at a time. */
#ifndef TK_BRASS_PLAYER_HUMANIZE_H
#define TK_BRASS_PLAYER_HUMANIZE_H

#include <stdbool.h>

#include "engine/dsp/value_noise.h"

enum tk_fluctuation {
    TK_DRIFT,
    TK_WOBBLE,
    TK_JITTER,
    TK_BREATH_TREMOR,
    TK_VIBRATO_SPEED,
    TK_VIBRATO_WIDTH,
    TK_FLUCTUATIONS
};

struct tk_humanizer {
    float tick_s;
    struct tk_noise noise;
    struct tk_value_noise fluctuations[TK_FLUCTUATIONS];
    float vibrato_turns;

    /* Drawn for each note, for an amount of 1. */
    float age_s, since_onset_s;     /* the first stops when the note is let go */
    float scoop_semitones, scoop_s; /* flat by this much, decaying with this time constant */
    float settling_semitones;       /* the scoop's slow tail */
    float dullness, dullness_s;     /* the share of the steepening that is held back at first */
    float bloom_db, bloom_s;        /* the same for the breath */
    float stress_db, stress_s;      /* extra breath, decaying more slowly */
    float arch_db, arch_s;          /* the breath swells by this much at this time */
    float shape_db;                 /* the arch, smoothed across slurs */
    float tongue_noise;             /* extra turbulence, for a moment */
    float roughness;                /* extra jitter and turbulence, while the lips settle */
    float vibrato_delay_s, vibrato_fade;
    float taper_s; /* of a long note */

    float release; /* the breath's amplitude: 1 in a note, then falling in a line to 0 */
};

struct tk_humanizer_input {
    float amount;      /* 0 is a perfectly steady player, and 1 a good human one */
    float fluctuation; /* the instrument's factor on the lips' unsteadiness */
    float hz;          /* of the note */
    float vibrato;     /* from 0 to 1 */
    bool shapes;       /* false if the musician shapes the breath */
    bool held;
};

/* Offsets for one tick. */
struct tk_deviation {
    float semitones;    /* of the pitch that lips and slide aim at */
    float lip_detuning; /* of the lips alone, as a share of their frequency */
    float pressure_db;
    float steepening; /* a factor */
    float turbulence; /* over a good player's in a held note */
};

void tk_humanizer_init(struct tk_humanizer *humanizer, float tick_s, uint32_t seed);

/* Draws a new note's character. `loudness` runs from 0 to 1, and `bloom_db` is the most at 1. */
void tk_humanizer_begin(struct tk_humanizer *humanizer, float loudness, float bloom_db,
                        bool slurred);

struct tk_deviation tk_humanizer_tick(struct tk_humanizer *humanizer,
                                      const struct tk_humanizer_input *input);

#endif
