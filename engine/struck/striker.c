#include "engine/struck/striker.h"

#include <math.h>

#define STRIKER(id, kg, newtons, power, loss, radius, speed)                        \
    .type = (id), .mass_kg = (kg),                                                  \
    .law = {.stiffness_n = (newtons), .exponent = (power), .loss_s_per_m = (loss)}, \
    .radius_m = (radius), .speed_m_per_s = (speed)

/* In the order of their types. */
const struct tk_striker tk_strikers[TK_STRIKER_TYPES] = {
    {STRIKER(TK_STICK, 0.020, 3000, 1.5, 0.05, 0.004, 8)},
    {STRIKER(TK_SHOULDER, 0.040, 4000, 1.5, 0.05, 0.008, 6)},
    {STRIKER(TK_HARD_MALLET, 0.025, 2000, 1.5, 0.05, 0.005, 4)},
    {STRIKER(TK_YARN_MALLET, 0.030, 150, 2.2, 0.1, 0.010, 4)},
    {STRIKER(TK_FELT_MALLET, 0.030, 20, 2.5, 0.1, 0.012, 5)},
    {STRIKER(TK_SOFT_MALLET, 0.200, 3, 2.5, 0.2, 0.030, 4)},
    {STRIKER(TK_BEATER, 0.100, 150, 2.2, 0.1, 0.015, 6)},
    {STRIKER(TK_HAND, 0.120, 25, 2.0, 0.5, 0.025, 4)},
    {STRIKER(TK_FINGER, 0.025, 40, 2.0, 0.4, 0.008, 5)},
    {STRIKER(TK_RODS, 0.009, 4, 1.5, 0.3, 0.002, 7),
     .strands = {.count = 19, .mass_kg = 2.5e-4, .seconds = 0.003}},
    {STRIKER(TK_BRUSH, 0.005, 0.2, 1.5, 0.5, 0.001, 6),
     .strands = {.count = 80, .mass_kg = 4e-5, .seconds = 0.015}},
};

static const char *const type_names[TK_STRIKER_TYPES + 1] = {
    "stick",  "shoulder", "hard-mallet", "yarn-mallet", "felt-mallet", "soft-mallet",
    "beater", "hand",     "finger",      "rods",        "brush",       NULL};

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
        .type = type->type,
        .strands = type->strands,
        .mass_kg = tk_given_or(own->mass_kg, type->mass_kg),
        .law = {.stiffness_n = tk_given_or(own->law.stiffness_n, type->law.stiffness_n),
                .exponent = tk_given_or(own->law.exponent, type->law.exponent),
                .loss_s_per_m = tk_given_or(own->law.loss_s_per_m, type->law.loss_s_per_m)},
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
