/* What a text file is, going by its content. Any thread. */
#ifndef TK_LOAD_TEXT_KIND_H
#define TK_LOAD_TEXT_KIND_H

#include "engine/load/text.h"

enum tk_text_kind {
    TK_TEXT_UNKNOWN,
    TK_TEXT_INI,
    TK_TEXT_SCORE,
    TK_TEXT_NESS, /* an instrument or a score */
    TK_TEXT_SCALE,
    TK_TEXT_TABLE, /* rows of numbers, as in a bore */
};

/* Before any line has been taken from it. Its name decides only if the content does not, so that a
 * broken file still gets the errors of its own format. */
enum tk_text_kind tk_text_kind(const struct tk_text *text);

#endif
