#include "engine/cymbal/cymbal_keys.h"

#include "engine/struck/keys.h"

enum { LEAST_MODES = 40 };

#define SPEED_PER_FOOT (2 / 0.15)
#define USUAL_TAPER 0.3
#define USUAL_CUP_RISE 0.3             /* of its radius */
#define STRETCH_PER_NONLINEARITY 100.0 /* at which the two give about the same wash */

struct fields {
    struct tk_cymbal_description cymbal;
    struct tk_material_keys material;
    double size_m, bottom_thickness_m;
    double stretch, foot;
};

#define NUMBER(...) TK_NUMBER_KEY(struct fields, __VA_ARGS__)

static const struct tk_key plate_keys[] = {
    NUMBER("size", size_m, METRE, 0.05, 2, 0.4572, "The diameter"),
    NUMBER("thickness", cymbal.top.plate.thickness_m, METRE, 0.0002, 0.02, 0.0011,
           "Of the metal, on average"),
    NUMBER("taper", cymbal.top.plate.taper, NONE, 0, 0.7, NAN,
           "The share by which the edge is thinner than the cup"),
    NUMBER("rise", cymbal.top.plate.rise_m, METRE, 0, 0.3, 0,
           "The height of the bow above the edge, without the cup"),
    NUMBER("cup", cymbal.top.plate.cup, NONE, 0.1, 0.5, 0.25,
           "The cup's diameter, as a share of the cymbal's"),
    NUMBER("cup_rise", cymbal.top.plate.cup_rise_m, METRE, 0, 0.1, NAN,
           "The height of the cup above the bow"),
    NUMBER("flange", cymbal.top.plate.flange_m, METRE, 0, 0.1, 0,
           "How far the outer fifth is turned up, as on a china"),
    TK_MATERIAL_KEYS(struct fields, material, TK_BRONZE),
    NUMBER("decay", cymbal.top.decay_s, SECOND, 0.02, 120, 15, "T60 of the lowest modes"),
    NUMBER("decay_high", cymbal.top.decay_high_s, SECOND, 0.02, 120, NAN,
           "T60 at 5 kHz without radiation; by default from the material's loss factor"),
    NUMBER("unevenness", cymbal.top.unevenness, NONE, 0, 0.03, 0.004,
           "How far hammering has put the modes out of tune, which makes them beat"),
    NUMBER("nonlinearity", cymbal.top.nonlinearity, NONE, 0, 100, NAN,
           "What turns a hard stroke into a wash; 1 is its physical size and 0 is linear"),
    NUMBER("stretch", stretch, NONE, 0, 10000, NAN, "100 times the nonlinearity, in its place"),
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
    TK_CUTOFF_KEY(struct fields, cymbal.cutoff_hz, 0),
    NUMBER("microphone", cymbal.top.microphone_m, METRE, 0.06, 2, 0.15,
           "The height of the close microphone; a nearer one hears more of the low hum"),
    NUMBER("bright", cymbal.top.bright_hz, HERTZ, 100, 40000, 20000,
           "The frequency above which modes are heard less and less"),
    {0},
};

static const struct tk_key hihat_keys[] = {
    NUMBER("thickness", bottom_thickness_m, METRE, 0.0002, 0.02, NAN,
           "Of the bottom cymbal; by default a quarter more than the top one's"),
    NUMBER("gap", cymbal.hihat.gap_m, METRE, 0.0001, 0.1, 0.02, "Between the rims when open"),
    NUMBER("tilt", cymbal.hihat.tilt_m, METRE, 0, 0.02, 0.001,
           "The gap at the far side when the near side first touches"),
    NUMBER("decay", cymbal.hihat.closed_decay_s, SECOND, 0.02, 10, 0.4,
           "T60 by friction when closed; the contacts shorten it"),
    NUMBER("rattle", cymbal.rattle_db, DECIBEL, -60, 12, 0,
           "How much of the rims' own impacts is heard; 0 dB is the physical level"),
    NUMBER("slip", cymbal.hihat.slip_m_per_s, NONE, 0.001, 10, 0.05,
           "The vibration, in m/s, above which a closed pair rings on for longer"),
    NUMBER("press", cymbal.hihat.press_n, NEWTON, 0, 1000, 40,
           "The force that holds a closed pair together"),
    NUMBER("speed", cymbal.hihat.foot_m_per_s, NONE, 0.01, 10, 2,
           "The speed at which the rims meet in the hardest chick, in m/s"),
    NUMBER("foot", foot, NONE, 0.01, 5, NAN,
           "The older measure of that speed, in its place: 0.15 is 2 m/s"),
    TK_SWITCH_KEY(struct fields, "handheld", cymbal.hihat.handheld, 0,
                  "Whether a stroke clashes the two together, as in a marching band"),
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
    double modes = tk_plate_mode_density(plate) * TK_SHELL_TOP_HZ;
    if (modes > TK_SHELL_MOST_MODES)
        return tk_fail(error, place,
                       "too large to run: this plate has %.0f modes under 20 kHz, the cost of %.0f "
                       "crash cymbals; "
                       "make it smaller or thicker, for at most %d",
                       modes, modes / 1400, TK_SHELL_MOST_MODES);
    if (modes < LEAST_MODES)
        return tk_fail(error, place,
                       "this plate has only %.0f modes under 20 kHz; make it larger or thinner, "
                       "for at least %d",
                       modes, LEAST_MODES);
    return true;
}

static bool finish_plate(const struct tk_ini *ini, struct fields *fields, struct tk_error *error)
{
    struct tk_cymbal_design *top = &fields->cymbal.top;
    top->plate.radius_m = fields->size_m / 2;
    top->plate.material = tk_material_resolve(&fields->material);
    fields->cymbal.levelled = isnan(top->nonlinearity);
    top->nonlinearity =
        tk_given_or(fields->stretch / STRETCH_PER_NONLINEARITY, tk_given_or(top->nonlinearity, 1));
    bool cupped = top->mounted && top->plate.rise_m > 0; /* a cymbal, and no gong or flat plate */
    top->plate.taper = tk_given_or(top->plate.taper, cupped * USUAL_TAPER);
    top->plate.cup_rise_m = tk_given_or(
        top->plate.cup_rise_m, cupped * USUAL_CUP_RISE * top->plate.cup * top->plate.radius_m);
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
    double most_cup_m = top->plate.cup * top->plate.radius_m, most_flange_m = 0.1 * fields->size_m;
    if (top->plate.cup_rise_m > most_cup_m)
        return tk_fail(error, tk_ini_place(ini, "plate", "cup_rise"),
                       "the cup is too steep: a cup_rise of at most %.2g m would do", most_cup_m);
    if (top->plate.flange_m > most_flange_m)
        return tk_fail(error, tk_ini_place(ini, "plate", "flange"),
                       "the edge is too steep: a flange of at most %.2g m would do", most_flange_m);
    return check_size(&top->plate, tk_ini_place(ini, "plate", "size"), error);
}

/* Without a section of its own, a stroke is played with the one stick. */
static bool read_other_striker(const struct tk_ini *ini, const char *name,
                               const struct tk_striker *stick, struct tk_striker *striker,
                               struct tk_error *error)
{
    const struct tk_ini_section *section = tk_ini_section(ini, name, NULL);
    *striker = *stick;
    return !section || tk_striker_read(section, TK_SHOULDER, striker, error);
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
    if (!isnan(fields.foot))
        cymbal->hihat.foot_m_per_s = fmin(fields.foot * SPEED_PER_FOOT, 10);
    cymbal->top.rim_touches = hihat;
    cymbal->bottom = cymbal->top;
    struct tk_plate *bottom = &cymbal->bottom.plate;
    bottom->thickness_m = tk_given_or(fields.bottom_thickness_m, 1.25 * bottom->thickness_m);
    return (!hihat || check_size(bottom, tk_ini_place(ini, "hihat", "thickness"), error)) &&
           tk_striker_read(tk_ini_section(ini, "stick", NULL), TK_STICK, &cymbal->stick, error) &&
           read_other_striker(ini, "edge", &cymbal->stick, &cymbal->edge, error) &&
           read_other_striker(ini, "bell", &cymbal->stick, &cymbal->bell, error);
}
