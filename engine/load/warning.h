/* Doubts about a file that is used all the same. Not for the audio thread. */
#ifndef TK_LOAD_WARNING_H
#define TK_LOAD_WARNING_H

#include "engine/base/error.h"

/* Prints "FILE:LINE: warning: ..." on standard error, which for a service is its log. */
void tk_warn(struct tk_place place, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
