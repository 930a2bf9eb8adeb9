#include "engine/struck/mode_bank.h"

#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/kernels/quad.h"
#include "engine/struck/skin.h"

static bool allocate(struct tk_mode_bank *modes, float **const *arrays, int count)
{
    modes->memory = tk_allocate((size_t)count * modes->size, sizeof(float));
    for (int i = 0; modes->memory && i < count; i++)
        *arrays[i] = modes->memory + i * modes->size;
    return modes->memory;
}

bool tk_mode_bank_plan(struct tk_mode_bank *plan, int count, double step_s, enum tk_isa isa)
{
    int size = (count + TK_BANK_GROUP - 1) / TK_BANK_GROUP * TK_BANK_GROUP;
    *plan = (struct tk_mode_bank){.bank = {.count = size, .input_count = size},
                                  .size = size,
                                  .step_s = step_s,
                                  .tuning = {.tension = 1, .times = 1},
                                  .step = TK_KERNEL(tk_bank_step, isa),
                                  .resonate = TK_KERNEL(tk_bank_resonate, isa),
                                  .read = TK_KERNEL(tk_bank_read, isa),
                                  .push = TK_KERNEL(tk_bank_push, isa),
                                  .tune = TK_KERNEL(tk_bank_tune, isa),
                                  .tighten = TK_KERNEL(tk_bank_tighten, isa)};
    struct tk_bank *bank = &plan->bank;
    float **const arrays[] = {&bank->input,     &bank->output[0], &bank->output[1],
                              &bank->stiffness, &bank->loss,      &bank->soft_loss};
    return allocate(plan, arrays, TK_COUNT(arrays));
}

bool tk_mode_bank_init(struct tk_mode_bank *modes, const struct tk_mode_bank *plan)
{
    *modes = *plan;
    struct tk_bank *bank = &modes->bank;
    float **const arrays[] = {&bank->position, &bank->motion, &bank->spring, &bank->keep};
    if (!allocate(modes, arrays, TK_COUNT(arrays)))
        return false;
    modes->tune(bank, &modes->tuning);
    return true;
}

void tk_mode_bank_free(struct tk_mode_bank *modes)
{
    free(modes->memory);
}

/* A stiffness of 4 sin^2(angle / 2) turns a mode by exactly `angle` a step. But an impulse then
 * swings it angle / sin(angle) times too far, which the shape's scale undoes. */
double tk_mode_bank_set(struct tk_mode_bank *plan, int place, double hz, double nepers_per_s)
{
    double angle = 2 * M_PI * hz * plan->step_s;
    plan->bank.stiffness[place] = (float)pow(2 * sin(angle / 2), 2);
    plan->bank.loss[place] = (float)(nepers_per_s * plan->step_s);
    plan->bank.soft_loss[place] = (float)(tk_muffled_nepers_per_s(hz) * plan->step_s);
    return sqrt(sin(angle) / angle);
}

void tk_mode_bank_cut_input(struct tk_mode_bank *plan, int count)
{
    if (count >= plan->size)
        return;
    plan->bank.input_count = count;
    memset(plan->bank.input + count, 0, (size_t)(plan->size - count) * sizeof(float));
}

void tk_mode_bank_damp(struct tk_mode_bank *modes, const struct tk_damping *damping)
{
    struct tk_bank_tuning *tuning = &modes->tuning;
    float muffling = damping->muffling / damping->speed,
          more_loss = damping->nepers_per_s * (float)modes->step_s;
    if (tuning->times == damping->times && tuning->muffling == muffling &&
        tuning->more_loss == more_loss)
        return;
    tuning->times = damping->times;
    tuning->muffling = muffling;
    tuning->more_loss = more_loss;
    modes->tune(&modes->bank, &modes->tuning);
}

double tk_mode_bank_tighten(struct tk_mode_bank *modes, float tension)
{
    modes->tuning.tension = tension;
    return modes->tighten(&modes->bank, tension) / (2 * modes->step_s * modes->step_s);
}

void tk_mode_bank_prune(struct tk_mode_bank *modes, float inaudible, int least)
{
    struct tk_bank *bank = &modes->bank;
    int first = bank->count - TK_BANK_GROUP;
    if (first < least)
        return;
    tk_quad power = {0};
    for (int i = first; i < bank->count; i += 4) {
        tk_quad heard = tk_quad_abs(tk_quad_load(bank->output[0] + i)) +
                        tk_quad_abs(tk_quad_load(bank->output[1] + i));
        tk_quad position = heard * tk_quad_load(bank->position + i),
                motion = heard * tk_quad_load(bank->motion + i);
        tk_quad stiffness = tk_quad_load(bank->stiffness + i);
        power += stiffness * (motion * motion + stiffness * position * position);
    }
    if (!(tk_quad_sum(power) < inaudible * inaudible))
        return;
    memset(bank->position + first, 0, TK_BANK_GROUP * sizeof(float));
    memset(bank->motion + first, 0, TK_BANK_GROUP * sizeof(float));
    bank->count = first;
}

void tk_mode_bank_wake(struct tk_mode_bank *modes)
{
    if (modes->bank.count == modes->size)
        return;
    modes->bank.count = modes->size;
    modes->tune(&modes->bank, &modes->tuning);
}

void tk_mode_bank_rest(struct tk_mode_bank *modes)
{
    memset(modes->bank.position, 0, modes->size * sizeof(float));
    memset(modes->bank.motion, 0, modes->size * sizeof(float));
    modes->bank.count = modes->size;
    modes->tuning.tension = 1;
    modes->tune(&modes->bank, &modes->tuning);
}

double tk_mode_bank_overlap(const struct tk_mode_bank *modes, const float *a, const float *b)
{
    float sums[2];
    modes->read(
        &(struct tk_bank){.count = modes->size, .position = (float *)a, .motion = (float *)a}, b,
        sums);
    return sums[0];
}
