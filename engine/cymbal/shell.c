/* Finite elements along the radius, for each number n of nodal diameters in turn. The displacement
 * away from the axis, round it and along it is (U cos n angle, V sin n angle, W cos n angle), and
 * U, V and W are cubic B-splines in the radius r. */
#include "engine/cymbal/shell.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/cymbal/lanczos.h"

enum { U, V, W, COMPONENTS };
enum { SPLINES = 4, GAUSS_POINTS = 3 }; /* in each element */
enum { LEAST_ELEMENTS = 40, MOST_ELEMENTS = TK_MOST_UNKNOWNS / COMPONENTS - SPLINES };

#define ELEMENTS_PER_HALF_WAVE 1.8 /* at TK_SHELL_TOP_HZ */
#define LEAST_NORMAL_SHARE 0.02    /* of a mode's energy; with less it is left out */

/* A place on the meridian. */
struct point {
    int element;
    double r_m, thickness_m;
    double cosine, sine; /* of the slope */
    double stretching;   /* s'' / s' for the arc length s(r), in 1/m */
    double value[SPLINES], slope[SPLINES], curvature[SPLINES];
};

struct solver {
    const struct tk_plate *plate;
    int elements;
    struct point gauss[MOST_ELEMENTS][GAUSS_POINTS], stations[TK_SHELL_STATIONS], strain_point;
    tk_band_row stiffness[TK_MOST_UNKNOWNS], mass[TK_MOST_UNKNOWNS];
    struct tk_lanczos lanczos;
};

static struct point point_at(const struct solver *solver, double x)
{
    const struct tk_plate *plate = solver->plate;
    const double dx = 1e-4, dr = dx * plate->radius_m;
    double inner = tk_plate_height_m(plate, x - dx), outer = tk_plate_height_m(plate, x + dx);
    double slope = (outer - inner) / (2 * dr), cosine = 1 / hypot(1, slope);
    double curvature = (outer + inner - 2 * tk_plate_height_m(plate, x)) / (dr * dr);
    int element = (int)(x * solver->elements);
    double t = x * solver->elements - element, u = 1 - t, k = solver->elements / plate->radius_m;
    return (struct point){
        .element = element,
        .r_m = x * plate->radius_m,
        .thickness_m = tk_plate_thickness_m(plate, x),
        .cosine = cosine,
        .sine = slope * cosine,
        .stretching = slope * curvature * cosine * cosine,
        .value = {u * u * u / 6, 2.0 / 3 - t * t * (1 - t / 2), 2.0 / 3 - u * u * (1 - u / 2),
                  t * t * t / 6},
        .slope = {-k * u * u / 2, k * t * (1.5 * t - 2), k * u * (2 - 1.5 * u), k * t * t / 2},
        .curvature = {k * k * u, k * k * (3 * t - 2), k * k * (3 * u - 2), k * k * t},
    };
}

enum { MERIDIAN, HOOP, SHEAR, STRAINS };

/* What each of an element's unknowns adds to the strains of the middle surface and to its changes
 * of curvature. These are Koiter's ("A consistent first approximation in the general theory of thin
 * elastic shells", 1960), for the surface's tangents a_i and normal:
 *
 *     (a_i . u_j + a_j . u_i) / 2     and     normal . (u_ij - Gamma^k_ij u_k) */
struct strains {
    double membrane[STRAINS][TK_BAND], bending[STRAINS][TK_BAND];
};

static struct strains strains_at(const struct point *at, int n)
{
    struct strains of = {0};
    double c = at->cosine, s = at->sine, per_r = 1 / at->r_m;
    for (int spline = 0, i = 0; spline < SPLINES; spline++, i += COMPONENTS) {
        double over_r = at->value[spline] * per_r, slope = at->slope[spline];
        double bend = c * c * (at->curvature[spline] - at->stretching * slope);
        double twist = 2 * c * (slope - over_r) * per_r;
        of.membrane[MERIDIAN][i + U] = c * c * slope;
        of.membrane[MERIDIAN][i + W] = c * s * slope;
        of.membrane[HOOP][i + U] = over_r;
        of.membrane[HOOP][i + V] = n * over_r;
        of.membrane[SHEAR][i + U] = -n * c * over_r;
        of.membrane[SHEAR][i + V] = c * (slope - over_r);
        of.membrane[SHEAR][i + W] = -n * s * over_r;
        of.bending[MERIDIAN][i + U] = -s * bend;
        of.bending[MERIDIAN][i + W] = c * bend;
        of.bending[HOOP][i + U] = s * ((n * n + 1) * over_r - c * c * slope) * per_r;
        of.bending[HOOP][i + V] = 2 * n * s * over_r * per_r;
        of.bending[HOOP][i + W] = c * (c * c * slope - n * n * over_r) * per_r;
        of.bending[SHEAR][i + U] = n * s * twist;
        of.bending[SHEAR][i + V] = s * twist;
        of.bending[SHEAR][i + W] = -n * c * twist;
    }
    return of;
}

/* Hooke's law in plane stress. */
static void add_stiffness(tk_band_row *rows, double strain[STRAINS][TK_BAND], double modulus,
                          double poisson)
{
    for (int i = 0; i < TK_BAND; i++) {
        double meridian = modulus * (strain[MERIDIAN][i] + poisson * strain[HOOP][i]);
        double hoop = modulus * (strain[HOOP][i] + poisson * strain[MERIDIAN][i]);
        double shear = modulus * (1 - poisson) / 2 * strain[SHEAR][i];
        for (int j = i; j < TK_BAND; j++)
            rows[i][j - i] +=
                meridian * strain[MERIDIAN][j] + hoop * strain[HOOP][j] + shear * strain[SHEAR][j];
    }
}

/* Of the whole annulus for which a Gauss point stands. */
static double annulus_m2(const struct solver *solver, const struct point *at, int gauss)
{
    double width_m = (gauss == 1 ? 8.0 : 5.0) / 18 * solver->plate->radius_m / solver->elements;
    return 2 * M_PI * at->r_m * width_m / at->cosine;
}

static void place_points(struct solver *solver)
{
    for (int element = 0; element < solver->elements; element++)
        for (int gauss = 0; gauss < GAUSS_POINTS; gauss++)
            solver->gauss[element][gauss] =
                point_at(solver, (element + 0.5 + (gauss - 1) * sqrt(0.15)) / solver->elements);
    for (int i = 0; i < TK_SHELL_STATIONS; i++)
        solver->stations[i] = point_at(solver, tk_shell_station_x(i));
    solver->strain_point = point_at(solver, TK_SHELL_STRAIN_AT);
}

static void assemble_mass(struct solver *solver)
{
    for (int element = 0; element < solver->elements; element++)
        for (int gauss = 0; gauss < GAUSS_POINTS; gauss++) {
            const struct point *at = &solver->gauss[element][gauss];
            double kg = solver->plate->material.density_kg_m3 * at->thickness_m *
                        annulus_m2(solver, at, gauss);
            for (int i = 0; i < TK_BAND; i++)
                for (int j = i; j < TK_BAND; j += COMPONENTS)
                    solver->mass[COMPONENTS * element + i][j - i] +=
                        kg * at->value[i / COMPONENTS] * at->value[j / COMPONENTS];
        }
}

static void assemble_stiffness(struct solver *solver, int n, int first_element)
{
    const struct tk_material *material = &solver->plate->material;
    double poisson = material->poisson;
    memset(solver->stiffness, 0, sizeof solver->stiffness);
    for (int element = first_element; element < solver->elements; element++)
        for (int gauss = 0; gauss < GAUSS_POINTS; gauss++) {
            const struct point *at = &solver->gauss[element][gauss];
            struct strains strains = strains_at(at, n);
            tk_band_row *rows = &solver->stiffness[COMPONENTS * element];
            double h = at->thickness_m;
            double modulus =
                material->young_pa * h / (1 - poisson * poisson) * annulus_m2(solver, at, gauss);
            add_stiffness(rows, strains.membrane, modulus, poisson);
            add_stiffness(rows, strains.bending, modulus * h * h / 12, poisson);
        }
}

static double station_kg(const struct solver *solver, int station)
{
    const struct point *at = &solver->stations[station];
    return solver->plate->material.density_kg_m3 * at->thickness_m * 2 * M_PI * at->r_m *
           solver->plate->radius_m / (TK_SHELL_STATIONS * at->cosine);
}

/* The kinetic energy along the normal, over that of 1 kg at the same modal velocity. */
static double normal_share(const struct solver *solver, const struct tk_shell_mode *mode)
{
    double sum = 0;
    for (int i = 0; i < TK_SHELL_STATIONS; i++)
        sum += station_kg(solver, i) * mode->shape[i] * mode->shape[i];
    return mode->diameters ? sum / 2 : sum;
}

static void sample(const struct solver *solver, const double *unknowns, struct tk_shell_mode *mode)
{
    double scale = copysign(mode->diameters ? M_SQRT2 : 1, /* the edge moves up */
                            unknowns[COMPONENTS * (solver->elements + 1) + W]);
    for (int station = 0; station < TK_SHELL_STATIONS; station++) {
        const struct point *at = &solver->stations[station];
        const double *own = unknowns + COMPONENTS * at->element;
        double normal = 0;
        for (int spline = 0; spline < SPLINES; spline++, own += COMPONENTS)
            normal += at->value[spline] * (at->cosine * own[W] - at->sine * own[U]);
        mode->shape[station] = (float)(scale * normal);
    }
    struct strains strains = strains_at(&solver->strain_point, mode->diameters);
    for (int i = 0; i < TK_BAND; i++)
        mode->strain += scale * (strains.membrane[MERIDIAN][i] + strains.membrane[HOOP][i]) *
                        unknowns[COMPONENTS * solver->strain_point.element + i];
}

static struct tk_shell_mode rigid_mode(const struct solver *solver, int diameters)
{
    struct tk_shell_mode mode = {.diameters = diameters};
    for (int i = 0; i < TK_SHELL_STATIONS; i++)
        mode.shape[i] = diameters ? (float)tk_shell_station_x(i) : 1;
    float scale = (float)(1 / sqrt(normal_share(solver, &mode)));
    for (int i = 0; i < TK_SHELL_STATIONS; i++)
        mode.shape[i] *= scale;
    return mode;
}

/* k a of a bending wave at `hz`, where the thickness is that at x. */
static double waves(const struct tk_plate *plate, double hz, double x)
{
    return plate->radius_m *
           sqrt(2 * M_PI * hz / tk_plate_kappa(plate, tk_plate_thickness_m(plate, x)));
}

/* Adds the modes with n nodal diameters, and returns the lowest eigenvalue, or 0 if there is none.
 * A mode dies away inside the radius n / k, so the splines well inside that are left at 0. */
static double solve_family(struct solver *solver, int n, double below, double top_hz,
                           struct tk_shell_modes *found, int room)
{
    const struct tk_plate *plate = solver->plate;
    double inside = 0.7 * (n - 8) / fmax(waves(plate, TK_SHELL_TOP_HZ, 1), n);
    int first = (int)(fmax(inside, 0) * solver->elements), skipped = COMPONENTS * first;
    assemble_stiffness(solver, n, first < SPLINES ? 0 : first - SPLINES + 1);
    struct tk_eigenproblem problem = {.size = COMPONENTS * (solver->elements + SPLINES - 1 - first),
                                      .stiffness = (const tk_band_row *)solver->stiffness + skipped,
                                      .mass = (const tk_band_row *)solver->mass + skipped,
                                      .below = below,
                                      .top = pow(2 * M_PI * top_hz, 2)};
    struct tk_lanczos *lanczos = &solver->lanczos;
    tk_lanczos_solve(lanczos, &problem);
    for (int i = 0, circles = n < 2; i < lanczos->count && found->count < room; i++) {
        double unknowns[TK_MOST_UNKNOWNS] = {0}, hz = sqrt(fabs(lanczos->values[i])) / (2 * M_PI);
        if (n < 2 && waves(plate, hz, 1) < 2.5) /* rigid: the first that bends has 3 or more */
            continue;
        memcpy(unknowns + skipped, lanczos->vectors[i], sizeof(double) * problem.size);
        struct tk_shell_mode *mode = &found->modes[found->count];
        *mode = (struct tk_shell_mode){.diameters = n, .circles = circles, .hz = hz};
        sample(solver, unknowns, mode);
        if (normal_share(solver, mode) > LEAST_NORMAL_SHARE) {
            found->count++;
            circles++;
        }
    }
    return lanczos->count ? lanczos->values[0] : 0;
}

static int by_frequency(const void *first, const void *second)
{
    const struct tk_shell_mode *a = first, *b = second;
    return a->hz != b->hz ? (a->hz > b->hz) - (a->hz < b->hz) : a->diameters - b->diameters;
}

struct tk_shell_modes *tk_shell_modes_new(const struct tk_plate *plate, double top_hz)
{
    /* About twice what bending waves, and those in the plane, come to by Weyl's law. */
    double in_plane = 2 * M_PI * top_hz * plate->radius_m / tk_material_rod_speed(&plate->material);
    int room = (int)(tk_plate_mode_density(plate) * top_hz + in_plane * in_plane) + 100;
    struct tk_shell_modes *found = tk_allocate(1, sizeof *found + room * sizeof found->modes[0]);
    struct solver *solver = found ? calloc(1, sizeof *solver) : NULL;
    if (!solver) {
        free(found);
        return NULL;
    }
    double elements = ELEMENTS_PER_HALF_WAVE * waves(plate, TK_SHELL_TOP_HZ, 1) / M_PI;
    solver->plate = plate;
    solver->elements = (int)fmin(fmax(elements, LEAST_ELEMENTS), MOST_ELEMENTS);
    place_points(solver);
    assemble_mass(solver);
    for (int n = 0; n < 2; n++)
        found->modes[found->count++] = rigid_mode(solver, n);

    /* From n = 2 on, each family's lowest mode lies above that of the one before. */
    double below = -pow(2 * M_PI * top_hz / 100, 2);
    for (int n = 0;; n++) {
        double lowest = solve_family(solver, n, below, top_hz, found, room);
        if (n >= 2 && !(lowest > 0))
            break;
        below = n < 8 ? below : 0.7 * lowest;
    }
    free(solver);
    qsort(found->modes, found->count, sizeof found->modes[0], by_frequency);
    struct tk_shell_modes *trimmed =
        realloc(found, sizeof *found + found->count * sizeof found->modes[0]);
    return trimmed ? trimmed : found;
}
