/* The pages for setting up a night: the mix for the ears, outputs, splits, instruments and the
 * set list, the song and recording. */
#include "osc/touchosc/pages.h"

/* The same upright faders for each target, under its name; with none, its instrument. */
struct columns {
    enum tk_param_id params[TK_PARAM_COUNT];
    const char *captions[TK_PARAM_COUNT];
    int count;
};

static void put_command(struct tk_area area, int target, enum tk_param_id param, const char *text)
{
    char address[TK_MAX_ADDRESS + 1];
    tk_address_of(area.rig, target, param, address);
    tk_put_button(area, address, text);
}

static void put_chooser(struct tk_area area, int target)
{
    tk_put_instrument_name(tk_cut_top(&area, area.metrics->caption_height), target);
    put_command(tk_cell(area, 0, 2, 1), target, TK_P_INSTRUMENT_PREVIOUS, "<");
    put_command(tk_cell(area, 1, 2, 1), target, TK_P_INSTRUMENT_NEXT, ">");
}

static void put_columns(struct tk_area area, int target, const struct columns *columns)
{
    const struct tk_metrics *metrics = area.metrics;
    const bool ears = target == TK_RIG_TARGET;
    tk_put_label(tk_tinted(tk_cut_top(&area, metrics->caption_height), TK_WHITE),
                 metrics->text_size - 2, ears ? "ears" : tk_target_title(area.rig, target));
    if (!columns->count)
        put_chooser(area, target);
    for (int i = 0; i < columns->count; i++) {
        enum tk_param_id id = columns->params[i];
        if (ears && id != TK_P_EARS)
            id = TK_P_EARS_OUTPUT + (id - TK_P_OUTPUT);
        struct tk_area column = tk_cell(area, i, columns->count, 1);
        if (columns->captions[i])
            tk_put_label(tk_cut_bottom(&column, metrics->caption_height), metrics->text_size - 4,
                         columns->captions[i]);
        tk_put_control(column, target, id);
        tk_put_readout(column, target, id);
    }
}

/* The parts come before the pieces. The rig stands for the mix for the ears. */
static void list_targets(const struct tk_rig *rig, const struct tk_targets *pieces,
                         struct tk_targets *targets)
{
    for (int part = 0; part < rig->part_count; part++)
        targets->at[targets->count++] = rig->parts[part].target;
    for (int i = 0; pieces && i < pieces->count; i++)
        targets->at[targets->count++] = pieces->at[i];
}

static void put_sheets(struct tk_area area, const struct tk_targets *targets, int on_each,
                       const struct columns *columns)
{
    struct tk_tabs tabs = tk_tabs(area, tk_sheets(targets->count, on_each));
    struct tk_area sheet = area;
    for (int i = 0; i < targets->count; i++) {
        int target = targets->at[i];
        if (i % on_each == 0)
            sheet = tk_sheet_from(
                &tabs, target == TK_RIG_TARGET ? "ears" : tk_target_title(area.rig, target));
        put_columns(tk_cell(sheet, i % on_each, on_each, 1), target, columns);
    }
}

void tk_page_ears(struct tk_area area, const struct tk_targets *pieces)
{
    static const struct columns level = {.params = {TK_P_EARS}, .count = 1};
    struct tk_targets targets = {.at = {TK_RIG_TARGET}, .count = 1};
    list_targets(area.rig, pieces, &targets);
    put_sheets(area, &targets, area.metrics->strips + 1, &level);
}

void tk_page_outputs(struct tk_area area, const struct tk_targets *pieces)
{
    static const struct columns pair = {
        .params = {TK_P_OUTPUT, TK_P_OUTPUT_RIGHT}, .captions = {"left", "right"}, .count = 2};
    struct tk_targets targets = {.at = {TK_RIG_TARGET}, .count = 1};
    list_targets(area.rig, pieces, &targets);
    put_sheets(area, &targets, area.metrics->strips - 1, &pair);
}

void tk_page_splits(struct tk_area area)
{
    static const struct columns ranges = {
        .params = {TK_P_CHANNEL, TK_P_LOW_NOTE, TK_P_HIGH_NOTE, TK_P_LOW_VELOCITY,
                   TK_P_HIGH_VELOCITY},
        .captions = {"channel", "from key", "to key", "from vel.", "to vel."},
        .count = 5};
    struct tk_targets targets = {0};
    list_targets(area.rig, NULL, &targets);
    put_sheets(area, &targets, 2, &ranges);
}

void tk_page_instruments(struct tk_area area, const struct tk_targets *pieces)
{
    static const struct columns none = {0};
    struct tk_targets targets = {0};
    list_targets(area.rig, pieces, &targets);
    put_sheets(area, &targets, area.metrics->strips - 1, &none);
}

/* A button for each position, so that a second tap by mistake changes nothing. */
static void put_switch(struct tk_area area, enum tk_param_id param, const char *off, const char *on)
{
    const struct tk_param named = {.most = 1, .choices = (const char *const[]){off, on, NULL}};
    char address[TK_MAX_ADDRESS + 1];
    tk_address_of(area.rig, TK_RIG_TARGET, param, address);
    tk_put_choices(area, address, &named, area.rig->targets[TK_RIG_TARGET].initial[param]);
}

void tk_page_set_list(struct tk_area area)
{
    put_switch(tk_tinted(tk_cut_bottom(&area, area.metrics->row_height), TK_GREY), TK_P_KEEP_GAIN,
               "scenes move the main fader", "they leave it alone");
    struct tk_node *current = tk_put_text_gauge(
        tk_tinted(tk_cut_top(&area, area.frame.h / 4), TK_WHITE), TK_SHOW_CURRENT, "no scene");
    current->text_size *= 2;
    current->flush_left = false;
    put_command(tk_cut_left(&area, area.frame.w / 3), TK_RIG_TARGET, TK_P_SCENE_PREVIOUS,
                "previous");
    put_command(area, TK_RIG_TARGET, TK_P_SCENE_NEXT, "next");
}

void tk_page_song(struct tk_area area)
{
    static const enum tk_param_id clicks[] = {TK_P_CLICK, TK_P_CLICK_MAIN};
    tk_put_faders(tk_tinted(tk_cut_right(&area, area.frame.w / 4), TK_TEAL), TK_RIG_TARGET, clicks,
                  2);
    struct tk_area choice = tk_cell(area, 0, 1, 3), recorder = tk_cell(area, 2, 1, 3);
    put_command(tk_cut_left(&choice, area.frame.w / 6), TK_RIG_TARGET, TK_P_SONG_PREVIOUS, "<");
    put_command(tk_cut_right(&choice, area.frame.w / 6), TK_RIG_TARGET, TK_P_SONG_NEXT, ">");
    tk_put_text_gauge(tk_tinted(choice, TK_WHITE), TK_SHOW_SONG, "no song")->flush_left = false;
    put_switch(tk_cell(area, 1, 1, 3), TK_P_PLAY, "stop", "play");
    put_switch(tk_tinted(tk_cut_left(&recorder, area.frame.w * 2 / 5), TK_AMBER), TK_P_RECORD,
               "stop", "record");
    tk_put_text_gauge(tk_tinted(recorder, TK_WHITE), TK_SHOW_RECORDING, "not recording");
}
