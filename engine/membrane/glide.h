/* Tension modulation, which makes a hard stroke start sharp. The tension follows the drum's energy
 * rather than the stretch of the moment, whose mean that gives. It may rise only while a striker is
 * touching, and never beyond a limit. Afterwards it only falls, which can only take energy out.
 * Any thread, one at a time. */
#ifndef TK_MEMBRANE_GLIDE_H
#define TK_MEMBRANE_GLIDE_H

#include "engine/membrane/drum.h"

/* All zeros is at rest. */
struct tk_glide {
    float rise; /* of the tension, over that at rest */
};

/* The limit: nearly 7 semitones, or less if no stroke could bring that much energy. */
static inline double tk_glide_most(const struct tk_drum *drum)
{
    const struct tk_striker *striker = &drum->striker;
    return fmin(1.2,
                drum->rise_per_joule * 0.3 * striker->mass_kg * pow(striker->speed_m_per_s, 2));
}

/* Moves the tension the share `follow` of the way to what `joules` call for. */
static inline void tk_glide_follow(struct tk_glide *glide, const struct tk_drum *drum,
                                   double joules, bool touched, float follow)
{
    double most = tk_glide_most(drum), share = fmax(joules, 0) * drum->rise_per_joule / most;
    float wanted = (float)(most * share / sqrt(1 + share * share));
    if (touched || wanted < glide->rise)
        glide->rise += follow * (wanted - glide->rise);
}

#endif
