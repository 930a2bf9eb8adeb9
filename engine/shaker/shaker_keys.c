/* The files of `model = shaker`. */
#include "engine/shaker/shaker.h"
#include "engine/struck/keys.h"

struct fields {
    struct tk_shaker shaker;
    struct tk_material_keys material;
};

#define NUMBER(...) TK_NUMBER_KEY(struct fields, __VA_ARGS__)
#define INTEGER(...) TK_INTEGER_KEY(struct fields, __VA_ARGS__)

static const struct tk_key shell_keys[] = {
    INTEGER("count", shaker.shells.count, NONE, 1, TK_MOST_SHELLS, 1, "Gourds, jingles or bells"),
    NUMBER("size", shaker.shells.size_m, METRE, 0.01, 1, 0.14,
           "The diameter of a disc with the area of one"),
    NUMBER("thickness", shaker.shells.thickness_m, METRE, 0.0001, 0.03, 0.002, "Of its wall"),
    TK_MATERIAL_KEYS(struct fields, material, TK_MAPLE),
    NUMBER("pitch", shaker.shells.pitch_hz, HERTZ, 100, 12000, 3000,
           "Its lowest mode, which its curvature sets"),
    NUMBER("spread", shaker.shells.spread_semitones, SEMITONE, 0, 36, 3,
           "From the lowest of several to the highest"),
    NUMBER("decay", shaker.shells.decay_s, SECOND, 0.005, 30, 0.05,
           "T60 by its mounting; the material's friction shortens it"),
    {0},
};

static const struct tk_key frame_keys[] = {
    NUMBER("size", shaker.frame.size_m, METRE, 0.01, 1, 0.2,
           "The diameter of a disc with the area of its wood"),
    NUMBER("thickness", shaker.frame.thickness_m, METRE, 0.001, 0.03, 0.006, "Of that wood"),
    NUMBER("pitch", shaker.frame.pitch_hz, HERTZ, 50, 5000, 250, "Its lowest mode"),
    NUMBER("decay", shaker.frame.decay_s, SECOND, 0.002, 2, 0.012, "T60 in the hand"),
    {0},
};

static const struct tk_key particle_keys[] = {
    INTEGER("count", shaker.particles.count, NONE, 1, TK_MOST_PARTICLES, 48,
            "Beads or pellets; or the jingles themselves"),
    NUMBER("mass", shaker.particles.mass_kg, KILOGRAM, 1e-6, 0.05, 1e-4, "Of one"),
    NUMBER("stiffness", shaker.particles.stiffness_n, NEWTON, 10, 1e6, 10000,
           "The force that would compress one by 1 mm"),
    NUMBER("travel", shaker.travel_m, METRE, 0.0002, 0.3, 0.03, "From wall to wall"),
    NUMBER("bounce", shaker.bounce, NONE, 0, 0.95, 0.5,
           "The share of its speed that one keeps in a collision, at most"),
    {0},
};

static const struct tk_key ridge_keys[] = {
    INTEGER("count", shaker.ridges.count, NONE, 1, 400, 30, "That one scrape crosses"),
    NUMBER("mass", shaker.ridges.mass_kg, KILOGRAM, 1e-5, 0.05, 0.001,
           "Of the stick, as felt at its tip"),
    NUMBER("stiffness", shaker.ridges.stiffness_n, NEWTON, 10, 1e6, 5000,
           "The force that would compress that tip by 1 mm"),
    NUMBER("time", shaker.scrape_s, SECOND, 0.02, 5, 0.3,
           "That a scrape takes; a muted one crosses a third of the ridges"),
    {0},
};

static const struct tk_key hand_keys[] = {
    NUMBER("swing", shaker.swing_hz, HERTZ, 1, 60, 6, "At which it swings to and fro in the hand"),
    NUMBER("decay", shaker.swing_decay_s, SECOND, 0.02, 10, 0.25, "T60 of that swing"),
    NUMBER("speed", shaker.speed_m_per_s, NONE, 0.05, 10, 2, "Of the hardest stroke, in m/s"),
    {0},
};

static const struct tk_key sound_keys[] = {TK_LEVEL_KEY(struct fields, shaker.level_db), {0}};

const struct tk_section_keys tk_shaker_sections[] = {
    {"shell", shell_keys},
    {"frame", frame_keys},
    {"particles", particle_keys},
    {"ridges", ridge_keys},
    {"hand", hand_keys},
    {"sound", sound_keys},
    {0},
};

bool tk_shaker_read(const struct tk_ini *ini, struct tk_shaker *shaker, struct tk_error *error)
{
    struct fields fields = {0};
    if (!tk_read_sections(ini, tk_shaker_sections, &fields, error))
        return false;
    bool scraped = tk_ini_section(ini, "ridges", NULL);
    if (scraped && tk_ini_section(ini, "particles", NULL))
        return tk_fail(error, tk_ini_place(ini, "ridges", "count"),
                       "give [particles] or [ridges], not both");
    *shaker = fields.shaker;
    shaker->shells.material = tk_material_resolve(&fields.material);
    shaker->frame.count = tk_ini_section(ini, "frame", NULL) != NULL;
    shaker->frame.material = tk_materials[TK_MAPLE];
    (scraped ? &shaker->particles : &shaker->ridges)->count = 0;
    return true;
}
