#include "engine/struck/skin.h"

#include "engine/dsp/units.h"

/* The frequency goes as the wavenumber to a power between 1 and 2.5, so this converges. */
double tk_skin_wavenumber(const struct tk_skin *skin, double hz)
{
    double wavenumber = 100;
    for (int round = 0; round < 14; round++)
        wavenumber *= pow(hz / tk_skin_hz(skin, wavenumber), 0.6);
    return wavenumber;
}

double tk_skin_group_m_per_s(const struct tk_skin *skin, double wavenumber)
{
    return 2 * M_PI * (tk_skin_hz(skin, 1.01 * wavenumber) - tk_skin_hz(skin, 0.99 * wavenumber)) /
           (0.02 * wavenumber);
}

/* A tip at the speed v draws the skin into a cone whose edge spreads at c, so its slope is v / c.
 * That raises the tension by t = E d (v / c)^2 / 2, where c^2 = (tension + t) / density. */
double tk_skin_stiffening(const struct tk_skin *skin, double speed_m_per_s)
{
    double product = skin->stretching_n_per_m * skin->density_kg_m2 *
                     pow(speed_m_per_s / skin->tension_n_per_m, 2) / 2;
    return sqrt(0.5 + sqrt(0.25 + product));
}

/* The tension stores energy without loss, so the loss factor counts by the share in bending. */
double tk_skin_friction_nepers_per_s(const struct tk_skin *skin, double hz)
{
    double wavenumber = tk_skin_wavenumber(skin, hz);
    return M_PI * hz * skin->loss_factor * skin->bending_n_m * pow(wavenumber, 4) /
           tk_skin_stiffness(skin, wavenumber);
}

/* Between the two frequencies the loss is a power of the frequency. Above them each reflection at
 * the rim takes the same share, so it goes with the group speed. */
double tk_skin_nepers_per_s(const struct tk_skin *skin, double hz)
{
    double rim = skin->high_nepers_per_s;
    if (hz < skin->high_hz)
        rim = skin->low_nepers_per_s *
              pow(rim / skin->low_nepers_per_s,
                  fmax(log(hz / skin->low_hz), 0) / log(skin->high_hz / skin->low_hz));
    else
        rim *= tk_skin_group_m_per_s(skin, tk_skin_wavenumber(skin, hz)) /
               tk_skin_group_m_per_s(skin, tk_skin_wavenumber(skin, skin->high_hz));
    return rim + tk_skin_friction_nepers_per_s(skin, hz);
}

/* Such waves cancel everywhere but in a strip 1 / k wide along the rim. Of the 2 k a orders that
 * the modes near k have round a rim of radius a, the strip gives a listener one, in effect:
 * (rho / 2 pi) (perimeter / k) / sqrt(2 k a). */
double tk_skin_edge_radiation(double perimeter_m, double wavenumber)
{
    return TK_AIR_KG_M3 / (2 * M_PI) * sqrt(M_PI * perimeter_m / pow(wavenumber, 3));
}
