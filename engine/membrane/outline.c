#include "engine/membrane/outline.h"

#include <math.h>

#define OUTERMOST_STROKE 0.95 /* of the way to the rim */

enum { MOST_FAMILIES = 256 }; /* of modes with the same m; only a very narrow head has more */

double tk_outline_area(const struct tk_outline *outline)
{
    return (outline->round ? M_PI : 4) * outline->half_width_m * outline->half_height_m;
}

double tk_outline_clearance(const struct tk_outline *outline, struct tk_spot spot)
{
    if (outline->round)
        return outline->half_width_m - sqrt(spot.x_m * spot.x_m + spot.y_m * spot.y_m);
    return fmin(outline->half_width_m - fabs(spot.x_m), outline->half_height_m - fabs(spot.y_m));
}

static double strides_to_side(double half, double from, double stride)
{
    return stride == 0 ? INFINITY : (copysign(half, stride) - from) / stride;
}

double tk_outline_strides(const struct tk_outline *outline, struct tk_spot spot,
                          struct tk_spot stride)
{
    if (!outline->round)
        return fmin(strides_to_side(outline->half_width_m, spot.x_m, stride.x_m),
                    strides_to_side(outline->half_height_m, spot.y_m, stride.y_m));
    double square = stride.x_m * stride.x_m + stride.y_m * stride.y_m;
    double outward = spot.x_m * stride.x_m + spot.y_m * stride.y_m;
    double room =
        outline->half_width_m * outline->half_width_m - spot.x_m * spot.x_m - spot.y_m * spot.y_m;
    return (sqrt(outward * outward + square * room) - outward) / square;
}

struct tk_spot tk_outline_spot(const struct tk_outline *outline, double x, double y)
{
    x = 2 * x - 1;
    y = 2 * y - 1;
    double out = outline->round ? sqrt(x * x + y * y) : fmax(fabs(x), fabs(y));
    double scale = out > OUTERMOST_STROKE ? OUTERMOST_STROKE / out : 1;
    return (struct tk_spot){.x_m = x * scale * outline->half_width_m,
                            .y_m = y * scale * outline->half_height_m};
}

/* The first zero of the Bessel function J_m beyond `from`. Its zeros are over 3 apart. */
static double bessel_zero(int m, double from)
{
    bool positive = jn(m, from) > 0;
    while ((jn(m, from + 1) > 0) == positive)
        from += 1;
    double zero = from + 0.5;
    for (int round = 0; round < 4; round++) {
        double value = jn(m, zero);
        zero -= value / (m * value / zero - jn(m + 1, zero));
    }
    return zero;
}

/* The mode after `last` among those of its m; `last` has n = 0 to get the first. */
static struct tk_ideal_mode next_in_family(const struct tk_outline *outline,
                                           struct tk_ideal_mode last)
{
    int m = last.m, n = last.n + 1;
    if (outline->round) {
        double radius = outline->half_width_m;
        double zero = bessel_zero(m, last.n ? last.wavenumber * radius + 3 : m + 2);
        return (struct tk_ideal_mode){.m = m,
                                      .n = n,
                                      .wavenumber = zero / radius,
                                      .piston_share = m == 0 ? 4 / (zero * zero) : 0};
    }
    bool square = outline->half_width_m == outline->half_height_m;
    if (square && n < m)
        n = m;
    double share = m % 2 && n % 2 ? pow(8 / (M_PI * M_PI * m * n), 2) : 0;
    return (struct tk_ideal_mode){
        .m = m,
        .n = n,
        .wavenumber = M_PI / 2 * hypot(m / outline->half_width_m, n / outline->half_height_m),
        .piston_share = square && m != n ? 2 * share : share};
}

void tk_outline_modes(const struct tk_outline *outline, struct tk_ideal_mode *modes, int count)
{
    struct tk_ideal_mode waiting[MOST_FAMILIES];
    int families = 1, first_m = outline->round ? 0 : 1;
    waiting[0] = next_in_family(outline, (struct tk_ideal_mode){.m = first_m});
    for (int i = 0; i < count; i++) {
        int lowest = 0;
        for (int family = 1; family < families; family++)
            if (waiting[family].wavenumber < waiting[lowest].wavenumber)
                lowest = family;
        modes[i] = waiting[lowest];
        waiting[lowest] = next_in_family(outline, modes[i]);
        if (lowest == families - 1 && families < MOST_FAMILIES)
            waiting[families++] =
                next_in_family(outline, (struct tk_ideal_mode){.m = modes[i].m + 1});
    }
}

/* With z = k (x + i y) / 2, J_m(k r) exp(i m angle) is z^m times the sum of (-|z|^2)^s / s! (s+m)!,
 * which is quicker than jn and needs no angle. */
struct tk_mode_value tk_mode_at(const struct tk_outline *outline, const struct tk_ideal_mode *mode,
                                struct tk_spot spot)
{
    if (!outline->round)
        return (struct tk_mode_value){
            sin(M_PI / 2 * mode->m * (1 + spot.x_m / outline->half_width_m)) *
                sin(M_PI / 2 * mode->n * (1 + spot.y_m / outline->half_height_m)),
            0};
    double x = mode->wavenumber * spot.x_m / 2, y = mode->wavenumber * spot.y_m / 2;
    double sum = 1, term = 1;
    for (int s = 1; fabs(term) > 1e-7; s++) {
        term *= -(x * x + y * y) / (s * (s + mode->m));
        sum += term;
    }
    struct tk_mode_value value = {sum, 0};
    for (int i = 1; i <= mode->m; i++)
        value = (struct tk_mode_value){(value.upright * x - value.turned * y) / i,
                                       (value.upright * y + value.turned * x) / i};
    return value;
}
