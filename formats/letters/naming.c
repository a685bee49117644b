#include "formats/letters/naming.h"

#include <string.h>

#include "formats/letters/symbols.h"
#include "formats/names.h"

/* SYSTEM wants a name that can be typed and that starts with a letter. */
static void name_after_path(const char *path, ht_buffer *name)
{
    ht_bytes part = {(const uint8_t *)ht_path_last_part(path),
                     strcspn(ht_path_last_part(path), ".")};
    for (size_t at = 0; at < part.size;) {
        uint32_t character = ht_utf8_next(part, &at);
        while (ht_plainer_letter(character))
            character = ht_plainer_letter(character);
        if (ht_is_letter((int)character) || (name->size && ht_is_digit((int)character)))
            ht_buffer_byte(name, (unsigned)ht_upper((int)character));
    }
    if (name->size == 0)
        ht_buffer_text(name, "NONAME");
}

static size_t name_room(ht_machine machine, ht_kind kind)
{
    if (ht_machine_get(machine)->records == HT_RECORDS_PRIMO)
        return HT_PRIMO_NAME_SIZE;
    return kind == HT_KIND_BASIC ? 1 : HT_NAME_SIZE;
}

ht_result ht_choose_name(const ht_format_options *options, ht_machine machine, ht_kind kind,
                         const char *own, ht_buffer *name, ht_error *error)
{
    size_t room = name_room(machine, kind);
    ht_dialect dialect = ht_machine_get(machine)->dialect;
    ht_result result = HT_OK;
    if (options->name && *options->name) {
        result = ht_name_from_text(options->name, dialect, name, error);
        if (result == HT_OK && name->size > room)
            ht_warn(options, "the name is cut to the %zu character%s that the tape holds", room,
                    room == 1 ? "" : "s");
    } else if (own && *own) {
        result = ht_name_from_text(own, dialect, name, error);
    } else if (room == 1) {
        ht_buffer_byte(name, 'A');
    } else {
        name_after_path(options->path, name);
    }
    ht_buffer_truncate(name, room);
    return result == HT_OK ? ht_buffer_result(name, error) : result;
}
