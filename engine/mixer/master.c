#include "engine/mixer/master.h"

#include <math.h>

#include "engine/dsp/fader.h"
#include "engine/kernels/quad.h"

bool tk_master_init(struct tk_master *master, const struct tk_clock *clock, const float *values,
                    bool dry)
{
    master->clock = clock;
    master->gain = tk_ramp_at(tk_fader_gain(values[TK_P_GAIN]));
    if (dry)
        return true;
    tk_limiter_init(&master->limiter, clock->rate_hz);
    master->room = tk_room_new(clock->rate_hz, values[TK_P_ROOM], values[TK_P_ROOM_SIZE]);
    return master->room != NULL;
}

void tk_master_free(struct tk_master *master)
{
    tk_room_free(master->room);
}

static void apply(struct tk_master *master, const struct tk_master_change *change)
{
    double seconds = change->seconds < 0 ? TK_FADER_SECONDS : change->seconds;
    tk_ramp_aim(&master->gain, tk_fader_gain(change->value),
                (int)fmin(seconds * master->clock->rate_hz, 1e9));
}

void tk_master_set(struct tk_master *master, enum tk_param_id param, float value, float seconds)
{
    if (param == TK_P_GAIN)
        master->changes[master->change_count++] = (struct tk_master_change){
            .offset = master->clock->offset, .value = value, .seconds = seconds};
    else if (master->room && param == TK_P_ROOM)
        tk_room_set_amount(master->room, value);
    else if (master->room && param == TK_P_ROOM_SIZE)
        tk_room_set_size(master->room, value);
    else if (master->room && param == TK_P_PANIC)
        tk_room_clear(master->room);
}

void tk_master_take_over(struct tk_master *master, struct tk_master *previous, const float *values,
                         const float *previous_values)
{
    static const enum tk_param_id settings[] = {TK_P_GAIN, TK_P_ROOM, TK_P_ROOM_SIZE};
    struct tk_room *unused = master->room;
    master->room = previous->room;
    previous->room = unused;
    master->limiter = previous->limiter;
    master->gain = previous->gain;
    for (int i = 0; i < TK_COUNT(settings); i++)
        if (values[settings[i]] != previous_values[settings[i]])
            tk_master_set(master, settings[i], values[settings[i]], -1);
}

static void run_segment(struct tk_master *master, float *left, float *right, int frames)
{
    int ramped = 0;
    for (; ramped < frames && master->gain.steps_left > 0; ramped++) {
        float gain = tk_ramp_step(&master->gain);
        left[ramped] *= gain;
        right[ramped] *= gain;
    }
    tk_scale(left + ramped, left + ramped, master->gain.value, frames - ramped);
    tk_scale(right + ramped, right + ramped, master->gain.value, frames - ramped);
    if (master->room)
        tk_limiter_run(&master->limiter, left, right, frames);
}

void tk_master_run(struct tk_master *master, float *left, float *right, int frames)
{
    if (master->room)
        tk_room_run(master->room, &master->room_input, (float *[]){left, right}, frames);
    int done = 0;
    for (int i = 0; i < master->change_count; i++) {
        run_segment(master, left + done, right + done, master->changes[i].offset - done);
        done = master->changes[i].offset;
        apply(master, &master->changes[i]);
    }
    master->change_count = 0;
    run_segment(master, left + done, right + done, frames - done);
}
