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

static double sections_for(double tension)
{
    return fmin(fmax(round(USUAL_RATE_HZ / sqrt(tension)), LEAST_SECTIONS), TK_LOADED_MOST);
}

double tk_loaded_string_rate_hz(double tension, double foundation)
{
    return sqrt(tension * pow(sections_for(tension), 2) + foundation / 4);
}

void tk_loaded_string_init(struct tk_loaded_string *string, double tension, double foundation,
                           double mass_kg, enum tk_isa isa)
{
    double sections = sections_for(tension);
    memset(string, 0, sizeof *string);
    string->sections = (int)sections;
    string->step_s = 1 / tk_loaded_string_rate_hz(tension, foundation);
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
                             double speed_m_per_s, double x)
{
    int index = tk_contacts_launch(&string->contacts, striker, speed_m_per_s);
    if (index < 0)
        return;
    string->struck[index] = tk_loaded_string_junction(string, x);
    TK_EACH_CONTACT (&string->contacts, i)
        tk_contacts_couple(&string->contacts, index, i, string->struck[i] == string->struck[index]);
}

/* A force f sends a wave of f / 2R each way. */
void tk_loaded_string_push(struct tk_loaded_string *string, int junction, double force_n)
{
    float wave = (float)(force_n / (2 * string->impedance));
    string->waves[string->now].from_right[junction - 1] += wave;
    string->waves[string->now].from_left[junction + 1] += wave;
}

static float unforced(const struct tk_loaded_string *string, int junction)
{
    return tk_loaded_velocity(&string->waves[string->now], junction, string->share, string->spring);
}

/* Adds the strikers' forces to the waves that leave. Returns what they add at `junction`. */
static float touch(struct tk_loaded_string *string, struct tk_loaded_waves *next, int junction)
{
    struct tk_contacts *contacts = &string->contacts;
    double admittance = string->share / (2 * string->impedance);
    float heard = 0;
    TK_EACH_CONTACT (contacts, i)
        contacts->each[i].body_m_per_s = unforced(string, string->struck[i]);
    tk_contacts_step(contacts, string->step_s, admittance);
    TK_EACH_CONTACT (contacts, i) {
        int struck = string->struck[i];
        float pushed = (float)(admittance * contacts->each[i].force_n);
        next->from_right[struck - 1] += pushed;
        next->from_left[struck + 1] += pushed;
        next->from_spring[struck] -= pushed;
        heard += junction == struck ? pushed : 0;
    }
    return heard;
}

float tk_loaded_string_step(struct tk_loaded_string *string, int junction)
{
    const struct tk_loaded_waves *now = &string->waves[string->now];
    struct tk_loaded_waves *next = &string->waves[!string->now];
    int end = string->sections;
    float heard = unforced(string, junction);
    string->step(now, next, (end + TK_MAX_LANES - 1) / TK_MAX_LANES * TK_MAX_LANES, string->share,
                 string->spring);
    if (string->contacts.active)
        heard += touch(string, next, junction);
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
    string->contacts.active = 0;
}
