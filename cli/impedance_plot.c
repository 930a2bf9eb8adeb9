#include <math.h>

#include "cli/impedance.h"
#include "cli/output_file.h"
#include "osc/xml.h"

enum { WIDTH = 960, HEIGHT = 720, LEFT = 70, RIGHT = 935, CURVE_POINTS = 1200 };

/* A rectangle of the picture, and the values at its edges. */
struct panel {
    FILE *to;
    int top, bottom;
    double least_x, most_x, least_y, most_y;
};

static double across(const struct panel *panel, double x)
{
    return LEFT + (RIGHT - LEFT) * (x - panel->least_x) / (panel->most_x - panel->least_x);
}

static double down(const struct panel *panel, double y)
{
    double share = (y - panel->least_y) / (panel->most_y - panel->least_y);
    return panel->bottom - (panel->bottom - panel->top) * share;
}

/* 1, 2 or 5 times a power of ten, that cuts the range into at most `most` parts. */
static double tick_spacing(double range, int most)
{
    double power = pow(10, floor(log10(range / most)));
    double wanted = range / most / power;
    return power * (wanted <= 2 ? 2 : wanted <= 5 ? 5 : 10);
}

static void draw_axes(const struct panel *panel, const char *x_name, const char *y_name)
{
    FILE *to = panel->to;
    double spacing = tick_spacing(panel->most_x - panel->least_x, 13);
    for (int i = (int)ceil(panel->least_x / spacing); i * spacing <= panel->most_x; i++) {
        double x = across(panel, i * spacing);
        fprintf(to, "<path class='grid' d='M%.1f %dV%d'/><text x='%.1f' y='%d'>%g</text>\n", x,
                panel->top, panel->bottom, x, panel->bottom + 16, i * spacing);
    }
    spacing = tick_spacing(panel->most_y - panel->least_y, 8);
    for (int i = (int)ceil(panel->least_y / spacing); i * spacing <= panel->most_y; i++) {
        double y = down(panel, i * spacing);
        fprintf(to, "<path class='grid' d='M%d %.1fH%d'/><text x='%d' y='%.1f'>%g</text>\n", LEFT,
                y, RIGHT, LEFT - 18, y + 4, i * spacing);
    }
    fprintf(to, "<text x='%d' y='%d'>%s</text>\n", (LEFT + RIGHT) / 2, panel->bottom + 34, x_name);
    fprintf(to, "<text transform='translate(20 %d) rotate(-90)'>%s</text>\n",
            (panel->top + panel->bottom) / 2, y_name);
}

static void draw_wall(const struct panel *panel, const struct tk_bore *bore, int side)
{
    double drawn_x = 0, drawn_y = 0;
    for (int n = 0; n < bore->point_count; n++) {
        const struct tk_bore_point *point = &bore->points[side > 0 ? n : bore->point_count - 1 - n];
        double x = across(panel, point->position_m), y = down(panel, side * point->radius_m * 1e3);
        if (hypot(x - drawn_x, y - drawn_y) < 0.3)
            continue;
        fprintf(panel->to, "%.1f,%.1f ", x, y);
        drawn_x = x;
        drawn_y = y;
    }
}

static void draw_part(const struct panel *panel, double position_m, const char *name, int height)
{
    double x = across(panel, position_m), y = down(panel, 0);
    fprintf(panel->to, "<path class='part' d='M%.1f %.1fv%d'/><text x='%.1f' y='%.1f'>%s</text>\n",
            x, y, -height, x, y - height + (height > 0 ? -4 : 13), name);
}

static void draw_bore(FILE *to, const struct tk_bore *bore)
{
    double widest_mm = 0;
    for (int i = 0; i < bore->point_count; i++)
        widest_mm = fmax(widest_mm, bore->points[i].radius_m * 1.05e3);
    struct panel panel = {.to = to,
                          .top = 45,
                          .bottom = 255,
                          .least_x = tk_bore_start(bore),
                          .most_x = tk_bore_end(bore),
                          .least_y = -widest_mm,
                          .most_y = widest_mm};
    draw_axes(&panel, "Position (m)", "Radius (mm)");
    fputs("<polygon class='bore' points='", to);
    draw_wall(&panel, bore, 1);
    draw_wall(&panel, bore, -1);
    fputs("'/>\n", to);
    for (int i = 0; i < bore->valve_count; i++)
        draw_part(&panel, bore->valves[i].position_m, (char[]){(char)('1' + i), '\0'}, 45);
    if (bore->slide.travel_m > 0)
        draw_part(&panel, bore->slide.position_m, "slide", -45);
}

static double decibels(const struct tk_impedance_result *result, double magnitude)
{
    return 20 * log10(magnitude / result->reference);
}

/* The curve passes through every peak, however sharp. */
static void draw_curve(const struct panel *panel, const struct tk_impedance_result *result,
                       const double *levels)
{
    fputs("<polyline class='curve' points='", panel->to);
    for (int i = 0, next = 0; i < CURVE_POINTS; i++) {
        double hz = panel->most_x * (i + 1) / CURVE_POINTS;
        for (; next < result->peak_count && result->peaks[next].hz < hz; next++)
            fprintf(panel->to, "%.1f,%.1f ", across(panel, result->peaks[next].hz),
                    down(panel, decibels(result, result->peaks[next].magnitude)));
        fprintf(panel->to, "%.1f,%.1f ", across(panel, hz), down(panel, levels[i]));
    }
    fputs("'/>\n", panel->to);
}

static void draw_impedance(FILE *to, const struct tk_impedance_result *result)
{
    struct panel panel = {.to = to,
                          .top = 315,
                          .bottom = 675,
                          .least_x = 0,
                          .most_x = result->options->top_hz,
                          .least_y = INFINITY,
                          .most_y = -INFINITY};
    double levels[CURVE_POINTS];
    for (int i = 0; i < CURVE_POINTS; i++) {
        double hz = panel.most_x * (i + 1) / CURVE_POINTS;
        levels[i] = decibels(result, cabs(result->impedance(result->context, hz)));
        panel.least_y = fmin(panel.least_y, levels[i] - 2);
        panel.most_y = fmax(panel.most_y, levels[i] + 5);
    }
    for (int i = 0; i < result->peak_count; i++)
        panel.most_y = fmax(panel.most_y, decibels(result, result->peaks[i].magnitude) + 5);
    draw_axes(&panel, "Frequency (Hz)", "Impedance over &#961;c/S (dB)");
    draw_curve(&panel, result, levels);
    double labelled_x = 0;
    for (int i = 0; i < result->peak_count; i++) {
        double x = across(&panel, result->peaks[i].hz);
        if (x - labelled_x < 26)
            continue;
        fprintf(to, "<text class='peak' x='%.1f' y='%.1f'>%.0f</text>\n", x,
                down(&panel, decibels(result, result->peaks[i].magnitude)) - 5,
                result->peaks[i].hz);
        labelled_x = x;
    }
}

bool tk_impedance_plot(const struct tk_impedance_result *result, struct tk_error *error)
{
    struct tk_output_file *file = tk_output_open(result->options->plot, error);
    if (!file)
        return false;
    FILE *to = tk_output_stream(file);
    fprintf(to,
            "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d'>\n"
            "<style>\n"
            "text { font: 12px sans-serif; text-anchor: middle; fill: #333 }\n"
            ".title { font-size: 16px } .peak { font-size: 10px }\n"
            ".grid { stroke: #ddd } .part { stroke: #333 }\n"
            ".bore { fill: #f0cf7a; stroke: #8a6d1c } .curve { fill: none; stroke: #1f5fa8 }\n"
            "</style>\n<rect width='100%%' height='100%%' fill='white'/>\n"
            "<text class='title' x='%d' y='26'>",
            WIDTH, HEIGHT, WIDTH, HEIGHT, WIDTH / 2);
    tk_xml_text(to, result->options->instrument);
    fputs("</text>\n", to);
    draw_bore(to, result->bore);
    draw_impedance(to, result);
    fputs("</svg>\n", to);
    return tk_output_commit(file, error);
}
