#include "engine/room/room.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/dsp/one_pole.h"
#include "engine/dsp/ramp.h"
#include "engine/kernels/quad.h"
#include "engine/room/reverb.h"

#define EARLY_GAIN 0.55f /* the reflections then hold about a third of the energy */
#define FULL_GAIN 0.55f  /* at an amount of 1 */
#define RUMBLE_HZ 90.0   /* kept out, so that a kick drum stays dry */
#define AIR_HZ 8000.0    /* the treble that walls and air take on the first passes */
#define SCATTER 0.45f    /* the allpasses' coefficient */
#define MOVE_SECONDS 0.03
#define QUIET_SECONDS 0.2 /* more than the longest path from input to output */
#define INAUDIBLE 1e-6f

/* Real walls spread each reflection over a few milliseconds. Mid and side get the same allpasses,
 * which leaves directions alone. */
enum { ALLPASSES = 2, LONGEST_ALLPASS = 1024 };
static const double allpass_ms[ALLPASSES] = {0.83, 2.17};

struct allpass {
    int length, position;
    float samples[LONGEST_ALLPASS][2];
};

struct tk_room {
    double rate_hz;
    struct tk_reverb *reverb;
    struct allpass allpasses[ALLPASSES];
    float rumble_coefficient, air_coefficient;
    float rumble[2], air[2];

    float amount, size, size_in_use;
    struct tk_ramp wet;
    bool on, clear_asked, clearing;
    bool heard;           /* in this tick: it was fed, or its output was audible */
    int quiet_ticks_left; /* until it sleeps; 0 if it does */
};

void tk_room_input_open(struct tk_room_input *input)
{
    if (!input->sounds)
        *input = (struct tk_room_input){.sounds = true};
}

/* The reverberant power is proportional to the amount. */
static float wet_gain(float amount)
{
    return FULL_GAIN * sqrtf(amount);
}

static void use_size(struct tk_room *room)
{
    room->size_in_use = room->size;
    tk_reverb_set_decay(room->reverb, 0.3f * powf(10, room->size));
}

struct tk_room *tk_room_new(double rate_hz, float amount, float size)
{
    struct tk_room *room = tk_allocate(1, sizeof *room);
    if (!room || !(room->reverb = tk_reverb_new(rate_hz))) {
        free(room);
        return NULL;
    }
    room->rate_hz = rate_hz;
    for (int i = 0; i < ALLPASSES; i++)
        room->allpasses[i].length = (int)fmin(allpass_ms[i] * rate_hz / 1000, LONGEST_ALLPASS);
    room->rumble_coefficient = tk_bilinear_pole_coefficient(RUMBLE_HZ, rate_hz);
    room->air_coefficient = tk_bilinear_pole_coefficient(AIR_HZ, rate_hz);
    room->amount = amount;
    room->size = size;
    room->wet = tk_ramp_at(wet_gain(amount));
    room->on = amount > 0;
    use_size(room);
    return room;
}

void tk_room_free(struct tk_room *room)
{
    if (room)
        free(room->reverb);
    free(room);
}

void tk_room_set_amount(struct tk_room *room, float amount)
{
    room->amount = amount;
}

void tk_room_set_size(struct tk_room *room, float size)
{
    room->size = size;
}

void tk_room_clear(struct tk_room *room)
{
    room->clear_asked = true;
}

bool tk_room_is_on(const struct tk_room *room)
{
    return room->on;
}

static void scatter(struct allpass *allpass, float signal[2][TK_MIX_TICK_FRAMES], int frames)
{
    int position = allpass->position;
    for (int i = 0; i < frames; i++) {
        for (int side = 0; side < 2; side++) {
            float delayed = allpass->samples[position][side];
            float fed = signal[side][i] + SCATTER * delayed;
            allpass->samples[position][side] = fed;
            signal[side][i] = delayed - SCATTER * fed;
        }
        position = position + 1 == allpass->length ? 0 : position + 1;
    }
    allpass->position = position;
}

static void add_output(struct tk_room *room, float mid_side[2][TK_MIX_TICK_FRAMES],
                       float *const out[2], int frames)
{
    float rumble[2] = {room->rumble[0], room->rumble[1]}, air[2] = {room->air[0], room->air[1]};
    struct tk_ramp ramp = room->wet;
    bool heard = false;
    for (int i = 0; i < frames; i++) {
        float wet = tk_ramp_step(&ramp), x[2];
#pragma GCC unroll 2
        for (int k = 0; k < 2; k++) {
            x[k] = tk_bilinear_pole(&air[k], room->air_coefficient, mid_side[k][i]);
            x[k] = wet * (x[k] - tk_bilinear_pole(&rumble[k], room->rumble_coefficient, x[k]));
        }
        out[0][i] += x[0] + x[1];
        out[1][i] += x[0] - x[1];
        heard |= fabsf(x[0]) > INAUDIBLE;
    }
    memcpy(room->rumble, rumble, sizeof rumble);
    memcpy(room->air, air, sizeof air);
    room->wet = ramp;
    room->heard |= heard;
}

void tk_room_run(struct tk_room *room, struct tk_room_input *input, float *const out[2], int frames)
{
    room->heard |= input->sounds;
    if (!room->heard && !room->quiet_ticks_left)
        return;
    tk_room_input_open(input);
    for (int side = 0; side < 2; side++)
        tk_scale(input->reflections[side], input->reflections[side], EARLY_GAIN, frames);
    for (int i = 0; i < ALLPASSES; i++)
        scatter(&room->allpasses[i], input->reflections, frames);
    tk_reverb_run(room->reverb, input->sent, input->reflections, frames);
    add_output(room, input->reflections, out, frames);
    input->sounds = false;
}

static void empty(struct tk_room *room)
{
    tk_reverb_clear(room->reverb);
    for (int i = 0; i < ALLPASSES; i++)
        memset(room->allpasses[i].samples, 0, sizeof room->allpasses[i].samples);
    memset(room->rumble, 0, sizeof room->rumble);
    memset(room->air, 0, sizeof room->air);
    room->quiet_ticks_left = 0;
}

bool tk_room_tick(struct tk_room *room)
{
    if (room->size != room->size_in_use)
        use_size(room);
    bool was_awake = room->heard || room->quiet_ticks_left > 0;
    if (room->heard)
        room->quiet_ticks_left = 1 + (int)(QUIET_SECONDS * room->rate_hz / TK_MIX_TICK_FRAMES);
    else if (was_awake)
        room->quiet_ticks_left--;
    room->clearing |= room->clear_asked;
    room->heard = room->clear_asked = false;

    bool faded = room->wet.value == 0 && room->wet.target == 0;
    bool emptied = was_awake && (faded || !room->quiet_ticks_left);
    if (emptied)
        empty(room);
    room->clearing &= room->quiet_ticks_left > 0;

    /* Asleep, it takes a new level at once, since nothing then steps the ramp. */
    float target = room->clearing ? 0 : wet_gain(room->amount);
    if (!room->quiet_ticks_left)
        room->wet = tk_ramp_at(target);
    else if (target != room->wet.target)
        tk_ramp_aim(&room->wet, target, (int)(MOVE_SECONDS * room->rate_hz));
    room->on = room->amount > 0 || room->quiet_ticks_left > 0;
    return emptied;
}
