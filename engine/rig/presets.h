/* The files of presets/, compiled in so that the programs need none. Any thread. */
#ifndef TK_RIG_PRESETS_H
#define TK_RIG_PRESETS_H

struct tk_preset {
    const char *name; /* the file's name without .ini */
    const char *text;
};

/* Ends with a null name. */
extern const struct tk_preset tk_presets[];

#endif
