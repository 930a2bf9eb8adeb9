/* The eigenmodes of a bar or a stiff string on an elastic foundation,
 *
 *     t w_tt = -bending (t^3 w_xx)_xx + tension w_xx - foundation w,
 *
 * where x runs from 0 to 1 and t(x) is the share of the thickness that an undercut leaves. Not for
 * the audio thread. */
#ifndef TK_BAR_BEAM_H
#define TK_BAR_BEAM_H

#include <stdbool.h>

enum { TK_BEAM_MOST_MODES = 96 };

enum tk_beam_end { TK_END_FREE, TK_END_PINNED, TK_END_CLAMPED };

struct tk_beam {
    double bending, tension, foundation; /* each in 1/s^2 */
    int ends[2];                         /* enum tk_beam_end */

    /* A flat-topped (quartic) arch under the middle, as shares of thickness and length. */
    double undercut, undercut_length;
    bool sideways; /* it bends across the undercut, so that its stiffness goes with t and not t^3 */

    /* For a slice of engine/bar/folded_shell.h, whose s is 1 - taper at x = 0 and 1 at x = 1. */
    double taper;
};

struct tk_beam_modes {
    int count, points;
    int rigid; /* the first so many are motions that nothing resists, at 0 Hz */
    double hz[TK_BEAM_MOST_MODES];
    float
        shapes[]; /* for each mode, at `points` equal steps from end to end; mean of s t w^2 is 1 */
};

/* The modes up to `span` times the lowest that has a pitch, as many as fit. Null if memory runs
 * out; release it with free(). */
struct tk_beam_modes *tk_beam_modes_new(const struct tk_beam *beam, double span);

/* Any thread. `x` runs from 0 to 1. */
static inline float tk_beam_shape(const struct tk_beam_modes *modes, int mode, double x)
{
    return modes->shapes[mode * modes->points + (int)(x * (modes->points - 1) + 0.5)];
}

/* The mean of s w along a beam without an undercut. */
double tk_beam_swept(const struct tk_beam *beam, const struct tk_beam_modes *modes, int mode);

#endif
