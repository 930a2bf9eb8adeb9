/* From the keys of a drum's file to its physical constants. */
#include "engine/membrane/drum_keys.h"
#include "engine/struck/keys.h"

#define USUAL_THICKNESS_M 0.25e-3
#define LEAST_FILM 0.3 /* of a density that is given, the share that is not air */

/* A `density` that is given includes the air which the lowest mode carries, and so does the
 * density that goes with a `tension`. */
static void set_film(struct tk_drum *drum, int head, const struct tk_drum_keys *keys,
                     double thickness_m, double density_kg_m2)
{
    struct tk_material material = tk_material_resolve(&keys->head.material);
    struct tk_skin *skin = &drum->heads[head];
    double k = drum->modes[0].wavenumber, air_kg_m2 = 0;
    if (drum->kind == TK_WHOLE_DRUM)
        air_kg_m2 = keys->head.air_load * 2 * TK_AIR_KG_M3 / k;
    double film_kg_m2 = tk_given_or(thickness_m, USUAL_THICKNESS_M) * material.density_kg_m3;
    if (isnan(keys->head.pitch_hz))
        density_kg_m2 = tk_given_or(density_kg_m2, film_kg_m2);
    if (!isnan(density_kg_m2)) {
        air_kg_m2 = fmin(air_kg_m2, (1 - LEAST_FILM) * density_kg_m2);
        film_kg_m2 = density_kg_m2 - air_kg_m2;
    }
    thickness_m = tk_given_or(thickness_m, film_kg_m2 / material.density_kg_m3);
    *skin = (struct tk_skin){.density_kg_m2 = film_kg_m2,
                             .air_kg_m3 = air_kg_m2 * k,
                             .stretching_n_per_m = material.young_pa * thickness_m,
                             .loss_factor = material.loss_factor};
    if (drum->kind != TK_BARE_HEAD)
        drum->bending_n_m[head] = material.young_pa * pow(thickness_m, 3) /
                                  (12 * (1 - material.poisson * material.poisson));
}

/* An opening moves a plug of air about 0.85 of its diameter long. */
static void set_cavity(const struct tk_shell_keys *shell, double depth_m, struct tk_drum *drum)
{
    double area = tk_outline_area(&drum->outline);
    drum->cavity.spring_pa_per_m3 =
        TK_AIR_KG_M3 * TK_AIR_M_PER_S * TK_AIR_M_PER_S / (area * depth_m);
    drum->cavity.port_m4_per_kg = M_PI / 4 * shell->port_m / (0.85 * TK_AIR_KG_M3);
    drum->cavity.port_loss_per_s =
        sqrt(drum->cavity.spring_pa_per_m3 * drum->cavity.port_m4_per_kg) / 12;
}

/* A kettle's air load depends on its pitch, and its pitch on that load. */
static void set_tension(const struct tk_drum_keys *keys, struct tk_drum *drum)
{
    const struct tk_head_keys *head = &keys->head;
    double depth_m = tk_given_or(keys->shell.depth_m, 0.7 * head->size_m);
    drum->lower_ratio = exp2(keys->lower.tune / 12);
    if (keys->closed)
        set_cavity(&keys->shell, depth_m, drum);
    double k = drum->modes[0].wavenumber;
    double density = tk_skin_density(&drum->heads[0], k);
    tk_drum_tighten(drum, isnan(head->pitch_hz) ? head->tension_n_per_m
                                                : density * pow(2 * M_PI * head->pitch_hz / k, 2));
    for (int round = 0; round < (drum->kind == TK_KETTLE ? 3 : 1); round++) {
        if (drum->kind == TK_KETTLE)
            tk_kettle_load(drum, depth_m);
        if (!isnan(head->pitch_hz))
            tk_drum_tune(drum, head->pitch_hz);
    }
    drum->pitch_hz = tk_given_or(head->pitch_hz, tk_drum_pitch(drum));
    drum->cavity.lead_s = keys->shell.air_loss / (2 * M_PI * drum->pitch_hz);
}

/* The rim and the air take what the material's friction leaves of each decay. */
static void set_losses(struct tk_skin *skin, double pitch_hz, double low_per_s, double decay_high_s)
{
    double high_per_s = TK_60_DB_NEPERS / decay_high_s;
    skin->low_hz = pitch_hz;
    skin->high_hz = tk_decay_high_hz(pitch_hz);
    skin->low_nepers_per_s =
        fmax(low_per_s - tk_skin_friction_nepers_per_s(skin, pitch_hz), low_per_s / 10);
    skin->high_nepers_per_s =
        fmax(high_per_s - tk_skin_friction_nepers_per_s(skin, skin->high_hz), high_per_s / 10);
}

static void set_decays(const struct tk_drum_keys *keys, struct tk_drum *drum)
{
    double decay_s = keys->head.decay_s, low = TK_60_DB_NEPERS / decay_s;
    double friction = M_PI * drum->heads[0].loss_factor * tk_decay_high_hz(drum->pitch_hz);
    double decay_high_s = tk_given_or(keys->head.decay_high_s, TK_60_DB_NEPERS / (low + friction));
    if (drum->kind == TK_KETTLE)
        low = fmax(low - drum->loads[1].loss_per_s, low / 10);
    set_losses(&drum->heads[0], drum->pitch_hz, low, decay_high_s);
    if (drum->head_count == 2)
        set_losses(&drum->heads[1], drum->pitch_hz,
                   TK_60_DB_NEPERS / tk_given_or(keys->lower.decay_s, decay_s),
                   tk_given_or(keys->lower.decay_high_s, decay_high_s));
}

/* The tension rises by E d S / 4 A (1 - poisson), where d is the thickness and S the integral of
 * the slope squared (Garamvolgyi, equation 4.146). Over a period S is the energy over the tension,
 * and two heads share the energy. */
void tk_drum_set_constants(const struct tk_drum_keys *keys, struct tk_drum *drum)
{
    const struct tk_head_keys *head = &keys->head;
    const struct tk_lower_keys *lower = &keys->lower;
    set_film(drum, 0, keys, head->thickness_m, head->density_kg_m2);
    if (isnan(lower->thickness_m) && isnan(lower->density_kg_m2))
        set_film(drum, 1, keys, head->thickness_m, head->density_kg_m2);
    else
        set_film(drum, 1, keys, lower->thickness_m, lower->density_kg_m2);
    set_tension(keys, drum);
    set_decays(keys, drum);

    struct tk_material material = tk_material_resolve(&head->material);
    if (drum->scheme != TK_WAVEGUIDE)
        drum->rise_per_joule = head->glide * drum->heads[0].stretching_n_per_m /
                               (4 * tk_outline_area(&drum->outline) * (1 - material.poisson) *
                                pow(drum->heads[0].tension_n_per_m, 2) * drum->head_count);
}
