/* A symmetric, positive definite matrix that stores each row from its first entry to its diagonal,
 * and solves by L D L^T. Not for the audio thread. */
#ifndef TK_ANALYSIS_SKYLINE_H
#define TK_ANALYSIS_SKYLINE_H

#include <stdbool.h>

struct tk_skyline {
    int count;
    struct tk_skyline_row {
        int first;
        double *at; /* by column, from `first` */
    } * rows;
    double *entries;
};

/* A matrix is begun, told of each entry under its diagonal, and then made as zeros. Both return
 * false if memory runs out. Free it even then. */
bool tk_skyline_begin(struct tk_skyline *matrix, int count);
void tk_skyline_reserve(struct tk_skyline *matrix, int row, int column);
bool tk_skyline_make(struct tk_skyline *matrix);
void tk_skyline_free(struct tk_skyline *matrix);

static inline double *tk_skyline_at(const struct tk_skyline *matrix, int row, int column)
{
    return &matrix->rows[row].at[column - matrix->rows[row].first];
}

/* Leaves L under the diagonal, and 1 / D on it. */
void tk_skyline_factor(struct tk_skyline *matrix);

/* The two halves of a solution, in place. The last unknown is final after the first. */
void tk_skyline_forward(const struct tk_skyline *matrix, double *values);
void tk_skyline_back(const struct tk_skyline *matrix, double *values);

#endif
