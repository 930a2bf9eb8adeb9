/* The one reader of users' text files: encodings, line ends and lines. Not for the audio thread. */
#ifndef TK_LOAD_TEXT_H
#define TK_LOAD_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "engine/base/error.h"

enum { TK_MAX_FILE_BYTES = 32 << 20, TK_MAX_LINES = 1000000 };

/* The whole of a file or pipe, which the caller frees. Null on failure. */
void *tk_file_read(const char *path, size_t *size, struct tk_error *error);

/* The sum of the hashes of all that the calling thread has read with tk_file_read. Its change over
 * a call identifies the contents of the files that the call read. */
uint64_t tk_files_digest(void);

/* A whole file as UTF-8 with '\n' line ends and no byte-order mark, however it was saved.
 * Every kind of space but the tab has become ' ', and the minus sign '-'. */
struct tk_text {
    char *path;   /* as the user named it, for messages */
    char *chars;  /* ends with a null, and holds no other */
    char *cursor; /* the next line, for tk_text_next_line */
    int line;     /* the number of the line last returned */
};

/* On failure there is nothing to free. */
bool tk_text_read(struct tk_text *text, const char *path, struct tk_error *error);
bool tk_text_decode(struct tk_text *text, const char *path, const void *bytes, size_t size,
                    struct tk_error *error);

/* As tk_text_read, for a file that another names at `named_at`, which is blamed if it is missing.
 */
bool tk_text_read_named(struct tk_text *text, const char *name, struct tk_place named_at,
                        struct tk_error *error);

void tk_text_free(struct tk_text *text);

/* Cuts the next line out of `chars` and trims it. Null at the end. */
char *tk_text_next_line(struct tk_text *text);

static inline struct tk_place tk_text_place(const struct tk_text *text)
{
    return (struct tk_place){.file = text->path, .line = text->line};
}

/* These change a string in place and return what is left of it. A comment begins with # or ; at
 * the start, after a blank or after a lone word, but not within quotes or as the sharp of F#3.
 * Quotes may be straight or typographic, and go only if they enclose the whole string. */
char *tk_text_trim(char *string);
char *tk_text_uncomment(char *string);
char *tk_text_unquote(char *string);

/* Cuts the next run of non-blanks out of `*rest` and moves that on. Null at the end. */
char *tk_text_next_word(char **rest);

/* Whether the path ends in `extension`, such as ".csv", in any letter case. */
bool tk_path_ends(const char *path, const char *extension);

/* A path written inside the file `from`, as one that can be opened. The caller frees it. */
char *tk_path_beside(const char *from, const char *path);

#endif
