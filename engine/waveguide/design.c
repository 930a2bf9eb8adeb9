#include "engine/waveguide/design.h"

#include <math.h>

#define FIRST_ZERO_OF_J0 2.404825557695773
#define CENT (M_LN2 / 1200)
#define MOST_HIGH_LOSS 0.2 /* the dashpot would pass two thirds of the junction's own mass */

int tk_mesh_dimensions(const struct tk_mesh_design *design)
{
    return design->shape == TK_MESH_BOX || design->shape == TK_MESH_CAN ? 3 : 2;
}

/* The one-zero lowpass of an integer mesh delays a wave by up to half a step. */
double tk_mesh_margin(const struct tk_mesh_design *design)
{
    return design->integer ? 0.75 : 0.5;
}

static bool is_rounded(const struct tk_mesh_design *design, int axis)
{
    return design->free_rim || (design->shape == TK_MESH_CYLINDER && axis == 1);
}

double tk_mesh_extent(const struct tk_mesh_design *design, int axis)
{
    return is_rounded(design, axis) ? tk_mesh_junctions_along(design, axis) : design->cells[axis];
}

int tk_mesh_junctions_along(const struct tk_mesh_design *design, int axis)
{
    if (axis >= tk_mesh_dimensions(design))
        return 1;
    double cells = design->cells[axis];
    if (is_rounded(design, axis))
        return (int)fmax(1, round(cells));
    return (int)fmax(1, floor(cells + 1 - 2 * tk_mesh_margin(design) + 1e-9));
}

/* Half of each link belongs to a junction, so in D dimensions its mass is D link impedances times
 * a step. A load of impedance R (1 - 1/z) adds a mass R and a resistance R (1 - cos w), and so
 * takes R (1 - cos w) / 2 (D + R) nepers a step. */
double tk_mesh_dashpot(const struct tk_mesh_design *design)
{
    if (design->integer)
        return 0;
    return tk_mesh_dimensions(design) * 2 * design->high_loss / (1 - 2 * design->high_loss);
}

static double junction_mass(const struct tk_mesh_design *design)
{
    return tk_mesh_dimensions(design) + tk_mesh_dashpot(design);
}

double tk_mesh_speed(const struct tk_mesh_design *design)
{
    return 1 / sqrt(junction_mass(design));
}

static double allpass_phase_lag(double coefficient, double w)
{
    return 2 * atan((1 - coefficient) / (1 + coefficient) * tan(w / 2));
}

/* The phase that a wave loses between leaving by a port of the rim and coming back. An inversion
 * counts as a lead of pi. */
static double rim_phase_lag(const struct tk_mesh_design *design, int axis, double w)
{
    double lag = w;
    for (int i = 0; i < design->allpass_count; i++)
        lag += allpass_phase_lag(design->allpass[i], w);
    if (design->free_rim)
        return lag;
    double fit = design->cells[axis] - tk_mesh_junctions_along(design, axis);
    return lag + 2 * atan(fit * tan(w / 2)) - M_PI;
}

/* Such a port has the impedance j tan(lag / 2), and so acts like a link to one more junction that
 * moves cos w + sin w tan(lag / 2) times as much as the last. This is the cosine of the wavenumber
 * of the smoothest wave across an axis that meets that ratio; above 1 the wave is evanescent.
 */
static double cosine_across(const struct tk_mesh_design *design, int axis, double w)
{
    if (design->shape == TK_MESH_CYLINDER)
        return 1;
    double lag = fmin(rim_phase_lag(design, axis, w), M_PI - 1e-6);
    double ratio = cos(w) + sin(w) * tan(lag / 2);
    double half = (tk_mesh_junctions_along(design, axis) - 1) / 2.0;
    double low = -8, high = M_PI / fmax(1, 2 * half); /* negative stands for imaginary */
    for (int i = 0; i < 50; i++) {
        double k = (low + high) / 2;
        double found = k < 0 ? cosh(k) + sinh(k) * tanh(k * half) : cos(k) - sin(k) * tan(k * half);
        *(found > ratio ? &low : &high) = k;
    }
    return low < 0 ? cosh(low) : cos(low);
}

/* Half waves along x at w radians a step, by the dispersion relation of section 4.2: the sum of
 * 1 - cos k over the axes is the junction's mass times 1 - cos w. */
static double half_waves(const struct tk_mesh_design *design, double w)
{
    double cosine = 1 - junction_mass(design) * (1 - cos(w));
    for (int axis = 1; axis < tk_mesh_dimensions(design); axis++)
        cosine += 1 - cosine_across(design, axis, w);
    if (fabs(cosine) >= 1)
        return cosine > 0 ? 0 : INFINITY;
    double k = acos(cosine), lag = rim_phase_lag(design, 0, w), turns = round(lag / (2 * M_PI));
    double ratio = cos(w) + sin(w) * tan(lag / 2);
    double end = atan((ratio - cosine) / sin(k)) + M_PI * turns;
    double between = k * (tk_mesh_junctions_along(design, 0) - 1);
    return (between + 2 * end) / M_PI + (design->free_rim ? 0 : 1);
}

double tk_mesh_mode(const struct tk_mesh_design *design, int order)
{
    if (design->shape == TK_MESH_CIRCLE) {
        double k = 2 * FIRST_ZERO_OF_J0 / design->cells[0];
        return k * tk_mesh_speed(design) * (1 - k * k / 96); /* dispersion, over all directions */
    }
    double low = 0, high = M_PI / 2;
    for (int i = 0; i < 36; i++) {
        double w = (low + high) / 2;
        *(half_waves(design, w) < order ? &low : &high) = w;
    }
    return low;
}

/* A bending wave's phase grows as the root of frequency. So does that of the allpass
 * cosh(sqrt(-s)) / cosh(sqrt(s)), whose poles lie at the squares of evenly spaced numbers. Each end
 * has `count` of them, at w0 (2 i)^2 for i from 1. The rest, at both ends, would add
 * 1 / ((count + 1/2) w0) steps of nearly plain delay: that is the mesh itself, there and back. */
void tk_mesh_stiffen(struct tk_mesh_design *design, int count)
{
    double round_trip = 2 * design->cells[0] * sqrt(tk_mesh_dimensions(design));
    design->allpass_count = count;
    for (int i = 0; i < count; i++) {
        double pole = (2 * i + 2) * (2 * i + 2) / ((count + 0.5) * round_trip);
        design->allpass[i] = (pole - 2) / (pole + 2);
    }
}

/* Multiplies the frequency of an allpass's pole by exp(change). */
static void move_pole(struct tk_mesh_design *design, int index, double change)
{
    design->allpass[index] = fmin(0.9, tanh(atanh(design->allpass[index]) + change / 2));
}

static double interval(const struct tk_mesh_design *design, int low, int high)
{
    return log(tk_mesh_mode(design, high) / tk_mesh_mode(design, low));
}

/* One short Newton step, of least length, towards one interval. Returns how far off it was. */
static double fit_interval(struct tk_mesh_design *design, int order, double wanted)
{
    double found = interval(design, order, order + 1), slopes[TK_RIM_MOST_SECTIONS] = {0};
    double steepness = 1e-12;
    for (int i = 0; i < design->allpass_count; i++) {
        struct tk_mesh_design moved = *design;
        move_pole(&moved, i, 1e-3);
        slopes[i] = (interval(&moved, order, order + 1) - found) / 1e-3;
        steepness += slopes[i] * slopes[i];
    }
    double length = fmax(-0.3, fmin((wanted - found) / sqrt(steepness), 0.3));
    for (int i = 0; i < design->allpass_count; i++)
        move_pole(design, i, length * slopes[i] / sqrt(steepness));
    return fabs(wanted - found);
}

/* Kaczmarz's method: each interval in turn, over and over. */
bool tk_mesh_fit(struct tk_mesh_design *design, int order, const double *ratios, int count)
{
    double off = INFINITY;
    for (int round = 0; round < 60 && off > CENT / 5; round++) {
        off = 0;
        for (int i = 1; i < count; i++)
            off += fit_interval(design, order + i - 1, log(ratios[i] / ratios[i - 1]));
    }
    return off < 3 * CENT;
}

/* The share of its time that a wave along x spends among the junctions, where the dashpot is. */
static double time_share_in_mesh(const struct tk_mesh_design *design, double w)
{
    double crossing = design->cells[0] / tk_mesh_speed(design), in_rim = 0;
    for (int i = 0; i < design->allpass_count; i++) {
        double a = design->allpass[i];
        in_rim += (1 - a * a) / (1 + 2 * a * cos(w) + a * a);
    }
    return crossing / (crossing + in_rim);
}

static double dashpot_loss_at(const struct tk_mesh_design *design, double hz, double rate_hz)
{
    double w = 2 * M_PI * hz / rate_hz;
    return w < M_PI / 2 ? (1 - cos(w)) * time_share_in_mesh(design, w) : w * w * 4 / (M_PI * M_PI);
}

void tk_mesh_set_decay(struct tk_mesh_design *design, const struct tk_mesh_decay *decay,
                       double rate_hz)
{
    double low = TK_60_DB_NEPERS / (decay->low_s * rate_hz);
    double high = TK_60_DB_NEPERS / (decay->high_s * rate_hz);
    double at_low = dashpot_loss_at(design, decay->low_hz, rate_hz);
    double at_high = dashpot_loss_at(design, decay->high_hz, rate_hz);
    double slope = at_high > 1.1 * at_low ? (high - low) / (at_high - at_low) : 0;
    design->high_loss = fmin(fmax(slope, 0), fmin(MOST_HIGH_LOSS, 0.9 * low / at_low));
    design->loss = low - design->high_loss * at_low;
}

double tk_mesh_tune(struct tk_mesh_design *design, int order, const struct tk_mesh_decay *decay)
{
    /* The dashpot has mass, which moves the mode a little. */
    for (int i = 0; i < 4; i++)
        tk_mesh_set_decay(design, decay, 2 * M_PI * decay->low_hz / tk_mesh_mode(design, order));
    return 2 * M_PI * decay->low_hz / tk_mesh_mode(design, order);
}

static double cells_in_box(const struct tk_mesh_design *design)
{
    return design->cells[0] * design->cells[1] *
           (tk_mesh_dimensions(design) == 3 ? design->cells[2] : 1);
}

/* A fitted rim gives a shape its true size; a free one has the junctions that lie inside it. */
static double cells_in_face(const struct tk_mesh_design *design)
{
    bool is_round = design->shape == TK_MESH_CIRCLE || design->shape == TK_MESH_CAN;
    if (!is_round || !design->free_rim)
        return design->cells[0] * design->cells[1] * (is_round ? M_PI / 4 : 1);
    int size = tk_mesh_junctions_along(design, 0), count = 0;
    for (int x = 0; x < size; x++)
        for (int y = 0; y < size; y++)
            count += hypot(2 * x + 1 - size, 2 * y + 1 - size) <= design->cells[0];
    return count;
}

void tk_mesh_set_mass(struct tk_mesh_design *design, double mass_kg, double rate_hz)
{
    double cells = cells_in_face(design) * (tk_mesh_dimensions(design) == 3 ? design->cells[2] : 1);
    design->impedance = mass_kg * rate_hz / (cells * junction_mass(design));
}

double tk_mesh_cost(const struct tk_mesh_design *design, double rate_hz)
{
    double nanoseconds = 100;
    for (int axis = 0; axis < tk_mesh_dimensions(design); axis++) {
        double ports = 2 * cells_in_box(design) / design->cells[axis];
        nanoseconds += 1.8 * cells_in_box(design) + ports * (7 + design->allpass_count);
    }
    return nanoseconds * 1e-9 * rate_hz;
}
