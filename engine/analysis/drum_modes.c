/* The analysis of a whole drum or a kettle, with its wires off. */
#include <stdlib.h>

#include "engine/analysis/closed_forms.h"
#include "engine/analysis/membrane_modes.h"
#include "engine/base/memory.h"
#include "engine/membrane/drum_body.h"

#define SMALL_AMPLITUDE 1e-6f

struct probe {
    struct tk_drum_body body;
    float *shapes[2]; /* a weight for each mode of each head's bank */
    float *scratch;
    double port;
};

/* A coupled mode's shape on a head is its forced response to the cavity's uniform pressure. Of a
 * pair of modes, the first stands for both. */
static void start_head(struct probe *probe, int which, const struct tk_drum_mode *mode)
{
    const struct tk_head_shapes *shapes = &probe->body.plan->heads[which].shapes;
    struct tk_mode_bank *head = &probe->body.heads[which];
    for (int i = 0; i < shapes->count; i++) {
        const struct tk_head_mode *own = &shapes->modes[i];
        int place = TK_RESIDUAL_MODES + i;
        double detuning = 4 * M_PI * M_PI * (own->hz * own->hz - mode->hz * mode->hz);
        bool first =
            which == 0 && own->ideal == mode->ideal && (i == 0 || own[-1].ideal != own->ideal);
        probe->shapes[which][place] =
            !mode->coupled   ? first
            : own->mean == 0 ? 0
                             : (float)((which ? 1 : -1) * head->bank.input[place] / detuning);
    }
    head->push(&head->bank, probe->shapes[which], SMALL_AMPLITUDE);
}

/* Steps the drum and returns its motion projected on the shape. Other modes are orthogonal. */
static double step(void *memory)
{
    struct probe *probe = memory;
    struct tk_drum_body *body = &probe->body;
    float sound[TK_POINTS];
    body->steps = 0; /* so that quiet modes are not dropped */
    tk_drum_body_step(body, 0, sound);
    double sum = probe->port * body->venting;
    for (int i = 0; i < body->plan->drum->head_count; i++) {
        const struct tk_bank *bank = &body->heads[i].bank;
        for (int place = 0; place < bank->count; place++)
            sum += probe->shapes[i][place] *
                   (bank->motion[place] + bank->spring[place] * bank->position[place]);
    }
    return sum;
}

static float shape_at(const void *memory, double x, double y)
{
    const struct probe *probe = memory;
    const struct tk_drum_head *batter = &probe->body.plan->heads[0];
    const struct tk_outline *outline = &batter->shapes.outline;
    struct tk_spot spot = {.x_m = (2 * x - 1) * outline->half_width_m,
                           .y_m = (2 * y - 1) * outline->half_height_m};
    if (tk_outline_clearance(outline, spot) <= 0)
        return 0;
    tk_drum_head_shape(batter, spot, 0, probe->scratch);
    return (float)tk_mode_bank_overlap(&batter->modes, probe->scratch, probe->shapes[0]);
}

static void measure(struct probe *probe, const struct tk_drum_mode *mode,
                    struct tk_measured_mode *measured)
{
    const struct tk_drum_plan *plan = probe->body.plan;
    tk_drum_body_rest(&probe->body);
    for (int i = 0; i < plan->drum->head_count; i++)
        start_head(probe, i, mode);
    probe->port = mode->coupled ? -1 / pow(2 * M_PI * mode->hz, 2) : 0;
    probe->body.venting = SMALL_AMPLITUDE * probe->port * plan->drum->cavity.port_m4_per_kg;
    tk_mode_measure(step, probe, plan->step_s, mode->hz, mode->decay_s, measured);
    tk_mode_sample_shape(shape_at, probe, measured);
}

/* Only where the air couples the heads does the simulation find a frequency that it was not given.
 * A kettle's are held against those measured on real ones. */
static void set_theory(const struct tk_drum *drum, const struct tk_drum_mode *mode,
                       struct tk_analysed_mode *found)
{
    const struct tk_ideal_mode *ideal = &drum->modes[mode->ideal];
    bool independent = mode->coupled && drum->kind != TK_KETTLE;
    found->theory_hz = independent ? mode->hz : NAN;
    found->theory_decay_s = independent ? mode->decay_s : NAN;
    if (drum->kind == TK_KETTLE)
        found->theory_hz = drum->pitch_hz * tk_measured_kettle_ratio(ideal->m, ideal->n);
}

bool tk_drum_analyse(const void *memory, int most, struct tk_mode_analysis *analysis)
{
    const struct tk_drum_plan *plan = memory;
    const struct tk_drum *drum = plan->drum;
    struct tk_drum_mode theory[TK_MOST_ANALYSED_MODES];
    analysis->scheme = "modes";
    analysis->pitch_hz = drum->pitch_hz;
    analysis->rate_hz = plan->struck.rate_hz;
    analysis->nodes = plan->heads[0].shapes.count + plan->heads[1].shapes.count;
    analysis->outline = drum->outline;

    int size = plan->heads[0].modes.size + plan->heads[1].modes.size;
    float *memory_of_shapes = tk_allocate(size, 3 * sizeof(float));
    if (!memory_of_shapes)
        return false;
    struct probe probe = {.shapes = {memory_of_shapes, memory_of_shapes + size},
                          .scratch = memory_of_shapes + 2 * size};
    bool made = tk_drum_body_init(&probe.body, plan);
    tk_wires_tighten(&probe.body.wires, 0);
    const struct tk_head_shapes *batter = &plan->heads[0].shapes;
    for (int i = 0, count = tk_drum_modes(drum, theory, most); made && i < count; i++) {
        if (theory[i].ideal > batter->modes[batter->count - 1].ideal)
            break;
        struct tk_analysed_mode *found = &analysis->modes[analysis->count++];
        tk_name_drum_mode(drum, &theory[i], found);
        set_theory(drum, &theory[i], found);
        measure(&probe, &theory[i], &found->measured);
    }
    tk_drum_body_free(&probe.body);
    free(memory_of_shapes);
    return made;
}
