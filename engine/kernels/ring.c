#include "engine/kernels/ring.h"

#include <math.h>

static void transform_by(const float matrix[TK_RING_POINTS][TK_RING_POINTS], const float *from,
                         float *to)
{
    for (int column = 0; column < TK_RING_POINTS; column++) {
        to[column] = 0;
        for (int row = 0; row < TK_RING_POINTS; row++)
            to[column] += matrix[row][column] * from[row];
    }
}

static void advance(struct tk_ring *ring, int i, float *point, float push)
{
    ring->before[i] = ring->now[i];
    ring->now[i] = *point + push;
    *point = push;
}

/* A push p does the work p (next - before) / 2. With s and e the present slope and strain, and S
 * and E the means of each one's next and before, the stored energy loses exactly the work of
 *
 *     p_slope = -cubic s (e + E) - 4 quartic s^2 S     and     p_strain = -cubic s S.
 *
 * These are linear in the unknowns next = free + p, as in Bilbao, "A family of conservative finite
 * difference schemes for the dynamical von Karman plate equations" (2008). */
void tk_ring_stretch_c(const struct tk_ring_transform *transform, struct tk_stretch_law law,
                       struct tk_ring rings[TK_MODE_RINGS],
                       float classes[TK_MODE_RINGS][TK_MODE_CLASSES])
{
    struct tk_ring *slope = &rings[0], *strain = &rings[1];
    float slopes[TK_RING_POINTS], strains[TK_RING_POINTS];
    transform_by(transform->to_points, classes[0], slopes);
    transform_by(transform->to_points, classes[1], strains);
    for (int i = 0; i < TK_RING_POINTS; i++) {
        float coupling = law.cubic * slope->now[i];
        float spring = 4 * law.quartic * slope->now[i] * slope->now[i] - 0.5f * coupling * coupling;
        float pull = coupling * (strain->now[i] + 0.5f * (strains[i] + strain->before[i]));
        float mean = (slopes[i] + slope->before[i] - pull) / (2 + spring);
        advance(slope, i, &slopes[i], -pull - spring * mean);
        advance(strain, i, &strains[i], -coupling * mean);
    }
    transform_by(transform->to_classes, slopes, classes[0]);
    transform_by(transform->to_classes, strains, classes[1]);
}

void tk_ring_stretch_flat_c(const struct tk_ring_transform *transform, struct tk_stretch_law law,
                            struct tk_ring rings[TK_MODE_RINGS],
                            float classes[TK_MODE_RINGS][TK_MODE_CLASSES])
{
    struct tk_ring *slope = &rings[0];
    float slopes[TK_RING_POINTS];
    transform_by(transform->to_points, classes[0], slopes);
    for (int i = 0; i < TK_RING_POINTS; i++) {
        float spring = 4 * law.quartic * slope->now[i] * slope->now[i];
        advance(slope, i, &slopes[i], -spring * (slopes[i] + slope->before[i]) / (2 + spring));
    }
    transform_by(transform->to_classes, slopes, classes[0]);
}

/* While a point stays in contact the force is the mean of the spring's before and after the step,
 * which keeps the energy. On the way in that mean is more than would keep it; on the way out the
 * force stops where the point comes clear, which is less. So a touch can only lose energy.
 *
 * A preload P is a steady push P on a spring that is already squeezed by P / stiffness. Depths
 * count from there, so that rest is exactly 0. */
float tk_ring_clash_c(const struct tk_ring_transform *transform, struct tk_rim_contacts *rims,
                      float top[TK_MODE_CLASSES], float bottom[TK_MODE_CLASSES])
{
    const float share = rims->stiffness / (2 + rims->stiffness), compliance = 1 / rims->stiffness;
    struct tk_ring *ring = &rims->ring;
    float classes[TK_MODE_CLASSES], points[TK_RING_POINTS];
    for (int i = 0; i < TK_MODE_CLASSES; i++)
        classes[i] = rims->shares[0] * top[i] + rims->shares[1] * bottom[i];
    transform_by(transform->to_points, classes, points);
    for (int i = 0; i < TK_RING_POINTS; i++) {
        float reached = fmaxf(ring->now[i], ring->before[i]);
        float gap = fmaxf(rims->wanted[i], fminf(rims->gaps[i], reached));
        float squeezed = rims->preload[i] * compliance;
        float depth = fmaxf(points[i] - gap, -rims->preload[i] - squeezed);
        float before = fmaxf(ring->before[i] - gap, -squeezed);
        rims->gaps[i] = gap;
        advance(ring, i, &points[i], -fminf(share * (depth + before), depth + squeezed));
    }
    transform_by(transform->to_classes, points, classes);
    for (int i = 0; i < TK_MODE_CLASSES; i++) {
        top[i] = rims->shares[0] * classes[i];
        bottom[i] = rims->shares[1] * classes[i];
    }
    return classes[0];
}
