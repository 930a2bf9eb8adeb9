/* What the pages of a layout are built from: frames cut to size, tabs, and controls that know
 * their parameter. Any thread but the audio thread. */
#ifndef TK_OSC_TOUCHOSC_WIDGETS_H
#define TK_OSC_TOUCHOSC_WIDGETS_H

#include "osc/touchosc/layout.h"

/* Bright on black, and few enough to tell apart under stage lights. Red is for panic alone. */
#define TK_AMBER 0xffb020
#define TK_BLUE 0x40b4ff
#define TK_GREEN 0x4cd97b
#define TK_VIOLET 0xb594ff
#define TK_TEAL 0x3fd6c9
#define TK_GREY 0xb8bcc4
#define TK_RED 0xff4040

enum { TK_GAP = 8 };

/* Sizes that suit a device, in pixels or as counts. */
struct tk_metrics {
    int width, height;
    int tab_height, text_size, caption_height;
    int rail_width;
    int row_height; /* of a row of buttons */
    int pad_rows, head_cells, strips, white_keys;
    bool roomy; /* a whole instrument fits on one screen */
};

/* A free part of a page, from which controls are cut. */
struct tk_area {
    const struct tk_rig *rig;
    const struct tk_metrics *metrics;
    struct tk_node *parent;
    struct tk_frame frame;
    uint32_t colour;
};

/* Each takes so many pixels, and a gap, off one side of the area. */
struct tk_area tk_cut_top(struct tk_area *area, int height);
struct tk_area tk_cut_bottom(struct tk_area *area, int height);
struct tk_area tk_cut_left(struct tk_area *area, int width);
struct tk_area tk_cut_right(struct tk_area *area, int width);

/* One of a grid of equal cells, counted along the rows. */
struct tk_area tk_cell(struct tk_area area, int index, int columns, int rows);

struct tk_area tk_tinted(struct tk_area area, uint32_t colour);

/* A row of tabs. One alone gets no bar, and too many for a row are gathered under further tabs. */
struct tk_tabs {
    struct tk_area area;
    int count, index;
    struct tk_node *outer, *pager;
};

struct tk_tabs tk_tabs(struct tk_area area, int count);
struct tk_area tk_tab(struct tk_tabs *tabs, const char *title, uint32_t colour);

/* A tab that is named after the first of the things on it. */
struct tk_area tk_sheet_from(struct tk_tabs *tabs, const char *first);

/* How many sheets `count` things need. */
int tk_sheets(int count, int on_each);

struct tk_node *tk_put(struct tk_area area, enum tk_node_type type, const char *name);

/* In the area's colour, and smaller than `size` if it must be. Underscores become spaces. */
struct tk_node *tk_put_label(struct tk_area area, int size, const char *text);

/* A label that the daemon writes. */
struct tk_node *tk_put_text_gauge(struct tk_area area, int gauge, const char *text);

/* The name of the instrument that a part or piece plays. */
void tk_put_instrument_name(struct tk_area area, int target);

/* A bar or a lamp that the daemon moves. */
struct tk_node *tk_put_gauge(struct tk_area area, enum tk_node_type type, int gauge);

/* A button that sends 1 when pressed and 0 when let go. */
struct tk_node *tk_put_button(struct tk_area area, const char *address, const char *text);

/* A pad that is louder the higher it is touched. */
void tk_put_pad(struct tk_area area, int target, enum tk_param_id stroke, const char *text);

/* A row of buttons, one for each of the parameter's choices. */
struct tk_node *tk_put_choices(struct tk_area area, const char *address,
                               const struct tk_param *param, float initial);

/* Without words: the control that suits a parameter, lying the long way of the area. */
struct tk_node *tk_put_control(struct tk_area area, int target, enum tk_param_id param);

/* Its value in words, if it has a readout. */
void tk_put_readout(struct tk_area area, int target, enum tk_param_id param);

/* Upright faders side by side, each with its name. */
void tk_put_faders(struct tk_area area, int target, const enum tk_param_id *params, int count);

/* The target's parameters of one kind, less those in `others`, which ends with TK_PARAM_COUNT,
 * and those that have the pages of gig_pages.c. Returns how many. */
int tk_list_params(const struct tk_target *target, enum tk_param_kind kind,
                   const enum tk_param_id *others, enum tk_param_id params[TK_PARAM_COUNT]);

#endif
