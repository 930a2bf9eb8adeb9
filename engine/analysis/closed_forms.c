#include "engine/analysis/closed_forms.h"

#include <math.h>

/* The root of a function that changes sign once between `low` and `high`. */
static double bisect(double (*function)(const void *context, double x), const void *context,
                     double low, double high)
{
    bool negative = function(context, low) < 0;
    for (int i = 0; i < 50; i++) {
        double middle = (low + high) / 2;
        *((function(context, middle) < 0) == negative ? &low : &high) = middle;
    }
    return low;
}

static int count_ends(const struct tk_beam *beam, int kind)
{
    return (beam->ends[0] == kind) + (beam->ends[1] == kind);
}

/* With x = k L: tan x = tanh x if one end is pinned, cos x cosh x = -1 for a cantilever, and
 * cos x cosh x = 1 if both ends are free or both clamped. */
static double beam_equation(const void *context, double x)
{
    const struct tk_beam *beam = context;
    if (count_ends(beam, TK_END_PINNED) == 1)
        return sin(x) - cos(x) * tanh(x);
    return cos(x) + (beam->ends[0] == beam->ends[1] ? -1 : 1) / cosh(x);
}

double tk_uniform_beam_hz(const struct tk_beam *beam, int index)
{
    int pinned = count_ends(beam, TK_END_PINNED);
    if (beam->undercut > 0 || (beam->tension > 0 && pinned < 2))
        return NAN;
    int rigid = count_ends(beam, TK_END_CLAMPED) ? 0 : 2 - pinned;
    double k = 0;
    if (pinned == 2) {
        k = M_PI * (index + 1);
    } else if (index >= rigid) {
        double offset = pinned ? 1.25 : beam->ends[0] == beam->ends[1] ? 1.5 : 0.5;
        double asymptote = M_PI * (index - rigid + offset);
        k = bisect(beam_equation, beam, asymptote - 0.5, asymptote + 0.5);
    }
    return sqrt((beam->bending * k * k + beam->tension) * k * k + beam->foundation) / (2 * M_PI);
}

struct free_plate {
    int diameters;
    double poisson;
};

/* I_(n+1)(x) / I_n(x), by its continued fraction. */
static double bessel_i_ratio(int n, double x)
{
    double ratio = 0;
    for (int order = n + 40 + (int)x; order > n; order--)
        ratio = x / (2 * order + x * ratio);
    return ratio;
}

/* The determinant of the bending moments and Kirchhoff shear forces that J_n(x r) and I_n(x r)
 * leave at r = 1 (Leissa, "Vibration of Plates", 2.1.3). I_n(x) is divided out. */
static double plate_equation(const void *context, double x)
{
    const struct free_plate *plate = context;
    int n = plate->diameters;
    double twist = 1 - plate->poisson, n2 = n * n, x2 = x * x;
    double j = jn(n, x), j_slope = n * j - x * jn(n + 1, x), i_slope = n + x * bessel_i_ratio(n, x);
    double j_moment = -x2 * j - twist * (j_slope - n2 * j), i_moment = x2 - twist * (i_slope - n2);
    double j_shear = -x2 * j_slope - twist * n2 * (j_slope - j);
    double i_shear = x2 * i_slope - twist * n2 * (i_slope - 1);
    return j_moment * i_shear - i_moment * j_shear;
}

/* No root lies under 0.8 n, and they are about pi apart. */
double tk_free_plate_eigenvalue(int diameters, int circles, double poisson)
{
    const struct free_plate plate = {.diameters = diameters, .poisson = poisson};
    int skipped = circles - (diameters < 2);
    for (int i = 0; skipped >= 0; i++) {
        double x = fmax(1.5, 0.8 * diameters) + i;
        if ((plate_equation(&plate, x) < 0) != (plate_equation(&plate, x + 1) < 0) && !skipped--)
            return pow(bisect(plate_equation, &plate, x, x + 1), 2);
    }
    return NAN;
}

/* A 65 cm kettle tuned to 150 Hz: Fletcher and Rossing, "The Physics of Musical Instruments",
 * chapter 18. */
double tk_measured_kettle_ratio(int diameters, int circles)
{
    static const double ratios[3][6] = {
        {0.85, 1.00, 1.51, 1.99, 2.44, 2.89},
        {1.68, 2.09, 2.67, NAN, NAN, NAN},
        {2.79, NAN, NAN, NAN, NAN, NAN},
    };
    return diameters < 6 && circles >= 1 && circles <= 3 ? ratios[circles - 1][diameters] : NAN;
}
