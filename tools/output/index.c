#include "tools/output/index.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "tools/base/text.h"
#include "tools/platform/ledger.h"

enum column {
    TAPE,
    NUMBER,
    NAME,
    KIND,
    MACHINE,
    SIZE,
    LOAD,
    ENTRY,
    MEMORY,
    CRC,
    STATUS,
    ELSEWHERE,
    COLUMNS
};

enum {
    MOST_PLACES = 12
};

static const char *const TITLES[COLUMNS] = {"tape",    "file",  "name",   "kind",
                                            "machine", "size",  "load",   "entry",
                                            "memory",  "crc32", "status", "elsewhere"};

static const char PAGE_START[] =
    "<!DOCTYPE html>\n<html lang=\"en\"><meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
    "'unsafe-inline'; script-src 'unsafe-inline'\">\n"
    "<title>httape catalogue</title>\n<style>\n"
    ":root{color-scheme:light dark;font:15px system-ui,sans-serif}body{margin:1.5em}\n"
    "table{border-collapse:collapse;margin-top:1em}th{text-align:left}\n"
    "th,td{padding:.3em .7em;border-bottom:1px solid "
    "#8884}input{font:inherit;padding:.4em;width:20em;max-width:90%}\n"
    ".open{background:#e8402022}\n</style>\n<h1>Catalogue</h1>\n"
    "<input type=\"search\" aria-label=\"Search\" placeholder=\"Search: a name, a tape, "
    "damaged...\" autofocus>\n<table>\n";
static const char PAGE_END[] =
    "</tbody></table>\n<script>\n"
    "document.querySelector('input').oninput = ({target}) => {\n"
    "  const words = target.value.toLowerCase().split(' ');\n"
    "  for (const row of document.querySelector('tbody').rows) {\n"
    "    const text = [...row.cells].map(cell => cell.textContent).join(' ').toLowerCase();\n"
    "    row.hidden = !words.every(word => text.includes(word));\n"
    "  }\n};\n</script></html>\n";

static char *name_elsewhere(const struct entry *e)
{
    char *text = e->like ? text_format("much like %s #%zu", e->like->tape, e->like->index + 1)
                         : text_format("%s", "");
    size_t count = 0;
    for (const struct entry *other = e->next; other && other != e && count <= MOST_PLACES;
         other = other->next) {
        char *longer = count++ == MOST_PLACES ? text_format("%s, and more", text)
                                              : text_format("%s%s%s #%zu", text, *text ? ", " : "",
                                                            other->tape, other->index + 1);
        free(text);
        text = longer;
    }
    return text;
}

static char *make_cell(const struct entry *e, enum column column)
{
    const char *const words[COLUMNS] = {[TAPE] = e->tape,
                                        [NAME] = e->name,
                                        [KIND] = ht_kind_name(e->kind),
                                        [MACHINE] = ht_machine_name(e->machine),
                                        [STATUS] = ht_status_name(e->status)};
    if (column == NUMBER || column == SIZE)
        return text_format("%zu", column == SIZE ? e->size : e->index + 1);
    if (column == LOAD && e->extent.low >= 0)
        return text_format("%04lXh-%04lXh", e->extent.low, e->extent.high);
    if (column == ENTRY && e->extent.entry >= 0)
        return text_format("%04lXh", e->extent.entry);
    if (column == MEMORY && e->extent.ram_kib > 0)
        return text_format("%uK", e->extent.ram_kib);
    if (column == CRC)
        return text_format("%08" PRIx32, e->crc);
    return column == ELSEWHERE ? name_elsewhere(e)
                               : text_format("%s", words[column] ? words[column] : "");
}

/* Control codes and bad UTF-8 become a question mark. `escapes` has what stands for each of
 * `special`. */
static void put_escaped(FILE *out, const char *text, const char *special,
                        const char *const *escapes)
{
    for (size_t size = 0; *text; text += size) {
        uint32_t c = 0;
        size = text_next(text, &c);
        const char *found = strchr(special, *text);
        if (found || is_control(c) || c == 0xFFFD)
            fputs(found ? escapes[found - special] : "?", out);
        else
            fwrite(text, 1, size, out);
    }
}

/* A spreadsheet would run a cell that opens as a formula does. */
static void put_csv_cell(FILE *out, const char *text)
{
    const char first = text[strspn(text, " ")];
    fputs(first && strchr("=+-@", first) ? "\"'" : "\"", out);
    put_escaped(out, text, "\"", (const char *const[]){"\"\""});
    fputc('"', out);
}

static void put_url(FILE *out, const char *path)
{
    for (const unsigned char *c = (const unsigned char *)path; *c; c++)
        fprintf(out, *c < 0x80 && (isalnum(*c) || strchr("/.-_", *c)) ? "%c" : "%%%02X", *c);
}

static void put_html_cell(FILE *out, const char *text, const char *folder, const char *target)
{
    fputs("<td>", out);
    if (target) {
        fputs("<a href=\"./", out);
        put_url(out, folder);
        fputc('/', out);
        put_url(out, target);
        fputs("\">", out);
    }
    put_escaped(out, text, "&<>", (const char *const[]){"&amp;", "&lt;", "&gt;"});
    fputs(target ? "</a>" : "", out);
}

static void put_row(FILE *page, FILE *table, const struct entry *e, bool has_report)
{
    const char *const targets[COLUMNS] = {
        [TAPE] = has_report ? "report.html" : NULL, [NUMBER] = e->image, [KIND] = e->listing};
    fputs(ht_status_is_sound(e->status) ? "<tr>" : "<tr class=\"open\">", page);
    for (enum column column = TAPE; column < COLUMNS; column++) {
        char *text = make_cell(e, column);
        put_html_cell(page, text, e->folder, e->folder ? targets[column] : NULL);
        put_csv_cell(table, text);
        fputs(column + 1 < COLUMNS ? "," : "\r\n", table);
        free(text);
    }
    fputc('\n', page);
}

bool write_index(const char *folder, const struct catalogue *catalogue, bool has_reports)
{
    struct sheet page, table;
    sheet_open(&page);
    sheet_open(&table);
    fprintf(page.stream, "%s<thead><tr>", PAGE_START);
    for (enum column column = TAPE; column < COLUMNS; column++) {
        fprintf(page.stream, "<th>%s", TITLES[column]);
        fprintf(table.stream, "%s%s", TITLES[column], column + 1 < COLUMNS ? "," : "\r\n");
    }
    fputs("</thead><tbody>\n", page.stream);
    for (size_t i = 0; i < catalogue->count; i++)
        put_row(page.stream, table.stream, &catalogue->entries[i], has_reports);
    fputs(PAGE_END, page.stream);
    struct ledger *ledger = ledger_open(folder, LEDGER_OF_INDEX);
    ledger_write(ledger, "index.html", sheet_bytes(&page));
    ledger_write(ledger, "catalogue.csv", sheet_bytes(&table));
    sheet_close(&page);
    sheet_close(&table);
    return ledger_close(ledger);
}
