#include "engine/membrane/shell.h"

#include "engine/dsp/noise.h"
#include "engine/struck/radiation.h"

#define HOOP_OVER_SHELL 1.37
#define STICK_HZ 470 /* of a hickory stick 40 cm long */
#define STICK_DECAY_S 0.12

/* Of a shell's wall: the area that radiates, over the mass that moves. */
#define M2_PER_KG 0.065

/* Lugs, rods and brackets ring between these multiples of the shell's pitch. */
#define LOWEST_FITTING 1.8
#define HIGHEST_FITTING 20.0

enum {
    RING_MODES = 6,
    FITTINGS = 16,
    STICK_MODES = 4,
    MODES = 2 * RING_MODES + FITTINGS + STICK_MODES
};

/* A thin ring with n waves around it bends at n (n^2 - 1) / sqrt(n^2 + 1), from n = 2. */
static double ring_mode(int index)
{
    double n = index + 2;
    return n * (n * n - 1) / sqrt(n * n + 1) * sqrt(5) / 6;
}

static double mode_hz(const struct tk_hoop *hoop, int index, struct tk_noise *chance)
{
    static const double free_bar[STICK_MODES] = {1, 2.7565, 5.4039, 8.9330};
    if (index < 2 * RING_MODES)
        return hoop->pitch_hz * ring_mode(index / 2) * (index % 2 ? HOOP_OVER_SHELL : 1);
    index -= 2 * RING_MODES;
    if (index >= FITTINGS)
        return STICK_HZ * free_bar[index - FITTINGS];
    double place = (index + 0.5 + 0.5 * tk_noise_next(chance)) / FITTINGS;
    return hoop->pitch_hz * LOWEST_FITTING * pow(HIGHEST_FITTING / LOWEST_FITTING, place);
}

/* What a stick on the hoop gives each mode. */
static const float knocked[MODES] = {
    1,    1,    1,    1,    1,    1,    1,    1,    1,    1,    1,    1,    0.3f, 0.3f, 0.3f, 0.3f,
    0.3f, 0.3f, 0.3f, 0.3f, 0.3f, 0.3f, 0.3f, 0.3f, 0.3f, 0.3f, 0.3f, 0.3f, 1,    1,    1,    1};

/* A mode at w is heard by its acceleration, which is w times its velocity. Narrow bodies radiate
 * less and less below about 1 kHz. A hand holds the stick, and the heads do not shake it. */
bool tk_shell_plan(struct tk_mode_bank *plan, const struct tk_drum *drum,
                   const struct tk_context *context)
{
    const struct tk_hoop *hoop = &drum->hoop;
    struct tk_noise chance = tk_noise_seeded((uint32_t)hoop->pitch_hz);
    if (!tk_mode_bank_plan(plan, MODES, 1 / context->rate_hz, context->isa))
        return false;
    for (int i = 0; i < MODES; i++) {
        double hz = mode_hz(hoop, i, &chance), khz = hz / 1000;
        bool stick = i >= MODES - STICK_MODES;
        double decay_s = stick ? fmin(hoop->decay_s, STICK_DECAY_S) : hoop->decay_s;
        double heard[TK_POINTS] = {i % 3 ? 1 : -1, M_SQRT2 * cos(M_PI * tk_noise_next(&chance))};
        if (hz > 0.38 * context->rate_hz)
            continue;
        double scale = tk_mode_bank_set(plan, i, hz, TK_60_DB_NEPERS / decay_s * (0.7 + 0.3 * khz));
        plan->bank.soft_loss[i] = 0;
        plan->bank.input[i] = stick ? 0 : (float)(knocked[i] * tk_from_decibels(hoop->shaken_db));
        for (int point = 0; point < TK_POINTS; point++)
            plan->bank.output[point][i] =
                (float)(heard[point] * TK_MONOPOLE_PA * M2_PER_KG * 2 * M_PI * 1000 * khz * khz /
                        (0.5 + khz * khz) * scale * scale * context->rate_hz);
    }
    return true;
}

void tk_shell_knock(struct tk_mode_bank *shell, float force_n)
{
    float amount = force_n * (float)(shell->step_s * shell->step_s);
    for (int i = 0; i < MODES; i++)
        shell->bank.motion[i] += shell->bank.stiffness[i] > 0 ? amount * knocked[i] : 0;
}
