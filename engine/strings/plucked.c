#include "engine/strings/plucked.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"

#define MIDDLE_C 60
#define HIGH_HZ 4000
#define CATCH_S 0.0006
#define GAIN_SLEW 0.15f /* a step, so that dampers do not click */
#define SHORTEST_PERIOD 5

static double period_of(const struct tk_string_design *design, double pitch)
{
    return design->rate_hz / tk_note_to_hz(pitch);
}

static float nepers_a_period(const struct tk_string *string, double decay_s)
{
    return (float)(TK_60_DB_NEPERS * string->period / (decay_s * string->design->rate_hz));
}

static void enter(struct tk_string *string, enum tk_string_state state, double seconds)
{
    string->state = state;
    string->state_left = (int)ceil(seconds * string->design->rate_hz);
    tk_string_damp(string, string->damping);
}

void tk_string_damp(struct tk_string *string, float nepers)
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

/* The line, the lowpass and the allpass together delay the fundamental by exactly one period. */
static void tune(struct tk_string *string, float pitch)
{
    string->pitch = pitch;
    string->period = (float)fmax(period_of(string->design, pitch), SHORTEST_PERIOD);
    double w = 2 * M_PI / string->period, pole = set_losses(string, w);
    double delay = string->period - atan2(pole * sin(w), 1 - pole * cos(w)) / w;
    string->delay = (unsigned)(delay - 0.5);
    double fraction = delay - string->delay;
    string->allpass = (float)(sin((1 - fraction) * w / 2) / sin((1 + fraction) * w / 2));
    string->lowpass = (float)(1 - pole);
}

static void silence(struct tk_string *string)
{
    memset(string->line, 0, (string->mask + 1) * sizeof(float));
    string->allpass_out = string->lowpass_out = 0;
    string->pluck_out[0] = string->pluck_out[1] = 0;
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

void tk_string_free(struct tk_string *string)
{
    free(string->line);
}

void tk_string_pluck(struct tk_string *string, float pitch, float velocity)
{
    string->pitch = pitch;
    string->velocity = velocity;
    string->key_down = true;
    enter(string, TK_STRING_CAUGHT, CATCH_S);
}

void tk_string_release(struct tk_string *string)
{
    string->key_down = false;
    if (string->state == TK_STRING_HELD)
        enter(string, TK_STRING_DAMPED, 1.5 * string->design->release_s);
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
    double force = tk_from_decibels((sqrtf(string->velocity) - 1) * design->dynamics_db);
    force *= exp2((string->pitch - string->open_pitch) / 36.0);
    string->pluck_corner = (float)corner;
    string->pluck_height = (float)(force / string->share);
    string->pluck_age = 0;
    string->pluck_left = (int)(string->period + 16 / corner);
    enter(string, TK_STRING_HELD, 0);
    if (!string->key_down)
        tk_string_release(string);
}

/* A string that was fretted opens again. One that was only tuned a little stays so. */
static void fall_idle(struct tk_string *string)
{
    tune(string,
         fabsf(string->pitch - string->open_pitch) > 0.75f ? string->open_pitch : string->pitch);
    enter(string, TK_STRING_IDLE, 0);
}

/* A string let go from a triangle sends the bridge a pulse as long as the plucked share of each
 * period. This is its first period, with the corners rounded by the plectrum. */
static float pluck_wave(struct tk_string *string)
{
    float place = (float)string->design->pluck, age = string->pluck_age++;
    float pulse = fmaxf(0, fminf(place * string->period - age, 1)) -
                  place * fmaxf(0, fminf(string->period - age, 1));
    float *out = string->pluck_out;
    out[0] += string->pluck_corner * (string->pluck_height * pulse - out[0]);
    out[1] += string->pluck_corner * (out[0] - out[1]);
    string->pluck_left--;
    return out[1];
}

void tk_strings_step(struct tk_string *strings, int count, struct tk_mesh *board)
{
    for (struct tk_string *string = strings; string < strings + count; string++) {
        if (string->state_left > 0 && --string->state_left == 0)
            (string->state == TK_STRING_CAUGHT ? let_go : fall_idle)(string);
        unsigned read = string->write - string->delay;
        string->allpass_out =
            string->allpass * (string->line[read & string->mask] - string->allpass_out) +
            string->line[(read - 1) & string->mask];
        string->lowpass_out += string->lowpass * (string->allpass_out - string->lowpass_out);
        string->gain += GAIN_SLEW * (string->wanted_gain - string->gain);
        float arriving = string->gain * string->lowpass_out;
        if (string->pluck_left > 0)
            arriving += pluck_wave(string);

        float *bridge = &board->junctions[string->junction];
        *bridge = string->yield * (*bridge + 2 * string->share * arriving);
        string->line[string->write++ & string->mask] = arriving - *bridge;
    }
}

bool tk_string_driven(const struct tk_string *string)
{
    return string->state == TK_STRING_CAUGHT || string->pluck_left > 0;
}

void tk_string_rest(struct tk_string *string)
{
    silence(string);
    string->key_down = false;
    string->pitch = string->open_pitch;
    fall_idle(string);
    string->gain = string->wanted_gain;
}
