/* Note mode: chooses each note's fingering, follows bends and glides, and crossfades from one set
 * point to the next. Any thread, one at a time. */
#ifndef TK_BRASS_PLAYER_PHRASE_H
#define TK_BRASS_PLAYER_PHRASE_H

#include "engine/brass/player/gestures.h"
#include "engine/brass/player/pitch_tracker.h"
#include "engine/brass/player/resonance_tracker.h"

struct tk_phrase {
    const struct tk_chart *chart;
    float tick_s;
    bool held;
    float minimum_left_s; /* of the note's minimum duration */
    struct tk_ramp pitch; /* within the bore's reach; it moves in a glissando */
    int note;             /* of the chart, whose fingering is in use */

    struct tk_setpoint previous, now; /* where a crossfade began, and the latest */
    float progress, progress_step;    /* of the crossfade, from 0 to 1 */
    bool refingering;                 /* that crossfade is within one note */

    float tail_semitones; /* of a fall or doit; 0 if there is none */
    float tail, tail_step;

    struct tk_resonance_tracker resonance; /* corrects the slide in a wide bend */
    struct tk_pitch_tracker tuner;
    enum tk_mute mute;
    float learned[TK_CHART_NOTES]; /* the tuner's last correction for each note, with that mute */
};

void tk_phrase_init(struct tk_phrase *phrase, const struct tk_chart *chart, float tick_s);

enum tk_articulation { TK_FROM_SILENCE, TK_TONGUED, TK_SLURRED };

/* True if the lips must find another resonance, which in a glissando they need not. */
bool tk_phrase_begin(struct tk_phrase *phrase, const struct tk_gestures *gestures, float pitch,
                     enum tk_articulation articulation);
void tk_phrase_end(struct tk_phrase *phrase, const struct tk_gestures *gestures);
void tk_phrase_rest(struct tk_phrase *phrase);

/* True if the bore should be silenced before a tongued note: the slide has too far to go while the
 * tongue stops the air, or the tube is so long that the last note would linger in it. */
bool tk_phrase_needs_silence(const struct tk_phrase *phrase);

/* From 0 to 1: how far a bend has gone beyond the slide's travel, and so off its resonance. */
float tk_phrase_unsupported(const struct tk_phrase *phrase);

/* The share of the breath that is still being blown: 1 in a note, and less in its fall or doit. */
float tk_phrase_breath(const struct tk_phrase *phrase);

/* Advances `now` by a tick. `timbre` is the loudness for which to set the lips. The trackers follow
 * `trace` unless it is null. True while the fingering is changing because the pitch has left the
 * slide's range. */
bool tk_phrase_tick(struct tk_phrase *phrase, const struct tk_gestures *gestures,
                    float modulation_semitones, float timbre, const struct tk_tube_trace *trace);

#endif
