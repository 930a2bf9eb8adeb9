#include "engine/brass/bore/transfer.h"

#include <math.h>
#include <stdlib.h>

#include "engine/base/grow.h"
#include "engine/brass/bore/bell.h"
#include "engine/brass/bore/segment.h"
#include "engine/brass/bore/wall.h"

enum { SLIDE = TK_MAX_VALVES, MAIN_LINE }; /* parts other than valves */

struct slice {
    double inertance, compliance;
    double skew; /* the far share of the volume, less a half */
    double viscous_radius_m, thermal_radius_m;
};

/* A plain part of the bore, the slide, or a valve. */
struct part {
    int kind; /* a valve's index, SLIDE or MAIN_LINE */
    int first, count;

    /* Of the cylinder that a valve or the slide adds. */
    int middle; /* the slice that it stands before */
    double added_m, radius_m;
    double port_m; /* at each of its ends, which the valve narrows with its default tube */
};

struct tk_transfer {
    struct tk_air air;
    struct tk_bell bell;
    double top_hz;
    struct slice *slices;
    int slice_count;
    struct part parts[2 * (TK_MAX_VALVES + 1) + 1];
    int part_count;
};

static struct slice slice_of(const struct tk_air *air, struct tk_segment segment)
{
    return (struct slice){.inertance = air->density_kg_m3 * segment.inverse_area_per_m,
                          .compliance = segment.volume_m3 / tk_air_stiffness(air),
                          .skew = tk_segment_far_share(&segment) - 0.5,
                          .viscous_radius_m = tk_segment_viscous_radius(&segment),
                          .thermal_radius_m = tk_segment_thermal_radius(&segment)};
}

/* A slice is exact for a cylinder of any length. Otherwise its error grows with how uneven it is
 * and with the square of its phase. */
static bool add_slices(struct tk_transfer *transfer, const struct tk_bore *bore, double from_m,
                       double to_m)
{
    struct tk_extended_bore profile = {.bore = bore};
    double wavenumber = 2 * M_PI * transfer->top_hz / transfer->air.speed_m_s;
    while (to_m - from_m > 1e-9) {
        double length_m = to_m - from_m;
        length_m /= ceil(length_m * wavenumber / 1.5);
        struct tk_segment segment;
        for (;; length_m *= 0.7) {
            segment = tk_segment_of(&profile, from_m, from_m + length_m);
            double square = segment.inverse_area_per_m * segment.volume_m3;
            double uneven = sqrt(fabs(square / (length_m * length_m) - 1));
            if (length_m < 1e-4 || uneven * (0.05 + wavenumber * wavenumber * square) < 0.02)
                break;
        }
        struct slice *slices = tk_grow(transfer->slices, transfer->slice_count, sizeof *slices);
        if (!slices)
            return false;
        transfer->slices = slices;
        slices[transfer->slice_count++] = slice_of(&transfer->air, segment);
        from_m += length_m;
    }
    return true;
}

static bool add_part(struct tk_transfer *transfer, const struct tk_bore *bore, int kind,
                     double from_m, double to_m)
{
    double middle_m = kind == MAIN_LINE ? to_m : (from_m + to_m) / 2;
    struct part *part = &transfer->parts[transfer->part_count++];
    *part = (struct part){
        .kind = kind, .first = transfer->slice_count, .radius_m = tk_bore_radius(bore, middle_m)};
    if (kind < SLIDE) {
        part->added_m = bore->valves[kind].added_m;
        part->port_m = fmin(bore->valves[kind].length_m, part->added_m) / 2;
    } else if (kind == SLIDE) {
        part->added_m = bore->slide.travel_m;
    }
    if (!add_slices(transfer, bore, from_m, middle_m))
        return false;
    part->middle = transfer->slice_count;
    bool added = add_slices(transfer, bore, middle_m, to_m);
    part->count = transfer->slice_count - part->first;
    return added;
}

/* The first of the valves and the slide that are not `done`, or MAIN_LINE and the bore's end. */
static int next_part(const struct tk_bore *bore, const bool *done, double *from_m, double *to_m)
{
    int next = MAIN_LINE;
    *from_m = *to_m = tk_bore_end(bore);
    if (bore->slide.travel_m > 0 && !done[SLIDE]) {
        next = SLIDE;
        *from_m = *to_m = bore->slide.position_m;
    }
    for (int i = 0; i < bore->valve_count; i++) {
        if (!done[i] && bore->valves[i].position_m < *from_m) {
            next = i;
            *from_m = bore->valves[i].position_m;
            *to_m = *from_m + bore->valves[i].length_m;
        }
    }
    return next;
}

static bool add_parts(struct tk_transfer *transfer, const struct tk_bore *bore)
{
    bool done[MAIN_LINE] = {false};
    for (double reached_m = tk_bore_start(bore);;) {
        double from_m, to_m;
        int kind = next_part(bore, done, &from_m, &to_m);
        if (!add_part(transfer, bore, MAIN_LINE, reached_m, from_m))
            return false;
        if (kind == MAIN_LINE)
            return true;
        if (!add_part(transfer, bore, kind, from_m, to_m))
            return false;
        done[kind] = true;
        reached_m = to_m;
    }
}

struct tk_transfer *tk_transfer_new(const struct tk_bore *bore, double top_hz)
{
    struct tk_transfer *transfer = calloc(1, sizeof *transfer);
    if (!transfer)
        return NULL;
    transfer->air = tk_air_at(bore->celsius);
    transfer->bell = tk_bell_of(&transfer->air, tk_bore_radius(bore, tk_bore_end(bore)));
    transfer->top_hz = top_hz;
    if (add_parts(transfer, bore))
        return transfer;
    tk_transfer_free(transfer);
    return NULL;
}

void tk_transfer_free(struct tk_transfer *transfer)
{
    if (transfer)
        free(transfer->slices);
    free(transfer);
}

struct wave {
    double complex pressure, flow;
};

/* From the far end of a slice to its near end, with its area scaled by `open`. The matrix is the
 * exponential of [[d, Z], [Y, -d]], where d = skew Z Y is the second term of Magnus's series. */
static struct wave cross(const struct tk_air *air, const struct slice *slice, double open,
                         double hz, struct wave wave)
{
    double complex s = CMPLX(0, 2 * M_PI * hz);
    double complex z = s * (slice->inertance / open) *
                       tk_wall_factor(air, TK_VISCOUS, slice->viscous_radius_m, hz);
    double complex y = s * (slice->compliance * open) *
                       tk_wall_factor(air, TK_THERMAL, slice->thermal_radius_m, hz);
    double complex d = slice->skew * (z * y);
    double complex g = z * y + d * d; /* the square of the propagation constant */
    double complex even, odd;         /* cosh(sqrt g) and sinh(sqrt g) / sqrt g */
    if (fabs(creal(g)) + fabs(cimag(g)) < 2.6) {
        even = 1 + g * (1. / 2 + g * (1. / 24 + g * (1. / 720 + g * (1. / 40320 + g / 3628800))));
        odd = 1 + g * (1. / 6 + g * (1. / 120 + g * (1. / 5040 + g * (1. / 362880))));
    } else {
        double complex root = csqrt(g);
        double complex growth = cexp(root);
        even = (growth + 1 / growth) / 2;
        odd = (growth - even) / root;
    }
    return (struct wave){.pressure =
                             even * wave.pressure + odd * (d * wave.pressure + z * wave.flow),
                         .flow = even * wave.flow + odd * (y * wave.pressure - d * wave.flow)};
}

/* A part at one frequency. */
struct crossing {
    const struct tk_transfer *transfer;
    const struct part *part;
    double hz;
};

static struct wave cross_slices(const struct crossing *crossing, int first, int end, double open,
                                struct wave wave)
{
    const struct tk_transfer *transfer = crossing->transfer;
    for (int i = end - 1; i >= first; i--)
        wave = cross(&transfer->air, &transfer->slices[i], open, crossing->hz, wave);
    return wave;
}

static struct wave cross_added(const struct crossing *crossing, double length_m, double open,
                               struct wave wave)
{
    if (!(length_m > 1e-9))
        return wave;
    const struct tk_air *air = &crossing->transfer->air;
    double radius_m = crossing->part->radius_m;
    struct slice slice = slice_of(air, tk_segment_cone(length_m, radius_m, radius_m));
    return cross(air, &slice, open, crossing->hz, wave);
}

static struct wave cross_default(const struct crossing *crossing, double open, struct wave wave)
{
    const struct part *part = crossing->part;
    return cross_slices(crossing, part->first, part->first + part->count, open, wave);
}

static struct wave cross_bypass(const struct crossing *crossing, double open, struct wave wave)
{
    const struct part *part = crossing->part;
    double port_m = open < 1 ? part->port_m : 0;
    wave = cross_slices(crossing, part->middle, part->first + part->count, open, wave);
    wave = cross_added(crossing, port_m, open, wave);
    wave = cross_added(crossing, part->added_m - 2 * port_m, 1, wave);
    wave = cross_added(crossing, port_m, open, wave);
    return cross_slices(crossing, part->first, part->middle, open, wave);
}

/* Half down, both ways share the pressures at the junctions and divide the flow: (5.37), (5.38). */
static struct wave cross_valve(const struct crossing *crossing, double down, struct wave wave)
{
    if (!(down > 0))
        return cross_default(crossing, 1, wave);
    if (down >= 1)
        return cross_bypass(crossing, 1, wave);
    const struct wave shut = {.pressure = wave.pressure, .flow = 0}, unit = {.flow = 1};
    struct wave near = cross_default(crossing, 1 - down, shut);
    struct wave near_unit = cross_default(crossing, 1 - down, unit);
    struct wave far = cross_bypass(crossing, down, shut);
    struct wave far_unit = cross_bypass(crossing, down, unit);
    double complex direct = (far.pressure - near.pressure + far_unit.pressure * wave.flow) /
                            (near_unit.pressure + far_unit.pressure);
    return (struct wave){.pressure = near.pressure + near_unit.pressure * direct,
                         .flow = near.flow + near_unit.flow * direct + far.flow +
                                 far_unit.flow * (wave.flow - direct)};
}

/* The wave at the lips that drives a unit flow through the mute into `load`. */
static struct wave cross_bore(const struct tk_transfer *transfer,
                              const struct tk_fingering *fingering, double hz, double complex load)
{
    struct wave wave = {
        .pressure = load + tk_mute_gap_impedance(&transfer->bell, tk_mute_gap_of(fingering), hz),
        .flow = 1};
    for (int i = transfer->part_count - 1; i >= 0; i--) {
        const struct part *part = &transfer->parts[i];
        struct crossing crossing = {.transfer = transfer, .part = part, .hz = hz};
        if (part->kind == MAIN_LINE)
            wave = cross_default(&crossing, 1, wave);
        else if (part->kind == SLIDE)
            wave = cross_added(&crossing, fmin(fingering->slide_m, part->added_m), 1, wave);
        else
            wave = cross_valve(&crossing, fingering->valves[part->kind], wave);
    }
    return wave;
}

struct tk_response tk_transfer_at(const struct tk_transfer *transfer,
                                  const struct tk_fingering *fingering, double hz)
{
    double complex load = tk_bell_impedance(&transfer->bell, hz);
    struct wave wave = cross_bore(transfer, fingering, hz, load);
    return (struct tk_response){.impedance = wave.pressure / wave.flow, .bell = load / wave.flow};
}

double complex tk_transfer_loaded(const struct tk_transfer *transfer,
                                  const struct tk_fingering *fingering, double hz,
                                  double complex load)
{
    struct wave wave = cross_bore(transfer, fingering, hz, load);
    return wave.pressure / wave.flow;
}
