/* An engine whose instruments are replaced by probes, which record what they are told and give a
 * steady level, so that control and mixing can be tested without any physics. */
#ifndef TK_TESTS_PROBE_H
#define TK_TESTS_PROBE_H

#include "engine/engine.h"

enum { PROBE_RATE_HZ = 48000, PROBE_MAX_FRAMES = 96000, PROBE_MAX_VOICES = 1024 };

/* It gives its velocity as a constant while a note is held, and rings after that or a hit. */
struct probe_voice {
    int target;
    bool held;
    float pitch, velocity, breath; /* of the last note; breath follows TK_P_BREATH */
    float level;
    float values[TK_PARAM_COUNT];
    int notes, slurs, hits, sets;
    struct tk_action last_hit;
    float heard;   /* the latest sample of its input, which it also passes on */
    bool poisoned; /* set it to make the voice give NaN */
};

struct probe {
    struct tk_rig *rig;
    struct tk_engine *engine;
    const struct tk_model *real_models[TK_MAX_TARGETS];
    struct probe_voice *voices[PROBE_MAX_VOICES];
    int voice_count;

    struct tk_event events[8192];
    int event_count;
    uint32_t frame; /* of the next event, counted from the start of the next run */
    uint8_t source;
    float left[PROBE_MAX_FRAMES], right[PROBE_MAX_FRAMES];
};

/* The band with those settings, a null-terminated list. Only one may be open at a time. */
struct probe *probe_open(const char *const *settings);
void probe_close(struct probe *probe);
struct probe *probe_open_in_room(const char *const *settings);
#define PROBE_IN_ROOM(...) probe_open_in_room((const char *const[]){__VA_ARGS__, NULL})
#define PROBE_WITH(...) probe_open((const char *const[]){__VA_ARGS__, NULL})

/* These queue an event at `frame`. */
void probe_midi(struct probe *probe, int status, int first, int second);
void probe_send(struct probe *probe, const char *target, enum tk_param_id param, int count,
                const float *arguments);
#define PROBE_SEND(probe, target, param, ...)                                               \
    probe_send(probe, target, param, (int)(sizeof((float[]){__VA_ARGS__}) / sizeof(float)), \
               (float[]){__VA_ARGS__})
void probe_event(struct probe *probe, struct tk_event event);
void probe_sysex(struct probe *probe, const uint8_t *bytes, int count); /* without F0 and F7 */
#define PROBE_SYSEX(probe, ...) \
    probe_sysex(probe, (const uint8_t[]){__VA_ARGS__}, (int)sizeof((uint8_t[]){__VA_ARGS__}))
void probe_panic(struct probe *probe);
void probe_rpn(struct probe *probe, int channel, int number, int coarse);
void probe_learn(struct probe *probe, const char *target, enum tk_param_id param);

/* Renders the queued events into `left` and `right`. */
void probe_run(struct probe *probe, double seconds);

int probe_held(const struct probe *probe, const char *target);

/* The voice of that target that holds that pitch, or null. */
struct probe_voice *probe_holding(const struct probe *probe, const char *target, float pitch);

/* A piece's only voice, or the one of a blown part that is played by hand. */
struct probe_voice *probe_last(const struct probe *probe, const char *target);

#endif
