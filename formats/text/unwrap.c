#include "formats/text/unwrap.h"

#include <string.h>

#include "formats/names.h"

enum {
    NARROWEST = 30,
    TRIMMED = 2, /* spaces that an editor may have taken from the end of a full line */
};

static size_t characters(ht_bytes line)
{
    size_t count = 0;
    for (size_t i = 0; i < line.size; i++)
        count += (line.data[i] & 0xC0) != 0x80;
    return count;
}

/* What BASIC prints around a listing, and the command that asked for it. */
static bool is_prompt(ht_bytes line)
{
    static const char *const WORDS[] = {"", "_", "READY", "OK", "LIST", "LLIST", "RUN"};
    char text[8] = "";
    line = ht_trim(line);
    const bool is_typed = ht_bytes_start_with(line, ">");
    line = ht_trim(ht_bytes_from(line, is_typed));
    if (is_typed && ht_bytes_start_with(line, "LIST"))
        return true;
    if (line.size >= sizeof text)
        return false;
    memcpy(text, line.data, line.size);
    for (size_t i = 0; i < HT_COUNT(WORDS); i++)
        if (ht_name_equals(text, WORDS[i]))
            return true;
    return false;
}

typedef struct {
    size_t digits;
    size_t number;
    ht_bytes rest;
} opening;

static opening opening_of(ht_bytes line)
{
    line = ht_trim(line);
    opening o = {0};
    for (; o.digits < line.size && ht_is_digit(line.data[o.digits]); o.digits++)
        o.number = ht_min(10 * o.number + line.data[o.digits] - '0', UINT16_MAX + 1);
    o.rest = ht_bytes_from(line, o.digits);
    return o;
}

/* A width is plain if the longest lines are followed by what can be no line of its own. */
ht_unwrapper ht_unwrapper_of(ht_section *section)
{
    ht_line_reader reader = section->reader;
    size_t longest = 0, broken = 0, last = 0;
    for (ht_bytes line; ht_next_line(&reader, &line) && !ht_is_heading(line);) {
        const bool is_note =
            ht_trim(line).data[0] == '#' || ht_bytes_start_with(line, HT_LOST_NUMBER);
        const bool is_numbered = opening_of(line).digits > 0;
        if (!is_numbered && !is_note && !is_prompt(line) && last > broken)
            broken = last;
        last = is_note || (!is_numbered && longest == 0) ? 0 : characters(line);
        longest = last > longest ? last : longest;
    }
    return (ht_unwrapper){
        section, broken >= NARROWEST && broken + TRIMMED >= longest ? longest : 0, 0, 0, {0}};
}

static bool has_odd_quotes(ht_bytes text)
{
    size_t count = 0;
    for (size_t i = 0; i < text.size; i++)
        count += text.data[i] == '"';
    return count % 2;
}

static bool has_remark(ht_bytes line)
{
    bool quoted = false;
    for (; line.size > 0; line = ht_bytes_from(line, 1)) {
        quoted ^= line.data[0] == '"';
        if (!quoted && (line.data[0] == '\'' || ht_bytes_start_with(line, "REM")))
            return true;
    }
    return false;
}

/* Whether `next` goes on from the line so far, whose last part had `size` characters. */
static bool continues(const ht_unwrapper *u, size_t size, ht_bytes next)
{
    const ht_bytes line = ht_trim(ht_buffer_bytes(&u->line));
    const opening own = opening_of(line), other = opening_of(next);
    const bool is_full = u->width > 0 && size + TRIMMED >= u->width;
    const bool closes = has_odd_quotes(line) && has_odd_quotes(next);
    const bool dangles = strchr(",:+-*/(=<>", line.data[line.size - 1]) && !has_odd_quotes(line);
    if (own.digits == 0 || ht_is_heading(next) || ht_is_damage_note(next) ||
        ht_bytes_start_with(next, HT_LOST_NUMBER) || ht_bytes_start_with(next, "```"))
        return false;
    if (other.digits == 0 && ht_trim(next).data[0] == '#')
        return closes || (is_full && size == u->width);
    if (other.digits == 0)
        return (is_full && (size == u->width || !is_prompt(next))) ||
               (!is_prompt(next) && (closes || dangles));
    const bool may_open = other.number > own.number && ht_opens_statement(ht_trim(other.rest));
    if (is_full && size == u->width)
        return !may_open;
    /* Our own listings have a space after each number, except on Level I. */
    const bool is_ours =
        ht_bytes_start_with(other.rest, " ") || u->section->machine == HT_MACHINE_LEVEL1;
    return !is_ours && (closes || (dangles && !has_remark(line))) &&
           !ht_opens_statement(other.rest);
}

static bool next_part(ht_unwrapper *u, ht_bytes *part)
{
    while (ht_section_next(u->section, part)) {
        const bool is_typed =
            ht_bytes_start_with(*part, ">") && opening_of(ht_bytes_from(*part, 1)).digits > 0;
        *part = ht_bytes_from(*part, is_typed);
        if (!is_prompt(*part))
            return true;
    }
    return false;
}

bool ht_unwrap_next(ht_unwrapper *unwrapper, ht_bytes *line, size_t *number)
{
    ht_unwrapper *u = unwrapper;
    ht_bytes part;
    if (!next_part(u, &part))
        return false;
    *number = u->section->reader.number;
    u->line.size = 0;
    ht_buffer_append(&u->line, part.data, part.size);
    for (ht_line_reader ahead = u->section->reader; !u->line.failed;) {
        size_t size = characters(part);
        if (!ht_next_line(&ahead, &part) || !continues(u, size, part))
            break;
        for (; size + TRIMMED >= u->width && size < u->width; size++)
            ht_buffer_byte(&u->line, ' ');
        ht_buffer_append(&u->line, part.data, part.size);
        u->section->reader = ahead;
        u->first_join = u->joins++ ? u->first_join : ahead.number;
    }
    *line = ht_buffer_bytes(&u->line);
    return !u->line.failed;
}
