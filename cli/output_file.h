/* Files that appear whole or not at all. Until the commit, whatever had the name stays as it is,
 * and neither a failure nor a signal leaves anything behind. The main thread only. */
#ifndef TK_CLI_OUTPUT_FILE_H
#define TK_CLI_OUTPUT_FILE_H

#include <stdio.h>

#include "engine/base/error.h"

struct tk_output_file;

/* "-" is standard output; that, a device or a pipe is written directly. A symbolic link is
 * followed. `path` must outlive the file. Null on failure. */
struct tk_output_file *tk_output_open(const char *path, struct tk_error *error);

/* One to write, read back and discard, on the same disk as another. Null on failure. */
struct tk_output_file *tk_output_open_scratch(const struct tk_output_file *beside,
                                              struct tk_error *error);

/* Errors in writing to it are reported by tk_output_flush or tk_output_commit. */
FILE *tk_output_stream(struct tk_output_file *file);

/* Gets all of it onto the disk, so that several files can be made sure of before any is committed.
 */
bool tk_output_flush(struct tk_output_file *file, struct tk_error *error);

/* Each of these frees the file, whatever happens. Null may be discarded. */
bool tk_output_commit(struct tk_output_file *file, struct tk_error *error);
void tk_output_discard(struct tk_output_file *file);

/* Opens, writes and commits. */
bool tk_output_write(const char *path, const void *bytes, size_t size, struct tk_error *error);

#endif
