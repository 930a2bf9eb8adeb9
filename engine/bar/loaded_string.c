/* With a spring of impedance S and a dashpot of impedance D at each junction, eliminating the waves
 * leaves a scheme for the junctions' velocities. With m = 1 + S / 2,
 *
 *     m (v+ - 2 v + v-) + D (v+ - v-) / 2 = (left - 2 v + right) - 2 S v.
 *
 * That is the centred scheme for v_tt + 2 sigma v_t = tension v_xx - foundation v on N sections
 * with a step T if  1 / m = tension (N T)^2,  2 S / m = foundation T^2  and  D / m = 2 sigma T. */
#include "engine/bar/loaded_string.h"

#include <math.h>
#include <string.h>

enum { LEAST_SECTIONS = 12, USUAL_RATE_HZ = 48000 };

static double inertia(const struct tk_loaded_string *string)
{
    return 1 + string->spring / 2.0;
}

void tk_loaded_string_init(struct tk_loaded_string *string, double tension, double foundation,
                           double mass_kg, enum tk_isa isa)
{
    double sections =
        fmin(fmax(round(USUAL_RATE_HZ / sqrt(tension)), LEAST_SECTIONS), TK_LOADED_MOST);
    memset(string, 0, sizeof *string);
    string->sections = (int)sections;
    string->step_s = 1 / sqrt(tension * sections * sections + foundation / 4);
    string->spring = (float)(foundation / (2 * tension * sections * sections));
    string->impedance = mass_kg / (sections * inertia(string) * string->step_s);
    string->step = TK_KERNEL(tk_loaded_step, isa);
    tk_loaded_string_damp(string, 0);
}

void tk_loaded_string_damp(struct tk_loaded_string *string, double nepers_per_s)
{
    string->dashpot = (float)(2 * nepers_per_s * string->step_s * inertia(string));
    /* Rounded down, so that rounding cannot feed the string. */
    string->share = nextafterf((float)(2 / (2.0 + string->spring + string->dashpot)), 0);
}

int tk_loaded_string_junction(const struct tk_loaded_string *string, double x)
{
    return (int)fmin(fmax(round(x * string->sections), 1), string->sections - 1);
}

void tk_loaded_string_strike(struct tk_loaded_string *string, const struct tk_striker *striker,
                             double velocity, double x)
{
    string->struck = tk_loaded_string_junction(string, x);
    tk_contact_launch(&string->contact, striker, tk_striker_speed(striker, velocity));
}

static float unforced(const struct tk_loaded_string *string, int junction)
{
    return tk_loaded_velocity(&string->waves[string->now], junction, string->share, string->spring);
}

/* What the striker adds to its junction's velocity. */
static float touch(struct tk_loaded_string *string)
{
    double admittance = string->share / (2 * string->impedance);
    return (float)(admittance * tk_contact_step_junction(&string->contact,
                                                         unforced(string, string->struck),
                                                         admittance, string->step_s));
}

float tk_loaded_string_step(struct tk_loaded_string *string, int junction)
{
    const struct tk_loaded_waves *now = &string->waves[string->now];
    struct tk_loaded_waves *next = &string->waves[!string->now];
    int end = string->sections;
    float heard = unforced(string, junction);
    string->step(now, next, (end + TK_MAX_LANES - 1) / TK_MAX_LANES * TK_MAX_LANES, string->share,
                 string->spring);
    if (string->contact.active) {
        float pushed = touch(string);
        next->from_right[string->struck - 1] += pushed;
        next->from_left[string->struck + 1] += pushed;
        next->from_spring[string->struck] -= pushed;
        heard += junction == string->struck ? pushed : 0;
    }
    /* The ends turn waves back, and pass nothing to the kernel's spare junctions. */
    next->from_left[1] = -now->from_right[0];
    next->from_right[end - 1] = -now->from_left[end];
    next->from_left[end + 1] = next->from_spring[end] = 0;
    string->now = !string->now;
    return heard;
}

void tk_loaded_string_rest(struct tk_loaded_string *string)
{
    memset(string->waves, 0, sizeof string->waves);
    string->contact.active = false;
}
