/* From a shell's eigenmodes to the coefficients that step them. */
#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/cymbal/cymbal_body.h"
#include "engine/cymbal/radiation.h"
#include "engine/dsp/noise.h"

#define LOSS_SPREAD 100.0 /* the modes' losses differ this many times more than their tuning */
#define MIXING_HZ 4000.0  /* the coupling of two modes, over the unevenness */
#define FELT_NEWTON_S_PER_M 3.0
#define FELT_RADIUS_M 0.012
#define STRAIN_CORNER_HZ 2000.0 /* the strain of modes above it is left out more and more */
#define PRECISE_HZ 300.0        /* modes under it need precise rows */
#define LEAST_SLOPE 1e-6f       /* by which a mode is scaled */
#define TREBLE_HZ 5000.0        /* modes above it are culled apart from the rest */
#define DRIVING_HZ 1500.0       /* modes under it are never culled */

enum { NEIGHBOURS = 24 }; /* on each side, that a mode is mixed with */

/* Above this no ear parts the modes, so one of each two twins takes the energy of both. */
#define MERGED_HZ 9000.0

/* A mode pumps the air in a hi-hat if its radiation damps it by this much, and it lies under that.
 */
#define PUMPING_NEPERS_PER_S 0.03
#define PUMPING_HZ 2000.0

/* The close microphone, and the directions round the axis of both points. */
#define MICROPHONE_X 0.9
#define CLOSE_RADIANS 1.1
#define DISTANT_RADIANS 2.6

/* The plate as a rigid body on its felts: bouncing, then rocking. */
static const struct {
    double hz, nepers_per_s;
} stand[2] = {{.hz = 20, .nepers_per_s = 40}, {.hz = 5, .nepers_per_s = 4}};

/* One mode on its way to a place. */
struct entry {
    struct tk_cymbal_mode *mode;
    const struct tk_shell_mode *of;
    struct tk_ring_member member;
    double hz, nepers_per_s;
    double close, distant; /* pascals at 1 m for each m/s */
    double weight;         /* of its shape; the square is how many modes it stands for */
    double pumping;
    int tier;          /* 0 under the treble, 1 in it, and 2 if it is also left out of the strain */
    double audibility; /* its logarithm, some time after a stroke */
};

static bool is_strained(const struct tk_cymbal_design *design)
{
    return !design->rim_touches && design->plate.rise_m > 0;
}

/* From about here on, modes are left out of the strain altogether. What pushes them through it is
 * the square of the slope, so that depends on how far the slope reaches. */
static double straining_hz(const struct tk_cymbal_design *design)
{
    return fmax(1.3 * design->reach_hz, TREBLE_HZ);
}

/* Friction within the metal grows with frequency. The felts are a dashpot near the centre. */
static double nepers_per_s(const struct tk_cymbal_design *design, const struct tk_shell_mode *mode)
{
    double low = 1 / design->decay_s, high = 1 / design->decay_high_s;
    double held = mode->shape[tk_shell_station_at(FELT_RADIUS_M / design->plate.radius_m)];
    double felts = design->mounted * FELT_NEWTON_S_PER_M * held * held / 2;
    return TK_60_DB_NEPERS * (low + (high - low) * mode->hz / TK_CYMBAL_HIGH_HZ) +
           felts / (1 + mode->hz / 1000);
}

/* Hammering couples the modes of a perfect shell. A coupling V gives a mode the share
 * V^2 / (V^2 + df^2) of one that is df away, so a mode that would be mute radiates a little of what
 * its neighbours do. */
static struct tk_radiation mixed_radiation(const struct tk_cymbal_plan *plan,
                                           const struct tk_shell_modes *shell,
                                           const struct tk_radiation *perfect, int index)
{
    double hz = shell->modes[index].hz;
    double coupling = pow(plan->design->unevenness * MIXING_HZ, 2), total = 0;
    if (coupling == 0 || hz == 0)
        return perfect[index];
    struct tk_radiation sum = {0};
    int end = index + NEIGHBOURS < shell->count ? index + NEIGHBOURS + 1 : shell->count;
    for (int i = index > NEIGHBOURS ? index - NEIGHBOURS : 0; i < end; i++) {
        double share = coupling / (coupling + pow(shell->modes[i].hz - hz, 2));
        sum.at_microphone += share * pow(perfect[i].at_microphone, 2);
        sum.all_round += share * pow(perfect[i].all_round, 2);
        sum.nepers_per_s += share * perfect[i].nepers_per_s;
        total += share;
    }
    return (struct tk_radiation){
        .at_microphone = copysign(sqrt(sum.at_microphone / total), perfect[index].at_microphone),
        .all_round = sqrt(sum.all_round / total),
        .nepers_per_s = sum.nepers_per_s / total};
}

/* Hammering splits the twins, and spreads the losses. The phase of what spreads all round is
 * random too. */
static void add_twins(struct tk_cymbal_plan *plan, const struct tk_shell_mode *mode, int column,
                      struct tk_radiation radiation, struct entry *entries)
{
    const struct tk_cymbal_design *design = plan->design;
    int n = mode->diameters;
    for (int station = 0; station < TK_SHELL_STATIONS; station++)
        plan->shapes[station * plan->columns + column] = mode->shape[station];
    struct tk_noise noise = tk_noise_seeded((uint32_t)mode->circles * 256 + n);
    double split = design->unevenness * tk_noise_next(&noise);
    double spread = exp(fmin(LOSS_SPREAD * design->unevenness, 0.7) * tk_noise_next(&noise));
    double all_round = copysign(radiation.all_round, tk_noise_next(&noise));
    double hz = mode->hz > 0 ? mode->hz : stand[n].hz;
    double loss = mode->hz > 0 ? nepers_per_s(design, mode) * spread + radiation.nepers_per_s
                               : stand[n].nepers_per_s;
    double filter = hypot(1, tk_plate_dipole_hz(&design->plate) / hz) /
                    hypot(1, pow(hz / design->bright_hz, 2));
    double loudness = filter * hypot(radiation.at_microphone, all_round);
    bool merged = n > 0 && hz > MERGED_HZ;
    for (int twin = 0; twin < (n ? 2 : 1); twin++) {
        if (merged && twin == (mode->circles + n) % 2)
            continue;
        struct tk_ring_member member = tk_ring_member(n, twin);
        plan->modes[plan->count] = (struct tk_cymbal_mode){
            .column = (int16_t)column,
            .diameters = (int16_t)n,
            .circles = (int16_t)mode->circles,
            .phase_steps = (int16_t)lround(member.phase * TK_CYMBAL_ANGLES / (2 * M_PI)),
            .hz = (float)mode->hz};
        entries[plan->count] = (struct entry){
            .mode = &plan->modes[plan->count],
            .of = mode,
            .member = member,
            .weight = merged ? M_SQRT2 : 1,
            .hz = hz * (1 + (twin ? split : -split)),
            .nepers_per_s = isinf(design->decay_s) ? 0 : loss,
            .close = filter * radiation.at_microphone * cos(n * CLOSE_RADIANS - member.phase),
            .distant = filter * all_round * cos(n * DISTANT_RADIANS - member.phase),
            .pumping = 1 / (1 + PUMPING_NEPERS_PER_S / radiation.nepers_per_s) /
                       (1 + pow(hz / PUMPING_HZ, 4)),
            .tier = (hz >= TREBLE_HZ) + (hz >= straining_hz(design)),
            .audibility = hz < DRIVING_HZ ? INFINITY : log(loudness + 1e-9) - 0.7 * loss};
        plan->count++;
    }
}

static int by_audibility(const void *first, const void *second)
{
    const struct entry *a = first, *b = second;
    if (a->tier != b->tier)
        return a->tier - b->tier;
    if (a->audibility != b->audibility)
        return a->audibility < b->audibility ? 1 : -1;
    return (a->mode > b->mode) - (a->mode < b->mode);
}

/* The size of a mode's slope at the ring. Under the dome's frequency a shell can bend without
 * stretching, so there it counts less. A point stands for a patch, over which short waves average
 * out. */
static double stretching_slope(const struct tk_cymbal_design *design,
                               const struct tk_shell_mode *mode)
{
    if (mode->hz == 0)
        return 0;
    int i = tk_shell_station_at(TK_SHELL_STRAIN_AT);
    double radial = (mode->shape[i] - mode->shape[i - 1]) * TK_SHELL_STATIONS;
    double round = mode->diameters * mode->shape[i] / TK_SHELL_STRAIN_AT;
    return copysign(hypot(radial, round), radial) / design->plate.radius_m /
           hypot(1, tk_plate_dome_hz(&design->plate) / mode->hz) /
           (1 + pow(mode->hz / design->reach_hz, 1.6));
}

static void place_mode(struct tk_cymbal_plan *plan, const struct entry *entry, int place)
{
    const struct tk_shell_mode *of = entry->of;
    struct tk_modes *modes = &plan->modal.modes;
    double scale =
        entry->weight * tk_modal_set(&plan->modal, place, entry->hz, entry->nepers_per_s, 1);
    modes->distant[place] = modes->heard[place] * (float)entry->distant;
    modes->heard[place] *= (float)entry->close;
    double second = plan->design->rim_touches ? of->shape[TK_SHELL_STATIONS - 1]
                                              : is_strained(plan->design) * of->strain /
                                                    (1 + pow(of->hz / STRAIN_CORNER_HZ, 2));
    double weight = scale * entry->member.weight;
    modes->ring[TK_RING_SLOPE][place] = (float)(weight * stretching_slope(plan->design, of));
    modes->ring[TK_RING_STRAIN][place] = (float)(weight * second);
    plan->pumping[place] = (float)entry->pumping;
    entry->mode->place = (int16_t)place;
    entry->mode->scale = (float)scale;
}

/* The rows that hold every mode under a frequency in its own class. */
static int rows_under(const struct tk_cymbal_plan *plan, const struct entry *entries, double hz)
{
    int counts[TK_MODE_CLASSES] = {0}, rows = 0;
    for (int i = 0; i < plan->count; i++)
        if (entries[i].hz < hz)
            rows = (int)fmax(rows, ++counts[entries[i].member.class]);
    return rows;
}

static struct tk_mode_rows choose_rows(const struct tk_cymbal_plan *plan,
                                       const struct entry *entries, bool full_model)
{
    int low = rows_under(plan, entries, full_model ? INFINITY : straining_hz(plan->design));
    struct tk_mode_rows rows = {.precise = rows_under(plan, entries, PRECISE_HZ),
                                .all = (int)fmax(low, ceil((double)plan->count / TK_MODE_CLASSES))};
    rows.paired = plan->design->rim_touches   ? rows.all
                  : is_strained(plan->design) ? low
                                              : rows.precise;
    return rows;
}

/* Each class is filled tier by tier in the order of audibility, so that the last rows can be culled
 * first. The few modes for which their own has no room go to the emptiest. That changes only how
 * they lie round the rings, whose points are too far apart to follow such short waves anyway. */
static void place_modes(struct tk_cymbal_plan *plan, struct entry *entries, int rows)
{
    int filled[TK_MODE_CLASSES] = {0};
    qsort(entries, plan->count, sizeof *entries, by_audibility);
    for (const struct entry *entry = entries; entry < entries + plan->count; entry++) {
        int class = entry->member.class;
        bool full = filled[class] == rows;
        for (int other = 0; full && other < TK_MODE_CLASSES; other++)
            class = filled[other] < filled[class] ? other : class;
        int row = filled[class]++;
        place_mode(plan, entry, row * TK_MODE_CLASSES + class);
    }
}

/* How far a steady push of 1 moves the ring of strains, in the class that gives most. */
static double static_compliance(const struct tk_modal *modal)
{
    double most = 0;
    for (int class = 0; class < TK_MODE_CLASSES; class ++) {
        double sum = 0;
        for (int i = class; i < tk_modes_count(&modal->modes); i += TK_MODE_CLASSES) {
            double strain = modal->modes.ring[TK_RING_STRAIN][i];
            sum += strain != 0 ? strain * strain / modal->stiffness[i] : 0;
        }
        most = fmax(most, sum);
    }
    return most;
}

/* In von Karman's equations a slope s adds s^2 / 2 to the linear strain e of the middle surface. An
 * area A of it then stores E h A ((e + s^2 / 2)^2 - e^2) / 2 more than the modes account for. The
 * points share the area equally. `nonlinearity` makes that act as it would in a stroke of so many
 * times the energy.
 *
 * The modes store at least e^2 / 2C, for the static compliance C, so the total stays positive as
 * long as cubic^2 < 2 quartic / C. */
static void set_stretch_law(struct tk_cymbal_plan *plan, int paired_rows)
{
    const struct tk_cymbal_design *design = plan->design;
    const struct tk_plate *plate = &design->plate;
    const struct tk_modes *modes = &plan->modal.modes;
    double strain = plan->rim_m = tk_ring_normalise(modes, TK_RING_STRAIN);
    tk_ring_avoid(modes, TK_RING_STRAIN, modes->ring[TK_RING_SLOPE]);
    double slope_squared = pow(tk_ring_normalise(modes, TK_RING_SLOPE), 2);
    if (paired_rows < modes->rows.all)
        strain *= tk_ring_shorten(modes, paired_rows);
    double modulus = plate->material.young_pa * tk_plate_thickness_m(plate, TK_SHELL_STRAIN_AT) *
                     tk_plate_area_m2(plate) / TK_RING_POINTS * pow(plan->modal.step_s, 2);
    double quartic = design->nonlinearity * modulus * slope_squared * slope_squared / 8;
    double cubic = sqrt(design->nonlinearity) * modulus * strain * slope_squared / 2;
    plan->stretch = (struct tk_stretch_law){
        .quartic = (float)quartic,
        .cubic = is_strained(design)
                     ? (float)fmin(cubic, sqrt(1.8 * quartic / static_compliance(&plan->modal)))
                     : 0};
}

/* Scales the modes beyond `paired` rows, as the kernel takes them. */
static void unpair_rows(struct tk_cymbal_plan *plan, int paired)
{
    struct tk_modes *modes = &plan->modal.modes;
    modes->rows.paired = paired;
    for (struct tk_cymbal_mode *mode = plan->modes; mode < plan->modes + plan->count; mode++) {
        if (mode->place < paired * TK_MODE_CLASSES)
            continue;
        float *slope = &modes->ring[TK_RING_SLOPE][mode->place];
        float scale = copysignf(fmaxf(fabsf(*slope), LEAST_SLOPE), *slope);
        *slope = scale * scale;
        mode->scale /= scale;
        modes->heard[mode->place] /= scale;
        modes->distant[mode->place] /= scale;
    }
}

/* False if memory runs out. */
static bool fill(struct tk_cymbal_plan *plan, struct entry *entries,
                 const struct tk_context *context)
{
    struct tk_mode_rows rows = choose_rows(plan, entries, context->full_model);
    struct tk_mode_rows all_paired = {.precise = rows.precise, .paired = rows.all, .all = rows.all};
    if (!tk_modal_init(&plan->modal, all_paired, context->rate_hz, context->isa) ||
        !(plan->pumping = tk_allocate(tk_modes_count(&plan->modal.modes), sizeof(float))))
        return false;
    place_modes(plan, entries, rows.all);
    set_stretch_law(plan, rows.paired);
    unpair_rows(plan, rows.paired);
    tk_modal_damp(&plan->modal, 1, 0);
    plan->least_rows = context->full_model ? rows.all : rows_under(plan, entries, DRIVING_HZ);
    plan->treble_row = rows_under(plan, entries, TREBLE_HZ);
    plan->apply_stretch = is_strained(plan->design) ? TK_KERNEL(tk_ring_stretch, context->isa)
                                                    : TK_KERNEL(tk_ring_stretch_flat, context->isa);
    plan->clash = TK_KERNEL(tk_ring_clash, context->isa);
    tk_ring_transform_init(&plan->transform);
    for (int i = 0; i < TK_CYMBAL_ANGLES; i++)
        plan->cosines[i] = (float)cos(2 * M_PI * i / TK_CYMBAL_ANGLES);
    return true;
}

bool tk_cymbal_plan_init(struct tk_cymbal_plan *plan, const struct tk_cymbal_design *design,
                         double top_hz, const struct tk_context *context)
{
    *plan = (struct tk_cymbal_plan){.design = design};
    struct tk_shell_modes *shell = tk_shell_modes_new(&design->plate, top_hz);
    if (!shell)
        return false;
    plan->columns = shell->count;
    plan->shapes = tk_allocate(shell->count, TK_SHELL_STATIONS * sizeof(float));
    struct tk_radiation *radiation = tk_radiation_new(
        &design->plate, shell, MICROPHONE_X * design->plate.radius_m, design->microphone_m);
    struct entry *entries = tk_allocate(shell->count, 2 * sizeof *entries);
    plan->modes = tk_allocate(shell->count, 2 * sizeof *plan->modes);
    bool made = radiation && entries && plan->modes && plan->shapes;
    for (int i = 0; made && i < shell->count; i++)
        add_twins(plan, &shell->modes[i], i, mixed_radiation(plan, shell, radiation, i), entries);
    made = made && fill(plan, entries, context);
    free(shell);
    free(radiation);
    free(entries);
    return made;
}

void tk_cymbal_plan_free(struct tk_cymbal_plan *plan)
{
    free(plan->shapes);
    free(plan->modes);
    free(plan->pumping);
    tk_modal_free(&plan->modal);
}
