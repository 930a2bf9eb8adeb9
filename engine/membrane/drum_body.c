#include "engine/membrane/drum_body.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/struck/radiation.h"

const double tk_drum_heard_at[2][2] = {{0.8853, 0.5651}, {0.8900, 0.1300}};

static void place_ear(const struct tk_drum_plan *plan, struct tk_spot spot, struct tk_drum_ear *ear)
{
    const struct tk_drum *drum = plan->drum;
    bool bare = drum->kind == TK_BARE_HEAD;
    double step_s = plan->size.step_s, area = tk_outline_area(&drum->outline);
    double to_pascals = TK_MONOPOLE_PA / (step_s * step_s);
    double near = to_pascals * area * (bare ? 1 : drum->sound.overtones);
    ear->velocity_gain = (float)(near * 2 * M_PI * drum->pitch_hz * step_s);
    ear->change_gain = (float)(near * drum->sound.presence);
    ear->far_gain = bare ? 0 : to_pascals;
    ear->far_share = 1 - exp(-TK_AIR_M_PER_S / sqrt(area / M_PI) * step_s);
    tk_grid_patch(&plan->heads[0].grid, spot, 0, &ear->patch);
}

static bool init_parts(struct tk_drum_body *body)
{
    const struct tk_drum_plan *plan = body->plan;
    const struct tk_drum *drum = plan->drum;
    const double *at = tk_drum_heard_at[!drum->outline.round];
    if (drum->scheme == TK_WAVEGUIDE) {
        body->mesh = tk_mesh_new(&plan->size.mesh, plan->struck.context.isa);
        if (body->mesh)
            body->mesh_heard = tk_mesh_point(body->mesh, (float)at[0], (float)at[1], 0);
        return body->mesh != NULL;
    }
    for (int i = 0; i < drum->head_count; i++)
        if (!tk_head_init(&body->heads[i], &plan->heads[i]))
            return false;
    place_ear(plan, tk_outline_spot(&drum->outline, at[0], at[1]), &body->ear);
    if (drum->wires.count > 0)
        tk_wires_init(&body->wires, &drum->wires, &plan->heads[1].grid, plan->size.step_s);
    return true;
}

struct tk_drum_body *tk_drum_body_new(const struct tk_drum_plan *plan)
{
    struct tk_drum_body *body = tk_allocate(1, sizeof *body);
    if (!body)
        return NULL;
    body->plan = plan;
    if (init_parts(body))
        return body;
    tk_drum_body_free(body);
    return NULL;
}

void tk_drum_body_free(struct tk_drum_body *body)
{
    if (!body)
        return;
    if (body->mesh)
        tk_mesh_free(body->mesh);
    tk_head_free(&body->heads[0]);
    tk_head_free(&body->heads[1]);
    free(body);
}

void tk_drum_body_rest(struct tk_drum_body *body)
{
    if (body->mesh)
        tk_mesh_rest(body->mesh);
    for (int i = 0; !body->mesh && i < body->plan->drum->head_count; i++)
        tk_head_rest(&body->heads[i]);
    tk_wires_rest(&body->wires);
    memset(body->landings, 0, sizeof body->landings);
    body->strikers.contacts.active = 0;
    body->squeeze = body->squeezing = body->venting = body->swept = body->far = 0;
    body->rise = body->wanted_rise = body->heard_velocity = 0;
    body->steps_to_weighing = 0;
}

void tk_drum_body_strike(struct tk_drum_body *body, const struct tk_striker *striker,
                         double speed_m_per_s, double x, double y)
{
    const struct tk_outline *outline = &body->plan->drum->outline;
    struct tk_spot spot = tk_outline_spot(outline, x, y);
    if (body->mesh) {
        struct tk_mesh_point point =
            tk_mesh_point(body->mesh, (float)(0.5 + spot.x_m / (2 * outline->half_width_m)),
                          (float)(0.5 + spot.y_m / (2 * outline->half_height_m)), 0);
        tk_mesh_contacts_launch(&body->strikers, body->mesh, point, striker, speed_m_per_s);
        return;
    }
    struct tk_contacts *contacts = &body->strikers.contacts;
    const struct tk_head_plan *batter = &body->plan->heads[0];
    int index = tk_contacts_launch(contacts, striker, speed_m_per_s);
    if (index < 0)
        return;
    tk_grid_patch(&batter->grid, spot, striker->radius_m, &body->struck[index]);
    TK_EACH_CONTACT (contacts, i)
        tk_contacts_couple(contacts, index, i,
                           tk_patch_overlap(&body->struck[index], &body->struck[i]) *
                               batter->compliance / (2 * body->plan->size.step_s));
}

void tk_drum_body_damp(struct tk_drum_body *body, const struct tk_damping *damping)
{
    const struct tk_drum_plan *plan = body->plan;
    float step_s = (float)plan->size.step_s;
    if (body->mesh) {
        tk_mesh_apply_damping(body->mesh, damping, 1 / step_s);
        return;
    }
    for (int i = 0; i < plan->drum->head_count; i++)
        tk_head_damp(&body->heads[i],
                     plan->heads[i].loss * damping->times + damping->nepers_per_s * step_s,
                     plan->heads[i].lead + damping->muffling * (float)TK_MUFFLED_LEAD_S / step_s);
}

double tk_drum_body_joules(const struct tk_drum_body *body)
{
    const struct tk_drum *drum = body->plan->drum;
    double joules =
        drum->cavity.spring_pa_per_m3 * body->squeeze * (body->squeeze - body->squeezing) / 2;
    if (drum->cavity.port_m4_per_kg > 0)
        joules +=
            pow(body->venting / body->plan->size.step_s, 2) / (2 * drum->cavity.port_m4_per_kg);
    for (int i = 0; i < drum->head_count; i++)
        joules += tk_head_joules(&body->heads[i]);
    return joules;
}

/* The tension follows the energy rather than the stretch of the moment, whose mean it gives. It
 * may rise only while a stick is at work, and never beyond what the time step allows. Afterwards it
 * only falls, which can only take energy out. */
static void follow_energy(struct tk_drum_body *body)
{
    if (--body->steps_to_weighing <= 0 ||
        (body->strikers.contacts.active && body->steps_to_weighing > 4)) {
        const struct tk_drum_plan *plan = body->plan;
        double share =
            fmax(tk_drum_body_joules(body), 0) * plan->drum->rise_per_joule / plan->size.most_rise;
        float rise = (float)(plan->size.most_rise * share / sqrt(1 + share * share));
        if (body->strikers.contacts.active || rise < body->wanted_rise)
            body->wanted_rise = rise;
        body->steps_to_weighing = body->strikers.contacts.active ? 4 : 48;
    }
    body->rise +=
        (body->wanted_rise - body->rise) * (body->strikers.contacts.active ? 0.25f : 0.03f);
}

static void step_batter(struct tk_drum_body *body, float pressure_pa)
{
    struct tk_head *head = &body->heads[0];
    struct tk_contacts *contacts = &body->strikers.contacts;
    double step_s = body->plan->size.step_s;
    TK_EACH_CONTACT (contacts, i)
        contacts->each[i].body_m_per_s =
            tk_patch_read(&body->struck[i], head->pass.velocity) / (2 * step_s);
    tk_head_advance(head, 1 + body->rise, pressure_pa);
    if (!contacts->active)
        return;
    TK_EACH_CONTACT (contacts, i)
        contacts->each[i].body_m_per_s +=
            tk_patch_read(&body->struck[i], head->pass.velocity) / (2 * step_s);
    tk_contacts_step(contacts, step_s, head->yield);
    TK_EACH_CONTACT (contacts, i)
        tk_head_push(head, &body->struck[i], (float)contacts->each[i].force_n);
}

static double swept_by(const struct tk_head *head)
{
    return head->flow * tk_grid_cell_area(&head->plan->grid);
}

/* Far away, a drum is heard by the acceleration of the volume that it sweeps, and less above the
 * frequency whose wave is as long as the rim. Close by, the modes that sweep none are heard too, by
 * the velocity under the listener. */
static float listen(struct tk_drum_body *body, double swept)
{
    const struct tk_drum_ear *ear = &body->ear;
    float velocity = tk_patch_read(&ear->patch, body->heads[0].pass.velocity);
    float near =
        ear->velocity_gain * velocity + ear->change_gain * (velocity - body->heard_velocity);
    body->far += ear->far_share * (swept - body->swept - body->far);
    body->heard_velocity = velocity;
    body->swept = swept;
    return (float)(ear->far_gain * body->far) + near;
}

/* Returns the pressure in the shell, and lets it drive the air in the port. */
static float step_air(struct tk_drum_body *body)
{
    const struct tk_shell_air *cavity = &body->plan->drum->cavity;
    const double step_s = body->plan->size.step_s, loss = cavity->port_loss_per_s * step_s;
    if (cavity->spring_pa_per_m3 == 0)
        return 0;
    double pressure =
        cavity->spring_pa_per_m3 * (body->squeeze + cavity->lead_s / step_s * body->squeezing);
    body->venting =
        ((1 - loss) * body->venting + step_s * step_s * cavity->port_m4_per_kg * pressure) /
        (1 + loss);
    return (float)pressure;
}

static float step_heads(struct tk_drum_body *body, float outside_pa)
{
    const struct tk_drum *drum = body->plan->drum;
    if (body->plan->size.most_rise > 0)
        follow_energy(body);
    float pressure = step_air(body);
    step_batter(body, outside_pa - pressure);
    double front = swept_by(&body->heads[0]), back = body->venting;
    if (drum->head_count == 2) {
        tk_head_advance(&body->heads[1], 1 + body->rise, pressure - outside_pa);
        tk_wires_step(&body->wires, &body->heads[1], body->landings);
        back += swept_by(&body->heads[1]);
    }
    body->squeezing = front - back;
    body->squeeze += body->squeezing;
    return listen(body, front - drum->sound.back * back);
}

/* The mean of two steps is heard, since a mesh mirrors each mode about a quarter of its rate. */
static float step_mesh(struct tk_drum_body *body, float outside_pa)
{
    tk_mesh_gather(body->mesh);
    const struct tk_drum *drum = body->plan->drum;
    float area_m2 = (float)tk_outline_area(&drum->outline);
    tk_mesh_push(body->mesh, &body->mesh_heard, outside_pa * area_m2);
    tk_mesh_contacts_step(&body->strikers, body->mesh, body->plan->size.step_s);
    float former = body->heard_velocity;
    body->heard_velocity = tk_mesh_read(body->mesh, &body->mesh_heard);
    tk_mesh_scatter(body->mesh);
    return (float)(TK_MONOPOLE_PA * M_PI * drum->pitch_hz) * area_m2 *
           (former + body->heard_velocity);
}

float tk_drum_body_step(struct tk_drum_body *body, float pressure_pa)
{
    return (body->mesh ? step_mesh : step_heads)(body, pressure_pa);
}
