/* What joins the two cymbals of a hi-hat: the rod that the pedal pulls, the gap between the rims,
 * and the contacts round it. Any thread, one at a time. */
#ifndef TK_CYMBAL_HIHAT_H
#define TK_CYMBAL_HIHAT_H

#include "engine/cymbal/cymbal_body.h"

struct tk_hihat_design {
    double gap_m;          /* between the rims when open */
    double tilt_m;         /* how much wider the far side's gap is when the near side touches */
    double press_n;        /* with which the pedal holds them together when closed */
    double closed_decay_s; /* to lose 60 dB by friction alone, at the next velocity */
    double slip_m_per_s;   /* of the vibration, above which the friction is a steady force */
    double foot_m_per_s;   /* at which the rims meet in the hardest chick */
    bool handheld;         /* a pair of clash cymbals: a stroke is tk_hihat_crash */
};

struct tk_hihat {
    struct tk_rim_contacts rims;
    const struct tk_hihat_design *design;
    struct tk_cymbal_body *top, *bottom;
    double unit_m;          /* of the ring and its gaps */
    float newtons_per_push; /* from class 0 of that ring to the force of all its points */

    /* From 0, open, to 1, closed. The owner sets `pedal`, and the rod follows it. */
    float pedal, rod;
    float lagging_rod;   /* low-passed, to measure its speed */
    float chick;         /* the velocity of the last one, from 0 to 1 */
    float since_chick_s; /* counted only while that matters */
    bool stamped;        /* since a chick, until the rod rises or a stick lands */
};

/* Open and at rest. Both bodies must be planned with `rim_touches`. */
void tk_hihat_init(struct tk_hihat *hat, const struct tk_hihat_design *design,
                   struct tk_cymbal_body *top, struct tk_cymbal_body *bottom);

/* Moves the rod for so long. If it closes the hat at speed, the top cymbal flies on into the bottom
 * one. */
void tk_hihat_follow_pedal(struct tk_hihat *hat, double seconds);

/* Whether tk_hihat_follow_pedal has anything left to do. */
bool tk_hihat_moving(const struct tk_hihat *hat);

/* Puts the rod where the pedal is, at once and without adding energy. */
void tk_hihat_settle(struct tk_hihat *hat);

/* Throws the top cymbal at the bottom one; the velocity runs from 0 to 1. Electronic kits send both
 * the pedal's travel and a note for one chick, so a second one at once only tops up the first. */
void tk_hihat_chick(struct tk_hihat *hat, float velocity);

/* Clashes the two at an angle, as hands do. They then part to where the pedal is. */
void tk_hihat_crash(struct tk_hihat *hat, float velocity);

/* As tk_modal_damp for both, with what rubbing and the air between them add. That follows the rod
 * and the vibration, so call it every few milliseconds. `speed` is as in struct tk_damping. */
void tk_hihat_damp(struct tk_hihat *hat, double times, double nepers_per_s, double speed);

/* After each step of both bodies. Returns the force of all the contacts on the top one, in
 * newtons, less that of the pedal. */
float tk_hihat_clash(struct tk_hihat *hat);

void tk_hihat_rest(struct tk_hihat *hat);

#endif
