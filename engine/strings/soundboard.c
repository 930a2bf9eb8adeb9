#include "engine/strings/soundboard.h"

#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/dsp/resonator.h"
#include "engine/struck/radiation.h"

#define BOARD_M2 0.2     /* that radiates; a mesh has a mass but no size */
#define BOX_HEARD 0.005f /* s/m^2: the box's share of the sound beside the board's */

struct body {
    const struct tk_strings_description *description;
    struct tk_mesh *board;
    struct tk_cavity *cavity; /* or null */
    struct tk_mesh_point pickups[3];
    struct tk_resonator leak; /* long waves slip round the board's edge */
    float flow;               /* from the cavity, at the last step */
    float nepers;             /* of damping that the strings have been given */
    unsigned plucks;
    struct {
        float pitch;     /* as it was asked for, which is how its note-off names it */
        unsigned number; /* of the pluck */
    } notes[TK_MOST_STRINGS];
    struct tk_string strings[TK_MOST_STRINGS];
};

static void destroy(void *body)
{
    struct body *self = body;
    for (int i = 0; i < TK_MOST_STRINGS; i++)
        tk_string_free(&self->strings[i]);
    tk_cavity_free(self->cavity);
    tk_mesh_free(self->board);
    free(self);
}

/* The bridge runs aslant over the board. Strings that would share a junction take the next free
 * one in its column. */
static int bridge_junction(const struct body *body, int string)
{
    const struct tk_mesh *board = body->board;
    double along = (string + 0.5) / body->description->string_count;
    double spread = fmin(1, body->description->string_count / 40.0);
    int x = (int)((0.42 + 0.6 * spread * (along - 0.5)) * board->size[0]);
    int y = (int)((0.37 + 0.3 * spread * (along - 0.5)) * board->size[1]);
    int junction = tk_mesh_index(board, x, y, 0);
    for (int i = 0; i < string; i++)
        if (!board->inside[junction] || body->strings[i].junction == junction) {
            junction = (junction + 1 - board->origin) % board->span + board->origin;
            i = -1;
        }
    return junction;
}

static bool assemble(struct body *body, enum tk_isa isa)
{
    static const float pickups[][2] = {{0.27f, 0.71f}, {0.62f, 0.23f}, {0.83f, 0.64f}};
    const struct tk_strings_description *self = body->description;
    body->board = tk_mesh_new(&self->board, isa);
    if (!body->board)
        return false;
    for (int i = 0; i < TK_COUNT(pickups); i++)
        body->pickups[i] = tk_mesh_point(body->board, pickups[i][0], pickups[i][1], 0);
    for (int i = 0; i < self->string_count; i++)
        if (!tk_string_init(&body->strings[i], &self->fields.string, (float)self->open_pitches[i],
                            body->board, bridge_junction(body, i)) ||
            (self->twinned && !tk_string_add_twin(&body->strings[i], &self->twin, body->board)))
            return false;
    if (!self->hollow)
        return true;
    body->cavity = tk_cavity_new(&self->fields.cavity, self->instrument.struck.rate_hz, isa);
    return body->cavity && tk_cavity_add_wall(body->cavity, body->board, TK_CAVITY_TOP);
}

static void *create(const struct tk_struck_plan *plan, uint32_t seed)
{
    (void)seed;
    struct body *body = tk_allocate(1, sizeof *body);
    if (!body)
        return NULL;
    body->description = tk_description_of(plan);
    tk_resonator_tune(&body->leak, (float)(body->description->fields.cutoff_hz / plan->rate_hz),
                      0.7f);
    if (assemble(body, plan->context.isa))
        return body;
    destroy(body);
    return NULL;
}

/* Least first: the string that has this note, a free one at its lowest fret, a free one slackened,
 * and the one that has been held longest. */
static float reluctance(const struct body *body, int index, float asked, float pitch)
{
    const struct tk_string *string = &body->strings[index];
    float fret = pitch - string->open_pitch;
    if (fret < -TK_STRING_SLACK)
        return INFINITY;
    if (string->key_down && body->notes[index].pitch == asked)
        return -1;
    if (string->key_down)
        return 1000 + 1000 / (float)(1 + body->plucks - body->notes[index].number);
    return fret < -0.5f ? 20 - fret : fabsf(fret);
}

static void pluck(struct body *body, float asked, float velocity)
{
    const struct tk_strings_description *self = body->description;
    float pitch = (float)tk_fold_octaves(asked, self->open_pitches[0] - TK_STRING_SLACK + 0.01,
                                         tk_hz_to_note(self->instrument.struck.rate_hz / 6));
    int best = 0;
    for (int i = 1; i < self->string_count; i++)
        if (reluctance(body, i, asked, pitch) < reluctance(body, best, asked, pitch))
            best = i;
    body->notes[best].pitch = asked;
    body->notes[best].number = ++body->plucks;
    tk_string_pluck(&body->strings[best], pitch, velocity);
}

static void strike(void *body, const struct tk_stroke *stroke)
{
    if (!isnan(stroke->pitch))
        pluck(body, stroke->pitch, stroke->velocity);
}

static void release(void *body, float pitch)
{
    struct body *self = body;
    for (int i = 0; i < self->description->string_count; i++)
        if (self->strings[i].key_down && fabsf(self->notes[i].pitch - pitch) < 0.001f)
            tk_string_release(&self->strings[i]);
}

static void damp(void *body, const struct tk_damping *damping)
{
    struct body *self = body;
    float nepers = damping->nepers_per_s / (float)self->description->instrument.struck.rate_hz;
    for (int i = 0; nepers != self->nepers && i < self->description->string_count; i++)
        tk_string_damp(&self->strings[i], nepers);
    self->nepers = nepers;
}

/* Above its lowest modes a board radiates in proportion to its velocity. The box as a whole
 * radiates by the change in its flow. */
static void step(void *body, const float *in, float *const out[TK_POINTS], int count)
{
    struct body *self = body;
    float pa_s_per_m = (float)tk_surface_pa_s_per_m(BOARD_M2 / TK_COUNT(self->pickups));
    float *samples = out[TK_CLOSE];
    for (int i = 0; i < count; i++) {
        tk_mesh_gather(self->board);
        for (int j = 0; in && j < TK_COUNT(self->pickups); j++)
            tk_mesh_push(self->board, &self->pickups[j],
                         in[i] * (float)tk_receiving_area_m2(pa_s_per_m));
        tk_strings_step(self->strings, self->description->string_count, self->board);
        samples[i] = 0;
        if (self->cavity) {
            float flow = tk_cavity_step(self->cavity);
            samples[i] = (self->flow - flow) * (float)self->description->instrument.struck.rate_hz *
                         BOX_HEARD;
            self->flow = flow;
        }
        float velocity = 0;
        for (int j = 0; j < TK_COUNT(self->pickups); j++)
            velocity += tk_mesh_read(self->board, &self->pickups[j]);
        samples[i] += tk_resonator_step(&self->leak, velocity).high;
        out[TK_DISTANT][i] = samples[i] *= pa_s_per_m;
        tk_mesh_scatter(self->board);
    }
}

static bool driven(const void *body)
{
    const struct body *self = body;
    for (int i = 0; i < self->description->string_count; i++)
        if (tk_string_driven(&self->strings[i]))
            return true;
    return false;
}

static void rest(void *body)
{
    struct body *self = body;
    for (int i = 0; i < self->description->string_count; i++)
        tk_string_rest(&self->strings[i]);
    tk_mesh_rest(self->board);
    if (self->cavity)
        tk_cavity_rest(self->cavity);
    self->flow = self->leak.band = self->leak.low = 0;
}

const struct tk_body_type tk_strings_body_type = {
    .tape_nepers_per_s = 25,
    .choke_nepers_per_s = 90,
    .create = create,
    .destroy = destroy,
    .strike = strike,
    .release = release,
    .damp = damp,
    .step = step,
    .driven = driven,
    .rest = rest,
};
