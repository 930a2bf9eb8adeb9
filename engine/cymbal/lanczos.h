/* The lowest eigenpairs of K x = lambda M x, for symmetric band matrices with M positive definite.
 * Not for the audio thread. */
#ifndef TK_CYMBAL_LANCZOS_H
#define TK_CYMBAL_LANCZOS_H

enum {
    TK_BAND = 12, /* the diagonal and what lies to its right, in each row */
    TK_MOST_UNKNOWNS = 400,
    TK_MOST_LANCZOS_STEPS = 160,
};

/* Entry [i][j] is that of row i and column i + j. Those beyond the last column are 0. */
typedef double tk_band_row[TK_BAND];

struct tk_eigenproblem {
    int size;
    const tk_band_row *stiffness, *mass;
    double below; /* every eigenvalue is greater; the nearer the lowest, the better */
    double top;   /* those up to here are wanted */
};

/* The results, and room to find them. */
struct tk_lanczos {
    int count;
    double values[TK_MOST_LANCZOS_STEPS];                    /* rising */
    double vectors[TK_MOST_LANCZOS_STEPS][TK_MOST_UNKNOWNS]; /* with x M x = 1 */

    tk_band_row factors[TK_MOST_UNKNOWNS + TK_BAND];
    double basis[TK_MOST_LANCZOS_STEPS][TK_MOST_UNKNOWNS];
    double diagonal[TK_MOST_LANCZOS_STEPS], off_diagonal[TK_MOST_LANCZOS_STEPS];
    double rotation[TK_MOST_LANCZOS_STEPS][TK_MOST_LANCZOS_STEPS];
};

void tk_lanczos_solve(struct tk_lanczos *lanczos, const struct tk_eigenproblem *problem);

#endif
