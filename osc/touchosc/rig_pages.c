/* The pages that are about the whole rig: mixer, scenes and status. */
#include "engine/base/memory.h"
#include "osc/touchosc/pages.h"

enum { METER_WIDTH = 14, SCENE_COLUMNS = 4 };

static void put_strip(struct tk_area strip, int target, bool metered)
{
    const struct tk_metrics *metrics = strip.metrics;
    const struct tk_target *owner = &strip.rig->targets[target];
    tk_put_label(tk_tinted(tk_cut_top(&strip, metrics->caption_height), TK_WHITE),
                 metrics->text_size - 2, tk_target_title(strip.rig, target));
    if (owner->takes[TK_P_PAN]) {
        struct tk_area pan = tk_tinted(tk_cut_bottom(&strip, metrics->tab_height), TK_GREY);
        tk_put_control(pan, target, TK_P_PAN);
        pan.colour = TK_WHITE;
        tk_put_label(tk_cell(pan, 0, 3, 1), metrics->text_size - 2, "L");
        tk_put_label(tk_cell(pan, 2, 3, 1), metrics->text_size - 2, "R");
    }
    if (owner->takes[TK_P_SEND]) {
        struct tk_area send = tk_tinted(tk_cut_bottom(&strip, metrics->tab_height), TK_VIOLET);
        tk_put_control(send, target, TK_P_SEND);
        tk_put_label(tk_tinted(send, TK_WHITE), metrics->text_size - 2, "room");
    }
    if (metered) {
        strip.frame.w += TK_GAP - 2; /* close to its fader */
        struct tk_area meter = tk_cut_right(&strip, METER_WIDTH);
        meter.frame.x -= TK_GAP - 2;
        tk_put_gauge(tk_tinted(meter, TK_AMBER), TK_NODE_FADER, TK_SHOW_PART_METER + owner->part);
    }
    tk_put_control(strip, target, TK_P_GAIN);
    tk_put_readout(strip, target, TK_P_GAIN);
}

static void put_strips(struct tk_tabs *tabs, const struct tk_targets *targets, bool parts)
{
    int strips = tabs->area.metrics->strips;
    struct tk_area sheet = tabs->area;
    for (int i = 0; i < targets->count; i++) {
        const char *title = tk_target_title(sheet.rig, targets->at[i]);
        if (i % strips == 0)
            sheet = parts && i == 0 ? tk_tab(tabs, "parts", tabs->area.colour)
                                    : tk_sheet_from(tabs, title);
        put_strip(tk_tinted(tk_cell(sheet, i % strips, strips, 1), parts ? sheet.colour : TK_BLUE),
                  targets->at[i], parts);
    }
}

static void put_main(struct tk_area area)
{
    static const enum tk_param_id gain[] = {TK_P_GAIN, TK_PARAM_COUNT};
    static const enum tk_param_id of_kit[] = {TK_P_OVERHEAD, TK_P_SYMPATHY};
    enum tk_param_id settings[TK_PARAM_COUNT];
    put_strip(tk_cut_left(&area, area.frame.w / 6), TK_RIG_TARGET, true);
    tk_cut_left(&area, 3 * TK_GAP);
    for (int part = 0; part < area.rig->part_count; part++)
        if (area.rig->parts[part].piece_count) {
            tk_put_faders(tk_tinted(tk_cut_right(&area, area.frame.w * 2 / 5), TK_BLUE),
                          area.rig->parts[part].target, of_kit, TK_COUNT(of_kit));
            break;
        }
    tk_put_faders(tk_tinted(area, TK_VIOLET), TK_RIG_TARGET, settings,
                  tk_list_params(&area.rig->targets[TK_RIG_TARGET], TK_SETTING, gain, settings));
}

void tk_page_mixer(struct tk_area area, const struct tk_targets *pieces)
{
    struct tk_targets parts = {.count = area.rig->part_count};
    for (int part = 0; part < parts.count; part++)
        parts.at[part] = area.rig->parts[part].target;
    int strips = area.metrics->strips;
    struct tk_tabs tabs = tk_tabs(area, tk_sheets(parts.count, strips) + 3 + (pieces->count > 0));
    put_strips(&tabs, &parts, true);
    put_main(tk_tab(&tabs, "main", area.colour));
    if (pieces->count) {
        struct tk_tabs sheets =
            tk_tabs(tk_tab(&tabs, "pieces", TK_BLUE), tk_sheets(pieces->count, strips));
        put_strips(&sheets, pieces, false);
    }
    tk_page_ears(tk_tab(&tabs, "ears", TK_TEAL), pieces);
    tk_page_outputs(tk_tab(&tabs, "outputs", TK_GREY), pieces);
}

/* A scene's lamp is bright while it is the current one, and glows if it holds anything. */
static void put_scenes(struct tk_area area, const char *verb, const char *prefix)
{
    for (int scene = 1; scene <= TK_SCENE_LAMPS; scene++) {
        struct tk_area cell =
            tk_cell(area, scene - 1, SCENE_COLUMNS, TK_SCENE_LAMPS / SCENE_COLUMNS);
        char address[TK_MAX_ADDRESS + 1], text[32];
        snprintf(address, sizeof address, "/tucket/scene/%s/%d", verb, scene);
        snprintf(text, sizeof text, "%s%d", prefix, scene);
        tk_put_gauge(cell, TK_NODE_BUTTON, TK_SHOW_SCENE + scene - 1);
        tk_put_button(cell, address, text)->background = false;
        cell = tk_tinted(tk_cut_bottom(&cell, area.metrics->caption_height), TK_WHITE);
        tk_put_text_gauge(cell, TK_SHOW_SCENE_NAME + scene - 1, " ")->flush_left = false;
    }
}

/* Saving has a tab of its own, so that a slip of the hand cannot overwrite a scene. */
void tk_page_scenes(struct tk_area area, const struct tk_targets *pieces)
{
    struct tk_tabs tabs = tk_tabs(area, 6);
    tk_page_set_list(tk_tab(&tabs, "set list", area.colour));
    put_scenes(tk_tab(&tabs, "recall", area.colour), "load", "");
    struct tk_area saving = tk_tab(&tabs, "save", TK_AMBER);
    tk_put_button(tk_tinted(tk_cut_bottom(&saving, area.metrics->row_height), TK_GREY),
                  "/tucket/reset", "reset every setting to the rig file's");
    put_scenes(saving, "save", "save ");
    tk_page_song(tk_tab(&tabs, "song", TK_GREEN));
    tk_page_splits(tk_tab(&tabs, "splits", TK_TEAL));
    tk_page_instruments(tk_tab(&tabs, "instruments", TK_AMBER), pieces);
}

void tk_page_status(struct tk_area area)
{
    static const char *const captions[] = {
        [TK_SHOW_AUDIO] = "audio",       [TK_SHOW_CPU] = "load",  [TK_SHOW_VOICES] = "voices",
        [TK_SHOW_DROPOUTS] = "dropouts", [TK_SHOW_MIDI] = "MIDI", [TK_SHOW_LAST_NOTE] = "last note",
        [TK_SHOW_NOTICE] = "last"};
    static const char *const buttons[][2] = {{"/tucket/learn", "MIDI learn"},
                                             {"/tucket/unlearn", "unlearn"},
                                             {"/tucket/sync", "refresh"}};
    struct tk_area row = tk_cut_bottom(&area, area.frame.h / 4);
    for (int i = 0; i < TK_COUNT(buttons); i++)
        tk_put_button(tk_tinted(tk_cell(row, i, TK_COUNT(buttons) + 1, 1), TK_VIOLET),
                      buttons[i][0], buttons[i][1]);
    tk_put_button(tk_tinted(tk_cell(row, TK_COUNT(buttons), TK_COUNT(buttons) + 1, 1), TK_RED),
                  "/tucket/panic", "PANIC");

    for (int gauge = 0; gauge < TK_COUNT(captions); gauge++) {
        struct tk_area line = tk_cell(area, gauge, 1, TK_COUNT(captions));
        tk_cut_left(&line, TK_GAP);
        tk_put_label(tk_cut_left(&line, area.frame.w / 7), area.metrics->text_size, captions[gauge])
            ->flush_left = true;
        if (gauge == TK_SHOW_CPU)
            tk_put_gauge(tk_tinted(tk_cut_right(&line, line.frame.w * 5 / 6), TK_GREEN),
                         TK_NODE_FADER, TK_SHOW_LOAD);
        tk_put_text_gauge(tk_tinted(line, TK_WHITE), gauge,
                          gauge == TK_SHOW_AUDIO ? TK_NO_ANSWER : "-")
            ->text_size -= gauge == TK_SHOW_LAST_NOTE ? 5 : 0;
    }
}
