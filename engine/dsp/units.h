/* Levels, decays and pitches. Pitches are fractional MIDI notes at A4 = 440 Hz. Any thread. */
#ifndef TK_DSP_UNITS_H
#define TK_DSP_UNITS_H

#include <math.h>

/* An amplitude that decays at this many nepers a second loses 60 dB in a second. */
#define TK_60_DB_NEPERS 6.907755278982137

/* Air at 20 degrees Celsius. */
#define TK_AIR_KG_M3 1.2
#define TK_AIR_M_PER_S 343.0

/* The one gain from physics to samples: this sound pressure, 1 m from an instrument, is full scale.
 * It is 130 dB SPL. */
#define TK_FULL_SCALE_PA 63.0

static inline double tk_from_decibels(double level_db)
{
    return pow(10, level_db / 20);
}

static inline double tk_note_to_hz(double pitch)
{
    return 440 * exp2((pitch - 69) / 12);
}

static inline double tk_hz_to_note(double hz)
{
    return 69 + 12 * log2(hz / 440);
}

/* The same in single precision, for control loops. */
static inline float tk_note_to_hzf(float pitch)
{
    return 440 * exp2f((pitch - 69) / 12);
}

static inline float tk_hz_to_notef(float hz)
{
    return 69 + 12 * log2f(hz / 440);
}

static inline float tk_from_decibelsf(float level_db)
{
    return exp2f(level_db / 6.0206f);
}

/* Moves a pitch by octaves into a range that is at least an octave wide. */
static inline double tk_fold_octaves(double pitch, double lowest, double highest)
{
    if (pitch < lowest)
        return pitch + 12 * ceil((lowest - pitch) / 12);
    return pitch > highest ? pitch - 12 * ceil((pitch - highest) / 12) : pitch;
}

#endif
