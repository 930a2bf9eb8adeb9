/* What bodies are made of: named materials, and the keys that choose or change one. Any thread.
 *
 * A description keeps a `struct tk_material_keys`, lists TK_MATERIAL_KEYS in its section's table,
 * and calls tk_material_resolve once the section is read. */
#ifndef TK_STRUCK_MATERIAL_H
#define TK_STRUCK_MATERIAL_H

#include <math.h>

#include "engine/load/keys.h"

/* Woods are given along the grain, and wound or spun strings by their core. */
struct tk_material {
    double young_pa;
    double density_kg_m3;
    double poisson;
    double loss_factor; /* a mode at f Hz loses 60 dB in 2.2 / (loss_factor * f) seconds */
};

enum tk_material_id {
    TK_ALUMINIUM,
    TK_BRASS,
    TK_BRONZE,
    TK_IRON,
    TK_STEEL,
    TK_GLASS,
    TK_MAPLE,
    TK_PADAUK,
    TK_ROSEWOOD,
    TK_SPRUCE,
    TK_CALFSKIN,
    TK_GOATSKIN,
    TK_KEVLAR,
    TK_MYLAR,
    TK_GUT,
    TK_NYLON,
    TK_MATERIAL_COUNT,
};

extern const struct tk_material tk_materials[TK_MATERIAL_COUNT];

/* By enum tk_material_id, then null. */
extern const char *const tk_material_names[];

struct tk_material_keys {
    int named;                /* enum tk_material_id */
    struct tk_material given; /* NAN where the named material's constant stands */
};

/* The rows for `field` of `type`, with the material that is `usual` where none is named. */
// clang-format off
// NOLINTBEGIN(bugprone-macro-parentheses): `field` begins a member's designator
#define TK_MATERIAL_KEYS(type, field, usual) \
    TK_CHOICE_KEY(type, "material", field.named, usual, tk_material_names, "What it is made of"), \
    TK_NUMBER_KEY(type, "young", field.given.young_pa, PASCAL, 1e6, 2e12, NAN, \
                  "Young's modulus, instead of the material's"), \
    TK_NUMBER_KEY(type, "material_density", field.given.density_kg_m3, KG_PER_CUBIC_METRE, 50, \
                  25000, NAN, "Mass per volume, instead of the material's"), \
    TK_NUMBER_KEY(type, "poisson", field.given.poisson, NONE, 0, 0.49, NAN, \
                  "Poisson's ratio, instead of the material's"), \
    TK_NUMBER_KEY(type, "loss_factor", field.given.loss_factor, NONE, 0, 0.3, NAN, \
                  "Internal friction, instead of the material's")
// NOLINTEND(bugprone-macro-parentheses)
// clang-format on

/* The named material with the constants that were given. */
struct tk_material tk_material_resolve(const struct tk_material_keys *keys);

/* Of longitudinal waves along a thin rod, in metres per second. */
static inline double tk_material_rod_speed(const struct tk_material *material)
{
    return sqrt(material->young_pa / material->density_kg_m3);
}

#endif
