#include "engine/brass/player/embouchure.h"

#include <math.h>

#include "engine/dsp/one_pole.h"

#define TWO_PI (2 * (float)M_PI)

static const float amplitude_m = 5e-4f;
static const float area_m2 = 2e-7f; /* so small that the flow swept by the lips is negligible */
static const float density_kg_m3 = 1.18f;
static const float least_pa = 0.05f;
static const float silencing_s = 0.008f;

void tk_embouchure_init(struct tk_embouchure *embouchure, float tick_s, uint32_t seed)
{
    *embouchure = (struct tk_embouchure){.tick_s = tick_s,
                                         .noise = tk_noise_seeded(seed),
                                         .turbulence_coefficient =
                                             tk_one_pole_coefficient(2000, TK_TUBE_TICK / tick_s)};
}

void tk_embouchure_rest(struct tk_embouchure *embouchure)
{
    *embouchure =
        (struct tk_embouchure){.tick_s = embouchure->tick_s,
                               .noise = embouchure->noise,
                               .turbulence_coefficient = embouchure->turbulence_coefficient};
}

bool tk_embouchure_idle(const struct tk_embouchure *embouchure)
{
    return embouchure->envelope < 0.03f;
}

bool tk_embouchure_damping(const struct tk_embouchure *embouchure)
{
    return embouchure->tongue == TK_TONGUE_DAMPING && embouchure->stopping_s > embouchure->tick_s;
}

void tk_embouchure_tongue(struct tk_embouchure *embouchure, bool silence)
{
    bool idle = tk_embouchure_idle(embouchure);
    embouchure->tongue = idle || silence ? TK_TONGUE_DAMPING : TK_TONGUE_STOPPING;
    embouchure->tongue_opening = idle ? 0 : embouchure->tongue_opening;
    embouchure->stopping_s = idle ? 0 : silence ? silencing_s : 0.003f;
    embouchure->residue = idle || silence ? 0 : 1.5f;
}

void tk_embouchure_slur(struct tk_embouchure *embouchure)
{
    embouchure->transient = embouchure->residue = 1;
}

void tk_embouchure_refinger(struct tk_embouchure *embouchure)
{
    embouchure->transient = 1;
    embouchure->accent = fmaxf(embouchure->accent, 0.65f);
}

/* The coefficient of a one-pole smoother at the tick rate, with this time constant. */
static float smoothing(const struct tk_embouchure *embouchure, float seconds)
{
    return embouchure->tick_s / (seconds + embouchure->tick_s / 2 + 1e-4f);
}

/* True at the moment that the tongue lets the air go. */
static bool move_tongue(struct tk_embouchure *embouchure, const struct tk_embouchure_input *input)
{
    if (embouchure->tongue == TK_TONGUE_OPEN) {
        float opening_s = fmaxf(0.004f + 0.019f * (1 - input->loudness), 1.3f / input->hz);
        embouchure->tongue_opening =
            fminf(1, embouchure->tongue_opening + embouchure->tick_s / opening_s);
        return false;
    }
    embouchure->tongue_opening = fmaxf(0, embouchure->tongue_opening - embouchure->tick_s / 0.003f);
    embouchure->stopping_s = fmaxf(0, embouchure->stopping_s - embouchure->tick_s);
    if (embouchure->stopping_s > 0 || input->pressure_pa <= 0)
        return false;
    embouchure->tongue = TK_TONGUE_OPEN;
    embouchure->tongue_opening = 0;
    embouchure->pressure_pa = input->pressure_pa;
    embouchure->transient = embouchure->accent = embouchure->amplitude = 1;
    return true;
}

static void update_pressure(struct tk_embouchure *embouchure,
                            const struct tk_embouchure_input *input)
{
    float wanted_pa = embouchure->tongue == TK_TONGUE_OPEN ? input->pressure_pa : 0;
    if (wanted_pa > 1.25f * embouchure->pressure_pa) { /* a sudden rise counts as an onset */
        float surge = 1 - 1.25f * embouchure->pressure_pa / wanted_pa;
        embouchure->accent = fmaxf(embouchure->accent, surge);
        embouchure->transient = fmaxf(embouchure->transient, surge);
    }
    if (wanted_pa > 0) { /* so does a fall in amplitude, if self-oscillation is allowed */
        float shortfall = fminf(3 * (0.9f - embouchure->amplitude), 1);
        embouchure->transient = fmaxf(embouchure->transient, input->self_oscillation * shortfall);
    }
    tk_one_pole(&embouchure->pressure_pa, smoothing(embouchure, 0.01f), wanted_pa);
    float ringing_s = 0.012f + 0.8f * input->round_trip_s;
    float kept = 1 - smoothing(embouchure, ringing_s);
    embouchure->envelope = wanted_pa > 0 ? 1 : embouchure->envelope * kept;
    embouchure->reference_pa =
        fmaxf(fmaxf(embouchure->reference_pa * kept, embouchure->pressure_pa), least_pa);
    embouchure->transient -=
        embouchure->transient * smoothing(embouchure, 1.5f * input->round_trip_s);
    embouchure->accent -=
        embouchure->accent * smoothing(embouchure, 0.007f + 0.7f * input->round_trip_s);
}

static void track_amplitude(struct tk_embouchure *embouchure,
                            const struct tk_embouchure_input *input,
                            const struct tk_tube_trace *trace)
{
    float last_m = trace->lip_m[TK_TUBE_TICK - 1], before_m = trace->lip_m[TK_TUBE_TICK - 2];
    float in_phase_m = (last_m + before_m) / 2 - embouchure->centre_m;
    float quadrature_m =
        (last_m - before_m) * TK_TUBE_TICK / (TWO_PI * input->hz * embouchure->tick_s);
    float amplitude = sqrtf(in_phase_m * in_phase_m + quadrature_m * quadrature_m) / amplitude_m;
    tk_one_pole(&embouchure->amplitude, smoothing(embouchure, 0.001f + 0.5f / input->hz),
                amplitude);
}

/* Amplitude regulation: sigma = planned feedback + 2 (amplitude - 1) / round trip. It may be
 * negative only during a transient, or as far as `self_oscillation` allows. */
static float damping_per_s(const struct tk_embouchure *embouchure,
                           const struct tk_embouchure_input *input, float feedback,
                           float pressure_ratio)
{
    float omega = TWO_PI * input->hz;
    float planned = omega * input->lips.damping;
    float regulation = 2 * (embouchure->amplitude - 1) / input->round_trip_s;
    float self_oscillation = input->self_oscillation + 2 * embouchure->transient;
    float least = fminf(planned, 0) - self_oscillation * pressure_ratio / input->round_trip_s;
    return fminf(fmaxf(planned * feedback + regulation, least), omega);
}

/* The lips obey y'' + sigma y' + w0^2 y = (area / mass) (P - p): Harrison-Harsley, (5.1). In a
 * steady note the mouthpiece pressure p supplies the share `stiffening` of their stiffness and
 * cancels their damping, so w0^2 = w^2 (1 - stiffening). At an onset p is still missing. Both terms
 * are therefore scaled by `feedback`, an estimate of how much of p has built, and the lips
 * oscillate at w from the first period. Their mass is raised twentyfold for the first round trips,
 * so that neither the previous note's wave nor an error in the estimate can pull them.
 *
 * Mass is proportional to P and width to sqrt(P), which makes pitch independent of P. The accent
 * widens the lips, most on low partials, which build slowest. */
static struct tk_lips lip_parameters(struct tk_embouchure *embouchure,
                                     const struct tk_embouchure_input *input)
{
    const struct tk_lip_setting *setting = &input->lips;
    float pressure_ratio = embouchure->pressure_pa / embouchure->reference_pa;
    float tongue_opening = embouchure->tongue_opening * embouchure->tongue_opening *
                           (3 - 2 * embouchure->tongue_opening);
    float compliance = 1 - 0.95f * fminf(1, 3 * embouchure->transient);
    float feedback =
        compliance * (1 - 0.2f * embouchure->transient) * tongue_opening * pressure_ratio;
    float drive = setting->drive * compliance;
    float own_stiffness = fmaxf(1 - setting->stiffening * feedback, 0.25f);
    float detuning = input->lip_detuning * (1 + compliance) / 2; /* heavy lips follow it all */
    float omega = TWO_PI * input->hz;
    float widening = embouchure->accent * fminf(5 / (input->hz * input->round_trip_s), 2);
    float conductance = setting->conductance * tongue_opening * (1 + widening);
    embouchure->centre_m = amplitude_m * drive * pressure_ratio / own_stiffness;
    return (struct tk_lips){
        .hz = input->hz * (1 + detuning) * sqrtf(own_stiffness),
        .damping_per_s = damping_per_s(embouchure, input, feedback, pressure_ratio),
        .mass_kg = area_m2 * embouchure->reference_pa / (drive * amplitude_m * omega * omega),
        .area_m2 = area_m2,
        .opening_m =
            setting->gap * (1 - 0.3f * embouchure->accent) * amplitude_m - embouchure->centre_m,
        .width_m = conductance * sqrtf(density_kg_m3 * embouchure->reference_pa / 2) / amplitude_m,
    };
}

static float sine_lfo(float *turns, float hz, float seconds)
{
    *turns += hz * seconds;
    *turns -= floorf(*turns);
    return sinf(TWO_PI * *turns);
}

/* A factor on the mouth pressure. Growl is a sung tone that is no harmonic of the note, and flutter
 * is a rolled tongue that interrupts the air. */
static float growl_and_flutter(struct tk_embouchure *embouchure,
                               const struct tk_embouchure_input *input)
{
    float factor = 1;
    if (input->growl > 0) {
        float sung_hz = fminf(fmaxf(0.41f * input->hz, 67), 157);
        factor +=
            0.8f * input->growl * sine_lfo(&embouchure->growl_turns, sung_hz, embouchure->tick_s);
    }
    if (input->flutter > 0) {
        float rolling_hz = 26 + 20 * tk_noise_next(&embouchure->noise);
        float lift = fmaxf(0, sine_lfo(&embouchure->flutter_turns, rolling_hz, embouchure->tick_s));
        factor *= 1 + input->flutter * (0.25f - 1.2f * lift * lift);
    }
    return factor;
}

/* Turbulence falls off above 2 kHz. It modulates the pressure that drives the jet and the jet's
 * push on the throat, so it is heard only while the lips are open. */
static void write_mouth_pressure(struct tk_embouchure *embouchure,
                                 const struct tk_embouchure_input *input,
                                 struct tk_tube_controls *controls)
{
    float next_pa = embouchure->pressure_pa * growl_and_flutter(embouchure, input) *
                    (1 + 0.15f * embouchure->accent);
    float slope = (next_pa - embouchure->mouth_pa) / TK_TUBE_TICK;
    float step_s = embouchure->tick_s / TK_TUBE_TICK;
    float strength = 0.028f * input->turbulence * sqrtf(1 / (48000 * step_s));

    float turbulence = embouchure->turbulence;
    for (int i = 0; i < TK_TUBE_TICK; i++) {
        tk_one_pole(&turbulence, embouchure->turbulence_coefficient,
                    tk_noise_next(&embouchure->noise));
        controls->mouth_pa[i] =
            (embouchure->mouth_pa + slope * (float)(i + 1)) * (1 + strength * turbulence);
        controls->turbulence[i] = strength * turbulence;
    }
    embouchure->turbulence = turbulence;
    embouchure->mouth_pa = next_pa;
}

/* A wide bore's low modes ring for over a second. So that runs and releases are clean, the air is
 * damped artificially once the breath has stopped, and briefly between notes. */
static void damp_bore(struct tk_embouchure *embouchure, const struct tk_embouchure_input *input,
                      struct tk_tube *tube)
{
    float stopped = 1 - embouchure->pressure_pa / embouchure->reference_pa;
    float per_s = 15 * stopped + 60 * embouchure->residue;
    embouchure->residue -= embouchure->residue * smoothing(embouchure, input->round_trip_s / 2);
    if (embouchure->tongue == TK_TONGUE_DAMPING) /* rising, so that it starts without a click */
        per_s = 2000 * (1 - embouchure->stopping_s / silencing_s);
    if (per_s > 1)
        tk_tube_damp(tube, 1 / (1 + per_s * embouchure->tick_s));
}

void tk_embouchure_tick(struct tk_embouchure *embouchure, const struct tk_embouchure_input *input,
                        struct tk_tube *tube, const struct tk_tube_trace *trace,
                        struct tk_tube_controls *controls)
{
    bool damped = embouchure->tongue == TK_TONGUE_DAMPING;
    track_amplitude(embouchure, input, trace);
    bool released = move_tongue(embouchure, input);
    if (released && damped) {
        tk_tube_place(tube, &controls->fingering);
        embouchure->reference_pa = 0;
    }
    update_pressure(embouchure, input);
    controls->lips = lip_parameters(embouchure, input);
    if (released) {
        tk_tube_release_lips(tube, embouchure->centre_m - amplitude_m, 0);
        embouchure->mouth_pa = embouchure->pressure_pa;
    }
    write_mouth_pressure(embouchure, input, controls);
    damp_bore(embouchure, input, tube);
}
