/* A rig's [part NAME], and the [piece NAME] sections of a kit. Not for the audio thread. */
#ifndef TK_RIG_PART_H
#define TK_RIG_PART_H

#include "engine/rig/rig.h"

/* Besides these, each takes its settings from the parameter table. */
extern const struct tk_key tk_part_keys[], tk_piece_keys[];

/* Appends every part of the rig's file, with its pieces. */
bool tk_parts_load(struct tk_rig *rig, struct tk_error *error);

#endif
