/* The pages for setting up a night: the mix for the ears, outputs and splits. */
#include "osc/touchosc/pages.h"

/* The same upright faders for each target, under its name. */
struct columns {
    enum tk_param_id params[TK_PARAM_COUNT];
    const char *captions[TK_PARAM_COUNT];
    int count;
};

static void put_columns(struct tk_area area, int target, const struct columns *columns)
{
    const struct tk_metrics *metrics = area.metrics;
    const bool ears = target == TK_RIG_TARGET;
    tk_put_label(tk_tinted(tk_cut_top(&area, metrics->caption_height), TK_WHITE),
                 metrics->text_size - 2, ears ? "ears" : tk_target_title(area.rig, target));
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
