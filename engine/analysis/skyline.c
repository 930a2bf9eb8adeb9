#include "engine/analysis/skyline.h"

#include <stdlib.h>

bool tk_skyline_begin(struct tk_skyline *matrix, int count)
{
    *matrix =
        (struct tk_skyline){.count = count, .rows = calloc((size_t)count, sizeof *matrix->rows)};
    for (int i = 0; matrix->rows && i < count; i++)
        matrix->rows[i].first = i;
    return matrix->rows != NULL;
}

void tk_skyline_reserve(struct tk_skyline *matrix, int row, int column)
{
    if (column < matrix->rows[row].first)
        matrix->rows[row].first = column;
}

bool tk_skyline_make(struct tk_skyline *matrix)
{
    size_t size = 1;
    for (int i = 0; i < matrix->count; i++)
        size += (size_t)(i - matrix->rows[i].first + 1);
    double *next = matrix->entries = calloc(size, sizeof *next);
    for (int i = 0; next && i < matrix->count; i++) {
        matrix->rows[i].at = next;
        next += i - matrix->rows[i].first + 1;
    }
    return matrix->entries != NULL;
}

void tk_skyline_free(struct tk_skyline *matrix)
{
    free(matrix->rows);
    free(matrix->entries);
}

void tk_skyline_factor(struct tk_skyline *matrix)
{
    for (int i = 0; i < matrix->count; i++) {
        const int first = matrix->rows[i].first;
        for (int j = first; j < i; j++)
            for (int k = first > matrix->rows[j].first ? first : matrix->rows[j].first; k < j; k++)
                *tk_skyline_at(matrix, i, j) -=
                    *tk_skyline_at(matrix, i, k) * *tk_skyline_at(matrix, j, k);
        double pivot = *tk_skyline_at(matrix, i, i);
        for (int j = first; j < i; j++) {
            double *entry = tk_skyline_at(matrix, i, j), unscaled = *entry;
            *entry *= *tk_skyline_at(matrix, j, j);
            pivot -= unscaled * *entry;
        }
        *tk_skyline_at(matrix, i, i) = 1 / pivot;
    }
}

void tk_skyline_forward(const struct tk_skyline *matrix, double *values)
{
    for (int i = 0; i < matrix->count; i++)
        for (int j = matrix->rows[i].first; j < i; j++)
            values[i] -= *tk_skyline_at(matrix, i, j) * values[j];
    for (int i = 0; i < matrix->count; i++)
        values[i] *= *tk_skyline_at(matrix, i, i);
}

void tk_skyline_back(const struct tk_skyline *matrix, double *values)
{
    for (int i = matrix->count - 1; i > 0; i--)
        for (int j = matrix->rows[i].first; j < i; j++)
            values[j] -= *tk_skyline_at(matrix, i, j) * values[i];
}
