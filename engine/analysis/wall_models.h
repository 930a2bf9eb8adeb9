/* Harrison-Harsley's three models of the losses at a tube's wall, each as a sum of first-order
 * branches, so that one scheme steps them all. Not for the audio thread. */
#ifndef TK_ANALYSIS_WALL_MODELS_H
#define TK_ANALYSIS_WALL_MODELS_H

#include "engine/brass/bore/bore.h"
#include "engine/brass/bore/wall.h"

enum tk_loss_model {
    TK_LOSS_FOSTER,     /* the fitted network that plays: section 2.4.6 */
    TK_LOSS_CAUER,      /* Thompson, Gabrielson and Warren's ladder: section 2.4.5 */
    TK_LOSS_FRACTIONAL, /* Bilbao and Chick's half derivative: section 3.5.1 */
};

enum { TK_MOST_WALL_ORDER = 64 };

struct tk_wall_model {
    enum tk_loss_model model;
    enum tk_wall_loss loss;
    struct tk_air air;
    struct tk_wall_network network; /* of Foster's */

    /* The branches that all radii share, but for a scale. */
    int order;
    double gains[TK_MOST_WALL_ORDER], poles[TK_MOST_WALL_ORDER];
    double leak;
};

/* s tk_wall_factor = s (1 + storage) + leak + the sum of gain s / (s + pole), nearly. None is
 * negative, so the wall is passive. */
struct tk_wall_branches {
    double storage, leak_per_s;
    double gains_per_s[TK_MOST_WALL_ORDER], poles_per_s[TK_MOST_WALL_ORDER];
};

/* Foster's has the order that plays, whatever is asked. */
struct tk_wall_model tk_wall_model_of(enum tk_loss_model model, int order, enum tk_wall_loss loss,
                                      const struct tk_bore *bore, double rate_hz);

struct tk_wall_branches tk_wall_model_at(const struct tk_wall_model *wall, double radius_m);

#endif
