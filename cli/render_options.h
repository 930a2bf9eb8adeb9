/* The command line of `tucket render`. */
#ifndef TK_CLI_RENDER_OPTIONS_H
#define TK_CLI_RENDER_OPTIONS_H

#include "engine/model/model.h"

struct tk_render_options {
    const char *input, *output;
    const char *rig, *instrument, *part; /* each may be null */
    const char *strokes;                 /* the score to write, or null */
    const char **settings;               /* ends with null */
    int rate_hz;                         /* 0 leaves it to the input */
    int block_frames;
    int threads;             /* 0 leaves it to the rig */
    enum tk_quality quality; /* TK_QUALITY_AUTO leaves it to the rig */
    enum tk_isa isa;
    uint32_t seed;
    double tail_s;
    double peak; /* to normalise to; 0 leaves it to the input */
    int bits;
    bool flac, dry, stems, quiet;
};

extern const char tk_render_help[];

/* False if the usage is wrong; the error is empty if getopt has said why. `settings` has room for
 * `argc` pointers, all null. */
bool tk_render_options_read(struct tk_render_options *options, int argc, char **argv,
                            const char **settings, struct tk_error *error);

#endif
