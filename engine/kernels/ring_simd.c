/* A ring is four quads, each a quarter of the circle, whatever the width of the other kernels. Its
 * symmetries then save five eighths of the transform's multiplications. */
#include "engine/kernels/ring.h"
#include "engine/kernels/simd.h"

/* Four rows of a matrix from `row`, in four columns from `column`, times a lane of `by` each. */
TK_INLINE tk_quad block(const float matrix[TK_RING_POINTS][TK_RING_POINTS], int row, long column,
                        tk_quad by)
{
    const tk_quad *at = (const tk_quad *)&matrix[row][column];
    return (at[0] * TK_QUAD_SHUFFLE(by, by, 0, 0, 0, 0) +
            at[4] * TK_QUAD_SHUFFLE(by, by, 1, 1, 1, 1)) +
           (at[8] * TK_QUAD_SHUFFLE(by, by, 2, 2, 2, 2) +
            at[12] * TK_QUAD_SHUFFLE(by, by, 3, 3, 3, 3));
}

TK_INLINE void to_points(const struct tk_ring_transform *transform, const tk_quad *classes,
                         tk_quad *points)
{
    tk_quad same = block(transform->to_points, 0, 0, classes[0]);
    tk_quad alternating = block(transform->to_points, 4, 0, classes[1]);
    tk_quad even[2] = {same + alternating, same - alternating};
    TK_EACH_VECTOR (q, 2) {
        tk_quad odd = block(transform->to_points, 8, 4 * q, classes[2]) +
                      block(transform->to_points, 12, 4 * q, classes[3]);
        points[q] = even[q] + odd;
        points[q + 2] = even[q] - odd;
    }
}

TK_INLINE void to_classes(const struct tk_ring_transform *transform, const tk_quad *points,
                          tk_quad *classes)
{
    tk_quad even[2] = {points[0] + points[2], points[1] + points[3]};
    tk_quad odd[2] = {points[0] - points[2], points[1] - points[3]};
    classes[0] = block(transform->to_classes, 0, 0, even[0] + even[1]);
    classes[1] = block(transform->to_classes, 0, 4, even[0] - even[1]);
#pragma GCC unroll 2
    for (int q = 2; q < 4; q++)
        classes[q] = block(transform->to_classes, 0, 4 * q, odd[0]) +
                     block(transform->to_classes, 4, 4 * q, odd[1]);
}

static inline tk_quad *quads(float *floats)
{
    return (tk_quad *)floats;
}

static inline void advance(struct tk_ring *ring, long q, tk_quad *points, tk_quad push)
{
    quads(ring->before)[q] = quads(ring->now)[q];
    quads(ring->now)[q] = points[q] + push;
    points[q] = push;
}

void TK_SIMD(tk_ring_stretch)(const struct tk_ring_transform *transform, struct tk_stretch_law law,
                              struct tk_ring rings[TK_MODE_RINGS],
                              float classes[TK_MODE_RINGS][TK_MODE_CLASSES])
{
    const float stiffening = 4 * law.quartic - 0.5f * law.cubic * law.cubic;
    tk_quad slopes[4], strains[4];
    to_points(transform, quads(classes[0]), slopes);
    to_points(transform, quads(classes[1]), strains);
    TK_EACH_VECTOR (q, 4) {
        tk_quad slope = quads(rings[0].now)[q];
        tk_quad coupling = -law.cubic * slope, spring = stiffening * slope * slope;
        tk_quad pull =
            coupling * (quads(rings[1].now)[q] + 0.5f * (strains[q] + quads(rings[1].before)[q]));
        tk_quad mean = (slopes[q] + quads(rings[0].before)[q] + pull) * (1 / (2 + spring));
        advance(&rings[0], q, slopes, pull - spring * mean);
        advance(&rings[1], q, strains, coupling * mean);
    }
    to_classes(transform, slopes, quads(classes[0]));
    to_classes(transform, strains, quads(classes[1]));
}

void TK_SIMD(tk_ring_stretch_flat)(const struct tk_ring_transform *transform,
                                   struct tk_stretch_law law, struct tk_ring rings[TK_MODE_RINGS],
                                   float classes[TK_MODE_RINGS][TK_MODE_CLASSES])
{
    tk_quad slopes[4];
    to_points(transform, quads(classes[0]), slopes);
    TK_EACH_VECTOR (q, 4) {
        tk_quad slope = quads(rings[0].now)[q], spring = -4 * law.quartic * slope * slope;
        advance(&rings[0], q, slopes,
                spring / (2 - spring) * (slopes[q] + quads(rings[0].before)[q]));
    }
    to_classes(transform, slopes, quads(classes[0]));
}

float TK_SIMD(tk_ring_clash)(const struct tk_ring_transform *transform,
                             struct tk_rim_contacts *rims, float top[TK_MODE_CLASSES],
                             float bottom[TK_MODE_CLASSES])
{
    const float share = rims->stiffness / (2 + rims->stiffness), compliance = 1 / rims->stiffness;
    const float top_share = rims->shares[0], bottom_share = rims->shares[1];
    tk_quad classes[4], points[4];
    TK_EACH_VECTOR (q, 4)
        classes[q] = top_share * quads(top)[q] + bottom_share * quads(bottom)[q];
    to_points(transform, classes, points);
    TK_EACH_VECTOR (q, 4) {
        tk_quad last = quads(rims->ring.before)[q], preload = quads(rims->preload)[q];
        tk_quad reached = tk_quad_max(quads(rims->ring.now)[q], last);
        tk_quad gap =
            tk_quad_max(quads(rims->wanted)[q], tk_quad_min(quads(rims->gaps)[q], reached));
        tk_quad relaxed = preload * -compliance;
        tk_quad depth = tk_quad_max(points[q] - gap, relaxed - preload);
        tk_quad before = tk_quad_max(last - gap, relaxed);
        quads(rims->gaps)[q] = gap;
        advance(&rims->ring, q, points, tk_quad_max(-share * (depth + before), relaxed - depth));
    }
    to_classes(transform, points, classes);
    TK_EACH_VECTOR (q, 4) {
        quads(top)[q] = top_share * classes[q];
        quads(bottom)[q] = bottom_share * classes[q];
    }
    return classes[0][0];
}
