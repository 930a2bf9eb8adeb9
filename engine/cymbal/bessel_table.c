#include "engine/cymbal/bessel_table.h"

#include <math.h>

#include "engine/base/memory.h"

#define SPACING 0.2

enum function { J, I_RATIO, I_GROWTH, FUNCTIONS };

struct tk_bessel_table {
    int orders, points;
    float values[];
};

static long row_of(const struct tk_bessel_table *table, enum function function, int order)
{
    return ((long)order * FUNCTIONS + function) * table->points;
}

/* The cubic through the four nearest points. */
static double look_up(const struct tk_bessel_table *table, enum function function, int order,
                      double x)
{
    double place = x * (1 / SPACING);
    int first = place < 1 ? 0 : (int)place - 1;
    const float *y = table->values + row_of(table, function, order) + first;
    double t = place - first;
    return ((t - 1) * (t - 2) * (t * y[3] - (t - 3) * y[0]) +
            3 * t * (t - 3) * ((t - 2) * y[1] - (t - 1) * y[2])) *
           (1.0 / 6);
}

/* Both recurrences are stable downwards. J starts from a tiny guess at an order where it is
 * negligible, and J_0 + 2 J_2 + 2 J_4 + ... = 1 then gives its scale (Miller's algorithm). */
static void fill_point(struct tk_bessel_table *table, int point)
{
    double x = point * SPACING, step = 2 / x;
    int first = (int)(x + 8 * cbrt(x)) + 8;
    double ratio = 0, above = 0, here = 1e-15, sum = 0;
    for (int n = (first > table->orders ? first : table->orders) + 4; n >= 0; n--) {
        ratio = 1 / ((n + 1) * step + ratio);
        if (n < table->orders) {
            table->values[row_of(table, I_RATIO, n) + point] = (float)ratio;
            table->values[row_of(table, J, n) + point] = n <= first ? (float)here : 0;
        }
        if (n > first)
            continue;
        sum += n == 0 ? here : n % 2 == 0 ? 2 * here : 0;
        double below = n * step * here - above;
        above = here;
        here = below;
    }
    for (int n = 0; n < table->orders; n++)
        table->values[row_of(table, J, n) + point] *= (float)(1 / sum);
}

/* The derivative of the growth is the ratio; Simpson's rule adds it up. */
static void fill_growth(struct tk_bessel_table *table, int order)
{
    const float *ratio = table->values + row_of(table, I_RATIO, order);
    float *growth = table->values + row_of(table, I_GROWTH, order);
    double sums[2] = {0, (5 * ratio[0] + 8 * ratio[1] - ratio[2]) * (SPACING / 12)};
    growth[1] = (float)sums[1];
    for (int i = 2; i < table->points; i++) {
        sums[i % 2] += (ratio[i - 2] + 4.0 * ratio[i - 1] + ratio[i]) * (SPACING / 3);
        growth[i] = (float)sums[i % 2];
    }
}

struct tk_bessel_table *tk_bessel_table_new(int most_order, double most_x)
{
    int orders = most_order + 1, points = (int)(most_x / SPACING) + 5;
    struct tk_bessel_table *table =
        tk_allocate(1, sizeof *table + sizeof(float) * FUNCTIONS * orders * points);
    if (!table)
        return NULL;
    table->orders = orders;
    table->points = points;
    table->values[row_of(table, J, 0)] = 1;
    for (int point = 1; point < points; point++)
        fill_point(table, point);
    for (int order = 0; order < orders; order++)
        fill_growth(table, order);
    return table;
}

double tk_bessel_j(const struct tk_bessel_table *table, int order, double x)
{
    return look_up(table, J, order, x);
}

double tk_bessel_i_ratio(const struct tk_bessel_table *table, int order, double x)
{
    return look_up(table, I_RATIO, order, x);
}

double tk_bessel_i_growth(const struct tk_bessel_table *table, int order, double x)
{
    return look_up(table, I_GROWTH, order, x);
}
