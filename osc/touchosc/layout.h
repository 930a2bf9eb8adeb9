/* The TouchOSC layout of a rig. Any thread but the audio thread. */
#ifndef TK_OSC_TOUCHOSC_LAYOUT_H
#define TK_OSC_TOUCHOSC_LAYOUT_H

#include "osc/touchosc/node.h"

enum tk_device { TK_TABLET, TK_PHONE };

/* By enum tk_device, then null. */
extern const char *const tk_device_names[];

/* Null if memory is short. Release it with tk_layout_free. */
struct tk_layout *tk_layout_of_rig(const struct tk_rig *rig, enum tk_device device);

/* Writes a .tosc file. False if memory is short; errors in writing are left on the stream. */
bool tk_layout_write_tosc(const struct tk_layout *layout, FILE *to);

/* Draws screens side by side as SVG: one for each of `pages`, which ends with null, or all of them
 * if it is empty. A page is named by its tabs, as in "brass/trumpet". False if one is unknown. */
bool tk_layout_write_svg(const struct tk_layout *layout, const char *const *pages, FILE *to,
                         struct tk_error *error);

#endif
