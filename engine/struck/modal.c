#include "engine/struck/modal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"

enum { NAMED_ARRAYS = 10 + TK_MODE_RINGS, ARRAYS = NAMED_ARRAYS + TK_CONTACTS };

/* What the step reads lies together at the front. */
static bool allocate(struct tk_modal *body)
{
    struct tk_modes *modes = &body->modes;
    float **arrays[ARRAYS] = {&modes->position, &modes->ahead,    &modes->turn,    &modes->keep,
                              &modes->heard,    &modes->distant,  &modes->ring[0], &modes->ring[1],
                              &modes->spring,   &body->stiffness, &body->loss,     &body->struck};
    for (int i = 0; i < TK_CONTACTS; i++)
        arrays[NAMED_ARRAYS + i] = &body->shapes[i];
    int count = tk_modes_count(modes);
    float *memory = tk_allocate((size_t)ARRAYS * count, sizeof *memory);
    for (int i = 0; i < ARRAYS; i++)
        *arrays[i] = memory ? memory + (long)i * count : NULL;
    return memory;
}

bool tk_modal_init(struct tk_modal *body, struct tk_mode_rows rows, double rate_hz, enum tk_isa isa)
{
    *body = (struct tk_modal){
        .modes = {.rows = rows, .live_rows = rows.all},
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
    body->modes.position[place] = body->modes.ahead[place] = 0;
}

void tk_modal_damp(struct tk_modal *body, double times, double nepers_per_s)
{
    const float more = (float)(nepers_per_s * body->step_s), own = (float)times;
    const struct tk_modes modes = body->modes;
    for (int i = 0; i < tk_modes_count(&modes); i += 4) {
        tk_quad loss = tk_quad_min(tk_quad_load(body->loss + i) * own + more, tk_quad_splat(1));
        tk_quad lost = loss / (1 + loss);
        tk_quad keep = 1 - 2 * lost, spring = tk_quad_load(body->stiffness + i) * (1 - lost);
        tk_quad_store(modes.keep + i, keep);
        tk_quad_store(modes.spring + i, spring);
        tk_quad_store(modes.turn + i, keep + (1 - spring));
    }
}

/* How far a push of 1 on one shape moves the other. */
static float overlap(const struct tk_modes *modes, const float *a, const float *b)
{
    tk_quad sum = {0};
    for (int i = 0; i < tk_modes_count(modes); i += 4) {
        tk_quad product = tk_quad_load(a + i) * tk_quad_load(b + i);
        sum += i < modes->rows.paired * TK_MODE_CLASSES
                   ? product
                   : product * tk_quad_load(modes->ring[0] + i);
    }
    return tk_quad_sum(sum);
}

void tk_modal_strike(struct tk_modal *body, const struct tk_striker *striker, double speed_m_per_s)
{
    struct tk_contacts *contacts = &body->contacts;
    int index = tk_contacts_launch(contacts, striker, speed_m_per_s);
    int count = tk_modes_count(&body->modes);
    if (index < 0)
        return;
    memcpy(body->shapes[index], body->struck, sizeof(float) * count);
    TK_EACH_CONTACT (contacts, i) {
        double product = overlap(&body->modes, body->struck, body->shapes[i]);
        tk_contacts_couple(contacts, index, i, product * body->step_s / 2);
    }
    tk_quad now = {0};
    for (int i = 0; i < count; i += 4)
        now += tk_quad_load(body->struck + i) * tk_quad_load(body->modes.position + i);
    body->now_m[index] = tk_quad_sum(now);
    body->before_m[index] = 2 * body->now_m[index] - body->feel(&body->modes, body->struck);
}

/* A place ends each step where it was going, plus what the strikers push it by. */
double tk_modal_touch(struct tk_modal *body)
{
    struct tk_contacts *contacts = &body->contacts;
    double total_n = 0;
    TK_EACH_CONTACT (contacts, i) {
        double next_m = body->feel(&body->modes, body->shapes[i]);
        contacts->each[i].body_m_per_s = (next_m - body->before_m[i]) / (2 * body->step_s);
        body->before_m[i] = body->now_m[i];
        body->now_m[i] = next_m;
    }
    tk_contacts_step(contacts, body->step_s, 1);
    TK_EACH_CONTACT (contacts, i) {
        double force_n = contacts->each[i].force_n;
        if (force_n != 0)
            tk_modal_push(body, body->shapes[i], force_n);
        total_n += force_n;
        TK_EACH_CONTACT (contacts, j)
            body->now_m[j] += 2 * body->step_s * contacts->admittance[j][i] * force_n;
    }
    return total_n;
}

void tk_modal_rest(struct tk_modal *body)
{
    memset(body->modes.position, 0, sizeof(float) * tk_modes_count(&body->modes));
    memset(body->modes.ahead, 0, sizeof(float) * tk_modes_count(&body->modes));
    memset(body->modes.last_sums, 0, sizeof body->modes.last_sums);
    body->modes.backwards = false;
    body->contacts.active = 0;
}
