#include "engine/membrane/grid_body.h"

#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/struck/radiation.h"

#define CLEARANCE 0.12 /* of the head's size, between a stroke and the point that is heard */
#define SCATTER 0.025  /* how far strokes stray, as a share of that size and of the speed */

const double *tk_grid_heard_at(const struct tk_outline *outline)
{
    static const double on_circle[2] = {0.8853, 0.5651}, on_rectangle[2] = {0.8900, 0.1300};
    return outline->round ? on_circle : on_rectangle;
}

static void destroy(void *memory)
{
    struct tk_grid_body *body = memory;
    if (body->mesh)
        tk_mesh_free(body->mesh);
    tk_head_free(&body->head);
    free(body);
}

/* It is heard as if the whole head moved like that point, at its pitch. */
static void *create(const struct tk_struck_plan *struck, uint32_t seed)
{
    (void)seed;
    struct tk_grid_body *body = tk_allocate(1, sizeof *body);
    if (!body)
        return NULL;
    const struct tk_grid_plan *plan = body->plan = (const struct tk_grid_plan *)struck;
    const struct tk_outline *outline = &plan->drum->outline;
    const double *at = tk_grid_heard_at(outline);
    body->pa_s_per_m =
        (float)(TK_MONOPOLE_PA * tk_outline_area(outline) * 2 * M_PI * plan->drum->pitch_hz);
    if (plan->drum->scheme != TK_WAVEGUIDE && tk_head_init(&body->head, &plan->head)) {
        tk_grid_patch(&plan->head.grid, tk_outline_spot(outline, at[0], at[1]), 0, &body->heard);
    } else if (plan->drum->scheme == TK_WAVEGUIDE &&
               (body->mesh = tk_mesh_new(&plan->size.mesh, struck->context.isa))) {
        body->mesh_heard = tk_mesh_point(body->mesh, (float)at[0], (float)at[1], 0);
    } else {
        destroy(body);
        return NULL;
    }
    return body;
}

static void rest(void *memory)
{
    struct tk_grid_body *body = memory;
    if (body->mesh)
        tk_mesh_rest(body->mesh);
    else
        tk_head_rest(&body->head);
    body->strikers.contacts.active = 0;
    body->glide.rise = body->heard_m_per_s = 0;
    body->steps = 0;
}

static void launch(struct tk_grid_body *body, double speed_m_per_s, struct tk_spot spot,
                   const struct tk_push *push)
{
    const struct tk_drum *drum = body->plan->drum;
    struct tk_striker striker = drum->striker;
    striker.grip.push = push;
    if (body->mesh) {
        struct tk_mesh_point point =
            tk_mesh_point(body->mesh, (float)(0.5 + spot.x_m / (2 * drum->outline.half_width_m)),
                          (float)(0.5 + spot.y_m / (2 * drum->outline.half_height_m)), 0);
        tk_mesh_contacts_launch(&body->strikers, body->mesh, point, &striker, speed_m_per_s);
        return;
    }
    struct tk_contacts *contacts = &body->strikers.contacts;
    const struct tk_head_plan *head = &body->plan->head;
    int index = tk_contacts_launch(contacts, &striker, speed_m_per_s);
    if (index < 0)
        return;
    tk_grid_patch(&head->grid, spot, drum->striker.radius_m, &body->struck[index]);
    TK_EACH_CONTACT (contacts, i)
        tk_contacts_couple(contacts, index, i,
                           tk_patch_overlap(&body->struck[index], &body->struck[i]) *
                               head->compliance / (2 * body->plan->size.step_s));
}

/* A stroke that is placed does not stray. But right on the point that is heard, the stick's own
 * speed would come through at 30 times the usual level, so it lands beside that. */
static void strike(void *memory, const struct tk_stroke *stroke)
{
    struct tk_grid_body *body = memory;
    const struct tk_drum *drum = body->plan->drum;
    const double *heard = tk_grid_heard_at(&drum->outline);
    double speed = tk_striker_speed(&drum->striker, stroke->velocity), x = stroke->x, y = stroke->y;
    if (!stroke->placed) {
        x = 0.5 + drum->strike_at / 2 + SCATTER * stroke->scatter[0];
        y = 0.5 + SCATTER * stroke->scatter[1];
        speed *= 1 + SCATTER * stroke->scatter[2];
    } else if (hypot(x - heard[0], y - heard[1]) < CLEARANCE) {
        x = heard[0] - sqrt(CLEARANCE * CLEARANCE - pow(y - heard[1], 2));
    }
    launch(body, speed, tk_outline_spot(&drum->outline, x, y), stroke->grip.push);
}

static void damp(void *memory, const struct tk_damping *damping)
{
    struct tk_grid_body *body = memory;
    const struct tk_grid_plan *plan = body->plan;
    float step_s = (float)plan->size.step_s;
    if (body->mesh)
        tk_mesh_apply_damping(body->mesh, damping, plan->struck.rate_hz);
    else
        tk_head_damp(&body->head, plan->head.loss * damping->times + damping->nepers_per_s * step_s,
                     plan->head.lead + damping->muffling * (float)TK_MUFFLED_LEAD_S / step_s);
}

static void follow_energy(struct tk_grid_body *body)
{
    bool touched = tk_contacts_touching(&body->strikers.contacts);
    if (++body->steps < (touched ? 4 : 32))
        return;
    body->steps = 0;
    tk_glide_follow(&body->glide, body->plan->drum, tk_head_joules(&body->head), touched, 0.65f);
}

/* Half of each contact's centred velocity comes from the step before, and half from this one. */
static float step_grid(struct tk_grid_body *body, float pressure_pa)
{
    struct tk_head *head = &body->head;
    struct tk_contacts *contacts = &body->strikers.contacts;
    const double step_s = body->plan->size.step_s;
    if (body->plan->size.most_rise > 0)
        follow_energy(body);
    TK_EACH_CONTACT (contacts, i)
        contacts->each[i].body_m_per_s =
            tk_patch_read(&body->struck[i], head->pass.velocity) / (2 * step_s);
    tk_head_advance(head, 1 + body->glide.rise, pressure_pa);
    TK_EACH_CONTACT (contacts, i)
        contacts->each[i].body_m_per_s +=
            tk_patch_read(&body->struck[i], head->pass.velocity) / (2 * step_s);
    if (contacts->active)
        tk_contacts_step(contacts, step_s, head->yield);
    TK_EACH_CONTACT (contacts, i)
        tk_head_push(head, &body->struck[i], (float)contacts->each[i].force_n);
    return tk_patch_read(&body->heard, head->pass.velocity) / (float)step_s;
}

/* The mean of two steps is heard, since a mesh mirrors each mode about a quarter of its rate. */
static float step_mesh(struct tk_grid_body *body, float pressure_pa)
{
    tk_mesh_gather(body->mesh);
    if (pressure_pa != 0)
        tk_mesh_push(body->mesh, &body->mesh_heard,
                     pressure_pa * (float)tk_outline_area(&body->plan->drum->outline));
    tk_mesh_contacts_step(&body->strikers, body->mesh, body->plan->size.step_s);
    float former = body->heard_m_per_s;
    body->heard_m_per_s = tk_mesh_read(body->mesh, &body->mesh_heard);
    tk_mesh_scatter(body->mesh);
    return (former + body->heard_m_per_s) / 2;
}

static void step(void *memory, const float *in, float *const out[TK_POINTS], int count)
{
    struct tk_grid_body *body = memory;
    for (int i = 0; i < count; i++)
        out[TK_CLOSE][i] = out[TK_DISTANT][i] =
            body->pa_s_per_m * (body->mesh ? step_mesh : step_grid)(body, in ? in[i] : 0);
}

static bool driven(const void *memory)
{
    return ((const struct tk_grid_body *)memory)->strikers.contacts.active;
}

const struct tk_body_type tk_grid_body_type = {
    TK_MEMBRANE_RESPONSE, .create = create, .destroy = destroy, .strike = strike, .damp = damp,
    .step = step,         .driven = driven, .rest = rest,       .pushable = true,
};
