/* Meshes joined to air, shells and strings, against closed forms and the balance of energy. */
#include "tests/support/peaks.h"

#include "engine/base/memory.h"
#include "engine/mesh/shell_drum.h"
#include "engine/strings/plucked.h"

#define RATE_HZ 8000.0
#define AIR_STIFFNESS (TK_AIR_KG_M3 * TK_AIR_M_PER_S * TK_AIR_M_PER_S)
#define LOSSLESS_S 1e30

enum { STEPS = 8192 };

static float sound[STEPS];

static double hz_near(double hz, double spread)
{
    return peak_near(sound, STEPS, 2 * M_PI * hz / RATE_HZ, spread) * RATE_HZ / (2 * M_PI);
}

static void ring_air(const struct tk_cavity_design *design)
{
    struct tk_cavity *cavity = tk_cavity_new(design, RATE_HZ, tk_isa_best());
    assert_non_null(cavity);
    cavity->air->waves[cavity->air->origin] = 1;
    for (int n = 0; n < STEPS; n++) {
        tk_cavity_step(cavity);
        sound[n] = cavity->air->junctions[cavity->air->origin];
    }
    tk_cavity_free(cavity);
}

static void air_has_the_modes_of_a_room_and_a_bottle(void **state)
{
    (void)state;
    double cell_m = TK_AIR_M_PER_S * sqrt(3) / RATE_HZ;
    struct tk_cavity_design box = {TK_MESH_BOX, {8 * cell_m, 5 * cell_m, 4 * cell_m}, 10, 0};
    ring_air(&box);
    double along_hz = TK_AIR_M_PER_S / (2 * box.size_m[0]);
    assert_near(cents(hz_near(along_hz, 0.05), along_hz), 0, 10);

    box.hole_m = 0.04;
    ring_air(&box);
    double radius_m = box.hole_m / 2, volume = box.size_m[0] * box.size_m[1] * box.size_m[2];
    double helmholtz_hz = TK_AIR_M_PER_S / (2 * M_PI) * sqrt(M_PI * radius_m / 1.7 / volume);
    assert_near(hz_near(helmholtz_hz, 0.3) / helmholtz_hz, 1, 0.06);
}

static struct tk_shell_drum_design lossless_drum(int part_count, double head_kg, double shell_kg)
{
    struct tk_shell_drum_design design = {
        RATE_HZ,
        part_count,
        {{.shape = TK_MESH_CYLINDER, .cells = {4, 12}, .free_rim = true},
         {.shape = TK_MESH_CIRCLE, .cells = {40, 40}},
         {.shape = TK_MESH_CIRCLE, .cells = {23.3, 23.3}}},
        {TK_MESH_CAN, {0.3, 0.3, 0.15}, LOSSLESS_S, 0}};
    for (int i = 0; i < TK_DRUM_PARTS; i++)
        tk_mesh_set_mass(&design.parts[i], i == TK_DRUM_SHELL ? shell_kg : head_kg, RATE_HZ);
    return design;
}

/* Taps the batter head and records it. */
static struct tk_shell_drum *tap_drum(const struct tk_shell_drum_design *design, float x, int steps)
{
    struct tk_shell_drum *drum = tk_shell_drum_new(design, tk_isa_best());
    assert_non_null(drum);
    struct tk_mesh *head = drum->parts[TK_DRUM_BATTER];
    struct tk_mesh_point point = tk_mesh_point(head, x, 0.5f, 0);
    for (int n = 0; n < steps; n++) {
        tk_shell_drum_gather(drum);
        tk_mesh_push(head, &point, n < 4 ? 1 : 0);
        sound[n] = tk_mesh_read(head, &point);
        tk_shell_drum_scatter(drum);
    }
    return drum;
}

/* Morse's kettledrum: the air's spring moves the lowest mode from x = 2.405 to the root of
 * J0(x) = -chi J2(x) / x^2, where chi = pi rho c^2 a^4 / (volume tension). */
static void closed_air_raises_the_head_as_in_a_kettle(void **state)
{
    (void)state;
    struct tk_shell_drum_design design = lossless_drum(TK_DRUM_BOTTOM, 0.25, 1e4);
    tk_shell_drum_free(tap_drum(&design, 0.5f, STEPS));
    double tension = design.parts[TK_DRUM_BATTER].impedance * RATE_HZ;
    double chi = AIR_STIFFNESS * 0.15 * 0.15 / (0.15 * tension), x = 2.405;
    while (j0(x) + chi * jn(2, x) / (x * x) > 0)
        x += 1e-4;
    double bare_hz = tk_mesh_mode(&design.parts[TK_DRUM_BATTER], 1) * RATE_HZ / (2 * M_PI);
    double wanted_hz = bare_hz * x / 2.405;
    assert_true(wanted_hz > 1.15 * bare_hz);
    assert_near(hz_near(wanted_hz, 0.2) / wanted_hz, 1, 0.015);
}

static double drum_energy(const struct tk_shell_drum *drum)
{
    double energy = tk_mesh_energy(drum->cavity->air, RATE_HZ);
    for (int i = 0; i < drum->part_count; i++)
        energy += tk_mesh_energy(drum->parts[i], RATE_HZ);
    return energy;
}

static void drum_shares_its_energy_and_keeps_it(void **state)
{
    (void)state;
    struct tk_shell_drum_design design = lossless_drum(TK_DRUM_PARTS, 0.02, 0.1);
    struct tk_shell_drum *early = tap_drum(&design, 0.3f, 4), *late = tap_drum(&design, 0.3f, 3000);
    double energy = drum_energy(early);
    assert_near(drum_energy(late) / energy, 1, 1e-3);
    assert_true(tk_mesh_energy(late->cavity->air, RATE_HZ) > 0.002 * energy);
    for (int i = 0; i < TK_DRUM_PARTS; i++)
        assert_true(tk_mesh_energy(late->parts[i], RATE_HZ) > 0.01 * energy);
    tk_shell_drum_free(early);
    tk_shell_drum_free(late);
}

/* A mesh so lossy that nothing returns is a dashpot of four links. A string of impedance R that
 * ends on it is reflected by (4 - R) / (4 + R) once a period. */
static void string_is_in_tune_and_drains_through_the_fifth_port(void **state)
{
    (void)state;
    struct tk_string_design design = {.rate_hz = RATE_HZ,
                                      .decay_s = LOSSLESS_S,
                                      .decay_high_s = LOSSLESS_S,
                                      .release_s = 1,
                                      .idle_s = 1,
                                      .impedance = 0.01,
                                      .pluck = 0.2,
                                      .plectrum_hz = 1000};
    struct tk_mesh_design dashpot = {.cells = {3, 3}, .impedance = 1, .loss = 50};
    static const float pitches[] = {48, 60, 64.37f, 81.5f};
    for (int i = 0; i < TK_COUNT(pitches); i++) {
        struct tk_mesh *board = tk_mesh_new(&dashpot, tk_isa_best());
        assert_non_null(board);
        struct tk_string string;
        assert_true(tk_string_init(&string, &design, 60, board, tk_mesh_index(board, 1, 1, 0)));
        tk_string_pluck(&string, pitches[i], 1);
        for (int n = -200; n < STEPS; n++) {
            tk_mesh_gather(board);
            tk_strings_step(&string, 1, board);
            sound[n < 0 ? 0 : n] = board->junctions[string.junction];
            tk_mesh_scatter(board);
        }
        double hz = 440 * exp2((pitches[i] - 69) / 12.0);
        assert_near(cents(hz_near(hz, 0.01), hz), 0, 0.1);
        double a_period = decay_of(sound, STEPS, 2 * M_PI * hz / RATE_HZ) * RATE_HZ / hz;
        assert_near(a_period / log(4.01 / 3.99), 1, 0.03);
        tk_string_free(&string);
        tk_mesh_free(board);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(air_has_the_modes_of_a_room_and_a_bottle),
        cmocka_unit_test(closed_air_raises_the_head_as_in_a_kettle),
        cmocka_unit_test(drum_shares_its_energy_and_keeps_it),
        cmocka_unit_test(string_is_in_tune_and_drains_through_the_fifth_port),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
