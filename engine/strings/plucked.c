#include "engine/strings/plucked.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"

#define MIDDLE_C 60
#define HIGH_HZ 4000
#define CATCH_S 0.0006
#define CATCH_SLEW 0.15f   /* of the gain in a step: a finger stops a string at once, */
#define DAMPER_SLEW 0.004f /* and felt sinks onto it */
#define SHORTEST_PERIOD 5
#define PULL_S 0.06 /* in which a finger or a plectrum draws the string aside */

static double period_of(const struct tk_string_design *design, double pitch)
{
    return design->rate_hz / tk_note_to_hz(pitch + design->sharper_cents / 100);
}

static float nepers_a_period(const struct tk_string *string, double decay_s)
{
    return (float)(TK_60_DB_NEPERS * string->period / (decay_s * string->design->rate_hz));
}

static void set_gain(struct tk_string *string, float nepers)
{
    const struct tk_string_design *design = string->design;
    float loss = string->sustain;
    if (string->state != TK_STRING_HELD) {
        double decay_s = string->state == TK_STRING_IDLE ? design->idle_s : design->release_s;
        loss = fmaxf(loss, nepers_a_period(string, decay_s));
    }
    string->damping = nepers;
    string->wanted_gain =
        string->state == TK_STRING_CAUGHT ? 0 : expf(-loss - nepers * string->period);
}

static void enter(struct tk_string *string, enum tk_string_state state, double seconds)
{
    string->state = state;
    string->state_left = (int)ceil(seconds * string->design->rate_hz);
    set_gain(string, string->damping);
}

void tk_string_damp(struct tk_string *string, float nepers)
{
    for (; string; string = string->twin)
        set_gain(string, nepers);
}

/* The lowpass (1 - p) / (1 - p/z) has the squared gain 1 / (1 + 2 q (1 - cos w)), where
 * q = p / (1 - p)^2. Returns p. Low strings ring longer: twice for every 20 semitones. */
static double set_losses(struct tk_string *string, double w)
{
    const struct tk_string_design *design = string->design;
    double low = nepers_a_period(string, design->decay_s * exp2((MIDDLE_C - string->pitch) / 20.0));
    double more = fmin(3, fmax(1e-6, nepers_a_period(string, design->decay_high_s) - low));
    double q = expm1(2 * more) / (2 * (1 - cos(2 * M_PI * HIGH_HZ / design->rate_hz)));
    string->sustain = (float)fmax(low / 4, low - log1p(2 * q * (1 - cos(w))) / 2);
    return 2 * q / (1 + 2 * q + sqrt(1 + 4 * q));
}

/* The allpass (1/z - p) / (1 - p/z) delays by (1 + p) / (1 - p) - c w^2 at low frequencies, where
 * c = p (1 + p) / 3 (1 - p)^3. A stiff string has c = B period^3 / 8 pi^2. Returns p. */
static double stiffness_pole(const struct tk_string *string)
{
    double period = string->period;
    double c = string->design->inharmonicity * period * period * period / (8 * M_PI * M_PI);
    double low = 0, high = 1 - 8 / (period + 4); /* which leaves most of the period to the line */
    for (int i = 0; i < 12; i++) {
        double p = (low + high) / 2;
        *(p * (1 + p) > 3 * c * (1 - p) * (1 - p) * (1 - p) ? &high : &low) = p;
    }
    return low;
}

/* Of 1 / (1 - pole/z), in steps. */
static double pole_delay(double pole, double w)
{
    return atan2(pole * sin(w), 1 - pole * cos(w)) / w;
}

/* The line, the lowpass and the allpasses together delay the fundamental by exactly one period. */
static void tune(struct tk_string *string, float pitch)
{
    string->pitch = pitch;
    string->period = (float)fmax(period_of(string->design, pitch), SHORTEST_PERIOD);
    double w = 2 * M_PI / string->period, pole = set_losses(string, w);
    string->stiffness = (float)stiffness_pole(string);
    double delay = string->period - pole_delay(pole, w) - 1 - 2 * pole_delay(string->stiffness, w);
    string->delay = (unsigned)(delay - 0.5);
    double fraction = delay - string->delay;
    string->allpass = (float)(sin((1 - fraction) * w / 2) / sin((1 + fraction) * w / 2));
    string->lowpass = (float)(1 - pole);
}

static void silence(struct tk_string *string)
{
    memset(string->line, 0, (string->mask + 1) * sizeof(float));
    string->allpass_out = string->stiffness_state = string->lowpass_out = 0;
    string->pluck_out[0] = string->pluck_out[1] = string->relief_out[0] = string->relief_out[1] = 0;
    string->pluck_left = 0;
}

bool tk_string_init(struct tk_string *string, const struct tk_string_design *design,
                    float open_pitch, const struct tk_mesh *board, int junction)
{
    unsigned length = 16;
    while (length < period_of(design, open_pitch - TK_STRING_SLACK) + 2)
        length *= 2;
    /* Low strings are heavier: their impedance doubles every three octaves. */
    double share = design->impedance * exp2((MIDDLE_C - open_pitch) / 36.0) * board->admittance;
    *string = (struct tk_string){.line = tk_allocate(length, sizeof(float)),
                                 .mask = length - 1,
                                 .junction = junction,
                                 .share = (float)share,
                                 .yield = (float)(1 / (1 + share)),
                                 .design = design,
                                 .open_pitch = open_pitch,
                                 .pitch = open_pitch};
    if (string->line)
        tk_string_rest(string);
    return string->line != NULL;
}

bool tk_string_add_twin(struct tk_string *string, const struct tk_string_design *design,
                        const struct tk_mesh *board)
{
    struct tk_string *twin = string->twin = tk_allocate(1, sizeof *twin);
    if (!twin || !tk_string_init(twin, design, string->open_pitch, board, string->junction))
        return false;
    string->yield = 1 / (1 + string->share + twin->share);
    return true;
}

void tk_string_free(struct tk_string *string)
{
    if (string->twin)
        free(string->twin->line);
    free(string->twin);
    free(string->line);
}

void tk_string_pluck(struct tk_string *string, float pitch, float velocity)
{
    for (; string; string = string->twin) {
        string->pitch = pitch;
        string->velocity = velocity;
        string->key_down = true;
        enter(string, TK_STRING_CAUGHT, CATCH_S + string->design->later_s);
    }
}

static void lift_key(struct tk_string *string)
{
    string->key_down = false;
    if (string->state == TK_STRING_HELD)
        enter(string, TK_STRING_DAMPED, 1.5 * string->design->release_s);
}

void tk_string_release(struct tk_string *string)
{
    for (; string; string = string->twin)
        lift_key(string);
}

/* Every string is plucked with the same force, so its wave is inverse to its impedance. A
 * fretted string is shorter, and takes more force to pull aside. */
static void let_go(struct tk_string *string)
{
    const struct tk_string_design *design = string->design;
    silence(string);
    tune(string, string->pitch);
    double corner_hz =
        design->plectrum_hz * exp2((string->velocity - 1) * design->dynamics_db / 15);
    double corner = -expm1(-2 * M_PI * corner_hz / design->rate_hz);
    double force =
        tk_from_decibels((sqrtf(string->velocity) - 1) * design->dynamics_db - design->softer_db);
    force *= exp2((string->pitch - string->open_pitch) / 36.0);
    string->pluck_corner = (float)corner;
    string->pluck_height = (float)(force / string->share);
    string->pluck_age = 0;
    string->pluck_left = (int)(fmax(string->period, PULL_S * design->rate_hz) + 16 / corner);
    enter(string, TK_STRING_HELD, 0);
    string->gain = string->wanted_gain;
    if (!string->key_down)
        lift_key(string);
}

/* A string that was fretted opens again. One that was only tuned a little stays so. */
static void fall_idle(struct tk_string *string)
{
    tune(string,
         fabsf(string->pitch - string->open_pitch) > 0.75f ? string->open_pitch : string->pitch);
    enter(string, TK_STRING_IDLE, 0);
}

/* The plectrum rounds the corners of a wave. */
static float round_off(const struct tk_string *string, float out[2], float wave)
{
    out[0] += string->pluck_corner * (string->pluck_height * wave - out[0]);
    out[1] += string->pluck_corner * (out[0] - out[1]);
    return out[1];
}

/* A string let go from a triangle sends the bridge a square wave, one side of which lasts the
 * plucked share of each period. This returns its first period.
 *
 * The bridge is also relieved of the steady pull of that triangle, which makes the board thump. A
 * player builds the pull up before the note; here it is made good afterwards, as slowly. */
static float pluck_wave(struct tk_string *string, float *bridge)
{
    float rest = 1 - (float)string->design->pluck, age = string->pluck_age++;
    float pulse = fmaxf(0, fminf(rest * string->period - age, 1)) -
                  rest * fmaxf(0, fminf(string->period - age, 1));
    float left = fmaxf(0, 1 - age / (float)(PULL_S * string->design->rate_hz));
    *bridge += 2 * string->share *
               round_off(string, string->relief_out, rest * left * left * (3 - 2 * left));
    string->pluck_left--;
    return round_off(string, string->pluck_out, pulse);
}

/* Returns the wave that reaches the bridge, and adds its push to that. */
static inline float arrive(struct tk_string *string, float *bridge)
{
    if (string->state_left > 0 && --string->state_left == 0)
        (string->state == TK_STRING_CAUGHT ? let_go : fall_idle)(string);
    unsigned read = string->write - string->delay;
    string->allpass_out =
        string->allpass * (string->line[read & string->mask] - string->allpass_out) +
        string->line[(read - 1) & string->mask];
    float stiff = string->stiffness_state - string->stiffness * string->allpass_out;
    string->stiffness_state = string->allpass_out + string->stiffness * stiff;
    string->lowpass_out += string->lowpass * (stiff - string->lowpass_out);
    float slew = string->state == TK_STRING_CAUGHT ? CATCH_SLEW : DAMPER_SLEW;
    string->gain += slew * (string->wanted_gain - string->gain);
    float arriving = string->gain * string->lowpass_out;
    if (string->pluck_left > 0)
        arriving += pluck_wave(string, bridge);
    *bridge += 2 * string->share * arriving;
    return arriving;
}

void tk_strings_step(struct tk_string *strings, int count, struct tk_mesh *board)
{
    for (struct tk_string *string = strings; string < strings + count; string++) {
        struct tk_string *twin = string->twin;
        float bridge = board->junctions[string->junction];
        float first = arrive(string, &bridge), second = twin ? arrive(twin, &bridge) : 0;
        board->junctions[string->junction] = bridge *= string->yield;
        string->line[string->write++ & string->mask] = first - bridge;
        if (twin)
            twin->line[twin->write++ & twin->mask] = second - bridge;
    }
}

bool tk_string_driven(const struct tk_string *string)
{
    for (; string; string = string->twin)
        if (string->state == TK_STRING_CAUGHT || string->pluck_left > 0)
            return true;
    return false;
}

void tk_string_rest(struct tk_string *string)
{
    for (; string; string = string->twin) {
        silence(string);
        string->key_down = false;
        string->pitch = string->open_pitch;
        fall_idle(string);
        string->gain = string->wanted_gain;
    }
}
