/* Image sources of a rectangular hall, to the second order: Allen and Berkley, "Image Method for
 * Efficiently Simulating Small-Room Acoustics". Each is one tap on the source's delay line. Delays
 * are counted from the direct sound, which is not delayed at all. The microphone is a coincident
 * mid-side pair, so the mono sum is itself a microphone's signal. */
#include "engine/room/reflections.h"

#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/dsp/noise.h"
#include "engine/dsp/one_pole.h"
#include "engine/dsp/units.h"
#include "engine/kernels/quad.h"

#define WALL_REFLECTANCE 0.8f
#define WALKING_M_PER_S 1.0
#define SWAY_HZ 0.5
#define LONGEST_DELAY_S 0.072 /* from the back wall, with room for a sway */

enum {
    TAPS = 14,
    CHUNK = 64, /* frames over which a moving tap reads between the same two offsets */
    QUADS = 4,  /* rendered at once */
    GUARD = CHUNK + 4 * QUADS + 4, /* frames of the line's start that are repeated after its end */
};

struct tap {
    float delay_frames; /* at the end of the tick */
    float slope;        /* of the delay, in frames a frame */
    float mid, side;
};

struct tk_reflections {
    float frames_per_m, step_m;
    int quiet_ticks_left; /* until the line is all zeros */
    bool fed;             /* in this tick */
    bool placed;          /* the taps are valid */
    bool moving;
    struct tk_position position;

    struct tk_noise noise;
    float sway_coefficient, sway_scale;
    float sway[2][2]; /* by horizontal axis: two one-pole filters of noise */

    struct tap taps[TAPS];
    int length; /* a power of two */
    float line[];
};

struct tk_reflections *tk_reflections_new(double rate_hz, uint32_t seed)
{
    int length = TK_MIX_TICK_FRAMES;
    while (length < LONGEST_DELAY_S * rate_hz + TK_MIX_TICK_FRAMES + GUARD)
        length *= 2;
    struct tk_reflections *self =
        tk_allocate(1, sizeof *self + (size_t)(length + GUARD) * sizeof(float));
    if (!self)
        return NULL;
    self->length = length;
    self->frames_per_m = (float)(rate_hz / TK_AIR_M_PER_S);
    self->step_m = (float)(WALKING_M_PER_S * TK_MIX_TICK_FRAMES / rate_hz);
    self->noise = tk_noise_seeded(seed);
    self->sway_coefficient = tk_one_pole_coefficient(SWAY_HZ, rate_hz / TK_MIX_TICK_FRAMES);
    /* Uniform noise has a variance of 1/3, of which two poles with coefficient g pass g/4. */
    self->sway_scale = sqrtf(12 / self->sway_coefficient);
    return self;
}

/* The coordinate of the image that has been mirrored |order| times, first in the far wall if the
 * order is positive. */
static float mirrored(float at_m, float size_m, int order)
{
    return (float)order * size_m + (order % 2 ? size_m - at_m : at_m);
}

static struct tap image_tap(const struct tk_reflections *self, struct tk_position source,
                            const int orders[3], float direct_m)
{
    struct tk_position image;
    float gain = 1;
    for (int axis = 0; axis < 3; axis++) {
        image.m[axis] = mirrored(source.m[axis], tk_hall_size.m[axis], orders[axis]);
        for (int i = abs(orders[axis]); i > 0; i--)
            gain *= WALL_REFLECTANCE;
    }
    float path_m = tk_distance_m(image, tk_main_microphone);
    float right = (image.m[0] - tk_main_microphone.m[0]) / path_m;
    float ahead = (tk_main_microphone.m[1] - image.m[1]) / path_m;
    /* The mid is a wide cardioid that faces the stage, and the side a figure of eight. */
    return (struct tap){.delay_frames = (path_m - direct_m) * self->frames_per_m,
                        .mid = gain / path_m * (0.7f + 0.3f * ahead),
                        .side = gain / path_m * -0.8f * right};
}

/* The images of the first and second order, by their mirrorings along each axis. The floor's own is
 * left out: players and audience scatter it, and so soon after the direct sound it would be heard
 * as a comb filter. So are the latest of the second order, which the reverberation would mask. */
static const int images[TAPS][3] = {{-1, 0, 0},  {1, 0, 0},   {0, -1, 0},  {0, 1, 0},  {0, 0, 1},
                                    {-1, -1, 0}, {1, -1, 0},  {-1, 0, -1}, {1, 0, -1}, {-1, 0, 1},
                                    {1, 0, 1},   {0, -1, -1}, {0, -1, 1},  {0, 0, 2}};

/* A source at rest gets whole delays, which need no interpolation. */
static void aim_taps(struct tk_reflections *self, struct tk_position source, bool at_rest)
{
    struct tap taps[TAPS];
    float direct_m = tk_distance_m(source, tk_main_microphone), energy = 0;
    for (int i = 0; i < TAPS; i++) {
        taps[i] = image_tap(self, source, images[i], direct_m);
        energy += taps[i].mid * taps[i].mid;
    }
    float scale = 1 / sqrtf(energy);
    self->moving = !at_rest;
    for (int i = 0; i < TAPS; i++) {
        float delay = at_rest ? roundf(taps[i].delay_frames) : taps[i].delay_frames;
        float slope = self->placed ? (delay - self->taps[i].delay_frames) / TK_MIX_TICK_FRAMES : 0;
        self->taps[i] = (struct tap){.delay_frames = delay,
                                     .slope = slope,
                                     .mid = scale * taps[i].mid,
                                     .side = scale * taps[i].side};
        self->moving |= slope != 0;
    }
    self->placed = true;
}

void tk_reflections_tick(struct tk_reflections *self, struct tk_position position, float sway_m)
{
    if (self->fed)
        self->quiet_ticks_left = self->length / TK_MIX_TICK_FRAMES;
    else if (self->quiet_ticks_left > 0)
        self->quiet_ticks_left--;
    self->fed = false;
    if (!self->quiet_ticks_left) {
        self->placed = false;
        return;
    }

    for (int axis = 0; sway_m > 0 && axis < 2; axis++) {
        float *state = self->sway[axis], g = self->sway_coefficient;
        tk_one_pole(&state[1], g, tk_one_pole(&state[0], g, tk_noise_next(&self->noise)));
        position.m[axis] += sway_m * self->sway_scale * state[1];
    }
    float away_m = tk_distance_m(position, self->position);
    if (self->placed && !self->moving && away_m == 0)
        return;
    bool arrives = !self->placed || away_m <= self->step_m;
    for (int axis = 0; !arrives && axis < 3; axis++)
        position.m[axis] = self->position.m[axis] +
                           (position.m[axis] - self->position.m[axis]) * self->step_m / away_m;
    self->position = position;
    aim_taps(self, position, arrives && sway_m == 0);
}

/* Where a tap reads for the frames of one chunk: between `at[i]` and `at[i - 1]`. */
struct reader {
    const float *at;
    float fraction; /* towards the earlier sample, at the chunk's first frame */
};

static struct reader reader_for(const struct tk_reflections *self, const struct tap *tap, int chunk)
{
    if (!self->moving)
        return (struct reader){.at = self->line +
                                     ((chunk - (int)tap->delay_frames) & (self->length - 1))};
    float delay = tap->delay_frames -
                  tap->slope * (float)(TK_MIX_TICK_FRAMES - (chunk & (TK_MIX_TICK_FRAMES - 1)));
    int whole = (int)(delay + tap->slope * CHUNK / 2);
    return (struct reader){.at = self->line + ((chunk - whole - 1) & (self->length - 1)) + 1,
                           .fraction = delay - (float)whole};
}

/* The next 4 * QUADS frames from `first` of a chunk. */
static void sum_taps(const struct tk_reflections *self, const struct reader *readers, int first,
                     float sum[2][4 * QUADS])
{
    tk_quad mid[QUADS] = {0}, side[QUADS] = {0};
    const tk_quad lanes = (tk_quad){0, 1, 2, 3} + (float)first;
    if (self->moving) {
        for (int i = 0; i < TAPS; i++)
#pragma GCC unroll 4
            for (int k = 0; k < QUADS; k++) {
                const float *at = readers[i].at + first + 4 * k;
                tk_quad fraction =
                    readers[i].fraction + self->taps[i].slope * (lanes + 4 * (float)k);
                tk_quad in =
                    tk_quad_load(at) + fraction * (tk_quad_load(at - 1) - tk_quad_load(at));
                mid[k] += self->taps[i].mid * in;
                side[k] += self->taps[i].side * in;
            }
    } else {
        for (int i = 0; i < TAPS; i++)
#pragma GCC unroll 4
            for (int k = 0; k < QUADS; k++) {
                tk_quad in = tk_quad_load(readers[i].at + first + 4 * k);
                mid[k] += self->taps[i].mid * in;
                side[k] += self->taps[i].side * in;
            }
    }
    memcpy(sum[0], mid, sizeof mid);
    memcpy(sum[1], side, sizeof side);
}

static void write_line(struct tk_reflections *self, int start, const float *in, int frames)
{
    if (in)
        memcpy(self->line + start, in, (size_t)frames * sizeof *in);
    else
        memset(self->line + start, 0, (size_t)frames * sizeof *in);
    if (start < GUARD)
        memcpy(self->line + self->length, self->line, GUARD * sizeof *in);
}

void tk_reflections_run(struct tk_reflections *self, uint64_t frame, const float *in,
                        float mid_side[2][TK_MIX_TICK_FRAMES], int frames)
{
    self->fed |= in != NULL;
    if (!tk_reflections_awake(self))
        return;
    const int start = (int)(frame & (uint64_t)(self->length - 1)), end = start + frames;
    write_line(self, start, in, frames);
    /* The taps are placed at the end of the first tick, before any reflection is due. */
    for (int at = start; self->placed && at < end;) {
        int chunk = at - at % CHUNK, stop = end < chunk + CHUNK ? end : chunk + CHUNK;
        struct reader readers[TAPS];
        for (int i = 0; i < TAPS; i++)
            readers[i] = reader_for(self, &self->taps[i], chunk);
        for (int count; at < stop; at += count) {
            float sum[2][4 * QUADS];
            count = stop - at < 4 * QUADS ? stop - at : 4 * QUADS;
            sum_taps(self, readers, at - chunk, sum);
            for (int side = 0; side < 2; side++)
                tk_mix(mid_side[side] + at - start, sum[side], 1, count);
        }
    }
}

bool tk_reflections_awake(const struct tk_reflections *self)
{
    return self->fed || self->quiet_ticks_left > 0;
}

void tk_reflections_clear(struct tk_reflections *self)
{
    if (tk_reflections_awake(self))
        memset(self->line, 0, (size_t)(self->length + GUARD) * sizeof(float));
    self->fed = self->placed = false;
    self->quiet_ticks_left = 0;
}
