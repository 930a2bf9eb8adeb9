#include "engine/load/matlab.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/load/matlab_expression.h"
#include "engine/load/names.h"
#include "engine/load/value.h"

enum { STATEMENT_STEPS = 16 };

static int index_of(const struct tk_matlab *script, const char *name)
{
    for (int i = 0; i < script->count; i++)
        if (strcmp(script->variables[i].name, name) == 0)
            return i;
    return -1;
}

static int index_in_any_case(const struct tk_matlab *script, const char *name)
{
    int index = index_of(script, name);
    for (int i = 0; index < 0 && i < script->count; i++)
        if (tk_same_name(script->variables[i].name, name))
            index = i;
    return index;
}

const struct tk_matlab_variable *tk_matlab_find(const struct tk_matlab *script, const char *name)
{
    int index = index_in_any_case(script, name);
    return index < 0 ? NULL : &script->variables[index];
}

static void free_variable(struct tk_matlab_variable *variable)
{
    free(variable->value.cells);
    free(variable->fault);
}

void tk_matlab_free(struct tk_matlab *script)
{
    for (int i = 0; i < script->count; i++)
        free_variable(&script->variables[i]);
    script->count = 0;
}

static void skip_string(struct tk_matlab_parser *parser)
{
    const char ends[] = {*parser->at++, '\n', '\0'};
    parser->at += strcspn(parser->at, ends);
    parser->at += *parser->at == ends[0];
}

/* To the end of a statement that is not understood, whose brackets may span lines. */
static void skip_statement(struct tk_matlab_parser *parser)
{
    for (int depth = 0; tk_matlab_skip(parser), *parser->at;) {
        char c = *parser->at;
        if (depth == 0 && strchr(";,\n", c))
            return;
        if (c == '\n') {
            tk_matlab_next_line(parser);
        } else if (c == '"' || (c == '\'' && parser->at > parser->start &&
                                strchr(" \t=([{,;", parser->at[-1]))) {
            skip_string(parser);
        } else {
            depth += (strchr("([{", c) != NULL) - (depth > 0 && strchr(")]}", c));
            parser->at++;
        }
    }
}

static bool read_value(struct tk_matlab_parser *parser, struct tk_matlab_variable *variable)
{
    if (*parser->at++ != '=')
        return tk_fail(parser->error, tk_matlab_here(parser),
                       "cannot set a part of %s; give all of it at once", variable->name);
    if (!tk_matlab_expression(parser, &variable->value))
        return false;
    tk_matlab_skip(parser);
    return strchr(";,\n", *parser->at) || tk_matlab_expected(parser, "a semicolon");
}

static bool keep(struct tk_matlab *script, struct tk_matlab_variable *variable,
                 struct tk_error *error)
{
    int index = index_of(script, variable->name);
    if (index >= 0) {
        free_variable(&script->variables[index]);
    } else if (script->count < TK_MAX_MATLAB_VARIABLES) {
        index = script->count++;
    } else {
        free_variable(variable);
        return tk_fail(error, (struct tk_place){.file = script->path, .line = variable->line},
                       "more variables than the limit of %d", TK_MAX_MATLAB_VARIABLES);
    }
    script->variables[index] = *variable;
    return true;
}

static bool read_assignment(struct tk_matlab *script, struct tk_matlab_parser *parser,
                            struct tk_matlab_variable *variable)
{
    const char *start = parser->at;
    int line = parser->line;
    if (read_value(parser, variable))
        return keep(script, variable, parser->error);
    free(variable->value.cells);
    variable->value = (struct tk_matrix){0};
    if (parser->fatal)
        return false;
    const char *stopped = parser->at;
    parser->at = start;
    parser->line = line;
    skip_statement(parser);
    if (!*parser->at && parser->line > line)
        return false; /* an open bracket has swallowed the rest of the file */
    if (!tk_matlab_spend(parser, (int)((stopped - start) / 16)))
        return false;
    variable->fault = malloc(sizeof *variable->fault);
    if (!variable->fault)
        return tk_fail_memory(parser->error);
    *variable->fault = *parser->error;
    return keep(script, variable, parser->error);
}

static bool read_statement(struct tk_matlab *script, struct tk_matlab_parser *parser)
{
    static const char *const branches[] = {"if", "for", "while", "switch"};
    struct tk_matlab_variable variable = {.line = parser->line};
    if (!tk_matlab_spend(parser, STATEMENT_STEPS))
        return false;
    if (!tk_matlab_name(parser, variable.name, sizeof variable.name))
        return tk_matlab_expected(parser, "an assignment such as T = 2;");
    for (int i = 0; i < TK_COUNT(branches); i++)
        if (strcmp(variable.name, branches[i]) == 0)
            return tk_fail(parser->error, tk_matlab_here(parser),
                           "cannot run \"%s\"; write the values that it would give", branches[i]);
    tk_matlab_skip(parser);
    if (*parser->at == '=' || (*parser->at == '(' && index_of(script, variable.name) >= 0))
        return read_assignment(script, parser, &variable);
    skip_statement(parser); /* global, clear, a call */
    return true;
}

bool tk_matlab_parse(struct tk_matlab *script, const struct tk_text *text, struct tk_error *error)
{
    script->path = text->path;
    script->count = 0;
    struct tk_matlab_parser parser = {
        .script = script, .start = text->chars, .at = text->chars, .error = error};
    for (tk_matlab_next_line(&parser); tk_matlab_skip(&parser), *parser.at;)
        if (*parser.at == '\n')
            tk_matlab_next_line(&parser);
        else if (*parser.at == ';' || *parser.at == ',')
            parser.at++;
        else if (!read_statement(script, &parser))
            return false;
    return true;
}

struct tk_place tk_matlab_place(const struct tk_matlab *script, const char *name)
{
    const struct tk_matlab_variable *variable = tk_matlab_find(script, name);
    return (struct tk_place){.file = script->path, .line = variable ? variable->line : 0};
}

static void fail_absent(const struct tk_matlab *script, const char *name, struct tk_error *error)
{
    struct tk_nearest nearest = {.typed = name};
    for (int i = 0; i < script->count; i++)
        tk_nearest_offer(&nearest, script->variables[i].name);
    if (nearest.offered > 0 && nearest.distance <= (int)strlen(name) / 4)
        tk_error_set(error, tk_matlab_place(script, nearest.best),
                     "%s is not set; is \"%s\" meant to be it?", name, nearest.best);
    else
        tk_error_set(error, (struct tk_place){.file = script->path, .line = 0}, "%s is not set",
                     name);
}

const struct tk_matrix *tk_matlab_matrix(const struct tk_matlab *script, const char *name,
                                         struct tk_error *error)
{
    int index = index_in_any_case(script, name);
    if (index < 0) {
        fail_absent(script, name, error);
        return NULL;
    }
    const struct tk_matlab_variable *variable = &script->variables[index];
    if (variable->fault) {
        *error = *variable->fault;
        return NULL;
    }
    const struct tk_matrix *matrix = &variable->value;
    for (int i = 0; i < matrix->rows * matrix->columns; i++)
        if (!isfinite(matrix->cells[i].number)) {
            tk_error_set(error,
                         (struct tk_place){.file = script->path, .line = matrix->cells[i].line},
                         "%s holds a number that is not finite", name);
            return NULL;
        }
    return matrix;
}

bool tk_matlab_scalar(const struct tk_matlab *script, const char *name, double least, double most,
                      double *number, struct tk_error *error)
{
    if (!isnan(*number) && index_in_any_case(script, name) < 0)
        return true;
    const struct tk_matrix *matrix = tk_matlab_matrix(script, name, error);
    struct tk_place place = tk_matlab_place(script, name);
    if (!matrix)
        return false;
    if (matrix->rows * matrix->columns != 1)
        return tk_fail(error, place, "%s must be one number", name);
    *number = matrix->cells->number;
    return tk_value_within(*number, least, most, TK_UNIT_NONE, name, place, error);
}
