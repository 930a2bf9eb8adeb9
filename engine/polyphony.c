/* Control never looks at a voice's sound, so it can be run through a performance on its own, over
 * voices that do nothing. */
#include "engine/polyphony.h"

#include <math.h>
#include <stdlib.h>

#include "engine/control/state.h"

#define RELEASE_SECONDS 0.3 /* for which a blown note still needs its voice */
#define RING_SECONDS 3.0    /* and a struck one */

static void *stub_new(const void *plan, uint32_t seed)
{
    (void)seed;
    return (void *)plan;
}

static void stub_nothing(void *voice)
{
    (void)voice;
}

static double stub_cost(const void *plan)
{
    (void)plan;
    return 0;
}

static void stub_act(void *voice, const struct tk_action *action)
{
    (void)voice, (void)action;
}

static bool stub_driven(const void *voice)
{
    (void)voice;
    return false;
}

static const struct tk_model stub = {.voice_new = stub_new,
                                     .voice_free = stub_nothing,
                                     .cost = stub_cost,
                                     .act = stub_act,
                                     .driven = stub_driven,
                                     .rest = stub_nothing};

struct dry_run {
    struct tk_clock clock;
    struct tk_plan plans[TK_MAX_TARGETS];
    struct tk_voice_pool pool;
    struct tk_master master;
    struct tk_control control;
    bool open[TK_MAX_PARTS];
    int needed[TK_MAX_PARTS];
};

static bool build(struct dry_run *run, struct tk_rig *rig, double rate_hz)
{
    run->clock.rate_hz = rate_hz;
    run->master.clock = &run->clock;
    run->control.rig = rig;
    run->control.clock = &run->clock;
    run->control.pool = &run->pool;
    run->control.master = &run->master;
    for (int i = 0; i < rig->target_count; i++) {
        const struct tk_target *target = &rig->targets[i];
        bool too_large;
        if (!target->voices)
            continue;
        run->plans[i] = (struct tk_plan){
            .model = &stub, .context.rate_hz = TK_LEAST_RATE_HZ, .data = run, .references = 1};
        if (!(run->pool.groups[i] =
                  tk_voice_group_new(&run->plans[i], target, 0, INFINITY, &too_large)))
            return false;
        tk_voice_group_attach(run->pool.groups[i], &run->clock, i);
    }
    return (run->control.notices = tk_notices_new(rig->target_count)) &&
           tk_control_build(&run->control, NULL);
}

static int voices_in_use(const struct dry_run *run, const struct tk_part_state *state)
{
    double lasts_s = state->voicing == TK_BLOWN ? RELEASE_SECONDS : RING_SECONDS;
    int count = 0;
    for (const struct tk_slot *slot = state->slots; slot < state->slots + state->slot_count; slot++)
        count += slot->state != TK_SLOT_FREE ||
                 (slot->ended && tk_clock_seconds_since(&run->clock, slot->ended - 1) < lasts_s);
    return count;
}

static bool starts_a_note(const struct tk_event *event)
{
    if (event->type == TK_EVENT_MIDI)
        return (event->midi[0] & 0xf0) == 0x90 && event->midi[2] > 0;
    return event->type == TK_EVENT_PARAM && event->param == TK_P_NOTE;
}

static void play(struct dry_run *run, const struct tk_sequence *sequence)
{
    const struct tk_rig *rig = run->control.rig;
    for (int i = 0; i < sequence->count; i++) {
        const struct tk_timed_event *timed = &sequence->events[i];
        run->clock.span_start = (uint64_t)llround(timed->seconds * run->clock.rate_hz);
        run->master.change_count = 0;
        tk_control_event(&run->control, &timed->event);
        for (int part = 0; starts_a_note(&timed->event) && part < rig->part_count; part++) {
            const struct tk_part_state *state = &run->control.part_states[rig->parts[part].target];
            int count = run->open[part] ? voices_in_use(run, state) : 0;
            run->needed[part] = count > run->needed[part] ? count : run->needed[part];
        }
    }
}

bool tk_polyphony_fit(struct tk_rig *rig, const struct tk_sequence *sequence, double rate_hz,
                      struct tk_error *error)
{
    struct dry_run *run = tk_allocate(1, sizeof *run);
    if (!run)
        return tk_fail_memory(error);
    int notes = 0;
    for (int i = 0; i < sequence->count; i++)
        notes += starts_a_note(&sequence->events[i].event);
    bool wanted = false;
    for (int part = 0; part < rig->part_count; part++) {
        struct tk_target *target = &rig->targets[rig->parts[part].target];
        run->open[part] = target->most_voices > target->voices && notes > target->voices;
        wanted |= run->open[part];
        if (run->open[part])
            target->voices = target->most_voices = TK_MAX_VOICES;
    }
    bool built = !wanted || build(run, rig, rate_hz);
    if (wanted && built)
        play(run, sequence);

    for (int part = 0; part < rig->part_count; part++) {
        struct tk_target *target = &rig->targets[rig->parts[part].target];
        if (run->open[part]) /* never fewer than live, so that the same voices take the notes */
            target->voices = target->most_voices =
                run->needed[part] > TK_LENT_VOICES ? run->needed[part] : TK_LENT_VOICES;
    }
    if (wanted)
        tk_control_free(&run->control);
    tk_notices_free(run->control.notices);
    for (int i = 0; i < rig->target_count; i++)
        tk_voice_group_release(run->pool.groups[i]);
    free(run);
    return built || tk_fail_memory(error);
}
