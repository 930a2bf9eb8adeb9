#include "engine/struck/contact.h"

#include <math.h>

#include "engine/struck/keys.h"

#define MM_PER_M 1e3
#define LONGEST_STROKE_S 0.1

const struct tk_striker tk_strikers[TK_STRIKER_TYPES] = {
    [TK_STICK] = {0.020, {3000, 1.5, 0.05}, 0.004, 8},
    [TK_SHOULDER] = {0.040, {4000, 1.5, 0.05}, 0.008, 6},
    [TK_HARD_MALLET] = {0.025, {2000, 1.5, 0.05}, 0.005, 4},
    [TK_YARN_MALLET] = {0.030, {150, 2.2, 0.1}, 0.010, 4},
    [TK_FELT_MALLET] = {0.030, {20, 2.5, 0.1}, 0.012, 5},
    [TK_SOFT_MALLET] = {0.200, {3, 2.5, 0.2}, 0.030, 4},
    [TK_BEATER] = {0.100, {150, 2.2, 0.1}, 0.015, 6},
    [TK_HAND] = {0.120, {25, 2.0, 0.5}, 0.025, 4},
    [TK_FINGER] = {0.025, {40, 2.0, 0.4}, 0.008, 5},
};

static const char *const type_names[TK_STRIKER_TYPES + 1] = {
    "stick",       "shoulder", "hard-mallet", "yarn-mallet", "felt-mallet",
    "soft-mallet", "beater",   "hand",        "finger",      NULL};

struct striker_fields {
    int type;
    struct tk_striker own;
};

#define NUMBER(name, field, unit, least, most, help) \
    TK_NUMBER_KEY(struct striker_fields, name, own.field, unit, least, most, NAN, help)

const struct tk_key tk_striker_keys[] = {
    TK_CHOICE_KEY(struct striker_fields, "type", type, -1, type_names,
                  "What strikes; it sets the other keys"),
    NUMBER("mass", mass_kg, KILOGRAM, 0.001, 2, "The mass felt at the tip"),
    NUMBER("stiffness", law.stiffness_n, NEWTON, 0.1, 1e5,
           "The force that compresses the tip by 1 mm"),
    NUMBER("exponent", law.exponent, NONE, 1, 4, "How the tip hardens: 1.5 for wood, 2.5 for felt"),
    NUMBER("loss", law.loss_s_per_m, NONE, 0, 10, "Damping of the tip, in s/m"),
    NUMBER("radius", radius_m, METRE, 0.001, 0.1, "Of the patch that it touches"),
    NUMBER("speed", speed_m_per_s, NONE, 0.1, 20, "Of the hardest stroke, in m/s"),
    {0},
};

bool tk_striker_read(const struct tk_ini_section *section, enum tk_striker_type usual,
                     struct tk_striker *striker, struct tk_error *error)
{
    struct striker_fields fields;
    if (!tk_keys_read(section, tk_striker_keys, &fields, error))
        return false;
    const struct tk_striker *own = &fields.own;
    const struct tk_striker *type = &tk_strikers[fields.type < 0 ? (int)usual : fields.type];
    *striker = (struct tk_striker){
        .mass_kg = tk_given_or(own->mass_kg, type->mass_kg),
        .law = {tk_given_or(own->law.stiffness_n, type->law.stiffness_n),
                tk_given_or(own->law.exponent, type->law.exponent),
                tk_given_or(own->law.loss_s_per_m, type->law.loss_s_per_m)},
        .radius_m = tk_given_or(own->radius_m, type->radius_m),
        .speed_m_per_s = tk_given_or(own->speed_m_per_s, type->speed_m_per_s),
    };
    return true;
}

/* 34 dB from the softest stroke to the hardest, and 16 dB from MIDI velocity 30 to 120. */
double tk_striker_speed(const struct tk_striker *striker, double velocity)
{
    return striker->speed_m_per_s * (0.02 + 0.98 * velocity * sqrt(velocity));
}

/* pow would take most of the time of a stroke, so the usual exponents do without it. */
static double elastic_force(const struct tk_contact_law *law, double compression_m)
{
    if (compression_m <= 0)
        return 0;
    double mm = compression_m * MM_PER_M, exponent = law->exponent;
    return law->stiffness_n * (exponent == 1.5   ? mm * sqrt(mm)
                               : exponent == 2   ? mm * mm
                               : exponent == 2.5 ? mm * mm * sqrt(mm)
                                                 : pow(mm, exponent));
}

double tk_contact_energy(const struct tk_contact_law *law, double compression_m)
{
    return elastic_force(law, compression_m) * compression_m / (law->exponent + 1);
}

/* Bilbao, Torin and Chatziioannou, "Numerical modeling of collisions in musical instruments"
 * (2015). A force f does the work f r / 2 in a step, where r is the change in compression from the
 * last step to the next. With the stored energy E,
 *
 *     f(r) = (E(before + r) - E(before)) / r + viscosity r
 *
 * therefore keeps the total exactly, less what the viscosity takes. It remains to solve
 * r + compliance f(r) = next - before. The left side rises and is convex, so Newton's method finds
 * the root from any start, and doubles the right digits with each round. */
double tk_contact_force(const struct tk_contact_law *law, double before_m, double now_m,
                        double next_m, double compliance, double step_s)
{
    if (before_m <= 0 && next_m <= 0)
        return 0;
    double viscosity = law->loss_s_per_m * elastic_force(law, now_m) / (2 * step_s);
    double stored = tk_contact_energy(law, before_m), to_energy = 1 / (law->exponent + 1);
    double unforced = next_m - before_m;
    double change = fmin(unforced / (1 + compliance * viscosity), 2 * (now_m - before_m));
    for (int round = 0; round < 50; round++) {
        double after = before_m + change;
        double elastic = elastic_force(law, after);
        double mean = elastic, slope = 0;
        if (fabs(change) > 1e-6 * fabs(after)) {
            double inverse = 1 / change;
            mean = (elastic * after * to_energy - stored) * inverse;
            slope = (elastic - mean) * inverse;
        } else if (after > 0) {
            slope = law->exponent * elastic / (2 * after);
        }
        double excess = change + compliance * (mean + viscosity * change) - unforced;
        double correction = excess / (1 + compliance * (slope + viscosity));
        change -= correction;
        if (fabs(correction) <= 1e-5 * fabs(after))
            break;
    }
    /* Only the viscosity can pull, and only while the two part: without that pull they part faster,
     * and no more than the stored energy is set free. */
    return fmax((unforced - change) / compliance, 0);
}

void tk_contact_launch(struct tk_contact *contact, const struct tk_striker *striker,
                       double speed_m_per_s)
{
    *contact =
        (struct tk_contact){.active = true, .striker = *striker, .speed_m_per_s = speed_m_per_s};
}

double tk_contact_step(struct tk_contact *contact, struct tk_contact_point point, double step_s)
{
    double travel = contact->speed_m_per_s * step_s;
    if (!contact->placed) {
        contact->position_m = fmin(point.now_m, point.before_m + travel);
        contact->placed = true;
    }
    double own_compliance = step_s * step_s / contact->striker.mass_kg;
    double now = contact->position_m - point.now_m;
    double force = tk_contact_force(
        &contact->striker.law, contact->position_m - travel - point.before_m, now,
        contact->position_m + travel - point.next_m, point.compliance + own_compliance, step_s);
    travel -= own_compliance * force;
    contact->position_m += travel;
    contact->speed_m_per_s = travel / step_s;
    contact->age_s += step_s;
    bool clear = force == 0 && now <= 0 && travel <= 0;
    contact->active = !clear && contact->age_s < LONGEST_STROKE_S;
    return force;
}

/* A junction's velocity is the centred difference of its displacement, so the work that the
 * contact counts is exactly what the junction receives. */
double tk_contact_step_junction(struct tk_contact *contact, double velocity_m_per_s,
                                double admittance, double step_s)
{
    double *junction_m = contact->junction_m, travel_m = step_s * velocity_m_per_s;
    if (!contact->placed)
        junction_m[0] = -travel_m;
    struct tk_contact_point point = {junction_m[0], junction_m[1], junction_m[0] + 2 * travel_m,
                                     2 * step_s * admittance};
    double force = tk_contact_step(contact, point, step_s);
    junction_m[0] = point.now_m;
    junction_m[1] = point.next_m + point.compliance * force;
    return force;
}
