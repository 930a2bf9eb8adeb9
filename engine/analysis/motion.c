#include "engine/analysis/motion.h"

#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/brass/bore/tube_state.h"
#include "engine/cymbal/cymbal_keys.h"
#include "engine/membrane/drum_body.h"

enum { SURFACE_POINTS = TK_MOTION_SIDE * TK_MOTION_SIDE };

#define VELOCITY 0.7
#define BUILD_UP_S 0.4

static struct tk_motion *normalise(struct tk_motion *motion, bool made, struct tk_error *error)
{
    if (!made) {
        free(motion);
        (void)tk_fail_memory(error);
        return NULL;
    }
    float most_from[TK_MOTION_FRAMES], most = 1e-30f;
    for (int frame = TK_MOTION_FRAMES - 1; frame >= 0; frame--) {
        for (int i = 0; i < motion->points; i++)
            most = fmaxf(most, fabsf(motion->frames[frame][i]));
        most_from[frame] = most;
    }
    for (int frame = 0; frame < TK_MOTION_FRAMES; frame++)
        for (int i = 0; i < motion->points; i++)
            motion->frames[frame][i] /=
                most_from[frame < TK_MOTION_FRAMES / 2 ? frame : TK_MOTION_FRAMES / 2];
    return motion;
}

static void film_tube(struct tk_tube *tube, double hz, struct tk_motion *motion)
{
    const struct tk_tube_plan *plan = tube->plan;
    int nodes = plan->cell_count + 1; /* a wave passes about one in a step */
    double slap_steps = fmax(nodes / 4.0, 8);
    double frame_steps = (hz > 0 ? 2 * plan->rate_hz / hz : 4.0 * nodes) / TK_MOTION_FRAMES;
    double first_step = hz > 0 ? BUILD_UP_S * plan->rate_hz : 0;
    motion->frame_s = frame_steps / plan->rate_hz;
    motion->points = nodes < SURFACE_POINTS ? nodes : SURFACE_POINTS;
    const tk_duct_real *pressure = tk_tube_row(tube, TK_PRESSURE, TK_DUCT_VALUE);
    for (int frame = 0, step = 0; frame < TK_MOTION_FRAMES; frame++) {
        for (; step < first_step + frame * frame_steps; step++) {
            double slap = step < slap_steps ? pow(sin(M_PI * step / slap_steps), 2) : 0;
            tk_tube_inject(tube,
                           1e-5 * (hz > 0 ? sin(2 * M_PI * hz * step / plan->rate_hz) : slap));
        }
        for (int i = 0; i < motion->points; i++)
            motion->frames[frame][i] = pressure[i * nodes / motion->points];
    }
}

struct tk_motion *tk_motion_of_bore(const struct tk_bore *bore, double hz, struct tk_error *error)
{
    struct tk_tube_plan *plan = tk_tube_plan_new(
        bore,
        (struct tk_tube_method){.rate_hz = tk_tube_rate(bore, TK_STUDIO), .isa = tk_isa_best()},
        error);
    if (!plan)
        return NULL;
    struct tk_tube *tube = tk_tube_new(plan);
    struct tk_motion *motion = calloc(1, sizeof *motion);
    bool made = tube && motion;
    if (made)
        film_tube(tube, hz >= 1 ? hz : 0, motion);
    tk_tube_free(tube);
    tk_tube_plan_free(plan);
    return normalise(motion, made, error);
}

/* From -1 to 1. */
static double across(int index)
{
    return (2 * index + 1.0) / TK_MOTION_SIDE - 1;
}

static bool film_head(const struct tk_drum_plan *plan, double x, double y, struct tk_motion *motion)
{
    const double periods = 5;
    const struct tk_drum_head *head = &plan->heads[0];
    const struct tk_outline *outline = &head->shapes.outline;
    size_t size = (size_t)head->modes.size;
    struct tk_drum_body body = {0};
    float *shapes = tk_allocate(SURFACE_POINTS * size, sizeof *shapes);
    bool made = shapes && tk_drum_body_init(&body, plan);
    for (int i = 0; made && i < SURFACE_POINTS; i++) {
        int row = i / TK_MOTION_SIDE;
        struct tk_spot spot = {.x_m = across(i % TK_MOTION_SIDE) * outline->half_width_m,
                               .y_m = across(row) * outline->half_height_m};
        if (tk_outline_clearance(outline, spot) > 0)
            tk_drum_head_shape(head, spot, 0, shapes + i * size);
    }
    const struct tk_striker *striker = &plan->drum->striker;
    if (made)
        tk_drum_body_strike(&body, striker, tk_striker_speed(striker, VELOCITY),
                            tk_outline_spot(outline, x, y));
    double steps = ceil(periods / (plan->drum->pitch_hz * plan->step_s * TK_MOTION_FRAMES));
    motion->frame_s = steps * plan->step_s;
    for (int frame = 0; made && frame < TK_MOTION_FRAMES; frame++) {
        for (int step = 0; step < steps; step++)
            tk_drum_body_step(&body, 0, (float[TK_POINTS]){0});
        for (int i = 0; i < SURFACE_POINTS; i++) {
            float sums[2];
            body.heads[0].read(&body.heads[0].bank, shapes + i * size, sums);
            motion->frames[frame][i] = sums[0];
        }
    }
    if (shapes)
        tk_drum_body_free(&body);
    free(shapes);
    return made;
}

/* Without the first mode, which only carries the whole along its axis. */
static float cymbal_displacement(const struct tk_cymbal_body *body, double x, double y)
{
    const struct tk_cymbal_plan *plan = body->plan;
    if (hypot(x, y) > 1)
        return 0;
    int station = tk_shell_station_at(hypot(x, y));
    int turn = (int)lround(atan2(y, x) * TK_CYMBAL_ANGLES / (2 * M_PI));
    float sum = 0;
    for (const struct tk_cymbal_mode *mode = plan->modes + 1; mode < plan->modes + plan->count;
         mode++)
        sum += body->modal.modes.position[mode->place] * tk_cymbal_shape(plan, mode, station, turn);
    return sum;
}

static bool film_cymbal(const struct tk_cymbal_plan *plan, double x, double y,
                        struct tk_motion *motion)
{
    const int steps = 5;
    const struct tk_striker *stick = &tk_strikers[0];
    struct tk_cymbal_body body;
    if (!tk_cymbal_body_init(&body, plan))
        return false;
    tk_cymbal_body_strike(&body, stick, tk_striker_speed(stick, VELOCITY),
                          fmin(2 * hypot(x - 0.5, y - 0.5), 1), atan2(y - 0.5, x - 0.5));
    motion->frame_s = steps * plan->modal.step_s;
    for (int frame = 0; frame < TK_MOTION_FRAMES; frame++) {
        for (int step = 0; step < steps; step++) {
            if (body.modal.contacts.active)
                tk_modal_touch(&body.modal);
            tk_cymbal_body_step(&body);
            for (int i = 0; plan->design->rim_touches && i < TK_MODE_CLASSES; i++)
                body.classes[TK_RING_RIM][i] = 0; /* the pair is open */
        }
        for (int row = 0; row < TK_MOTION_SIDE; row++)
            for (int column = 0; column < TK_MOTION_SIDE; column++)
                motion->frames[frame][row * TK_MOTION_SIDE + column] =
                    cymbal_displacement(&body, across(column), across(row));
    }
    tk_modal_free(&body.modal);
    return true;
}

struct tk_motion *tk_motion_of_stroke(const struct tk_model *model, const void *plan, double x,
                                      double y, struct tk_error *error)
{
    bool cymbal = model == &tk_model_cymbal;
    if (!cymbal && model != &tk_model_drum && model != &tk_model_timpani) {
        tk_error_set(error, TK_NOWHERE, "a %s cannot be watched", model->name);
        return NULL;
    }
    struct tk_motion *motion = calloc(1, sizeof *motion);
    if (motion)
        motion->points = SURFACE_POINTS;
    bool made = motion && (cymbal ? film_cymbal(tk_cymbal_top(plan), x, y, motion)
                                  : film_head(plan, x, y, motion));
    return normalise(motion, made, error);
}
