#include "tools/input/title.h"

#include <stdlib.h>

#include "tools/platform/terminal.h"

static enum colour status_colour(ht_status status)
{
    static const enum colour COLOURS[] = {
        [HT_STATUS_VERIFIED] = COLOUR_GREEN, [HT_STATUS_CLEAN] = COLOUR_GREEN,
        [HT_STATUS_REPAIRED] = COLOUR_CYAN,  [HT_STATUS_DOUBTFUL] = COLOUR_YELLOW,
        [HT_STATUS_DAMAGED] = COLOUR_RED,    [HT_STATUS_MENDED] = COLOUR_CYAN,
    };
    return COLOURS[status];
}

bool has_unknown_tail(const ht_file *file)
{
    ht_bytes tail = ht_file_trailing(file);
    size_t count = 0;
    for (size_t i = 0; i < tail.size; i++)
        count += tail.data[i] != 0;
    return count > 2;
}

void print_status(FILE *stream, const ht_file *file)
{
    ht_status status = ht_file_status(file);
    print_coloured(stream, status_colour(status), "%s", ht_status_name(status));
    if (ht_file_is_fragment(file))
        print(stream, " (fragment)");
    if (has_unknown_tail(file))
        print(stream, ", with %zu unknown bytes after its end", ht_file_trailing(file).size);
    print(stream, "\n");
}

char *file_title(const ht_file *file, size_t index)
{
    const char *name = ht_file_name(file), *kind = ht_kind_name(ht_file_kind(file));
    return *name ? text_format("%zu \"%s\" (%s)", index + 1, name, kind)
                 : text_format("%zu (%s)", index + 1, kind);
}

void print_arrival(FILE *stream, const ht_file *file, size_t index)
{
    double from_s = 0, to_s = 0;
    ht_file_span(file, &from_s, &to_s);
    char *title = file_title(file, index);
    terminal_lock();
    print(stream, "%s heard file %s, %zu bytes: ", format_time(to_s).text, title,
          ht_file_bytes(file).size);
    print_status(stream, file);
    terminal_unlock();
    free(title);
}
