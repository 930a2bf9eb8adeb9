#include "tests/support/probe.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/load/sysex.h"

#define RING_PER_FRAME 0.9995f

static struct probe *current;

static void *make_plan(const void *description, const struct tk_context *context,
                       struct tk_error *error)
{
    (void)description, (void)context, (void)error;
    return calloc(1, 1);
}

static void *make_voice(const void *plan, uint32_t seed)
{
    (void)plan, (void)seed;
    return current->voices[current->voice_count++] = calloc(1, sizeof(struct probe_voice));
}

static double cost(const void *plan)
{
    (void)plan;
    return 0.1;
}

static void act(void *self, const struct tk_action *action)
{
    struct probe_voice *voice = self;
    if (action->type == TK_NOTE_ON) {
        voice->held = true;
        voice->pitch = action->pitch;
        voice->level = voice->velocity = action->velocity;
        voice->breath = action->breath;
        voice->notes++;
        voice->slurs += action->slur;
    } else if (action->type == TK_NOTE_OFF) {
        voice->held = false;
    } else if (action->type == TK_HIT) {
        voice->level = action->velocity;
        voice->last_hit = *action;
        voice->hits++;
    } else {
        voice->values[action->param] = action->value;
        voice->breath = action->param == TK_P_BREATH ? action->value : voice->breath;
        voice->sets++;
    }
}

static void render(void *self, const float *in, float *const out[TK_POINTS], int frames)
{

    struct probe_voice *voice = self;
    for (int i = 0; i < frames; i++) {
        voice->heard = in ? in[i] : 0;
        out[TK_CLOSE][i] = out[TK_DISTANT][i] = voice->poisoned ? NAN : voice->level + voice->heard;
        voice->level *= voice->held ? 1 : RING_PER_FRAME;
    }
}

static bool driven(const void *self)
{
    const struct probe_voice *voice = self;
    return voice->held || (!voice->notes && voice->breath > 0);
}

static void rest(void *self)
{
    struct probe_voice *voice = self;
    voice->held = voice->poisoned = false;
    voice->level = voice->breath = 0;
}

static const struct tk_model probe_model = {.name = "probe",
                                            .plan = make_plan,
                                            .plan_free = free,
                                            .voice_new = make_voice,
                                            .voice_free = free,
                                            .cost = cost,
                                            .act = act,
                                            .render = render,
                                            .driven = driven,
                                            .rest = rest};

static void give_up(const char *why)
{
    fprintf(stderr, "%s\n", why);
    abort();
}

/* The engine makes its voices target by target. */
static void label_voices(struct probe *probe)
{
    int next = 0;
    for (int i = 0; i < probe->rig->target_count; i++) {
        const struct tk_target *target = &probe->rig->targets[i];
        for (int left = tk_target_voice_count(target); left > 0; left--, next++) {
            probe->voices[next]->target = i;
            memcpy(probe->voices[next]->values, target->instrument->traits.initial,
                   sizeof probe->voices[next]->values);
        }
    }
}

static struct probe *open_probe(const char *const *settings, bool dry)
{
    struct tk_error error;
    struct probe *probe = current = calloc(1, sizeof *probe);
    if (!probe || !(probe->rig = tk_rig_open("band", settings, &error)))
        give_up(probe ? error.text : "out of memory");
    for (int i = 0; i < probe->rig->instrument_count; i++)
        if ((probe->real_models[i] = probe->rig->instruments[i]->model))
            probe->rig->instruments[i]->model = &probe_model;

    struct tk_engine_options options = {
        .context = {.rate_hz = PROBE_RATE_HZ, .quality = TK_STANDARD, .isa = TK_ISA_C}, .dry = dry};
    if (!(probe->engine = tk_engine_new(probe->rig, &options, &error)))
        give_up(error.text);
    label_voices(probe);
    probe_run(probe, 0.001);
    return probe;
}

struct probe *probe_open(const char *const *settings)
{
    return open_probe(settings, true);
}

struct probe *probe_open_in_room(const char *const *settings)
{
    return open_probe(settings, false);
}

void probe_close(struct probe *probe)
{
    tk_engine_free(probe->engine);
    for (int i = 0; i < probe->rig->instrument_count; i++)
        probe->rig->instruments[i]->model = probe->real_models[i];
    tk_rig_free(probe->rig);
    free(probe);
}

static int find(const struct probe *probe, const char *target)
{
    int index = tk_rig_find(probe->rig, target);
    if (index < 0)
        give_up(target);
    return index;
}

void probe_event(struct probe *probe, struct tk_event event)
{
    event.frame = probe->frame;
    event.source = probe->source;
    probe->events[probe->event_count++] = event;
}

void probe_midi(struct probe *probe, int status, int first, int second)
{
    probe_event(probe, (struct tk_event){.type = TK_EVENT_MIDI, .midi = {status, first, second}});
}

void probe_send(struct probe *probe, const char *target, enum tk_param_id param, int count,
                const float *arguments)
{
    struct tk_event event = {.type = TK_EVENT_PARAM,
                             .target = find(probe, target),
                             .param = param,
                             .argument_count = count};
    memcpy(event.arguments, arguments, (size_t)count * sizeof *arguments);
    probe_event(probe, event);
}

static void queue_event(void *probe, struct tk_event event)
{
    probe_event(probe, event);
}

void probe_sysex(struct probe *probe, const uint8_t *bytes, int count)
{
    struct tk_sysex_reader reader = {0};
    for (int i = -1; i <= count; i++)
        tk_sysex_read(&reader, i < 0 ? 0xf0 : i < count ? bytes[i] : 0xf7, queue_event, probe);
}

void probe_panic(struct probe *probe)
{
    probe_event(probe, (struct tk_event){.type = TK_EVENT_PARAM, .param = TK_P_PANIC});
}

void probe_rpn(struct probe *probe, int channel, int number, int coarse)
{
    probe_midi(probe, 0xb0 + channel, 100, number);
    probe_midi(probe, 0xb0 + channel, 101, 0);
    probe_midi(probe, 0xb0 + channel, 6, coarse);
}

void probe_learn(struct probe *probe, const char *target, enum tk_param_id param)
{
    probe_event(probe, (struct tk_event){
                           .type = TK_EVENT_LEARN, .target = find(probe, target), .param = param});
}

void probe_run(struct probe *probe, double seconds)
{
    struct tk_outputs outputs = {.main = {probe->left, probe->right}};
    tk_engine_render(probe->engine, probe->events, probe->event_count, &outputs,
                     (int)lround(seconds * PROBE_RATE_HZ), NULL);
    probe->event_count = 0;
    probe->frame = 0;
}

int probe_held(const struct probe *probe, const char *target)
{
    int index = find(probe, target), held = 0;
    for (int i = 0; i < probe->voice_count; i++)
        held += probe->voices[i]->target == index && probe->voices[i]->held;
    return held;
}

struct probe_voice *probe_holding(const struct probe *probe, const char *target, float pitch)
{
    int index = find(probe, target);
    for (int i = 0; i < probe->voice_count; i++) {
        struct probe_voice *voice = probe->voices[i];
        if (voice->target == index && voice->held && fabsf(voice->pitch - pitch) < 1e-3f)
            return voice;
    }
    return NULL;
}

struct probe_voice *probe_last(const struct probe *probe, const char *target)
{
    int index = find(probe, target), last = 0;
    for (int i = 0; i < probe->voice_count; i++)
        last = probe->voices[i]->target == index ? i : last;
    return probe->voices[last];
}
