#include "engine/load/text_kind.h"

#include <string.h>

#include "engine/base/memory.h"
#include "engine/load/names.h"

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

/* Each of these takes a line without its indent, which ends at a newline or a null. */

static bool is_section(const char *line)
{
    if (*line != '[' || strspn(tk_skip_blanks(line + 1), LETTERS) < 3)
        return false;
    const char *end = line + 1 + strcspn(line + 1, "[]\n");
    return *end == ']' && strchr("#;\n", *tk_skip_blanks(end + 1));
}

/* A time, perhaps its unit, and an address. */
static bool is_event(const char *line)
{
    size_t time = strspn(line, "0123456789.,:");
    const char *at = tk_skip_blanks(line + time);
    at = tk_skip_blanks(at + strspn(at, LETTERS));
    return time > 0 && at[0] == '/' && tk_is_blank(at[-1]) &&
           at[1 + strcspn(at + 1, "/ \t\n")] == '/';
}

static bool sets_ness_variable(const char *line)
{
    static const char *const names[] = {"bore", "custominstrument", "r0eg", "lip_frequency",
                                        "pressure"};
    for (const char *at = line; *at && *at != '\n' && *at != '%' && *at != '#';) {
        for (int i = 0; i < TK_COUNT(names); i++) {
            const char *rest = tk_after_prefix(at, names[i]);
            if (!rest || *(rest = tk_skip_blanks(rest)) != '=')
                continue;
            /* A title may say "bore = 11.7 mm". */
            if (i != 0 || *tk_skip_blanks(rest + 1) == '[')
                return true;
        }
        at += strcspn(at, ";%\n");
        at = *at == ';' ? tk_skip_blanks(at + 1) : at;
    }
    return false;
}

static int count_numbers(const char *line)
{
    int count = 0;
    for (const char *at = line; *at && *at != '\n' && *at != '#' && *at != '%'; at++)
        count += tk_is_digit(*at) && (at == line || !strchr(LETTERS "0123456789./", at[-1]));
    return count;
}

static bool is_lone(const char *line, const char *characters)
{
    size_t length = strspn(line, characters);
    return length > 0 && strchr("!\n", *tk_skip_blanks(line + length));
}

static const char *next_line(const char *line)
{
    const char *end = strchr(line, '\n');
    return end ? end + 1 : NULL;
}

static enum tk_text_kind kind_by_name(const char *path)
{
    static const struct {
        const char *ending;
        enum tk_text_kind kind;
    } endings[] = {{".ini", TK_TEXT_INI},   {".score", TK_TEXT_SCORE}, {".m", TK_TEXT_NESS},
                   {".scl", TK_TEXT_SCALE}, {".txt", TK_TEXT_TABLE},   {".csv", TK_TEXT_TABLE},
                   {".tsv", TK_TEXT_TABLE}, {".ow", TK_TEXT_TABLE}};
    for (int i = 0; i < TK_COUNT(endings); i++)
        if (tk_path_ends(path, endings[i].ending))
            return endings[i].kind;
    return TK_TEXT_UNKNOWN;
}

enum tk_text_kind tk_text_kind(const struct tk_text *text)
{
    int rows = 0, lines = 0, scale_lines = 0;
    bool assigns = false;
    for (const char *line = text->chars; line; line = next_line(line)) {
        line = tk_skip_blanks(line);
        if (is_section(line))
            return TK_TEXT_INI;
        if (is_event(line))
            return TK_TEXT_SCORE;
        if (sets_ness_variable(line))
            return TK_TEXT_NESS;
        if (*line == '!')
            continue;
        lines++; /* a scale has a description, a count and then one pitch a line */
        scale_lines += (lines == 2 && *line != '0' && is_lone(line, "0123456789")) ||
                       (lines == 3 && is_lone(line, "0123456789./-"));
        rows += count_numbers(line) >= 2;
        assigns |=
            *line != '#' && line[strcspn(line, "=\n")] == '=' && !tk_after_prefix(line, "sep=");
    }
    enum tk_text_kind named = kind_by_name(text->path);
    if (scale_lines == 2)
        return TK_TEXT_SCALE;
    bool may_be_table =
        named == TK_TEXT_UNKNOWN ? rows > assigns : named != TK_TEXT_SCALE && !assigns && rows >= 2;
    return may_be_table ? TK_TEXT_TABLE : named;
}
