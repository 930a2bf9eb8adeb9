/* By Rayleigh's integral the pressure is rho / 2 pi times the head's acceleration, summed over it
 * with the weight G = exp(-i k0 R) / R. A mode has laplacian(shape) = -k^2 shape and is 0 at the
 * rim. Where G varies more slowly than the shape, Green's theorem therefore leaves a sum along the
 * rim alone, of G times the shape's slope, over k^2. */
#include "engine/membrane/microphone.h"

#include "engine/dsp/noise.h"
#include "engine/struck/radiation.h"

#define CLOSE_ANGLE 2.9
#define DISTANT_ANGLE 0.35
#define MOST_PRESENCE 4 /* times: 12 dB */

enum { RIM_POINTS = 40 }; /* on half of it */

static double radius_of(const struct tk_drum *drum)
{
    return sqrt(tk_outline_area(&drum->outline) / M_PI);
}

/* The close one is over the rim, and the nearer it is, the more it hears of the modes that sweep no
 * volume. The distant one is 55 degrees off the axis, which stands for all directions. */
struct tk_microphone tk_microphone_at(const struct tk_drum *drum, enum tk_point point)
{
    double radius_m = radius_of(drum), back = drum->sound.back;
    if (point == TK_DISTANT)
        return (struct tk_microphone){.out_m = 6 * radius_m,
                                      .up_m = 4.2 * radius_m,
                                      .angle = DISTANT_ANGLE,
                                      .back = (1 + 2 * back) / 3};
    double height = 0.25 / fmin(fmax(drum->sound.overtones, 0.03), 1.25);
    return (struct tk_microphone){
        .out_m = radius_m, .up_m = height * radius_m, .angle = CLOSE_ANGLE, .back = back};
}

double tk_microphone_nearness(const struct tk_microphone *microphone, struct tk_spot spot)
{
    double across_m = hypot(spot.x_m - microphone->out_m * cos(microphone->angle),
                            spot.y_m - microphone->out_m * sin(microphone->angle));
    return hypot(microphone->out_m, microphone->up_m) / hypot(across_m, microphone->up_m);
}

/* The mean of cos(m angle) G round the rim, against 1 / R at the centre. A mode rings at one
 * frequency, so its phase matters only at the attack, and just the sign of it is kept. */
static double rim_mean(const struct tk_microphone *microphone, double radius_m, int m, double hz)
{
    double k0 = 2 * M_PI * hz / TK_AIR_M_PER_S, real = 0, imaginary = 0;
    if (m > fmin(k0 * radius_m + 14, RIM_POINTS))
        return 0;
    double centre_m = hypot(microphone->out_m, microphone->up_m);
    for (int i = 0; i < RIM_POINTS; i++) {
        double angle = M_PI * (i + 0.5) / RIM_POINTS;
        double path_m =
            sqrt(centre_m * centre_m + radius_m * (radius_m - 2 * microphone->out_m * cos(angle)));
        double weight = cos(m * angle) * centre_m / (path_m * RIM_POINTS);
        real += weight * cos(k0 * (path_m - centre_m));
        imaginary += weight * sin(k0 * (path_m - centre_m));
    }
    return copysign(hypot(real, imaginary), real);
}

/* The share of a mode that is mixed is heard as an average mode would be. */
double tk_microphone_hears(const struct tk_microphone *microphone, const struct tk_drum *drum,
                           const struct tk_head_mode *mode)
{
    double radius_m = radius_of(drum), perimeter_m = 2 * M_PI * radius_m;
    double ideal = TK_MONOPOLE_PA * tk_outline_area(&drum->outline) * mode->mean;
    double share = mode->mean > 0 ? 0 : 1; /* a rectangle's other modes are all heard as average */
    if (drum->outline.round) {
        double facing = mode->cosine * cos(mode->m * microphone->angle) +
                        mode->sine * sin(mode->m * microphone->angle);
        ideal = TK_MONOPOLE_PA * perimeter_m / mode->wavenumber * (mode->m ? M_SQRT2 : 1) * facing *
                rim_mean(microphone, radius_m, mode->m, mode->hz);
        share = mode->mixed;
    }
    struct tk_noise chance = tk_noise_seeded(
        (uint32_t)(4096 * mode->ideal + 500 * (4 + mode->phase + microphone->angle)));
    double average = tk_skin_edge_radiation(perimeter_m, mode->wavenumber);
    return sqrt(1 - share) * ideal + sqrt(3 * share) * average * tk_noise_next(&chance);
}

double tk_presence_gain(const struct tk_drum *drum, double hz)
{
    double above = drum->sound.presence * hz / drum->pitch_hz;
    return hypot(1, above) / hypot(1, above / MOST_PRESENCE);
}
