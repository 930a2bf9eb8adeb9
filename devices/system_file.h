/* Reading the small text files of /proc and /sys. Not for the audio thread. */
#ifndef TK_DEVICES_SYSTEM_FILE_H
#define TK_DEVICES_SYSTEM_FILE_H

#include <glob.h>

enum { TK_SYSTEM_TEXT = 4096 };

/* The start of the file at a formatted path, without its last line end; empty if it cannot be
 * read. Returns `text`. */
char *tk_system_file_read(char text[TK_SYSTEM_TEXT], const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* The paths that match a formatted pattern. Release them with globfree. */
glob_t tk_system_file_find(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The number after `label`; "unlimited" is huge, and a missing label gives -1. */
double tk_system_file_number(const char *text, const char *label);

#endif
