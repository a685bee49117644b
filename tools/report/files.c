/* Each file for the page: its facts, findings, bytes and listing. */
#include "tools/base/text.h"
#include "tools/findings/json.h"
#include "tools/report/parts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What is left to spend. */
struct budget {
    size_t text, disassembly, faults, changes, guesses;
};

static void put_place(FILE *page, size_t index, size_t offset, ht_place place)
{
    fprintf(page, "%s{\"offset\":%zu,\"seconds\":%.3f,\"take\":%u,\"text\":", index ? "," : "",
            offset, place.seconds, place.take);
}

/* A file may use half of what is left, so that the later ones get some too. */
static bool spend_one(size_t *left, size_t used)
{
    bool affordable = used < *left;
    *left -= affordable;
    return affordable;
}

static void put_findings(FILE *page, const ht_file *file, struct budget *budget)
{
    size_t count = 0;
    fputs(",\"faults\":[", page);
    for (ht_fault fault; ht_file_fault(file, count, &fault); count++) {
        if (!spend_one(&budget->faults, count))
            continue;
        put_place(page, count, fault.offset, fault.place);
        json_put_string(page, fault.cause);
        fprintf(page, ",\"size\":%zu}", fault.size);
    }
    fprintf(page, "],\"faultCount\":%zu,\"changes\":[", count);
    count = 0;
    for (ht_change change; ht_file_change(file, count, &change); count++) {
        if (!spend_one(&budget->changes, count))
            continue;
        put_place(page, count, change.offset, change.place);
        json_put_string(page, change.reason);
        fprintf(page, ",\"before\":%d}", change.before);
    }
    fprintf(page, "],\"changeCount\":%zu,\"guesses\":[", count);
    count = 0;
    for (ht_guess guess; ht_file_guess(file, count, &guess); count++) {
        if (!spend_one(&budget->guesses, count))
            continue;
        fputs(count ? "," : "", page);
        json_put_guess(page, file, &guess);
    }
    fprintf(page, "],\"guessCount\":%zu,\"advice\":[", count);
    for (size_t i = 0; ht_file_advice(file, i); i++) {
        fputs(i ? "," : "", page);
        json_put_string(page, ht_file_advice(file, i));
    }
    putc(']', page);
}

/* The states go four to a byte, the first one lowest. */
static void put_bytes(FILE *page, const ht_file *file)
{
    size_t total = report_total_size(file);
    uint8_t *states = allocate(total / 4 + 1, 1);
    for (size_t i = 0; i < total; i++)
        states[i / 4] |= (uint8_t)(ht_file_byte_state(file, i) << i % 4 * 2);
    fputs(",\"bytes\":", page);
    report_put_base64(page, ht_file_bytes(file).data, ht_file_bytes(file).size);
    fputs(",\"trailing\":", page);
    report_put_base64(page, ht_file_trailing(file).data, ht_file_trailing(file).size);
    fputs(",\"states\":", page);
    report_put_base64(page, states, total / 4 + 1);
    free(states);
}

static size_t worst_byte(const ht_file *file, const ht_span *span)
{
    size_t worst = span->offset;
    for (size_t at = span->offset; at < span->offset + span->size; at++)
        if (ht_file_byte_state(file, at) > ht_file_byte_state(file, worst))
            worst = at;
    return worst;
}

/* Plain stretches are strings, and marked ones [text, offset]. */
static void put_pieces(FILE *page, const ht_file *file, const ht_listing *listing)
{
    const char *text = (const char *)listing->text.data;
    size_t done = 0;
    putc('[', page);
    for (size_t i = 0; i < listing->span_count; i++) {
        const ht_span *span = &listing->spans[i];
        size_t offset = worst_byte(file, span);
        if (offset >= report_total_size(file) || ht_file_byte_state(file, offset) == HT_BYTE_READ)
            continue;
        json_put_text(page, text + done, span->text_offset - done);
        fputs(",[", page);
        json_put_text(page, text + span->text_offset, span->text_size);
        fprintf(page, ",%zu],", offset);
        done = span->text_offset + span->text_size;
    }
    json_put_text(page, text + done, listing->text.size - done);
    putc(']', page);
}

static void put_listing(FILE *page, const ht_file *file, const ht_format_options *format,
                        struct budget *budget)
{
    size_t *left = ht_file_kind(file) == HT_KIND_SYSTEM ? &budget->disassembly : &budget->text;
    ht_listing listing = {0};
    struct sheet sheet;
    sheet_open(&sheet);
    if (ht_file_list(file, format, &listing, NULL) == HT_OK && listing.text.data)
        put_pieces(sheet.stream, file, &listing);
    ht_listing_free(&listing);
    ht_bytes pieces = sheet_bytes(&sheet);
    if (pieces.size > *left) {
        fputs(",\"listingLeftOut\":true", page);
    } else if (pieces.size > 0) {
        *left -= pieces.size;
        fputs(",\"listing\":", page);
        fwrite(pieces.data, 1, pieces.size, page);
    }
    sheet_close(&sheet);
}

static void put_screen(FILE *page, const ht_file *file)
{
    ht_tape *single = need(ht_tape_create());
    ht_buffer picture = {0};
    if (ht_tape_append(single, file, NULL) == HT_OK &&
        ht_tape_write(single, &(ht_format_options){.format = HT_FORMAT_PNG}, &picture, NULL) ==
            HT_OK) {
        fputs(",\"screen\":", page);
        report_put_base64(page, picture.data, picture.size);
    }
    fputs(",\"regions\":", page);
    json_put_regions(page, file);
    ht_buffer_free(&picture);
    ht_tape_destroy(single);
}

static void put_facts(FILE *page, const ht_file *file)
{
    fputs("{\"name\":", page);
    json_put_string(page, ht_file_name(file));
    fprintf(page, ",\"machine\":\"%s\",\"kind\":\"%s\",\"status\":\"%s\"",
            ht_machine_name(ht_file_machine(file)), ht_kind_name(ht_file_kind(file)),
            ht_status_name(ht_file_status(file)));
    fprintf(page, ",\"sound\":%d,\"fragment\":%d,\"size\":%zu,\"crc\":\"%08lx\"",
            ht_status_is_sound(ht_file_status(file)), ht_file_is_fragment(file),
            ht_file_bytes(file).size, (unsigned long)ht_file_crc32(file));
    double from_s = 0;
    double to_s = 0;
    if (ht_file_span(file, &from_s, &to_s))
        fprintf(page, ",\"from\":%.2f,\"to\":%.2f,\"take\":%u,\"doubt\":%.3g", from_s, to_s,
                ht_file_place(file, 0).take, fmin(ht_file_doubt(file), 1));
    size_t weakest = report_weakest_byte(file);
    if (weakest != SIZE_MAX)
        fprintf(page, ",\"weakest\":%zu", weakest);
}

void report_put_files(FILE *page, const report_subject *subject)
{
    struct budget budget = {REPORT_TEXT_BUDGET, REPORT_DISASSEMBLY_BUDGET, REPORT_FINDINGS_BUDGET,
                            REPORT_FINDINGS_BUDGET, REPORT_FINDINGS_BUDGET};
    putc('[', page);
    for (size_t i = 0; i < ht_tape_count(subject->tape); i++) {
        const ht_file *file = ht_tape_file(subject->tape, i);
        fputs(i ? ",\n" : "", page);
        put_facts(page, file);
        put_findings(page, file, &budget);
        put_bytes(page, file);
        if (ht_file_machine(file) == HT_MACHINE_PRIMO)
            put_screen(page, file);
        if (ht_file_kind(file) != HT_KIND_UNKNOWN ||
            ht_file_is_text(file)) /* the page has its own hex dump */
            put_listing(page, file, subject->format, &budget);
        putc('}', page);
    }
    putc(']', page);
}
