#include "engine/struck/fdn.h"

#include <limits.h>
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

enum { REPEATED = 2 * TK_FDN_BLOCK };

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
                           .spread = (int)fmax(1, round(rate_hz / 44000))};
    for (int point = 0; point < TK_POINTS; point++)
        tk_sections_tune(&fdn->filters, TK_POINTS + point,
                         (struct tk_section){.half_turn = tk_half_turn(design->bright_hz, rate_hz),
                                             .damping = 2,
                                             .low = 1});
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
    tk_sections_rest(&fdn->filters);
    fdn->blocks_left = fdn->ray_count = 0;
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
    struct tk_section high_pass = {.half_turn =
                                       tk_half_turn(fdn->design.lowest_hz * speed, fdn->rate_hz),
                                   .damping = (float)M_SQRT2,
                                   .high = 1};
    for (int point = 0; point < TK_POINTS; point++)
        tk_sections_tune(&fdn->filters, point, high_pass);
}

static void wake(struct tk_fdn *fdn)
{
    double seconds = SILENT_NEPERS / fdn->nepers_per_s + fdn->seconds / 4;
    fdn->blocks_left = (int)fmin(seconds * fdn->rate_hz / TK_FDN_BLOCK + 4, 1e9);
}

/* A wave that is part of the way to the rim, in a line that chance decides. More such waves arrive
 * early than late, since the first reflections are nearest. */
static inline struct tk_fdn_ray aim_ray(const struct tk_fdn *fdn, int length, float amplitude,
                                        uint32_t bits)
{
    int line = (int)((bits >> 4) % TK_FDN_LINES);
    float along = (float)(bits >> 16) * 0x1p-16f;
    int room = fdn->lines[line].delay - TK_FDN_BLOCK - length;
    int wait = (int)(along * sqrtf(along) * (float)(room > 0 ? room : 0));
    return (struct tk_fdn_ray){
        .line = (int16_t)line,
        .wait = (int16_t)wait,
        .amplitude = amplitude * (1 - (float)(bits >> 7 & 2)) /
                     (1 + fdn->damped_nepers_per_s / (float)fdn->rate_hz * (float)wait)};
}

static int place_of(const struct tk_fdn_line *line, int wait)
{
    int at = line->at + TK_FDN_BLOCK - line->delay + wait;
    return at + (at < 0) * line->size;
}

/* Writes the pulse into the lines, for the waiting rays that are due within so many frames. */
static void start_rays(struct tk_fdn *fdn, int frames)
{
    struct tk_fdn_ray due[TK_FDN_RAYS];
    int due_count = 0, left = 0;
    for (int i = 0; i < fdn->ray_count; i++) { /* without a branch, which chance would decide */
        struct tk_fdn_ray ray = due[due_count] = fdn->rays[i];
        bool is_due = ray.wait < frames;
        ray.wait -= TK_FDN_BLOCK;
        fdn->rays[left] = ray;
        due_count += is_due;
        left += !is_due;
    }
    fdn->ray_count = left;
    for (const struct tk_fdn_ray *ray = due; ray < due + due_count; ray++) {
        struct tk_fdn_line *line = &fdn->lines[ray->line];
        int room = line->delay - TK_FDN_BLOCK - ray->wait;
        if (room <= 0) /* the pitch has risen meanwhile */
            continue;
        int at = place_of(line, ray->wait),
            length = fdn->pulse_length < room ? fdn->pulse_length : room;
        int before_end = length < line->size - at ? length : line->size - at;
        tk_mix(line->samples + at, fdn->pulse, ray->amplitude, before_end);
        if (before_end < length)
            tk_mix(line->samples, fdn->pulse + before_end, ray->amplitude, length - before_end);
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
    float *pulse = fdn->pulse;
    start_rays(fdn, INT_MAX);
    int length = fdn->pulse_length = shape_impact(fdn, striker, speed_m_per_s, pulse);
    double impedance = fdn->impedance_pa_s_per_m *
                       tk_skin_stiffening(&fdn->design.skin, speed_m_per_s) *
                       (4 / fdn->wavenumber + 2 * M_PI * striker->radius_m);
    double joules_per_m2_s2 = 0;
    for (int n = 0; n < length; n++)
        joules_per_m2_s2 += impedance * pulse[n] * pulse[n] / fdn->rate_hz;
    speed_m_per_s = fmin(speed_m_per_s, 2 * striker->speed_m_per_s) *
                    fmin(1, sqrt(MOST_SHARE * striker->mass_kg / (2 * joules_per_m2_s2)));
    float amplitude = (float)(speed_m_per_s * sqrt(impedance / (fdn->rate_hz * TK_FDN_RAYS)));
    struct tk_noise chance = tk_noise_seeded(place);
    for (; fdn->ray_count < TK_FDN_RAYS; fdn->ray_count++)
        fdn->rays[fdn->ray_count] = aim_ray(fdn, length, amplitude, tk_noise_bits(&chance));
    double pascals = TK_MONOPOLE_PA * impedance * speed_m_per_s /
                     tk_skin_density(&fdn->design.skin, fdn->wavenumber);
    tk_mix(fdn->direct + frame, pulse, (float)pascals, length);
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
    for (int i = 0; i < count; i++) {
        struct tk_fdn_ray ray = aim_ray(fdn, 1, amplitude, tk_noise_bits(noise));
        struct tk_fdn_line *line = &fdn->lines[ray.line];
        line->samples[place_of(line, ray.wait)] += ray.amplitude;
    }
    wake(fdn);
}

/* Sends a block's waves into a line. Returns the first of those that its filter is to read next. */
static const float *send(struct tk_fdn_line *line, int spread, const float *leaving)
{
    tk_scale(line->samples + line->at, leaving, line->keep, TK_FDN_BLOCK);
    line->at = line->at + TK_FDN_BLOCK < line->size ? line->at + TK_FDN_BLOCK : 0;
    int oldest = line->at - line->delay - spread;
    oldest += oldest < 0 ? line->size : 0;
    if (oldest + 2 * spread + TK_FDN_BLOCK > line->size)
        memcpy(line->samples + line->size, line->samples, sizeof(float) * REPEATED);
    return line->samples + oldest;
}

/* A Hadamard matrix of four, into every `apart`th row. */
static inline void mix_four(const tk_quad in[4], float (*rows)[TK_FDN_BLOCK], long apart, int n)
{
    tk_quad sum = in[0] + in[1], difference = in[0] - in[1];
    tk_quad other_sum = in[2] + in[3], other_difference = in[2] - in[3];
    tk_quad_store(rows[0] + n, difference + other_sum);
    tk_quad_store(rows[apart] + n, sum + other_difference);
    tk_quad_store(rows[2 * apart] + n, sum - other_difference);
    tk_quad_store(rows[3 * apart] + n, other_sum - difference);
}

/* Four lines' arrivals, mixed. The quarter makes the Hadamard matrix of 16 lines lossless. */
static void exchange_four(struct tk_fdn_line *lines, int spread, float (*waves)[TK_FDN_BLOCK])
{
    const float *early[4];
    tk_quad sides[4], centres[4], arriving[4];
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        early[i] = send(&lines[i], spread, waves[i]);
        sides[i] = tk_quad_splat(lines[i].side / 4);
        centres[i] = tk_quad_splat((1 - 2 * lines[i].side) / 4);
    }
    for (int n = 0; n < TK_FDN_BLOCK; n += 4) {
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++)
            arriving[i] =
                centres[i] * tk_quad_load(early[i] + n + spread) +
                sides[i] * (tk_quad_load(early[i] + n) + tk_quad_load(early[i] + n + 2L * spread));
        mix_four(arriving, waves, 1, n);
    }
}

static void next_block(struct tk_fdn *fdn)
{
    float(*waves)[TK_FDN_BLOCK] = fdn->leaving;
    if (fdn->ray_count > 0)
        start_rays(fdn, TK_FDN_BLOCK + fdn->spread);
    for (int i = 0; i < TK_FDN_LINES; i += 4)
        exchange_four(fdn->lines + i, fdn->spread, waves + i);
    for (int i = 0; i < 4; i++)
        for (int n = 0; n < TK_FDN_BLOCK; n += 4)
            mix_four((tk_quad[]){tk_quad_load(waves[i] + n), tk_quad_load(waves[i + 4] + n),
                                 tk_quad_load(waves[i + 8] + n), tk_quad_load(waves[i + 12] + n)},
                     waves + i, 4, n);
    memmove(fdn->direct, fdn->direct + TK_FDN_BLOCK, TK_FDN_LONGEST_PULSE * sizeof(float));
    memset(fdn->direct + TK_FDN_LONGEST_PULSE, 0, TK_FDN_BLOCK * sizeof(float));
    if (--fdn->blocks_left == 0)
        tk_fdn_rest(fdn);
}

void tk_fdn_radiate(struct tk_fdn *fdn, float *const out[TK_POINTS], int first, int frames)
{
    if (fdn->blocks_left == 0)
        return;
    float waves[TK_POINTS][TK_FDN_BLOCK];
    for (int point = 0; point < TK_POINTS; point++) {
        tk_scale(waves[point], fdn->leaving[heard_lines[point]] + first, fdn->gain[point], frames);
        tk_mix(waves[point], fdn->direct + first, (float)fdn->design.gain[point], frames);
    }
    tk_sections_add_pair(&fdn->filters, (float *[]){waves[0], waves[1]}, out, frames);
    if (first + frames == TK_FDN_BLOCK)
        next_block(fdn);
}
