#include "engine/membrane/scheme.h"

#include <math.h>
#include <stddef.h>

#define HALF_ROOT_3 0.8660254037844386
#define SIDE (1 - M_SQRT1_2 / 2) /* equation 4.80 */
#define CORNER (M_SQRT1_2 / 4)   /* equation 4.79 */

const char *const tk_scheme_names[] = {"triangular",   "interpolated", "cartesian",
                                       "fourth-order", "waveguide",    NULL};

/* The triangular limit is equation 4.138. Table 4.3 has 8/9, taking the height of a row for h. */
// clang-format off
const struct tk_scheme tk_schemes[TK_WAVEGUIDE] = {
    [TK_TRIANGULAR] = {TK_STENCIL_HEXAGON, HALF_ROOT_3, 0.5,
                       3, {{1, 0, 2 / 3.0}, {0, 1, 2 / 3.0}, {-1, 1, 2 / 3.0}},
                       2 / 3.0, 0.62},
    [TK_INTERPOLATED] = {TK_STENCIL_BOX, 1, 0,
                         4, {{1, 0, SIDE}, {0, 1, SIDE}, {1, 1, CORNER}, {-1, 1, CORNER}},
                         1 / (2 - M_SQRT1_2), 0.68},
    [TK_CARTESIAN] = {TK_STENCIL_CROSS, 1, 0,
                      2, {{1, 0, 1}, {0, 1, 1}},
                      0.5, 0.485},
    [TK_FOURTH_ORDER] = {TK_STENCIL_STAR, 1, 0,
                         4, {{1, 0, 4 / 3.0}, {0, 1, 4 / 3.0}, {2, 0, -1 / 12.0}, {0, 2, -1 / 12.0}},
                         3 / 8.0, 0.33},
};
// clang-format on
