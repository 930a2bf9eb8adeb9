/* The pages of drum kits: pads, heads and tuning. */
#include <math.h>
#include <string.h>

#include "engine/base/memory.h"
#include "osc/touchosc/pages.h"

enum { PAD_COLUMNS = 4, MOST_HEADS = 8, MOST_PEDALS = 2 };

#define HEAD_VELOCITY 0.8f

/* The first sheet of pads, as a drummer sees a kit. With two rows, it is the first eight. */
static const struct pad_slot {
    const char *piece;
    enum tk_param_id stroke;
    int place; /* with three rows */
} pad_slots[] = {
    {"crash", TK_P_STRIKE, 0}, {"tom1", TK_P_STRIKE, 5}, {"tom2", TK_P_STRIKE, 6},
    {"ride", TK_P_STRIKE, 3},  {"hat", TK_P_STRIKE, 8},  {"snare", TK_P_STRIKE, 9},
    {"kick", TK_P_STRIKE, 10}, {"tom3", TK_P_STRIKE, 7}, {"hat", TK_P_EDGE, 1},
    {"ride", TK_P_BELL, 2},    {"snare", TK_P_RIM, 4},   {"snare", TK_P_CROSS, 11},
};

static const char *const main_pieces[] = {"snare", "kick", "tom1", "tom2",
                                          "tom3",  "hat",  "ride", "crash"};

struct pad {
    int target;
    enum tk_param_id stroke;
};

static int rank_of(const struct tk_target *piece)
{
    int rank = 0;
    while (rank < TK_COUNT(main_pieces) && strcmp(piece->name, main_pieces[rank]) != 0)
        rank++;
    return rank;
}

void tk_list_pieces(const struct tk_rig *rig, struct tk_targets *pieces)
{
    pieces->count = 0;
    for (const struct tk_part *part = rig->parts; part < rig->parts + rig->part_count; part++)
        for (int rank = 0; rank <= TK_COUNT(main_pieces); rank++)
            for (int target = part->target + 1; target <= part->target + part->piece_count;
                 target++)
                if (rank_of(&rig->targets[target]) == rank)
                    pieces->at[pieces->count++] = target;
}

const char *tk_target_title(const struct tk_rig *rig, int target)
{
    int kits = 0;
    for (int part = 0; part < rig->part_count; part++)
        kits += rig->parts[part].piece_count > 0;
    if (target == TK_RIG_TARGET)
        return "main";
    return kits > 1 ? rig->targets[target].address + 1 : rig->targets[target].name;
}

/* Cymbals are amber, drums blue, and the rest teal. */
static uint32_t colour_of(const struct tk_target *piece)
{
    if (piece->takes[TK_P_EDGE] || piece->takes[TK_P_BELL] || piece->takes[TK_P_FOOT])
        return TK_AMBER;
    return piece->takes[TK_P_PRESS] ? TK_BLUE : TK_TEAL;
}

static bool listed(const struct pad *pads, int count, struct pad pad)
{
    for (int i = 0; i < count; i++)
        if (pads[i].target == pad.target && pads[i].stroke == pad.stroke)
            return true;
    return false;
}

static int list_main_pads(const struct tk_area *area, const struct tk_targets *pieces,
                          struct pad *pads)
{
    int places = area->metrics->pad_rows * PAD_COLUMNS, count = 0;
    for (int place = 0; place < places; place++) {
        const struct pad_slot *pad_slot = &pad_slots[place];
        for (int i = 0; places == TK_COUNT(pad_slots) && i < places; i++)
            if (pad_slots[i].place == place)
                pad_slot = &pad_slots[i];
        for (int i = 0; i < pieces->count; i++) {
            const struct tk_target *piece = &area->rig->targets[pieces->at[i]];
            if (strcmp(piece->name, pad_slot->piece) == 0 && piece->takes[pad_slot->stroke]) {
                pads[count++] = (struct pad){.target = pieces->at[i], .stroke = pad_slot->stroke};
                break;
            }
        }
    }
    return count;
}

static void title_pad(const struct tk_rig *rig, struct pad pad, char *text, size_t size)
{
    bool plain = pad.stroke == TK_P_STRIKE;
    snprintf(text, size, "%s%s%s", tk_target_title(rig, pad.target), plain ? "" : " ",
             plain ? "" : tk_params[pad.stroke].name);
}

static void put_pedal(struct tk_area column, int target)
{
    const struct tk_target *piece = &column.rig->targets[target];
    int line = column.metrics->caption_height, size = column.metrics->text_size;
    bool hat = piece->takes[TK_P_FOOT];
    if (hat)
        tk_put_pad(tk_cut_bottom(&column, column.frame.h / 5), target, TK_P_FOOT, "foot");
    tk_put_control(column, target, TK_P_PEDAL)->orientation = TK_SOUTH;
    column.colour = TK_WHITE;
    tk_put_label(tk_cut_top(&column, 2 * line), size, hat ? "open" : "low");
    tk_put_label(tk_cut_bottom(&column, 2 * line), size, hat ? "closed" : "high");
    tk_put_label(column, size, piece->name);
}

void tk_page_pads(struct tk_area area, const struct tk_targets *pieces)
{
    struct pad pads[TK_COUNT(pad_slots) + TK_MAX_TARGETS];
    int count = list_main_pads(&area, pieces, pads), pedals = 0;
    for (int i = 0; i < pieces->count; i++) {
        struct pad pad = {.target = pieces->at[i], .stroke = TK_P_STRIKE};
        if (!listed(pads, count, pad))
            pads[count++] = pad;
        if (area.rig->targets[pad.target].takes[TK_P_PEDAL] && pedals++ < MOST_PEDALS)
            put_pedal(tk_tinted(tk_cut_left(&area, area.metrics->width / 9), TK_AMBER), pad.target);
    }

    int on_each = area.metrics->pad_rows * PAD_COLUMNS;
    int rows = count < on_each ? tk_sheets(count, PAD_COLUMNS) : area.metrics->pad_rows;
    struct tk_tabs tabs = tk_tabs(area, tk_sheets(count, on_each));
    struct tk_area sheet = area;
    for (int i = 0; i < count; i++) {
        char text[TK_MAX_ADDRESS + 1];
        snprintf(text, sizeof text, i ? "more %d" : "main", i / on_each);
        if (i % on_each == 0)
            sheet = tk_tab(&tabs, text, area.colour);
        title_pad(area.rig, pads[i], text, sizeof text);
        sheet.colour = colour_of(&area.rig->targets[pads[i].target]);
        tk_put_pad(tk_cell(sheet, i % on_each, PAD_COLUMNS, rows), pads[i].target, pads[i].stroke,
                   text);
    }
}

static void draw_ring(struct tk_area square, double share, bool filled)
{
    int side = (int)(square.frame.w * share), inset = (square.frame.w - side) / 2;
    square.frame = (struct tk_frame){square.frame.x + inset, square.frame.y + inset, side, side};
    struct tk_node *ring = tk_put(square, TK_NODE_BOX, "ring");
    ring->round = true;
    ring->background = filled;
    ring->outline = !filled;
}

static void draw_body(struct tk_area area, bool round, const char *name)
{
    struct tk_area dark = tk_tinted(area, area.colour >> 2 & 0x3f3f3f);
    if (round) {
        draw_ring(dark, 1, true);
        for (int ring = 1; ring <= 3; ring++)
            draw_ring(area, ring / 3.0, false);
    } else {
        tk_put(dark, TK_NODE_BOX, "bar");
    }
    tk_put_label(tk_tinted(area, TK_WHITE), area.metrics->text_size, name);
}

/* A field of unseen buttons and not an XY pad, which follows one finger only and so could not play
 * a roll. */
void tk_put_head(struct tk_area *area, int target)
{
    const struct tk_target *body = &area->rig->targets[target];
    bool round = strcmp(body->instrument->model->name, "bar") != 0;
    int columns = area->metrics->head_cells, rows = round ? columns : 1;
    int width = (int)fmin(area->frame.h, 0.62 * area->frame.w) / columns;
    int height = round ? width : area->frame.h / 2;
    struct tk_area field = tk_cut_left(area, width * columns);
    field.frame.y += (field.frame.h - height * rows) / 2;
    field.frame.h = height * rows;
    draw_body(field, round, body->name);

    char address[TK_MAX_ADDRESS + 1];
    tk_address_of(area->rig, target, TK_P_STRIKE, address);
    for (int i = 0; i < columns * rows; i++) {
        int column = i % columns, row = i / columns;
        float x = (column + 0.5f) / columns, y = 1 - (row + 0.5f) / rows;
        if (hypotf(x - 0.5f, y - 0.5f) >= 0.5f)
            continue;
        struct tk_frame frame = {field.frame.x + column * width, field.frame.y + row * height,
                                 width, height};
        struct tk_node *spot = tk_node_add(field.parent, TK_NODE_BUTTON, frame, TK_WHITE, "spot");
        spot->background = spot->outline = false;
        struct tk_osc_binding *binding = tk_node_bind(spot, address, TK_ON_PRESS, false);
        tk_osc_binding_add_value(binding, "x", 0, HEAD_VELOCITY);
        tk_osc_binding_add_constant(binding, x);
        tk_osc_binding_add_constant(binding, y);
    }
}

void tk_put_strokes(struct tk_area area, int target, const enum tk_param_id *gestures,
                    int gesture_count)
{
    static const enum tk_param_id none[] = {TK_PARAM_COUNT};
    enum tk_param_id strokes[TK_PARAM_COUNT];
    int count = tk_list_params(&area.rig->targets[target], TK_STROKE, none, strokes);
    if (gesture_count) {
        int width = (int)fmin(gesture_count * area.metrics->width / 12.0, 0.6 * area.frame.w);
        tk_put_faders(tk_tinted(count ? tk_cut_right(&area, width) : area, TK_VIOLET), target,
                      gestures, gesture_count);
    }
    int columns = count > (area.frame.w > area.frame.h ? 2 : 4) ? 2 : 1;
    for (int i = 0; i < count; i++)
        tk_put_pad(tk_cell(area, i, columns, tk_sheets(count, columns)), target, strokes[i],
                   tk_params[strokes[i]].name);
}

void tk_page_heads(struct tk_area area, const struct tk_targets *pieces)
{
    static const enum tk_param_id elsewhere[] = {TK_P_PEDAL, TK_P_BEND, TK_PARAM_COUNT};
    int count = pieces->count < MOST_HEADS ? pieces->count : MOST_HEADS;
    struct tk_tabs tabs = tk_tabs(area, count);
    for (int i = 0; i < count; i++) {
        int target = pieces->at[i];
        const struct tk_target *piece = &area.rig->targets[target];
        struct tk_area page = tk_tab(&tabs, tk_target_title(area.rig, target), colour_of(piece));
        tk_put_head(&page, target);
        enum tk_param_id gestures[TK_PARAM_COUNT];
        tk_put_strokes(page, target, gestures,
                       tk_list_params(piece, TK_GESTURE, elsewhere, gestures));
    }
}

void tk_page_tuning(struct tk_area area, const struct tk_targets *pieces)
{
    static const enum tk_param_id elsewhere[] = {
        TK_P_GAIN, TK_P_PAN, TK_P_SEND, TK_P_SYMPATHY, TK_P_VELOCITY_CURVE, TK_PARAM_COUNT};
    int strips = area.metrics->roomy ? 4 : 3;
    struct tk_tabs tabs = tk_tabs(area, tk_sheets(pieces->count, strips));
    struct tk_area sheet = area;
    for (int i = 0; i < pieces->count; i++) {
        int target = pieces->at[i];
        const struct tk_target *piece = &area.rig->targets[target];
        const char *title = tk_target_title(area.rig, target);
        if (i % strips == 0)
            sheet = tk_sheet_from(&tabs, title);
        struct tk_area strip = tk_tinted(tk_cell(sheet, i % strips, strips, 1), colour_of(piece));
        strip.frame.w -= TK_GAP;
        tk_put_pad(tk_cut_bottom(&strip, strip.frame.h / 5), target, TK_P_STRIKE, title);
        enum tk_param_id settings[TK_PARAM_COUNT];
        tk_put_faders(strip, target, settings,
                      tk_list_params(piece, TK_SETTING, elsewhere, settings));
    }
}
