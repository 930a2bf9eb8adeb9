/* Cubic Hermite elements, with a displacement and a slope at each node. With four elements to a
 * mode, the highest is within half a cent. */
#include "engine/bar/beam.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"

enum {
    ELEMENTS_PER_MODE = 4,
    LEAST_ELEMENTS = 48,
    MOST_UNKNOWNS = 2 * (ELEMENTS_PER_MODE * TK_BEAM_MOST_MODES + 1),
    BAND = 4,
    ROWS = MOST_UNKNOWNS + BAND, /* the rest are zeros, so that no loop needs an edge case */
};

/* Matrices are symmetric, and [i][j] is the entry in row i and column i + j. */
struct solver {
    const struct tk_beam *beam;
    int elements, unknowns;
    double stiffness[ROWS][BAND], mass[ROWS][BAND], factors[ROWS][BAND];
    double mode[ROWS], former[ROWS], load[ROWS];
};

static double thickness_at(const struct tk_beam *beam, double x)
{
    double along = (2 * x - 1) / beam->undercut_length;
    return fabs(along) < 1 ? 1 - beam->undercut * (1 - pow(along, 4)) : 1;
}

static double size_at(const struct tk_beam *beam, double x)
{
    return 1 - beam->taper * (1 - x);
}

static void add_element(struct solver *solver, int element)
{
    static const double gauss[4][2] = {{0.0694318442029737, 0.1739274225687269},
                                       {0.3300094782075719, 0.3260725774312731},
                                       {0.6699905217924281, 0.3260725774312731},
                                       {0.9305681557970263, 0.1739274225687269}};
    const struct tk_beam *beam = solver->beam;
    double n = solver->elements;
    for (int point = 0; point < 4; point++) {
        double s = gauss[point][0], r = 1 - s, weight = gauss[point][1] / n;
        double value[4] = {r * r * (1 + 2 * s), s * r * r, s * s * (1 + 2 * r), -s * s * r};
        double slope[4] = {-6 * s * r, r * (1 - 3 * s), 6 * s * r, s * (1 - 3 * r)};
        double curve[4] = {12 * s - 6, 6 * s - 4, 6 - 12 * s, 6 * s - 2};
        double t = thickness_at(beam, (element + s) / n), size = size_at(beam, (element + s) / n);
        double bending = beam->bending * size * (beam->sideways ? t : t * t * t) * n * n * n * n;
        double tension = beam->tension * n * n / size;
        double foundation = beam->foundation / (size * size * size);
        for (int a = 0; a < 4; a++) {
            for (int b = a; b < 4; b++) {
                solver->mass[2 * element + a][b - a] += weight * size * t * value[a] * value[b];
                solver->stiffness[2 * element + a][b - a] +=
                    weight * (bending * curve[a] * curve[b] + tension * slope[a] * slope[b] +
                              foundation * value[a] * value[b]);
            }
        }
    }
}

/* An unknown with stiffness, no mass and no neighbours stays at zero. */
static void hold(struct solver *solver, int unknown)
{
    for (int j = 0; j < BAND; j++) {
        solver->stiffness[unknown][j] = j == 0;
        solver->mass[unknown][j] = 0;
        if (j > 0 && j <= unknown)
            solver->stiffness[unknown - j][j] = solver->mass[unknown - j][j] = 0;
    }
}

static void assemble(struct solver *solver, int elements)
{
    solver->elements = elements;
    solver->unknowns = 2 * elements + 2;
    memset(solver->stiffness, 0, sizeof solver->stiffness);
    memset(solver->mass, 0, sizeof solver->mass);
    for (int element = 0; element < elements; element++)
        add_element(solver, element);
    for (int end = 0; end < 2; end++)
        for (int held = 0; held < solver->beam->ends[end]; held++)
            hold(solver, 2 * elements * end + held);
}

/* Factors stiffness - square * mass as L D L^T. By Sylvester's law of inertia, as many modes lie
 * under that squared angular frequency as D has negative entries. */
static int factor(struct solver *solver, double square)
{
    double(*rows)[BAND] = solver->factors;
    for (int i = 0; i < solver->unknowns + BAND; i++)
        for (int j = 0; j < BAND; j++)
            rows[i][j] = solver->stiffness[i][j] - square * solver->mass[i][j];
    int below = 0;
    for (int i = 0; i < solver->unknowns; i++) {
        if (rows[i][0] == 0)
            rows[i][0] = 1e-16 * solver->stiffness[i][0];
        below += rows[i][0] < 0;
        double inverse = 1 / rows[i][0];
        for (int j = 1; j < BAND; j++) {
            double multiple = rows[i][j] * inverse;
            for (int k = j; k < BAND; k++)
                rows[i + j][k - j] -= multiple * rows[i][k];
            rows[i][j] = multiple;
        }
    }
    return below;
}

/* Near the square of the angular frequency of mode `index`, which is not under `low`. */
static double locate(struct solver *solver, int index, double low)
{
    const struct tk_beam *beam = solver->beam;
    double unit = beam->bending + beam->tension, high = low + unit;
    while (factor(solver, high) <= index)
        high += 4 * (high - low) + 0.1 * fabs(low);
    while (high - low > 1e-4 * (fabs(high - beam->foundation) + unit) + 1e-12 * high) {
        double middle = (low + high) / 2;
        *(factor(solver, middle) > index ? &high : &low) = middle;
    }
    return low;
}

static double product(const struct solver *solver, const double *a, const double *b)
{
    double sum = 0;
    for (int i = 0; i < solver->unknowns; i++)
        sum += a[i] * b[i];
    return sum;
}

static void weigh_mode(struct solver *solver)
{
    memset(solver->load, 0, sizeof solver->load);
    for (int i = 0; i < solver->unknowns; i++) {
        solver->load[i] += solver->mass[i][0] * solver->mode[i];
        for (int j = 1; j < BAND; j++) {
            solver->load[i] += solver->mass[i][j] * solver->mode[i + j];
            solver->load[i + j] += solver->mass[i][j] * solver->mode[i];
        }
    }
}

static void solve_for_load(struct solver *solver)
{
    double *x = solver->mode;
    memcpy(x, solver->load, sizeof solver->load);
    for (int i = 0; i < solver->unknowns; i++)
        for (int j = 1; j < BAND; j++)
            x[i + j] -= solver->factors[i][j] * x[i];
    for (int i = solver->unknowns - 1; i >= 0; i--) {
        x[i] /= solver->factors[i][0];
        for (int j = 1; j < BAND; j++)
            x[i] -= solver->factors[i][j] * x[i + j];
    }
}

/* Inverse iteration, which returns the squared angular frequency. It keeps clear of the mode
 * before, because the two rigid motions of a free bar share theirs. */
static double converge(struct solver *solver, int index, double near)
{
    memcpy(solver->former, solver->mode, sizeof solver->mode);
    for (int i = 0; i < solver->unknowns; i++)
        solver->mode[i] = (i * i * 7 + index * i * 3) % 101 - 40;
    factor(solver, near);
    weigh_mode(solver);
    double growth = 1;
    for (int round = 0; round < 4; round++) {
        solve_for_load(solver);
        growth = product(solver, solver->mode, solver->load);
        weigh_mode(solver);
        double overlap = product(solver, solver->former, solver->load);
        for (int i = 0; i < solver->unknowns; i++)
            solver->mode[i] -= overlap * solver->former[i];
        weigh_mode(solver);
        double scale = 1 / sqrt(product(solver, solver->mode, solver->load));
        for (int i = 0; i < solver->unknowns; i++) {
            solver->mode[i] *= scale;
            solver->load[i] *= scale;
        }
    }
    return near + 1 / growth;
}

/* A free bar can shift and turn. Each hold at an end takes one of those, and tension the turn. */
static int count_rigid(const struct tk_beam *beam)
{
    int held = beam->ends[0] + beam->ends[1];
    if (beam->foundation > 0 || held >= 2)
        return 0;
    return 2 - held - (beam->tension > 0);
}

struct tk_beam_modes *tk_beam_modes_new(const struct tk_beam *beam, double span)
{
    struct solver *solver = tk_allocate(1, sizeof *solver);
    if (!solver)
        return NULL;
    solver->beam = beam;
    assemble(solver, LEAST_ELEMENTS);
    int rigid = count_rigid(beam), count;
    double near = -(beam->bending + beam->tension), margin = -1e-3 * near;
    double top = span * span * fmax(locate(solver, rigid, near), 0);
    while ((count = (int)fmin(fmax(factor(solver, top), rigid + 1), TK_BEAM_MOST_MODES)) >
           solver->elements / ELEMENTS_PER_MODE)
        assemble(solver, 2 * solver->elements);

    int points = solver->elements + 1;
    struct tk_beam_modes *modes = tk_allocate(1, sizeof *modes + sizeof(float) * count * points);
    for (int index = 0; modes && index < count; index++) {
        modes->count = count;
        modes->points = points;
        modes->rigid = rigid;
        near = locate(solver, index, near);
        double square = converge(solver, index, near - margin);
        modes->hz[index] = index < rigid ? 0 : sqrt(fmax(square, 0)) / (2 * M_PI);
        for (int i = 0; i < points; i++)
            modes->shapes[index * points + i] = (float)solver->mode[2L * i];
    }
    free(solver);
    return modes;
}

double tk_beam_swept(const struct tk_beam *beam, const struct tk_beam_modes *modes, int mode)
{
    int last = modes->points - 1;
    double sum = 0;
    for (int i = 0; i <= last; i++)
        sum += (i == 0 || i == last ? 0.5 : 1) * size_at(beam, (double)i / last) *
               modes->shapes[mode * modes->points + i];
    return sum / last;
}
