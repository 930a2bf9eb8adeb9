#include "engine/brass/bore/grid.h"

#include <math.h>

double tk_grid_size(const struct tk_segment *segment)
{
    if (segment->length_m <= 0)
        return 0;
    double share = tk_segment_far_share(segment);
    return 2 * sqrt(segment->inverse_area_per_m * segment->volume_m3 * share * (1 - share));
}

static double size_of(const struct tk_extended_bore *profile, double from_m, double to_m)
{
    struct tk_segment segment = tk_segment_of(profile, from_m, to_m);
    return tk_grid_size(&segment);
}

/* Seeks where a rising quantity, nearly proportional to `guess`, meets its aim. */
struct search {
    double guess, low, high;
    int rounds;
};

/* Takes the aim over what the guess gave. False once the guess is good enough. */
static bool search_on(struct search *search, double shortfall)
{
    if (fabs(shortfall - 1) < 1e-7 || ++search->rounds > 40)
        return false;
    *(shortfall > 1 ? &search->low : &search->high) = search->guess;
    double next = search->guess * shortfall;
    bool trusted = search->rounds < 6 && next > search->low && next < search->high;
    search->guess = trusted ? next : (search->low + fmin(search->high, 3 * search->guess)) / 2;
    return true;
}

/* Where a cell that starts at `from_m` ends: at `to_m`, if that comes first. */
static double cell_end(const struct tk_extended_bore *profile, double from_m, double to_m,
                       double size_m)
{
    struct search length = {.guess = size_m, .high = INFINITY};
    for (;;) {
        double end_m = fmin(from_m + length.guess, to_m);
        double shortfall = size_m / size_of(profile, from_m, end_m);
        if ((end_m == to_m && shortfall >= 1) || !search_on(&length, shortfall))
            return end_m;
    }
}

/* With the last one as a fraction. */
static double cells_between(const struct tk_extended_bore *profile, double from_m, double to_m,
                            double size_m)
{
    for (int whole = 0;; whole++) {
        double end_m = cell_end(profile, from_m, to_m, size_m);
        if (end_m >= to_m)
            return whole + size_of(profile, from_m, to_m) / size_m;
        from_m = end_m;
    }
}

int tk_grid_count(const struct tk_extended_bore *profile, double from_m, double to_m, double size_m)
{
    return (int)cells_between(profile, from_m, to_m, size_m);
}

void tk_grid_cut(const struct tk_extended_bore *profile, double from_m, double to_m, int count,
                 double *edges_m)
{
    struct search size = {.guess = (to_m - from_m) / count, .high = INFINITY};
    while (search_on(&size, cells_between(profile, from_m, to_m, size.guess) / count))
        continue;
    edges_m[0] = from_m;
    for (int i = 1; i < count; i++) {
        double room_m = to_m - (to_m - edges_m[i - 1]) * 1e-3; /* so that no cell is empty */
        edges_m[i] = cell_end(profile, edges_m[i - 1], room_m, size.guess);
    }
    edges_m[count] = to_m;
}
