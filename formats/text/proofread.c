#include "formats/text/proofread.h"

#include <string.h>

#include "formats/names.h"
#include "formats/options.h"
#include "formats/text/tokeniser.h"

enum {
    MOST_WARNINGS = 8,
    TOKEN_RUN = 0x8E,
    TOKEN_GOSUB = 0x91,
    TOKEN_RESUME = 0x9F,
    TOKEN_THEN = 0xCA,
    TOKEN_EQUALS = 0xD5,
};

typedef struct {
    const ht_format_options *options;
    ht_dialect dialect;
    uint8_t exists[(UINT16_MAX + 1) / 8];
    int warnings;
} proofreader;

static bool starts_with_statement(ht_bytes text)
{
    size_t at = ht_bytes_run(text, ' ');
    if (at == text.size || text.data[at] == ':' || text.data[at] >= HT_TOKEN_FIRST)
        return true;
    if (!ht_is_letter(text.data[at]))
        return false;
    while (at < text.size &&
           (ht_is_letter(text.data[at]) || strchr("0123456789$%!# ", text.data[at])))
        at++;
    return at < text.size && (text.data[at] == TOKEN_EQUALS || text.data[at] == '(');
}

/* `text` follows a keyword that takes line numbers. ON ERROR GOTO 0 and RESUME 0 name none. */
static void check_targets(proofreader *p, const ht_line *line, ht_bytes text)
{
    for (size_t at = 0; at < text.size && (at == 0 || text.data[at - 1] == ','); at++) {
        size_t number = 0;
        for (; at < text.size && (ht_is_digit(text.data[at]) || text.data[at] == ' '); at++)
            number = text.data[at] == ' ' ? number
                                          : ht_min(10 * number + text.data[at] - '0', UINT16_MAX);
        if (number > 0 && !(p->exists[number / 8] >> number % 8 & 1) &&
            p->warnings++ < MOST_WARNINGS)
            ht_warn(p->options, "line %zu: BASIC line %u jumps to %zu, and there is no such line",
                    line->typed_at, line->number, number);
    }
}

static void check_line(proofreader *p, const ht_line *line, ht_bytes text)
{
    if (!starts_with_statement(text) && p->warnings++ < MOST_WARNINGS)
        ht_warn(p->options,
                "line %zu: BASIC line %u starts with no statement, so it cannot run; if it is a "
                "title, put # before it",
                line->typed_at, line->number);
    ht_mode mode = HT_MODE_CODE;
    while (text.size > 0) {
        const ht_step step = ht_detokenise_step(p->dialect, &mode, text);
        text = ht_bytes_from(text, step.size);
        if (step.token == HT_TOKEN_GOTO || step.token == TOKEN_GOSUB || step.token == TOKEN_THEN ||
            step.token == HT_TOKEN_ELSE || step.token == TOKEN_RUN || step.token == TOKEN_RESUME)
            check_targets(p, line, text);
    }
}

void ht_proofread(const ht_lines *lines, ht_dialect dialect, const ht_format_options *options)
{
    proofreader p = {.options = options, .dialect = dialect};
    for (size_t i = 0; i < lines->count; i++) {
        const uint16_t number = (uint16_t)lines->lines[i].number;
        p.exists[number / 8] |= (uint8_t)(1 << number % 8);
    }
    for (size_t i = 0; i < lines->count && dialect != HT_DIALECT_LEVEL1 && !lines->bytes.failed;
         i++)
        check_line(&p, &lines->lines[i], ht_lines_text(lines, i));
    if (p.warnings > MOST_WARNINGS)
        ht_warn(options, "%d more places cannot run", p.warnings - MOST_WARNINGS);
}

bool ht_has_binary_numbers(const ht_lines *lines)
{
    size_t count = 0;
    for (size_t i = 0; i < lines->count && !lines->bytes.failed; i++) {
        ht_bytes text = ht_lines_text(lines, i);
        ht_mode mode = HT_MODE_CODE;
        while (text.size > 0 &&
               (mode != HT_MODE_CODE || text.data[0] < 0x0E || text.data[0] >= ' '))
            text = ht_bytes_from(text, ht_detokenise_step(HT_DIALECT_LEVEL2, &mode, text).size);
        count += text.size > 0;
    }
    return count > 0 && 4 * count >= lines->count;
}
