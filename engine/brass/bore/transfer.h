/* A bore's response by transfer matrices, with Zwikker and Kosten's losses: Harrison-Harsley,
 * section 2.3.5. Not for the audio thread. */
#ifndef TK_BRASS_BORE_TRANSFER_H
#define TK_BRASS_BORE_TRANSFER_H

#include <complex.h>

#include "engine/brass/bore/fingering.h"

struct tk_transfer;

/* Slices the bore finely enough to be within half a cent up to `top_hz`. A lower top is cheaper.
 * The bore is not needed afterwards. Null if memory runs out. */
struct tk_transfer *tk_transfer_new(const struct tk_bore *bore, double top_hz);
void tk_transfer_free(struct tk_transfer *transfer);

/* For a flow of 1 m^3/s into the mouthpiece, in pascals: */
struct tk_response {
    double complex impedance; /* the pressure there */
    double complex bell;      /* the pressure outside the bell, as tk_tube_trace has it */
};

struct tk_response tk_transfer_at(const struct tk_transfer *transfer,
                                  const struct tk_fingering *fingering, double hz);

/* The input impedance when the bore ends in `load`, in Pa s/m^3, instead of its own radiation. */
double complex tk_transfer_loaded(const struct tk_transfer *transfer,
                                  const struct tk_fingering *fingering, double hz,
                                  double complex load);

#endif
