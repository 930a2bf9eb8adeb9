#include "engine/load/unit_guess.h"

#include <math.h>
#include <stdio.h>

#include "engine/base/memory.h"

/* The units that people think in and leave out. */
static const struct {
    enum tk_unit unit;
    const char *symbol;
} everyday[] = {
    {TK_UNIT_METRE, "in"},
    {TK_UNIT_METRE, "cm"},
    {TK_UNIT_METRE, "mm"},
    {TK_UNIT_SECOND, "ms"},
    {TK_UNIT_KILOGRAM, "g"},
    {TK_UNIT_HERTZ, "kHz"},
    {TK_UNIT_PASCAL, "kPa"},
    {TK_UNIT_PASCAL, "GPa"},
    {TK_UNIT_CELSIUS, "°F"},
    {TK_UNIT_CELSIUS, "K"},
    {TK_UNIT_SEMITONE, "cents"},
    {TK_UNIT_KG_PER_SQUARE_METRE, "g/m²"},
    {TK_UNIT_KG_PER_CUBIC_METRE, "g/cm³"},
    {TK_UNIT_NEWTON_PER_METRE, "kN/m"},
};

/* Without a default, the geometric middle of the range, or of its top two decades if it starts at
 * or below 0. */
static double usual_of(const struct tk_quantity *quantity)
{
    if (quantity->usual > 0 && isfinite(quantity->usual))
        return quantity->usual;
    if (quantity->least > 0)
        return sqrt(quantity->least * quantity->most);
    return quantity->unit == TK_UNIT_METRE ? fmin(quantity->most / 10, 0.1) : quantity->most / 10;
}

const char *tk_unit_guess(double number, const struct tk_quantity *quantity)
{
    const char *best = NULL;
    double best_distance = INFINITY;
    for (int i = 0; i < TK_COUNT(everyday); i++) {
        char text[64];
        double value;
        struct tk_error ignored;
        snprintf(text, sizeof text, "%.10g %s", number, everyday[i].symbol);
        if (everyday[i].unit != quantity->unit ||
            !tk_value_number(text, quantity->unit, "", TK_NOWHERE, &value, &ignored) ||
            value < quantity->least || value > quantity->most)
            continue;
        double distance = fabs(log(fabs(value) / usual_of(quantity)));
        if (distance < best_distance) {
            best = everyday[i].symbol;
            best_distance = distance;
        }
    }
    return best;
}

/* Each factor lies between the most that a real instrument differs from a default, and the factor
 * of the nearest wrong unit: 39 for inches, and 1000 for the others. */
bool tk_unit_is_doubtful(double number, const struct tk_quantity *quantity)
{
    double ratio = number / usual_of(quantity);
    switch (quantity->unit) {
    case TK_UNIT_METRE:
        return ratio > 12 && number > 0.1; /* so small a number is meant in metres */
    case TK_UNIT_SECOND:
    case TK_UNIT_KILOGRAM:
        return ratio > 60;
    case TK_UNIT_HERTZ:
    case TK_UNIT_PASCAL:
    case TK_UNIT_NEWTON_PER_METRE:
        return number > 0 && ratio < 1 / 60.0 && quantity->least > 0;
    default:
        return false;
    }
}
