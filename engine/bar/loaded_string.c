/* A junction meets two waveguides of impedance R along the string, a spring S, a dashpot D, and
 * waveguides B, 2B and B to three junctions of the bending moment. With 2R + S + 4B = 2,
 * eliminating the waves leaves a scheme for the junctions' velocities, in which d is the second
 * difference along the string:
 *
 *     (v+ - 2 v + v-) + D (v+ - v-) / 2 = R d v - (B / 2) d d v - 2 S v.
 *
 * That is the centred scheme for v_tt + 2 sigma v_t = tension v_xx - bending v_xxxx - foundation v,
 * with D = 2 sigma T for a step T. On N sections, the mode of n half waves turns by w a step, where
 *
 *     sin^2(w / 2) = S / 2 + R q + 2 B q^2,  q = sin^2(n pi / 2N). */
#include "engine/bar/loaded_string.h"

#include <math.h>
#include <string.h>

enum { LEAST_SECTIONS = 3, FEW_SECTIONS = 12, ENOUGH_SECTIONS = 96 };
enum { USUAL_RATE_HZ = 48000, HIGH_RATE_HZ = 192000 };

/* From the scheme's limit without a foundation, tension N^2 + 4 bending N^4 = rate^2. */
static double sections_at(const struct tk_beam *beam, double rate_hz)
{
    double root = sqrt(beam->tension * beam->tension + 16 * beam->bending * rate_hz * rate_hz);
    return round(rate_hz * sqrt(2 / (beam->tension + root)));
}

static double radians_per_s(const struct tk_beam *beam, double half_waves)
{
    double square = pow(M_PI * half_waves, 2);
    return sqrt((beam->bending * square + beam->tension) * square + beam->foundation);
}

/* The impedances that make three modes exact at this step: that of no half waves, the first, and
 * `fitted`. Plain differences would leave the upper ones flat. If one would be negative, only the
 * first two are exact. */
static struct tk_loaded_design fit(const struct tk_beam *beam, int sections, double fitted,
                                   double step_s)
{
    double at_rest = pow(sin(radians_per_s(beam, 0) * step_s / 2), 2), q[2], slopes[2];
    for (int i = 0; i < 2; i++) {
        double half_waves = i ? fitted : 1;
        q[i] = pow(sin(half_waves * M_PI / (2 * sections)), 2);
        slopes[i] = (pow(sin(radians_per_s(beam, half_waves) * step_s / 2), 2) - at_rest) / q[i];
    }
    double curve = fmin(fmax((slopes[1] - slopes[0]) / (q[1] - q[0]), 0), slopes[0] / q[0]);
    return (struct tk_loaded_design){.sections = sections,
                                     .step_s = step_s,
                                     .line = fmax(0, slopes[0] - curve * q[0]),
                                     .spring = 2 * at_rest,
                                     .bending = curve / 2};
}

/* The step is the one at which the impedances add up to the string's mass. */
struct tk_loaded_design tk_loaded_design_of(const struct tk_beam *own, double speed_up)
{
    const double square = speed_up * speed_up;
    const struct tk_beam beam = {.bending = square * own->bending,
                                 .tension = square * own->tension,
                                 .foundation = square * own->foundation};
    /* Stiffness leaves fewer sections than a flexible string has, unless the rate rises. */
    double flexible = beam.tension > 0 ? round(USUAL_RATE_HZ / sqrt(beam.tension)) : INFINITY;
    double wanted = fmin(fmax(flexible, FEW_SECTIONS), ENOUGH_SECTIONS);
    double least = fmax(LEAST_SECTIONS, fmin(wanted, sections_at(&beam, HIGH_RATE_HZ)));
    int sections = (int)fmin(fmax(sections_at(&beam, USUAL_RATE_HZ), least), TK_LOADED_MOST);
    double fitted = fmin(fmax(2, sections / 8.0), 8), low_s = 0,
           high_s = M_PI / radians_per_s(&beam, fitted);
    struct tk_loaded_design design;
    for (int i = 0; i < 60; i++) {
        design = fit(&beam, sections, fitted, (low_s + high_s) / 2);
        *(2 * design.line + design.spring + 4 * design.bending > 2 ? &high_s : &low_s) =
            design.step_s;
    }
    return design;
}

void tk_loaded_string_init(struct tk_loaded_string *string, struct tk_loaded_design design,
                           double mass_kg, enum tk_isa isa)
{
    memset(string, 0, sizeof *string);
    string->design = design;
    string->impedance = mass_kg / (design.sections * design.step_s);
    string->step = TK_KERNEL(tk_loaded_step, isa);
    string->bend = TK_KERNEL(tk_loaded_bend, isa);
    tk_loaded_string_damp(string, 0);
}

/* Rounded down, so that rounding cannot feed the string. */
static float share_of(double impedance, double total)
{
    return nextafterf((float)(2 * impedance / total), 0);
}

void tk_loaded_string_damp(struct tk_loaded_string *string, double nepers_per_s)
{
    const struct tk_loaded_design *design = &string->design;
    double total = 2 + 2 * nepers_per_s * design->step_s;
    string->admittance = 1 / (total * string->impedance);
    string->shares = (struct tk_loaded_shares){.line = share_of(design->line, total),
                                               .spring = share_of(design->spring, total),
                                               .bending = share_of(design->bending, total)};
}

int tk_loaded_string_junction(const struct tk_loaded_string *string, double x)
{
    return (int)fmin(fmax(round(x * string->design.sections), 1), string->design.sections - 1);
}

void tk_loaded_string_strike(struct tk_loaded_string *string, const struct tk_striker *striker,
                             double speed_m_per_s, double x)
{
    int index = tk_contacts_launch(&string->contacts, striker, speed_m_per_s);
    if (index < 0)
        return;
    string->struck[index] = tk_loaded_string_junction(string, x);
    TK_EACH_CONTACT (&string->contacts, i)
        tk_contacts_couple(&string->contacts, index, i, string->struck[i] == string->struck[index]);
}

void tk_loaded_string_push(struct tk_loaded_string *string, int junction, double force_n)
{
    string->pushed = junction;
    string->push_n = force_n;
}

static float unforced(const struct tk_loaded_string *string, int junction)
{
    return tk_loaded_velocity(&string->waves[string->now], junction, string->shares);
}

/* Adds a force to the waves that leave a junction. Returns what it adds to the velocity there. */
static float apply(struct tk_loaded_string *string, int junction, double force_n)
{
    struct tk_loaded_waves *next = &string->waves[!string->now];
    float velocity = (float)(string->admittance * force_n);
    next->from_right[junction - 1] += velocity;
    next->from_left[junction + 1] += velocity;
    next->from_spring[junction] -= velocity;
    for (int port = 0; port < 3; port++)
        next->from_moment[port][junction] += velocity;
    return velocity;
}

/* Applies the strikers' forces. Returns what they add at `junction`. */
static float touch(struct tk_loaded_string *string, int junction)
{
    struct tk_contacts *contacts = &string->contacts;
    float heard = 0;
    TK_EACH_CONTACT (contacts, i)
        contacts->each[i].body_m_per_s = unforced(string, string->struck[i]);
    tk_contacts_step(contacts, string->design.step_s, string->admittance);
    TK_EACH_CONTACT (contacts, i) {
        float velocity = apply(string, string->struck[i], contacts->each[i].force_n);
        heard += junction == string->struck[i] ? velocity : 0;
    }
    return heard;
}

float tk_loaded_string_step(struct tk_loaded_string *string, int junction)
{
    const struct tk_loaded_waves *now = &string->waves[string->now];
    struct tk_loaded_waves *next = &string->waves[!string->now];
    const int end = string->design.sections;
    const int count = (end + TK_MAX_LANES - 1) / TK_MAX_LANES * TK_MAX_LANES;
    float heard = unforced(string, junction);
    string->step(now, next, count, string->shares);
    if (string->contacts.active)
        heard += touch(string, junction);
    if (string->push_n != 0)
        apply(string, string->pushed, string->push_n);
    string->push_n = 0;

    /* The ends do not move, so they turn waves back inverted. */
    next->from_left[1] = -now->from_right[0];
    next->from_right[end - 1] = -now->from_left[end];
    next->from_moment[2][0] = -now->from_moment[2][0];
    next->from_moment[0][end] = -now->from_moment[0][end];

    /* They bear no moment, so a wave towards the moment there comes back as it is. Nothing passes
     * to the kernels' spare junctions. */
    float unbent = next->from_moment[2][end - 1];
    string->bend(next, count);
    next->from_moment[2][end - 1] = unbent;
    for (int j = end; j <= count && j <= end + 1; j++)
        next->from_moment[1][j] = next->from_moment[2][j] = next->from_moment[0][j + 1] = 0;
    next->from_left[end + 1] = next->from_spring[end] = 0;
    string->now = !string->now;
    return heard;
}

void tk_loaded_string_rest(struct tk_loaded_string *string)
{
    memset(string->waves, 0, sizeof string->waves);
    string->contacts.active = 0;
    string->push_n = 0;
}
