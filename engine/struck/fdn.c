#include "engine/struck/fdn.h"

#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/dsp/one_pole.h"
#include "engine/struck/contact.h"
#include "engine/struck/radiation.h"

#define MIDDLE_HZ 4000 /* where density, impedance and radiation are reckoned */
#define LOW_HZ 2500    /* where the decay is matched, */
#define HIGH_HZ 8000   /* and again */

/* Modes a hertz. With fewer the treble would be metallic, and more would not be heard. */
#define LEAST_DENSITY 0.1
#define MOST_DENSITY 0.22

#define SLOWEST 0.7f     /* the lines follow the pitch this far down */
#define MOST_SHARE 0.1   /* of a striker's energy, that one landing can give */
#define SEATING_M 0.2e-3 /* that a round tip travels before the skin has wrapped round it */
#define SILENT_NEPERS 14

enum {
    REPEATED = 2 * TK_FDN_BLOCK,
    RAYS = 128, /* places in the lines that one impact starts waves at */
};

/* Against their mean, and in no simple ratio. */
static const float line_lengths[TK_FDN_LINES] = {0.431f, 1.537f, 0.667f, 1.179f, 0.833f, 1.381f,
                                                 0.523f, 1.051f, 1.457f, 0.593f, 1.289f, 0.747f,
                                                 1.117f, 0.907f, 1.613f, 0.971f};

static const int heard_lines[TK_POINTS] = {5, 10};

static int delay_of(const struct tk_fdn *fdn, int line, float speed)
{
    double frames = line_lengths[line] * fdn->seconds / TK_FDN_LINES * fdn->rate_hz;
    return (int)fmax(frames / fmaxf(speed, SLOWEST), TK_FDN_BLOCK + fdn->spread + 3 * line + 1);
}

static void set_decay(struct tk_fdn *fdn)
{
    const struct tk_fdn_design *design = &fdn->design;
    double low = TK_60_DB_NEPERS / design->decay_s, high = 2 * low;
    if (isnan(design->decay_s)) {
        low = tk_skin_nepers_per_s(&design->skin, LOW_HZ);
        high = fmin(tk_skin_nepers_per_s(&design->skin, HIGH_HZ), 5 * low);
    }
    fdn->curvature = fmax(high - low, 0) / (HIGH_HZ * HIGH_HZ - LOW_HZ * LOW_HZ);
    fdn->nepers_per_s = low - fdn->curvature * LOW_HZ * LOW_HZ;
}

/* There are area k^2 / 4 pi modes under the wavenumber k, so area k / group speed in each hertz.
 * Modes with the energy E move at v^2 = E / (density area), and one line's samples have a mean
 * square of E over the frames in all the lines. */
bool tk_fdn_init(struct tk_fdn *fdn, const struct tk_fdn_design *design, double rate_hz)
{
    const struct tk_skin *skin = &design->skin;
    double k = tk_skin_wavenumber(skin, MIDDLE_HZ), w = 2 * M_PI * MIDDLE_HZ;
    double density = design->area_m2 * k / tk_skin_group_m_per_s(skin, k);
    *fdn = (struct tk_fdn){.design = *design,
                           .rate_hz = rate_hz,
                           .seconds = fmin(fmax(density, LEAST_DENSITY), MOST_DENSITY),
                           .wavenumber = k,
                           .impedance_pa_s_per_m = tk_skin_density(skin, k) * w / k,
                           .spread = (int)fmax(1, round(rate_hz / 44000)),
                           .bright = tk_bilinear_pole_coefficient(design->bright_hz, rate_hz)};
    set_decay(fdn);
    for (int point = 0; point < TK_POINTS; point++)
        fdn->gain[point] =
            (float)(design->gain[point] * tk_skin_edge_radiation(design->perimeter_m, k) * w *
                    sqrt(fdn->seconds * rate_hz / (tk_skin_density(skin, k) * design->area_m2)));
    for (int i = 0; i < TK_FDN_LINES; i++) {
        int longest = delay_of(fdn, i, 0) + fdn->spread;
        fdn->lines[i].size = (longest / TK_FDN_BLOCK + 1) * TK_FDN_BLOCK;
        fdn->floats += fdn->lines[i].size + REPEATED;
    }
    float *memory = fdn->memory = tk_allocate(fdn->floats, sizeof(float));
    if (!memory)
        return false;
    for (int i = 0; i < TK_FDN_LINES; i++) {
        fdn->lines[i].samples = memory;
        memory += fdn->lines[i].size + REPEATED;
    }
    tk_fdn_damp(fdn, &TK_UNDAMPED);
    return true;
}

void tk_fdn_free(struct tk_fdn *fdn)
{
    free(fdn->memory);
}

void tk_fdn_rest(struct tk_fdn *fdn)
{
    memset(fdn->memory, 0, fdn->floats * sizeof(float));
    memset(fdn->leaving, 0, sizeof fdn->leaving);
    memset(fdn->direct, 0, sizeof fdn->direct);
    memset(fdn->low_pass, 0, sizeof fdn->low_pass);
    for (int point = 0; point < TK_POINTS; point++)
        fdn->high_pass[point].band = fdn->high_pass[point].low = 0;
    fdn->blocks_left = 0;
    fdn->slow_push_n = 0;
}

/* Taps of side, 1 - 2 side, side take side a^2 nepers from a wave that turns by a between taps. */
void tk_fdn_damp(struct tk_fdn *fdn, const struct tk_damping *damping)
{
    double speed = damping->speed, hz_per_radian = fdn->rate_hz / (2 * M_PI * fdn->spread);
    double nepers_per_s = (damping->times * fdn->nepers_per_s + damping->nepers_per_s) * speed +
                          damping->muffling * tk_muffled_nepers_per_s(MIDDLE_HZ);
    if (fdn->speed == (float)speed && fdn->damped_nepers_per_s == (float)nepers_per_s)
        return;
    fdn->speed = (float)speed;
    fdn->damped_nepers_per_s = (float)nepers_per_s;
    for (int i = 0; i < TK_FDN_LINES; i++) {
        struct tk_fdn_line *line = &fdn->lines[i];
        line->delay = delay_of(fdn, i, fdn->speed);
        double seconds = line->delay / fdn->rate_hz;
        line->keep = expf((float)(-nepers_per_s * seconds));
        line->side = (float)fmin(fdn->curvature * hz_per_radian * hz_per_radian * seconds, 0.25);
    }
    fdn->push_coefficient =
        tk_bilinear_pole_coefficient(fdn->design.lowest_hz * speed / 2, fdn->rate_hz);
    double warped = tan(M_PI * fmin(fdn->design.lowest_hz * speed / fdn->rate_hz, 0.45)) / M_PI;
    for (int point = 0; point < TK_POINTS; point++)
        tk_resonator_tune(&fdn->high_pass[point], (float)warped, (float)M_SQRT1_2);
}

static void wake(struct tk_fdn *fdn)
{
    double seconds = SILENT_NEPERS / fdn->nepers_per_s + fdn->seconds / 4;
    fdn->blocks_left = (int)fmin(seconds * fdn->rate_hz / TK_FDN_BLOCK + 4, 1e9);
}

/* Puts a pulse into a line that chance decides, as a wave that is part of the way to the rim. More
 * such waves arrive early than late, since the first reflections are nearest. */
static void start_ray(struct tk_fdn *fdn, const float *pulse, int length, float amplitude,
                      struct tk_noise *noise)
{
    uint32_t bits = tk_noise_bits(noise);
    struct tk_fdn_line *line = &fdn->lines[(bits >> 4) % TK_FDN_LINES];
    float along = (float)(bits >> 16) * 0x1p-16f;
    int room = line->delay - TK_FDN_BLOCK - length;
    int wait = room > 0 ? (int)(along * sqrtf(along) * (float)room) : 0;
    amplitude /= 1 + fdn->damped_nepers_per_s * (float)wait / (float)fdn->rate_hz;
    if (bits >> 8 & 1)
        amplitude = -amplitude;
    int at = line->at + TK_FDN_BLOCK - line->delay + wait + line->size;
    for (int n = 0; n < length + (room < 0 ? room : 0); n++) {
        int index = (at + n) % line->size;
        line->samples[index] += amplitude * pulse[n];
        if (index < REPEATED)
            line->samples[index + line->size] = line->samples[index];
    }
}

/* The velocity that the skin under a tip is given, as a share of the tip's, less its slow part.
 * It rises as the tip seats itself and gets that patch of skin moving, which takes longer in a
 * soft stroke. Returns its length. */
static int shape_impact(const struct tk_fdn *fdn, const struct tk_striker *striker,
                        double speed_m_per_s, float *pulse)
{
    double radius_m = striker->radius_m + 1 / fdn->wavenumber;
    double patch_kg = fdn->design.skin.density_kg_m2 * M_PI * radius_m * radius_m;
    double rise = hypot(tk_contact_seconds(&striker->law, patch_kg, speed_m_per_s),
                        SEATING_M / speed_m_per_s) *
                  fdn->rate_hz;
    double frames = fmin(rise, TK_FDN_LONGEST_PULSE / 2.0), scale = pow(frames / rise, 2);
    double fall = M_PI * fdn->design.lowest_hz * fdn->speed / fdn->rate_hz, keep = exp(-fall);
    int length = (int)fmin(frames + 2 + 4 / fall, TK_FDN_LONGEST_PULSE);
    double velocity = 0, risen = 0;
    for (int n = 0; n < length; n++) {
        double now = n + 1 < frames ? (1 - cos(M_PI * (n + 1) / frames)) / 2 : 1;
        velocity = keep * velocity + (now - risen) * sqrt(keep);
        pulse[n] = (float)(scale * velocity * fmin(1, (length - n) * 4.0 / length));
        risen = now;
    }
    return length;
}

/* A striker is far heavier than the skin under it, so it imposes its velocity v there. That takes
 * the force Z v and sends out the power Z v^2, where Z is rho c times a length: 4 / k for a point,
 * and the tip's circumference. The force is also heard directly, as the momentum that it gives. */
void tk_fdn_strike(struct tk_fdn *fdn, int frame, const struct tk_striker *striker,
                   double speed_m_per_s, uint32_t place)
{
    float pulse[TK_FDN_LONGEST_PULSE];
    int length = shape_impact(fdn, striker, speed_m_per_s, pulse);
    double impedance = fdn->impedance_pa_s_per_m *
                       tk_skin_stiffening(&fdn->design.skin, speed_m_per_s) *
                       (4 / fdn->wavenumber + 2 * M_PI * striker->radius_m);
    double joules_per_m2_s2 = 0;
    for (int n = 0; n < length; n++)
        joules_per_m2_s2 += impedance * pulse[n] * pulse[n] / fdn->rate_hz;
    speed_m_per_s = fmin(speed_m_per_s, 2 * striker->speed_m_per_s) *
                    fmin(1, sqrt(MOST_SHARE * striker->mass_kg / (2 * joules_per_m2_s2)));
    struct tk_noise rays = tk_noise_seeded(place);
    for (int i = 0; i < RAYS; i++)
        start_ray(fdn, pulse, length,
                  (float)(speed_m_per_s * sqrt(impedance / (fdn->rate_hz * RAYS))), &rays);
    double pascals = TK_MONOPOLE_PA * impedance * speed_m_per_s /
                     tk_skin_density(&fdn->design.skin, fdn->wavenumber);
    for (int n = 0; n < length; n++)
        fdn->direct[frame + n] += (float)pascals * pulse[n];
    wake(fdn);
}

/* A force F at a point of impedance Z sends out the power F^2 / Z, which all lines share. */
void tk_fdn_push(struct tk_fdn *fdn, int frame, float force_n)
{
    force_n -= tk_bilinear_pole(&fdn->slow_push_n, fdn->push_coefficient, force_n);
    double impedance = fdn->impedance_pa_s_per_m * 4 / fdn->wavenumber;
    float wave = force_n / sqrtf((float)(impedance * fdn->rate_hz * TK_FDN_LINES));
    for (int i = 0; i < TK_FDN_LINES; i++)
        fdn->leaving[i][frame] += wave;
    fdn->direct[frame] +=
        (float)(TK_MONOPOLE_PA / tk_skin_density(&fdn->design.skin, fdn->wavenumber)) * force_n;
    wake(fdn);
}

/* The energy is that under 24 kHz, so that each hertz gets the same at every rate. */
void tk_fdn_scatter(struct tk_fdn *fdn, double joules, int count, struct tk_noise *noise)
{
    float amplitude = sqrtf((float)(joules * fdn->rate_hz / 48000 / count));
    for (int i = 0; i < count; i++)
        start_ray(fdn, (const float[]){1}, 1, amplitude, noise);
    wake(fdn);
}

/* The loops below have fixed lengths and unaliased rows, so that compilers make vectors of them. */

static void send(struct tk_fdn_line *line, const float *restrict leaving)
{
    float *restrict start = line->samples + line->at, keep = line->keep;
    for (int n = 0; n < TK_FDN_BLOCK; n++)
        start[n] = keep * leaving[n];
    if (line->at < REPEATED)
        memcpy(start + line->size, start, sizeof(float) * TK_FDN_BLOCK);
    line->at = line->at + TK_FDN_BLOCK < line->size ? line->at + TK_FDN_BLOCK : 0;
}

/* The quarter makes the Hadamard matrix of 16 lines lossless. */
static void receive(const struct tk_fdn_line *line, int spread, float *restrict arriving)
{
    int oldest = line->at - line->delay - spread;
    const float *early = line->samples + (oldest < 0 ? oldest + line->size : oldest);
    const float *middle = early + spread, *late = middle + spread;
    float side = line->side / 4, centre = (1 - 2 * line->side) / 4;
    for (int n = 0; n < TK_FDN_BLOCK; n++)
        arriving[n] = centre * middle[n] + side * (early[n] + late[n]);
}

static inline void mix_four(float *restrict a, float *restrict b, float *restrict c,
                            float *restrict d)
{
    for (int n = 0; n < TK_FDN_BLOCK; n++) {
        float sum = a[n] + b[n], difference = a[n] - b[n];
        float other_sum = c[n] + d[n], other_difference = c[n] - d[n];
        a[n] = difference + other_sum;
        b[n] = sum + other_difference;
        c[n] = sum - other_difference;
        d[n] = other_sum - difference;
    }
}

static void next_block(struct tk_fdn *fdn)
{
    float(*waves)[TK_FDN_BLOCK] = fdn->leaving;
    for (int i = 0; i < TK_FDN_LINES; i++) {
        send(&fdn->lines[i], waves[i]);
        receive(&fdn->lines[i], fdn->spread, waves[i]);
    }
    for (int i = 0; i < 4; i++)
        mix_four(waves[4 * i], waves[4 * i + 1], waves[4 * i + 2], waves[4 * i + 3]);
    for (int i = 0; i < 4; i++)
        mix_four(waves[i], waves[i + 4], waves[i + 8], waves[i + 12]);
    memmove(fdn->direct, fdn->direct + TK_FDN_BLOCK, TK_FDN_LONGEST_PULSE * sizeof(float));
    memset(fdn->direct + TK_FDN_LONGEST_PULSE, 0, TK_FDN_BLOCK * sizeof(float));
    if (--fdn->blocks_left == 0)
        tk_fdn_rest(fdn);
}

void tk_fdn_radiate(struct tk_fdn *fdn, float *const out[TK_POINTS], int first, int frames)
{
    if (fdn->blocks_left == 0)
        return;
    for (int point = 0; point < TK_POINTS; point++) {
        const float *diffuse = fdn->leaving[heard_lines[point]] + first,
                    *direct = fdn->direct + first;
        const float gain = fdn->gain[point], direct_gain = (float)fdn->design.gain[point];
        const float bright = fdn->bright;
        struct tk_resonator high_pass = fdn->high_pass[point];
        float a = fdn->low_pass[point][0], b = fdn->low_pass[point][1];
        for (int n = 0; n < frames; n++) {
            float wave =
                tk_resonator_step(&high_pass, gain * diffuse[n] + direct_gain * direct[n]).high;
            out[point][n] += tk_bilinear_pole(&b, bright, tk_bilinear_pole(&a, bright, wave));
        }
        fdn->high_pass[point] = high_pass;
        fdn->low_pass[point][0] = a;
        fdn->low_pass[point][1] = b;
    }
    if (first + frames == TK_FDN_BLOCK)
        next_block(fdn);
}
