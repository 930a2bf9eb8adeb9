/* What the lines above a table of bore points say about its columns, for bore_file.c. */
#ifndef TK_BRASS_BORE_BORE_HEADING_H
#define TK_BRASS_BORE_BORE_HEADING_H

#include "engine/brass/bore/bore_file.h"

enum { TK_MAX_BORE_HEADING_LINES = 1000 };

struct tk_bore_heading {
    double position_unit_m, width_unit_m; /* 0 if it is not said */
    enum tk_bore_width width;
    bool width_first;
    bool has_header; /* a line has named both columns */
};

/* The metres in the unit of length that the first `length` bytes name; 0 if they name none. */
double tk_bore_unit_metres(const char *word, size_t length);

/* Takes in a title, a header such as "x (mm); diameter (mm)", or a row of units. A comment counts
 * only if it names both columns. False if the line said nothing about them. */
bool tk_bore_heading_read(struct tk_bore_heading *heading, const char *line, bool comment);

/* Whether one field of a header names the position or the width, which, and whether with a unit. */
bool tk_bore_heading_names_column(const char *field, bool *width, bool *unit);

/* Takes in what follows the "!" of an openwind option. */
bool tk_bore_heading_option(struct tk_bore_heading *heading, char *line, struct tk_place place,
                            struct tk_error *error);

#endif
