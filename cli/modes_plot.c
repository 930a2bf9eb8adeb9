#include <math.h>

#include "cli/modes.h"
#include "cli/output_file.h"
#include "osc/xml.h"

enum { COLUMNS = 4, SIDE = 160, MARGIN = 20, CAPTION = 44, HEADING = 44, SHADES = 6 };

static int shade_of(float value)
{
    return isfinite(value) ? (int)lroundf(value * SHADES) : 0;
}

/* All the runs of cells of one shade are one path: red out of the drum, blue into it. */
static void draw_shade(FILE *to, const struct tk_measured_mode *mode, int shade)
{
    fprintf(to, "<path fill=\"%s\" fill-opacity=\"%.2f\" d=\"", shade < 0 ? "#c22" : "#15b",
            fabs((double)shade) / SHADES);
    for (int y = 0; y < TK_SHAPE_POINTS; y++)
        for (int x = 0; x < TK_SHAPE_POINTS; x++) {
            int first = x;
            while (x < TK_SHAPE_POINTS && shade_of(mode->shape[y][x]) == shade)
                x++;
            if (x > first)
                fprintf(to, "M%d %dH%dv1H%dz", first, TK_SHAPE_POINTS - 1 - y, x, first);
        }
    fputs("\"/>\n", to);
}

static void draw_mode(FILE *to, const struct tk_outline *outline,
                      const struct tk_analysed_mode *mode, int index)
{
    double longer = fmax(outline->half_width_m, outline->half_height_m);
    double width = SIDE * outline->half_width_m / longer,
           height = SIDE * outline->half_height_m / longer;
    double left = (SIDE - width) / 2, top = (SIDE - height) / 2;
    int column = index % COLUMNS, row = index / COLUMNS;
    fprintf(to, "<g transform=\"translate(%d %d)\">\n", MARGIN + column * (SIDE + MARGIN),
            HEADING + row * (SIDE + CAPTION + MARGIN));
    fprintf(to, "<g transform=\"translate(%g %g) scale(%g %g)\" shape-rendering=\"crispEdges\">\n",
            left, top, width / TK_SHAPE_POINTS, height / TK_SHAPE_POINTS);
    for (int shade = -SHADES; shade <= SHADES; shade++)
        if (shade != 0)
            draw_shade(to, &mode->measured, shade);
    fprintf(to,
            "</g>\n<rect x=\"%g\" y=\"%g\" width=\"%g\" height=\"%g\" rx=\"%d\" fill=\"none\" "
            "stroke=\"#222\" stroke-width=\"2\"/>\n",
            left, top, width, height, outline->round ? SIDE / 2 : 0);
    fprintf(to, "<text x=\"%d\" y=\"%d\">%s</text>\n", SIDE / 2, SIDE + 20, mode->name);
    fprintf(to, "<text x=\"%d\" y=\"%d\">%.1f Hz", SIDE / 2, SIDE + 38, mode->measured.hz);
    if (!isnan(mode->measured.decay_s))
        fprintf(to, ", %.2f s", mode->measured.decay_s);
    fputs("</text>\n</g>\n", to);
}

bool tk_modes_plot(const struct tk_mode_analysis *analysis, const char *instrument,
                   const char *path, struct tk_error *error)
{
    struct tk_output_file *file = tk_output_open(path, error);
    if (!file)
        return false;
    FILE *to = tk_output_stream(file);
    int width = MARGIN + COLUMNS * (SIDE + MARGIN);
    int height = HEADING + (analysis->count + COLUMNS - 1) / COLUMNS * (SIDE + CAPTION + MARGIN);
    fprintf(to,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
            "viewBox=\"0 0 %d %d\" font-family=\"sans-serif\" font-size=\"14\" "
            "text-anchor=\"middle\">\n<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n"
            "<text x=\"%d\" y=\"26\" font-size=\"17\">Modes of ",
            width, height, width, height, width / 2);
    tk_xml_text(to, instrument);
    fputs("</text>\n", to);
    for (int i = 0; i < analysis->count; i++)
        draw_mode(to, &analysis->outline, &analysis->modes[i], i);
    fputs("</svg>\n", to);
    return tk_output_commit(file, error);
}
