/* Bores and measures for the tests of brass acoustics. */
#ifndef TK_TESTS_BRASS_BORES_H
#define TK_TESTS_BRASS_BORES_H

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/brass/bore/air.h"
#include "engine/brass/bore/bore_ini.h"
#include "tests/support/unit.h"

#define TRUMPET                                                                   \
    "[bore]\ncup = 11mm, 17mm, 3.8mm\ncone = 70mm, 8.5mm\ncone = 220mm, 11.6mm\n" \
    "cylinder = 0.55\ncone = 0.25, 18mm\nflare = 0.28, 124mm, 4\n"                \
    "[valve 1]\nposition = 0.62\nadds = 0.17\n"                                   \
    "[valve 2]\nposition = 0.66\nadds = 0.08\n"                                   \
    "[valve 3]\nposition = 0.70\nadds = 0.27\n"                                   \
    "[slide]\nposition = 0.4\nadds = 0.1\n"

#define TROMBONE                                                               \
    "[bore]\ncup = 22mm, 25mm, 6.5mm\ncone = 60mm, 10mm\ncone = 200mm, 13mm\n" \
    "cylinder = 1.5\ncone = 0.45, 24mm\nflare = 0.52, 210mm, 5\n"              \
    "[slide]\nposition = 0.8\nadds = 1.15\n"

/* Out of order, touching, tiny and huge, with a step and a slide hard against them. */
#define SIX_VALVES                                                                 \
    "[bore]\ncup = 11mm, 17mm, 3.8mm\ncone = 0.2, 11mm\nbulge = 0.3, 16mm\n"       \
    "cylinder = 0.3, 13mm\nflare = 0.5, 100mm, 3\n"                                \
    "[valve 1]\nposition = 0.62\nadds = 0.15\n"                                    \
    "[valve 2]\nposition = 0.60\nadds = 0.003\n"                                   \
    "[valve 3]\nposition = 0.64\nlength = 2mm\nadds = 0.9\n"                       \
    "[valve 4]\nposition = 0.3\nlength = 0.1\nadds = 0.05\n"                       \
    "[valve 5]\nposition = 0.5\nadds = 0.1\n[valve 6]\nposition = 1\nadds = 0.2\n" \
    "[slide]\nposition = 0.642\nadds = 0.2\n"

static inline bool parse_bore(struct tk_bore *bore, const char *text, struct tk_error *error)
{
    struct tk_ini *ini = tk_ini_parse("test.ini", text, strlen(text), error);
    bool read = ini && tk_bore_read(bore, ini, error);
    tk_ini_free(ini);
    return read;
}

static inline struct tk_bore bore_of(const char *text)
{
    struct tk_bore bore = TK_BORE_EMPTY;
    struct tk_error error;
    if (!parse_bore(&bore, text, &error)) {
        fail_msg("%s", error.text);
        abort(); /* analysers do not know that a failure leaves the test */
    }
    return bore;
}

#define assert_between(value, least, most)                                             \
    do {                                                                               \
        double measured = (value);                                                     \
        if (!(measured >= (least) && measured <= (most)))                              \
            fail_msg("%s is %g, not from %g to %g", #value, measured, (double)(least), \
                     (double)(most));                                                  \
    } while (0)

static inline double cents_from(double hz, double reference_hz)
{
    return 1200 * log2(hz / reference_hz);
}

/* The amplitude of a sinusoid, under a window whose side lobes fall fast. */
static inline double amplitude_at(const float *samples, int count, double turns_per_sample)
{
    double complex sum = 0, phase = 1, turn = cexp(CMPLX(0, 2 * M_PI * turns_per_sample));
    for (int i = 0; i < count; i++, phase *= turn) {
        double bump = 4.0 * i * (count - i) / ((double)count * count);
        sum += bump * bump * bump * bump * samples[i] * phase;
    }
    return 2 * cabs(sum) / count * 315 / 128;
}

#endif
