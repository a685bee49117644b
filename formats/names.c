#include "formats/names.h"

#include <string.h>

#include "formats/buffer.h"
#include "formats/model.h"

bool ht_name_equals(const char *left, const char *right)
{
    for (;; left++, right++) {
        left += strspn(left, "-_ ");
        right += strspn(right, "-_ ");
        if (ht_upper(*left) != ht_upper(*right))
            return false;
        if (*left == '\0')
            return true;
    }
}

int ht_name_find(const char *name, const char *(*name_at)(int), const char *what, ht_error *error)
{
    for (int i = 0; name_at(i); i++)
        if (ht_name_equals(name, name_at(i)))
            return i;

    ht_buffer choices = {0};
    for (int i = 0; name_at(i); i++)
        ht_buffer_printf(&choices, "%s%s", i ? ", " : "", name_at(i));
    ht_fail(error, HT_ERROR_ARGUMENT, "unknown %s \"%.40s\"; choose from %s", what, name,
            ht_buffer_string(&choices));
    ht_buffer_free(&choices);
    return -1;
}
