#include "engine/struck/modal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"

enum { ARRAYS = 8 + TK_MODE_RINGS };

/* What the step reads lies together at the front. */
static bool allocate(struct tk_modal *body)
{
    struct tk_modes *modes = &body->modes;
    float **arrays[ARRAYS] = {&modes->position, &modes->motion,  &modes->spring,  &modes->keep,
                              &modes->heard,    &modes->ring[0], &modes->ring[1], &body->stiffness,
                              &body->loss,      &body->struck};
    int count = tk_modes_count(modes);
    float *memory = tk_allocate((size_t)ARRAYS * count, sizeof *memory);
    for (int i = 0; i < ARRAYS; i++)
        *arrays[i] = memory ? memory + (long)i * count : NULL;
    return memory;
}

bool tk_modal_init(struct tk_modal *body, int rows, double rate_hz, enum tk_isa isa)
{
    *body = (struct tk_modal){
        .modes = {.rows = rows, .width = tk_isa_lanes(isa)},
        .step_s = 1 / rate_hz,
        .step = TK_KERNEL(tk_modes_step, isa),
        .feel = TK_KERNEL(tk_modes_feel, isa),
        .push = TK_KERNEL(tk_modes_push, isa),
    };
    return allocate(body);
}

bool tk_modal_copy(struct tk_modal *body, const struct tk_modal *original)
{
    *body = *original;
    if (!allocate(body))
        return false;
    memcpy(body->modes.position, original->modes.position,
           sizeof(float) * ARRAYS * tk_modes_count(&body->modes));
    return true;
}

void tk_modal_free(struct tk_modal *body)
{
    free(body->modes.position);
}

/* The centred scheme with a stiffness of 4 sin^2(angle / 2) turns by exactly `angle` a step. But an
 * impulse then swings it angle / sin(angle) times too far, and a step's motion is not quite its
 * velocity. Scaling the shape and the output undoes both, so that no rate sounds brighter. */
double tk_modal_set(struct tk_modal *body, int place, double hz, double nepers_per_s, double heard)
{
    double angle = 2 * M_PI * hz * body->step_s, chord = 2 * sin(angle / 2);
    double scale = sqrt(sin(angle) / angle);
    body->stiffness[place] = (float)(chord * chord);
    body->loss[place] = (float)(nepers_per_s * body->step_s);
    body->modes.heard[place] = (float)(heard * scale * angle / (chord * body->step_s));
    return scale;
}

void tk_modal_clear(struct tk_modal *body, int place)
{
    body->stiffness[place] = body->loss[place] = body->modes.heard[place] = 0;
    body->modes.position[place] = body->modes.motion[place] = 0;
}

void tk_modal_damp(struct tk_modal *body, double times, double nepers_per_s)
{
    float more = (float)(nepers_per_s * body->step_s);
    for (int i = 0; i < tk_modes_count(&body->modes); i++) {
        float loss = body->loss[i] * (float)times + more;
        float lost = loss < 1 ? loss / (1 + loss) : 0.5f;
        body->modes.keep[i] = 1 - 2 * lost;
        body->modes.spring[i] = body->stiffness[i] * (1 - lost);
    }
}

void tk_modal_strike(struct tk_modal *body, const struct tk_striker *striker, double velocity)
{
    double square = 0;
    for (int i = 0; i < tk_modes_count(&body->modes); i++)
        square += body->struck[i] * body->struck[i];
    body->compliance = square * body->step_s * body->step_s;
    float position, motion;
    body->feel(&body->modes, body->struck, &position, &motion);
    body->before_m = position - motion;
    tk_contact_launch(&body->contact, striker, tk_striker_speed(striker, velocity));
}

double tk_modal_touch(struct tk_modal *body)
{
    float position, motion;
    body->feel(&body->modes, body->struck, &position, &motion);
    struct tk_contact_point point = {body->before_m, position, (double)position + motion,
                                     body->compliance};
    double force = tk_contact_step(&body->contact, point, body->step_s);
    body->before_m = position;
    if (force != 0)
        body->push(&body->modes, body->struck, (float)(force * body->step_s * body->step_s));
    return force;
}

void tk_modal_rest(struct tk_modal *body)
{
    memset(body->modes.position, 0, sizeof(float) * tk_modes_count(&body->modes));
    memset(body->modes.motion, 0, sizeof(float) * tk_modes_count(&body->modes));
    body->contact.active = false;
}
