/* The constants of air: Benade's, as in Harrison-Harsley, table 2.4. Any thread. */
#ifndef TK_BRASS_BORE_AIR_H
#define TK_BRASS_BORE_AIR_H

#include <complex.h>
#include <math.h>

#ifndef CMPLX /* glibc hides it from clang */
#define CMPLX(real, imaginary) __builtin_complex((double)(real), (double)(imaginary))
#endif

struct tk_air {
    double speed_m_s;
    double density_kg_m3;
    double viscosity_pa_s;
    double root_prandtl;
    double heat_ratio;
};

static inline struct tk_air tk_air_at(double celsius)
{
    double warmer = celsius - 26.85;
    return (struct tk_air){
        .speed_m_s = 347.23 * (1 + 0.00166 * warmer),
        .density_kg_m3 = 1.1769 * (1 - 0.00335 * warmer),
        .viscosity_pa_s = 1.846e-5 * (1 + 0.0025 * warmer),
        .root_prandtl = 0.841 * (1 - 0.0002 * warmer),
        .heat_ratio = 1.4017 * (1 - 0.00002 * warmer),
    };
}

static inline double tk_air_stiffness(const struct tk_air *air)
{
    return air->density_kg_m3 * air->speed_m_s * air->speed_m_s;
}

/* Of a plane wave in a tube: rho c / S. */
static inline double tk_air_impedance(const struct tk_air *air, double radius_m)
{
    return air->density_kg_m3 * air->speed_m_s / (M_PI * radius_m * radius_m);
}

#endif
