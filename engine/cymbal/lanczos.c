/* Lanczos's method on (K - below M)^-1 M, with full reorthogonalisation: Ericsson and Ruhe, "The
 * spectral transformation Lanczos method" (1980). */
#include "engine/cymbal/lanczos.h"

#include <math.h>
#include <string.h>

#include "engine/dsp/noise.h"

enum { PADDED = TK_MOST_UNKNOWNS + TK_BAND };

/* Four sums that do not wait for each other. */
static double dot(const double *a, const double *b, int count)
{
    double sums[4] = {0};
    int i = 0;
    for (; i + 4 <= count; i += 4)
        for (int lane = 0; lane < 4; lane++)
            sums[lane] += a[i + lane] * b[i + lane];
    for (; i < count; i++)
        sums[0] += a[i] * b[i];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

static void add_scaled(double *restrict to, double scale, const double *restrict from, int count)
{
    for (int i = 0; i < count; i++)
        to[i] += scale * from[i];
}

/* K - shift M = U' D U, with 1 / D in place of U's unit diagonal. Returns how many pivots are
 * negative, which by Sylvester's law is how many eigenvalues lie under the shift. */
static int factorise(tk_band_row *factors, const struct tk_eigenproblem *problem, double shift)
{
    for (int i = 0; i < problem->size; i++)
        for (int j = 0; j < TK_BAND; j++)
            factors[i][j] = problem->stiffness[i][j] - shift * problem->mass[i][j];
    int negative = 0;
    for (int i = 0; i < problem->size; i++) {
        double *row = factors[i], inverse = 1 / row[0];
        negative += inverse < 0;
        for (int j = 1; j < TK_BAND; j++) {
            add_scaled(factors[i + j], -row[j] * inverse, row + j, TK_BAND - j);
            row[j] *= inverse;
        }
        row[0] = inverse;
    }
    return negative;
}

/* In place. Like `x` and `product` below, it ends in TK_BAND zeros. */
static void substitute(tk_band_row *factors, int size, double *x)
{
    for (int i = 0; i < size; i++)
        add_scaled(x + i + 1, -x[i], factors[i] + 1, TK_BAND - 1);
    for (int i = size - 1; i >= 0; i--)
        x[i] = x[i] * factors[i][0] - dot(factors[i] + 1, x + i + 1, TK_BAND - 1);
}

static void multiply(const tk_band_row *matrix, int size, const double *x, double *product)
{
    for (int i = 0; i < size; i++)
        product[i] = dot(matrix[i], x + i, TK_BAND);
    for (int j = 1; j < TK_BAND; j++)
        for (int i = 0; i < size; i++)
            product[i + j] += matrix[i][j] * x[i];
}

/* Builds an M-orthonormal basis in which the operator is tridiagonal. Meanwhile `vectors` holds M
 * times each of the basis. */
static void tridiagonalise(struct tk_lanczos *self, const struct tk_eigenproblem *problem,
                           int steps)
{
    int size = problem->size;
    double next[PADDED] = {0}, weighted[PADDED] = {0};
    struct tk_noise noise = tk_noise_seeded(1);
    for (int i = 0; i < size; i++)
        next[i] = tk_noise_next(&noise) * problem->mass[i][0];
    substitute(self->factors, size, next);
    for (int step = 0; step < steps; step++) {
        multiply(problem->mass, size, next, weighted);
        double norm = sqrt(dot(next, weighted, size)), inverse = 1 / norm;
        if (step > 0)
            self->off_diagonal[step - 1] = norm;
        for (int i = 0; i < size; i++) {
            self->basis[step][i] = next[i] * inverse;
            next[i] = self->vectors[step][i] = weighted[i] * inverse;
        }
        substitute(self->factors, size, next);
        self->diagonal[step] = dot(next, self->vectors[step], size);
        add_scaled(next, -self->diagonal[step], self->basis[step], size);
        if (step > 0)
            add_scaled(next, -norm, self->basis[step - 1], size);
        for (int old = step; old >= 0; old--)
            add_scaled(next, -dot(next, self->vectors[old], size), self->basis[old], size);
    }
}

static void rotate(double *restrict a, double *restrict b, double cosine, double sine, int count)
{
    for (int i = 0; i < count; i++) {
        double first = a[i];
        a[i] = cosine * first + sine * b[i];
        b[i] = cosine * b[i] - sine * first;
    }
}

/* One implicit QR step with Wilkinson's shift, on the rows up to `last`: Golub and Van Loan,
 * "Matrix Computations", 8.3. */
static void qr_step(struct tk_lanczos *self, int first, int last, int steps)
{
    double *d = self->diagonal, *e = self->off_diagonal;
    double half = (d[last - 1] - d[last]) / 2, square = e[last - 1] * e[last - 1];
    double shift = d[last] - square / (half + copysign(sqrt(half * half + square), half));
    double x = d[first] - shift, bulge = e[first];
    for (int i = first; i < last; i++) {
        double length = sqrt(x * x + bulge * bulge), c = x / length, s = bulge / length;
        if (i > first)
            e[i - 1] = length;
        double moved = s * (s * (d[i + 1] - d[i]) + 2 * c * e[i]);
        x = e[i] = c * s * (d[i + 1] - d[i]) + (c * c - s * s) * e[i];
        d[i] += moved;
        d[i + 1] -= moved;
        if (i + 1 < last) {
            bulge = s * e[i + 1];
            e[i + 1] *= c;
        }
        rotate(self->rotation[i], self->rotation[i + 1], c, s, steps);
    }
}

/* Leaves the eigenvalues in `diagonal`, and the eigenvectors in the rows of `rotation`. */
static void diagonalise(struct tk_lanczos *self, int steps)
{
    const double *d = self->diagonal, *e = self->off_diagonal;
    for (int i = 0; i < steps; i++)
        for (int j = 0; j < steps; j++)
            self->rotation[i][j] = i == j;
    for (int last = steps - 1, left = 30 * steps; last > 0 && left > 0; left--) {
        int first = last;
        while (first > 0 && fabs(e[first - 1]) > 1e-10 * fmin(fabs(d[first]), fabs(d[first - 1])))
            first--;
        if (first == last)
            last--;
        else
            qr_step(self, first, last, steps);
    }
}

void tk_lanczos_solve(struct tk_lanczos *self, const struct tk_eigenproblem *problem)
{
    int wanted = factorise(self->factors, problem, problem->top);
    self->count = 0;
    if (wanted == 0)
        return;
    int steps = (int)fmin(1.5 * wanted + 6, fmin(problem->size, TK_MOST_LANCZOS_STEPS));
    factorise(self->factors, problem, problem->below);
    tridiagonalise(self, problem, steps);
    diagonalise(self, steps);
    for (; self->count < steps; self->count++) {
        int largest = 0;
        for (int i = 1; i < steps; i++)
            largest = self->diagonal[i] > self->diagonal[largest] ? i : largest;
        if (!(self->diagonal[largest] * (problem->top - problem->below) >= 1))
            break;
        self->values[self->count] = problem->below + 1 / self->diagonal[largest];
        self->diagonal[largest] = 0;
        double *vector = memset(self->vectors[self->count], 0, sizeof(double) * problem->size);
        for (int i = 0; i < steps; i++)
            add_scaled(vector, self->rotation[largest][i], self->basis[i], problem->size);
    }
}
