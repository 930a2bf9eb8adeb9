#include "engine/struck/mesh_voice.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/dsp/units.h"
#include "engine/struck/calibration.h"
#include "engine/struck/varispeed.h"

#define LEAST_RATE_HZ 500.0
#define MOST_RATE_HZ 200e3
#define MOST_RISE 12.0f /* semitones above the highest note; the cost doubles with them */
#define DC_CORNER_HZ 12
#define DAMPING_NEPERS_PER_S 25
#define CHOKE_NEPERS_PER_S 90

enum { CALIBRATION_RATE_HZ = 48000 }; /* so that the host's rate leaves the level alone */

struct plan {
    const struct tk_mesh_instrument *instrument;
    struct tk_context context;
    float gain;
};

struct voice {
    const struct plan *plan;
    const struct tk_mesh_body_type *type;
    void *body;
    struct tk_varispeed varispeed;
    float tune, bend, damping, choke;
    float shift;  /* semitones from the body's own note to the one played */
    float offset; /* the DC in the body's sound */
    struct tk_fdn fdn;
    int frame; /* within their tick */
};

static double semitones_to_top(const struct tk_mesh_instrument *instrument)
{
    return instrument->own_note != 0 ? instrument->highest_note - instrument->own_note : 0;
}

void *tk_mesh_describe(const struct tk_mesh_instrument *instrument, size_t size,
                       struct tk_place place, struct tk_traits *traits, struct tk_error *error)
{
    double speed = exp2(semitones_to_top(instrument) / 12);
    double rate_hz = instrument->rate_hz * speed, cost = instrument->cost * speed;
    char what[sizeof instrument->summary + 40];
    snprintf(what, sizeof what, "%s at %.0f steps a second", instrument->summary, rate_hz);
    if (!tk_check_cost(cost, place, what, "a coarser mesh", error))
        return NULL;
    if (!(rate_hz >= LEAST_RATE_HZ && rate_hz <= MOST_RATE_HZ)) {
        tk_error_set(error, place, "%s is outside %.0f to %.0f steps; %s would do", what,
                     LEAST_RATE_HZ, MOST_RATE_HZ,
                     rate_hz < LEAST_RATE_HZ ? "more cells or a higher pitch"
                                             : "fewer cells or a lower pitch");
        return NULL;
    }
    void *description = malloc(size);
    if (!description) {
        (void)tk_fail_memory(error);
        return NULL;
    }
    traits->voicing = instrument->own_note != 0 ? TK_PER_NOTE : TK_ONE_BODY;
    traits->lowest_note = instrument->lowest_note;
    traits->highest_note = instrument->highest_note;
    traits->takes[TK_P_BEND] = traits->takes[TK_P_TUNE] = true;
    traits->takes[TK_P_DAMPING] = traits->takes[TK_P_CHOKE] = true;
    return memcpy(description, instrument, size);
}

static void damp(struct voice *voice)
{
    float per_second =
        DAMPING_NEPERS_PER_S * voice->damping * voice->damping + CHOKE_NEPERS_PER_S * voice->choke;
    double rate_hz = voice->varispeed.body_hz * exp2(voice->varispeed.semitones.target / 12.0);
    voice->type->damp(voice->body, (float)(per_second / rate_hz));
    if (voice->plan->instrument->clicks)
        tk_fdn_damp(&voice->fdn, per_second);
}

static void retune(struct voice *voice, float seconds)
{
    const struct tk_mesh_instrument *instrument = voice->plan->instrument;
    float most = (float)semitones_to_top(instrument) + MOST_RISE - voice->shift;
    voice->varispeed.body_hz = instrument->rate_hz * exp2(voice->shift / 12.0);
    tk_varispeed_tune(&voice->varispeed, fminf(voice->tune + voice->bend, most), seconds);
}

void *tk_mesh_voice_new(const void *plan, uint32_t seed)
{
    (void)seed;
    struct voice *voice = tk_allocate(1, sizeof *voice);
    if (!voice)
        return NULL;
    voice->plan = plan;
    const struct tk_mesh_instrument *instrument = voice->plan->instrument;
    double host_hz = voice->plan->context.rate_hz;
    voice->type = instrument->type;
    voice->body = voice->type->create(instrument, voice->plan->context.isa);
    if (!voice->body ||
        (instrument->clicks && !tk_fdn_init(&voice->fdn, &instrument->fdn, host_hz))) {
        tk_mesh_voice_free(voice);
        return NULL;
    }
    tk_varispeed_init(&voice->varispeed, instrument->rate_hz, host_hz);
    tk_mesh_voice_rest(voice);
    return voice;
}

void tk_mesh_voice_free(void *voice)
{
    struct voice *self = voice;
    if (!self)
        return;
    if (self->body)
        self->type->destroy(self->body);
    tk_fdn_free(&self->fdn);
    free(self);
}

static void set(struct voice *voice, const struct tk_action *action)
{
    if (action->param == TK_P_TUNE || action->param == TK_P_BEND) {
        *(action->param == TK_P_TUNE ? &voice->tune : &voice->bend) = action->value;
        retune(voice, action->seconds);
    } else if (action->param == TK_P_DAMPING || action->param == TK_P_CHOKE) {
        *(action->param == TK_P_DAMPING ? &voice->damping : &voice->choke) = action->value;
    }
}

static void start(struct voice *voice, const struct tk_action *action)
{
    const struct tk_mesh_instrument *instrument = voice->plan->instrument;
    if (action->type == TK_NOTE_ON && instrument->own_note != 0) {
        voice->shift = (float)(tk_fold_octaves(action->pitch, instrument->lowest_note - 24,
                                               (float)instrument->highest_note + MOST_RISE) -
                               instrument->own_note);
        retune(voice, 0);
    }
    if (instrument->clicks)
        tk_fdn_click(&voice->fdn, &instrument->striker,
                     tk_striker_speed(&instrument->striker, action->velocity), 1);
    voice->varispeed.sounding = true;
}

void tk_mesh_voice_act(void *voice, const struct tk_action *action)
{
    struct voice *self = voice;
    if (action->type == TK_NOTE_ON || action->type == TK_HIT)
        start(self, action);
    if (action->type == TK_SET)
        set(self, action);
    else
        self->type->act(self->body, action);
    damp(self);
}

static void add_fdn(struct voice *voice, float *out, int frames)
{
    for (int done = 0, now; done < frames; done += now) {
        now = TK_FDN_BLOCK - voice->frame < frames - done ? TK_FDN_BLOCK - voice->frame
                                                          : frames - done;
        tk_fdn_radiate(&voice->fdn, voice->frame, now, out + done);
        voice->frame = (voice->frame + now) % TK_FDN_BLOCK;
        if (voice->frame == 0)
            tk_fdn_tick(&voice->fdn);
    }
}

static void render_close(void *voice, float *out, int frames)
{
    struct voice *self = voice;
    tk_varispeed_render(&self->varispeed, self->type->step, self->body, out, frames);
    if (self->plan->instrument->clicks)
        add_fdn(self, out, frames);
    float leak = (float)(2 * M_PI * DC_CORNER_HZ / self->plan->context.rate_hz);
    float offset = self->offset, gain = self->plan->gain;
    for (int i = 0; i < frames; i++) {
        float sample = out[i] - offset;
        offset += leak * sample;
        out[i] = gain * sample;
    }
    self->offset = offset;
}

void tk_mesh_voice_render(void *voice, const float *in, float *const out[TK_POINTS], int frames)
{
    (void)in;
    render_close(voice, out[TK_CLOSE], frames);
    memcpy(out[TK_DISTANT], out[TK_CLOSE], (size_t)frames * sizeof(float));
}

bool tk_mesh_voice_driven(const void *voice)
{
    const struct voice *self = voice;
    return self->type->driven(self->body) || self->fdn.tip.active;
}

void tk_mesh_voice_rest(void *voice)
{
    struct voice *self = voice;
    self->type->rest(self->body);
    if (self->plan->instrument->clicks)
        tk_fdn_rest(&self->fdn);
    self->shift = self->offset = 0;
    self->frame = 0;
    retune(self, 0);
    tk_varispeed_rest(&self->varispeed);
    damp(self);
}

static const struct tk_model any_mesh = {TK_MESH_MODEL_FUNCTIONS};

/* Of the note so many quarters up the range. Negative if there is not enough memory. */
static float peak_of(const struct plan *plan, int quarters)
{
    const struct tk_mesh_instrument *instrument = plan->instrument;
    int note = (instrument->lowest_note * (4 - quarters) + instrument->highest_note * quarters) / 4;
    struct tk_action hardest = tk_hardest_note(note);
    return tk_calibration_peak(
        &(struct tk_calibration){&any_mesh, plan, CALIBRATION_RATE_HZ, 0.07, &hardest, 1});
}

/* The median of three notes, since one may meet a resonance. */
static float usual_peak(const struct plan *plan)
{
    float middle = peak_of(plan, 2);
    if (plan->instrument->lowest_note == plan->instrument->highest_note)
        return middle;
    float low = peak_of(plan, 1), high = peak_of(plan, 3);
    return fmaxf(fminf(low, high), fminf(fmaxf(low, high), middle));
}

static bool set_level(struct plan *plan)
{
    const struct tk_mesh_instrument *instrument = plan->instrument;
    struct plan fixed = {instrument, {CALIBRATION_RATE_HZ, TK_STANDARD, plan->context.isa}, 1};
    float peak = usual_peak(&fixed);
    plan->gain = fixed.gain = instrument->peak / fmaxf(peak, 1e-12f);
    const struct tk_action others[] = {
        tk_hardest_note(instrument->lowest_note), tk_hardest_note(instrument->highest_note),
        tk_hardest_stroke_at(0.5f, 0.5f), tk_hardest_stroke_at(0.1f, 0.85f),
        tk_hardest_stroke(TK_P_RIM)};
    struct tk_calibration calibration = {&any_mesh, &fixed, CALIBRATION_RATE_HZ,
                                         0.02,      others, TK_COUNT(others)};
    return peak >= 0 && tk_calibration_set_level(&calibration, TK_CALIBRATION_LOUDEST,
                                                 instrument->level_db, &plan->gain);
}

void *tk_mesh_plan(const void *description, const struct tk_context *context,
                   struct tk_error *error)
{
    struct plan *plan = malloc(sizeof *plan);
    if (plan)
        *plan = (struct plan){description, *context, 1};
    if (plan && set_level(plan))
        return plan;
    free(plan);
    (void)tk_fail_memory(error);
    return NULL;
}

void tk_mesh_report(const void *plan, char *text, size_t size)
{
    const struct tk_mesh_instrument *instrument = ((const struct plan *)plan)->instrument;
    snprintf(text, size, "%s at %.0f Hz", instrument->summary, instrument->rate_hz);
}

double tk_mesh_plan_cost(const void *plan)
{
    return ((const struct plan *)plan)->instrument->cost;
}
