#include "engine/cymbal/cymbal_keys.h"

#include "engine/struck/keys.h"

enum { LEAST_MODES = 40 };

struct fields {
    struct tk_cymbal_description cymbal;
    struct tk_material_keys material;
    double size_m, bottom_thickness_m;
};

#define NUMBER(...) TK_NUMBER_KEY(struct fields, __VA_ARGS__)

static const struct tk_key plate_keys[] = {
    NUMBER("size", size_m, METRE, 0.05, 2, 0.4572, "The diameter"),
    NUMBER("thickness", cymbal.top.plate.thickness_m, METRE, 0.0002, 0.02, 0.0011, "Of the metal"),
    NUMBER("rise", cymbal.top.plate.rise_m, METRE, 0, 0.3, 0,
           "The height of the bow above the edge, without the bell"),
    TK_MATERIAL_KEYS(struct fields, material, TK_BRONZE),
    NUMBER("decay", cymbal.top.decay_s, SECOND, 0.02, 120, 15, "T60 of the lowest modes"),
    NUMBER("decay_high", cymbal.top.decay_high_s, SECOND, 0.02, 120, NAN,
           "T60 at 5 kHz; by default from the material's loss factor"),
    NUMBER("unevenness", cymbal.top.unevenness, NONE, 0, 0.03, 0.004,
           "How far hammering has put the modes out of tune, which makes them beat"),
    NUMBER("stretch", cymbal.top.stretch, NONE, 0, 10000, 100,
           "The nonlinearity that moves energy upward; 0 is linear"),
    NUMBER("reach", cymbal.top.reach_hz, HERTZ, 100, 20000, 4500,
           "The frequency above which the nonlinearity fades"),
    TK_SWITCH_KEY(struct fields, "mounted", cymbal.top.mounted, 1,
                  "Whether felts hold it at the centre"),
    NUMBER("strike_at", cymbal.strike_at, NONE, 0, 1, 0.65,
           "Where the ordinary stroke lands, from the centre to the edge"),
    {0},
};

static const struct tk_key sound_keys[] = {
    TK_LEVEL_KEY(struct fields, cymbal.level_db),
    TK_CLICK_KEY(struct fields, cymbal.click_db),
    TK_CUTOFF_KEY(struct fields, cymbal.top.cutoff_hz, 0),
    NUMBER("bright", cymbal.top.bright_hz, HERTZ, 100, 40000, 20000,
           "The frequency above which modes are heard less and less"),
    {0},
};

static const struct tk_key hihat_keys[] = {
    NUMBER("thickness", bottom_thickness_m, METRE, 0.0002, 0.02, NAN,
           "Of the bottom cymbal; by default a quarter more than the top one's"),
    NUMBER("gap", cymbal.hihat.gap_m, METRE, 0.001, 0.1, 0.02, "Between the rims when open"),
    NUMBER("tilt", cymbal.hihat.tilt_m, METRE, 0, 0.02, 0.001,
           "The gap at the far side when the near side first touches"),
    NUMBER("decay", cymbal.hihat.closed_decay_s, SECOND, 0.02, 10, 0.4,
           "T60 by friction when closed; the contacts shorten it"),
    NUMBER("foot", cymbal.hihat.foot_m_per_s, NONE, 0.01, 5, 0.15,
           "The speed of the hardest chick, in m/s"),
    {0},
};

const struct tk_section_keys tk_cymbal_sections[] = {
    {"plate", plate_keys},
    {"hihat", hihat_keys},
    {"sound", sound_keys},
    {"stick", tk_striker_keys},
    {"edge", tk_striker_keys},
    {"bell", tk_striker_keys},
    {0},
};

static bool check_size(const struct tk_plate *plate, struct tk_place place, struct tk_error *error)
{
    double modes = tk_plate_mode_density(plate) * TK_CYMBAL_TOP_HZ;
    if (modes > TK_PLATE_MOST_MODES)
        return tk_fail(error, place,
                       "too large to run: this plate has %.0f modes under 20 kHz, the cost of %.0f "
                       "crash cymbals; "
                       "make it smaller or thicker, for at most %d",
                       modes, modes / 1400, TK_PLATE_MOST_MODES);
    if (modes < LEAST_MODES)
        return tk_fail(error, place,
                       "this plate has only %.0f modes under 20 kHz; make it larger or thinner, "
                       "for at least %d",
                       modes, LEAST_MODES);
    return true;
}

static bool finish_plate(const struct tk_ini *ini, struct fields *fields, struct tk_error *error)
{
    struct tk_cymbal_make *top = &fields->cymbal.top;
    top->plate.radius_m = fields->size_m / 2;
    top->plate.material = tk_material_resolve(&fields->material);
    if (isnan(top->decay_high_s))
        top->decay_high_s = 1 / (1 / top->decay_s + M_PI * top->plate.material.loss_factor *
                                                        TK_CYMBAL_HIGH_HZ / TK_60_DB_NEPERS);
    else if (top->decay_high_s > top->decay_s)
        return tk_fail(error, tk_ini_place(ini, "plate", "decay_high"),
                       "decay_high must not be longer than decay, %g s", top->decay_s);
    double most_rise_m =
        fmin(0.15 * fields->size_m, 5000 * top->plate.rise_m / tk_plate_dome_hz(&top->plate));
    if (top->plate.rise_m > most_rise_m)
        return tk_fail(error, tk_ini_place(ini, "plate", "rise"),
                       "the dome must be shallow: a rise of at most %.2g m would do", most_rise_m);
    return check_size(&top->plate, tk_ini_place(ini, "plate", "size"), error);
}

bool tk_cymbal_read(const struct tk_ini *ini, struct tk_cymbal_description *cymbal,
                    struct tk_error *error)
{
    struct fields fields = {0};
    const struct tk_ini_section *hihat = tk_ini_section(ini, "hihat", NULL);
    if (!tk_read_sections(ini, tk_cymbal_sections, &fields, error) ||
        !finish_plate(ini, &fields, error))
        return false;
    *cymbal = fields.cymbal;
    cymbal->top.rim_touches = hihat;
    cymbal->bottom = cymbal->top;
    struct tk_plate *bottom = &cymbal->bottom.plate;
    bottom->thickness_m = tk_given_or(fields.bottom_thickness_m, 1.25 * bottom->thickness_m);
    return (!hihat || check_size(bottom, tk_ini_place(ini, "hihat", "thickness"), error)) &&
           tk_striker_read(tk_ini_section(ini, "stick", NULL), TK_STICK, &cymbal->stick, error) &&
           tk_striker_read(tk_ini_section(ini, "edge", NULL), TK_SHOULDER, &cymbal->edge, error) &&
           tk_striker_read(tk_ini_section(ini, "bell", NULL), TK_SHOULDER, &cymbal->bell, error);
}
