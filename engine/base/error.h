/* A failure, worded for the user. Not for the audio thread. */
#ifndef TK_BASE_ERROR_H
#define TK_BASE_ERROR_H

#include <stdbool.h>

struct tk_error {
    char text[768]; /* "FILE:LINE: what is wrong and what would do", with no newline */
};

/* Where something was written. A line of 0 means the whole file; a null file, no file at all. */
struct tk_place {
    const char *file;
    int line;
};

#define TK_NOWHERE ((struct tk_place){.file = 0, .line = 0})

/* Words the error. Control characters, which may come from the user's text, become '?'. */
void tk_error_set(struct tk_error *error, struct tk_place place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* For `return tk_fail(error, place, "...")`. A macro, so that analysers see that it is false. */
#define tk_fail(...) (tk_error_set(__VA_ARGS__), false)
#define tk_fail_memory(error) tk_fail(error, TK_NOWHERE, "out of memory")

#endif
