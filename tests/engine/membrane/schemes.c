/* The grids and their kernels against chapter 4 of Garamvolgyi, and against the plain C kernels. */
#include "engine/base/memory.h"
#include "engine/membrane/grid.h"
#include "tests/engine/membrane/drums.h"

struct sheet {
    struct tk_grid grid;
    float *memory;
    struct tk_head_pass pass;
};

/* Lengths are in cells. `courant_squared` is (c k / h)^2. */
static void sheet_init(struct sheet *sheet, struct tk_outline outline, int scheme,
                       double courant_squared, enum tk_isa isa)
{
    assert_true(tk_grid_init(&sheet->grid, &outline, &tk_schemes[scheme], 1, isa));
    int length = sheet->grid.length;
    float *memory = sheet->memory = tk_allocate(length, 3 * sizeof(float));
    sheet->pass = (struct tk_head_pass){
        &sheet->grid.lattice,
        memory,
        memory + length,
        memory + 2 * length,
        .keep = 1,
        .tension = (float)(courant_squared * tk_schemes[scheme].links[0].weight)};
}

static void sheet_free(struct sheet *sheet)
{
    tk_grid_free(&sheet->grid);
    free(sheet->memory);
}

static void shake(struct sheet *sheet)
{
    struct tk_noise noise = tk_noise_seeded(7);
    for (int i = 0; i < sheet->grid.length; i++)
        if (sheet->grid.lattice.diagonal[i] != 0) {
            sheet->pass.field[i] = tk_noise_next(&noise);
            sheet->pass.velocity[i] = tk_noise_next(&noise);
        }
}

/* Returns the largest displacement at the end. */
static float run(struct sheet *sheet, int steps)
{
    struct tk_head_pass *pass = &sheet->pass;
    for (int step = 0; step < steps; step++) {
        TK_KERNEL(tk_head_step, tk_isa_best())(pass);
        float *former = pass->field;
        pass->field = pass->next_field;
        pass->next_field = former;
    }
    float most = 0;
    for (int i = 0; i < sheet->grid.length; i++)
        most = isfinite(pass->field[i]) ? fmaxf(most, fabsf(pass->field[i])) : INFINITY;
    return most;
}

/* A plane wave turns by w a step, where 2 - 2 cos w is the Courant number squared times this. */
static double symbol(int scheme, double x, double y)
{
    const double a = M_SQRT1_2, rise = y * sqrt(3) / 2;
    switch (scheme) {
    case TK_TRIANGULAR:
        return 4 - 4 * (cos(x) + cos(x / 2 + rise) + cos(x / 2 - rise)) / 3;
    case TK_INTERPOLATED: /* equations 4.78 to 4.81 */
        return 4 - a - a * cos(x) * cos(y) - (2 - a) * (cos(x) + cos(y));
    case TK_FOURTH_ORDER: /* equation 4.66 */
        return (30 + cos(2 * x) + cos(2 * y) - 16 * (cos(x) + cos(y))) / 6;
    default:
        return 4 - 2 * (cos(x) + cos(y));
    }
}

/* The wave is read in the middle before the rim's echo can get there. */
static void assert_dispersion(int scheme, double x, double y)
{
    struct sheet sheet;
    double courant_squared = tk_schemes[scheme].usable;
    double turn = acos(1 - courant_squared * symbol(scheme, x, y) / 2);
    sheet_init(&sheet, (struct tk_outline){false, 18, 18}, scheme, courant_squared, tk_isa_best());
    const struct tk_grid *grid = &sheet.grid;
    for (int row = -grid->top; row <= grid->top; row++) {
        const struct tk_grid_row *span = &grid->rows[row + grid->top];
        for (int column = span->first, i = span->start; column <= span->last; column++, i++) {
            double phase =
                x * (column + grid->scheme->shear * row) + y * grid->scheme->row_height * row;
            sheet.pass.field[i] = (float)cos(phase);
            sheet.pass.velocity[i] = (float)(cos(phase) - cos(phase + turn));
        }
    }
    run(&sheet, 7);
    assert_near(sheet.pass.field[tk_grid_nearest(grid, (struct tk_spot){0, 0})], cos(7 * turn),
                1e-4);
    sheet_free(&sheet);
}

static void waves_disperse_by_the_formulas(void **state)
{
    (void)state;
    for (int scheme = 0; scheme < TK_WAVEGUIDE; scheme++)
        for (int wave = 1; wave <= 12; wave++)
            assert_dispersion(scheme, 0.25 * wave * cos(wave), 0.25 * wave * sin(wave));
}

/* With the middle node's weight everywhere, a grid is a piece of the endless one. */
static void each_scheme_is_stable_just_to_its_limit(void **state)
{
    (void)state;
    const double limits[] = {8 / 9.0 * 3 / 4, 1 / (2 - M_SQRT1_2), 1 / 2.0, 3 / 8.0};
    for (int scheme = 0; scheme < TK_WAVEGUIDE; scheme++)
        for (int over = 0; over <= 1; over++) {
            struct sheet sheet;
            assert_near(tk_schemes[scheme].limit, limits[scheme], 1e-12);
            sheet_init(&sheet, (struct tk_outline){false, 16, 16}, scheme,
                       limits[scheme] * (over ? 1.02 : 1), tk_isa_best());
            float *diagonal = sheet.grid.lattice.diagonal;
            float middle = diagonal[tk_grid_nearest(&sheet.grid, (struct tk_spot){0, 0})];
            for (int i = 0; i < sheet.grid.length; i++)
                diagonal[i] = diagonal[i] != 0 ? middle : 0;
            shake(&sheet);
            assert_true(over ? run(&sheet, 300) > 1e6f : run(&sheet, 300) < 30);
            sheet_free(&sheet);
        }
}

static struct tk_outline any_outline(struct tk_noise *noise, bool round)
{
    double half_width = floor(between(noise, 6, 30));
    return (struct tk_outline){round, half_width, round ? half_width : between(noise, 6, 12)};
}

static void fitted_rims_are_stable_and_conserve_energy(void **state)
{
    (void)state;
    struct tk_noise noise = tk_noise_seeded(2);
    tk_head_energy_fn *energy = TK_KERNEL(tk_head_energy, tk_isa_best());
    for (int round = 0; round < 160; round++) {
        struct sheet sheet;
        int scheme = round % TK_WAVEGUIDE;
        sheet_init(&sheet, any_outline(&noise, round & 4), scheme,
                   1.015 * tk_schemes[scheme].usable, tk_isa_best());
        shake(&sheet);
        double before = energy(&sheet.pass);
        assert_near(run(&sheet, 200), 0, 40);
        assert_near(energy(&sheet.pass) / before, 1, 1e-4);
        sheet_free(&sheet);
    }
}

/* Returns the energy before its steps. */
static float exercise(struct sheet *sheet, enum tk_isa isa)
{
    shake(sheet);
    sheet->pass.keep = 0.9f;
    sheet->pass.lead = 0.125f;
    sheet->pass.push = 0.01f;
    float energy = TK_KERNEL(tk_head_energy, isa)(&sheet->pass);
    TK_KERNEL(tk_head_step, isa)(&sheet->pass);
    sheet->pass.push = 0;
    sheet->pass.backwards = true;
    TK_KERNEL(tk_head_step, isa)(&sheet->pass);
    return energy;
}

static void assert_kernels_agree(struct tk_outline outline, int scheme, enum tk_isa isa)
{
    struct sheet plain, fast;
    sheet_init(&plain, outline, scheme, 0.3, isa);
    sheet_init(&fast, outline, scheme, 0.3, isa);
    float wanted = exercise(&plain, TK_ISA_C), found = exercise(&fast, isa);
    assert_near(found / wanted, 1, 1e-5);
    for (int i = 0; i < 3 * plain.grid.length; i++)
        assert_near(fast.memory[i], plain.memory[i], plain.memory[i] == 0 ? 0 : 1e-5);
    sheet_free(&plain);
    sheet_free(&fast);
}

static void every_kernel_agrees_with_plain_c(void **state)
{
    (void)state;
    struct tk_noise noise = tk_noise_seeded(4);
    for (int isa = TK_ISA_C + 1; isa < TK_ISA_COUNT; isa++)
        for (int round = 0; round < 16 && tk_isa_available(isa); round++)
            assert_kernels_agree(any_outline(&noise, round & 4), round % TK_WAVEGUIDE, isa);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(waves_disperse_by_the_formulas),
        cmocka_unit_test(each_scheme_is_stable_just_to_its_limit),
        cmocka_unit_test(fitted_rims_are_stable_and_conserve_energy),
        cmocka_unit_test(every_kernel_agrees_with_plain_c),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
