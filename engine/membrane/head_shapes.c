#include "engine/membrane/head_shapes.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/dsp/noise.h"

/* The circle's first TK_MOST_HEAD_MODES have orders and zeros under LARGEST_ZERO. */
enum { LARGEST_ZERO = 74, STEPS_PER_UNIT = 8, CIRCLE_MODES = TK_MOST_HEAD_MODES / 2 + 30 };

#define MIXING 1.2 /* see mix */

/* What all round heads share. */
static struct tk_ideal_mode unit_circle[CIRCLE_MODES];
static float bessel[LARGEST_ZERO][LARGEST_ZERO * STEPS_PER_UNIT + 2];

/* The recurrence J_(m-1) = 2 m J_m / x - J_(m+1) is stable downwards. */
static void tabulate(void)
{
    tk_outline_modes(&(struct tk_outline){.round = true, .half_width_m = 1, .half_height_m = 1},
                     unit_circle, CIRCLE_MODES);
    bessel[0][0] = 1;
    for (int i = 1; i < TK_COUNT(bessel[0]); i++) {
        double x = (double)i / STEPS_PER_UNIT;
        double above = jn(LARGEST_ZERO + 1, x), value = jn(LARGEST_ZERO, x);
        for (int m = LARGEST_ZERO; m > 0; m--) {
            double below = 2 * m * value / x - above;
            above = value;
            bessel[m - 1][i] = (float)(value = below);
        }
    }
}

static float bessel_at(int m, float x)
{
    float place = x * STEPS_PER_UNIT;
    const float *near = bessel[m] + (int)place;
    return near[0] + (place - (float)(int)place) * (near[1] - near[0]);
}

static void list_ideal_modes(const struct tk_outline *outline, struct tk_ideal_mode *modes,
                             int count)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (!outline->round) {
        tk_outline_modes(outline, modes, count);
        return;
    }
    pthread_once(&once, tabulate);
    for (int i = 0; i < count; i++) {
        modes[i] = unit_circle[i];
        modes[i].wavenumber /= outline->half_width_m;
    }
}

/* Near the wavenumber k, the modes of a head of radius a lie 2 / (k a)^2 of their frequency apart,
 * and an unevenness u couples each two by about u / sqrt(k a) of it. The square of the second over
 * the first is how much they mix, by perturbation theory. */
static void mix(struct tk_head_mode *mode, const struct tk_drum *drum, struct tk_noise *lugs)
{
    double ka = mode->wavenumber * sqrt(tk_outline_area(&drum->outline) / M_PI);
    double mixing = mode->ideal == 0 ? 0 : pow(MIXING * drum->unevenness, 2) * pow(ka, 3);
    double direction = M_PI * tk_noise_next(lugs);
    mode->mixed = (float)(mixing / (1 + mixing));
    mode->along_x = (float)(mode->wavenumber * cos(direction));
    mode->along_y = (float)(mode->wavenumber * sin(direction));
    mode->phase = (float)M_PI * tk_noise_next(lugs);
}

/* Uneven tension pins a pair's nodal lines at some angle, and puts one sharp and the other flat.
 * Both come from the mode's own numbers, so every quality has the same head. */
static struct tk_head_mode mode_of(const struct tk_drum *drum, int head, int index,
                                   const struct tk_ideal_mode *ideal, int twin, bool paired)
{
    struct tk_noise lugs = tk_noise_seeded((uint32_t)(2 * index + head));
    double angle = M_PI * tk_noise_next(&lugs) + twin * M_PI_2;
    double split = paired ? drum->unevenness * (0.6 + 0.4 * tk_noise_next(&lugs)) : 0;
    struct tk_drum_wave wave = tk_drum_wave(drum, head, index, ideal->wavenumber);
    struct tk_head_mode mode = {.ideal = index,
                                .m = ideal->m,
                                .n = ideal->n,
                                .wavenumber = (float)ideal->wavenumber,
                                .hz = wave.hz * (1 + (twin ? split : -split) / 2),
                                .nepers_per_s = wave.nepers_per_s,
                                .mass_kg = wave.density_kg_m2 * tk_outline_area(&drum->outline)};
    for (int turn = 0; turn <= twin; turn++)
        mix(&mode, drum, &lugs);
    if (drum->outline.round) {
        float zero = (float)(ideal->wavenumber * drum->outline.half_width_m);
        mode.cosine = paired ? (float)cos(angle) : 1;
        mode.sine = paired ? (float)sin(angle) : 0;
        mode.scale = (paired ? (float)M_SQRT2 : 1) / bessel_at(ideal->m + 1, zero);
        mode.mean = (float)sqrt(ideal->piston_share);
    } else {
        mode.m = twin ? ideal->n : ideal->m;
        mode.n = twin ? ideal->m : ideal->n;
        mode.scale = 2;
        mode.mean = (float)sqrt(ideal->piston_share / (1 + paired));
    }
    return mode;
}

static void choose_modes(struct tk_head_shapes *shapes, const struct tk_drum *drum,
                         const struct tk_head_choice *choice, const struct tk_ideal_mode *ideal,
                         int count)
{
    const struct tk_outline *outline = &drum->outline;
    bool square = outline->half_width_m == outline->half_height_m;
    for (int i = 0; i < count; i++) {
        bool paired = outline->round ? ideal[i].m > 0 : square && ideal[i].m != ideal[i].n;
        if (choice->pistons_only && ideal[i].piston_share == 0)
            continue;
        if (shapes->count + 1 + paired > choice->most ||
            (i > 0 && tk_drum_wave(drum, choice->head, i, ideal[i].wavenumber).hz > choice->top_hz))
            return;
        for (int twin = 0; twin <= paired; twin++)
            shapes->modes[shapes->count++] =
                mode_of(drum, choice->head, i, &ideal[i], twin, paired);
    }
}

static void pack(struct tk_head_quad *quad, int lane, const struct tk_head_mode *mode)
{
    const float turns = (float)(1 / (2 * M_PI));
    quad->wavenumber[lane] = mode->wavenumber;
    quad->cosine[lane] = mode->cosine;
    quad->sine[lane] = mode->sine;
    quad->own[lane] = sqrtf(1 - mode->mixed) * mode->scale;
    quad->mixed[lane] = sqrtf(2 * mode->mixed);
    quad->along_x[lane] = turns * mode->along_x;
    quad->along_y[lane] = turns * mode->along_y;
    quad->phase[lane] = turns * mode->phase;
    quad->m[lane] = mode->m;
}

bool tk_head_shapes_init(struct tk_head_shapes *shapes, const struct tk_drum *drum,
                         const struct tk_head_choice *choice)
{
    int count = drum->outline.round ? CIRCLE_MODES : TK_MOST_HEAD_MODES;
    struct tk_ideal_mode *ideal = calloc(count, sizeof *ideal);
    *shapes = (struct tk_head_shapes){
        .outline = drum->outline,
        .modes = tk_allocate(choice->most, sizeof *shapes->modes),
        .quads = tk_allocate((choice->most + 3) / 4, sizeof *shapes->quads)};
    bool made = ideal && shapes->modes && shapes->quads;
    if (made) {
        list_ideal_modes(&drum->outline, ideal, count);
        choose_modes(shapes, drum, choice, ideal, count);
    }
    for (int i = 0; made && i < shapes->count; i++)
        pack(&shapes->quads[i / 4], i % 4, &shapes->modes[i]);
    free(ideal);
    return made;
}

void tk_head_shapes_free(struct tk_head_shapes *shapes)
{
    free(shapes->modes);
    free(shapes->quads);
}

static void circle_at(const struct tk_head_shapes *shapes, struct tk_spot spot, float *values)
{
    float radius_m = (float)fmin(hypot(spot.x_m, spot.y_m), shapes->outline.half_width_m);
    float angle = (float)atan2(spot.y_m, spot.x_m), cosine = cosf(angle), sine = sinf(angle);
    float cosines[LARGEST_ZERO] = {1}, sines[LARGEST_ZERO] = {0};
    for (int m = 1; m < LARGEST_ZERO; m++) {
        cosines[m] = cosines[m - 1] * cosine - sines[m - 1] * sine;
        sines[m] = sines[m - 1] * cosine + cosines[m - 1] * sine;
    }
    for (int i = 0; i < shapes->count; i += 2) { /* the table is larger than the nearest cache */
        const struct tk_head_quad *quad = &shapes->quads[i / 4];
        __builtin_prefetch(bessel[quad->m[i % 4]] +
                           (int)(quad->wavenumber[i % 4] * (radius_m * STEPS_PER_UNIT)));
    }
    for (int i = 0; i < shapes->count; i += 4) {
        const struct tk_head_quad *quad = &shapes->quads[i / 4];
        tk_quad place = quad->wavenumber * (radius_m * STEPS_PER_UNIT);
        tk_quad_bits m = quad->m, below = __builtin_convertvector(place, tk_quad_bits);
        const float *near[4] = {bessel[m[0]] + below[0], bessel[m[1]] + below[1],
                                bessel[m[2]] + below[2], bessel[m[3]] + below[3]};
        tk_quad from = {near[0][0], near[1][0], near[2][0], near[3][0]};
        tk_quad to = {near[0][1], near[1][1], near[2][1], near[3][1]};
        tk_quad round =
            quad->cosine * (tk_quad){cosines[m[0]], cosines[m[1]], cosines[m[2]], cosines[m[3]]} +
            quad->sine * (tk_quad){sines[m[0]], sines[m[1]], sines[m[2]], sines[m[3]]};
        place -= __builtin_convertvector(below, tk_quad);
        tk_quad_store(values + i, round * (from + place * (to - from)));
    }
}

static void rectangle_at(const struct tk_head_shapes *shapes, struct tk_spot spot, float *values)
{
    float x = (float)(M_PI_2 * (1 + spot.x_m / shapes->outline.half_width_m));
    float y = (float)(M_PI_2 * (1 + spot.y_m / shapes->outline.half_height_m));
    for (int i = 0; i < (shapes->count + 3) / 4 * 4; i++)
        values[i] = i >= shapes->count
                        ? 0
                        : sinf((float)shapes->modes[i].m * x) * sinf((float)shapes->modes[i].n * y);
}

/* A patch of radius a feels a wave by 2 J_1(k a) / k a, which is near 1 / (1 + (k a)^2 / 8). */
void tk_head_shapes_at(const struct tk_head_shapes *shapes, struct tk_spot spot, double radius_m,
                       float *values)
{
    (shapes->outline.round ? circle_at : rectangle_at)(shapes, spot, values);
    float clearance_m = (float)tk_outline_clearance(&shapes->outline, spot);
    for (int i = 0; i < shapes->count; i += 4) {
        const struct tk_head_quad *quad = &shapes->quads[i / 4];
        tk_quad across = quad->wavenumber * (float)radius_m;
        tk_quad wave = tk_quad_cosine(quad->along_x * (float)spot.x_m +
                                      quad->along_y * (float)spot.y_m + quad->phase) *
                       tk_quad_min(quad->wavenumber * clearance_m, tk_quad_splat(1));
        tk_quad_store(values + i, (quad->own * tk_quad_load(values + i) + quad->mixed * wave) /
                                      (1 + across * across / 8));
    }
}
