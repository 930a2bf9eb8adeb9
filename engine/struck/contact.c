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
#define LONGEST_BOUNCING_S 0.2
#define SHORTEST_FLIGHT_S 0.0015 /* between two landings; less is chatter */
#define HELD_REBOUND \
    0.75 /* the share of its speed that the fingers leave a stick which they press */

enum { MOST_ROUNDS = 50 };

/* fmax is a call on x86. */
static double positive(double value)
{
    return value > 0 ? value : 0;
}

/* pow would take most of the time of a stroke, so the usual exponents do without it. */
static inline double elastic_force(const struct tk_contact_law *law, double compression_m)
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
    return elastic_force(law, compression_m) * (compression_m / (law->exponent + 1));
}

/* It goes as deep as its energy takes it, and out again at about two thirds of its speed. */
double tk_contact_seconds(const struct tk_contact_law *law, double mass_kg, double speed_m_per_s)
{
    double joules = mass_kg * speed_m_per_s * speed_m_per_s / 2;
    double depth_mm = pow(joules / elastic_joules(law, 1 / MM_PER_M), 1 / (law->exponent + 1));
    return 3 * depth_mm / (MM_PER_M * speed_m_per_s);
}

static double contact_joules(const struct tk_contact *contact)
{
    const struct tk_striker *striker = &contact->striker;
    if (striker->grip.push) /* so that it never gives way to another */
        return INFINITY;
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
    struct tk_contact fresh = {.striker = *striker,
                               .speed_m_per_s = speed_m_per_s,
                               .strand_noise = tk_noise_seeded((uint32_t)(speed_m_per_s * 1e6))};
    if (striker->grip.bounces > 0)
        fresh.press_m_per_s2 = speed_m_per_s / striker->grip.bounce_s;
    TK_EACH_CONTACT (contacts, i)
        if (striker->grip.push && contacts->each[i].striker.grip.push)
            contacts->active &= ~(1U << i);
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
    double strand_viscosity; /* its share of that */
    double pressed_m_per_s;  /* what the hand adds to the striker's speed in this step */
    double force_n, slope;   /* f and df/dr */
};

/* Only the viscosity can pull, and only while the two part. Without that pull they part faster,
 * and no more than the stored energy is set free. */
static inline void evaluate(struct equation *row)
{
    const struct tk_contact_law *law = &row->contact->striker.law;
    double after = row->contact->before_m + row->change_m;
    double elastic = elastic_force(law, after), mean = elastic, slope = 0;
    if (fabs(row->change_m) > 1e-6 * fabs(after)) {
        double per_m = 1 / row->change_m;
        mean = (elastic * (after / (law->exponent + 1)) - row->stored_j) * per_m;
        slope = (elastic - mean) * per_m;
    } else if (after > 0) {
        slope = law->exponent * elastic / (2 * after);
    }
    double force_n = mean + row->viscosity * row->change_m;
    row->force_n = positive(force_n);
    row->slope = force_n >= 0 ? slope + row->viscosity : 0;
}

/* Gauss-Jordan elimination, which leaves the solution in the last column. The matrix is 1 plus a
 * product of two that are positive semidefinite, one of them diagonal, so no pivot is under 1. */
static inline __attribute__((always_inline)) void
eliminate(double matrix[TK_CONTACTS][TK_CONTACTS + 1], int count)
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
static inline __attribute__((always_inline)) bool refine(struct equation *rows, int count)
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
        rows[i].force_n = positive(rows[i].force_n - rows[i].slope * correction);
        converged &= fabs(correction) <= 1e-4 * fabs(rows[i].contact->before_m + rows[i].change_m);
    }
    return converged;
}

/* With one contact Newton's method cannot fail. Should it with several, they are lifted, which can
 * only take energy away. */
static inline __attribute__((always_inline)) void solve(struct equation *rows, int count,
                                                        double step_s, bool damps_chatter)
{
    for (int i = 0; i < count; i++) {
        struct equation *row = &rows[i];
        const struct tk_contact *contact = row->contact;
        const struct tk_contact_law *law = &contact->striker.law;
        row->stored_j = elastic_joules(law, contact->before_m);
        double elastic_n = elastic_force(law, contact->now_m);
        row->viscosity = law->loss_s_per_m * elastic_n / (2 * step_s) + row->strand_viscosity;
        if (damps_chatter && law->loss_s_per_m > 0 && elastic_n > 0) /* half the spring's slope */
            row->viscosity += law->exponent * elastic_n / (2 * contact->now_m);
        row->change_m = fmin(row->unforced_m / (1 + row->compliance[i] * row->viscosity),
                             2 * (contact->now_m - contact->before_m));
    }
    for (int round = 0; round < MOST_ROUNDS; round++)
        if (refine(rows, count))
            return;
    for (int i = 0; i < count && count > 1; i++) {
        rows[i].force_n = 0;
        rows[i].contact->lifted = true;
    }
}

/* A new striker is put where it is not yet compressed, at this step or the last. */
static void place(struct tk_contact *contact, double step_s)
{
    double approach_m = (contact->speed_m_per_s - contact->body_m_per_s) * step_s;
    contact->now_m = fmin(approach_m, 0) - contact->speed_m_per_s * contact->striker.grip.delay_s;
    contact->before_m = contact->now_m - approach_m;
}

/* Strands of mass m that land in a step are stopped against the body. That is a force of m / step
 * times their speed towards it, which is r / 2 step: a viscosity, so it cannot add energy. */
static double strand_viscosity(struct tk_contact *contact, double step_s)
{
    const struct tk_strands *strands = &contact->striker.strands;
    double age_s = contact->age_s - contact->striker.grip.delay_s;
    if (!(age_s >= 0 && age_s < strands->seconds))
        return 0;
    double expected =
        2 * (1 - age_s / strands->seconds) * strands->count * step_s / strands->seconds;
    double count = floor(expected + (1 + tk_noise_next(&contact->strand_noise)) / 2);
    return count * (1 + tk_noise_next(&contact->strand_noise)) * strands->mass_kg /
           (2 * step_s * step_s);
}

static double longest_s(const struct tk_grip *grip)
{
    return grip->delay_s + (grip->bounces > 0 ? LONGEST_BOUNCING_S : LONGEST_STROKE_S);
}

/* The hand lets up steadily, so that the stick is lifted without a sound. */
static double hand_m_per_s2(const struct tk_contact *contact)
{
    return contact->press_m_per_s2 == 0
               ? 0
               : contact->press_m_per_s2 * (1 - contact->age_s / longest_s(&contact->striker.grip));
}

static inline __attribute__((always_inline)) void
advance(const struct equation *row, const struct equation *rows, int count, double step_s)
{
    struct tk_contact *contact = row->contact;
    double next_m = contact->before_m + row->unforced_m;
    for (int j = 0; j < count; j++)
        next_m -= row->compliance[j] * rows[j].force_n;
    if (next_m > 0 && contact->age_s >= contact->touching_until_s)
        contact->landing_m_per_s = row->unforced_m / (2 * step_s);
    if (next_m > 0)
        contact->touching_until_s = contact->age_s + step_s + SHORTEST_FLIGHT_S;
    contact->strand_joules +=
        row->strand_viscosity * pow(positive(next_m - contact->before_m), 2) / 2;
    contact->force_n = row->force_n;
    contact->speed_m_per_s +=
        row->pressed_m_per_s - row->force_n * step_s / contact->striker.mass_kg;
    contact->before_m = contact->now_m;
    contact->now_m = next_m;
    contact->age_s += step_s;
    const struct tk_grip *grip = &contact->striker.grip;
    bool clear = row->force_n == 0 && contact->before_m <= 0 && contact->speed_m_per_s <= 0;
    if (clear && !contact->rebounding && contact->rebounds++ < grip->bounces)
        contact->speed_m_per_s *= HELD_REBOUND;
    contact->rebounding = clear || (contact->rebounding && contact->speed_m_per_s <= 0);
    contact->lifted |= contact->rebounds > grip->bounces || contact->age_s >= longest_s(grip);
}

static inline __attribute__((always_inline)) void
finish_step(struct equation *rows, int count, bool touching, double step_s, bool damps_chatter)
{
    if (touching)
        solve(rows, count, step_s, damps_chatter);
    for (int i = 0; i < count; i++)
        advance(&rows[i], rows, count, step_s);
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
        const struct tk_push *push = contact->striker.grip.push;
        if (push) {
            contact->force_n = push->force_n;
            contact->lifted = push->ended;
            continue;
        }
        if (contact->age_s == 0)
            place(contact, step_s);
        struct equation *row = &rows[count];
        row->contact = contact;
        row->strand_viscosity = strand_viscosity(contact, step_s);
        row->pressed_m_per_s = hand_m_per_s2(contact) * step_s;
        row->force_n = 0;
        row->unforced_m =
            step_s * (2 * (contact->speed_m_per_s - contact->body_m_per_s) + row->pressed_m_per_s);
        int column = 0;
        TK_EACH_CONTACT (contacts, j)
            if (!contacts->each[j].striker.grip.push)
                row->compliance[column++] = 2 * step_s * scale * contacts->admittance[i][j];
        row->compliance[count++] += step_s * step_s / contact->striker.mass_kg;
        touching |= contact->before_m > 0 || contact->before_m + row->unforced_m > 0 ||
                    row->strand_viscosity > 0;
    }
    if (count == 1) /* the usual case gets code of its own, without the loops */
        finish_step(rows, 1, touching, step_s, contacts->damps_chatter);
    else
        finish_step(rows, count, touching, step_s, contacts->damps_chatter);
}

bool tk_contacts_may_land(const struct tk_contacts *contacts, double seconds)
{
    TK_EACH_CONTACT (contacts, i) {
        const struct tk_contact *contact = &contacts->each[i];
        if (contact->age_s + seconds >= contact->touching_until_s ||
            contact->striker.strands.count > 0)
            return true;
    }
    return false;
}
