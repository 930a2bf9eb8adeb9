#include "osc/touchosc/layout.h"

#include "osc/touchosc/pages.h"

const char *const tk_device_names[] = {[TK_TABLET] = "tablet", [TK_PHONE] = "phone", NULL};

/* Both lie on their side. A pixel is about one point of such a screen. */
static const struct tk_metrics devices[] = {
    [TK_TABLET] = {.width = 1080,
                   .height = 780,
                   .tab_height = 52,
                   .text_size = 20,
                   .caption_height = 22,
                   .row_height = 56,
                   .rail_width = 76,
                   .pad_rows = 3,
                   .head_cells = 9,
                   .strips = 8,
                   .white_keys = 15,
                   .roomy = true},
    [TK_PHONE] = {.width = 860,
                  .height = 400,
                  .tab_height = 44,
                  .text_size = 16,
                  .caption_height = 16,
                  .row_height = 48,
                  .rail_width = 60,
                  .pad_rows = 2,
                  .head_cells = 5,
                  .strips = 8,
                  .white_keys = 8},
};

/* Beside every page: panic, the main meter, and a lamp that blinks while the daemon plays. */
static void put_rail(struct tk_area rail)
{
    tk_put_button(tk_tinted(tk_cut_top(&rail, 2 * rail.metrics->tab_height), TK_RED),
                  "/tucket/panic", "PANIC");
    rail.colour = TK_GREEN;
    tk_put_label(tk_cut_bottom(&rail, rail.metrics->caption_height), rail.metrics->text_size - 4,
                 "live");
    rail = tk_cell(rail, 1, 3, 1);
    rail.frame.x -= TK_GAP / 2;
    rail.frame.w += TK_GAP;
    tk_put_gauge(tk_cut_bottom(&rail, rail.frame.w), TK_NODE_BUTTON, TK_SHOW_PULSE)->round = true;
    tk_put_gauge(tk_tinted(rail, TK_AMBER), TK_NODE_FADER, TK_SHOW_MAIN_METER);
}

static void put_pages(struct tk_area area)
{
    const struct tk_rig *rig = area.rig;
    struct tk_targets pieces, brass = {0}, struck = {0};
    tk_list_pieces(rig, &pieces);
    for (const struct tk_part *part = rig->parts; part < rig->parts + rig->part_count; part++) {
        struct tk_targets *kind = rig->targets[part->target].takes[TK_P_BLOW] ? &brass : &struck;
        if (!part->piece_count)
            kind->at[kind->count++] = part->target;
    }

    struct tk_tabs tabs =
        tk_tabs(area, 3 * (pieces.count > 0) + (brass.count > 0) + (struck.count > 0) + 3);
    if (pieces.count) {
        tk_page_pads(tk_tab(&tabs, "pads", TK_BLUE), &pieces);
        tk_page_heads(tk_tab(&tabs, "heads", TK_BLUE), &pieces);
    }
    if (brass.count)
        tk_page_parts(tk_tab(&tabs, "brass", TK_AMBER), &brass);
    if (struck.count) {
        const char *title = struck.count == 1 ? rig->targets[struck.at[0]].name : "parts";
        tk_page_parts(tk_tab(&tabs, title, TK_TEAL), &struck);
    }
    if (pieces.count)
        tk_page_tuning(tk_tab(&tabs, "tuning", TK_BLUE), &pieces);
    tk_page_mixer(tk_tab(&tabs, "mixer", TK_GREEN), &pieces);
    tk_page_scenes(tk_tab(&tabs, "scenes", TK_VIOLET), &pieces);
    tk_page_status(tk_tab(&tabs, "status", TK_GREY));
}

struct tk_layout *tk_layout_of_rig(const struct tk_rig *rig, enum tk_device device)
{
    const struct tk_metrics *metrics = &devices[device];
    struct tk_layout *layout = tk_layout_new(metrics->width, metrics->height);
    if (!layout)
        return NULL;
    struct tk_frame inside = {TK_GAP, TK_GAP, metrics->width - 2 * TK_GAP,
                              metrics->height - 2 * TK_GAP};
    struct tk_area area = {.rig = rig,
                           .metrics = metrics,
                           .parent = &layout->root,
                           .frame = inside,
                           .colour = TK_GREY};
    put_rail(tk_cut_right(&area, metrics->rail_width));
    if (metrics->roomy)
        tk_put_text_gauge(tk_cut_bottom(&area, metrics->caption_height), TK_SHOW_NOTICE,
                          TK_NO_ANSWER)
            ->text_size -= 4;
    put_pages(area);
    if (!layout->failed)
        return layout;
    tk_layout_free(layout);
    return NULL;
}
