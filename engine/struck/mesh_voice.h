/* What the models made of meshes share. Each describes a *body* that runs at a rate of its own.
 * This file makes a voice of it: it sets the level, resamples, damps, and bends by changing the
 * rate. The threads are those of engine/model/model.h. */
#ifndef TK_STRUCK_MESH_VOICE_H
#define TK_STRUCK_MESH_VOICE_H

#include "engine/dsp/resampler.h"
#include "engine/model/model.h"
#include "engine/struck/fdn.h"
#include "engine/struck/keys.h"

struct tk_mesh_body_type {
    void *(*create)(const void *description, enum tk_isa isa); /* at rest, or null */
    void (*destroy)(void *body);
    void (*act)(void *body, const struct tk_action *action); /* all but TK_SET */
    void (*damp)(void *body, float nepers);                  /* a step, more than its own loss */
    tk_body_fn *step;
    bool (*driven)(const void *body);
    void (*rest)(void *body);
};

/* The first member of every description, which is one block of memory. */
struct tk_mesh_instrument {
    const struct tk_mesh_body_type *type;
    double rate_hz;
    double cost; /* as in struct tk_model, at that rate */

    int lowest_note, highest_note; /* both 0 if notes do not set the pitch */
    double own_note; /* if not 0, the body sounds this, and is sped up or slowed for others */
    float peak;      /* of the hardest stroke or note */
    double level_db;
    char summary[160];

    /* For a body whose samples are newtons on the air, and whose head clicks under this stick. */
    bool clicks;
    struct tk_fdn_design fdn;
    struct tk_striker striker;
};

/* Refuses an instrument that is too large, blaming `place`. Otherwise fills in the traits, and
 * returns a copy of the `size` bytes that begin with `instrument`. */
void *tk_mesh_describe(const struct tk_mesh_instrument *instrument, size_t size,
                       struct tk_place place, struct tk_traits *traits, struct tk_error *error);

void *tk_mesh_plan(const void *description, const struct tk_context *context,
                   struct tk_error *error);
void *tk_mesh_voice_new(const void *plan, uint32_t seed);
void tk_mesh_voice_free(void *voice);
void tk_mesh_report(const void *plan, char *text, size_t size);
double tk_mesh_plan_cost(const void *plan);
void tk_mesh_voice_act(void *voice, const struct tk_action *action);
void tk_mesh_voice_render(void *voice, const float *in, float *const out[TK_POINTS], int frames);
bool tk_mesh_voice_driven(const void *voice);
void tk_mesh_voice_rest(void *voice);

/* The members of struct tk_model that follow `describe`. */
#define TK_MESH_MODEL_FUNCTIONS                                                                 \
    .description_free = free, .plan = tk_mesh_plan, .plan_free = free,                          \
    .voice_new = tk_mesh_voice_new, .voice_free = tk_mesh_voice_free, .report = tk_mesh_report, \
    .cost = tk_mesh_plan_cost, .act = tk_mesh_voice_act, .render = tk_mesh_voice_render,        \
    .driven = tk_mesh_voice_driven, .rest = tk_mesh_voice_rest

#endif
