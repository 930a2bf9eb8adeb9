#include "engine/base/error.h"

#include <stdarg.h>
#include <stdio.h>

/* Replaces control characters, and what is left of a UTF-8 character that was cut short. */
static void make_printable(unsigned char *text)
{
    while (*text) {
        int length = *text >= 0xf0 ? 4 : *text >= 0xe0 ? 3 : *text >= 0xc2 ? 2 : 1, found = 1;
        while (found < length && (text[found] & 0xc0) == 0x80)
            found++;
        if (found < length || *text < ' ' || *text > 0xf4 || (length == 1 && *text >= 0x7f))
            *text++ = '?';
        else
            text += length;
    }
}

void tk_error_set(struct tk_error *error, struct tk_place place, const char *format, ...)
{
    int used = 0;
    if (place.file && place.line > 0)
        used = snprintf(error->text, sizeof error->text, "%.400s:%d: ", place.file, place.line);
    else if (place.file)
        used = snprintf(error->text, sizeof error->text, "%.400s: ", place.file);

    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text + used, sizeof error->text - (size_t)used, format, arguments);
    va_end(arguments);

    make_printable((unsigned char *)error->text);
}
