/* Bilbao, Torin and Chatziioannou, "Numerical modeling of collisions in musical instruments"
 * (2015). A force f does the work f r / 2 in a step, where r is the change in compression from the
 * last step to the next. With the stored energy E,
 *
 *     f(r) = (E(before + r) - E(before)) / r + viscosity r
 *
 * therefore keeps the total exactly, less what the viscosity takes. With C the compliance of the
 * places and strikers within a step, and u what r would be with no force, it remains to solve
 *
 *     r + C f(r) = u
 *
 * for all contacts at once. Each f rises and is convex, which suits Newton's method. */
#include "engine/struck/contact.h"

#include <math.h>

#define MM_PER_M 1e3
#define LONGEST_STROKE_S 0.1

enum { MOST_ROUNDS = 50 };

/* pow would take most of the time of a stroke, so the usual exponents do without it. */
static double elastic_force(const struct tk_contact_law *law, double compression_m)
{
    if (compression_m <= 0)
        return 0;
    double mm = compression_m * MM_PER_M, exponent = law->exponent;
    return law->stiffness_n * (exponent == 1.5   ? mm * sqrt(mm)
                               : exponent == 2   ? mm * mm
                               : exponent == 2.5 ? mm * mm * sqrt(mm)
                                                 : pow(mm, exponent));
}

static double elastic_joules(const struct tk_contact_law *law, double compression_m)
{
    return elastic_force(law, compression_m) * compression_m / (law->exponent + 1);
}

static double contact_joules(const struct tk_contact *contact)
{
    const struct tk_striker *striker = &contact->striker;
    return (striker->mass_kg * contact->speed_m_per_s * contact->speed_m_per_s +
            elastic_joules(&striker->law, contact->before_m) +
            elastic_joules(&striker->law, contact->now_m)) /
           2;
}

double tk_contacts_joules(const struct tk_contacts *contacts)
{
    double joules = 0;
    TK_EACH_CONTACT (contacts, i)
        joules += contact_joules(&contacts->each[i]);
    return joules;
}

int tk_contacts_launch(struct tk_contacts *contacts, const struct tk_striker *striker,
                       double speed_m_per_s)
{
    struct tk_contact fresh = {.striker = *striker, .speed_m_per_s = speed_m_per_s};
    double least_joules = contact_joules(&fresh);
    int chosen = -1;
    for (int i = 0; i < TK_CONTACTS; i++) {
        double joules = contacts->active >> i & 1 ? contact_joules(&contacts->each[i]) : -1;
        if (joules < least_joules) {
            least_joules = joules;
            chosen = i;
        }
    }
    if (chosen >= 0) {
        contacts->each[chosen] = fresh;
        contacts->active |= 1U << chosen;
    }
    return chosen;
}

/* One row of r + C f(r) = u. */
struct equation {
    struct tk_contact *contact;
    double compliance[TK_CONTACTS]; /* C, in m/N */
    double unforced_m, change_m;    /* u and r */
    double stored_j, viscosity;
    double force_n, slope; /* f and df/dr */
};

/* Only the viscosity can pull, and only while the two part. Without that pull they part faster,
 * and no more than the stored energy is set free. */
static void evaluate(struct equation *row)
{
    const struct tk_contact_law *law = &row->contact->striker.law;
    double after = row->contact->before_m + row->change_m;
    double elastic = elastic_force(law, after), mean = elastic, slope = 0;
    if (fabs(row->change_m) > 1e-6 * fabs(after)) {
        mean = (elastic * after / (law->exponent + 1) - row->stored_j) / row->change_m;
        slope = (elastic - mean) / row->change_m;
    } else if (after > 0) {
        slope = law->exponent * elastic / (2 * after);
    }
    double force_n = mean + row->viscosity * row->change_m;
    row->force_n = fmax(force_n, 0);
    row->slope = force_n >= 0 ? slope + row->viscosity : 0;
}

/* Gauss-Jordan elimination, which leaves the solution in the last column. The matrix is 1 plus a
 * product of two that are positive semidefinite, one of them diagonal, so no pivot is under 1. */
static void eliminate(double matrix[TK_CONTACTS][TK_CONTACTS + 1], int count)
{
    for (int pivot = 0; pivot < count; pivot++) {
        double inverse = 1 / matrix[pivot][pivot];
        for (int column = pivot + 1; column <= count; column++) {
            matrix[pivot][column] *= inverse;
            for (int row = 0; row < count; row++)
                if (row != pivot)
                    matrix[row][column] -= matrix[row][pivot] * matrix[pivot][column];
        }
    }
}

/* One round of Newton's method. True once it has converged. */
static bool refine(struct equation *rows, int count)
{
    double matrix[TK_CONTACTS][TK_CONTACTS + 1];
    for (int i = 0; i < count; i++)
        evaluate(&rows[i]);
    for (int i = 0; i < count; i++) {
        matrix[i][count] = rows[i].change_m - rows[i].unforced_m;
        for (int j = 0; j < count; j++) {
            matrix[i][j] = (i == j) + rows[i].compliance[j] * rows[j].slope;
            matrix[i][count] += rows[i].compliance[j] * rows[j].force_n;
        }
    }
    eliminate(matrix, count);
    bool converged = true;
    for (int i = 0; i < count; i++) {
        double correction = matrix[i][count];
        rows[i].change_m -= correction;
        rows[i].force_n = fmax(rows[i].force_n - rows[i].slope * correction, 0);
        converged &= fabs(correction) <= 1e-5 * fabs(rows[i].contact->before_m + rows[i].change_m);
    }
    return converged;
}

/* With one contact Newton's method cannot fail. Should it with several, they are lifted, which can
 * only take energy away. */
static void solve(struct equation *rows, int count, double step_s)
{
    for (int i = 0; i < count; i++) {
        struct equation *row = &rows[i];
        const struct tk_contact *contact = row->contact;
        const struct tk_contact_law *law = &contact->striker.law;
        row->stored_j = elastic_joules(law, contact->before_m);
        row->viscosity = law->loss_s_per_m * elastic_force(law, contact->now_m) / (2 * step_s);
        row->change_m = fmin(row->unforced_m / (1 + row->compliance[i] * row->viscosity),
                             2 * (contact->now_m - contact->before_m));
    }
    for (int round = 0; round < MOST_ROUNDS; round++)
        if (refine(rows, count))
            return;
    for (int i = 0; i < count && count > 1; i++) {
        rows[i].force_n = 0;
        rows[i].contact->age_s = LONGEST_STROKE_S;
    }
}

/* A new striker is put where it is not yet compressed, at this step or the last. */
static void place(struct tk_contact *contact, double step_s)
{
    double approach_m = (contact->speed_m_per_s - contact->body_m_per_s) * step_s;
    contact->now_m = fmin(approach_m, 0);
    contact->before_m = contact->now_m - approach_m;
}

static void advance(const struct equation *row, const struct equation *rows, int count,
                    double step_s)
{
    struct tk_contact *contact = row->contact;
    double next_m = contact->before_m + row->unforced_m;
    for (int j = 0; j < count; j++)
        next_m -= row->compliance[j] * rows[j].force_n;
    contact->force_n = row->force_n;
    contact->speed_m_per_s -= row->force_n * step_s / contact->striker.mass_kg;
    contact->before_m = contact->now_m;
    contact->now_m = next_m;
    contact->age_s += step_s;
    bool clear = row->force_n == 0 && contact->before_m <= 0 && contact->speed_m_per_s <= 0;
    contact->lifted = clear || contact->age_s >= LONGEST_STROKE_S;
}

void tk_contacts_step(struct tk_contacts *contacts, double step_s, double scale)
{
    TK_EACH_CONTACT (contacts, i)
        if (contacts->each[i].lifted)
            contacts->active &= ~(1U << i);

    struct equation rows[TK_CONTACTS];
    int count = 0;
    bool touching = false;
    TK_EACH_CONTACT (contacts, i) {
        struct tk_contact *contact = &contacts->each[i];
        if (contact->age_s == 0)
            place(contact, step_s);
        struct equation *row = &rows[count];
        *row = (struct equation){.contact = contact,
                                 .unforced_m =
                                     2 * step_s * (contact->speed_m_per_s - contact->body_m_per_s)};
        int column = 0;
        TK_EACH_CONTACT (contacts, j)
            row->compliance[column++] = 2 * step_s * scale * contacts->admittance[i][j];
        row->compliance[count++] += step_s * step_s / contact->striker.mass_kg;
        touching |= contact->before_m > 0 || contact->before_m + row->unforced_m > 0;
    }
    if (touching)
        solve(rows, count, step_s);
    for (int i = 0; i < count; i++)
        advance(&rows[i], rows, count, step_s);
}
