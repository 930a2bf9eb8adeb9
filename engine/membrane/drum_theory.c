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
    double loss_per_s;
    int ideal;
    enum tk_drum_part part;
};

struct pistons {
    int count;
    struct piston each[2 * TK_IDEAL_MODES + 1];
    double air_give;
};

static bool is_loaded(const struct tk_drum *drum, int mode)
{
    return drum->kind == TK_KETTLE && mode < TK_LOADED_MODES;
}

double tk_drum_head_mode(const struct tk_drum *drum, int head, int mode)
{
    double alone = drum->heads[head].speed_m_per_s * drum->modes[mode].wavenumber;
    return is_loaded(drum, mode) ? alone / sqrt(drum->loads[mode].mass) : alone;
}

static double head_loss(const struct tk_drum *drum, int head, int mode)
{
    const struct tk_skin *skin = &drum->heads[head];
    double w = tk_drum_head_mode(drum, head, mode);
    return skin->loss_per_s + skin->lead_s * w * w / 2 +
           (is_loaded(drum, mode) ? drum->loads[mode].loss_per_s : 0);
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
            (struct piston){0, cavity->port_m4_per_kg, cavity->port_loss_per_s, 0, TK_PORT};
    for (int head = 0; head < drum->head_count; head++)
        for (int mode = 0; mode < TK_IDEAL_MODES; mode++)
            if (is_coupled(drum, mode))
                pistons->each[pistons->count++] = (struct piston){
                    /* The lower head is a hair sharp, so that no two poles coincide. */
                    pow(tk_drum_head_mode(drum, head, mode), 2) * (1 + 1e-6 * head),
                    drum->modes[mode].piston_share * tk_outline_area(&drum->outline) /
                        drum->heads[head].density_kg_m2,
                    head_loss(drum, head, mode), mode, head};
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
        loss += energy * p->loss_per_s;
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
    for (int mode = 0; mode < TK_IDEAL_MODES; mode++)
        if (!is_coupled(drum, mode))
            all[count++] = (struct tk_drum_mode){tk_drum_head_mode(drum, 0, mode) / (2 * M_PI),
                                                 TK_60_DB_NEPERS / head_loss(drum, 0, mode), mode,
                                                 TK_BATTER_HEAD, false};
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

static double pitch_near(const struct tk_drum *drum, double hz)
{
    if (drum->kind == TK_KETTLE || !is_coupled(drum, 0))
        return tk_drum_head_mode(drum, 0, drum->kind == TK_KETTLE) / (2 * M_PI);
    struct pistons pistons;
    list_pistons(drum, &pistons);
    return sqrt(root_square(&pistons, rank_of_pitch(&drum->cavity, hz))) / (2 * M_PI);
}

double tk_drum_pitch(const struct tk_drum *drum)
{
    return pitch_near(drum, tk_drum_head_mode(drum, 0, 0) / (2 * M_PI));
}

double tk_drum_speed_for(const struct tk_drum *drum, double hz)
{
    struct tk_drum trial = *drum;
    double ratio = drum->heads[1].speed_m_per_s / drum->heads[0].speed_m_per_s;
    double alone = 2 * M_PI * hz / drum->modes[0].wavenumber, low = alone / 4, high = alone * 4;
    for (int round = 0; round < 24; round++) {
        trial.heads[0].speed_m_per_s = sqrt(low * high);
        trial.heads[1].speed_m_per_s = ratio * trial.heads[0].speed_m_per_s;
        *(pitch_near(&trial, hz) > hz ? &high : &low) = trial.heads[0].speed_m_per_s;
    }
    return sqrt(low * high);
}

double tk_drum_note_ratio(const struct tk_drum *drum, double note)
{
    return drum->kind == TK_KETTLE ? tk_note_to_hz(note) / drum->pitch_hz : 1;
}
