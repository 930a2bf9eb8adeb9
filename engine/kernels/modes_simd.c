#include "engine/kernels/modes.h"
#include "engine/kernels/simd.h"

enum { GROUPS = TK_MODE_CLASSES / TK_LANES }; /* vectors in a row */

/* Of a paired row at once. Two rings' pushes and sums for four would not fit in 16 registers. */
#if TK_LANES == 4 && !defined(__aarch64__)
enum { ABREAST = 1 };
#else
enum { ABREAST = GROUPS };
#endif

/* The arrays, by vectors. A copy, so that no store can change the pointers. */
struct arrays {
    tk_vec *position, *ahead;
    const tk_vec *keep, *spring, *turn, *heard, *distant, *first, *second;
};

struct outputs {
    tk_vec heard, distant;
};

static inline long rows_stepped(const struct tk_modes *modes, int rows)
{
    return rows < modes->live_rows ? rows : modes->live_rows;
}

/* Through rows, by their first vectors. */
struct sweep {
    long first, end, step;
};

static inline struct sweep sweep_of(long from, long to, bool backwards)
{
    return backwards ? (struct sweep){.first = to - GROUPS, .end = from - GROUPS, .step = -GROUPS}
                     : (struct sweep){.first = from, .end = to, .step = GROUPS};
}

static inline void hear(struct outputs *sums, const struct arrays *m, long i, tk_vec value)
{
    sums->heard += m->heard[i] * value;
    sums->distant += m->distant[i] * value;
}

/* Each of the two steps a vector from what is ahead of it once pushed, and returns its coming
 * position. */
static inline tk_vec step_precise(const struct arrays *m, long i, tk_vec motion,
                                  struct outputs *sums)
{
    tk_vec position = m->position[i] + motion;
    hear(sums, m, i, motion);
    motion = m->keep[i] * motion - m->spring[i] * position;
    m->position[i] = position;
    m->ahead[i] = motion;
    return position + motion;
}

static inline tk_vec step_later(const struct arrays *m, long i, tk_vec position,
                                struct outputs *sums)
{
    hear(sums, m, i, position);
    tk_vec next = m->turn[i] * position - m->keep[i] * m->position[i];
    m->position[i] = position;
    m->ahead[i] = next;
    return next;
}

/* The later rows' outputs are the change in their positions' sums. */
TK_INLINE struct tk_modes_output step(struct tk_modes *modes,
                                      float classes[TK_MODE_RINGS][TK_MODE_CLASSES], bool backwards)
{
    const struct arrays m = {.position = (tk_vec *)modes->position,
                             .ahead = (tk_vec *)modes->ahead,
                             .keep = (tk_vec *)modes->keep,
                             .spring = (tk_vec *)modes->spring,
                             .turn = (tk_vec *)modes->turn,
                             .heard = (tk_vec *)modes->heard,
                             .distant = (tk_vec *)modes->distant,
                             .first = (tk_vec *)modes->ring[0],
                             .second = (tk_vec *)modes->ring[1]};
    const long precise = GROUPS * rows_stepped(modes, modes->rows.precise);
    const long paired = GROUPS * rows_stepped(modes, modes->rows.paired);
    const long live = GROUPS * (long)modes->live_rows;
    const struct sweep paired_rows = sweep_of(precise, paired, backwards);
    const struct sweep single_rows = sweep_of(paired, live, backwards);
    modes->backwards = !backwards;
    tk_vec *first = (tk_vec *)classes[0], *second = (tk_vec *)classes[1];
    tk_vec pushes[GROUPS], sums[GROUPS] = {0};
    struct outputs motions = {0}, positions = {0};
    TK_EACH_VECTOR (part, GROUPS / ABREAST) {
        const long from = part * ABREAST;
        tk_vec second_pushes[ABREAST], second_sums[ABREAST] = {0};
        TK_EACH_VECTOR (g, ABREAST) {
            pushes[from + g] = first[from + g];
            second_pushes[g] = second[from + g];
        }
        for (long i = from; i < precise; i += GROUPS) {
            TK_EACH_VECTOR (g, ABREAST) {
                tk_vec a = m.first[i + g], b = m.second[i + g];
                tk_vec next = step_precise(
                    &m, i + g, m.ahead[i + g] + a * pushes[from + g] + b * second_pushes[g],
                    &motions);
                sums[from + g] += a * next;
                second_sums[g] += b * next;
            }
        }
        for (long i = from + paired_rows.first; i != from + paired_rows.end;
             i += paired_rows.step) {
            TK_EACH_VECTOR (g, ABREAST) {
                tk_vec a = m.first[i + g], b = m.second[i + g];
                tk_vec next = step_later(
                    &m, i + g, m.ahead[i + g] + a * pushes[from + g] + b * second_pushes[g],
                    &positions);
                sums[from + g] += a * next;
                second_sums[g] += b * next;
            }
        }
        TK_EACH_VECTOR (g, ABREAST)
            second[from + g] = second_sums[g];
    }
    for (long i = single_rows.first; i != single_rows.end; i += single_rows.step)
        TK_EACH_VECTOR (g, GROUPS)
            sums[g] +=
                step_later(&m, i + g, m.ahead[i + g] + m.first[i + g] * pushes[g], &positions);
    TK_EACH_VECTOR (g, GROUPS)
        first[g] = sums[g];

    tk_vec *heard = (tk_vec *)modes->last_sums[0], *distant = (tk_vec *)modes->last_sums[1];
    motions.heard += positions.heard - *heard;
    motions.distant += positions.distant - *distant;
    *heard = positions.heard;
    *distant = positions.distant;
    tk_quad both = tk_quad_sum_pair(tk_fold(motions.heard), tk_fold(motions.distant));
    return (struct tk_modes_output){.heard = both[0], .distant = both[1]};
}

struct tk_modes_output TK_SIMD(tk_modes_step)(struct tk_modes *modes,
                                              float classes[TK_MODE_RINGS][TK_MODE_CLASSES])
{
    return modes->backwards ? step(modes, classes, true) : step(modes, classes, false);
}

float TK_SIMD(tk_modes_feel)(const struct tk_modes *modes, const float *shape)
{
    const tk_vec *at = (const tk_vec *)shape;
    const tk_vec *position = (tk_vec *)modes->position, *ahead = (tk_vec *)modes->ahead;
    const long precise = GROUPS * (long)modes->rows.precise, all = GROUPS * (long)modes->rows.all;
    tk_vec low = {0}, sums[4] = {0};
    for (long i = 0; i < precise; i++)
        low += at[i] * (position[i] + ahead[i]);
    long i = precise;
    for (; i + 4 <= all; i += 4)
        TK_EACH_VECTOR (k, 4)
            sums[k] += at[i + k] * ahead[i + k];
    for (; i < all; i++)
        sums[0] += at[i] * ahead[i];
    return tk_sum(low + ((sums[0] + sums[1]) + (sums[2] + sums[3])));
}

void TK_SIMD(tk_modes_push)(const struct tk_modes *modes, const float *shape, float amount)
{
    const tk_vec *at = (const tk_vec *)shape, *mobility = (tk_vec *)modes->ring[0];
    const long paired = GROUPS * (long)modes->rows.paired, all = GROUPS * (long)modes->rows.all;
    tk_vec *ahead = (tk_vec *)modes->ahead;
    for (long i = 0; i < paired; i += GROUPS)
        TK_EACH_VECTOR (g, GROUPS)
            ahead[i + g] += amount * at[i + g];
    for (long i = paired; i < all; i += GROUPS)
        TK_EACH_VECTOR (g, GROUPS)
            ahead[i + g] += amount * at[i + g] * mobility[i + g];
}
