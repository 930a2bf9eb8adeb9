/* The fingering chart: for each semitone that a bore reaches, the valves, slide and lip setting,
 * worked out from the bore's impedance. Making it is not for the audio thread; looking things up is
 * for any. */
#ifndef TK_BRASS_PLAYER_CHART_H
#define TK_BRASS_PLAYER_CHART_H

#include "engine/brass/player/series.h"
#include "engine/brass/player/settings.h"

enum { TK_CHART_NOTES = 128, TK_CHART_DYNAMICS = 4, TK_CHART_MUTES = TK_MUTE_PLUNGER + 1 };

/* Lips that hold a note, in terms that hold at any mouth pressure P and, nearly, at any angular
 * frequency w. They swing by A about a mean opening of `gap` A. */
struct tk_lip_setting {
    float conductance; /* width A sqrt(2 / (density P)), in m^3/s for a pascal */
    float gap;
    float drive;      /* area P / (mass A w^2) */
    float stiffening; /* the share of their stiffness that the mouthpiece pressure provides */
    float damping;    /* over w; negative only if they self-oscillate */
    float gain;       /* that makes the note as loud as its neighbours */
};

struct tk_chart_note {
    int partial;     /* 0 if the bore does not reach the note */
    unsigned valves; /* a bit for each that is down */
    float hz;
    float slide_m;
    float length_m; /* adding x with the slide lowers the note by length / (length + x) */
    float round_trip_s;
    float mute_m[TK_CHART_MUTES]; /* what the slide adds to stay in tune with each mute */
    struct tk_lip_setting lips[TK_CHART_DYNAMICS]; /* from the softest to the loudest */
};

struct tk_chart {
    struct tk_series series;
    float manual_travel_m; /* of the slide, from home, when it is moved by hand */
    int lowest, highest;   /* it reaches both, but maybe not all between */
    int lowest_resonant;   /* the lowest that has a resonance of its own, where falls end */
    bool unsupported;      /* no resonance supports a note, so the lips self-oscillate */
    struct tk_chart_note notes[TK_CHART_NOTES];
};

/* `bore` has its tuning slide, which is at `home_m` when the bore is as written. False if memory
 * runs out. */
bool tk_chart_make(struct tk_chart *chart, const struct tk_bore *bore, double home_m,
                   const struct tk_player_settings *settings);

/* Where the slide must be for a note's fingering to give this frequency; maybe beyond its ends. */
float tk_chart_slide(const struct tk_chart *chart, int note, float hz);

/* The note whose fingering comes nearest to a pitch. */
int tk_chart_nearest(const struct tk_chart *chart, float pitch);

/* The pitch itself if the bore reaches it, or else the nearest octave of it that the bore does, or
 * else the nearest note. */
float tk_chart_fold(const struct tk_chart *chart, float pitch);

/* `loudness` runs from 0 to 1. */
struct tk_lip_setting tk_chart_lips(const struct tk_chart_note *note, float loudness);

/* A share of the way from one setting to another. */
struct tk_lip_setting tk_lip_setting_blend(const struct tk_lip_setting *from,
                                           const struct tk_lip_setting *to, float share);

#endif
