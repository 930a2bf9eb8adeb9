/* The right side of a MATLAB assignment, for matlab.c. */
#ifndef TK_LOAD_MATLAB_EXPRESSION_H
#define TK_LOAD_MATLAB_EXPRESSION_H

#include "engine/load/matlab.h"

struct tk_matlab_parser {
    const struct tk_matlab *script;
    const char *start, *at;
    int line;
    int depth;
    int steps;
    bool in_array; /* where a blank or a comma ends an element */
    bool fatal;    /* the error is a limit, or memory */
    struct tk_error *error;
};

static inline struct tk_place tk_matlab_here(const struct tk_matlab_parser *parser)
{
    return (struct tk_place){.file = parser->script->path, .line = parser->line};
}

/* Counts work against the limit. */
bool tk_matlab_spend(struct tk_matlab_parser *parser, int steps);

/* Over blanks, a comment and "...", up to the end of the line. True if there were any. */
bool tk_matlab_skip(struct tk_matlab_parser *parser);

/* Over the newline that comes next, and a block comment that follows it. */
void tk_matlab_next_line(struct tk_matlab_parser *parser);

/* False, having moved nowhere, if no name comes next. A long one is cut. */
bool tk_matlab_name(struct tk_matlab_parser *parser, char *name, size_t size);

/* `value` begins zeroed, and its cells are the caller's to free even on failure. */
bool tk_matlab_expression(struct tk_matlab_parser *parser, struct tk_matrix *value);

/* Says what stands where `wanted` should. Returns false. */
bool tk_matlab_expected(struct tk_matlab_parser *parser, const char *wanted);

#endif
