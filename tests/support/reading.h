/* What the tests of the file readers share. */
#ifndef TK_TESTS_SUPPORT_READING_H
#define TK_TESTS_SUPPORT_READING_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/load/text.h"
#include "tests/support/unit.h"

#define TEST(name) static void name(void **state __attribute__((unused)))

/* A string literal that may hold nulls, as two arguments. */
#define BYTES(literal) literal, sizeof(literal) - 1

static struct tk_error error;

static inline void succeeds(bool done)
{
    if (!done)
        fail_msg("%s", error.text);
}

static inline void refused(bool done, const char *message)
{
    if (done || !strstr(error.text, message))
        fail_msg("wanted \"%s\", got \"%s\"", message, done ? "success" : error.text);
}

static inline void near(double value, double wanted, double tolerance)
{
    if (!(fabs(value - wanted) <= tolerance))
        fail_msg("wanted %.12g, got %.12g", wanted, value);
}

static inline struct tk_text text_of(const char *path, const char *chars)
{
    struct tk_text text;
    succeeds(tk_text_decode(&text, path, chars, strlen(chars), &error));
    return text;
}

/* `head`, then `count` times `body` with any %d as the turn, then `tail`. The caller frees it. */
static inline char *repeated(const char *head, const char *body, int count, const char *tail)
{
    char *chars = NULL;
    size_t size;
    FILE *stream = open_memstream(&chars, &size);
    const char *mark = strstr(body, "%d");
    fputs(head, stream);
    for (int i = 0; i < count; i++)
        if (mark)
            fprintf(stream, "%.*s%d%s", (int)(mark - body), body, i, mark + 2);
        else
            fputs(body, stream);
    fputs(tail, stream);
    fclose(stream);
    return chars;
}

#endif
