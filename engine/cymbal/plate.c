/* The flat plate is solved in closed form, and the dome exactly in the flat plate's modes.
 * Lengths are in radii here, so that a flat mode has the angular frequency root^2 kappa / a^2. */
#include "engine/cymbal/plate.h"

#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/cymbal/bessel_table.h"

/* Even a small dome is mixed from this wide a range of flat modes. */
enum { LEAST_TOP_ROOT = 40 };

enum { MOST_CIRCLES = 80, RADII = TK_PLATE_EDGE + 1 };

/* The flat plate's modes with one number of nodal diameters. Each profile has a unit integral of
 * profile^2 r dr. */
struct family {
    int order, count;
    double root[MOST_CIRCLES];
    double harmonic[MOST_CIRCLES]; /* the overlap with sqrt(2 order + 2) r^order */
    float profile[MOST_CIRCLES][RADII];
    double power[RADII]; /* r^order */
};

struct solver {
    const struct tk_plate *plate;
    struct tk_bessel_table *bessel;
    double unit_hz; /* of a root of 1 */
    double top_root;
    double dome; /* the square of the dome's frequency, in the units of root^4 */
    struct family family;
};

/* kappa^2 is the bending stiffness over the mass per area. */
static double kappa(const struct tk_plate *plate)
{
    double poisson = plate->material.poisson;
    return plate->thickness_m * tk_material_rod_speed(&plate->material) /
           sqrt(12 * (1 - poisson * poisson));
}

static double area(const struct tk_plate *plate)
{
    return M_PI * plate->radius_m * plate->radius_m;
}

double tk_plate_mass_kg(const struct tk_plate *plate)
{
    return area(plate) * plate->thickness_m * plate->material.density_kg_m3;
}

double tk_plate_mode_density(const struct tk_plate *plate)
{
    return area(plate) / (2 * kappa(plate));
}

double tk_plate_dome_hz(const struct tk_plate *plate)
{
    return tk_material_rod_speed(&plate->material) * plate->rise_m / area(plate);
}

/* A profile is J_n(root r) + c I_n(root r) / I_n(root). This is either part at the edge, with the
 * bending moment and Kirchhoff's shear force that it leaves there:
 *
 *     lap w - (1 - poisson) (w' - n^2 w)     and     (lap w)' - (1 - poisson) n^2 (w' - w) */
struct edge {
    double value, slope, moment, shear;
};

static struct edge edge_of(const struct solver *solver, double value, double slope,
                           double laplacian)
{
    double twist = 1 - solver->plate->material.poisson;
    double n2 = solver->family.order * solver->family.order;
    return (struct edge){value, slope, laplacian * value - twist * (slope - n2 * value),
                         laplacian * slope - twist * n2 * (slope - value)};
}

static struct edge wave_edge(const struct solver *solver, double root)
{
    int n = solver->family.order;
    double value = tk_bessel_j(solver->bessel, n, root);
    return edge_of(solver, value, n * value - root * tk_bessel_j(solver->bessel, n + 1, root),
                   -root * root);
}

static struct edge fringe_edge(const struct solver *solver, double root)
{
    int n = solver->family.order;
    return edge_of(solver, 1, n + root * tk_bessel_i_ratio(solver->bessel, n, root), root * root);
}

/* Zero where one mixture of the parts frees the edge of both moment and shear. */
static double mismatch(const struct solver *solver, double root)
{
    struct edge wave = wave_edge(solver, root), fringe = fringe_edge(solver, root);
    return wave.shear - fringe.shear * wave.moment / fringe.moment;
}

static double refine_root(const struct solver *solver, double low, double high)
{
    double at_low = mismatch(solver, low), at_high = mismatch(solver, high);
    for (int round = 0; round < 4; round++) {
        double middle = (low + high) / 2, at_middle = mismatch(solver, middle);
        bool upper = (at_middle < 0) == (at_low < 0);
        *(upper ? &low : &high) = middle;
        *(upper ? &at_low : &at_high) = at_middle;
    }
    double first = low + (high - low) * at_low / (at_low - at_high);
    return first - mismatch(solver, first) * (high - low) / (at_high - at_low);
}

/* The integrals are Lommel's, which need only the values at the edge. */
static void add_flat_mode(struct solver *solver, double root)
{
    struct family *family = &solver->family;
    int n = family->order;
    struct edge wave = wave_edge(solver, root), fringe = fringe_edge(solver, root);
    double c = -wave.moment / fringe.moment, square = root * root;
    double waves = wave.slope * wave.slope + (square - n * n) * wave.value * wave.value;
    double fringes = square + n * n - fringe.slope * fringe.slope;
    double both = wave.value * fringe.slope - wave.slope;
    double scale =
        copysign(sqrt(2 * square / (waves + 2 * c * both + c * c * fringes)), wave.value + c);
    double overlap = (n * wave.value - wave.slope + c * (fringe.slope - n)) / square;

    double growth = tk_bessel_i_growth(solver->bessel, n, root), share = 1;
    for (int i = TK_PLATE_EDGE; i >= 0; i--) {
        double x = root * i / TK_PLATE_EDGE;
        share = share < 1e-5
                    ? 0
                    : family->power[i] * exp(tk_bessel_i_growth(solver->bessel, n, x) - growth);
        family->profile[family->count][i] =
            (float)(scale * (tk_bessel_j(solver->bessel, n, x) + c * share));
    }
    family->harmonic[family->count] = n < 2 ? 0 : scale * overlap * sqrt(2 * n + 2);
    family->root[family->count++] = root;
}

/* The lowest mode of a dome hangs on how little its overlap falls short of 1, which is finer than
 * the table. The squares add up to 1, so where the rest are all but complete they tell it better.
 */
static void complete_overlaps(struct family *family)
{
    double rest = 1;
    for (int m = 1; m < family->count; m++)
        rest -= family->harmonic[m] * family->harmonic[m];
    if (family->count > 0 && rest - family->harmonic[0] * family->harmonic[0] < 5e-4)
        family->harmonic[0] = sqrt(rest);
}

/* No root lies under 0.8 n, and they are about pi apart. */
static void solve_family(struct solver *solver, int order)
{
    struct family *family = &solver->family;
    family->order = order;
    family->count = 0;
    for (int i = 0; i < RADII; i++)
        family->power[i] = order ? family->power[i] * i / TK_PLATE_EDGE : 1;
    double start = fmax(1.5, 0.8 * order);
    bool negative = mismatch(solver, start) < 0;
    for (int i = 0; start + i < solver->top_root && family->count < MOST_CIRCLES; i++) {
        if ((mismatch(solver, start + i + 1) < 0) == negative)
            continue;
        negative = !negative;
        add_flat_mode(solver, refine_root(solver, start + i, start + i + 1));
    }
    complete_overlaps(family);
}

static double fourth(double x)
{
    return x * x * x * x;
}

/* A shallow spherical dome of curvature 1 / R carries a stress function F with
 * lap lap F = (E h / R) lap w, and F = F' = 0 at a free edge. So lap F is (E h / R) times w less
 * its harmonic part, r^n, and the energy of stretching is E h / 2 R^2 times the square of that
 * remainder. In the flat modes, with p their overlaps with r^n, the stiffness is therefore
 *
 *     diag(root^4) + dome (I - p p^T).
 *
 * Each eigenvalue lies a `relief` under its root^4 + dome, above the one before it, where
 * dome sum p_m^2 / (root_m^4 - root^4 + relief) = 1. Those fractions are its eigenvector. */
static double dome_mode(const struct solver *solver, int index, double *mixture)
{
    const struct family *family = &solver->family;
    for (int m = 0; m < family->count; m++)
        mixture[m] = m == index;
    double own = fourth(family->root[index]);
    if (solver->dome * fabs(family->harmonic[index]) < 1e-6 * own)
        return own + solver->dome;
    double low = 0, relief = 0;
    double high = index ? fmin(solver->dome, own - fourth(family->root[index - 1])) : solver->dome;
    for (int round = 0; round < 60 && high - low > 1e-7 * high; round++) {
        relief = (low + high) / 2;
        double sum = 0;
        for (int m = 0; m < family->count; m++) {
            mixture[m] = family->harmonic[m] / (fourth(family->root[m]) - own + relief);
            sum += mixture[m] * family->harmonic[m];
        }
        *(solver->dome * sum > 1 ? &low : &high) = relief;
    }
    return own + solver->dome - relief;
}

static struct tk_plate_mode mixed_mode(const struct solver *solver, int index)
{
    const struct family *family = &solver->family;
    double mixture[MOST_CIRCLES], norm = 0;
    struct tk_plate_mode mode = {
        .diameters = family->order,
        .hz = solver->unit_hz * sqrt(dome_mode(solver, index, mixture)),
        .wavenumber = family->root[index] / solver->plate->radius_m,
    };
    for (int m = 0; m < family->count; m++)
        norm += mixture[m] * mixture[m];
    for (int m = 0; m < family->count; m++) {
        double weight = mixture[m] / sqrt(family->order ? norm : 2 * norm);
        mode.unstretched += weight * family->harmonic[m] * sqrt(2 * family->order + 2);
        for (int i = 0; i < RADII && fabs(weight) > 1e-4; i++)
            mode.profile[i] += (float)weight * family->profile[m][i];
    }
    return mode;
}

static struct tk_plate_mode rigid_mode(const struct family *family)
{
    struct tk_plate_mode mode = {.diameters = family->order, .unstretched = family->order + 1};
    for (int i = 0; i < RADII; i++)
        mode.profile[i] = (float)(mode.unstretched * family->power[i]);
    return mode;
}

struct tk_plate_modes *tk_plate_modes_new(const struct tk_plate *plate, double top_hz)
{
    struct solver solver = {.plate = plate, .unit_hz = kappa(plate) / (2 * area(plate))};
    solver.top_root = fmax(sqrt(top_hz / solver.unit_hz) + 1, LEAST_TOP_ROOT);
    solver.dome = pow(tk_plate_dome_hz(plate) / solver.unit_hz, 2);
    int orders = (int)(1.1 * solver.top_root) + 3;
    int room = (int)(solver.top_root * solver.top_root / 8) + 2 * orders; /* Weyl's law */
    solver.bessel = tk_bessel_table_new(orders, solver.top_root + 4);
    struct tk_plate_modes *found =
        solver.bessel ? tk_allocate(1, sizeof *found + room * sizeof found->modes[0]) : NULL;
    for (int order = 0; found && order < orders; order++) {
        solve_family(&solver, order);
        if (order < 2)
            found->modes[found->count++] = rigid_mode(&solver.family);
        for (int index = 0; index < solver.family.count && found->count < room; index++) {
            found->modes[found->count] = mixed_mode(&solver, index);
            found->count += found->modes[found->count].hz <= top_hz;
        }
    }
    free(solver.bessel);
    return found;
}
