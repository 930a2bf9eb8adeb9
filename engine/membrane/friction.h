/* The cane of a cuica, which is tied to the middle of the head and rubbed with a wet cloth. The
 * cloth grips and slips as a bow does, and so keeps the head swinging. Any thread, one at a time.
 */
#ifndef TK_MEMBRANE_FRICTION_H
#define TK_MEMBRANE_FRICTION_H

#include "engine/membrane/drum.h"
#include "engine/struck/mode_bank.h"

struct tk_friction {
    float *shape;     /* of the knot, for the head's bank; the owner writes it */
    float velocity;   /* of the stroke, from 0 to 1 */
    float progress;   /* through it, from 0 to 1; it is over if `velocity` is 0 */
    float admittance; /* (m/s)/N within a step */
};

/* Before each step of the head while `velocity` is above 0. Returns the force in newtons. */
float tk_friction_step(struct tk_friction *friction, const struct tk_cane *cane,
                       struct tk_mode_bank *head);

#endif
