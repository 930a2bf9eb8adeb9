/* A control surface as a tree of nodes, which is written as a TouchOSC document or drawn as SVG.
 * Any thread but the audio thread. */
#ifndef TK_OSC_TOUCHOSC_NODE_H
#define TK_OSC_TOUCHOSC_NODE_H

#include <stdio.h>

#include "osc/display.h"

enum tk_node_type {
    TK_NODE_GROUP,
    TK_NODE_PAGER, /* its children are pages */
    TK_NODE_PAGE,
    TK_NODE_BOX,
    TK_NODE_LABEL,
    TK_NODE_BUTTON,
    TK_NODE_FADER,
    TK_NODE_XY,
    TK_NODE_RADIO,
};

/* Where a control's value grows towards; the numbers are TouchOSC's. */
enum tk_orientation { TK_NORTH, TK_EAST, TK_SOUTH };

/* Pixels from the parent's top left. */
struct tk_frame {
    int x, y, w, h;
};

/* One argument: a value of the node, scaled from its 0 to 1; or a constant. */
struct tk_argument {
    const char *value; /* "x", "y" or "text"; null for the constant `least` */
    float least, most;
    bool whole;
};

enum tk_trigger {
    TK_NEVER,
    TK_ON_CHANGE,
    TK_ON_PRESS,
    TK_ON_LIFT,
};

struct tk_osc_binding {
    char address[sizeof TK_SHOW + TK_MAX_ADDRESS];
    enum tk_trigger sends;
    bool receives;
    struct tk_argument arguments[3];
    int argument_count;
};

struct tk_node {
    struct tk_layout *layout;
    struct tk_node *parent, *first, *last, *next;
    int serial;
    enum tk_node_type type;
    struct tk_frame frame;
    uint32_t colour; /* 0xRRGGBB */
    bool background, outline, round, interactive;
    enum tk_orientation orientation;

    char text[96]; /* a label's words, a page's tab, or the name of any other */
    int text_size;
    bool flush_left;

    float x, y;       /* at first, from 0 to 1; a radio's x is its step */
    int steps;        /* of a radio, or of the grid on a fader or XY pad; a pager's bar height */
    bool relative;    /* a fader that does not jump to the finger */
    bool by_position; /* a button whose value is how high it was touched */
    bool glides;      /* a button that a finger can slide onto and off */

    /* The value, "x" or "y", that goes back to where it began when the finger lifts; or null. */
    const char *springs;

    struct tk_osc_binding bindings[2];
    int binding_count;
};

struct tk_layout {
    struct tk_node root;
    struct tk_node spare; /* handed out when memory is short, so that builders need not check */
    int count;
    bool failed;
};

enum { TK_CORNER_RADIUS = 6 };

#define TK_BLACK 0x000000
#define TK_WHITE 0xffffff
#define TK_TAB_OFF 0x1c1c1e

/* Null if memory is short. */
struct tk_layout *tk_layout_new(int width, int height);
void tk_layout_free(struct tk_layout *layout);

/* Later nodes lie on top. Never null. */
struct tk_node *tk_node_add(struct tk_node *parent, enum tk_node_type type, struct tk_frame frame,
                            uint32_t colour, const char *text);

struct tk_osc_binding *tk_node_bind(struct tk_node *node, const char *address,
                                    enum tk_trigger sends, bool receives);
void tk_osc_binding_add_value(struct tk_osc_binding *binding, const char *value, float least,
                              float most);
void tk_osc_binding_add_constant(struct tk_osc_binding *binding, float constant);

#endif
