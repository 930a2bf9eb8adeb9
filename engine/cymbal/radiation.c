/* By reciprocity, the pressure that a thin shell sends to a point is the integral of its normal
 * acceleration times the jump in pressure across the same shell, held still, that a source at that
 * point would cause. Kirchhoff's approximation takes twice the incident pressure for that jump,
 * which gives Rayleigh's integral. Round an annulus of radius r that is, at 1 m,
 *
 *     p = rho w v J_n(k r sin theta) exp(i k z cos theta) r ds.
 *
 * A cymbal has no baffle, so here the jump also falls to nothing at the edge: see edge_factor. */
#include "engine/cymbal/radiation.h"

#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/dsp/units.h"

enum { STATIONS = TK_SHELL_STATIONS, BESSEL_STEPS = 16, TURN = 4096 };

struct radiator {
    double radius_m;
    float r_m[STATIONS], height_m[STATIONS], area_m2[STATIONS]; /* the area is r ds */
    float chord_m[STATIONS];                                    /* sqrt(a^2 - r^2) */
    float cosines[TURN];
    int orders, points;
    float bessel[]; /* J_n(x) for each order, at BESSEL_STEPS points to a unit of x */
};

/* Miller's algorithm: the recurrence is stable downwards from an order where J is negligible, and
 * J_0 + 2 J_2 + 2 J_4 + ... = 1 gives the scale. */
static void tabulate_bessel(struct radiator *self, int point)
{
    double x = (double)point / BESSEL_STEPS, above = 0, here = 1e-20, sum = 0, step = 2 / x;
    int first = (int)(x + 6 * cbrt(x)) + 4;
    for (int n = first; n >= 0; n--) {
        if (n < self->orders)
            self->bessel[n * self->points + point] = (float)here;
        sum += n == 0 ? here : n % 2 == 0 ? 2 * here : 0;
        double below = n * step * here - above;
        above = here;
        here = below;
    }
    for (int n = 0; n <= first && n < self->orders; n++)
        self->bessel[n * self->points + point] *= (float)(1 / sum);
}

static float bessel_j(const struct radiator *self, int n, float x)
{
    float place = x * BESSEL_STEPS;
    const float *pair = self->bessel + n * self->points + (int)place;
    return pair[0] + (place - (float)(int)place) * (pair[1] - pair[0]);
}

static struct radiator *radiator_new(const struct tk_plate *plate,
                                     const struct tk_shell_modes *modes)
{
    int orders = 0;
    for (int i = 0; i < modes->count; i++)
        orders = modes->modes[i].diameters < orders ? orders : modes->modes[i].diameters + 1;
    double a = plate->radius_m, k = 2 * M_PI * modes->modes[modes->count - 1].hz / TK_AIR_M_PER_S;
    int points = (int)(k * a * BESSEL_STEPS) + 3;
    struct radiator *self = tk_allocate(1, sizeof *self + sizeof(float) * orders * points);
    if (!self)
        return NULL;
    self->radius_m = a;
    self->orders = orders;
    self->points = points;
    self->bessel[0] = 1;
    for (int point = 1; point < points; point++)
        tabulate_bessel(self, point);
    for (int i = 0; i < TURN; i++)
        self->cosines[i] = (float)cos(2 * M_PI * i / TURN);
    for (int i = 0; i < STATIONS; i++) {
        double x = tk_shell_station_x(i), half = 0.5 / STATIONS;
        double drop_m = tk_plate_height_m(plate, x - half) - tk_plate_height_m(plate, x + half);
        self->r_m[i] = (float)(x * a);
        self->height_m[i] = (float)tk_plate_height_m(plate, x);
        self->area_m2[i] = (float)(x * a * hypot(a / STATIONS, drop_m));
        self->chord_m[i] = (float)(a * sqrt(1 - x * x));
    }
    return self;
}

/* The jump over Kirchhoff's, for a wave at an angle to the axis. It is a smooth minimum of three
 * limits: 1; Bouwkamp's k sqrt(a^2 - r^2) `lift` for a small disc, which steepens as the disc nears
 * its first resonance; and Sommerfeld's 2 sqrt(k d / pi) at a distance d from the edge of a large
 * one. The last two go with the cosine of the angle. */
static float edge_factor(const struct radiator *self, int station, float k, float cosine,
                         float lift)
{
    float small = lift * k * self->chord_m[station];
    float large = (float)(4 / M_PI) * k * ((float)self->radius_m - self->r_m[station]);
    small *= small * (1 + 2 * small * small);
    float both = cosine * cosine * small * large;
    return sqrtf(both / sqrtf(both * both + small * small + large * large));
}

/* (2 / pi) (2n)!! / (2n + 1)!!, to 2%. */
static float lift_of(int n)
{
    return (float)(1 / sqrt(M_PI * (n + 0.78)));
}

struct phasor {
    float real, imaginary;
};

static void add_phasor(const struct radiator *self, struct phasor *sum, float size, float radians)
{
    unsigned turn = (unsigned)(int)(radians * (float)(TURN / (2 * M_PI)));
    sum->real += size * self->cosines[turn % TURN];
    sum->imaginary += size * self->cosines[(turn + TURN / 4) % TURN];
}

/* The mean square of the integral over all angles to the axis. J_n(x) is negligible while x is well
 * under n. */
static double mean_square(const struct radiator *self, const struct tk_shell_mode *mode, float k)
{
    int n = mode->diameters, angles = 4 + (int)(k * self->radius_m / 4);
    float lift = lift_of(n), least_x = (float)(n - 2.5 * cbrt(n) - 1);
    double sum = 0, step = M_PI / 2 / angles;
    for (int angle = 0; angle < angles; angle++) {
        float sine = (float)sin((angle + 0.5) * step), cosine = sqrtf(1 - sine * sine);
        struct phasor p = {0};
        for (int i = STATIONS - 1; i >= 0 && k * sine * self->r_m[i] > least_x; i--)
            add_phasor(self, &p,
                       mode->shape[i] * self->area_m2[i] * edge_factor(self, i, k, cosine, lift) *
                           bessel_j(self, n, k * sine * self->r_m[i]),
                       k * cosine * self->height_m[i]);
        sum += (p.real * p.real + p.imaginary * p.imaginary) * sine * step;
    }
    return sum;
}

/* The integral at a point nearby, in Fresnel's approximation about each annulus's own distance. The
 * incompressible near field of the same jump, which falls as ratio^n, is added to it. */
static double near_integral(const struct radiator *self, const struct tk_shell_mode *mode, float k,
                            float out_m, float up_m)
{
    int n = mode->diameters;
    struct phasor p = {0};
    float near = 0;
    for (int i = 0; i < STATIONS; i++) {
        float r = self->r_m[i], up = up_m + self->height_m[STATIONS - 1] - self->height_m[i];
        float distance = sqrtf(up * up + out_m * out_m + r * r), cosine = up / distance;
        float source = mode->shape[i] * self->area_m2[i] / distance, x = out_m * r / distance;
        add_phasor(self, &p,
                   source * edge_factor(self, i, k, cosine, lift_of(n)) * bessel_j(self, n, k * x),
                   k * distance);
        if (n < 24) {
            float ratio = 2 * x / (distance + sqrtf(distance * distance - 4 * x * x));
            near += source * (float)M_2_PI * self->chord_m[i] * cosine / distance *
                    powf(ratio, (float)n);
        }
    }
    return copysignf(hypotf(hypotf(p.real, p.imaginary), near), p.real) * hypotf(out_m, up_m);
}

/* A mean square pressure P at 1 m carries off 4 pi P / (rho c) watts, from an energy of v^2. */
struct tk_radiation *tk_radiation_new(const struct tk_plate *plate,
                                      const struct tk_shell_modes *modes, double out_m, double up_m)
{
    struct radiator *self = radiator_new(plate, modes);
    struct tk_radiation *each = self ? tk_allocate(modes->count, sizeof *each) : NULL;
    for (int i = 0; each && i < modes->count; i++) {
        const struct tk_shell_mode *mode = &modes->modes[i];
        if (mode->hz == 0)
            continue;
        double w = 2 * M_PI * mode->hz;
        float k = (float)(w / TK_AIR_M_PER_S);
        double all_round = TK_AIR_KG_M3 * w * sqrt(mean_square(self, mode, k));
        each[i] = (struct tk_radiation){
            .at_microphone =
                TK_AIR_KG_M3 * w * near_integral(self, mode, k, (float)out_m, (float)up_m),
            .all_round = all_round,
            .nepers_per_s = (mode->diameters ? M_PI : 2 * M_PI) * all_round * all_round /
                            (TK_AIR_KG_M3 * TK_AIR_M_PER_S)};
    }
    free(self);
    return each;
}
