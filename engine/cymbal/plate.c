#include "engine/cymbal/plate.h"

#include <math.h>

#include "engine/dsp/units.h"

#define FILLET 0.025 /* half the width, in x, over which a corner of the profile is rounded */
#define FLANGE_FROM 0.8

/* max(x, 0), with its corner rounded. */
static double softplus(double x)
{
    return fmax(x, 0) + FILLET / 2 * log1p(exp(-2 * fabs(x) / FILLET));
}

/* The bow and the cup are paraboloids, and the flange is a cone. */
double tk_plate_height_m(const struct tk_plate *plate, double x)
{
    double cup = 2 * softplus((plate->cup * plate->cup - x * x) / (2 * plate->cup)) / plate->cup;
    return plate->rise_m * (1 - x * x) + plate->cup_rise_m * cup +
           plate->flange_m * softplus(x - FLANGE_FROM) / (1 - FLANGE_FROM);
}

/* It is uniform in the cup, and falls in a line from there. That ramp's mean over the area is
 * (1 - cup) (2 + cup) / 3. */
double tk_plate_thickness_m(const struct tk_plate *plate, double x)
{
    double ramp = fmax(x - plate->cup, 0) / (1 - plate->cup);
    double mean = (1 - plate->cup) * (2 + plate->cup) / 3;
    return plate->thickness_m * (1 - plate->taper * ramp) / (1 - plate->taper * mean);
}

double tk_plate_area_m2(const struct tk_plate *plate)
{
    return M_PI * plate->radius_m * plate->radius_m;
}

double tk_plate_mass_kg(const struct tk_plate *plate)
{
    return tk_plate_area_m2(plate) * plate->thickness_m * plate->material.density_kg_m3;
}

double tk_plate_kappa(const struct tk_plate *plate, double thickness_m)
{
    double poisson = plate->material.poisson;
    return thickness_m * tk_material_rod_speed(&plate->material) /
           sqrt(12 * (1 - poisson * poisson));
}

double tk_plate_mode_density(const struct tk_plate *plate)
{
    return tk_plate_area_m2(plate) / (2 * tk_plate_kappa(plate, plate->thickness_m));
}

double tk_plate_dome_hz(const struct tk_plate *plate)
{
    return tk_material_rod_speed(&plate->material) * plate->rise_m / tk_plate_area_m2(plate);
}

double tk_plate_dipole_hz(const struct tk_plate *plate)
{
    return 3 * TK_AIR_M_PER_S / (8 * plate->radius_m);
}

double tk_plate_coincidence_hz(const struct tk_plate *plate)
{
    return TK_AIR_M_PER_S * TK_AIR_M_PER_S / (2 * M_PI * tk_plate_kappa(plate, plate->thickness_m));
}
