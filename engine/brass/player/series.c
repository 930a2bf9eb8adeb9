#include "engine/brass/player/series.h"

#include <math.h>

#include "engine/brass/bore/air.h"
#include "engine/brass/bore/peaks.h"

/* Above it, added tube lowers a partial as it would in a plain tube. */
enum { LAST_UNEVEN_PARTIAL = 5 };

struct fingered {
    const struct tk_transfer *transfer;
    struct tk_fingering fingering;
};

static double complex impedance_of(const void *context, double hz)
{
    const struct fingered *bore = context;
    return tk_transfer_at(bore->transfer, &bore->fingering, hz).impedance;
}

float tk_series_added(const struct tk_series *series, const struct tk_fingering *fingering)
{
    float added_m = fingering->slide_m - series->home_m;
    for (int i = 0; i < series->valve_count; i++)
        added_m += fingering->valves[i] * series->valves_m[i];
    return added_m;
}

/* Adds at most `wanted_m`. */
static struct tk_fingering fingering_for(const struct tk_series *series, float wanted_m)
{
    struct tk_fingering fingering = {0};
    for (int i = series->valve_count - 1; i >= 0; i--) {
        fingering.valves[i] = series->valves_m[i] <= wanted_m + 1e-4f ? 1 : 0;
        wanted_m -= fingering.valves[i] * series->valves_m[i];
    }
    fingering.slide_m = fminf(series->home_m + wanted_m, series->travel_m);
    return fingering;
}

static int find_periods(struct tk_series *series, const struct tk_transfer *transfer, int column,
                        struct tk_fingering fingering, double top_hz, int most)
{
    struct fingered bore = {.transfer = transfer, .fingering = fingering};
    struct tk_peak peaks[TK_MOST_PARTIALS];
    double spacing_hz = 1 / tk_series_round_trip(series, series->added_m[column]);
    int count = tk_peaks_find(impedance_of, &bore, spacing_hz / 4,
                              fmin(top_hz, 1.5 * most * spacing_hz), peaks, most);
    for (int i = 0; i < count; i++)
        series->period_s[i + 1][column] = (float)(1 / peaks[i].hz);
    return count;
}

static void find_longer(struct tk_series *series, const struct tk_transfer *transfer, int column,
                        float wanted_m, double top_hz)
{
    struct tk_fingering fingering = fingering_for(series, wanted_m);
    float before_m = series->added_m[column - 1], added_m = tk_series_added(series, &fingering);
    int found = 0;
    series->added_m[column] = fmaxf(added_m, before_m + 0.01f * series->length_m);
    if (series->added_m[column] == added_m)
        found = find_periods(series, transfer, column, fingering, top_hz, LAST_UNEVEN_PARTIAL);
    float rise = (series->added_m[column] - before_m) / (series->length_m + before_m);
    for (int partial = 1; partial <= series->highest; partial++) {
        float *periods_s = &series->period_s[partial][column - 1];
        float measured = periods_s[1] / periods_s[0] - 1;
        if (partial > found || !(measured > 0.1f * rise && measured < 3 * rise))
            periods_s[1] = periods_s[0] * (1 + rise);
    }
}

/* The first resonance is no use below hearing, or if mouthpiece and bell have left it below the
 * series. A tube with no mouthpiece, such as a didgeridoo, drones on it wherever it lies. */
static bool first_is_played(const struct tk_series *series, const struct tk_bore *bore)
{
    bool has_throat = false;
    for (int i = 1; i < bore->point_count; i++)
        has_throat |= bore->points[i].radius_m < 0.7 * bore->points[0].radius_m;
    bool plain = !has_throat && bore->valve_count == 0;
    float first_s = series->period_s[1][0];
    return first_s <= 1 / 45.0f && (plain || first_s <= 2.1f * series->period_s[2][0]);
}

void tk_series_find(struct tk_series *series, const struct tk_bore *bore,
                    const struct tk_transfer *transfer, double home_m, double top_hz)
{
    *series = (struct tk_series){.lowest = 1,
                                 .length_m = (float)(tk_bore_length(bore) + home_m),
                                 .speed_m_s = (float)tk_air_at(bore->celsius).speed_m_s,
                                 .valve_count = bore->valve_count,
                                 .home_m = (float)home_m,
                                 .travel_m = (float)bore->slide.travel_m};
    for (int i = 0; i < bore->valve_count; i++)
        series->valves_m[i] = (float)bore->valves[i].added_m;
    series->highest =
        find_periods(series, transfer, 0, fingering_for(series, 0), top_hz, TK_MOST_PARTIALS);
    if (series->highest == 0) { /* as a plain tube would have it */
        series->highest = 1;
        series->period_s[1][0] = 2 * tk_series_round_trip(series, 0);
    } else if (series->highest >= 4) {
        series->lowest = first_is_played(series, bore) ? 1 : 2;
        int last = series->highest < 8 ? series->highest : 8;
        float span_hz = 1 / series->period_s[last][0] - 1 / series->period_s[2][0];
        series->length_m = series->speed_m_s * (float)(last - 2) / (2 * span_hz);
    }
    float most_m = (float)(tk_bore_longest(bore) - tk_bore_length(bore) - home_m);
    static const float shares[TK_SERIES_LENGTHS] = {0, 0.2f, 0.5f, 1};
    for (int column = 1; column < TK_SERIES_LENGTHS; column++)
        find_longer(series, transfer, column, shares[column] * most_m, top_hz);
}

/* Piecewise linear interpolation, extrapolated beyond the ends. */
static float interpolate(const float *from, const float *to, float value)
{
    int i = 0;
    while (i < TK_SERIES_LENGTHS - 2 && value > from[i + 1])
        i++;
    return to[i] + (to[i + 1] - to[i]) * (value - from[i]) / (from[i + 1] - from[i]);
}

float tk_series_hz(const struct tk_series *series, int partial, float added_m)
{
    return 1 / interpolate(series->added_m, series->period_s[partial], added_m);
}

float tk_series_added_for(const struct tk_series *series, int partial, float hz)
{
    return interpolate(series->period_s[partial], series->added_m, 1 / hz);
}
