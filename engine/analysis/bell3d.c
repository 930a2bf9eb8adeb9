#include "engine/analysis/bell3d.h"

#include <math.h>
#include <stdlib.h>

#include "engine/analysis/bell3d_air.h"
#include "engine/base/memory.h"
#include "engine/kernels/isa.h"

/* Lengths in the bore's widest radius, and times in what sound takes to travel it. */
enum { DOMAIN_RADIUS = 5, DURATION = 90, FEWEST_CELLS = 32, MOST_CELLS = 56 };

#define CELLS_PER_WAVELENGTH 20
#define MOST_RESIDUAL 2e-3 /* of the pulse, in the last tenth of the time */

struct tk_bell3d {
    double step_s;
    int steps, slices;
    double *radii;             /* in cells, from the throat to the mouth */
    double *pulse, *pressures; /* at the throat */
};

static double widest_radius(const struct tk_bell3d_request *request)
{
    double widest = 0;
    for (int i = 0; i <= 4000; i++)
        widest = fmax(widest, request->radius_m(request->bore, request->length_m * (i / 4000.0)));
    return widest;
}

/* A bore shorter than the domain continues as a cylinder behind its entrance. */
static struct tk_bell3d *bell_new(const struct tk_bell3d_request *request, double widest_m,
                                  int cells)
{
    int steps = (int)(DURATION * cells / TK_BELL3D_COURANT),
        slices = DOMAIN_RADIUS * cells * TK_BELL3D_SLICES;
    struct tk_bell3d *bell = malloc(sizeof *bell);
    double *numbers = tk_allocate(slices + 1 + 2 * (size_t)steps, sizeof(double));
    if (!bell || !numbers) {
        free(bell);
        free(numbers);
        return NULL;
    }
    double cell_m = widest_m / cells;
    *bell = (struct tk_bell3d){.step_s = TK_BELL3D_COURANT * cell_m / request->sound_speed_m_s,
                               .steps = steps,
                               .slices = slices,
                               .radii = numbers,
                               .pulse = numbers + slices + 1,
                               .pressures = numbers + slices + 1 + steps};
    for (int i = 0; i <= slices; i++) {
        double position_m = fmax(0, request->length_m - (slices - i) * cell_m / TK_BELL3D_SLICES);
        bell->radii[i] = fmin(2 * cells, request->radius_m(request->bore, position_m) / cell_m);
    }
    /* The excitation: the widest Gaussian pulse that still covers the highest frequency. */
    double width = fmax(4, fmin(1 / (M_PI * request->highest_hz * bell->step_s), 3 * cells));
    for (int n = 0; n < 12 * width; n++)
        bell->pulse[n] = exp(-pow(n / width - 6, 2) / 2);
    return bell;
}

static bool run(struct tk_bell3d *bell, const struct tk_bell3d_request *request,
                struct tk_error *error)
{
    struct tk_bell3d_air *air = tk_bell3d_air_new(bell->slices / TK_BELL3D_SLICES, bell->radii);
    if (!air)
        return tk_fail_memory(error);
    unsigned long denormals = tk_denormals_flush();
    bool decayed = true;
    for (int percent = 1, n = 0; percent <= 100; percent++) {
        for (; n < bell->steps * percent / 100; n++) {
            bell->pressures[n] = tk_bell3d_air_step(air, bell->pulse[n]);
            decayed &= percent <= 90 || fabs(bell->pressures[n]) < MOST_RESIDUAL;
        }
        if (request->progress)
            request->progress(request->listener, percent / 100.0);
    }
    tk_denormals_restore(denormals);
    tk_bell3d_air_free(air);
    return decayed || tk_fail(error, TK_NOWHERE,
                              "the end of this bore rings too long to be simulated in 3-D; "
                              "one that opens like a bell would do");
}

struct tk_bell3d *tk_bell3d_simulate(const struct tk_bell3d_request *request,
                                     struct tk_error *error)
{
    double widest_m = widest_radius(request);
    double wanted =
        CELLS_PER_WAVELENGTH * widest_m * request->highest_hz / request->sound_speed_m_s;
    if (!(wanted <= 3 * MOST_CELLS)) {
        tk_error_set(error, TK_NOWHERE,
                     "a bell of radius %.3f m can be simulated in 3-D only up to %.0f Hz", widest_m,
                     request->highest_hz * 3 * MOST_CELLS / wanted);
        return NULL;
    }
    struct tk_bell3d *bell =
        bell_new(request, widest_m, (int)fmax(FEWEST_CELLS, fmin(wanted, MOST_CELLS)));
    if (bell ? run(bell, request, error) : tk_fail_memory(error))
        return bell;
    tk_bell3d_free(bell);
    return NULL;
}

void tk_bell3d_free(struct tk_bell3d *bell)
{
    if (bell)
        free(bell->radii);
    free(bell);
}

/* The input impedance over rho c / S at w radians a step: Z = p / (2 p_incident - p), corrected for
 * the half step and half cell between pressure and velocity on the staggered grid. */
static double complex throat_impedance(const struct tk_bell3d *bell, double w)
{
    double complex pulse = 0, pressure = 0, delay = cexp(-I * w);
    for (int n = bell->steps - 1; n >= 0; n--) {
        pulse = pulse * delay + bell->pulse[n];
        pressure = pressure * delay + bell->pressures[n];
    }
    double complex half_cell = I * w / TK_BELL3D_COURANT / 2;
    return pressure / (cos(w / 2) * (2 * pulse - pressure)) + half_cell;
}

/* Carries the throat's pressure and flow to the mouth by lossless plane-wave transfer matrices. */
double complex tk_bell3d_load(const struct tk_bell3d *bell, double hz)
{
    double w = 2 * M_PI * hz * bell->step_s, angle = w / TK_BELL3D_COURANT / TK_BELL3D_SLICES;
    double complex pressure = throat_impedance(bell, w), flow = bell->radii[0] * bell->radii[0];
    double cosine = cos(angle), sine = sin(angle);
    for (int i = 0; i < bell->slices; i++) {
        double area = bell->radii[i] * bell->radii[i + 1];
        double complex next = cosine * pressure - I * (sine / area) * flow;
        flow = cosine * flow - I * (sine * area) * pressure;
        pressure = next;
    }
    double complex load = pressure / flow * pow(bell->radii[bell->slices], 2);
    return fmax(creal(load), 0) + I * cimag(load);
}
