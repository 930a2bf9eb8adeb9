#include "engine/load/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "engine/base/hash.h"
#include "engine/load/encoding.h"
#include "engine/load/names.h"

static _Thread_local uint64_t files_digest;

uint64_t tk_files_digest(void)
{
    return files_digest;
}

static bool size_allowed(size_t size, const char *path, struct tk_error *error)
{
    return size <= TK_MAX_FILE_BYTES ||
           tk_fail(error, (struct tk_place){.file = path, .line = 0},
                   "the file is larger than the limit of %d MiB", TK_MAX_FILE_BYTES >> 20);
}

/* On failure too, `*bytes` is the caller's to free. */
static bool read_all(int file, const char *path, char **bytes, size_t *size, struct tk_error *error)
{
    for (size_t capacity = 0; size_allowed(*size, path, error);) {
        if (*size == capacity) {
            capacity = capacity == TK_MAX_FILE_BYTES ? capacity + 1
                       : capacity                    ? 2 * capacity
                                                     : 4096;
            char *grown = realloc(*bytes, capacity);
            if (!grown)
                return tk_fail_memory(error);
            *bytes = grown;
        }
        ssize_t got = read(file, *bytes + *size, capacity - *size);
        if (got == 0)
            return true;
        if (got > 0)
            *size += (size_t)got;
        else if (errno != EINTR)
            return tk_fail(error, (struct tk_place){.file = path, .line = 0}, "cannot read: %s",
                           strerror(errno));
    }
    return false;
}

void *tk_file_read(const char *path, size_t *size, struct tk_error *error)
{
    /* Opened without blocking, a pipe that nobody writes to is empty instead of a hang. */
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (file < 0) {
        tk_error_set(error, (struct tk_place){.file = path, .line = 0}, "cannot open: %s",
                     strerror(errno));
        return NULL;
    }
    fcntl(file, F_SETFL, 0);
    char *bytes = NULL;
    *size = 0;
    if (!read_all(file, path, &bytes, size, error)) {
        free(bytes);
        bytes = NULL;
    } else {
        files_digest += tk_hash(TK_HASH_START, bytes, *size);
    }
    close(file);
    return bytes;
}

bool tk_text_read(struct tk_text *text, const char *path, struct tk_error *error)
{
    *text = (struct tk_text){0};
    size_t size;
    void *bytes = tk_file_read(path, &size, error);
    bool decoded = bytes && tk_text_decode(text, path, bytes, size, error);
    free(bytes);
    return decoded;
}

bool tk_text_read_named(struct tk_text *text, const char *name, struct tk_place named_at,
                        struct tk_error *error)
{
    char *path = tk_path_beside(named_at.file, name);
    bool read;
    if (!path)
        read = tk_fail_memory(error);
    else if (named_at.line > 0 && access(path, R_OK) != 0)
        read = tk_fail(error, named_at, "cannot open \"%.200s\": %s", path, strerror(errno));
    else
        read = tk_text_read(text, path, error);
    free(path);
    return read;
}

static bool may_be_text(const void *bytes, size_t size, const char *path, struct tk_error *error)
{
    struct tk_place place = {.file = path, .line = 0};
    if (size >= 4 && memcmp(bytes, "PK\3\4", 4) == 0)
        return tk_fail(error, place, "this is a workbook or an archive; save it as text or CSV");
    if (size >= 5 && memcmp(bytes, "{\\rtf", 5) == 0)
        return tk_fail(error, place, "this is rich text; save it as plain text");
    return size_allowed(size, path, error);
}

static bool check_chars(const struct tk_text *text, size_t length, struct tk_error *error)
{
    struct tk_place place = {.file = text->path, .line = 1};
    for (size_t i = 0; i < length; i++) {
        if (!text->chars[i])
            return tk_fail(error, place, "this is not a text file: it holds null characters");
        if (text->chars[i] == '\n' && i + 1 < length && ++place.line > TK_MAX_LINES)
            return tk_fail(error, place, "more lines than the limit of %d", TK_MAX_LINES);
    }
    return true;
}

bool tk_text_decode(struct tk_text *text, const char *path, const void *bytes, size_t size,
                    struct tk_error *error)
{
    *text = (struct tk_text){0};
    if (!may_be_text(bytes, size, path, error))
        return false;
    size_t length = tk_encoding_to_utf8(bytes, size, NULL);
    if (!size_allowed(length, path, error))
        return false;
    text->path = strdup(path);
    text->chars = text->cursor = calloc(length + 1, 1);
    if (text->path && text->chars) {
        tk_encoding_to_utf8(bytes, size, text->chars);
        if (check_chars(text, length, error))
            return true;
    } else {
        (void)tk_fail_memory(error);
    }
    tk_text_free(text);
    return false;
}

void tk_text_free(struct tk_text *text)
{
    free(text->path);
    free(text->chars);
    *text = (struct tk_text){0};
}

char *tk_text_next_line(struct tk_text *text)
{
    char *line = text->cursor;
    if (!*line)
        return NULL;
    char *end = strchrnul(line, '\n');
    text->cursor = *end ? end + 1 : end;
    *end = '\0';
    text->line++;
    return tk_text_trim(line);
}

char *tk_text_trim(char *string)
{
    while (tk_is_blank(*string))
        string++;
    size_t length = strlen(string);
    while (length > 0 && tk_is_blank(string[length - 1]))
        length--;
    string[length] = '\0';
    return string;
}

/* The bytes in a quotation mark at `at`, or 0. Languages differ on which way round they go. */
static int quote_length(const char *at, bool single)
{
    if ((unsigned char)*at < 0x80)
        return single ? *at == '\'' || *at == '`' : *at == '"';
    if (at[0] == '\xc2')
        return !single && (at[1] == '\xab' || at[1] == '\xbb') ? 2 : 0; /* « » */
    if (at[0] != '\xe2' || at[1] != '\x80')
        return 0;
    return ((unsigned char)at[2] & 0xfc) == (single ? 0x98 : 0x9c) ? 3 : 0; /* ‘ ’ ‚ ‛ or “ ” „ ‟ */
}

/* If the string is quoted, the mark that closes it: the first with nothing or a comment behind. */
static char *closing_quote(char *string, int *opening, int *closing)
{
    bool single = quote_length(string, true) > 0;
    *opening = quote_length(string, single);
    for (char *at = string + *opening; *opening && *at; at++) {
        *closing = quote_length(at, single);
        if (*closing && strchr("#;", *tk_skip_blanks(at + *closing)))
            return at;
    }
    return NULL;
}

static bool is_sharp(const char *string, const char *at)
{
    return tk_lower(at[-1]) >= 'a' && tk_lower(at[-1]) <= 'g' &&
           (at - 1 == string || !tk_is_letter(at[-2]));
}

static bool begins_comment(const char *string, const char *at, bool lone_word)
{
    if (*at != '#' && *at != ';')
        return false;
    if (at == string || tk_is_blank(at[-1]))
        return true;
    if (*at == ';') /* which may also separate numbers, or clauses */
        return !at[1] || (lone_word && !strchr("0123456789+-.", *tk_skip_blanks(at + 1)));
    return !is_sharp(string, at) && (tk_is_digit(at[-1]) || !at[1] || tk_is_blank(at[1]));
}

char *tk_text_uncomment(char *string)
{
    string = tk_text_trim(string);
    int opening, closing;
    char *at = closing_quote(string, &opening, &closing);
    if (at) {
        at[closing] = '\0';
        return string;
    }
    bool lone_word = true;
    for (at = string; *at && !begins_comment(string, at, lone_word); at++)
        lone_word = lone_word && !tk_is_blank(*at);
    *at = '\0';
    return tk_text_trim(string);
}

char *tk_text_unquote(char *string)
{
    int opening, closing;
    char *at = closing_quote(string, &opening, &closing);
    if (!at || at[closing])
        return string;
    *at = '\0';
    return tk_text_trim(string + opening);
}

char *tk_text_next_word(char **rest)
{
    char *word = *rest + strspn(*rest, " \t");
    if (!*word)
        return NULL;
    char *end = word + strcspn(word, " \t");
    *rest = *end ? end + 1 : end;
    *end = '\0';
    return word;
}

bool tk_path_ends(const char *path, const char *extension)
{
    size_t length = strlen(path), tail = strlen(extension);
    return length >= tail && tk_same_name(path + length - tail, extension);
}

char *tk_path_beside(const char *from, const char *path)
{
    const char *home = getenv("HOME"), *slash = from ? strrchr(from, '/') : NULL;
    char *joined;
    if (path[0] == '~' && path[1] == '/' && home)
        return asprintf(&joined, "%s%s", home, path + 1) < 0 ? NULL : joined;
    int folder = slash && path[0] != '/' ? (int)(slash + 1 - from) : 0;
    if (asprintf(&joined, "%.*s%s", folder, folder ? from : "", path) < 0)
        return NULL;
    if (access(joined, F_OK) != 0) /* perhaps it was written on Windows */
        for (char *c = strchr(joined + folder, '\\'); c; c = strchr(c, '\\'))
            *c = '/';
    return joined;
}
