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
        return (struct tk_ring_member){.class = 0, .phase = 0, .weight = sqrt(TK_RING_POINTS)};
    if (alias % HALF == 0)
        return (struct tk_ring_member){
            .class = alias, .phase = twin ? M_PI / 4 : -M_PI / 4, .weight = sqrt(HALF)};
    if (twin == 0)
        return (struct tk_ring_member){.class = order, .phase = 0, .weight = sqrt(HALF)};
    return (struct tk_ring_member){.class = TK_RING_POINTS - order,
                                   .phase = M_PI / 2,
                                   .weight = alias > HALF ? -sqrt(HALF) : sqrt(HALF)};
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
void tk_ring_stretch(struct tk_ring *restrict slope, struct tk_ring *restrict strain,
                     struct tk_stretch_law law, float *restrict slopes, float *restrict strains)
{
    for (int i = 0; i < TK_RING_POINTS; i++) {
        float coupling = law.cubic * slope->now[i];
        float spring = 4 * law.quartic * slope->now[i] * slope->now[i] - 0.5f * coupling * coupling;
        float pull = coupling * (strain->now[i] + 0.5f * (strains[i] + strain->before[i]));
        float mean = (slopes[i] + slope->before[i] - pull) / (2 + spring);
        advance(slope, i, &slopes[i], -pull - spring * mean);
        advance(strain, i, &strains[i], -coupling * mean);
    }
}

void tk_ring_stretch_flat(struct tk_ring *restrict slope, struct tk_stretch_law law,
                          float *restrict slopes)
{
    for (int i = 0; i < TK_RING_POINTS; i++) {
        float spring = 4 * law.quartic * slope->now[i] * slope->now[i];
        advance(slope, i, &slopes[i], -spring * (slopes[i] + slope->before[i]) / (2 + spring));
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
 * force stops where the point comes clear, which is less. So a touch can only lose energy.
 *
 * A preload P is a steady push P on a spring that is already squeezed by P / stiffness. Depths
 * count from there, so that rest is exactly 0. */
void tk_ring_clash(struct tk_ring *restrict ring, struct tk_rim_contacts *restrict rims,
                   float *restrict points)
{
    const float share = rims->stiffness / (2 + rims->stiffness), compliance = 1 / rims->stiffness;
    for (int i = 0; i < TK_RING_POINTS; i++) {
        float reached = larger(ring->now[i], ring->before[i]);
        float gap = larger(rims->wanted[i], smaller(rims->gaps[i], reached));
        float squeezed = rims->preload[i] * compliance;
        float depth = larger(points[i] - gap, -rims->preload[i] - squeezed);
        float before = larger(ring->before[i] - gap, -squeezed);
        rims->gaps[i] = gap;
        advance(ring, i, &points[i], -smaller(share * (depth + before), depth + squeezed));
    }
}
