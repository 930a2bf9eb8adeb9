/* The parts of a whole drum that run at its own rate: the modes of the heads, the air between them,
 * the wires and the strikers. Displacements count along the stroke.
 *
 * Making and freeing are not for the audio thread. The rest is for one thread at a time. */
#ifndef TK_MEMBRANE_DRUM_BODY_H
#define TK_MEMBRANE_DRUM_BODY_H

#include "engine/membrane/glide.h"
#include "engine/membrane/wires.h"

/* Where a contact meets the batter head. */
struct tk_drum_site {
    struct tk_spot spot;
    float *shape;
    float air;               /* how far the bank's input moves it */
    float direct[TK_POINTS]; /* pascals for each newton that the modes fail to give at once */
    double before_m;         /* its displacement at the last step */
};

struct tk_drum_body {
    const struct tk_drum_plan *plan;
    struct tk_mode_bank heads[2];
    struct tk_contacts contacts;
    struct tk_drum_site sites[TK_CONTACTS];
    struct tk_wires wires;
    struct tk_glide glide;
    int steps; /* that time the slower work */

    /* Cubic metres, and their change over the last step. */
    double compression, compressing; /* taken from the air in the shell */
    double venting;                  /* let out by the port */

    float heard[TK_POINTS]; /* the outputs of the last step, whose change is the pressure */
    float slow_direct[TK_POINTS], direct_coefficient;
};

/* At rest. False if memory runs out; free it either way. */
bool tk_drum_body_init(struct tk_drum_body *body, const struct tk_drum_plan *plan);
void tk_drum_body_free(struct tk_drum_body *body);
void tk_drum_body_rest(struct tk_drum_body *body);

void tk_drum_body_strike(struct tk_drum_body *body, const struct tk_striker *striker,
                         double speed_m_per_s, struct tk_spot spot);

/* One step under a sound pressure, which writes its own at each point. */
void tk_drum_body_step(struct tk_drum_body *body, float pressure_pa, float out_pa[TK_POINTS]);

/* In the heads and the air. */
double tk_drum_body_joules(struct tk_drum_body *body);

#endif
