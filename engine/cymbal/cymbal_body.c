#include "engine/cymbal/cymbal_body.h"

#include <math.h>
#include <string.h>

/* Shares of the output's power that one culling may take: of the whole, and of the treble, which
 * the rest masks only once it is next to nothing. */
#define INAUDIBLE 1e-4f
#define INAUDIBLE_IN_TREBLE 1e-3f
#define MASKED_TREBLE 1e-6f

bool tk_cymbal_body_init(struct tk_cymbal_body *body, const struct tk_cymbal_plan *plan)
{
    *body = (struct tk_cymbal_body){.plan = plan};
    return tk_modal_copy(&body->modal, &plan->modal);
}

/* From rest, whatever has pushed them meanwhile. */
static void revive_rows(struct tk_modes *modes)
{
    int first = modes->live_rows * TK_MODE_CLASSES;
    size_t size = (size_t)(tk_modes_count(modes) - first) * sizeof(float);
    memset(modes->position + first, 0, size);
    memset(modes->ahead + first, 0, size);
    modes->live_rows = modes->rows.all;
}

/* Strokes land half way between the rings' points, so that little of their shape has to go to make
 * it orthogonal to the rings. The ring of strains is spared that: it holds only long waves, which
 * one step's force hardly moves, and taking them out would mute the dome.
 *
 * A patch of radius a feels a wave by about 1 / (1 + (k a)^2 / 8), and k^2 is 2 pi hz / kappa. */
void tk_cymbal_body_strike(struct tk_cymbal_body *body, const struct tk_striker *striker,
                           double speed_m_per_s, double x, double angle)
{
    const struct tk_cymbal_plan *plan = body->plan;
    const struct tk_plate *plate = &plan->design->plate;
    int station = tk_shell_station_at(x);
    int turn = 2 * (int)floor(angle * TK_RING_POINTS / (2 * M_PI)) + 1;
    double kappa = tk_plate_kappa(plate, tk_plate_thickness_m(plate, tk_shell_station_x(station)));
    float patch_s = (float)(striker->radius_m * striker->radius_m / (8 * kappa) * 2 * M_PI);
    revive_rows(&body->modal.modes);
    memset(body->modal.struck, 0, tk_modes_count(&body->modal.modes) * sizeof(float));
    for (const struct tk_cymbal_mode *mode = plan->modes; mode < plan->modes + plan->count; mode++)
        body->modal.struck[mode->place] =
            tk_cymbal_shape(plan, mode, station, turn) / (1 + patch_s * mode->hz);
    if (plan->design->rim_touches)
        tk_ring_avoid(&body->modal.modes, TK_RING_RIM, body->modal.struck);
    tk_ring_avoid(&body->modal.modes, TK_RING_SLOPE, body->modal.struck);
    tk_modal_strike(&body->modal, striker, speed_m_per_s);
}

void tk_cymbal_body_throw(struct tk_cymbal_body *body, double speed_m_per_s)
{
    const struct tk_cymbal_mode *whole = &body->plan->modes[0];
    body->modal.modes.ahead[whole->place] +=
        (float)(speed_m_per_s * body->modal.step_s / tk_cymbal_shape(body->plan, whole, 0, 0));
}

struct tk_modes_output tk_cymbal_body_step(struct tk_cymbal_body *body)
{
    const struct tk_cymbal_plan *plan = body->plan;
    struct tk_modes_output sound = body->modal.step(&body->modal.modes, body->classes);
    plan->apply_stretch(&plan->transform, plan->stretch, body->rings, body->classes);
    return sound;
}

/* Twice the mean square of what a row gives at both points. */
static float row_power(const struct tk_modal *modal, int row)
{
    const struct tk_modes *modes = &modal->modes;
    tk_quad sum = {0};
    for (int i = row * TK_MODE_CLASSES; i < (row + 1) * TK_MODE_CLASSES; i += 4) {
        tk_quad position = tk_quad_load(modes->position + i), motion = tk_modal_motions(modal, i);
        tk_quad heard = tk_quad_load(modes->heard + i), distant = tk_quad_load(modes->distant + i);
        sum += (heard * heard + distant * distant) *
               (motion * motion + tk_quad_load(modes->spring + i) * position * (position + motion));
    }
    return tk_quad_sum(sum);
}

void tk_cymbal_body_cull(struct tk_cymbal_body *body)
{
    struct tk_modes *modes = &body->modal.modes;
    if (body->modal.contacts.active)
        return;
    float whole = 0, treble = 0;
    for (int row = 0; row < modes->live_rows; row++) {
        float power = row_power(&body->modal, row);
        whole += power;
        treble += row < body->plan->treble_row ? 0 : power;
    }
    float left = INAUDIBLE * whole;
    if (treble > MASKED_TREBLE * whole)
        left = fminf(left, INAUDIBLE_IN_TREBLE * treble);
    while (modes->live_rows > body->plan->least_rows &&
           (left -= row_power(&body->modal, modes->live_rows - 1)) > 0)
        modes->live_rows--;
}

void tk_cymbal_body_rest(struct tk_cymbal_body *body)
{
    memset(body->classes, 0, sizeof body->classes);
    memset(body->rings, 0, sizeof body->rings);
    tk_modal_rest(&body->modal);
    revive_rows(&body->modal.modes);
}
