/* Recursive descent, with MATLAB's precedence: ^ and ', then signs, then * and /, then + and -. */
#include "engine/load/matlab_expression.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "engine/base/grow.h"
#include "engine/load/names.h"
#include "engine/load/value.h"

#define fail(parser, ...) tk_fail((parser)->error, tk_matlab_here(parser), __VA_ARGS__)

bool tk_matlab_spend(struct tk_matlab_parser *parser, int steps)
{
    parser->steps += steps;
    if (parser->steps <= TK_MAX_MATLAB_STEPS)
        return true;
    parser->fatal = true;
    return fail(parser, "more numbers and arithmetic than the limit of %d steps",
                TK_MAX_MATLAB_STEPS);
}

bool tk_matlab_skip(struct tk_matlab_parser *parser)
{
    const char *start = parser->at;
    for (;;) {
        parser->at = tk_skip_blanks(parser->at);
        bool continued = strncmp(parser->at, "...", 3) == 0;
        if (continued || *parser->at == '%' || *parser->at == '#')
            parser->at = strchrnul(parser->at, '\n');
        if (!continued || !*parser->at)
            return parser->at != start;
        parser->at++;
        parser->line++;
    }
}

static bool stands_alone(const char *line, const char *mark)
{
    const char *rest = tk_after_prefix(tk_skip_blanks(line), mark);
    return rest && strchr("\n", *tk_skip_blanks(rest));
}

void tk_matlab_next_line(struct tk_matlab_parser *parser)
{
    for (int open = 0; *parser->at; parser->at = strchrnul(parser->at, '\n')) {
        parser->at += parser->line > 0;
        parser->line++;
        open += stands_alone(parser->at, "%{") - (open > 0 && stands_alone(parser->at, "%}"));
        if (open == 0)
            return;
    }
}

bool tk_matlab_name(struct tk_matlab_parser *parser, char *name, size_t size)
{
    const char *start = parser->at;
    if (!tk_is_letter(*start))
        return false;
    size_t length = 0;
    for (; tk_is_letter(*parser->at) || tk_is_digit(*parser->at) || *parser->at == '_';
         parser->at++)
        if (length + 1 < size)
            name[length++] = *parser->at;
    name[length] = '\0';
    return true;
}

bool tk_matlab_expected(struct tk_matlab_parser *parser, const char *wanted)
{
    int length = 0;
    while (length < 20 && !strchr("\n", parser->at[length]))
        length++;
    if (length == 0)
        return fail(parser, "expected %s before the end of the line", wanted);
    return fail(parser, "expected %s, not \"%.*s\"", wanted, length, parser->at);
}

static int size_of(const struct tk_matrix *matrix)
{
    return matrix->rows * matrix->columns;
}

/* Puts a cell after the first `count`. */
static bool push(struct tk_matlab_parser *parser, struct tk_matrix *to, int count,
                 struct tk_matlab_cell cell)
{
    if (!tk_matlab_spend(parser, 1))
        return false;
    struct tk_matlab_cell *cells = tk_grow(to->cells, count, sizeof *cells);
    if (!cells) {
        parser->fatal = true;
        return tk_fail_memory(parser->error);
    }
    to->cells = cells;
    cells[count] = cell;
    return true;
}

/* Puts `from`, or its transpose, under the rows of `to`. */
static bool stack(struct tk_matlab_parser *parser, struct tk_matrix *to,
                  const struct tk_matrix *from, bool transposed)
{
    int rows = transposed ? from->columns : from->rows;
    int columns = transposed ? from->rows : from->columns;
    if (size_of(from) == 0)
        return true;
    if (to->rows > 0 && to->columns != columns)
        return tk_fail(parser->error,
                       (struct tk_place){.file = parser->script->path, .line = from->cells->line},
                       "this row has %d numbers where those before it have %d; in an array the "
                       "decimal mark must be a point",
                       columns, to->columns);
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++)
            if (!push(parser, to, size_of(to) + row * columns + column,
                      transposed ? tk_matrix_at(from, column, row)
                                 : tk_matrix_at(from, row, column)))
                return false;
    to->rows += rows;
    to->columns = columns;
    return true;
}

static bool scalar(struct tk_matlab_parser *parser, struct tk_matrix *value, double number)
{
    if (!push(parser, value, 0, (struct tk_matlab_cell){.number = number, .line = parser->line}))
        return false;
    value->rows = value->columns = 1;
    return true;
}

/* A row's elements are stacked as columns, and the whole is turned as it joins the array. */
static bool read_row(struct tk_matlab_parser *parser, struct tk_matrix *columns)
{
    for (tk_matlab_skip(parser); !strchr(";\n]", *parser->at); tk_matlab_skip(parser)) {
        struct tk_matrix element = {0};
        bool read = tk_matlab_expression(parser, &element);
        if (read && columns->rows > 0 && size_of(&element) > 0 && element.rows != columns->columns)
            read = fail(parser, "arrays side by side must have the same number of rows");
        read = read && stack(parser, columns, &element, true);
        free(element.cells);
        if (!read)
            return false;
        if (!tk_matlab_skip(parser) && !strchr(",;\n]", *parser->at))
            return tk_matlab_expected(parser, "a comma, a semicolon or ]");
        parser->at += *parser->at == ',';
    }
    return true;
}

static bool read_array(struct tk_matlab_parser *parser, struct tk_matrix *value)
{
    struct tk_place opened = tk_matlab_here(parser);
    for (;;) {
        struct tk_matrix columns = {0};
        bool read = read_row(parser, &columns) && stack(parser, value, &columns, true);
        free(columns.cells);
        if (!read)
            return false;
        if (!*parser->at)
            return tk_fail(parser->error, opened, "this [ is never closed");
        if (*parser->at == '\n')
            tk_matlab_next_line(parser);
        else if (*parser->at++ == ']')
            return true;
    }
}

static bool read_enclosed(struct tk_matlab_parser *parser, struct tk_matrix *value)
{
    if (parser->depth == TK_MAX_MATLAB_NESTING) {
        parser->fatal = true;
        return fail(parser, "brackets are nested deeper than the limit of %d", parser->depth);
    }
    bool was_in_array = parser->in_array;
    parser->in_array = *parser->at++ == '[';
    parser->depth++;
    bool read = parser->in_array ? read_array(parser, value) : tk_matlab_expression(parser, value);
    if (read && !parser->in_array) {
        tk_matlab_skip(parser);
        read = *parser->at == ')' || tk_matlab_expected(parser, ")");
        parser->at += read;
    }
    parser->depth--;
    parser->in_array = was_in_array;
    return read;
}

static bool read_variable(struct tk_matlab_parser *parser, const char *name,
                          struct tk_matrix *value)
{
    if (*parser->at == '(')
        return fail(parser, "cannot work out %s(...); write the numbers themselves", name);
    if (!tk_matlab_spend(parser, parser->script->count / 8))
        return false;
    const struct tk_matlab_variable *variable = tk_matlab_find(parser->script, name);
    if (variable && variable->fault) {
        *parser->error = *variable->fault;
        return false;
    }
    if (variable)
        return stack(parser, value, &variable->value, false);
    if (tk_same_name(name, "pi"))
        return scalar(parser, value, M_PI);
    if (tk_same_name(name, "true") || tk_same_name(name, "false"))
        return scalar(parser, value, tk_same_name(name, "true"));
    return fail(parser, "\"%s\" is neither a number nor a variable set above", name);
}

static bool read_primary(struct tk_matlab_parser *parser, struct tk_matrix *value)
{
    if (*parser->at == '(' || *parser->at == '[')
        return read_enclosed(parser, value);
    char name[sizeof parser->script->variables->name];
    if (tk_matlab_name(parser, name, sizeof name))
        return read_variable(parser, name, value);
    double number;
    const char *end = tk_value_scan(parser->at, parser->depth == 0, &number);
    if (!end)
        return tk_matlab_expected(parser, "a number");
    parser->at = end - (end[-1] == '.' && *end && strchr(".*/^", *end)); /* as in 2.^x */
    return scalar(parser, value, number);
}

static double apply(char sign, double a, double b)
{
    switch (sign) {
    case '+':
        return a + b;
    case '-':
        return a - b;
    case '*':
        return a * b;
    case '/':
        return a / b;
    default:
        return pow(a, b);
    }
}

struct operation {
    char sign;
    bool elementwise;
};

/* Leaves the result in `left`. */
static bool combine(struct tk_matlab_parser *parser, struct operation operation,
                    struct tk_matrix *left, struct tk_matrix *right)
{
    bool one_left = size_of(left) == 1, one_right = size_of(right) == 1;
    bool alike = left->rows == right->rows && left->columns == right->columns;
    bool possible = operation.elementwise   ? one_left || one_right || alike
                    : operation.sign == '*' ? one_left || one_right
                                            : one_right && (one_left || operation.sign == '/');
    if (!possible || !left->cells || !right->cells)
        return fail(parser, "cannot apply %c to arrays of these sizes", operation.sign);
    struct tk_matrix *result = one_left && !one_right ? right : left;
    for (int i = 0; i < size_of(result); i++)
        result->cells[i].number = apply(operation.sign, left->cells[one_left ? 0 : i].number,
                                        right->cells[one_right ? 0 : i].number);
    if (result == right) {
        struct tk_matrix spare = *left;
        *left = *right;
        *right = spare;
    }
    return tk_matlab_spend(parser, size_of(left));
}

/* Takes one of `signs` if it comes next. In an array, "1 -2" is two elements. */
static bool take_operation(struct tk_matlab_parser *parser, const char *signs,
                           struct operation *operation)
{
    struct tk_matlab_parser ahead = *parser;
    bool spaced = tk_matlab_skip(&ahead), additive = *signs == '+';
    bool dotted = !additive && *ahead.at == '.';
    char sign = ahead.at[dotted];
    if (!sign || !strchr(signs, sign) ||
        (additive && parser->in_array && spaced && !tk_is_blank(ahead.at[1])))
        return false;
    *operation = (struct operation){.sign = sign, .elementwise = dotted || additive};
    parser->at = ahead.at + dotted + 1;
    parser->line = ahead.line;
    return true;
}

typedef bool read_fn(struct tk_matlab_parser *parser, struct tk_matrix *value);

static bool read_chain(struct tk_matlab_parser *parser, struct tk_matrix *value, const char *signs,
                       read_fn *read_operand)
{
    struct operation operation;
    bool read = true;
    while (read && take_operation(parser, signs, &operation)) {
        struct tk_matrix right = {0};
        read = read_operand(parser, &right) && combine(parser, operation, value, &right);
        free(right.cells);
    }
    return read;
}

static bool read_signed(struct tk_matlab_parser *parser, struct tk_matrix *value,
                        read_fn *read_operand)
{
    bool negative = false;
    for (tk_matlab_skip(parser); *parser->at == '-' || *parser->at == '+'; tk_matlab_skip(parser))
        negative ^= *parser->at++ == '-';
    if (!read_operand(parser, value))
        return false;
    for (int i = 0; negative && i < size_of(value); i++)
        value->cells[i].number = -value->cells[i].number;
    return tk_matlab_spend(parser, negative ? size_of(value) : 0);
}

static bool read_transposed(struct tk_matlab_parser *parser, struct tk_matrix *value)
{
    bool read = read_primary(parser, value);
    for (; read && *parser->at == '\''; parser->at++) {
        struct tk_matrix before = *value;
        *value = (struct tk_matrix){0};
        read = stack(parser, value, &before, true);
        free(before.cells);
    }
    return read;
}

static bool read_exponent(struct tk_matlab_parser *parser, struct tk_matrix *value)
{
    return read_signed(parser, value, read_transposed);
}

static bool read_power(struct tk_matlab_parser *parser, struct tk_matrix *value)
{
    return read_transposed(parser, value) && read_chain(parser, value, "^", read_exponent);
}

static bool read_factor(struct tk_matlab_parser *parser, struct tk_matrix *value)
{
    return read_signed(parser, value, read_power);
}

static bool read_term(struct tk_matlab_parser *parser, struct tk_matrix *value)
{
    return read_factor(parser, value) && read_chain(parser, value, "*/", read_factor);
}

bool tk_matlab_expression(struct tk_matlab_parser *parser, struct tk_matrix *value)
{
    return read_term(parser, value) && read_chain(parser, value, "+-", read_term);
}
