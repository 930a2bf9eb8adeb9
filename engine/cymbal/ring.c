#include "engine/cymbal/ring.h"

#include <math.h>

enum { HALF = TK_RING_POINTS / 2 };

/* Classes 0 to 8 are the cosines of that order, and class 16 - k is the sine of order k. */
void tk_ring_transform_init(struct tk_ring_transform *transform, enum tk_isa isa)
{
    transform->mix = TK_KERNEL(tk_modes_mix, isa);
    for (int class = 0; class < TK_MODE_CLASSES; class ++) {
        for (int point = 0; point < TK_RING_POINTS; point++) {
            double angle = M_PI * class * point / HALF;
            float value = (float)((class > HALF ? -sin(angle) : cos(angle)) /
                                  sqrt(class % HALF ? HALF : TK_RING_POINTS));
            transform->to_points[class * TK_RING_POINTS + point] = value;
            transform->to_classes[point * TK_MODE_CLASSES + class] = value;
        }
    }
}

/* Where the sine would vanish at every point, the twins are turned by an eighth of a wave each way
 * so that the ring feels both. */
struct tk_ring_member tk_ring_member(int diameters, int twin)
{
    int alias = diameters % TK_RING_POINTS, order = alias > HALF ? TK_RING_POINTS - alias : alias;
    if (diameters == 0)
        return (struct tk_ring_member){0, 0, sqrt(TK_RING_POINTS)};
    if (alias % HALF == 0)
        return (struct tk_ring_member){alias, twin ? M_PI / 4 : -M_PI / 4, sqrt(HALF)};
    if (twin == 0)
        return (struct tk_ring_member){order, 0, sqrt(HALF)};
    return (struct tk_ring_member){TK_RING_POINTS - order, M_PI / 2,
                                   alias > HALF ? -sqrt(HALF) : sqrt(HALF)};
}

static float class_product(const struct tk_modes *modes, int class, const float *a, const float *b)
{
    float sum = 0;
    for (int row = 0, i = tk_modes_place(modes, class, 0); row < modes->rows;
         row++, i += modes->width)
        sum += a[i] * b[i];
    return sum;
}

void tk_ring_avoid(const struct tk_modes *modes, int ring, float *shape)
{
    for (int class = 0; class < TK_MODE_CLASSES; class ++) {
        float overlap = class_product(modes, class, shape, modes->ring[ring]);
        for (int row = 0, i = tk_modes_place(modes, class, 0); row < modes->rows;
             row++, i += modes->width)
            shape[i] -= overlap * modes->ring[ring][i];
    }
}

double tk_ring_normalise(const struct tk_modes *modes, int ring)
{
    float *shape = modes->ring[ring];
    double total = 0;
    for (int class = 0; class < TK_MODE_CLASSES; class ++) {
        float square = class_product(modes, class, shape, shape);
        total += square;
        for (int row = 0; row < modes->rows; row++)
            shape[tk_modes_place(modes, class, row)] *= square > 0 ? 1 / sqrtf(square) : 0;
    }
    return sqrt(total / TK_MODE_CLASSES);
}

/* A push p does the work p (next - before) / 2. With p = -hardness now^2 (next + before) / 2 that
 * is exactly what the stored energy loses, and p is linear in the unknown next = free + p. */
void tk_ring_stretch(struct tk_ring *restrict ring, float hardness, float *restrict points)
{
    for (int i = 0; i < TK_RING_POINTS; i++) {
        float spring = 0.5f * hardness * ring->now[i] * ring->now[i];
        float push = -spring * (points[i] + ring->before[i]) / (1 + spring);
        ring->before[i] = ring->now[i];
        ring->now[i] = points[i] + push;
        points[i] = push;
    }
}

static float larger(float a, float b)
{
    return a > b ? a : b;
}

static float smaller(float a, float b)
{
    return a < b ? a : b;
}

/* While a point stays in contact the force is the mean of the spring's before and after the step,
 * which keeps the energy. On the way in that mean is more than would keep it; on the way out the
 * force stops where the point comes clear, which is less. So a touch can only lose energy. */
void tk_ring_clash(struct tk_ring *restrict ring, float stiffness, const float *restrict wanted,
                   float *restrict gaps, float *restrict points)
{
    float share = stiffness / (2 + stiffness);
    for (int i = 0; i < TK_RING_POINTS; i++) {
        float gap = larger(wanted[i], smaller(gaps[i], larger(ring->now[i], ring->before[i])));
        float depth = larger(points[i] - gap, 0);
        float push = -smaller(share * (depth + larger(ring->before[i] - gap, 0)), depth);
        gaps[i] = gap;
        ring->before[i] = ring->now[i];
        ring->now[i] = points[i] + push;
        points[i] = push;
    }
}
