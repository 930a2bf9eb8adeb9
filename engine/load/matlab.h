/* The assignments of a MATLAB script, which is what NESS's files are: numbers, arrays, variables
 * and arithmetic. Nothing is executed. Not for the audio thread. */
#ifndef TK_LOAD_MATLAB_H
#define TK_LOAD_MATLAB_H

#include "engine/load/text.h"

enum {
    TK_MAX_MATLAB_VARIABLES = 256,
    TK_MAX_MATLAB_NESTING = 64,
    TK_MAX_MATLAB_STEPS = 8000000, /* a number written in an array takes about five */
};

struct tk_matlab_cell {
    double number;
    int line;
};

struct tk_matrix {
    int rows, columns;
    struct tk_matlab_cell *cells; /* row by row */
};

struct tk_matlab_variable {
    char name[64];
    int line;
    struct tk_matrix value;
    struct tk_error *fault; /* why it has no value, which matters only if it is wanted; or null */
};

struct tk_matlab {
    const char *path; /* the text's, which must outlive this */
    struct tk_matlab_variable variables[TK_MAX_MATLAB_VARIABLES];
    int count;
};

/* Needs tk_matlab_free even on failure. */
bool tk_matlab_parse(struct tk_matlab *script, const struct tk_text *text, struct tk_error *error);
void tk_matlab_free(struct tk_matlab *script);

/* By that very name, or else in another letter case. Null if there is none. */
const struct tk_matlab_variable *tk_matlab_find(const struct tk_matlab *script, const char *name);

/* Where it was assigned, or else the file. */
struct tk_place tk_matlab_place(const struct tk_matlab *script, const char *name);

/* Its value, which is all finite. Null, with an error, if it is absent or could not be read. */
const struct tk_matrix *tk_matlab_matrix(const struct tk_matlab *script, const char *name,
                                         struct tk_error *error);

/* One number within a range. If it is absent, `*number` stays, unless that is NAN: an error. */
bool tk_matlab_scalar(const struct tk_matlab *script, const char *name, double least, double most,
                      double *number, struct tk_error *error);

static inline struct tk_matlab_cell tk_matrix_at(const struct tk_matrix *matrix, int row,
                                                 int column)
{
    return matrix->cells[row * matrix->columns + column];
}

#endif
