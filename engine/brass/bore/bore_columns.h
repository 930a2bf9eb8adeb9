/* Which columns of a table hold a bore's positions and widths, for bore_file.c. */
#ifndef TK_BRASS_BORE_BORE_COLUMNS_H
#define TK_BRASS_BORE_BORE_COLUMNS_H

#include <stdbool.h>
#include <stddef.h>

enum { TK_BORE_PAIR_BYTES = 200 };

struct tk_bore_columns {
    char separator;    /* ' ' for any blanks; 0 if rows are not one point each, or not alike */
    int first, second; /* the two that matter, from 0, in the file's order */
    unsigned numeric;  /* a bit for each column that holds numbers in most rows */
    int header_line;   /* that names the two among others; or 0 */
};

/* From the first few thousand lines of a whole text. */
struct tk_bore_columns tk_bore_columns_find(const char *chars);

/* Writes a line's two fields with a tab between them, and returns how many of them are numbers.
 * Negative, with nothing written, if the line does not fit the columns. */
int tk_bore_columns_pick(const struct tk_bore_columns *columns, const char *line,
                         char pair[TK_BORE_PAIR_BYTES]);

#endif
