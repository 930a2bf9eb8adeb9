/* A bore's resonances, and roughly where valves and slide take them. Finding them is not for the
 * audio thread; the rest is for any. */
#ifndef TK_BRASS_PLAYER_SERIES_H
#define TK_BRASS_PLAYER_SERIES_H

#include "engine/brass/bore/transfer.h"

enum { TK_MOST_PARTIALS = 18, TK_SERIES_LENGTHS = 4 };

/* A note over its resonance, roughly: lips that swing outward sound sharp. */
#define TK_PITCH_OVER_RESONANCE 1.01f

/* 12 / ln 2, which turns a small share of a tube's length into an interval. */
#define TK_SEMITONES_PER_NEPER 17.3f

struct tk_series {
    int lowest, highest; /* the partials that lips can use */
    float length_m;      /* of the plain tube whose resonances are as far apart */
    float speed_m_s;

    /* The period of each partial, from 1, with more and more tube added. Both rise. */
    float added_m[TK_SERIES_LENGTHS];
    float period_s[TK_MOST_PARTIALS + 1][TK_SERIES_LENGTHS];

    float valves_m[TK_MAX_VALVES];
    int valve_count;
    float home_m, travel_m; /* of the slide */
};

void tk_series_find(struct tk_series *series, const struct tk_bore *bore,
                    const struct tk_transfer *transfer, double home_m, double top_hz);

/* The tube that a fingering adds to the bore as it is written. */
float tk_series_added(const struct tk_series *series, const struct tk_fingering *fingering);

/* A partial's frequency with some tube added, and the other way round. */
float tk_series_hz(const struct tk_series *series, int partial, float added_m);
float tk_series_added_for(const struct tk_series *series, int partial, float hz);

/* In semitones of a tube that long, by which a place for the slide lies beyond its ends. */
static inline float tk_series_overtravel(const struct tk_series *series, float slide_m,
                                         float length_m)
{
    float beyond_m = slide_m < 0 ? -slide_m : slide_m - series->travel_m;
    return beyond_m > 0 ? TK_SEMITONES_PER_NEPER * beyond_m / length_m : 0;
}

/* The time that a wave takes to the bell and back. */
static inline float tk_series_round_trip(const struct tk_series *series, float added_m)
{
    return 2 * (series->length_m + added_m) / series->speed_m_s;
}

#endif
