/* The analysis of a struck mesh, or of a 3-D drum at its batter head. Stiff rims and coupling leave
 * the shapes unknown, so it taps the mesh, finds the peaks in its response, and taps it again to
 * see how it moves at each. */
#include <complex.h>
#include <stdio.h>
#include <stdlib.h>

#include "engine/analysis/mode_analysis.h"
#include "engine/mesh/mesh_plans.h"
#include "engine/strings/soundboard.h"

#define PERIODS 300   /* of the pitch, that are recorded at most */
#define FAINTEST 3e-6 /* of a peak, against the whole response */

enum { MOST_ORDER = TK_SHAPE_POINTS / 2 };

struct probe {
    struct tk_planned_mesh plan;
    struct tk_shell_drum *drum;
    struct tk_mesh *mesh;
    struct tk_mesh_point point; /* where it is tapped and heard */
    int length, hop;            /* of a window, and to the next */
    double *windowed[2];        /* the response under those two */
};

/* The mesh's junctions then hold the velocities of step n. A tap is two opposite impulses, which
 * leave a free mesh no drift. */
static void step(struct probe *probe, int n)
{
    if (probe->drum) {
        (n == 0 ? tk_shell_drum_rest : tk_shell_drum_scatter)(probe->drum);
        tk_shell_drum_gather(probe->drum);
    } else {
        (n == 0 ? tk_mesh_rest : tk_mesh_scatter)(probe->mesh);
        tk_mesh_gather(probe->mesh);
    }
    if (n == 0 || n == 2)
        tk_mesh_push(probe->mesh, &probe->point, (n ? -1.0f : 1.0f) / probe->mesh->admittance);
}

static double window(const struct probe *probe, int n)
{
    return pow(sin(M_PI * n / probe->length), 4);
}

static void record(struct probe *probe)
{
    for (int n = 0; n < probe->length + probe->hop; n++) {
        step(probe, n);
        double velocity = tk_mesh_read(probe->mesh, &probe->point);
        if (n < probe->length)
            probe->windowed[0][n] = velocity * window(probe, n);
        if (n >= probe->hop)
            probe->windowed[1][n - probe->hop] = velocity * window(probe, n - probe->hop);
    }
}

/* At w radians a step, by Goertzel's recurrence. */
static double complex spectrum(const struct probe *probe, int which, double w)
{
    double twice_cosine = 2 * cos(w), last = 0, before = 0;
    for (int n = probe->length - 1; n >= 0; n--) {
        double next = probe->windowed[which][n] - before + twice_cosine * last;
        before = last;
        last = next;
    }
    return last - before * cexp(I * w);
}

/* As in tk_mode_measure: what a mode near w grows and turns by in a step, beyond w. */
static double complex exponent_at(const struct probe *probe, double w)
{
    return clog(spectrum(probe, 1, w) / spectrum(probe, 0, w) * cexp(-I * w * probe->hop)) /
           probe->hop;
}

/* False if the peak is only the skirt of a mode that lies elsewhere. A lone mode decays alike on
 * both sides of its peak; one that beats with a neighbour is given no decay. */
static bool measure(const struct probe *probe, double w, struct tk_measured_mode *measured)
{
    double bin = 2 * M_PI / probe->length;
    double complex exponent = exponent_at(probe, w);
    double loss = -creal(exponent);
    double doubt = fmax(fabs(creal(exponent_at(probe, w - bin)) + loss),
                        fabs(creal(exponent_at(probe, w + bin)) + loss));
    measured->hz = (w + cimag(exponent)) * probe->plan.rate_hz / (2 * M_PI);
    measured->decay_s = doubt < 0.1 * loss ? TK_60_DB_NEPERS / (loss * probe->plan.rate_hz) : NAN;
    return fabs(cimag(exponent)) < bin;
}

/* Above a quarter of the rate, a mesh only mirrors its modes. */
static void find_modes(const struct probe *probe, int most, struct tk_mode_analysis *analysis)
{
    double energy = 0, levels[3] = {INFINITY, INFINITY, INFINITY};
    for (int n = 0; n < probe->length; n++)
        energy += pow(probe->windowed[0][n], 2);
    for (int bin = 4; bin < probe->length / 2 && analysis->count < most; bin++) {
        levels[0] = levels[1];
        levels[1] = levels[2];
        levels[2] = cabs(spectrum(probe, 0, M_PI * (bin + 1) / probe->length));
        if (levels[1] > fmax(levels[0], levels[2]) &&
            levels[1] > FAINTEST * sqrt(energy * probe->length))
            analysis->count += measure(probe, M_PI * bin / probe->length,
                                       &analysis->modes[analysis->count].measured);
    }
}

static float velocity_at(const void *mesh, double x, double y)
{
    struct tk_mesh_point point = tk_mesh_point(mesh, (float)x, (float)y, 0.1f);
    return tk_mesh_read(mesh, &point);
}

/* Each shape is the part of the motion that is in phase with that at the tap. */
static bool find_shapes(struct probe *probe, struct tk_mode_analysis *analysis)
{
    struct tk_mesh *mesh = probe->mesh;
    float *sums = calloc((size_t)mesh->length * TK_MOST_ANALYSED_MODES, sizeof *sums);
    if (!sums)
        return false;
    double w[TK_MOST_ANALYSED_MODES], phases[TK_MOST_ANALYSED_MODES];
    for (int i = 0; i < analysis->count; i++) {
        w[i] = 2 * M_PI * analysis->modes[i].measured.hz / probe->plan.rate_hz;
        phases[i] = carg(spectrum(probe, 0, w[i]));
    }
    for (int n = 0; n < probe->length; n++) {
        step(probe, n);
        double taper = window(probe, n);
        for (int i = 0; i < analysis->count; i++) {
            float weight = (float)(taper * cos(w[i] * n + phases[i]));
            float *sum = sums + (ptrdiff_t)i * mesh->length;
            for (int j = mesh->origin; j < mesh->origin + mesh->span; j++)
                sum[j] += weight * mesh->junctions[j];
        }
    }
    struct tk_mesh still = *mesh;
    for (int i = 0; i < analysis->count; i++) {
        still.junctions = sums + (ptrdiff_t)i * mesh->length;
        tk_mode_sample_shape(velocity_at, &still, &analysis->modes[i].measured);
    }
    free(sums);
    return true;
}

static bool runs_round(const struct tk_mesh_design *design, int axis)
{
    return design->shape == TK_MESH_CYLINDER && axis == 1;
}

static int lowest_order(const struct tk_mesh_design *design, int axis)
{
    return axis < tk_mesh_dimensions(design) && !design->free_rim && !runs_round(design, axis);
}

/* The wave equation's shape along an axis: so many half waves, or whole ones round a cylinder. */
static double complex wave_at(const struct tk_mesh_design *design, int axis, int order, int point)
{
    double phase = M_PI * order * (point + 0.5) / TK_SHAPE_POINTS;
    if (runs_round(design, axis))
        return cexp(2 * I * phase) * (order ? M_SQRT2 : M_SQRT1_2);
    return design->free_rim ? cos(phase) * (order ? 1 : M_SQRT1_2) : sin(phase);
}

/* The orders along x and y of the wave equation's mode that a shape is most like. */
static void match_orders(const struct tk_mesh_design *design, const struct tk_measured_mode *mode,
                         int *orders)
{
    double best = 0;
    for (int m = 0; m < MOST_ORDER; m++) {
        double complex rows[TK_SHAPE_POINTS] = {0};
        for (int x = 0; x < TK_SHAPE_POINTS; x++) {
            double complex wave = wave_at(design, 0, m, x);
            for (int y = 0; y < TK_SHAPE_POINTS; y++)
                rows[y] += mode->shape[y][x] * wave;
        }
        for (int n = 0; n < MOST_ORDER; n++) {
            double complex sum = 0;
            for (int y = 0; y < TK_SHAPE_POINTS; y++)
                sum += rows[y] * wave_at(design, 1, n, y);
            if (cabs(sum) > best) {
                best = cabs(sum);
                orders[0] = m;
                orders[1] = n;
            }
        }
    }
}

static double wavenumber(const struct tk_mesh_design *design, const int *orders)
{
    double square = 0;
    for (int axis = 0; axis < tk_mesh_dimensions(design) && axis < 3; axis++)
        square +=
            pow((1 + runs_round(design, axis)) * orders[axis] / tk_mesh_extent(design, axis), 2);
    return sqrt(square);
}

/* A stiff rim holds some of a mode's half waves, so the shape does not show them all. */
static int order_along(const struct tk_planned_mesh *plan, double hz)
{
    int order = 1;
    while (order < TK_MOST_ANALYSED_MODES &&
           tk_mesh_mode(plan->design, order) + tk_mesh_mode(plan->design, order + 1) <
               4 * M_PI * hz / plan->rate_hz)
        order++;
    return order;
}

/* Theory is the wave equation, tuned as the mesh is. A face does not show a box's third order, so
 * that is the one whose frequency fits. */
static void name_plate_mode(const struct tk_planned_mesh *plan, struct tk_analysed_mode *mode)
{
    const struct tk_mesh_design *design = plan->design;
    int orders[3] = {plan->mode, lowest_order(design, 1), lowest_order(design, 2)};
    double hz_per_wavenumber = plan->mode_hz / wavenumber(design, orders);
    match_orders(design, &mode->measured, orders);
    if (design->shape == TK_MESH_CYLINDER && design->allpass_count > 0 && orders[1] == 0)
        orders[0] = order_along(plan, mode->measured.hz);
    snprintf(mode->name, sizeof mode->name, "(%d,%d)", orders[0], orders[1]);
    if (design->allpass_count > 0)
        return;
    for (bool nearer = design->shape == TK_MESH_BOX; nearer; orders[2] += nearer) {
        int next[3] = {orders[0], orders[1], orders[2] + 1};
        nearer = hz_per_wavenumber * (wavenumber(design, orders) + wavenumber(design, next)) / 2 <
                 mode->measured.hz;
    }
    if (design->shape == TK_MESH_BOX)
        snprintf(mode->name, sizeof mode->name, "(%d,%d,%d)", orders[0], orders[1], orders[2]);
    mode->theory_hz = hz_per_wavenumber * wavenumber(design, orders);
}

/* After the mode of a bare head that it is most like. Coupling can give several the same name. */
static void name_drum_mode(const struct tk_outline *outline, struct tk_analysed_mode *mode)
{
    struct tk_ideal_mode ideals[TK_MOST_ANALYSED_MODES];
    tk_outline_modes(outline, ideals, TK_MOST_ANALYSED_MODES);
    double best = 0;
    for (const struct tk_ideal_mode *ideal = ideals; ideal < ideals + TK_MOST_ANALYSED_MODES;
         ideal++) {
        double upright = 0, turned = 0, norm = 0;
        for (int y = 0; y < TK_SHAPE_POINTS; y += 2) {
            for (int x = 0; x < TK_SHAPE_POINTS; x += 2) {
                struct tk_mode_value value =
                    tk_mode_at(outline, ideal,
                               tk_outline_spot(outline, (x + 0.5) / TK_SHAPE_POINTS,
                                               (y + 0.5) / TK_SHAPE_POINTS));
                upright += value.upright * mode->measured.shape[y][x];
                turned += value.turned * mode->measured.shape[y][x];
                norm += value.upright * value.upright;
            }
        }
        double likeness = (upright * upright + turned * turned) / norm;
        if (likeness > best) {
            best = likeness;
            snprintf(mode->name, sizeof mode->name, "(%d,%d)", ideal->m, ideal->n);
        }
    }
}

static bool run(struct probe *probe, int most, struct tk_mode_analysis *analysis)
{
    const struct tk_planned_mesh *plan = &probe->plan;
    if (probe->drum)
        probe->point = tk_mesh_point(probe->mesh, 0.83f, 0.63f, 0);
    else if (plan->design->free_rim)
        probe->point = tk_mesh_point(probe->mesh, 0.043f, 0.061f, 0.1f);
    else
        probe->point = tk_mesh_point(probe->mesh, 0.093f, 0.117f, 0.1f);
    record(probe);
    find_modes(probe, most, analysis);
    if (!find_shapes(probe, analysis))
        return false;
    analysis->scheme = "waveguide";
    analysis->pitch_hz = plan->pitch_hz;
    analysis->rate_hz = plan->rate_hz;
    for (int i = 0; i < probe->mesh->length; i++)
        analysis->nodes += probe->mesh->inside[i];
    analysis->outline = (struct tk_outline){.round = probe->drum != NULL,
                                            .half_width_m = plan->design->cells[0],
                                            .half_height_m = plan->design->cells[1]};
    for (struct tk_analysed_mode *mode = analysis->modes; mode < analysis->modes + analysis->count;
         mode++) {
        mode->theory_hz = mode->theory_decay_s = NAN;
        if (probe->drum)
            name_drum_mode(&analysis->outline, mode);
        else
            name_plate_mode(plan, mode);
    }
    return true;
}

static bool analyse(struct tk_planned_mesh plan, int most, struct tk_mode_analysis *analysis)
{
    double seconds = fmax(fmin(PERIODS / plan.pitch_hz, plan.decay_s), 16 / plan.pitch_hz);
    struct probe probe = {.plan = plan, .length = (int)(seconds * plan.rate_hz)};
    probe.hop = probe.length / 64 + 1;
    for (int i = 0; i < 2; i++)
        probe.windowed[i] = calloc((size_t)probe.length, sizeof(double));
    if (plan.drum) {
        probe.drum = tk_shell_drum_new(plan.drum, tk_isa_best());
        probe.mesh = probe.drum ? probe.drum->parts[TK_DRUM_BATTER] : NULL;
    } else {
        probe.mesh = tk_mesh_new(plan.design, tk_isa_best());
    }
    unsigned long denormals = tk_denormals_flush();
    bool done = probe.mesh && probe.windowed[0] && probe.windowed[1] && run(&probe, most, analysis);
    tk_denormals_restore(denormals);
    if (plan.drum)
        tk_shell_drum_free(probe.drum);
    else
        tk_mesh_free(probe.mesh);
    free(probe.windowed[0]);
    free(probe.windowed[1]);
    return done;
}

bool tk_mesh_analyse(const void *plan, int most, struct tk_mode_analysis *analysis)
{
    return analyse(tk_planned_plate(plan), most, analysis);
}

/* Of the board alone, without its strings and its air. */
bool tk_soundboard_analyse(const void *plan, int most, struct tk_mode_analysis *analysis)
{
    const struct tk_strings_description *strings = tk_description_of(plan);
    return analyse((struct tk_planned_mesh){.design = &strings->board,
                                            .rate_hz = strings->fields.string.rate_hz,
                                            .pitch_hz = strings->fields.board_hz,
                                            .mode = 1,
                                            .mode_hz = strings->fields.board_hz,
                                            .decay_s = strings->fields.decay_s},
                   most, analysis);
}

bool tk_mesh_drum_analyse(const void *plan, int most, struct tk_mode_analysis *analysis)
{
    return analyse(tk_planned_mesh_drum(plan), most, analysis);
}
