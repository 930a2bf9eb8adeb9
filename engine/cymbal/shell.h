/* The eigenmodes of a cymbal with a free edge. Not for the audio thread. */
#ifndef TK_CYMBAL_SHELL_H
#define TK_CYMBAL_SHELL_H

#include "engine/cymbal/plate.h"

enum {
    TK_SHELL_STATIONS = 96,     /* shapes are given at the middles of this many equal annuli */
    TK_SHELL_MOST_MODES = 8000, /* that may be asked for: see tk_plate_mode_density */
};

#define TK_SHELL_TOP_HZ 20000.0 /* the elements resolve the modes up to here */
#define TK_SHELL_STRAIN_AT 0.75 /* the x at which a mode's strain is given */

/* The displacement along the normal is shape(x) cos(diameters * angle - phase), for a modal mass of
 * 1 kg. Unless there are no nodal diameters, this stands for two modes whose phases lie a quarter
 * turn apart. */
struct tk_shell_mode {
    int diameters;
    int circles;   /* its rank among those with as many diameters, from 0 */
    double hz;     /* 0 for the two motions as a rigid body: bouncing and rocking */
    double strain; /* of the middle surface, along the radius plus round it */
    float shape[TK_SHELL_STATIONS];
};

struct tk_shell_modes {
    int count;
    struct tk_shell_mode modes[]; /* by frequency, so the rigid ones are first */
};

static inline double tk_shell_station_x(int station)
{
    return (station + 0.5) / TK_SHELL_STATIONS;
}

static inline int tk_shell_station_at(double x)
{
    return x < 1 ? (int)(x * TK_SHELL_STATIONS) : TK_SHELL_STATIONS - 1;
}

/* Every mode up to `top_hz` that moves along the normal. Null if memory runs out; release it with
 * free(). */
struct tk_shell_modes *tk_shell_modes_new(const struct tk_plate *plate, double top_hz);

#endif
