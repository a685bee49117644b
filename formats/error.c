#include <stdarg.h>
#include <stdio.h>

#include "formats/model.h"

ht_result ht_fail(ht_error *error, ht_result result, const char *format, ...)
{
    if (error) {
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(error->message, sizeof error->message, format, arguments);
        va_end(arguments);
    }
    return result;
}

ht_result ht_fail_memory(ht_error *error)
{
    return ht_fail(error, HT_ERROR_MEMORY, "out of memory");
}
