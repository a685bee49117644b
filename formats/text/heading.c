#include "formats/text/heading.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/text/line_reader.h"

enum {
    MAX_NOTES = 20,
};

bool ht_is_heading(ht_bytes line)
{
    return ht_bytes_start_with(ht_trim(line), HT_HEADING_PREFIX ":");
}

bool ht_is_damage_note(ht_bytes line)
{
    return ht_bytes_start_with(ht_trim(line), HT_HEADING_PREFIX " damaged") ||
           ht_bytes_start_with(ht_trim(line), HT_HEADING_PREFIX " doubtful");
}

bool ht_fault_by_note(ht_file *file, size_t line)
{
    return ht_file_add_fault(
        file, HT_STATUS_DAMAGED, 0, 0,
        "line %zu of the text marks it as damaged; mend it, then remove such marks", line);
}

static bool read_kind(const char *word, ht_heading *heading)
{
    static const ht_kind KINDS[] = {HT_KIND_BASIC, HT_KIND_DATA, HT_KIND_EDTASM};
    for (size_t i = 0; i < HT_COUNT(KINDS); i++)
        if (ht_name_equals(word, ht_kind_name(KINDS[i]))) {
            heading->kind = KINDS[i];
            return true;
        }
    return false;
}

static bool read_setting(char *word, ht_heading *heading)
{
    char *value = strchr(word, '=');
    if (!value)
        return read_kind(word, heading);
    *value++ = '\0';
    if (ht_name_equals(word, "machine"))
        return ht_machine_find(value, &heading->machine, NULL) == HT_OK;
    if (ht_name_equals(word, "charset"))
        return ht_charset_find(value, &heading->charset, NULL) == HT_OK;
    if (ht_name_equals(word, "order")) {
        heading->keeps_order = true;
        return ht_name_equals(value, "kept");
    }
    if (ht_name_equals(word, "lines")) {
        heading->is_joined = true;
        return ht_name_equals(value, "joined");
    }
    char *end;
    heading->start = (uint16_t)strtoul(value, &end, 16);
    return ht_name_equals(word, "start") && ht_hex_value(*value) >= 0 && end == value + 4 && !*end;
}

ht_result ht_heading_read(ht_bytes line, size_t number, ht_heading *heading, ht_error *error)
{
    *heading = (ht_heading){.kind = HT_KIND_BASIC};
    ht_bytes rest = ht_bytes_from(ht_trim(line), strlen(HT_HEADING_PREFIX ":"));
    while ((rest = ht_trim(rest)).size) {
        if (ht_bytes_start_with(rest, "name=")) { /* comes last, as it may hold spaces */
            rest = ht_bytes_from(rest, strlen("name="));
            snprintf(heading->name, sizeof heading->name, "%.*s", (int)rest.size, rest.data);
            break;
        }
        ht_bytes word = ht_take_word(&rest);
        char setting[64];
        snprintf(setting, sizeof setting, "%.*s", (int)word.size, word.data);
        if (!read_setting(setting, heading))
            return ht_fail(
                error, HT_ERROR_INPUT,
                "line %zu, column %zu: a heading takes basic, data or edtasm, then "
                "machine=NAME, charset=NAME, start=HHHH, order=kept, lines=joined and name=TEXT",
                number, (size_t)(word.data - line.data) + 1);
    }
    return HT_OK;
}

void ht_heading_write(const ht_heading *heading, ht_buffer *text)
{
    ht_buffer_printf(text, HT_HEADING_PREFIX ": %s", ht_kind_name(heading->kind));
    if (heading->machine)
        ht_buffer_printf(text, " machine=%s", ht_machine_name(heading->machine));
    if (heading->charset)
        ht_buffer_printf(text, " charset=%s", ht_charset_name(heading->charset));
    if (heading->start)
        ht_buffer_printf(text, " start=%04X", heading->start);
    if (heading->keeps_order)
        ht_buffer_text(text, " order=kept");
    if (heading->is_joined)
        ht_buffer_text(text, " lines=joined");
    if (*heading->name)
        ht_buffer_printf(text, " name=%s", heading->name);
    ht_buffer_byte(text, '\n');
}

bool ht_heading_is_plain(const ht_heading *heading)
{
    return !heading->machine && !heading->charset && !heading->start && !heading->keeps_order &&
           !heading->is_joined && !*heading->name;
}

void ht_write_damage_notes(const ht_file *file, const char *prefix, bool all, ht_buffer *text)
{
    ht_status status = ht_file_status(file);
    size_t count = 0;
    for (size_t i = 0; i < file->fault_count && !ht_status_is_sound(status); i++) {
        if ((all || !strstr(file->faults[i].cause, HT_UNCERTAIN)) && count++ < MAX_NOTES)
            ht_buffer_printf(text, "%s %s: %s\n", prefix, ht_status_name(status),
                             file->faults[i].cause);
    }
    if (count > MAX_NOTES)
        ht_buffer_printf(text, "%s %s: and %zu more faults\n", prefix, ht_status_name(status),
                         count - MAX_NOTES);
}
