/* Bores that other programs wrote: openwind, two-column CSV and NESS. Not for the audio thread. */
#ifndef TK_BRASS_BORE_BORE_FILE_H
#define TK_BRASS_BORE_BORE_FILE_H

#include "engine/brass/bore/bore.h"
#include "engine/load/text.h"

enum tk_bore_unit { TK_BORE_NO_UNIT = -1, TK_BORE_M, TK_BORE_CM, TK_BORE_MM, TK_BORE_IN };
enum tk_bore_width { TK_BORE_NO_WIDTH = -1, TK_BORE_RADIUS, TK_BORE_DIAMETER };

/* By those enums, then null. */
extern const char *const tk_bore_unit_names[], *const tk_bore_width_names[];

/* What the user says that a table's numbers mean, which overrules the file. */
struct tk_bore_meaning {
    enum tk_bore_unit unit;
    enum tk_bore_width width;
};

#define TK_BORE_AS_WRITTEN \
    ((struct tk_bore_meaning){.unit = TK_BORE_NO_UNIT, .width = TK_BORE_NO_WIDTH})

/* The content gives the format.
 * The bore arrives as TK_BORE_EMPTY, and is the caller's to free even on failure. */
bool tk_bore_file_parse(struct tk_bore *bore, struct tk_text *text, struct tk_bore_meaning meaning,
                        struct tk_error *error);

/* Adds to a checked bore the valves of one of openwind's tables of side components. */
bool tk_bore_valves_parse(struct tk_bore *bore, struct tk_text *text,
                          struct tk_bore_meaning meaning, struct tk_error *error);

#endif
