#include "engine/membrane/drum_body.h"

#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/dsp/one_pole.h"
#include "engine/struck/radiation.h"

#define DIRECT_HZ 500       /* above it the modes no longer add up to the direct sound */
#define INAUDIBLE_PA 2e-4f  /* 110 dB under full scale */
#define LOWER_EXPOSURE 0.5f /* the share of a sound from outside that reaches the lower head */
#define SETTLED 2e-5f       /* a rise in tension of 0.02 cents */

enum {
    GLIDE_STEPS = 4, /* between changes of tension while it is struck, */
    SLOW_STEPS = 16, /* and otherwise */
};

bool tk_drum_body_init(struct tk_drum_body *body, const struct tk_drum_plan *plan)
{
    *body = (struct tk_drum_body){
        .plan = plan,
        .contacts.damps_chatter = true,
        .direct_coefficient = tk_bilinear_pole_coefficient(DIRECT_HZ, plan->struck.rate_hz)};
    for (int i = 0; i < plan->drum->head_count; i++)
        if (!tk_mode_bank_init(&body->heads[i], &plan->heads[i].modes))
            return false;
    for (int i = 0; i < TK_CONTACTS; i++)
        if (!(body->sites[i].shape = tk_allocate(body->heads[0].size, sizeof(float))))
            return false;
    tk_wires_init(&body->wires, plan);
    return true;
}

void tk_drum_body_free(struct tk_drum_body *body)
{
    tk_mode_bank_free(&body->heads[0]);
    tk_mode_bank_free(&body->heads[1]);
    for (int i = 0; i < TK_CONTACTS; i++)
        free(body->sites[i].shape);
}

void tk_drum_body_rest(struct tk_drum_body *body)
{
    for (int i = 0; i < body->plan->drum->head_count; i++)
        tk_mode_bank_rest(&body->heads[i]);
    tk_wires_rest(&body->wires);
    body->contacts = (struct tk_contacts){.damps_chatter = true};
    body->compression = body->compressing = body->venting = 0;
    for (int point = 0; point < TK_POINTS; point++)
        body->heard[point] = body->slow_direct[point] = 0;
    body->glide.rise = 0;
    body->steps = 0;
}

/* Under a steady force, the modes from the wavenumber k1 up give way by the integral of
 * k dk / (2 pi (T k^2 + D k^4)), cut off where the waves get shorter than the patch. The highest
 * modes that are stepped give less than they should, which the 0.85 makes up for. */
static float residual_shape(const struct tk_drum_body *body, double radius_m, int place)
{
    const struct tk_head_shapes *shapes = &body->plan->heads[0].shapes;
    const struct tk_skin *skin = &body->plan->drum->heads[0];
    double k1 = 0.85 * shapes->modes[shapes->count - 1].wavenumber;
    double shortest_m2 = skin->bending_n_m / skin->tension_n_per_m + radius_m * radius_m / 4;
    double m_per_n = log1p(1 / (k1 * k1 * shortest_m2)) / (4 * M_PI * skin->tension_n_per_m);
    const struct tk_bank *bank = &body->heads[0].bank;
    return (float)(sqrt(m_per_n * bank->stiffness[place] / (1 + bank->loss[place])) /
                   body->plan->step_s);
}

/* Until its waves reach the rim, a force F accelerates a volume by F / density. */
static void place_site(struct tk_drum_body *body, int index, struct tk_spot spot, double radius_m)
{
    const struct tk_drum_plan *plan = body->plan;
    struct tk_mode_bank *batter = &body->heads[0];
    struct tk_drum_site *site = &body->sites[index];
    tk_mode_bank_wake(batter);
    site->spot = spot;
    tk_drum_head_shape(&plan->heads[0], spot, radius_m, site->shape);
    site->shape[index] = residual_shape(body, radius_m, index);
    site->air = (float)tk_mode_bank_overlap(batter, site->shape, batter->bank.input);
    const struct tk_skin *skin = &plan->drum->heads[0];
    double pa_per_n = TK_MONOPOLE_PA * tk_presence_gain(plan->drum, 1000) /
                      tk_skin_density(skin, 4 * plan->drum->modes[0].wavenumber);
    for (int point = 0; point < TK_POINTS; point++)
        site->direct[point] =
            (float)(pa_per_n * tk_microphone_nearness(&plan->microphones[point], spot) -
                    tk_mode_bank_overlap(batter, site->shape, batter->bank.output[point]) *
                        plan->step_s * plan->step_s);
    float place[2];
    batter->read(&batter->bank, site->shape, place);
    site->before_m = place[0] - place[1];
}

void tk_drum_body_strike(struct tk_drum_body *body, const struct tk_striker *striker,
                         double speed_m_per_s, struct tk_spot spot)
{
    struct tk_contacts *contacts = &body->contacts;
    int index = tk_contacts_launch(contacts, striker, speed_m_per_s);
    if (index < 0)
        return;
    place_site(body, index, spot, striker->radius_m);
    TK_EACH_CONTACT (contacts, i) {
        double overlap =
            tk_mode_bank_overlap(&body->heads[0], body->sites[index].shape, body->sites[i].shape);
        tk_contacts_couple(contacts, index, i, overlap * body->plan->step_s / 2);
    }
}

double tk_drum_body_joules(struct tk_drum_body *body)
{
    const struct tk_drum *drum = body->plan->drum;
    double joules = drum->cavity.spring_pa_per_m3 * body->compression *
                    (body->compression - body->compressing) / 2;
    if (drum->cavity.port_m4_per_kg > 0)
        joules += pow(body->venting / body->plan->step_s, 2) / (2 * drum->cavity.port_m4_per_kg);
    for (int i = 0; i < drum->head_count; i++)
        joules += tk_mode_bank_tighten(&body->heads[i], 1 + body->glide.rise);
    return joules;
}

static void do_slow_work(struct tk_drum_body *body)
{
    const struct tk_drum *drum = body->plan->drum;
    bool touched = tk_contacts_touching(&body->contacts), slow = body->steps % SLOW_STEPS == 0;
    if (drum->rise_per_joule > 0 && (touched || (slow && body->glide.rise > SETTLED)))
        tk_glide_follow(&body->glide, drum, tk_drum_body_joules(body), touched,
                        touched ? 0.7f : 0.4f);
    if (slow && !body->contacts.active && !body->plan->struck.context.full_model)
        tk_mode_bank_prune(&body->heads[0], INAUDIBLE_PA, TK_AIR_MODES);
}

/* Returns the pressure in the shell, and lets it drive the air in the port. */
static float step_air(struct tk_drum_body *body)
{
    const struct tk_shell_air *cavity = &body->plan->drum->cavity;
    const double step_s = body->plan->step_s, loss = cavity->port_loss_per_s * step_s;
    double pressure = cavity->spring_pa_per_m3 *
                      (body->compression + cavity->lead_s / step_s * body->compressing);
    body->venting =
        ((1 - loss) * body->venting + step_s * step_s * cavity->port_m4_per_kg * pressure) /
        (1 + loss);
    return (float)pressure;
}

/* Adds the strikers' direct sound to `direct_pa`. */
static void step_contacts(struct tk_drum_body *body, float push, float direct_pa[TK_POINTS])
{
    struct tk_contacts *contacts = &body->contacts;
    struct tk_mode_bank *batter = &body->heads[0];
    double step_s = body->plan->step_s;
    TK_EACH_CONTACT (contacts, i) {
        struct tk_drum_site *site = &body->sites[i];
        float place[2];
        batter->read(&batter->bank, site->shape, place);
        contacts->each[i].body_m_per_s =
            (place[0] - site->before_m + place[1] + site->air * push) / (2 * step_s);
        site->before_m = place[0];
    }
    tk_contacts_step(contacts, step_s, 1);
    TK_EACH_CONTACT (contacts, i) {
        float force_n = (float)contacts->each[i].force_n;
        if (force_n != 0)
            batter->push(&batter->bank, body->sites[i].shape, force_n * (float)(step_s * step_s));
        for (int point = 0; point < TK_POINTS; point++)
            direct_pa[point] += body->sites[i].direct[point] * force_n;
    }
}

void tk_drum_body_step(struct tk_drum_body *body, float pressure_pa, float out_pa[TK_POINTS])
{
    const struct tk_drum_plan *plan = body->plan;
    const float square_s2 = (float)(plan->step_s * plan->step_s);
    if (++body->steps % GLIDE_STEPS == 0)
        do_slow_work(body);
    body->steps %= SLOW_STEPS;

    float inside_pa = step_air(body), push = (pressure_pa - inside_pa) * square_s2;
    float batter[3], lower[3] = {0}, direct_pa[TK_POINTS] = {0};
    if (body->contacts.active)
        step_contacts(body, push, direct_pa);
    body->heads[0].step(&body->heads[0].bank, push, batter);
    if (plan->drum->head_count == 2) {
        push = (inside_pa - LOWER_EXPOSURE * pressure_pa) * square_s2;
        tk_wires_step(&body->wires, &body->heads[1], push);
        body->heads[1].step(&body->heads[1].bank, push, lower);
    }
    body->compressing = batter[2] - lower[2] - body->venting;
    body->compression += body->compressing;

    for (int point = 0; point < TK_POINTS; point++) {
        float heard =
            batter[point] + lower[point] -
            (float)(TK_MONOPOLE_PA * plan->microphones[point].back * body->venting) / square_s2;
        out_pa[point] =
            heard - body->heard[point] + direct_pa[point] -
            tk_bilinear_pole(&body->slow_direct[point], body->direct_coefficient, direct_pa[point]);
        body->heard[point] = heard;
    }
}
