#include "engine/brass/radiation/flare.h"

#include <math.h>
#include <stddef.h>

#include "engine/brass/bore/air.h"

#include "engine/brass/bore/transfer.h"
#include "engine/brass/radiation/wall_filter.h"

enum { POINTS = 24 };

static const double highest_hz = 4000;

/* The true response, without its delay and wall loss. */
struct response {
    double hz[POINTS];
    double complex gain[POINTS];
};

static struct tk_transfer *transfer_beyond(const struct tk_bore *bore, double position_m)
{
    struct tk_bore rest = {.celsius = bore->celsius};
    struct tk_error error;
    bool made =
        tk_bore_add_point(&rest, position_m, tk_bore_radius(bore, position_m), TK_NOWHERE, &error);
    for (int i = tk_bore_cone_at(bore, position_m) + 1; made && i < bore->point_count; i++)
        made = tk_bore_add_point(&rest, bore->points[i].position_m, bore->points[i].radius_m,
                                 TK_NOWHERE, &error);
    struct tk_transfer *transfer = made ? tk_transfer_new(&rest, highest_hz) : NULL;
    tk_bore_free(&rest);
    return transfer;
}

/* The integral of dx / r from a position to the bell. */
static double radii_beyond(const struct tk_bore *bore, double position_m)
{
    enum { STEPS = 64 };
    double step_m = (tk_bore_end(bore) - position_m) / STEPS, radii = 0;
    for (int i = 0; i < STEPS; i++)
        radii += step_m / tk_bore_radius(bore, position_m + (i + 0.5) * step_m);
    return radii;
}

/* The two gains by least squares of the relative error. Returns how much of it they remove. */
static double fit_gains(struct tk_flare *flare, const struct response *response)
{
    double highs = 0, bands = 0, high_aim = 0, band_aim = 0;
    for (int i = 0; i < POINTS; i++) {
        double complex s = CMPLX(0, response->hz[i] / flare->hz);
        double complex band = s / (s * s + s / flare->quality + 1) / response->gain[i];
        double complex high = s * band; /* at right angles to it, so the two fit separately */
        highs += creal(high * conj(high));
        bands += creal(band * conj(band));
        high_aim += creal(high);
        band_aim += creal(band);
    }
    flare->high = high_aim / highs;
    flare->band = band_aim / bands;
    return flare->high * high_aim + flare->band * band_aim;
}

bool tk_flare_fit(struct tk_flare *flare, const struct tk_bore *bore, double position_m,
                  double radius_m)
{
    struct tk_transfer *transfer = transfer_beyond(bore, position_m);
    if (!transfer)
        return false;
    struct tk_air air = tk_air_at(bore->celsius);
    double impedance = tk_air_impedance(&air, radius_m);
    double lowest_hz = fmin(air.speed_m_s / tk_bore_length(bore), highest_hz / 4);
    struct tk_flare trial = {.delay_s = (tk_bore_end(bore) - position_m) / air.speed_m_s};
    trial.loss_root_s = tk_wall_loss(&air, radii_beyond(bore, position_m));
    struct response response;
    for (int i = 0; i < POINTS; i++) {
        double hz = response.hz[i] = lowest_hz * pow(highest_hz / lowest_hz, i / (POINTS - 1.0));
        double complex s = CMPLX(0, 2 * M_PI * hz);
        struct tk_response at = tk_transfer_at(transfer, &(struct tk_fingering){0}, hz);
        response.gain[i] = 2 * at.bell / (at.impedance + impedance) *
                           cexp(s * trial.delay_s + csqrt(s) * trial.loss_root_s);
    }
    tk_transfer_free(transfer);

    *flare = (struct tk_flare){
        .delay_s = trial.delay_s, .hz = highest_hz, .quality = 1, .high = 0, .band = 0};
    double best = 0;
    for (int pitch = 0; pitch < 28; pitch++) {
        for (int sharpness = 0; sharpness < 10; sharpness++) {
            trial.hz = highest_hz * pow(0.85, pitch);
            trial.quality = 0.15 * pow(1.3, sharpness);
            double removed = fit_gains(&trial, &response);
            if (removed > best) {
                best = removed;
                *flare = trial;
            }
        }
    }
    return true;
}
