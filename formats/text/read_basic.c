/* A listing, entered as if it were typed at the machine. */
#include <stdlib.h>

#include "formats/options.h"
#include "formats/text/proofread.h"
#include "formats/text/tokeniser.h"
#include "formats/text/unwrap.h"

enum {
    LONGEST_EDITABLE_LINE = 255,
    MOST_ERRORS = 20,
    MAX_LINES = 4 * 0x10000, /* each number several times over */
};

/* The size of a line that is only a number, and deletes. */
#define DELETION SIZE_MAX

static bool is_plain(const ht_symbols *line, size_t at, bool (*test)(int code))
{
    return at < line->count && !line->symbols[at].flags && test(line->symbols[at].code);
}

static bool is_space(int code)
{
    return code == ' ';
}

static size_t skip_spaces(const ht_symbols *line, size_t at)
{
    while (is_plain(line, at, is_space))
        at++;
    return at;
}

/* Spaces may stand between the digits. Returns where the number ends. */
static size_t read_number(const ht_symbols *line, unsigned *number)
{
    size_t end = 0;
    *number = 0;
    for (size_t at; is_plain(line, at = skip_spaces(line, end), ht_is_digit); end = at + 1)
        *number = (unsigned)ht_min(10 * *number + line->symbols[at].code - '0', UINT16_MAX + 1);
    return end;
}

static const char *objection(ht_dialect dialect, ht_mode mode, ht_symbol symbol)
{
    bool is_level1 = dialect == HT_DIALECT_LEVEL1;
    if (symbol.flags & (HT_SYMBOL_MISSING | HT_SYMBOL_NOTHING))
        return NULL;
    if (symbol.code == (is_level1 ? '\r' : 0))
        return "this byte ends a line on the machine, so no line can hold it";
    if (symbol.code >= HT_TOKEN_FIRST && !(symbol.flags & HT_SYMBOL_RAW) && mode == HT_MODE_CODE &&
        !is_level1)
        return "a block graphic outside a string would be stored as a keyword; is a quote missing?";
    return NULL;
}

static ht_result tokenise(const ht_section *section, size_t at, ht_buffer *output, ht_error *error)
{
    const ht_symbols *line = &section->symbols;
    ht_dialect dialect = ht_machine_get(section->machine)->dialect;
    int has_accent = 0;
    for (ht_mode mode = HT_MODE_CODE; at < line->count;) {
        const char *cause = objection(dialect, mode, line->symbols[at]);
        if (cause)
            return ht_fail(error, HT_ERROR_INPUT, "line %zu, column %u: %s", line->line,
                           (unsigned)line->symbols[at].column, cause);
        if (mode == HT_MODE_CODE && line->symbols[at].flags & HT_SYMBOL_ACCENT && !has_accent++)
            ht_warn(section->options,
                    "line %zu, column %u: a variable's name cannot have an accent", line->line,
                    (unsigned)line->symbols[at].column);
        ht_step step = ht_tokenise_step(dialect, &mode, line->symbols + at, line->count - at);
        ht_buffer_append(output, step.bytes, step.size);
        at += step.typed;
    }
    return HT_OK;
}

static unsigned highest_number(const ht_section *section)
{
    return section->heading.keeps_order ? UINT16_MAX : ht_highest_line_number(section->machine);
}

static ht_result enter_line(ht_section *section, ht_bytes text, size_t number, ht_lines *lines,
                            ht_error *error)
{
    const ht_symbols *symbols = &section->symbols;
    const size_t last_number = section->reader.number;
    section->reader.number = number; /* messages name the first of the lines that were joined */
    ht_result result = ht_section_spell(section, text, error);
    section->reader.number = last_number;
    if (result != HT_OK)
        return result;
    ht_line line = {.at = lines->bytes.size, .sound = true};
    size_t at = read_number(symbols, &line.number);
    if (section->machine != HT_MACHINE_LEVEL1) /* which stores even the first space */
        at += is_plain(symbols, at, is_space);
    if (line.number > highest_number(section))
        return ht_fail(error, HT_ERROR_INPUT, "line %zu, column %zu: line numbers end at %u",
                       symbols->line, skip_spaces(symbols, 0) + 1, highest_number(section));
    if (lines->count == MAX_LINES || lines->bytes.size > MAX_LINES)
        return ht_fail(error, HT_ERROR_CANNOT_HOLD,
                       "line %zu: the program is too big for any memory", symbols->line);

    result = tokenise(section, at, &lines->bytes, error);
    line.size = lines->bytes.size - line.at;
    if (line.size > LONGEST_EDITABLE_LINE && !symbols->has_missing)
        ht_warn(section->options,
                "line %zu: BASIC line %u will load, but is too long to list or edit", symbols->line,
                line.number);
    if (skip_spaces(symbols, at) == symbols->count)
        line.size = DELETION;
    line.typed_at = symbols->line;
    ht_lines_add(lines, line);
    return result;
}

static int compare_lines(const void *left, const void *right)
{
    const ht_line *a = left, *b = right;
    if (a->number != b->number)
        return a->number < b->number ? -1 : 1;
    return (a->typed_at > b->typed_at) - (a->typed_at < b->typed_at);
}

static void sort_lines(const ht_section *section, ht_lines *lines)
{
    for (size_t i = 1; i < lines->count; i++)
        if (lines->lines[i].number < lines->lines[i - 1].number) {
            ht_warn(section->options,
                    "line %zu: BASIC line %u is out of order; the lines are sorted",
                    lines->lines[i].typed_at, lines->lines[i].number);
            qsort(lines->lines, lines->count, sizeof *lines->lines, compare_lines);
            return;
        }
}

/* As on the machine, the last line of a number counts, and a number alone deletes. */
static void settle_lines(const ht_section *section, ht_lines *lines)
{
    bool keeps_order = section->heading.keeps_order;
    if (!keeps_order)
        sort_lines(section, lines);
    size_t kept = 0;
    for (size_t i = 0; i < lines->count; i++) {
        const ht_line *line = &lines->lines[i];
        if (!keeps_order && i + 1 < lines->count && line[1].number == line->number)
            ht_warn(section->options, "line %zu: BASIC line %u comes again; this later one counts",
                    line[1].typed_at, line->number);
        else if (line->size == DELETION)
            ht_warn(section->options, "line %zu: a number alone makes no line, so %u is left out",
                    line->typed_at, line->number);
        else
            lines->lines[kept++] = *line;
    }
    lines->count = kept;
}

/* Notes the first line above the program in `*title`. */
static ht_result enter_any(ht_section *section, ht_bytes text, size_t number, ht_lines *lines,
                           size_t *title, ht_error *error)
{
    const uint8_t *first = ht_trim(text).data;
    if (ht_is_digit(*first))
        return enter_line(section, text, number, lines, error);
    if (*first != '#' && lines->count)
        return ht_fail(error, HT_ERROR_INPUT,
                       "line %zu, column %zu: a line must start with its number; join this to "
                       "the line above, or put # before it",
                       number, (size_t)(first - text.data) + 1);
    *title = *title || *first == '#' ? *title : number;
    return HT_OK;
}

/* The first error is returned, and the others are warned of, so that one run shows them all. */
static ht_result enter_lines(ht_section *section, ht_lines *lines, ht_error *error)
{
    ht_unwrapper unwrapper = ht_unwrapper_of(section);
    ht_result result = HT_OK, own = HT_OK;
    size_t title = 0, number = 0, errors = 0;
    for (ht_bytes text; (own == HT_OK || own == HT_ERROR_INPUT) && errors < MOST_ERRORS &&
                        ht_unwrap_next(&unwrapper, &text, &number);) {
        ht_error later;
        own = enter_any(section, text, number, lines, &title, result == HT_OK ? error : &later);
        if (own != HT_OK && errors++ > 0)
            ht_warn(section->options, "also wrong is %s", later.message);
        result = result == HT_OK ? own : result;
    }
    lines->bytes.failed |= unwrapper.line.failed;
    ht_buffer_free(&unwrapper.line);
    if (unwrapper.joins > 0)
        ht_warn(section->options,
                "line %zu: it is joined to the line above, as it looks wrapped (%zu in all); check "
                "the listing",
                unwrapper.first_join, unwrapper.joins);
    if (title && !lines->count && result == HT_OK && !lines->bytes.failed)
        return ht_fail(error, HT_ERROR_INPUT,
                       "line %zu, column 1: no line has a number, so this is no BASIC program",
                       title);
    if (title && result == HT_OK)
        ht_warn(section->options, "line %zu: the text above the first numbered line is left out",
                title);
    return result;
}

ht_result ht_read_basic(ht_section *section, ht_error *error)
{
    ht_lines lines = {0};
    ht_buffer name = {0};
    ht_file *file = NULL;
    unsigned start = section->heading.start;
    ht_result result = enter_lines(section, &lines, error);
    if (result == HT_OK)
        result = ht_section_name(section, &name, error);
    if (result == HT_OK) {
        settle_lines(section, &lines);
        if (!section->damage_line && !section->is_translated)
            ht_proofread(&lines, ht_machine_get(section->machine)->dialect, section->options);
        result = ht_lines_to_basic(&lines, section->machine,
                                   start ? start : ht_machine_get(section->machine)->basic_start,
                                   ht_buffer_bytes(&name), &file, error);
    }
    ht_buffer_free(&name);
    ht_lines_free(&lines);
    return result == HT_OK ? ht_section_finish(section, file, error) : result;
}
