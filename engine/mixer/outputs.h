/* The outputs besides the main pair: parts and pieces on channels of their own, and the mix for the
 * player's ears. Settings are read once a tick, so that the block size changes no sample. The audio
 * thread. */
#ifndef TK_MIXER_OUTPUTS_H
#define TK_MIXER_OUTPUTS_H

#include "engine/dsp/limiter.h"
#include "engine/mixer/click.h"
#include "engine/mixer/voice.h"
#include "engine/rig/rig.h"

/* Where one target goes. */
struct tk_assignment {
    int channels[2];          /* from 1; 0 for none */
    float ears_from, ears_to; /* its gain in the ears at the start and the end of this tick */
    struct tk_instant_limiter limiter;
};

struct tk_output_mixer {
    const struct tk_clock *clock;
    bool dry;
    struct tk_assignment assignments[TK_MAX_TARGETS]; /* the rig's is that of the ears */
    struct tk_click click;
    struct tk_instant_limiter whole_limiter;

    /* The span. */
    float *const *channels;
    int channel_count, start, frames;
    float ears[2][TK_SPAN_FRAMES];
    float apart[2][TK_SPAN_FRAMES]; /* the sum of all that has left the main mix */
    bool any_apart;
};

void tk_output_mixer_init(struct tk_output_mixer *mixer, const struct tk_clock *clock, bool dry);

/* At the start of each tick. `values` are the target's settings, and `kit` its kit's or null. */
void tk_output_mixer_assign(struct tk_output_mixer *mixer, int target, const float *values,
                            const float *kit);

/* Begins a span at `start` of the channels' buffers, and clears it. */
void tk_output_mixer_begin(struct tk_output_mixer *mixer, float *const *channels, int channel_count,
                           int start, int frames);

/* Whether it has channels of its own, and the card has them too. Otherwise a part or piece stays in
 * the main mix, and the ears are not mixed. */
static inline bool tk_output_mixer_is_apart(const struct tk_output_mixer *mixer, int target)
{
    const int *channels = mixer->assignments[target].channels;
    return channels[0] && channels[0] <= mixer->channel_count &&
           channels[1] <= mixer->channel_count;
}

/* Gives a target's sound to the ears, and to its own channels if it is apart. */
void tk_output_mixer_add(struct tk_output_mixer *mixer, int target, float sum[2][TK_SPAN_FRAMES]);

/* Between spans. `values` are the rig's settings. */
void tk_output_mixer_click(struct tk_output_mixer *mixer, const float *values, bool accent);

/* Ends the span: the click is added, and the ears go to their channels. */
void tk_output_mixer_end(struct tk_output_mixer *mixer, float *const main[2]);

/* Then, once `main` is finished: writes it to `whole`, with all that left it put back. */
void tk_output_mixer_whole(struct tk_output_mixer *mixer, float *const main[2],
                           float *const whole[2]);

#endif
