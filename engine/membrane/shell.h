/* The shell, the hoop and the hardware, which the heads shake through the rim, and the stick, which
 * rings when it meets the hoop. They are stiff and have few modes, each of which is stepped at the
 * host's rate. They are far heavier than a head, so they do not act back on it.
 *
 * Planning is not for the audio thread. The rest is for any, one at a time. */
#ifndef TK_MEMBRANE_SHELL_H
#define TK_MEMBRANE_SHELL_H

#include "engine/membrane/drum.h"
#include "engine/struck/mode_bank.h"

/* The bank's input is the force of the heads on the rim, and its outputs are pascals. False if
 * memory runs out. */
bool tk_shell_plan(struct tk_mode_bank *plan, const struct tk_drum *drum,
                   const struct tk_context *context);

/* Before a step: a stick pushes the hoop. */
void tk_shell_knock(struct tk_mode_bank *shell, float force_n);

#endif
