#include "engine/cymbal/cymbal_body.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/dsp/noise.h"

#define USUAL_WAVES 120.0 /* keeps the output near the plate's velocity */
#define USUAL_STEP_S (1 / 48000.0)
#define UNSTRETCHED_SHARE 0.75
#define LOSS_SPREAD 100.0      /* the modes' losses differ this many times more than their tuning */
#define LISTENER_OFF_AXIS 0.22 /* the sine of that angle */
#define LISTENER_ANGLE 1.1     /* radians round the edge */

/* Where stretching is reckoned, in the steps of a profile. */
enum { INNER_RING = 39, OUTER_RING = 57, ONLY_RING = 53 };

/* The plate as a rigid body on its felts: bouncing, then rocking. */
static const struct {
    double hz, nepers_per_s;
} stand[2] = {{20, 40}, {5, 4}};
#define FELT_NEWTON_S_PER_M 3.0

static int twins_of(const struct tk_plate_mode *mode)
{
    return mode->diameters ? 2 : 1;
}

static int count_rows(const struct tk_plate_modes *spectrum)
{
    int filled[TK_MODE_CLASSES] = {0}, rows = 0;
    for (int i = 0; i < spectrum->count; i++) {
        for (int twin = 0; twin < twins_of(&spectrum->modes[i]); twin++) {
            int *in_class = &filled[tk_ring_member(spectrum->modes[i].diameters, twin).class];
            rows = ++*in_class > rows ? *in_class : rows;
        }
    }
    return rows;
}

/* Friction within the metal and radiation both grow with frequency. The felts are a dashpot at the
 * centre. */
double tk_cymbal_nepers_per_s(const struct tk_cymbal_make *make, const struct tk_plate_mode *mode)
{
    if (mode->hz == 0)
        return isinf(make->decay_s) ? 0 : stand[mode->diameters].nepers_per_s;
    double low = 1 / make->decay_s, high = 1 / make->decay_high_s;
    double felts = make->mounted * FELT_NEWTON_S_PER_M * mode->profile[2] * mode->profile[2] /
                   (2 * tk_plate_mass_kg(&make->plate));
    return TK_60_DB_NEPERS * (low + (high - low) * mode->hz / TK_CYMBAL_HIGH_HZ) +
           felts / (1 + mode->hz / 1000);
}

/* A mode whose waves are slower than sound radiates only from the edge, the better the nearer the
 * two speeds are. It cancels itself in part if it has more waves round the edge than the sound's
 * path to the listener varies by, so that a few modes stand out. The exponents are fitted to
 * recordings. */
static double radiation(const struct tk_cymbal_make *make, const struct tk_plate_mode *mode)
{
    if (mode->hz == 0)
        return 0;
    double air_waves = 2 * M_PI * mode->hz * make->plate.radius_m / TK_AIR_M_PER_S;
    double waves = mode->wavenumber * make->plate.radius_m;
    double heard_waves = LISTENER_OFF_AXIS * air_waves + 1.5;
    double speed = pow(air_waves / waves, 1.5), high = mode->hz / make->bright_hz;
    return mode->profile[TK_PLATE_EDGE] * speed / hypot(1, speed) * USUAL_WAVES / waves /
           hypot(1, pow(mode->diameters / heard_waves, 1.1)) / hypot(1, high * high) /
           hypot(1, make->cutoff_hz / mode->hz);
}

/* The radial slope at step i that stretches the plate. A dome bends without stretching only while
 * the motion is small, so a little of that part counts too. A point stands for a patch of the
 * plate, over which short waves average out. */
static double stretching_slope(const struct tk_cymbal_make *make, const struct tk_plate_mode *mode,
                               int i)
{
    double harmonic = pow((i + 1.0) / TK_PLATE_EDGE, mode->diameters) -
                      pow((i - 1.0) / TK_PLATE_EDGE, mode->diameters);
    double change = mode->profile[i + 1] - mode->profile[i - 1] -
                    (mode->hz > 0 ? UNSTRETCHED_SHARE : 1) * mode->unstretched * harmonic;
    return change * TK_PLATE_EDGE / (2 * make->plate.radius_m) /
           (1 + pow(mode->hz / make->reach_hz, 1.6));
}

/* A centred contact spreads a sharp force over two steps and slows its own bounce. What is heard
 * makes up for that at the usual rate, and what a stick feels keeps other rates as bright. */
static double dulling(double hz, double step_s)
{
    return cos(M_PI * hz * step_s);
}

static void add_twins(struct tk_cymbal_plan *plan, const struct tk_cymbal_make *make,
                      const struct tk_plate_mode *mode, int *filled)
{
    struct tk_modes *modes = &plan->modal.modes;
    struct tk_noise hammer = tk_noise_seeded((uint32_t)(mode->hz / 4) * 256 + mode->diameters);
    double split = make->unevenness * tk_noise_next(&hammer);
    double hz = mode->hz > 0 ? mode->hz : stand[mode->diameters].hz;
    double inner = stretching_slope(make, mode, make->rim_touches ? ONLY_RING : INNER_RING);
    double outer =
        make->rim_touches ? mode->profile[TK_PLATE_EDGE] : stretching_slope(make, mode, OUTER_RING);
    double spread = fmin(LOSS_SPREAD * make->unevenness, 0.7) * tk_noise_next(&hammer);
    double loss = tk_cymbal_nepers_per_s(make, mode) * exp(spread), heard = radiation(make, mode);
    heard /= pow(dulling(hz, USUAL_STEP_S), 0.6);
    double sharpened = pow(dulling(hz, USUAL_STEP_S) / dulling(hz, plan->modal.step_s), 2.5);
    double unit_mass = 1 / sqrt(tk_plate_mass_kg(&make->plate));
    for (int twin = 0; twin < twins_of(mode); twin++) {
        struct tk_ring_member member = tk_ring_member(mode->diameters, twin);
        int place = tk_modes_place(modes, member.class, filled[member.class]++);
        double facing = cos(mode->diameters * LISTENER_ANGLE - member.phase);
        double scale =
            unit_mass * tk_modal_set(&plan->modal, place, hz * (1 + (twin ? split : -split)), loss,
                                     unit_mass * heard * facing);
        modes->ring[0][place] = (float)(scale * member.weight * inner);
        modes->ring[1][place] = (float)(scale * member.weight * outer);
        plan->modes[plan->count++] =
            (struct tk_cymbal_mode){mode, place, (float)scale, (float)(scale * sharpened),
                                    (int)lround(member.phase * TK_CYMBAL_ANGLES / (2 * M_PI))};
    }
}

/* A slope s lengthens the plate by the strain s^2 / 2, as in von Karman's equations, which stores
 * E h s^4 / 8 for each unit of area. The points of the rings share the plate's area between them.
 */
static void finish_rings(struct tk_cymbal_plan *plan, const struct tk_cymbal_make *make)
{
    const struct tk_modes *modes = &plan->modal.modes;
    const struct tk_plate *plate = &make->plate;
    double length[TK_MODE_RINGS];
    length[1] = tk_ring_normalise(modes, 1);
    tk_ring_avoid(modes, 1, modes->ring[0]);
    length[0] = tk_ring_normalise(modes, 0);
    plan->rim_m = length[1];
    plan->stretched_rings = make->rim_touches ? 1 : TK_MODE_RINGS;
    double area_m2 =
        M_PI * plate->radius_m * plate->radius_m / (TK_RING_POINTS * plan->stretched_rings);
    double newton_m = make->stretch * plate->material.young_pa * plate->thickness_m * area_m2 / 2;
    for (int ring = 0; ring < plan->stretched_rings; ring++)
        plan->hardness[ring] =
            (float)(newton_m * pow(length[ring] * length[ring] * plan->modal.step_s, 2));
}

bool tk_cymbal_plan_init(struct tk_cymbal_plan *plan, const struct tk_cymbal_make *make,
                         double rate_hz, double top_hz, enum tk_isa isa)
{
    *plan =
        (struct tk_cymbal_plan){.make = make, .spectrum = tk_plate_modes_new(&make->plate, top_hz)};
    if (!plan->spectrum || !tk_modal_init(&plan->modal, count_rows(plan->spectrum), rate_hz, isa))
        return false;
    plan->modes = tk_allocate(tk_modes_count(&plan->modal.modes), sizeof *plan->modes);
    if (!plan->modes)
        return false;
    int filled[TK_MODE_CLASSES] = {0};
    for (int i = 0; i < plan->spectrum->count; i++)
        add_twins(plan, make, &plan->spectrum->modes[i], filled);
    finish_rings(plan, make);
    tk_modal_damp(&plan->modal, 1, 0);
    tk_ring_transform_init(&plan->transform, isa);
    for (int i = 0; i < TK_CYMBAL_ANGLES; i++)
        plan->cosines[i] = (float)cos(2 * M_PI * i / TK_CYMBAL_ANGLES);
    return true;
}

void tk_cymbal_plan_free(struct tk_cymbal_plan *plan)
{
    free(plan->spectrum);
    free(plan->modes);
    tk_modal_free(&plan->modal);
}

bool tk_cymbal_body_init(struct tk_cymbal_body *body, const struct tk_cymbal_plan *plan)
{
    *body = (struct tk_cymbal_body){.plan = plan};
    return tk_modal_copy(&body->modal, &plan->modal);
}

/* Strokes land half way between the rings' points, so that little of their shape has to go to
 * make it orthogonal to the rings. */
void tk_cymbal_body_strike(struct tk_cymbal_body *body, const struct tk_striker *striker,
                           double speed_m_per_s, double radius, double angle)
{
    const struct tk_cymbal_plan *plan = body->plan;
    int step = (int)lround(fmin(radius, 1) * TK_PLATE_EDGE);
    int turn = 2 * (int)floor(angle * TK_RING_POINTS / (2 * M_PI)) + 1;
    for (const struct tk_cymbal_mode *mode = plan->modes; mode < plan->modes + plan->count;
         mode++) {
        unsigned phase = mode->of->diameters * turn - mode->phase_steps;
        body->modal.struck[mode->place] = mode->struck_scale * mode->of->profile[step] *
                                          plan->cosines[phase % TK_CYMBAL_ANGLES] *
                                          (float)tk_modal_patch(striker, mode->of->wavenumber);
    }
    for (int ring = 0; ring < TK_MODE_RINGS; ring++)
        tk_ring_avoid(&body->modal.modes, ring, body->modal.struck);
    tk_modal_strike(&body->modal, striker, speed_m_per_s);
}

void tk_cymbal_body_drop(struct tk_cymbal_body *body, double speed_m_per_s)
{
    const struct tk_cymbal_mode *whole = &body->plan->modes[0];
    body->modal.modes.motion[whole->place] =
        (float)(speed_m_per_s * body->modal.step_s / whole->scale);
}

float tk_cymbal_body_step(struct tk_cymbal_body *body)
{
    const struct tk_cymbal_plan *plan = body->plan;
    const struct tk_ring_transform *transform = &plan->transform;
    _Alignas(64) float points[TK_MODE_RINGS][TK_RING_POINTS];
    float sound = body->modal.step(&body->modal.modes, body->classes);
    for (int ring = 0; ring < plan->stretched_rings; ring++)
        transform->mix(transform->to_points, body->classes[ring], points[ring]);
    for (int ring = 0; ring < plan->stretched_rings; ring++)
        tk_ring_stretch(&body->rings[ring], plan->hardness[ring], points[ring]);
    for (int ring = 0; ring < plan->stretched_rings; ring++)
        transform->mix(transform->to_classes, points[ring], body->classes[ring]);
    return sound;
}

void tk_cymbal_body_rest(struct tk_cymbal_body *body)
{
    memset(body->classes, 0, sizeof body->classes);
    memset(body->rings, 0, sizeof body->rings);
    tk_modal_rest(&body->modal);
}
