/* A page for each part that is not a kit. */
#include <math.h>

#include "osc/touchosc/pages.h"

#define KEY_VELOCITY 0.7f

/* What has a control of its own, and so no place among the rows of faders. */
static const enum tk_param_id placed[] = {TK_P_GAIN,    TK_P_PAN,      TK_P_SEND,    TK_P_BREATH,
                                          TK_P_LIP,     TK_P_VALVE_1,  TK_P_VALVE_2, TK_P_VALVE_3,
                                          TK_P_VALVE_4, TK_P_VALVE_5,  TK_P_VALVE_6, TK_P_SLIDE,
                                          TK_P_MUTE,    TK_PARAM_COUNT};

static bool is_black(int note)
{
    return 0x54a >> note % 12 & 1;
}

static bool has_keys(const struct tk_target *part)
{
    return part->takes[TK_P_NOTE] && part->instrument->traits.highest_note > 0;
}

static void put_key(struct tk_area area, const char *address, int note)
{
    static const char letters[] = "CCDDEFFGGAAB";
    char name[16];
    snprintf(name, sizeof name, "%c%s%d", letters[note % 12], is_black(note) ? "#" : "",
             note / 12 - 1);
    struct tk_node *key = tk_put(area, TK_NODE_BUTTON, name);
    key->glides = true;
    struct tk_osc_binding *binding = tk_node_bind(key, address, TK_ON_CHANGE, false);
    tk_osc_binding_add_constant(binding, note);
    tk_osc_binding_add_value(binding, "x", 0, KEY_VELOCITY);
    if (!is_black(note))
        tk_put_label(tk_tinted(area, note % 12 ? TK_GREY : TK_AMBER), area.metrics->text_size,
                     name);
}

/* The middle of the instrument's range. The black keys have a row of their own, so that a finger
 * is never on two keys. */
static void put_keyboard(struct tk_area area, int target)
{
    const struct tk_traits *traits = &area.rig->targets[target].instrument->traits;
    int span = (area.metrics->white_keys - 1) * 12 / 7;
    int first =
        (int)fmax((traits->lowest_note + traits->highest_note - span) / 2.0, traits->lowest_note);
    first -= is_black(first);
    int last = first, whites = 1;
    while (last < 127 &&
           (is_black(last) || (whites < area.metrics->white_keys && last < traits->highest_note)))
        whites += !is_black(++last);

    char address[TK_MAX_ADDRESS + 1];
    tk_address_of(area.rig, target, TK_P_NOTE, address);
    int width = area.frame.w / whites, upper = area.frame.h * 9 / 20;
    for (int note = first, x = area.frame.x; note <= last; note++) {
        struct tk_area key = tk_tinted(area, is_black(note) ? TK_BLUE : TK_WHITE);
        if (is_black(note)) {
            key.frame = (struct tk_frame){x - width / 2, area.frame.y, width - 3, upper - 3};
        } else {
            key.frame = (struct tk_frame){x, area.frame.y + upper, width - 3, area.frame.h - upper};
            x += width;
        }
        put_key(key, address, note);
    }
}

static void put_breath_pad(struct tk_area area, int target)
{
    char address[TK_MAX_ADDRESS + 1];
    tk_address_of(area.rig, target, TK_P_BLOW, address);
    struct tk_node *pad = tk_put(area, TK_NODE_XY, address);
    pad->x = area.rig->targets[target].initial[TK_P_LIP];
    pad->steps = 4;
    pad->springs = "y";
    struct tk_osc_binding *move = tk_node_bind(pad, address, TK_ON_CHANGE, true);
    tk_osc_binding_add_value(move, "x", 0, 1);
    tk_osc_binding_add_value(move, "y", 0, 1);
    struct tk_osc_binding *lift = tk_node_bind(pad, address, TK_ON_LIFT, false);
    tk_osc_binding_add_value(lift, "x", 0, 1);
    tk_osc_binding_add_constant(lift, 0);

    int size = area.metrics->text_size, line = 2 * area.metrics->caption_height;
    area.colour = TK_WHITE;
    tk_put_label(tk_cut_top(&area, line), size, "more breath");
    tk_put_label(tk_cell(area, 0, 3, 1), size, "loose lip");
    tk_put_label(tk_cell(area, 2, 3, 1), size, "tight lip");
}

static void put_slide(struct tk_area area, int target)
{
    struct tk_node *slide = tk_put_control(area, target, TK_P_SLIDE);
    slide->orientation = TK_EAST;
    area.colour = TK_WHITE;
    static const char *const words[] = {"in", "slide", "out"};
    for (int i = 0; i < 3; i++)
        tk_put_label(tk_cell(area, 2 * i, 5, 1), area.metrics->text_size, words[i]);
}

static int count_valves(const struct tk_target *part)
{
    int valves = 0;
    while (valves <= TK_P_VALVE_6 - TK_P_VALVE_1 && part->takes[TK_P_VALVE_1 + valves])
        valves++;
    return valves;
}

/* Beside a set of valves, a slide is for tuning and belongs with the settings. */
static bool plays_by_slide(const struct tk_target *part)
{
    return part->takes[TK_P_SLIDE] && count_valves(part) < 3;
}

static void put_fingering(struct tk_area area, int target)
{
    int valves = count_valves(&area.rig->targets[target]);
    if (plays_by_slide(&area.rig->targets[target]))
        put_slide(valves ? tk_cut_right(&area, area.frame.w * 3 / 4) : area, target);
    for (int i = 0; i < valves; i++) {
        char address[TK_MAX_ADDRESS + 1], number[16];
        tk_address_of(area.rig, target, TK_P_VALVE_1 + i, address);
        snprintf(number, sizeof number, "%d", i + 1);
        tk_put_button(tk_cell(area, i, valves, 1), address, number)->bindings[0].receives = true;
    }
}

static void put_mute(struct tk_area *area, int target)
{
    if (area->rig->targets[target].takes[TK_P_MUTE])
        tk_put_control(tk_tinted(tk_cut_top(area, area->metrics->row_height), TK_TEAL), target,
                       TK_P_MUTE);
}

/* Sideways, in two rows, so that their names can be large. */
static void put_effects(struct tk_area area, int target)
{
    enum tk_param_id params[TK_PARAM_COUNT];
    int count = tk_list_params(&area.rig->targets[target], TK_GESTURE, placed, params);
    for (int i = 0; i < count; i++) {
        struct tk_area cell = tk_cell(area, i, tk_sheets(count, 2), 2);
        tk_put_control(cell, target, params[i])->orientation = TK_EAST;
        tk_put_label(tk_tinted(cell, TK_WHITE), area.metrics->text_size, tk_params[params[i]].name);
    }
}

static void put_settings(struct tk_area area, int target)
{
    const struct tk_target *part = &area.rig->targets[target];
    enum tk_param_id params[TK_PARAM_COUNT];
    int count = tk_list_params(part, TK_SETTING, placed, params);
    if (part->takes[TK_P_SLIDE] && !plays_by_slide(part))
        params[count++] = TK_P_SLIDE;
    tk_put_faders(area, target, params, count);
}

static void put_brass(struct tk_area area, int target)
{
    const struct tk_target *part = &area.rig->targets[target];
    bool roomy = area.metrics->roomy, keys = has_keys(part);
    bool fingered = part->takes[TK_P_VALVE_1] || part->takes[TK_P_SLIDE];
    if (roomy && keys)
        put_keyboard(tk_cut_bottom(&area, area.frame.h / 4), target);
    put_breath_pad(tk_cut_left(&area, area.frame.w * (roomy ? 38 : 32) / 100), target);
    if (roomy && fingered)
        put_fingering(tk_cut_top(&area, area.frame.h * 32 / 100), target);
    if (roomy)
        put_mute(&area, target);

    struct tk_tabs tabs = tk_tabs(area, roomy ? 2 : 2 + fingered + keys);
    if (!roomy && fingered)
        put_fingering(tk_tab(&tabs, plays_by_slide(part) ? "slide" : "valves", area.colour),
                      target);
    if (!roomy && keys)
        put_keyboard(tk_tab(&tabs, "keys", TK_GREY), target);
    struct tk_area effects = tk_tab(&tabs, "effects", TK_VIOLET);
    if (!roomy)
        put_mute(&effects, target);
    put_effects(effects, target);
    put_settings(tk_tab(&tabs, "setup", TK_GREY), target);
}

static void put_struck(struct tk_area area, int target)
{
    const struct tk_target *part = &area.rig->targets[target];
    bool roomy = area.metrics->roomy, keys = has_keys(part);
    if (roomy && keys)
        put_keyboard(tk_cut_bottom(&area, area.frame.h / 4), target);
    if (part->takes[TK_P_STRIKE])
        tk_put_head(&area, target);

    struct tk_tabs tabs = tk_tabs(area, 2 + (!roomy && keys));
    if (!roomy && keys)
        put_keyboard(tk_tab(&tabs, "keys", TK_GREY), target);
    enum tk_param_id gestures[TK_PARAM_COUNT];
    tk_put_strokes(tk_tab(&tabs, "play", area.colour), target, gestures,
                   tk_list_params(part, TK_GESTURE, placed, gestures));
    put_settings(tk_tab(&tabs, "tuning", TK_GREY), target);
}

void tk_page_parts(struct tk_area area, const struct tk_targets *parts)
{
    struct tk_tabs tabs = tk_tabs(area, parts->count);
    for (int i = 0; i < parts->count; i++) {
        const struct tk_target *part = &area.rig->targets[parts->at[i]];
        struct tk_area page = tk_tab(&tabs, part->name, area.colour);
        (part->takes[TK_P_BLOW] ? put_brass : put_struck)(page, parts->at[i]);
    }
}
