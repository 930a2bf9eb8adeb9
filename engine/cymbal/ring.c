#include "engine/cymbal/ring.h"

#include <math.h>

#include "engine/kernels/quad.h"

enum { HALF = TK_RING_POINTS / 2 };

/* Terms 0 to 8 are the cosines of that order, and term 16 - k is the sine of order k. */
static const int class_of_term[TK_MODE_CLASSES] = {0, 8,  4, 9,  1, 10, 5, 11,
                                                   2, 12, 6, 13, 3, 14, 7, 15};

void tk_ring_transform_init(struct tk_ring_transform *transform)
{
    for (int term = 0; term < TK_MODE_CLASSES; term++) {
        for (int point = 0; point < TK_RING_POINTS; point++) {
            double angle = M_PI * term * point / HALF;
            float value = (float)((term > HALF ? -sin(angle) : cos(angle)) /
                                  sqrt(term % HALF ? HALF : TK_RING_POINTS));
            transform->to_points[class_of_term[term]][point] = value;
            transform->to_classes[point][class_of_term[term]] = value;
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
        return (struct tk_ring_member){.class = class_of_term[alias],
                                       .phase = twin ? M_PI / 4 : -M_PI / 4,
                                       .weight = sqrt(HALF)};
    if (twin == 0)
        return (struct tk_ring_member){
            .class = class_of_term[order], .phase = 0, .weight = sqrt(HALF)};
    return (struct tk_ring_member){.class = class_of_term[TK_RING_POINTS - order],
                                   .phase = M_PI / 2,
                                   .weight = alias > HALF ? -sqrt(HALF) : sqrt(HALF)};
}

/* Beyond the paired rows the first ring's shape is 1, and its array holds what weighs a product. */
void tk_ring_avoid(const struct tk_modes *modes, int ring, float *shape)
{
    const float *own = modes->ring[ring];
    int paired = modes->rows.paired * TK_MODE_CLASSES;
    int end = ring == 0 ? tk_modes_count(modes) : paired;
    for (int class = 0; class < TK_MODE_CLASSES; class += 4) {
        tk_quad overlap = {0};
        for (int i = class; i < end; i += TK_MODE_CLASSES)
            overlap += tk_quad_load(shape + i) * tk_quad_load(own + i);
        for (int i = class; i < end; i += TK_MODE_CLASSES)
            tk_quad_store(shape + i, tk_quad_load(shape + i) -
                                         (i < paired ? overlap * tk_quad_load(own + i) : overlap));
    }
}

double tk_ring_normalise(const struct tk_modes *modes, int ring)
{
    float *shape = modes->ring[ring];
    double total = 0;
    for (int class = 0; class < TK_MODE_CLASSES; class ++) {
        float square = 0;
        for (int i = class; i < tk_modes_count(modes); i += TK_MODE_CLASSES)
            square += shape[i] * shape[i];
        total += square;
        for (int i = class; i < tk_modes_count(modes); i += TK_MODE_CLASSES)
            shape[i] *= square > 0 ? 1 / sqrtf(square) : 0;
    }
    return sqrt(total / TK_MODE_CLASSES);
}

double tk_ring_shorten(const struct tk_modes *modes, int rows)
{
    const float *first = modes->ring[0];
    float *second = modes->ring[1];
    const int kept = rows * TK_MODE_CLASSES;
    for (int class = 0; class < TK_MODE_CLASSES; class ++) {
        float overlap = 0, square = 0;
        for (int i = class; i < kept; i += TK_MODE_CLASSES) {
            overlap += first[i] * second[i];
            square += first[i] * first[i];
        }
        for (int i = class; i < tk_modes_count(modes); i += TK_MODE_CLASSES)
            second[i] = i < kept && square > 0 ? second[i] - overlap / square * first[i] : 0;
    }
    return tk_ring_normalise(modes, 1);
}
