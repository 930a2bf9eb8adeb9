/* The modes of a whole drum, from those of its ideal heads.
 *
 * A pressure p at w rad/s in the shell makes each piston-like mode j give way by a volume
 * p a_j / (w_j^2 - w^2), where a_j is its piston share times area over density. The port is such a
 * mode with w_j = 0. The drum rings where these and the air itself give way by nothing in all:
 *
 *     1 / spring + sum a_j / (w_j^2 - w^2) = 0
 *
 * The left side rises between poles, so one root lies above each. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/membrane/drum.h"

struct piston {
    double square; /* w_j^2 */
    double give;   /* a_j */
    int ideal;
    enum tk_drum_part part;
};

struct pistons {
    int count;
    struct piston each[2 * TK_IDEAL_MODES + 1];
    double air_give;
};

/* The decay at the pitch comes first: the high one yields if no two losses give both. */
struct tk_grid_loss tk_grid_loss_of(const struct tk_skin *skin)
{
    double low = pow(2 * M_PI * skin->low_hz, 2) / 2, high = pow(2 * M_PI * skin->high_hz, 2) / 2;
    double lead_s = (skin->high_nepers_per_s - skin->low_nepers_per_s) / (high - low);
    lead_s = fmin(fmax(lead_s, 0), skin->low_nepers_per_s / low);
    return (struct tk_grid_loss){.loss_per_s = fmax(skin->low_nepers_per_s - lead_s * low, 0),
                                 .lead_s = lead_s};
}

static bool is_loaded(const struct tk_drum *drum, int mode)
{
    return drum->kind == TK_KETTLE && mode < TK_LOADED_MODES;
}

static struct tk_drum_wave lossless_wave(const struct tk_drum *drum, int head, int index,
                                         double wavenumber)
{
    const struct tk_skin *skin = &drum->heads[head];
    double density = is_loaded(drum, index) ? skin->density_kg_m2 + drum->loads[index].kg_m2
                                            : tk_skin_density(skin, wavenumber);
    return (struct tk_drum_wave){.hz = sqrt(tk_skin_stiffness(skin, wavenumber) / density) /
                                       (2 * M_PI),
                                 .density_kg_m2 = density};
}

struct tk_drum_wave tk_drum_wave(const struct tk_drum *drum, int head, int index, double wavenumber)
{
    struct tk_drum_wave wave = lossless_wave(drum, head, index, wavenumber);
    if (drum->kind == TK_BARE_HEAD) {
        struct tk_grid_loss loss = tk_grid_loss_of(&drum->heads[head]);
        wave.nepers_per_s = loss.loss_per_s + loss.lead_s * pow(2 * M_PI * wave.hz, 2) / 2;
    } else {
        wave.nepers_per_s = tk_skin_nepers_per_s(&drum->heads[head], wave.hz) +
                            (is_loaded(drum, index) ? drum->loads[index].loss_per_s : 0);
    }
    return wave;
}

static bool is_coupled(const struct tk_drum *drum, int mode)
{
    return drum->cavity.spring_pa_per_m3 > 0 && drum->modes[mode].piston_share > 0;
}

static void list_pistons(const struct tk_drum *drum, struct pistons *pistons)
{
    const struct tk_shell_air *cavity = &drum->cavity;
    pistons->count = 0;
    pistons->air_give = 1 / cavity->spring_pa_per_m3;
    if (cavity->port_m4_per_kg > 0)
        pistons->each[pistons->count++] =
            (struct piston){.give = cavity->port_m4_per_kg, .part = TK_PORT};
    for (int head = 0; head < drum->head_count; head++)
        for (int mode = 0; mode < TK_IDEAL_MODES; mode++) {
            const struct tk_ideal_mode *ideal = &drum->modes[mode];
            if (!is_coupled(drum, mode))
                continue;
            struct tk_drum_wave wave = lossless_wave(drum, head, mode, ideal->wavenumber);
            /* The lower head is a hair sharp, so that no two poles coincide. */
            pistons->each[pistons->count++] = (struct piston){
                .square = pow(2 * M_PI * wave.hz, 2) * (1 + 1e-6 * head),
                .give = ideal->piston_share * tk_outline_area(&drum->outline) / wave.density_kg_m2,
                .ideal = mode,
                .part = head};
        }
}

static int roots_below(const struct pistons *pistons, double square)
{
    double give = pistons->air_give;
    int poles = 0;
    for (const struct piston *p = pistons->each; p < pistons->each + pistons->count; p++) {
        give += p->give / (p->square - square);
        poles += p->square < square;
    }
    return poles - (give < 0);
}

static double root_square(const struct pistons *pistons, int rank)
{
    double low = 1e-3, high = 1e12;
    for (int round = 0; round < 50; round++) {
        double middle = sqrt(low * high);
        *(roots_below(pistons, middle) > rank ? &high : &low) = middle;
    }
    return high;
}

/* Each piston holds energy as a_j / (w_j^2 - w^2)^2, and the air loses lead / (2 spring) of it. */
static struct tk_drum_mode coupled_mode(const struct tk_drum *drum, const struct pistons *pistons,
                                        int rank)
{
    double square = root_square(pistons, rank), total = 0, most = 0;
    double loss = drum->cavity.lead_s * pistons->air_give / 2;
    struct tk_drum_mode mode = {.hz = sqrt(square) / (2 * M_PI), .coupled = true};
    for (const struct piston *p = pistons->each; p < pistons->each + pistons->count; p++) {
        double energy = p->give / pow(p->square - square, 2);
        total += energy;
        loss += energy * (p->part == TK_PORT ? drum->cavity.port_loss_per_s
                                             : tk_drum_wave(drum, p->part, p->ideal,
                                                            drum->modes[p->ideal].wavenumber)
                                                   .nepers_per_s);
        if (energy > most) {
            most = energy;
            mode.ideal = p->ideal;
            mode.part = p->part;
        }
    }
    mode.decay_s = TK_60_DB_NEPERS * total / loss;
    return mode;
}

static int by_frequency(const void *a, const void *b)
{
    double first = ((const struct tk_drum_mode *)a)->hz,
           second = ((const struct tk_drum_mode *)b)->hz;
    return (first > second) - (first < second);
}

int tk_drum_modes(const struct tk_drum *drum, struct tk_drum_mode *modes, int most)
{
    struct tk_drum_mode all[3 * TK_IDEAL_MODES + 1];
    struct pistons pistons;
    int count = 0;
    for (int mode = 0; mode < TK_IDEAL_MODES; mode++) {
        struct tk_drum_wave wave = tk_drum_wave(drum, 0, mode, drum->modes[mode].wavenumber);
        if (!is_coupled(drum, mode))
            all[count++] = (struct tk_drum_mode){
                .hz = wave.hz, .decay_s = TK_60_DB_NEPERS / wave.nepers_per_s, .ideal = mode};
    }
    list_pistons(drum, &pistons);
    for (int rank = 0; rank < pistons.count; rank++)
        all[count++] = coupled_mode(drum, &pistons, rank);
    qsort(all, count, sizeof *all, by_frequency);
    count = count < most ? count : most;
    memcpy(modes, all, count * sizeof *modes);
    return count;
}

/* Below the head's mode lies the port's, if the shell alone would ring below `hz`. */
static int rank_of_pitch(const struct tk_shell_air *cavity, double hz)
{
    double port_square = cavity->spring_pa_per_m3 * cavity->port_m4_per_kg;
    return port_square > 0 && port_square < pow(2 * M_PI * hz, 2);
}

static double batter_hz(const struct tk_drum *drum, int mode)
{
    return lossless_wave(drum, 0, mode, drum->modes[mode].wavenumber).hz;
}

static double pitch_near(const struct tk_drum *drum, double hz)
{
    if (drum->kind == TK_KETTLE || !is_coupled(drum, 0))
        return batter_hz(drum, drum->kind == TK_KETTLE);
    struct pistons pistons;
    list_pistons(drum, &pistons);
    return sqrt(root_square(&pistons, rank_of_pitch(&drum->cavity, hz))) / (2 * M_PI);
}

double tk_drum_pitch(const struct tk_drum *drum)
{
    return pitch_near(drum, batter_hz(drum, 0));
}

/* Bending may give at most half of a head's stiffness, so that any pitch can be reached. */
void tk_drum_tighten(struct tk_drum *drum, double tension_n_per_m)
{
    double k = drum->modes[0].wavenumber;
    for (int head = 0; head < 2; head++) {
        struct tk_skin *skin = &drum->heads[head];
        if (head == 1)
            tension_n_per_m *= pow(drum->lower_ratio, 2) * tk_skin_density(skin, k) /
                               tk_skin_density(&drum->heads[0], k);
        skin->bending_n_m = fmin(drum->bending_n_m[head], tension_n_per_m / (2 * k * k));
        skin->tension_n_per_m = tension_n_per_m - skin->bending_n_m * k * k;
    }
}

void tk_drum_tune(struct tk_drum *drum, double hz)
{
    double k = drum->modes[0].wavenumber;
    double alone = tk_skin_density(&drum->heads[0], k) * pow(2 * M_PI * hz / k, 2);
    double low = alone / 16, high = alone * 16;
    for (int round = 0; round < 28; round++) {
        tk_drum_tighten(drum, sqrt(low * high));
        *(pitch_near(drum, hz) > hz ? &high : &low) = sqrt(low * high);
    }
}

double tk_drum_note_ratio(const struct tk_drum *drum, double note)
{
    return drum->kind == TK_KETTLE ? tk_note_to_hz(note) / drum->pitch_hz : 1;
}
