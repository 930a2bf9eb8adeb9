/* A shallow shell has the modes of the flat plate, each raised as f^2 = f_plate^2 + f_0^2, and the
 * plate's lie 2 sqrt(D / rho h) / area hertz apart (Weyl's law). No two real gourds or jingles are
 * alike, so where each mode lies within its step, and its shape, are left to chance. */
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/dsp/noise.h"
#include "engine/shaker/shaker.h"
#include "engine/shaker/shaker_body.h"
#include "engine/struck/contact.h"
#include "engine/struck/radiation.h"

#define RATE_HZ 48000.0
#define TOP_HZ 18000.0

/* Estimates for a Cortex-A72 at 1.5 GHz. */
#define MODE_S 2.2e-9
#define FIXED_COST 0.012

enum { FRAME_MODES = 3 * TK_BANK_GROUP };
enum { MOST_MODES = 256 }; /* of all the shells, unless that leaves each less than one group */

static double area_of(const struct tk_shells *shells)
{
    return M_PI / 4 * shells->size_m * shells->size_m;
}

static double spacing_hz(const struct tk_shells *shells)
{
    const struct tk_material *material = &shells->material;
    return 2 * shells->thickness_m * tk_material_rod_speed(material) /
           (sqrt(12 * (1 - material->poisson * material->poisson)) * area_of(shells));
}

/* Between -sqrt(2) and sqrt(2), with a mean square of 1, as a standing wave is. */
static double any_amplitude(struct tk_noise *chance)
{
    return M_SQRT2 * cos(M_PI * tk_noise_next(chance));
}

/* A collision is a pulse of force as long as the contact, which higher modes feel less of. Where a
 * shell has more modes than places, each stands for `merged` of them, and is as much lighter. A
 * shell radiates less and less once it is smaller than a wavelength. */
static void place_mode(struct tk_shaker_plan *plan, const struct tk_shells *shells, int place,
                       double hz, double merged, struct tk_noise *chance)
{
    double area_m2 = area_of(shells);
    double mass_kg = area_m2 * shells->thickness_m * shells->material.density_kg_m3;
    double nepers_per_s =
        TK_60_DB_NEPERS / shells->decay_s + M_PI * hz * shells->material.loss_factor;
    double scale = tk_mode_bank_set(&plan->modes, place, hz, nepers_per_s) / sqrt(mass_kg);
    double felt = sqrt(merged) / (1 + pow(hz * plan->contact_s, 2));
    for (int i = 0; i < TK_SHAKER_PLACES; i++)
        plan->shapes[i][place] = (float)(scale * felt * any_amplitude(chance) / RATE_HZ);

    struct tk_bank *bank = &plan->modes.bank;
    double ka = M_PI * hz * shells->size_m / TK_AIR_M_PER_S;
    double pa_s_per_m = tk_surface_pa_s_per_m(area_m2) / hypot(1, pow(2 / ka, 2));
    for (int point = 0; point < TK_POINTS; point++)
        bank->output[point][place] = (float)(scale * pa_s_per_m * any_amplitude(chance) * RATE_HZ);
    bank->input[place] =
        (float)(bank->output[TK_DISTANT][place] * tk_receiving_area_m2(1) / RATE_HZ);
    plan->mode_count++;
}

static void place_shell(struct tk_shaker_plan *plan, const struct tk_shells *shells, int shell,
                        int places)
{
    struct tk_noise chance = tk_noise_seeded((uint32_t)shell);
    struct tk_noise pattern = tk_noise_seeded(TK_MOST_SHELLS); /* that all the shells share */
    double rank =
        shells->count > 1 ? (shell + 0.3 * tk_noise_next(&chance)) / (shells->count - 1) : 0;
    double ratio = exp2(shells->spread_semitones * rank / 12), step_hz = spacing_hz(shells);
    double merged = fmax(TOP_HZ / (ratio * step_hz * places), 1);
    for (int i = 0; i < places; i++) {
        double place = i + 0.8 * tk_noise_next(&pattern) + 0.1 * tk_noise_next(&chance);
        double plate_hz = i == 0 ? 0 : place * step_hz * merged;
        double hz = fmin(ratio * hypot(shells->pitch_hz, plate_hz), i == 0 ? TOP_HZ : INFINITY);
        if (hz <= TOP_HZ)
            place_mode(plan, shells, shell * plan->stretch + i, hz, merged, &chance);
    }
}

bool tk_shaker_plan_init(struct tk_shaker_plan *plan, const struct tk_shaker *shaker,
                         const struct tk_context *context)
{
    const struct tk_shells *shells = &shaker->shells;
    const struct tk_colliders *colliders =
        shaker->ridges.count ? &shaker->ridges : &shaker->particles;
    int most = MOST_MODES / shells->count / TK_BANK_GROUP;
    double groups = ceil(TOP_HZ / spacing_hz(shells) / TK_BANK_GROUP);
    double mass_kg = area_of(shells) * shells->thickness_m * shells->material.density_kg_m3;
    struct tk_contact_law law = {.stiffness_n = colliders->stiffness_n, .exponent = 1.5};
    *plan = (struct tk_shaker_plan){
        .struck = {.type = &tk_shaker_body_type, .context = *context, .rate_hz = RATE_HZ},
        .shaker = shaker,
        .stretch = TK_BANK_GROUP * (int)fmax(fmin(groups, most), 1),
        .contact_s =
            tk_contact_seconds(&law, fmin(colliders->mass_kg, mass_kg), shaker->speed_m_per_s / 2)};
    int size = plan->stretch * shells->count + FRAME_MODES * shaker->frame.count;
    plan->shapes[0] = tk_allocate(size, TK_SHAKER_PLACES * sizeof(float));
    if (!plan->shapes[0] || !tk_mode_bank_plan(&plan->modes, size, 1 / RATE_HZ, context->isa))
        return false;
    for (int i = 1; i < TK_SHAKER_PLACES; i++)
        plan->shapes[i] = plan->shapes[0] + i * size;
    for (int shell = 0; shell < shells->count; shell++)
        place_shell(plan, shells, shell, plan->stretch);

    double squares = 0;
    for (int i = 0; i < size * TK_SHAKER_PLACES; i++)
        squares += pow(plan->shapes[0][i] * RATE_HZ, 2);
    plan->shell_kg = shells->count * TK_SHAKER_PLACES / squares;
    if (shaker->frame.count)
        place_shell(plan, &shaker->frame, shells->count, FRAME_MODES);
    plan->struck.cost = FIXED_COST + size * MODE_S * RATE_HZ;
    return true;
}

void tk_shaker_plan_free(struct tk_shaker_plan *plan)
{
    tk_mode_bank_free(&plan->modes);
    free(plan->shapes[0]);
}
