#include "engine/bar/folded_shell.h"

#include <math.h>

#include "engine/dsp/units.h"

/* From the middle of a face to its fold. */
#define STRUCK_AT 0.17
#define HEARD_AT 0.41

#define WALL_QUALITY 30.0 /* of the air, were nothing radiated */

enum { SYMMETRIES = 4, POINTS = 64 };

/* A wave on half a plate, from its middle at u = 0 to the fold at u = 1, where it is 0. It is even
 * or odd about the middle, and its phase at the fold is `angle`. */
struct half_wave {
    double angle;
    bool odd;
};

static double value_at(struct half_wave wave, double u)
{
    double a = wave.angle;
    return wave.odd ? sin(a * u) - sin(a) * sinh(a * u) / sinh(a)
                    : cos(a * u) - cos(a) * cosh(a * u) / cosh(a);
}

/* Over k. */
static double slope_at(struct half_wave wave, double u)
{
    double a = wave.angle;
    return wave.odd ? cos(a * u) - sin(a) * cosh(a * u) / sinh(a)
                    : -sin(a * u) - cos(a) * sinh(a * u) / cosh(a);
}

/* Over -2 k^2. */
static double curvature_at_fold(struct half_wave wave)
{
    return wave.odd ? sin(wave.angle) : cos(wave.angle);
}

struct quarter {
    struct half_wave face, side;
};

static struct quarter quarter_of(const struct tk_folded_shell *shell, int symmetry, double k)
{
    return (struct quarter){.face = {k * shell->width_m / 2, symmetry & 1},
                            .side = {k * shell->depth_m / 2, symmetry & 2}};
}

/* Zero where the face and the side can share both their slope and their moment at the fold. */
static double mismatch(const struct tk_folded_shell *shell, int symmetry, double k)
{
    struct quarter q = quarter_of(shell, symmetry, k);
    return slope_at(q.face, 1) * curvature_at_fold(q.side) +
           slope_at(q.side, 1) * curvature_at_fold(q.face);
}

static double root_between(const struct tk_folded_shell *shell, int symmetry, double low,
                           double high)
{
    bool rising = mismatch(shell, symmetry, low) < 0;
    for (int i = 0; i < 32; i++) {
        double middle = (low + high) / 2;
        *((mismatch(shell, symmetry, middle) < 0) == rising ? &low : &high) = middle;
    }
    return low;
}

static struct tk_slice_mode slice_mode(const struct tk_folded_shell *shell, int symmetry, double k)
{
    struct quarter q = quarter_of(shell, symmetry, k);
    double slopes[2] = {slope_at(q.face, 1), slope_at(q.side, 1)};
    double curvatures[2] = {curvature_at_fold(q.face), curvature_at_fold(q.side)};
    bool by_slope = hypot(slopes[0], slopes[1]) > hypot(curvatures[0], curvatures[1]);
    const double heights[2] = {by_slope ? slopes[1] : curvatures[1],
                               by_slope ? -slopes[0] : curvatures[0]};
    double face_share = shell->width_m / (shell->width_m + shell->depth_m);
    double sum = 0, squares = 0, slope_squares = 0;
    for (int plate = 0; plate < 2; plate++) {
        struct half_wave wave = plate ? q.side : q.face;
        double weight = (plate ? 1 - face_share : face_share) / POINTS;
        for (int i = 0; i < POINTS; i++) {
            double u = (i + 0.5) / POINTS, value = heights[plate] * value_at(wave, u);
            sum += weight * value;
            squares += weight * value * value;
            slope_squares += weight * pow(heights[plate] * k * slope_at(wave, u), 2);
        }
    }
    double scale = 1 / sqrt(squares);
    return (struct tk_slice_mode){.wavenumber = k,
                                  .slope_square = slope_squares / squares,
                                  .mean = symmetry == 0 ? scale * sum : 0,
                                  .struck = scale * heights[0] * value_at(q.face, STRUCK_AT),
                                  .heard = scale * heights[0] * value_at(q.face, HEARD_AT)};
}

/* No mode lies under that of the wider plate on hinges, and the roots of one symmetry lie about
 * 2 pi / (width + depth) apart, and never under a quarter of that. */
void tk_slice_modes(const struct tk_folded_shell *shell,
                    struct tk_slice_mode modes[TK_MOST_SLICE_MODES])
{
    double step = 0.1 * M_PI / (shell->width_m + shell->depth_m);
    double low = 0.97 * M_PI / fmax(shell->width_m, shell->depth_m);
    for (int count = 0; count < TK_MOST_SLICE_MODES;) {
        double high = low + step;
        for (int symmetry = 0; symmetry < SYMMETRIES && count < TK_MOST_SLICE_MODES; symmetry++) {
            if ((mismatch(shell, symmetry, low) < 0) == (mismatch(shell, symmetry, high) < 0))
                continue;
            struct tk_slice_mode found =
                slice_mode(shell, symmetry, root_between(shell, symmetry, low, high));
            int place = count++;
            for (; place > 0 && modes[place - 1].wavenumber > found.wavenumber; place--)
                modes[place] = modes[place - 1];
            modes[place] = found;
        }
        low = high;
    }
}

struct tk_beam tk_folded_shell_beam(const struct tk_folded_shell *shell,
                                    const struct tk_slice_mode *slice, const struct tk_beam *bar)
{
    double kappa2 = pow(shell->kappa_m2_per_s, 2), length2 = pow(shell->length_m, 2);
    return (struct tk_beam){.bending = kappa2 / (length2 * length2),
                            .tension = 2 * kappa2 * slice->slope_square / length2,
                            .foundation = kappa2 * pow(slice->wavenumber, 4),
                            .ends = {bar->ends[0], bar->ends[1]},
                            .undercut_length = 1,
                            .taper = shell->taper};
}

double tk_folded_shell_area_m2(const struct tk_folded_shell *shell)
{
    return 2 * (shell->width_m + shell->depth_m) * shell->length_m * (1 - shell->taper / 2);
}

/* Under coincidence only the strips along edges and folds radiate: Maidanik, "Response of ribbed
 * panels to reverberant acoustic fields" (1962), with his edge term to first order. */
double tk_folded_shell_efficiency(const struct tk_folded_shell *shell, double hz)
{
    double coincidence_hz = TK_AIR_M_PER_S * TK_AIR_M_PER_S / (2 * M_PI * shell->kappa_m2_per_s);
    double edges_m = 2 * (shell->width_m + shell->depth_m) + 4 * shell->length_m;
    double edge = 2 * edges_m * TK_AIR_M_PER_S /
                  (M_PI * M_PI * tk_folded_shell_area_m2(shell) * coincidence_hz);
    double ratio = hz / coincidence_hz;
    return fmin(1, edge * sqrt(ratio) / fmax(1 - ratio, 1e-9));
}

/* A cone that is closed at a distance x from its apex, and open a length L further on, resonates
 * where k L = pi / 2 + atan(1 / k x). Each round trip loses (k r)^2 / 2 nepers at the mouth. */
struct tk_air_resonance tk_folded_shell_air(const struct tk_folded_shell *shell)
{
    double radius_m = sqrt(shell->width_m * shell->depth_m / M_PI);
    double length_m = shell->length_m + 0.61 * radius_m;
    double per_apex_m = shell->taper / (shell->length_m * (1 - shell->taper));
    double k = M_PI / (2 * length_m);
    for (int i = 0; i < 20; i++)
        k = (M_PI / 2 + atan(per_apex_m / k)) / length_m;
    double radiated = pow(k * radius_m, 2) / (2 * k * length_m);
    return (struct tk_air_resonance){.hz = k * TK_AIR_M_PER_S / (2 * M_PI),
                                     .quality = 1 / (radiated + 1 / WALL_QUALITY)};
}
