#include "engine/room/stage.h"

#include <math.h>

#define STAGE_WIDTH_M 8.0f
#define KIT_WIDTH_M 2.2f
#define OVERHEAD_HEIGHT_M 2.0f
#define OVERHEAD_GAIN_M \
    0.4f /* at 0 dB on its fader, of a piece 1 m away: 8 dB under the close one */

/* The microphone is off the centre line, so that the side walls' reflections never coincide. */
const struct tk_position tk_hall_size = {.m = {13, 19, 7.5f}};
const struct tk_position tk_main_microphone = {.m = {5.9f, 8.2f, 2.6f}};

float tk_distance_m(struct tk_position a, struct tk_position b)
{
    float x = a.m[0] - b.m[0], y = a.m[1] - b.m[1], z = a.m[2] - b.m[2];
    return sqrtf(x * x + y * y + z * z);
}

static float across_stage_m(float pan)
{
    return tk_main_microphone.m[0] + (pan - 0.5f) * STAGE_WIDTH_M;
}

/* On an arc that opens towards the audience. */
struct tk_position tk_player_position(float pan)
{
    return (struct tk_position){
        .m = {across_stage_m(pan), 3.7f + 6 * (pan - 0.5f) * (pan - 0.5f), 1.3f}};
}

struct tk_position tk_piece_position(float kit_pan, float piece_pan, bool cymbal)
{
    return (struct tk_position){.m = {across_stage_m(kit_pan) + (piece_pan - 0.5f) * KIT_WIDTH_M,
                                      2.3f, cymbal ? 1.2f : 0.7f}};
}

/* Two cardioids at right angles, pointing down (an XY pair): each has the gain
 * (1 + cos(angle -+ 45 degrees)) / 2. */
struct tk_overhead tk_overhead_of(float piece_pan, bool cymbal)
{
    struct tk_position piece = tk_piece_position(0.5f, piece_pan, cymbal);
    float aside_m = piece.m[0] - across_stage_m(0.5f), below_m = OVERHEAD_HEIGHT_M - piece.m[2];
    float angle = atan2f(aside_m, below_m), on_axis = (float)(M_SQRT2 * (1 + M_SQRT1_2));
    float left = 1 + cosf(angle + (float)M_PI_4), right = 1 + cosf(angle - (float)M_PI_4);
    return (struct tk_overhead){.gain = OVERHEAD_GAIN_M / hypotf(aside_m, below_m) *
                                        hypotf(left, right) / on_axis,
                                .pan = atan2f(right, left) / (float)M_PI_2};
}
