#include "devices/system_file.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char *tk_system_file_read(char text[TK_SYSTEM_TEXT], const char *format, ...)
{
    char path[PATH_MAX];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path, sizeof path, format, arguments);
    va_end(arguments);
    FILE *file = fopen(path, "re");
    size_t size = file ? fread(text, 1, TK_SYSTEM_TEXT - 1, file) : 0;
    if (file)
        fclose(file);
    text[size - (size && text[size - 1] == '\n')] = '\0';
    return text;
}

glob_t tk_system_file_find(const char *format, ...)
{
    char pattern[PATH_MAX];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(pattern, sizeof pattern, format, arguments);
    va_end(arguments);
    glob_t found = {0};
    glob(pattern, 0, NULL, &found);
    return found;
}

double tk_system_file_number(const char *text, const char *label)
{
    const char *at = strstr(text, label);
    if (!at)
        return -1;
    at += strlen(label) + strspn(at + strlen(label), " \t:");
    return strncmp(at, "unlimited", strlen("unlimited")) == 0 ? 1e18 : strtod(at, NULL);
}
