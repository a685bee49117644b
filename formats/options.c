#include "formats/options.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "formats/names.h"

ht_format_options ht_options_or_defaults(const ht_format_options *options)
{
    return options ? *options : (ht_format_options){0};
}

void ht_warn(const ht_format_options *options, const char *format, ...)
{
    if (!options->warn)
        return;
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    options->warn(options->context, message);
}

const char *ht_path_last_part(const char *path)
{
    const char *part = path ? path : "";
    for (const char *at = part; *at; at++)
        if (*at == '/' || *at == '\\')
            part = at + 1;
    return part;
}

bool ht_path_has_extension(const char *path, const char *extensions)
{
    const char *dot = strrchr(ht_path_last_part(path), '.');
    for (const char *at = extensions; dot && *at; at += strspn(at, " ")) {
        size_t size = strcspn(at, " "), same = 0;
        while (same < size && ht_upper(dot[1 + same]) == ht_upper(at[same]))
            same++;
        if (same == size && dot[1 + size] == '\0')
            return true;
        at += size;
    }
    return false;
}
