#include "engine/cymbal/cymbal_body.h"

#include <math.h>
#include <string.h>

#define INAUDIBLE 1e-4f /* the share of the output's power that one culling may take */

bool tk_cymbal_body_init(struct tk_cymbal_body *body, const struct tk_cymbal_plan *plan)
{
    *body = (struct tk_cymbal_body){.plan = plan};
    return tk_modal_copy(&body->modal, &plan->modal);
}

/* From rest, whatever has pushed them meanwhile. */
static void revive_rows(struct tk_modes *modes)
{
    for (; modes->live_rows < modes->rows; modes->live_rows++)
        for (int class = 0; class < TK_MODE_CLASSES; class ++) {
            int place = tk_modes_place(modes, class, modes->live_rows);
            modes->position[place] = modes->motion[place] = 0;
        }
}

/* Strokes land half way between the rings' points, so that little of their shape has to go to make
 * it orthogonal to the rings. The ring of strains is spared that: it holds only long waves, which
 * one step's force hardly moves, and taking them out would mute the dome. */
void tk_cymbal_body_strike(struct tk_cymbal_body *body, const struct tk_striker *striker,
                           double speed_m_per_s, double x, double angle)
{
    const struct tk_cymbal_plan *plan = body->plan;
    const struct tk_plate *plate = &plan->design->plate;
    int station = tk_shell_station_at(x);
    int turn = 2 * (int)floor(angle * TK_RING_POINTS / (2 * M_PI)) + 1;
    double kappa = tk_plate_kappa(plate, tk_plate_thickness_m(plate, tk_shell_station_x(station)));
    revive_rows(&body->modal.modes);
    for (const struct tk_cymbal_mode *mode = plan->modes; mode < plan->modes + plan->count;
         mode++) {
        unsigned phase = mode->of->diameters * turn - mode->phase_steps;
        body->modal.struck[mode->place] =
            mode->scale * mode->of->shape[station] * plan->cosines[phase % TK_CYMBAL_ANGLES] *
            (float)tk_modal_patch(striker, sqrt(2 * M_PI / kappa * mode->of->hz));
    }
    if (plan->design->rim_touches)
        tk_ring_avoid(&body->modal.modes, TK_RING_RIM, body->modal.struck);
    tk_ring_avoid(&body->modal.modes, TK_RING_SLOPE, body->modal.struck);
    tk_modal_strike(&body->modal, striker, speed_m_per_s);
}

void tk_cymbal_body_throw(struct tk_cymbal_body *body, double speed_m_per_s)
{
    const struct tk_cymbal_mode *whole = &body->plan->modes[0];
    body->modal.modes.motion[whole->place] +=
        (float)(speed_m_per_s * body->modal.step_s / (whole->scale * whole->of->shape[0]));
}

struct tk_modes_output tk_cymbal_body_step(struct tk_cymbal_body *body)
{
    const struct tk_cymbal_plan *plan = body->plan;
    const struct tk_ring_transform *transform = &plan->transform;
    _Alignas(64) float points[TK_MODE_RINGS][TK_RING_POINTS];
    struct tk_modes_output sound = body->modal.step(&body->modal.modes, body->classes);
    int rings = plan->design->rim_touches ? 1 : TK_MODE_RINGS;
    for (int ring = 0; ring < rings; ring++)
        transform->mix(transform->to_points, body->classes[ring], points[ring]);
    if (rings == 1)
        tk_ring_stretch_flat(&body->rings[TK_RING_SLOPE], plan->stretch, points[TK_RING_SLOPE]);
    else
        tk_ring_stretch(&body->rings[TK_RING_SLOPE], &body->rings[TK_RING_STRAIN], plan->stretch,
                        points[TK_RING_SLOPE], points[TK_RING_STRAIN]);
    for (int ring = 0; ring < rings; ring++)
        transform->mix(transform->to_classes, points[ring], body->classes[ring]);
    return sound;
}

/* Twice the mean square of what `count` modes in a row give at both points. */
static float output_power(const struct tk_modes *modes, int first, int count)
{
    float sum = 0;
    for (int i = first; i < first + count; i++) {
        float position = modes->position[i], motion = modes->motion[i];
        sum += (modes->heard[i] * modes->heard[i] + modes->distant[i] * modes->distant[i]) *
               (motion * motion + modes->spring[i] * position * (position + motion));
    }
    return sum;
}

static float row_power(const struct tk_modes *modes, int row)
{
    float sum = 0;
    for (int class = 0; class < TK_MODE_CLASSES; class += modes->width)
        sum += output_power(modes, tk_modes_place(modes, class, row), modes->width);
    return sum;
}

void tk_cymbal_body_cull(struct tk_cymbal_body *body)
{
    struct tk_modes *modes = &body->modal.modes;
    if (body->modal.contacts.active)
        return;
    float left = 0;
    for (int row = 0; row < modes->live_rows; row++)
        left += INAUDIBLE * row_power(modes, row);
    while (modes->live_rows > body->plan->least_rows &&
           (left -= row_power(modes, modes->live_rows - 1)) > 0)
        modes->live_rows--;
}

void tk_cymbal_body_rest(struct tk_cymbal_body *body)
{
    memset(body->classes, 0, sizeof body->classes);
    memset(body->rings, 0, sizeof body->rings);
    tk_modal_rest(&body->modal);
    revive_rows(&body->modal.modes);
}
