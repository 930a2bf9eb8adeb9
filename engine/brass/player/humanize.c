/* The sizes of the fluctuations were fitted to held notes of the Philharmonia Orchestra's samples,
 * in three bands of modulation: drift under 4 Hz, wobble to 16 Hz and jitter to 40 Hz. */
#include "engine/brass/player/humanize.h"

#include <math.h>

#include "engine/dsp/one_pole.h"

/* New values a second. */
static const float fluctuation_rates[TK_FLUCTUATIONS] = {
    [TK_DRIFT] = 6,          [TK_WOBBLE] = 22,       [TK_JITTER] = 70,
    [TK_BREATH_TREMOR] = 16, [TK_VIBRATO_SPEED] = 3, [TK_VIBRATO_WIDTH] = 3};

/* Peak values. */
static const float drift_semitones = 0.034f, wobble_semitones = 0.012f;
static const float wobble_detuning = 0.003f, jitter_detuning = 0.0032f;
static const float drift_db = 0.45f, tremor_db = 0.19f;

static const float vibrato_hz = 5.5f, vibrato_semitones = 0.4f, vibrato_db = 0.85f;
static const float vibrato_fade_s = 0.3f;

void tk_humanizer_init(struct tk_humanizer *humanizer, float tick_s, uint32_t seed)
{
    *humanizer = (struct tk_humanizer){.tick_s = tick_s,
                                       .noise = tk_noise_seeded(seed),
                                       .scoop_s = 1,
                                       .bloom_s = 1,
                                       .dullness_s = 1,
                                       .since_onset_s = 1,
                                       .stress_s = 1,
                                       .arch_s = 1};
    for (int i = 0; i < TK_FLUCTUATIONS; i++)
        humanizer->fluctuations[i] = tk_value_noise_start(&humanizer->noise);
    humanizer->vibrato_turns = fabsf(tk_noise_next(&humanizer->noise));
}

static float draw(struct tk_humanizer *humanizer, float least, float most)
{
    return least + (most - least) * fabsf(tk_noise_next(&humanizer->noise));
}

/* Soft notes bloom more, and more slowly, than loud ones, which are stressed instead. Notes in a
 * fast passage are placed more squarely. A slur keeps the air and the vibrato going, and has only a
 * trace of an attack. */
void tk_humanizer_begin(struct tk_humanizer *humanizer, float loudness, float bloom_db,
                        bool slurred)
{
    float attack = slurred ? 0.3f : fminf(0.1f + 2.5f * humanizer->since_onset_s, 1);
    float softness = 1 - loudness;
    humanizer->age_s = humanizer->since_onset_s = 0;
    humanizer->release = 1;
    humanizer->scoop_semitones = attack * draw(humanizer, 0.25f, 0.52f);
    humanizer->scoop_s = draw(humanizer, 0.03f, 0.042f);
    humanizer->settling_semitones = attack * draw(humanizer, 0, 0.06f);
    humanizer->dullness = attack * draw(humanizer, 0.3f, 0.7f);
    humanizer->dullness_s = draw(humanizer, 0.04f, 0.1f);
    humanizer->bloom_db = attack * draw(humanizer, 0.3f, 1) * (bloom_db * loudness + 4 * softness);
    humanizer->bloom_s = draw(humanizer, 0.03f, 0.07f) * (1 + softness);
    humanizer->stress_db = attack * loudness * draw(humanizer, 0, 2.2f);
    humanizer->bloom_db += humanizer->stress_db; /* so that the stress blooms too */
    humanizer->stress_s = draw(humanizer, 0.12f, 0.3f);
    humanizer->arch_db = draw(humanizer, 0.2f, 1);
    humanizer->arch_s = draw(humanizer, 0.5f, 1.1f);
    humanizer->tongue_noise = slurred ? 0 : draw(humanizer, 1, 6);
    humanizer->roughness = attack * draw(humanizer, 1, 3.5f);
    humanizer->vibrato_delay_s = draw(humanizer, 0.15f, 0.3f);
    humanizer->taper_s = draw(humanizer, 0.15f, 0.25f);
    if (!slurred)
        humanizer->vibrato_fade = humanizer->shape_db = 0;
}

/* From -1 to 1 times the depth. */
static float vibrato(struct tk_humanizer *humanizer, const struct tk_humanizer_input *input,
                     const float *noise)
{
    bool started = humanizer->age_s >= input->amount * humanizer->vibrato_delay_s;
    float step = humanizer->tick_s / (input->amount * vibrato_fade_s + 1e-3f);
    float fade = humanizer->vibrato_fade + (started ? step : -step);
    humanizer->vibrato_fade = fade < 0 ? 0 : fade > 1 ? 1 : fade;
    if (input->vibrato == 0)
        return 0;
    float speed = 1 + 0.1f * input->amount * noise[TK_VIBRATO_SPEED];
    float width = 1 + 0.25f * input->amount * noise[TK_VIBRATO_WIDTH];
    humanizer->vibrato_turns += vibrato_hz * speed * humanizer->tick_s;
    humanizer->vibrato_turns -= floorf(humanizer->vibrato_turns);
    return input->vibrato * humanizer->vibrato_fade * width *
           sinf(2 * (float)M_PI * humanizer->vibrato_turns);
}

/* With x the note's age over `arch_s`, the arch is x (2 - x / 2) / (1 + x^2): it peaks near x = 1,
 * and sinks slowly to -1/2 in a long note. */
static float shape_db(struct tk_humanizer *humanizer)
{
    float x = humanizer->age_s / humanizer->arch_s;
    float arch_db = humanizer->arch_db * x * (2 - x / 2) / (1 + x * x);
    return tk_one_pole(&humanizer->shape_db, humanizer->tick_s / 0.05f, arch_db) +
           humanizer->stress_db;
}

/* A short note has a short taper, which keeps staccato crisp. */
static void taper(struct tk_humanizer *humanizer, const struct tk_humanizer_input *input)
{
    float seconds = input->amount * fminf(humanizer->taper_s, 0.3f * humanizer->age_s);
    if (input->shapes && seconds > humanizer->tick_s)
        humanizer->release = fmaxf(0, humanizer->release - humanizer->tick_s / seconds);
    else
        humanizer->release = 0;
}

struct tk_deviation tk_humanizer_tick(struct tk_humanizer *humanizer,
                                      const struct tk_humanizer_input *input)
{
    const float tick_s = humanizer->tick_s;
    float noise[TK_FLUCTUATIONS];
    for (int i = 0; i < TK_FLUCTUATIONS; i++)
        noise[i] = tk_value_noise_step(&humanizer->fluctuations[i], &humanizer->noise,
                                       fluctuation_rates[i] * tick_s);
    if (input->held)
        humanizer->age_s += tick_s;
    else
        taper(humanizer, input);
    humanizer->scoop_semitones *= 1 - tick_s / humanizer->scoop_s;
    humanizer->since_onset_s = fminf(humanizer->since_onset_s + tick_s, 1);
    humanizer->settling_semitones *= 1 - tick_s / 0.13f;
    humanizer->dullness *= 1 - tick_s / humanizer->dullness_s;
    humanizer->bloom_db *= 1 - tick_s / humanizer->bloom_s;
    humanizer->stress_db *= 1 - tick_s / humanizer->stress_s;
    humanizer->roughness *= 1 - tick_s / 0.12f;
    humanizer->tongue_noise *= 1 - tick_s / 0.015f;

    /* A player who leans on a note pushes it sharp as well as loud, so drift moves both. */
    float lips = input->amount * input->fluctuation, swing = vibrato(humanizer, input, noise);

    /* Each period is a little irregular, and a low note has fewer of them to average over. Its
     * scoop and bloom are smaller, since it is slow to build as it is. */
    float register_factor = sqrtf(200 / fminf(fmaxf(input->hz, 65), 220));
    float scoop = input->amount * (humanizer->scoop_semitones + humanizer->settling_semitones) /
                  (register_factor * register_factor);
    float breath_db =
        shape_db(humanizer) - humanizer->bloom_db / register_factor + drift_db * noise[TK_DRIFT];
    breath_db = (input->shapes ? breath_db : 0) +
                input->fluctuation * tremor_db * (noise[TK_BREATH_TREMOR] + noise[TK_WOBBLE]);
    return (struct tk_deviation){
        .semitones =
            vibrato_semitones * swing - scoop +
            lips * (drift_semitones * noise[TK_DRIFT] + wobble_semitones * noise[TK_WOBBLE]),
        .lip_detuning = lips * register_factor *
                        (wobble_detuning * noise[TK_WOBBLE] +
                         jitter_detuning * (1 + humanizer->roughness) * noise[TK_JITTER]),
        .pressure_db = vibrato_db * swing + input->amount * breath_db,
        .steepening = input->shapes ? fmaxf(1 - input->amount * humanizer->dullness, 0.1f) : 1,
        .turbulence = input->amount * (1 + humanizer->roughness / 2 + humanizer->tongue_noise),
    };
}
