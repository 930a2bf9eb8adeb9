/* Draws a layout's screens as SVG, roughly as TouchOSC would show them. */
#include <string.h>

#include "engine/load/names.h"
#include "osc/touchosc/layout.h"
#include "osc/xml.h"

enum { MARGIN = 28, CAPTION = 44, CURSOR = 8, MOST_COLUMNS = 3, PATH_SIZE = 256 };

#define DIM "fill-opacity='.22'"
#define LIT "fill-opacity='.7'"

struct sheet {
    FILE *to; /* null while screens are only counted */
    const struct tk_node *root;
    int columns, count;
};

static bool leads_to(const struct tk_node *node, const struct tk_node *page)
{
    while (page && page != node)
        page = page->parent;
    return page;
}

static void draw_rectangle(FILE *to, struct tk_frame at, uint32_t colour, const char *style)
{
    fprintf(to, "<rect x='%d' y='%d' width='%d' height='%d' rx='%d' fill='#%06x' %s/>\n", at.x,
            at.y, at.w, at.h, TK_CORNER_RADIUS, (unsigned)colour, style);
}

static void draw_text(FILE *to, struct tk_frame at, uint32_t colour, int size, bool flush_left,
                      const char *text)
{
    fprintf(to, "<text x='%d' y='%d' font-size='%d' fill='#%06x'%s>",
            flush_left ? at.x : at.x + at.w / 2, at.y + at.h / 2 + size * 7 / 20, size,
            (unsigned)colour, flush_left ? " text-anchor='start'" : "");
    tk_xml_text(to, text);
    fputs("</text>\n", to);
}

static void draw_body(FILE *to, const struct tk_node *node, struct tk_frame at)
{
    if (!node->background && !node->outline)
        return;
    char style[96], stroke[32] = "";
    const char *fill = node->type == TK_NODE_BOX ? "" : DIM;
    if (node->outline)
        snprintf(stroke, sizeof stroke, " stroke='#%06x'", (unsigned)node->colour);
    snprintf(style, sizeof style, "%s%s", node->background ? fill : "fill-opacity='0'", stroke);
    if (node->round)
        fprintf(to, "<circle cx='%d' cy='%d' r='%d' fill='#%06x' %s/>\n", at.x + at.w / 2,
                at.y + at.h / 2, at.w / 2, (unsigned)node->colour, style);
    else
        draw_rectangle(to, at, node->colour, style);
}

static void draw_grid(FILE *to, const struct tk_node *node, struct tk_frame at)
{
    if (node->steps < 2)
        return;
    bool both = node->type == TK_NODE_XY, sideways = node->orientation == TK_EAST;
    fprintf(to, "<path stroke='#%06x' stroke-opacity='.35' d='", (unsigned)node->colour);
    for (int i = 1; i < node->steps; i++) {
        if (both || sideways)
            fprintf(to, "M%d %dv%d", at.x + at.w * i / node->steps, at.y, at.h);
        if (both || !sideways)
            fprintf(to, "M%d %dh%d", at.x, at.y + at.h * i / node->steps, at.w);
    }
    fputs("'/>\n", to);
}

static void draw_fader(FILE *to, const struct tk_node *node, struct tk_frame at)
{
    struct tk_frame bar = at, cursor = at;
    if (node->orientation == TK_EAST) {
        bar.w = CURSOR + (int)(node->x * (at.w - CURSOR));
        cursor = (struct tk_frame){at.x + bar.w - CURSOR, at.y, CURSOR, at.h};
    } else {
        bar.h = CURSOR + (int)(node->x * (at.h - CURSOR));
        bar.y += node->orientation == TK_NORTH ? at.h - bar.h : 0;
        cursor.y = node->orientation == TK_NORTH ? bar.y : bar.y + bar.h - CURSOR;
        cursor.h = CURSOR;
    }
    if (node->x > 0)
        draw_rectangle(to, bar, node->colour, "fill-opacity='.35'");
    if (node->interactive)
        draw_rectangle(to, cursor, node->colour, "");
}

static void draw_xy(FILE *to, const struct tk_node *node, struct tk_frame at)
{
    int radius = 2 * CURSOR;
    int x = at.x + radius + (int)(node->x * (at.w - 2 * radius));
    int y = at.y + at.h - radius - (int)(node->y * (at.h - 2 * radius));
    fprintf(to, "<path stroke='#%06x' d='M%d %dv%dM%d %dh%d'/>\n", (unsigned)node->colour, x, at.y,
            at.h, at.x, y, at.w);
    fprintf(to, "<circle cx='%d' cy='%d' r='%d' fill='#%06x'/>\n", x, y, radius,
            (unsigned)node->colour);
}

static void draw_node(FILE *to, const struct tk_node *node, int x, int y,
                      const struct tk_node *shown);

static void draw_pager(FILE *to, const struct tk_node *pager, struct tk_frame at,
                       const struct tk_node *shown)
{
    int count = 0, index = 0;
    const struct tk_node *open = pager->first;
    for (const struct tk_node *page = pager->first; page; page = page->next, count++)
        if (leads_to(page, shown))
            open = page;
    for (const struct tk_node *page = pager->first; page; page = page->next, index++) {
        struct tk_frame tab = {at.x + at.w * index / count, at.y, at.w / count - 2, pager->steps};
        draw_rectangle(to, tab, page == open ? page->colour : TK_TAB_OFF, "");
        draw_text(to, tab, page == open ? TK_BLACK : page->colour, pager->text_size, false,
                  page->text);
    }
    if (open)
        draw_node(to, open, at.x, at.y, shown);
}

static void draw_node(FILE *to, const struct tk_node *node, int x, int y,
                      const struct tk_node *shown)
{
    struct tk_frame at = {x + node->frame.x, y + node->frame.y, node->frame.w, node->frame.h};
    if (node->type == TK_NODE_PAGER) {
        draw_pager(to, node, at, shown);
        return;
    }
    draw_body(to, node, at);
    if (node->type == TK_NODE_LABEL)
        draw_text(to, at, node->colour, node->text_size, node->flush_left, node->text);
    draw_grid(to, node, at);
    if (node->type == TK_NODE_FADER)
        draw_fader(to, node, at);
    if (node->type == TK_NODE_XY)
        draw_xy(to, node, at);
    if (node->type == TK_NODE_RADIO) {
        int step = at.w / node->steps;
        draw_rectangle(to, (struct tk_frame){at.x + step * (int)node->x, at.y, step, at.h},
                       node->colour, LIT);
    }
    for (const struct tk_node *child = node->first; child; child = child->next)
        draw_node(to, child, at.x, at.y, shown);
}

static void path_of(const struct tk_node *node, char path[PATH_SIZE])
{
    *path = '\0';
    if (node->parent)
        path_of(node->parent, path);
    if (node->type == TK_NODE_PAGE)
        snprintf(path + strlen(path), PATH_SIZE - strlen(path), "%s%s", *path ? "/" : "",
                 node->text);
}

static void draw_screen(struct sheet *sheet, const struct tk_node *page)
{
    int index = sheet->count++;
    if (!sheet->to)
        return;
    struct tk_frame at = sheet->root->frame;
    at.x = MARGIN + index % sheet->columns * (at.w + MARGIN);
    at.y = CAPTION + index / sheet->columns * (at.h + CAPTION);
    char path[PATH_SIZE];
    path_of(page, path);
    fprintf(sheet->to,
            "<text class='page' x='%d' y='%d' font-size='22' fill='#ddd' text-anchor='start'>",
            at.x, at.y - CAPTION / 4);
    tk_xml_text(sheet->to, path);
    fputs("</text>\n", sheet->to);
    draw_rectangle(sheet->to, at, TK_BLACK, "");
    for (const struct tk_node *child = sheet->root->first; child; child = child->next)
        draw_node(sheet->to, child, at.x, at.y, page);
}

/* A screen for each page that holds no others. */
static void draw_all(struct sheet *sheet, const struct tk_node *node)
{
    int before = sheet->count;
    for (const struct tk_node *child = node->first; child; child = child->next)
        draw_all(sheet, child);
    if (node->type == TK_NODE_PAGE && sheet->count == before)
        draw_screen(sheet, node);
}

static const struct tk_node *find_page(const struct tk_node *node, struct tk_nearest *wanted)
{
    if (node->type == TK_NODE_PAGE) {
        char path[PATH_SIZE];
        path_of(node, path);
        if (tk_same_name(path, wanted->typed))
            return node;
        tk_nearest_offer(wanted, path);
    }
    const struct tk_node *found = NULL;
    for (const struct tk_node *child = node->first; child && !found; child = child->next)
        found = find_page(child, wanted);
    return found;
}

static bool draw_screens(struct sheet *sheet, const char *const *pages, struct tk_error *error)
{
    if (!*pages)
        draw_all(sheet, sheet->root);
    for (; *pages; pages++) {
        struct tk_nearest wanted = {.typed = *pages};
        const struct tk_node *page = find_page(sheet->root, &wanted);
        if (!page) {
            tk_nearest_error(&wanted, "page", TK_NOWHERE, error);
            return false;
        }
        draw_screen(sheet, page);
    }
    return true;
}

bool tk_layout_write_svg(const struct tk_layout *layout, const char *const *pages, FILE *to,
                         struct tk_error *error)
{
    struct sheet counted = {.root = &layout->root};
    if (!draw_screens(&counted, pages, error))
        return false;
    int columns = counted.count > 8 ? MOST_COLUMNS : 1 + (counted.count > 1);
    int rows = (counted.count + columns - 1) / columns;
    int width = columns * (layout->root.frame.w + MARGIN) + MARGIN;
    int height = rows * (layout->root.frame.h + CAPTION) + MARGIN;
    fprintf(to,
            "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d' "
            "font-family='Roboto,Helvetica,Arial,sans-serif' text-anchor='middle'>\n"
            "<rect width='100%%' height='100%%' fill='#38383c'/>\n",
            width, height, width, height);
    draw_screens(&(struct sheet){.to = to, .root = &layout->root, .columns = columns, .count = 0},
                 pages, error);
    fputs("</svg>\n", to);
    return true;
}
