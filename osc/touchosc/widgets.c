#include "osc/touchosc/widgets.h"

#include <math.h>
#include <string.h>

enum { TABS_IN_A_ROW = 8, LEAST_TEXT_SIZE = 8, WIDEST_FADER = 130, FINGER_WIDTH = 44 };
enum { USUAL_OUTPUTS = 16 };

#define LETTER_WIDTH 0.58 /* of the text size, with a little to spare */

struct tk_area tk_cut_top(struct tk_area *area, int height)
{
    struct tk_area cut = *area;
    cut.frame.h = height;
    area->frame.y += height + TK_GAP;
    area->frame.h -= height + TK_GAP;
    return cut;
}

struct tk_area tk_cut_left(struct tk_area *area, int width)
{
    struct tk_area cut = *area;
    cut.frame.w = width;
    area->frame.x += width + TK_GAP;
    area->frame.w -= width + TK_GAP;
    return cut;
}

struct tk_area tk_cut_bottom(struct tk_area *area, int height)
{
    struct tk_area cut = *area;
    *area = tk_cut_top(&cut, cut.frame.h - height - TK_GAP);
    return cut;
}

struct tk_area tk_cut_right(struct tk_area *area, int width)
{
    struct tk_area cut = *area;
    *area = tk_cut_left(&cut, cut.frame.w - width - TK_GAP);
    return cut;
}

struct tk_area tk_cell(struct tk_area area, int index, int columns, int rows)
{
    int width = area.frame.w + TK_GAP, height = area.frame.h + TK_GAP;
    area.frame = (struct tk_frame){area.frame.x + width * (index % columns) / columns,
                                   area.frame.y + height * (index / columns) / rows,
                                   width / columns - TK_GAP, height / rows - TK_GAP};
    return area;
}

struct tk_area tk_tinted(struct tk_area area, uint32_t colour)
{
    area.colour = colour;
    return area;
}

int tk_sheets(int count, int on_each)
{
    return (count + on_each - 1) / on_each;
}

struct tk_node *tk_put(struct tk_area area, enum tk_node_type type, const char *name)
{
    return tk_node_add(area.parent, type, area.frame, area.colour, name);
}

static void space_words(char *text)
{
    while ((text = strchr(text, '_')))
        *text = ' ';
}

static int fitting_size(int size, int width, const char *text)
{
    double fits = width / (LETTER_WIDTH * (double)strlen(text) + 0.1);
    return (int)fmax(fmin(size, fits), LEAST_TEXT_SIZE);
}

static struct tk_node *put_pager(struct tk_area area)
{
    struct tk_node *pager = tk_put(area, TK_NODE_PAGER, "tabs");
    pager->steps = area.metrics->tab_height;
    pager->text_size = area.metrics->text_size;
    return pager;
}

static struct tk_area add_page(struct tk_area area, struct tk_node *pager, int count,
                               const char *title)
{
    struct tk_frame frame = {0, pager->steps, pager->frame.w, pager->frame.h - pager->steps};
    area.parent = tk_node_add(pager, TK_NODE_PAGE, frame, area.colour, title);
    space_words(area.parent->text);
    pager->text_size = fitting_size(pager->text_size, frame.w / count, title);
    area.frame = (struct tk_frame){0, TK_GAP, frame.w, frame.h - TK_GAP};
    return area;
}

struct tk_tabs tk_tabs(struct tk_area area, int count)
{
    return (struct tk_tabs){.area = area, .count = count};
}

struct tk_area tk_tab(struct tk_tabs *tabs, const char *title, uint32_t colour)
{
    struct tk_area area = tk_tinted(tabs->area, colour);
    if (tabs->count == 1)
        return area;
    int rows = tk_sheets(tabs->count, TABS_IN_A_ROW), in_row = tk_sheets(tabs->count, rows);
    if (tabs->index++ % in_row == 0) {
        if (rows > 1) {
            char from[TK_MAX_NAME + sizeof " ..."];
            snprintf(from, sizeof from, "%.*s ...", TK_MAX_NAME, title);
            tabs->outer = tabs->outer ? tabs->outer : put_pager(area);
            area = add_page(area, tabs->outer, rows, from);
        }
        tabs->pager = put_pager(area);
    }
    return add_page(area, tabs->pager, in_row, title);
}

struct tk_area tk_sheet_from(struct tk_tabs *tabs, const char *first)
{
    char title[TK_MAX_ADDRESS + 1];
    snprintf(title, sizeof title, "%.9s...", first);
    return tk_tab(tabs, title, tabs->area.colour);
}

struct tk_node *tk_put_label(struct tk_area area, int size, const char *text)
{
    struct tk_node *label = tk_put(area, TK_NODE_LABEL, text);
    label->text_size = fitting_size(size, area.frame.w, text);
    space_words(label->text);
    return label;
}

static void bind_feedback(struct tk_node *node, const char *address)
{
    struct tk_osc_binding *binding = tk_node_bind(node, address, TK_NEVER, true);
    tk_osc_binding_add_value(binding, node->type == TK_NODE_LABEL ? "text" : "x", 0, 1);
}

struct tk_node *tk_put_text_gauge(struct tk_area area, int gauge, const char *text)
{
    char address[TK_MAX_ADDRESS + 1];
    tk_gauge_address(area.rig, gauge, address);
    struct tk_node *label = tk_put_label(area, area.metrics->text_size, text);
    label->flush_left = true;
    bind_feedback(label, address);
    return label;
}

void tk_put_instrument_name(struct tk_area area, int target)
{
    const struct tk_target *owner = &area.rig->targets[target];
    char address[sizeof TK_SHOW + TK_MAX_ADDRESS];
    snprintf(address, sizeof address, TK_SHOW "%s/instrument", owner->address);
    bind_feedback(tk_put_label(area, area.metrics->text_size - 2, owner->instrument_name), address);
}

struct tk_node *tk_put_gauge(struct tk_area area, enum tk_node_type type, int gauge)
{
    char address[TK_MAX_ADDRESS + 1];
    tk_gauge_address(area.rig, gauge, address);
    struct tk_node *node = tk_put(area, type, address);
    node->interactive = node->outline = false;
    node->orientation = type == TK_NODE_FADER && area.frame.w > area.frame.h ? TK_EAST : TK_NORTH;
    bind_feedback(node, address);
    return node;
}

static void put_caption(struct tk_area area, const char *text)
{
    int size = area.metrics->text_size;
    area.frame.x += TK_GAP;
    area.frame.w -= 2 * TK_GAP;
    tk_put_label(tk_tinted(area, TK_WHITE), area.frame.h > 4 * size ? size * 3 / 2 : size, text);
}

static struct tk_node *put_sender(struct tk_area area, const char *address, enum tk_trigger sends)
{
    struct tk_node *button = tk_put(area, TK_NODE_BUTTON, address);
    tk_osc_binding_add_value(tk_node_bind(button, address, sends, false), "x", 0, 1);
    return button;
}

struct tk_node *tk_put_button(struct tk_area area, const char *address, const char *text)
{
    struct tk_node *button = put_sender(area, address, TK_ON_CHANGE);
    put_caption(area, text);
    return button;
}

/* A button has one value however many fingers are on it, so a second finger on it would strike
 * nothing. A pad is therefore a row of buttons, each one finger wide and the pad's whole height. */
void tk_put_pad(struct tk_area area, int target, enum tk_param_id stroke, const char *text)
{
    char address[TK_MAX_ADDRESS + 1];
    tk_address_of(area.rig, target, stroke, address);
    int count = area.frame.w > FINGER_WIDTH ? area.frame.w / FINGER_WIDTH : 1;
    for (int i = 0; i < count; i++) {
        struct tk_area strip = area;
        strip.frame.x += area.frame.w * i / count;
        strip.frame.w = area.frame.x + area.frame.w * (i + 1) / count - strip.frame.x;
        struct tk_node *button = put_sender(strip, address, TK_ON_PRESS);
        button->by_position = true;
        button->outline = false;
    }
    struct tk_node *edge = tk_put(area, TK_NODE_BOX, "pad");
    edge->background = false;
    edge->outline = true;
    put_caption(area, text);
    area.frame.h = TK_GAP / 2;
    tk_put(area, TK_NODE_BOX, "the loud edge");
}

struct tk_node *tk_put_choices(struct tk_area area, const char *address,
                               const struct tk_param *param, float initial)
{
    struct tk_node *radio = tk_put(area, TK_NODE_RADIO, address);
    radio->orientation = TK_EAST;
    radio->x = initial;
    radio->steps = (int)param->most + 1;
    struct tk_osc_binding *binding = tk_node_bind(radio, address, TK_ON_CHANGE, true);
    tk_osc_binding_add_value(binding, "x", 0, 1);
    binding->arguments[0].whole = true;
    for (int i = 0; param->choices[i]; i++)
        tk_put_label(tk_tinted(tk_cell(area, i, (int)param->most + 1, 1), TK_WHITE),
                     area.metrics->text_size, param->choices[i]);
    return radio;
}

struct tk_node *tk_put_control(struct tk_area area, int target, enum tk_param_id id)
{
    const struct tk_param *param = &tk_params[id];
    const struct tk_target *owner = &area.rig->targets[target];
    char address[TK_MAX_ADDRESS + 1];
    tk_address_of(area.rig, target, id, address);
    if (param->choices && area.frame.w > area.frame.h)
        return tk_put_choices(area, address, param, owner->initial[id]);

    float least = param->least, most = param->most;
    if (id == TK_P_BEND) { /* as far as the part's pitch wheel */
        most = fminf(fmaxf(area.rig->parts[owner->part].bend_range_semitones, 1), most);
        least = -most;
    }
    if (param->whole && most == TK_MAX_OUTPUTS) /* few cards have more, and a finger is wide */
        most = fmaxf(USUAL_OUTPUTS, owner->initial[id]);
    struct tk_node *fader = tk_put(area, TK_NODE_FADER, address);
    fader->orientation = area.frame.w > area.frame.h ? TK_EAST : TK_NORTH;
    fader->x = (owner->initial[id] - least) / (most - least);
    fader->relative = param->kind == TK_SETTING;
    fader->steps = least == -most || id == TK_P_PAN ? 2 : 0;
    struct tk_osc_binding *binding = tk_node_bind(fader, address, TK_ON_CHANGE, true);
    tk_osc_binding_add_value(binding, "x", least, most);
    binding->arguments[0].whole = id == TK_P_TRANSPOSE || param->choices || param->whole;
    if (id == TK_P_BEND || id == TK_P_CHOKE || id == TK_P_PRESS) {
        fader->springs = "x";
        tk_osc_binding_add_constant(tk_node_bind(fader, address, TK_ON_LIFT, false),
                                    owner->initial[id]);
    }
    return fader;
}

void tk_put_readout(struct tk_area area, int target, enum tk_param_id param)
{
    if (!tk_has_readout(param))
        return;
    char address[sizeof TK_SHOW + TK_MAX_ADDRESS] = TK_SHOW, text[32];
    tk_address_of(area.rig, target, param, address + strlen(TK_SHOW));
    tk_readout(param, area.rig->targets[target].initial[param], text, sizeof text);
    area.frame.h = area.metrics->caption_height + TK_GAP;
    struct tk_node *label = tk_put_label(tk_tinted(area, TK_WHITE), area.metrics->text_size, text);
    label->text_size -= 2; /* other values may be longer */
    bind_feedback(label, address);
}

void tk_put_faders(struct tk_area area, int target, const enum tk_param_id *params, int count)
{
    if (area.frame.w > count * WIDEST_FADER)
        area.frame.w = count * WIDEST_FADER;
    int size = area.metrics->text_size;
    for (int i = 0; i < count; i++)
        size =
            fitting_size(size, (area.frame.w + TK_GAP) / count - TK_GAP, tk_params[params[i]].name);
    for (int i = 0; i < count; i++) {
        struct tk_area column = tk_cell(area, i, count, 1);
        struct tk_area caption = tk_cut_bottom(&column, area.metrics->caption_height);
        tk_put_control(column, target, params[i]);
        tk_put_readout(column, target, params[i]);
        tk_put_label(caption, size, tk_params[params[i]].name);
    }
}

int tk_list_params(const struct tk_target *target, enum tk_param_kind kind,
                   const enum tk_param_id *others, enum tk_param_id params[TK_PARAM_COUNT])
{
    int count = 0;
    for (enum tk_param_id id = 0; !tk_param_is_for_gig(id); id++) {
        const enum tk_param_id *other = others;
        while (*other != TK_PARAM_COUNT && *other != id)
            other++;
        if (target->takes[id] && tk_params[id].kind == kind && *other != id)
            params[count++] = id;
    }
    return count;
}
