#include "engine/brass/bore/bore_curve.h"

#include <math.h>
#include <stddef.h>

enum { CONES_PER_CURVE = 128, CONES_PER_SPAN = 32 };

const char *const tk_curve_shape_names[] = {"linear", "cone",   "exponential", "circle",
                                            "bessel", "spline", NULL};

/* Half the angle that an arc turns through: positive if its centre lies away from the axis. */
static double half_turn(const struct tk_curve *curve)
{
    struct tk_bore_point a = curve->knots[0], b = curve->knots[1];
    return asin(hypot(b.position_m - a.position_m, b.radius_m - a.radius_m) / 2 / curve->parameter);
}

static double chord_angle(const struct tk_curve *curve)
{
    struct tk_bore_point a = curve->knots[0], b = curve->knots[1];
    return atan2(b.radius_m - a.radius_m, b.position_m - a.position_m);
}

/* With u from 0 to 1. An arc goes by equal angles and a horn by equal ratios of radius, so that
 * points crowd where the wall is steep. */
static struct tk_bore_point point_along(const struct tk_curve *curve, double u)
{
    struct tk_bore_point a = curve->knots[0], b = curve->knots[1];
    if (curve->shape == TK_CURVE_CIRCLE) {
        double turned = u * half_turn(curve), chord_m = 2 * curve->parameter * sin(turned);
        double angle = chord_angle(curve) - half_turn(curve) + turned;
        double position_m = a.position_m + chord_m * cos(angle);
        return (struct tk_bore_point){.position_m =
                                          fmin(fmax(position_m, a.position_m), b.position_m),
                                      .radius_m = a.radius_m + chord_m * sin(angle)};
    }
    /* A Bessel horn is r = r1 ((x1 - xp) / (x - xp))^alpha, so x - xp goes as r^(-1/alpha). */
    double growth = log(b.radius_m / a.radius_m), share = u;
    if (curve->shape == TK_CURVE_BESSEL && growth != 0)
        share = expm1(-u * growth / curve->parameter) / expm1(-growth / curve->parameter);
    return (struct tk_bore_point){.position_m =
                                      a.position_m + share * (b.position_m - a.position_m),
                                  .radius_m = a.radius_m * exp(u * growth)};
}

/* The second derivatives of a natural cubic spline, by the Thomas algorithm. */
static void solve_spline(const struct tk_bore_point *knots, int count, double *bends)
{
    double uppers[TK_MAX_SPLINE_KNOTS] = {0};
    for (int i = 1; i < count - 1; i++) {
        double before = knots[i].position_m - knots[i - 1].position_m;
        double after = knots[i + 1].position_m - knots[i].position_m;
        double kink = (knots[i + 1].radius_m - knots[i].radius_m) / after -
                      (knots[i].radius_m - knots[i - 1].radius_m) / before;
        double pivot = 2 * (before + after) - before * uppers[i - 1];
        uppers[i] = after / pivot;
        bends[i] = (6 * kink - before * bends[i - 1]) / pivot;
    }
    for (int i = count - 2; i > 0; i--)
        bends[i] -= uppers[i] * bends[i + 1];
}

static bool add_spline(struct tk_bore *bore, const struct tk_curve *curve, struct tk_place place,
                       struct tk_error *error)
{
    double bends[TK_MAX_SPLINE_KNOTS] = {0};
    solve_spline(curve->knots, curve->knot_count, bends);
    for (int i = 0; i + 1 < curve->knot_count; i++) {
        struct tk_bore_point a = curve->knots[i], b = curve->knots[i + 1];
        double span = b.position_m - a.position_m;
        for (int j = 1; j <= CONES_PER_SPAN; j++) {
            double u = (double)j / CONES_PER_SPAN, v = 1 - u;
            double sag = (v * v * v - v) * bends[i] + (u * u * u - u) * bends[i + 1];
            if (!tk_bore_add_point(bore, a.position_m + u * span,
                                   v * a.radius_m + u * b.radius_m + sag * span * span / 6, place,
                                   error))
                return false;
        }
    }
    return true;
}

static bool check_curve(const struct tk_bore *bore, const struct tk_curve *curve,
                        struct tk_place place, struct tk_error *error)
{
    const struct tk_bore_point *knots = curve->knots;
    if (bore->point_count > 0 && knots[0].position_m > tk_bore_end(bore) + 1e-7)
        return tk_fail(error, place, "there is a gap in the bore, from %g to %g mm",
                       tk_bore_end(bore) * 1e3, knots[0].position_m * 1e3);
    for (int i = 1; curve->shape > TK_CURVE_CONE && i < curve->knot_count; i++)
        if (!(knots[i].position_m > knots[i - 1].position_m))
            return tk_fail(error, place, "the positions must rise, but go from %g to %g mm",
                           knots[i - 1].position_m * 1e3, knots[i].position_m * 1e3);
    if (curve->shape == TK_CURVE_BESSEL && !(fabs(curve->parameter) >= 0.02))
        return tk_fail(error, place, "a Bessel horn's exponent cannot be %g", curve->parameter);
    if (curve->shape == TK_CURVE_CIRCLE &&
        !(fabs(chord_angle(curve)) + fabs(half_turn(curve)) < M_PI / 2 + 1e-4))
        return tk_fail(error, place, "an arc of radius %g mm is too tight to join these two points",
                       curve->parameter * 1e3);
    return true;
}

bool tk_bore_add_curve(struct tk_bore *bore, const struct tk_curve *curve, struct tk_place place,
                       struct tk_error *error)
{
    struct tk_bore_point first = curve->knots[0], last = curve->knots[curve->knot_count - 1];
    if (!check_curve(bore, curve, place, error) ||
        !tk_bore_add_point(bore, first.position_m, first.radius_m, place, error))
        return false;
    if (curve->shape == TK_CURVE_SPLINE)
        return add_spline(bore, curve, place, error);
    bool curved = curve->shape > TK_CURVE_CONE && last.radius_m >= TK_MIN_BORE_RADIUS_M;
    for (int i = 1; curved && i < CONES_PER_CURVE; i++) {
        struct tk_bore_point point = point_along(curve, (double)i / CONES_PER_CURVE);
        if (!tk_bore_add_point(bore, point.position_m, point.radius_m, place, error))
            return false;
    }
    return tk_bore_add_point(bore, last.position_m, last.radius_m, place, error);
}
