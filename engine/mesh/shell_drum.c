#include "engine/mesh/shell_drum.h"

#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"

static bool seat_head(struct tk_seating *hoop, const struct tk_mesh *head,
                      const struct tk_mesh *shell, int ring)
{
    hoop->seats = tk_allocate(head->rim_count, sizeof *hoop->seats);
    hoop->yields = tk_allocate(head->rim_count, sizeof *hoop->yields);
    if (!hoop->seats || !hoop->yields)
        return false;
    hoop->share = (float)(head->design.impedance * shell->admittance);
    double centre = (head->size[0] - 1) / 2.0;
    for (int i = 0; i < head->rim_count; i++) {
        div_t place = div(head->rim[i].junction - head->origin, head->stride[1]);
        double turns = 1 + atan2(place.quot - centre, place.rem - centre) / (2 * M_PI);
        hoop->seats[i] =
            tk_mesh_index(shell, ring, (int)(turns * shell->size[1]) % shell->size[1], 0);
    }
    for (int i = 0; i < head->rim_count; i++) {
        int sharing = 0;
        bool first = true;
        for (int j = 0; j < head->rim_count; j++)
            if (hoop->seats[j] == hoop->seats[i]) {
                sharing++;
                first &= j >= i;
            }
        hoop->yields[i] = first ? 1 / (1 + (float)sharing * hoop->share) : 1;
    }
    return true;
}

static bool assemble(struct tk_shell_drum *drum, const struct tk_shell_drum_design *design,
                     enum tk_isa isa)
{
    static const enum tk_cavity_side sides[] = {TK_CAVITY_AROUND, TK_CAVITY_TOP, TK_CAVITY_BOTTOM};
    drum->part_count = design->part_count;
    drum->cavity = tk_cavity_new(&design->cavity, design->rate_hz, isa);
    if (!drum->cavity)
        return false;
    for (int i = 0; i < drum->part_count && i < TK_DRUM_PARTS; i++) {
        struct tk_mesh *part = drum->parts[i] = tk_mesh_new(&design->parts[i], isa);
        if (!part || !tk_cavity_add_wall(drum->cavity, part, sides[i]))
            return false;
        const struct tk_mesh *shell = drum->parts[TK_DRUM_SHELL];
        int ring = i == TK_DRUM_BATTER ? 0 : shell->size[0] - 1;
        if (i != TK_DRUM_SHELL && !seat_head(&drum->hoops[i], part, shell, ring))
            return false;
    }
    return true;
}

struct tk_shell_drum *tk_shell_drum_new(const struct tk_shell_drum_design *design, enum tk_isa isa)
{
    struct tk_shell_drum *drum = tk_allocate(1, sizeof *drum);
    if (drum && !assemble(drum, design, isa)) {
        tk_shell_drum_free(drum);
        return NULL;
    }
    return drum;
}

void tk_shell_drum_free(struct tk_shell_drum *drum)
{
    if (!drum)
        return;
    for (int i = 0; i < TK_DRUM_PARTS; i++) {
        tk_mesh_free(drum->parts[i]);
        free(drum->hoops[i].seats);
        free(drum->hoops[i].yields);
    }
    tk_cavity_free(drum->cavity);
    free(drum);
}

/* The head's rim holds its waves as a motionless hoop would reflect them: inverted. Scattering at
 * the shell adds the hoop's own velocity. */
static void move_hoop(const struct tk_seating *hoop, struct tk_mesh *head, float *shell)
{
    const struct tk_mesh_port *rim = head->rim;
    for (int i = 0; i < head->rim_count; i++)
        shell[hoop->seats[i]] -= 2 * hoop->share * head->waves[rim[i].cell[head->parity]];
    for (int i = 0; i < head->rim_count; i++)
        head->waves[rim[i].cell[head->parity]] += shell[hoop->seats[i]] *= hoop->yields[i];
}

float tk_shell_drum_gather(struct tk_shell_drum *drum)
{
    struct tk_mesh *shell = drum->parts[TK_DRUM_SHELL];
    tk_mesh_gather(shell);
    for (int i = TK_DRUM_BATTER; i < drum->part_count; i++) {
        move_hoop(&drum->hoops[i], drum->parts[i], shell->junctions);
        tk_mesh_gather(drum->parts[i]);
    }
    return tk_cavity_step(drum->cavity);
}

void tk_shell_drum_scatter(struct tk_shell_drum *drum)
{
    for (int i = 0; i < drum->part_count; i++)
        tk_mesh_scatter(drum->parts[i]);
}

void tk_shell_drum_rest(struct tk_shell_drum *drum)
{
    for (int i = 0; i < drum->part_count; i++)
        tk_mesh_rest(drum->parts[i]);
    tk_cavity_rest(drum->cavity);
}
