#include "engine/struck/material.h"

/* Round figures for the instrument maker's grade of each; real samples of wood and skin differ
 * from them by tens of per cent. */
const struct tk_material tk_materials[TK_MATERIAL_COUNT] = {
    [TK_ALUMINIUM] = {70e9, 2700, 0.33, 2e-4}, [TK_BRASS] = {105e9, 8500, 0.35, 3e-4},
    [TK_BRONZE] = {110e9, 8700, 0.34, 1e-4},   [TK_IRON] = {200e9, 7800, 0.29, 3e-4},
    [TK_STEEL] = {205e9, 7850, 0.29, 1e-4},    [TK_GLASS] = {70e9, 2500, 0.22, 1e-3},
    [TK_MAPLE] = {12e9, 680, 0.4, 1e-2},       [TK_PADAUK] = {13e9, 750, 0.35, 6e-3},
    [TK_ROSEWOOD] = {20e9, 1000, 0.35, 5e-3},  [TK_SPRUCE] = {11e9, 430, 0.37, 8e-3},
    [TK_CALFSKIN] = {1e9, 1100, 0.4, 4e-2},    [TK_GOATSKIN] = {0.8e9, 1000, 0.4, 5e-2},
    [TK_KEVLAR] = {30e9, 1400, 0.35, 2e-2},    [TK_MYLAR] = {4e9, 1390, 0.38, 1.5e-2},
    [TK_GUT] = {5e9, 1300, 0.4, 3e-2},         [TK_NYLON] = {4.5e9, 1140, 0.4, 2e-2},
};

const char *const tk_material_names[] = {
    [TK_ALUMINIUM] = "aluminium", [TK_BRASS] = "brass",       [TK_BRONZE] = "bronze",
    [TK_IRON] = "iron",           [TK_STEEL] = "steel",       [TK_GLASS] = "glass",
    [TK_MAPLE] = "maple",         [TK_PADAUK] = "padauk",     [TK_ROSEWOOD] = "rosewood",
    [TK_SPRUCE] = "spruce",       [TK_CALFSKIN] = "calfskin", [TK_GOATSKIN] = "goatskin",
    [TK_KEVLAR] = "kevlar",       [TK_MYLAR] = "mylar",       [TK_GUT] = "gut",
    [TK_NYLON] = "nylon",         [TK_MATERIAL_COUNT] = NULL,
};

struct tk_material tk_material_resolve(const struct tk_material_keys *keys)
{
    const struct tk_material *named = &tk_materials[keys->named];
    return (struct tk_material){
        .young_pa = tk_given_or(keys->given.young_pa, named->young_pa),
        .density_kg_m3 = tk_given_or(keys->given.density_kg_m3, named->density_kg_m3),
        .poisson = tk_given_or(keys->given.poisson, named->poisson),
        .loss_factor = tk_given_or(keys->given.loss_factor, named->loss_factor),
    };
}
