#include "tools/base/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "tools/base/text.h"

/* strtod, with the decimal comma too. In 1,500 the comma may part thousands, so it ends the number.
 */
static double read_decimal(const char *text, const char **end)
{
    char *copy = text_format("%s", text), *comma = strchr(copy, ','), *stop = NULL;
    if (comma && strspn(comma + 1, "0123456789") != 3)
        *comma = '.';
    double value = strtod(copy, &stop);
    *end = text + (stop - copy);
    free(copy);
    return value;
}

static bool parse_with_unit(const char *text, const char *unit, double *value)
{
    const char *end = NULL;
    *value = read_decimal(text, &end);
    return end != text && strcasecmp(end, unit) == 0 && fabs(*value) < INFINITY;
}

bool parse_number(const char *text, double *value)
{
    return parse_with_unit(text, "", value);
}

bool parse_time(const char *text, double *seconds)
{
    *seconds = 0;
    for (int field = 0; field < 3; field++) {
        const char *end = NULL;
        double value = read_decimal(text, &end);
        if (end == text || !(value < INFINITY) || copysign(1, value) < 0 ||
            (field > 0 && value >= 60))
            return false;
        *seconds = *seconds * 60 + value;
        if (*end != ':')
            return *end == '\0';
        text = end + 1;
    }
    return false;
}

bool parse_level(const char *text, double *level)
{
    if (parse_with_unit(text, "%", level))
        *level /= 100;
    else if (parse_with_unit(text, "dB", level))
        *level = pow(10, *level / 20);
    else if (!parse_number(text, level))
        return false;
    return *level > 0 && *level <= 1;
}

bool parse_address(const char *text, uint16_t *address)
{
    size_t size = strlen(text);
    bool hex = true;
    if (text[0] == '$' || strncasecmp(text, "0x", 2) == 0) {
        text += text[0] == '$' ? 1 : 2;
        size = strlen(text);
    } else if (size > 0 && strchr("hH", text[size - 1])) {
        size--;
    } else {
        hex = false;
    }
    if (size == 0 || strspn(text, hex ? "0123456789abcdefABCDEF" : "0123456789") != size)
        return false;
    unsigned long value = strtoul(text, NULL, hex ? 16 : 10);
    *address = (uint16_t)value;
    return value <= UINT16_MAX;
}
