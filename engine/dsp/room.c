/* Eight delay lines fed back through a Hadamard matrix, each losing in proportion to its length so
 * that all modes decay alike: Jot and Chaigne, "Digital Delay Networks for Designing Artificial
 * Reverberators". Two allpasses a side blur the first echoes, which a drum would expose. */
#include "engine/dsp/room.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/dsp/one_pole.h"
#include "engine/dsp/ramp.h"

enum { LINES = 8, DIFFUSERS = 4 };

/* Paths across a room of about 6 by 9 by 14 metres, with no simple ratios; then the allpasses. */
static const double delay_ms[LINES + DIFFUSERS] = {17.3, 20.9, 23.9, 28.1, 31.7, 36.1,
                                                   40.3, 46.3, 3.1,  7.3,  3.7,  6.1};

#define RUMBLE_HZ 140.0  /* kept out, so that a kick drum stays dry */
#define TREBLE_HZ 5000.0 /* dies in a third of the time */
#define MOVE_SECONDS 0.03
#define INAUDIBLE 1e-6f

struct line {
    float *samples;
    int length, position;
};

struct tk_room {
    double rate_hz;
    struct line lines[LINES + DIFFUSERS];
    float keep[LINES], dull[LINES], dulled[LINES]; /* a one-pole low-pass in each loop */
    float rumble_rate, rumble[2];
    struct tk_ramp wet;
    float amount;
    int clear_left; /* frames until it is emptied; 0 if it is not being cleared */
    int awake_left; /* frames until it may stop; 0 if it has */
    int sample_count;
    float samples[];
};

static float wet_gain(float amount)
{
    return 0.45f * amount;
}

void tk_room_set_size(struct tk_room *room, float size)
{
    double t60_s = 0.3 * pow(10, size);
    double treble = cos(2 * M_PI * fmin(TREBLE_HZ / room->rate_hz, 0.45));
    for (int i = 0; i < LINES; i++) {
        double gain = pow(10, -3 * delay_ms[i] / 1000 / t60_s);
        /* The pole a with |(1 - a) / (1 - a/z)| = gain^2 at the treble frequency. */
        double power = pow(gain, 4), half_sum = (1 - power * treble) / (1 - power);
        double pole = half_sum - sqrt(half_sum * half_sum - 1);
        room->dull[i] = (float)pole;
        room->keep[i] = (float)(gain * (1 - pole) / sqrt(LINES));
    }
}

struct tk_room *tk_room_new(double rate_hz, float amount, float size)
{
    int lengths[LINES + DIFFUSERS], total = 0;
    for (int i = 0; i < LINES + DIFFUSERS; i++)
        total += lengths[i] = (int)(delay_ms[i] / 1000 * rate_hz) | 1;
    struct tk_room *room = tk_allocate(1, sizeof *room + (size_t)total * sizeof(float));
    if (!room)
        return NULL;
    for (int i = 0; i < LINES + DIFFUSERS; i++) {
        room->lines[i] = (struct line){
            .samples = room->samples + room->sample_count, .length = lengths[i], .position = 0};
        room->sample_count += lengths[i];
    }
    room->rate_hz = rate_hz;
    room->rumble_rate = tk_one_pole_coefficient(RUMBLE_HZ, rate_hz);
    room->amount = amount;
    room->wet = tk_ramp_at(wet_gain(amount));
    tk_room_set_size(room, size);
    return room;
}

void tk_room_free(struct tk_room *room)
{
    free(room);
}

void tk_room_set_amount(struct tk_room *room, float amount)
{
    room->amount = amount;
    if (!room->clear_left)
        tk_ramp_aim(&room->wet, wet_gain(amount),
                    room->awake_left ? (int)(MOVE_SECONDS * room->rate_hz) : 0);
}

void tk_room_clear(struct tk_room *room)
{
    if (!room->awake_left)
        return;
    room->clear_left = (int)(MOVE_SECONDS * room->rate_hz);
    tk_ramp_aim(&room->wet, 0, room->clear_left);
}

static void empty(struct tk_room *room)
{
    memset(room->samples, 0, (size_t)room->sample_count * sizeof(float));
    memset(room->dulled, 0, sizeof room->dulled);
    memset(room->rumble, 0, sizeof room->rumble);
    room->awake_left = room->clear_left = 0;
    room->wet = tk_ramp_at(wet_gain(room->amount));
}

static void push(struct line *line, float sample)
{
    line->samples[line->position] = sample;
    if (++line->position == line->length)
        line->position = 0;
}

static float allpass(struct line *line, float in)
{
    float delayed = line->samples[line->position], fed = in + 0.6f * delayed;
    push(line, fed);
    return delayed - 0.6f * fed;
}

static void step(struct tk_room *room, const float in[2], float out[2])
{
    float fed[2], mixed[LINES];
    for (int side = 0; side < 2; side++) {
        tk_one_pole(&room->rumble[side], room->rumble_rate, in[side]);
        struct line *diffusers = &room->lines[LINES + 2 * side];
        fed[side] = allpass(&diffusers[1], allpass(&diffusers[0], in[side] - room->rumble[side]));
    }
    for (int i = 0; i < LINES; i++) {
        float arrived = room->lines[i].samples[room->lines[i].position];
        mixed[i] = room->dulled[i] = room->keep[i] * arrived + room->dull[i] * room->dulled[i];
    }
#pragma GCC unroll 3
    for (int stride = 1; stride < LINES; stride *= 2)
#pragma GCC unroll 8
        for (int i = 0; i < LINES; i++)
            if (!(i & stride)) {
                float sum = mixed[i] + mixed[i + stride];
                mixed[i + stride] = mixed[i] - mixed[i + stride];
                mixed[i] = sum;
            }
    for (int i = 0; i < LINES; i++)
        push(&room->lines[i], mixed[i] + (i & 2 ? -0.7f : 0.7f) * fed[i & 1]);
    out[0] = mixed[5];
    out[1] = mixed[6];
}

void tk_room_run(struct tk_room *room, float *left, float *right, int frames)
{
    int wakeful_frames = (int)(0.1 * room->rate_hz); /* twice the longest path */
    for (int i = 0; i < frames; i++) {
        bool fed = (left[i] != 0 || right[i] != 0) && room->wet.target > 0;
        if (!fed && !room->awake_left)
            continue;
        float out[2], wet = tk_ramp_step(&room->wet);
        step(room, (float[]){left[i], right[i]}, out);
        left[i] += wet * out[0];
        right[i] += wet * out[1];

        bool heard = fed || wet * (fabsf(out[0]) + fabsf(out[1])) > INAUDIBLE;
        room->awake_left = heard ? wakeful_frames : room->awake_left - 1;
        if (!room->awake_left || (room->clear_left && --room->clear_left == 0))
            empty(room);
    }
}
