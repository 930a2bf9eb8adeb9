#include "engine/bar/bar_keys.h"

#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/struck/keys.h"
#include "engine/struck/material.h"
#include "engine/struck/modal.h"

#define LEAST_PITCH_HZ 10.0
#define MOST_PITCH_HZ 12000.0
#define USUAL_STICK_HZ 80.0      /* a higher bar gets a harder mallet, unless its file names one */
#define SUPPORT_NEPERS_PER_S 0.5 /* what cords and air take where no decay is given */

enum { MOST_SHELL_MODES = 400 };

struct fields {
    struct tk_bar_description bar;
    struct tk_material_keys material_keys;
    struct tk_material material;
    double length_m, width_m, thickness_m, diameter_m;
    double tension_n, foundation_pa, viscosity;
    double decay_s, decay_high_s;
    int ends;
};

static const char *const scheme_names[] = {"modes", "waveguide", NULL};
static const char *const end_names[] = {"free",        "pinned",         "clamped", "clamped-free",
                                        "pinned-free", "clamped-pinned", NULL};
static const int end_pairs[][2] = {
    {TK_END_FREE, TK_END_FREE},    {TK_END_PINNED, TK_END_PINNED}, {TK_END_CLAMPED, TK_END_CLAMPED},
    {TK_END_CLAMPED, TK_END_FREE}, {TK_END_PINNED, TK_END_FREE},   {TK_END_CLAMPED, TK_END_PINNED}};

#define NUMBER(...) TK_NUMBER_KEY(struct fields, __VA_ARGS__)
#define INTEGER(...) TK_INTEGER_KEY(struct fields, __VA_ARGS__)
#define CHOICE(...) TK_CHOICE_KEY(struct fields, __VA_ARGS__)

static const struct tk_key bar_keys[] = {
    NUMBER("pitch", bar.pitch_hz, HERTZ, LEAST_PITCH_HZ, MOST_PITCH_HZ, NAN,
           "The lowest mode; by default what size and material make it"),
    NUMBER("decay", decay_s, SECOND, 0.005, 120, NAN,
           "T60 at that pitch; by default from the material"),
    NUMBER("decay_high", decay_high_s, SECOND, 0.005, 120, NAN,
           "T60 at 1 kHz, or an octave above the pitch if that is higher"),
    NUMBER("length", length_m, METRE, 0.01, 10, 0.3, "From end to end"),
    NUMBER("width", width_m, METRE, 0.0001, 0.5, 0.04, "Across the stroke"),
    NUMBER("thickness", thickness_m, METRE, 0.0001, 0.5, 0.01, "Along the stroke"),
    NUMBER("diameter", diameter_m, METRE, 0.0001, 0.5, NAN,
           "Of a round rod or a string, instead of width and thickness"),
    TK_MATERIAL_KEYS(struct fields, material_keys, TK_ALUMINIUM),
    CHOICE("ends", ends, -1, end_names, "How it is held; free, or pinned if it has tension"),
    NUMBER("tension", tension_n, NEWTON, 0, 1e6, 0, "Which makes it a stiff string"),
    NUMBER("foundation", foundation_pa, PASCAL, 0, 1e12, 0,
           "A bed of springs: newtons per metre of length and of deflection"),
    NUMBER("viscosity", viscosity, NONE, 0, 1e4, 0, "A bed of dashpots, in N s/m^2"),
    NUMBER("undercut", bar.beam.undercut, NONE, 0, 0.9, 0,
           "The depth of an arch under the middle, as a share of the thickness"),
    NUMBER("undercut_length", bar.beam.undercut_length, NONE, 0.1, 1, 0.6,
           "Of that arch, as a share of the length"),
    NUMBER("sideways", bar.sideways, NONE, 0, 1, 0,
           "How much a stroke also bends it across its width"),
    CHOICE("scheme", bar.scheme, TK_BAR_MODES, scheme_names,
           "Its eigenmodes, or loaded junctions for a plain string or bar with pinned ends"),
    INTEGER("lowest", bar.lowest_note, NOTE, 12, 120, 0,
            "With highest, makes a bar for every note"),
    INTEGER("highest", bar.highest_note, NOTE, 12, 120, 0, "The top of that range"),
    NUMBER("strike_note", bar.strike_note, NONE, 0.25, 20, 1,
           "The note that is heard, over the lowest mode"),
    NUMBER("release", bar.release_s, SECOND, 0.01, 60, INFINITY, "T60 once a note has ended"),
    NUMBER("strike_at", bar.strike_at, NONE, 0, 1, 0.42, "Where the ordinary stroke lands"),
    {0},
};

static const struct tk_key shell_keys[] = {
    NUMBER("width", bar.shell.width_m, METRE, 0.01, 0.5, 0.1, "Of the two faces, at the mouth"),
    NUMBER("depth", bar.shell.depth_m, METRE, 0.003, 0.5, 0.05, "Of the two sides, at the mouth"),
    NUMBER("taper", bar.shell.taper, NONE, 0, 0.9, 0.3, "The share by which the crown is smaller"),
    {0},
};

static const struct tk_key sound_keys[] = {
    TK_LEVEL_KEY(struct fields, bar.level_db),
    TK_CUTOFF_KEY(struct fields, bar.cutoff_hz, 0),
    NUMBER("resonator", bar.resonator, NONE, 0, 30, 0,
           "What a tube tuned to the lowest mode adds to it, in amplitude"),
    NUMBER("motor", bar.motor_depth, NONE, 0, 1, 0,
           "The share of that tube which the turning discs of a motor shut off"),
    NUMBER("listen_at", bar.listen_at, NONE, 0, 1, 0.04, "Where it is heard"),
    {0},
};

const struct tk_section_keys tk_bar_sections[] = {
    {"bar", bar_keys},
    {"shell", shell_keys},
    {"sound", sound_keys},
    {"stick", tk_striker_keys},
    {0},
};

static struct tk_place place_of(const struct tk_ini *ini, const char *key)
{
    return tk_ini_place(ini, "bar", key);
}

static void shape_beam(struct fields *fields)
{
    struct tk_beam *beam = &fields->bar.beam;
    bool round = !isnan(fields->diameter_m);
    if (round)
        fields->width_m = fields->thickness_m = fields->diameter_m;
    double kg_per_m = fields->material.density_kg_m3 * fields->width_m * fields->thickness_m *
                      (round ? M_PI / 4 : 1);
    double gyration_m = fields->thickness_m / (round ? 4 : sqrt(12));
    double length2 = fields->length_m * fields->length_m;
    beam->bending = pow(tk_material_rod_speed(&fields->material) * gyration_m / length2, 2);
    beam->tension = fields->tension_n / (kg_per_m * length2);
    beam->foundation = fields->foundation_pa / kg_per_m;
    int ends = fields->ends >= 0 ? fields->ends : fields->tension_n > 0;
    beam->ends[0] = end_pairs[ends][0];
    beam->ends[1] = end_pairs[ends][1];
    fields->bar.mass_kg = kg_per_m * fields->length_m;
    fields->bar.area_m2 =
        (fields->width_m + fields->thickness_m) * (round ? M_PI / 2 : 2) * fields->length_m;
    fields->bar.viscous_nepers_per_s = fields->viscosity / (2 * kg_per_m);
}

/* The bar's length and thickness are then the wall's. */
static void shape_shell(struct fields *fields)
{
    struct tk_bar_description *bar = &fields->bar;
    const struct tk_material *material = &fields->material;
    bar->shell.length_m = fields->length_m;
    bar->shell.kappa_m2_per_s = tk_material_rod_speed(material) * fields->thickness_m /
                                sqrt(12 * (1 - material->poisson * material->poisson));
    bar->area_m2 = tk_folded_shell_area_m2(&bar->shell);
    bar->mass_kg =
        material->density_kg_m3 * fields->thickness_m * bar->area_m2 / (1 - bar->shell.taper / 2);
    if (fields->ends < 0) {
        bar->beam.ends[0] = TK_END_CLAMPED;
        bar->beam.ends[1] = TK_END_FREE;
    }
}

static bool tune(const struct tk_ini *ini, struct tk_bar_description *bar, double own_hz,
                 struct tk_error *error)
{
    if (isnan(bar->pitch_hz))
        bar->pitch_hz = own_hz;
    bar->speed_up = bar->pitch_hz / own_hz;
    bar->stick_hz =
        tk_ini_section(ini, "stick", NULL) ? bar->pitch_hz : fmin(bar->pitch_hz, USUAL_STICK_HZ);
    if (own_hz * own_hz < 1e-3 * (bar->beam.bending + bar->beam.tension))
        return tk_fail(error, place_of(ini, bar->beam.foundation > 0 ? "foundation" : "tension"),
                       "this is too weak to give the free bar a pitch; raise it, or leave it out");
    if (!(bar->pitch_hz >= LEAST_PITCH_HZ && bar->pitch_hz <= MOST_PITCH_HZ))
        return tk_fail(error, place_of(ini, "length"),
                       "this bar would sound at %.4g Hz; change its size or give a pitch, from %g "
                       "to %g Hz",
                       own_hz, LEAST_PITCH_HZ, MOST_PITCH_HZ);
    return true;
}

static bool prepare_waveguide(const struct tk_ini *ini, struct tk_bar_description *bar,
                              struct tk_error *error)
{
    const struct tk_beam *beam = &bar->beam;
    if (beam->ends[0] != TK_END_PINNED || beam->ends[1] != TK_END_PINNED || beam->undercut > 0 ||
        bar->sideways > 0 || bar->lowest_note > 0)
        return tk_fail(
            error, place_of(ini, "scheme"),
            "a waveguide is one plain string or bar: give it tension or pinned ends, and no "
            "undercut, sideways or range of notes; or use scheme = modes");
    double stiff = beam->tension + M_PI * M_PI * beam->bending;
    if (!tune(ini, bar, sqrt(M_PI * M_PI * stiff + beam->foundation) / (2 * M_PI), error))
        return false;
    double bare_hz = bar->speed_up * sqrt(stiff) / 2;
    if (bare_hz < 20 || bar->speed_up * sqrt(beam->tension) / 2 > 2000)
        return tk_fail(error, place_of(ini, "scheme"),
                       "without its foundation this string would sound at %.4g Hz, and a waveguide "
                       "needs 20 to 2000 Hz; scheme = modes would do",
                       bare_hz);
    return true;
}

static double lowest_hz(const struct tk_beam_modes *modes)
{
    return modes->hz[modes->rigid];
}

/* The lowest mode of a beam, or a negative number if memory runs out. */
static double own_hz(const struct tk_beam *beam)
{
    struct tk_beam_modes *modes = tk_beam_modes_new(beam, 1);
    double hz = modes ? lowest_hz(modes) : -1;
    free(modes);
    return hz;
}

static void list_planes(const struct fields *fields, struct tk_bar_description *bar)
{
    struct tk_bar_family *planes = bar->families;
    planes[0] = planes[1] = (struct tk_bar_family){.beam = bar->beam, .struck = 1, .heard = 1};
    planes[1].beam.sideways = true;
    planes[1].beam.bending *= pow(fields->width_m / fields->thickness_m, 2);
    planes[1].struck = bar->sideways;
    bar->family_count = bar->sideways > 0 ? 2 : 1;
}

static void list_slices(struct tk_bar_description *bar)
{
    struct tk_slice_mode slices[TK_MOST_SLICE_MODES];
    tk_slice_modes(&bar->shell, slices);
    bar->family_count = TK_MOST_SLICE_MODES;
    for (int i = 0; i < bar->family_count; i++)
        bar->families[i] = (struct tk_bar_family){
            .beam = tk_folded_shell_beam(&bar->shell, &slices[i], &bar->beam),
            .struck = slices[i].struck,
            .heard = slices[i].heard,
            .mean = slices[i].mean};
    bar->beam = bar->families[0].beam;
}

/* Of the modes that are wanted, before they are sped up. A plate has area / 2 kappa in a hertz. */
static double top_hz(const struct tk_bar_description *bar)
{
    double lowest_hz =
        bar->lowest_note > 0 ? tk_note_to_hz(bar->lowest_note) / bar->strike_note : bar->pitch_hz;
    double hz = TK_BAR_TOP_HZ * bar->pitch_hz / (lowest_hz * bar->speed_up);
    return bar->folded ? fmin(hz, MOST_SHELL_MODES * 2 * bar->shell.kappa_m2_per_s / bar->area_m2)
                       : hz;
}

static bool prepare_modes(const struct tk_ini *ini, struct fields *fields, struct tk_error *error)
{
    struct tk_bar_description *bar = &fields->bar;
    if (bar->folded)
        list_slices(bar);
    else
        list_planes(fields, bar);
    for (int i = 0; i < bar->family_count; i++) {
        struct tk_bar_family *family = &bar->families[i];
        double hz = own_hz(&family->beam);
        if (i == 0 && hz >= 0 && !tune(ini, bar, hz, error))
            return false;
        if (i > 0 && hz > top_hz(bar))
            bar->family_count = i;
        else if (hz < 0 || !(family->modes = tk_beam_modes_new(&family->beam, top_hz(bar) / hz)))
            return tk_fail_memory(error);
    }
    bar->speed_up = bar->pitch_hz / lowest_hz(bar->families[0].modes);
    return true;
}

static bool set_losses(const struct tk_ini *ini, struct fields *fields, struct tk_error *error)
{
    struct tk_bar_description *bar = &fields->bar;
    /* Where a base gave one of the two, the shorter stands for both. */
    if (fields->decay_high_s > fields->decay_s &&
        place_of(ini, "decay").file == place_of(ini, "decay_high").file)
        return tk_fail(error, place_of(ini, "decay_high"),
                       "decay_high must not be longer than decay, %g s", fields->decay_s);
    bar->nepers_per_cycle = M_PI * fields->material.loss_factor;
    bar->nepers_per_s = isnan(fields->decay_s)
                            ? SUPPORT_NEPERS_PER_S + bar->nepers_per_cycle * bar->pitch_hz
                            : TK_60_DB_NEPERS / fields->decay_s;
    if (!isnan(fields->decay_high_s)) {
        double high = TK_60_DB_NEPERS / fields->decay_high_s;
        high = fmax(high, isnan(fields->decay_s) ? 0 : bar->nepers_per_s);
        bar->nepers_per_s = fmin(bar->nepers_per_s, high);
        bar->nepers_per_cycle =
            (high - bar->nepers_per_s) / (tk_decay_high_hz(bar->pitch_hz) - bar->pitch_hz);
    }
    return true;
}

static bool read_fields(const struct tk_ini *ini, struct fields *fields, struct tk_error *error)
{
    struct tk_bar_description *bar = &fields->bar;
    if (!tk_read_sections(ini, tk_bar_sections, fields, error) ||
        !tk_striker_read(tk_ini_section(ini, "stick", NULL), TK_HARD_MALLET, &bar->stick, error) ||
        !tk_check_range(ini, "bar", bar->lowest_note, bar->highest_note, error))
        return false;
    fields->material = tk_material_resolve(&fields->material_keys);
    shape_beam(fields);
    bar->folded = bar->scheme == TK_BAR_MODES && tk_ini_section(ini, "shell", NULL);
    if (bar->folded)
        shape_shell(fields);
    return (bar->scheme == TK_BAR_WAVEGUIDE ? prepare_waveguide(ini, bar, error)
                                            : prepare_modes(ini, fields, error)) &&
           set_losses(ini, fields, error);
}

struct tk_bar_description *tk_bar_read(const struct tk_ini *ini, struct tk_error *error)
{
    struct fields *fields = tk_allocate(1, sizeof *fields);
    if (fields ? read_fields(ini, fields, error) : tk_fail_memory(error))
        return &fields->bar; /* the first member, so freeing it frees them all */
    tk_bar_free((struct tk_bar_description *)fields);
    return NULL;
}

void tk_bar_free(struct tk_bar_description *bar)
{
    for (int i = 0; bar && i < bar->family_count; i++)
        free(bar->families[i].modes);
    free(bar);
}
