/* The pages of a layout. A control that has a value stands once in all of them, because the daemon
 * sends nothing back to the tablet that moved it. Any thread but the audio thread. */
#ifndef TK_OSC_TOUCHOSC_PAGES_H
#define TK_OSC_TOUCHOSC_PAGES_H

#include "osc/touchosc/widgets.h"

#define TK_NO_ANSWER "No answer from Tucket yet: check the OSC connection"

/* Indices of a rig's targets. */
struct tk_targets {
    int at[TK_MAX_TARGETS];
    int count;
};

/* kit.c. The pieces of every kit, with the main ones first. */
void tk_list_pieces(const struct tk_rig *rig, struct tk_targets *pieces);
void tk_page_pads(struct tk_area area, const struct tk_targets *pieces);
void tk_page_heads(struct tk_area area, const struct tk_targets *pieces);
void tk_page_tuning(struct tk_area area, const struct tk_targets *pieces);

/* Its name, with its kit's if the rig has several. */
const char *tk_target_title(const struct tk_rig *rig, int target);

/* Cuts off the left of the area for a head, or a bar, that is struck where it is touched. */
void tk_put_head(struct tk_area *area, int target);

/* A pad for each of the target's strokes, beside a fader for each of these gestures. */
void tk_put_strokes(struct tk_area area, int target, const enum tk_param_id *gestures,
                    int gesture_count);

/* instrument.c */
void tk_page_parts(struct tk_area area, const struct tk_targets *parts);

/* gig_pages.c */
void tk_page_ears(struct tk_area area, const struct tk_targets *pieces);
void tk_page_outputs(struct tk_area area, const struct tk_targets *pieces);
void tk_page_splits(struct tk_area area);
void tk_page_instruments(struct tk_area area, const struct tk_targets *pieces);
void tk_page_song(struct tk_area area);
void tk_page_set_list(struct tk_area area);

/* rig_pages.c */
void tk_page_mixer(struct tk_area area, const struct tk_targets *pieces);
void tk_page_scenes(struct tk_area area, const struct tk_targets *pieces);
void tk_page_status(struct tk_area area);

#endif
