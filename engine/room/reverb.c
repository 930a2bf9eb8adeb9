/* A feedback delay network of 16 lines and a Hadamard matrix. Each line loses in proportion to its
 * length, so that all modes decay alike: Jot and Chaigne, "Digital Delay Networks for Designing
 * Artificial Reverberators". It is fed through two more ranks of delays and the same matrix, which
 * turn one impulse into 256 echoes without the ring of allpass filters. */
#include "engine/room/reverb.h"

#include <math.h>

#include "engine/base/memory.h"
#include "engine/kernels/quad.h"

#define TREBLE_HZ 6000.0 /* dies in half the time */
#define MID_GAIN 0.80f
#define SIDE_GAIN 0.62f /* a diffuse field at the main pair: left and right correlate by 0.25 */

enum { LINES = 16, CHUNK = 64 };

/* Spread evenly in ratio or in time, then made irregular. A diffuser first reaches the left or the
 * right by the parity of its index's bits, so long and short ones are shared between the two. */
static const float tap_ms[LINES] = {26.0f, 26.9f, 27.5f, 28.7f, 29.3f, 30.6f, 31.4f, 31.9f,
                                    33.2f, 34.3f, 34.8f, 36.1f, 37.2f, 37.9f, 39.3f, 40.1f};
static const float diffuser_ms[LINES] = {21.37f, 15.59f, 38.21f, 8.17f, 5.87f,  33.73f,
                                         18.71f, 24.01f, 41.47f, 0.53f, 44.83f, 3.11f,
                                         10.43f, 26.93f, 12.29f, 30.07f};
static const float loop_ms[LINES] = {23.3f, 25.9f, 27.7f, 30.7f, 33.1f, 36.7f, 39.7f, 43.9f,
                                     47.3f, 52.1f, 56.9f, 61.3f, 67.9f, 73.1f, 80.3f, 87.7f};

/* The signs of a bent function, which the Hadamard matrix spreads evenly over all lines. */
static const float signs[LINES] = {1, 1, 1, -1, 1, 1, 1, -1, 1, 1, 1, -1, -1, -1, -1, 1};

/* Written first and then read, or in the loop read first: `length` allows for either. */
struct line {
    float *samples;
    int length, position;
};

struct tk_reverb {
    double rate_hz;
    struct line input, diffusers[LINES], loops[LINES];
    int tap_frames[LINES];
    float feed_gains[LINES];                           /* the diffusers decay as the loops do */
    float gains[LINES], damping[LINES], damped[LINES]; /* a one-pole low-pass in each loop */
    float work[LINES][CHUNK], fed[LINES][CHUNK];
    int sample_count;
    float samples[];
};

static int frames_in(double rate_hz, float ms)
{
    return (int)(ms * rate_hz / 1000) | 1;
}

static struct line take_line(struct tk_reverb *reverb, int length)
{
    reverb->sample_count += length;
    return (struct line){.samples = reverb->samples + reverb->sample_count - length,
                         .length = length};
}

struct tk_reverb *tk_reverb_new(double rate_hz)
{
    int input_frames = frames_in(rate_hz, tap_ms[LINES - 1]) + CHUNK, total = input_frames;
    for (int i = 0; i < LINES; i++)
        total += frames_in(rate_hz, diffuser_ms[i]) + CHUNK + frames_in(rate_hz, loop_ms[i]);
    struct tk_reverb *reverb = tk_allocate(1, sizeof *reverb + (size_t)total * sizeof(float));
    if (!reverb)
        return NULL;
    reverb->rate_hz = rate_hz;
    reverb->input = take_line(reverb, input_frames);
    for (int i = 0; i < LINES; i++) {
        reverb->tap_frames[i] = frames_in(rate_hz, tap_ms[i]);
        reverb->diffusers[i] = take_line(reverb, frames_in(rate_hz, diffuser_ms[i]) + CHUNK);
        reverb->loops[i] = take_line(reverb, frames_in(rate_hz, loop_ms[i]));
    }
    return reverb;
}

void tk_reverb_set_decay(struct tk_reverb *reverb, float t60_s)
{
    double treble_hz = fmin(TREBLE_HZ, 0.45 * reverb->rate_hz);
    double cosine = cos(2 * M_PI * treble_hz / reverb->rate_hz);
    for (int i = 0; i < LINES; i++) {
        double gain = pow(10, -3 * reverb->loops[i].length / reverb->rate_hz / t60_s);
        /* The pole a with |(1 - a) / (1 - a/z)|^2 = power at the treble frequency. */
        double power = pow(gain, 2 * pow(treble_hz / TREBLE_HZ, 2));
        double half_sum = (1 - power * cosine) / (1 - power);
        reverb->damping[i] = (float)(1 - half_sum + sqrt(half_sum * half_sum - 1));
        reverb->feed_gains[i] =
            powf(10, -3 * (diffuser_ms[i] - diffuser_ms[0]) / 1000 / t60_s) / (4 * LINES);
        reverb->gains[i] = (float)(signs[i] * gain / sqrt(LINES));
    }
}

static void write_line(struct line *line, const float *in, int frames)
{
    int first = frames < line->length - line->position ? frames : line->length - line->position;
    memcpy(line->samples + line->position, in, (size_t)first * sizeof *in);
    if (first < frames)
        memcpy(line->samples, in + first, (size_t)(frames - first) * sizeof *in);
    line->position += frames - (line->position + frames >= line->length ? line->length : 0);
}

/* From `age` frames before the next to be written. */
static void read_line(const struct line *line, int age, float *out, int frames)
{
    int start = line->position - age + (age > line->position ? line->length : 0);
    int first = frames < line->length - start ? frames : line->length - start;
    memcpy(out, line->samples + start, (size_t)first * sizeof *out);
    if (first < frames)
        memcpy(out + first, line->samples, (size_t)(frames - first) * sizeof *out);
}

/* rows = H (gains rows + added_gains added), where H H' = 16 I, on whole quads. `added` may be
 * null. */
static void mix_rows(float rows[LINES][CHUNK], const float *gains, float added[LINES][CHUNK],
                     const float *added_gains, int frames)
{
    for (int at = 0; at < frames; at += 4) {
        tk_quad x[LINES];
#pragma GCC unroll 16
        for (int i = 0; i < LINES; i++) {
            x[i] = gains[i] * tk_quad_load(rows[i] + at);
            if (added)
                x[i] += added_gains[i] * tk_quad_load(added[i] + at);
        }
#pragma GCC unroll 4
        for (int stride = 1; stride < LINES; stride *= 2)
#pragma GCC unroll 16
            for (int i = 0; i < LINES; i++)
                if (!(i & stride)) {
                    tk_quad sum = x[i] + x[i + stride];
                    x[i + stride] = x[i] - x[i + stride];
                    x[i] = sum;
                }
#pragma GCC unroll 16
        for (int i = 0; i < LINES; i++)
            tk_quad_store(rows[i] + at, x[i]);
    }
}

static void diffuse(struct tk_reverb *reverb, const float *in, int frames)
{
    write_line(&reverb->input, in, frames);
    for (int i = 0; i < LINES; i++)
        read_line(&reverb->input, reverb->tap_frames[i] + frames, reverb->fed[i], frames);
    mix_rows(reverb->fed, signs, NULL, NULL, frames);
    for (int i = 0; i < LINES; i++) {
        struct line *line = &reverb->diffusers[i];
        write_line(line, reverb->fed[i], frames);
        read_line(line, line->length - CHUNK + frames, reverb->fed[i], frames);
    }
}

/* Four lines at a time, so that the filters' recursions overlap. */
static void damp(struct tk_reverb *reverb, int frames)
{
    for (int i = 0; i < LINES; i += 4) {
        float(*rows)[CHUNK] = reverb->work + i;
        tk_quad state = tk_quad_load(reverb->damped + i), g = tk_quad_load(reverb->damping + i);
        for (int at = 0; at < frames; at++) {
            state =
                (1 - g) * state + g * (tk_quad){rows[0][at], rows[1][at], rows[2][at], rows[3][at]};
#pragma GCC unroll 4
            for (int k = 0; k < 4; k++)
                rows[k][at] = state[k];
        }
        tk_quad_store(reverb->damped + i, state);
    }
}

void tk_reverb_run(struct tk_reverb *reverb, const float *in, float mid_side[2][TK_MIX_TICK_FRAMES],
                   int frames)
{
    for (int done = 0, now; done < frames; done += now) {
        now = frames - done < CHUNK ? frames - done : CHUNK;
        for (int i = 0; i < LINES; i++) { /* or what lies past `now` would grow at each mixing */
            if (now % 4) {
                tk_quad_store(reverb->work[i] + now - now % 4, (tk_quad){0});
                tk_quad_store(reverb->fed[i] + now - now % 4, (tk_quad){0});
            }
            read_line(&reverb->loops[i], reverb->loops[i].length, reverb->work[i], now);
        }
        diffuse(reverb, in + done, now);
        damp(reverb, now);
        mix_rows(reverb->work, reverb->gains, reverb->fed, reverb->feed_gains, now);
        for (int i = 0; i < LINES; i++)
            write_line(&reverb->loops[i], reverb->work[i], now);
        tk_mix(mid_side[0] + done, reverb->work[5], 4 * MID_GAIN, now);
        tk_mix(mid_side[1] + done, reverb->work[10], 4 * SIDE_GAIN, now);
    }
}

void tk_reverb_clear(struct tk_reverb *reverb)
{
    memset(reverb->samples, 0, (size_t)reverb->sample_count * sizeof(float));
    memset(reverb->damped, 0, sizeof reverb->damped);
}
