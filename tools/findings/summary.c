#include "tools/findings/summary.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tools/platform/terminal.h"

enum {
    CHANGES_PER_LINE = 8,
    BRIEF_LINES = 8, /* of each kind of finding */
};

static int wider(int width, const char *text)
{
    return text_width(text) > width ? text_width(text) : width;
}

void print_table(FILE *stream, const ht_tape *tape)
{
    size_t count = ht_tape_count(tape);
    int name_width = wider(0, "name"), machine_width = wider(0, "machine");
    int number_width = snprintf(NULL, 0, " %zu", count);
    bool timed = false;
    double from_s = 0, to_s = 0;
    for (size_t i = 0; i < count; i++) {
        const ht_file *file = ht_tape_file(tape, i);
        name_width = wider(name_width, ht_file_name(file));
        machine_width = wider(machine_width, ht_machine_name(ht_file_machine(file)));
        timed |= ht_file_span(file, &from_s, &to_s);
    }
    if (count > 0) {
        print_coloured(stream, COLOUR_BOLD, "%*s  %s%-*s  %-7s  %-*s  %6s  %-8s  status",
                       number_width, "#", timed ? "   time  " : "", name_width, "name", "kind",
                       machine_width, "machine", "bytes", "crc32");
        print(stream, "\n");
    }
    for (size_t i = 0; i < count; i++) {
        const ht_file *file = ht_tape_file(tape, i);
        print(stream, "%*zu  ", number_width, i + 1);
        if (timed)
            print(stream, "%7s  ",
                  ht_file_span(file, &from_s, &to_s) ? format_time(from_s).text : "");
        print(stream, "%s%*s  %-7s  %-*s  %6zu  %08" PRIx32 "  ", ht_file_name(file),
              name_width - text_width(ht_file_name(file)), "", ht_kind_name(ht_file_kind(file)),
              machine_width, ht_machine_name(ht_file_machine(file)), ht_file_bytes(file).size,
              ht_file_crc32(file));
        print_status(stream, file);
    }
}

static void print_place(FILE *stream, const struct source *source, size_t offset, size_t size,
                        ht_place place)
{
    if (size > 1)
        print(stream, "  bytes %zu-%zu", offset, offset + size - 1);
    else
        print(stream, "  byte %zu", offset);
    if (place.seconds >= 0)
        print(stream, " at %s", format_time(place.seconds).text);
    if (place.seconds >= 0 && source->takes > 1)
        print(stream, " of take %u", place.take + 1);
    print(stream, ": ");
}

/* Prints the run of neighbours with one reason that starts at change `first`. Returns its length.
 */
static size_t print_changes(FILE *stream, const struct source *source, const ht_file *file,
                            size_t first)
{
    ht_change run[CHANGES_PER_LINE];
    size_t count = 0;
    while (count < CHANGES_PER_LINE && ht_file_change(file, first + count, &run[count]) &&
           run[count].offset == run[0].offset + count &&
           strcmp(run[count].reason, run[0].reason) == 0)
        count++;
    if (count == 0)
        return 0;
    print_place(stream, source, run[0].offset, count, run[0].place);
    for (size_t i = 0; i < count; i++)
        print(stream, run[i].before < 0 ? "-- " : "%02X ", (unsigned)run[i].before);
    print(stream, "->");
    for (size_t i = 0; i < count; i++)
        print(stream, " %02X", run[i].after);
    print(stream, ": %s\n", run[0].reason);
    return count;
}

static void print_guess(FILE *stream, const ht_guess *guess)
{
    print(stream, "  guess at %s:", guess->where);
    for (size_t i = 0; i < guess->count; i++)
        print(stream, "%s %s %.0f %%", i ? "," : "", guess->readings[i].text,
              fmin(fmax(100 * guess->readings[i].chance, 1), 99));
    print(stream, "\n");
}

/* A guess tells more than that a byte is uncertain. */
static bool is_guessed(const ht_file *file, const ht_fault *fault)
{
    ht_guess guess;
    return ht_file_guess(file, 0, &guess) && strstr(fault->cause, " uncertain (");
}

/* Whether there are more lines than `most`. */
static bool print_details(FILE *stream, const struct source *source, const ht_file *file,
                          size_t most)
{
    ht_guess guess;
    ht_fault fault;
    ht_change change;
    size_t changes = 0;
    for (size_t i = 0; i < most && ht_file_guess(file, i, &guess); i++)
        print_guess(stream, &guess);
    size_t next = 0;
    for (size_t shown = 0; shown < most && ht_file_fault(file, next, &fault); next++) {
        if (most < SIZE_MAX && is_guessed(file, &fault))
            continue;
        shown++;
        print_place(stream, source, fault.offset, fault.size, fault.place);
        print(stream, "%s\n", fault.cause);
    }
    for (size_t shown = 0; shown < most && ht_file_change(file, changes, &change);) {
        const bool is_news = most == SIZE_MAX || change.before != change.after;
        changes += is_news ? print_changes(stream, source, file, changes) : 1;
        shown += is_news;
    }
    return ht_file_guess(file, most, &guess) || ht_file_fault(file, next, &fault) ||
           ht_file_change(file, changes, &change);
}

/* Only a PRIMO file can mix BASIC, machine code and a screen. */
static void print_regions(FILE *stream, const struct source *source, size_t index)
{
    const ht_file *file = ht_tape_file(source->tape, index);
    ht_region region;
    bool is_mixed = false;
    for (size_t i = 0;
         ht_file_machine(file) == HT_MACHINE_PRIMO && ht_file_region(file, i, &region); i++)
        is_mixed |= region.kind != ht_file_kind(file);
    for (size_t i = 0; is_mixed && ht_file_region(file, i, &region); i++) {
        print(stream, "%s: file %zu holds %zu bytes of %s", source->label, index + 1, region.size,
              region.kind == HT_KIND_SYSTEM ? "machine code" : ht_kind_name(region.kind));
        print(stream, region.kind == HT_KIND_SYSTEM ? " at %04Xh\n" : "\n", region.address);
    }
}

void print_file_findings(FILE *stream, const struct source *source, size_t index)
{
    const ht_file *file = ht_tape_file(source->tape, index);
    ht_fault fault;
    ht_change change;
    if (ht_status_is_sound(ht_file_status(file)) && !ht_file_fault(file, 0, &fault) &&
        !ht_file_change(file, 0, &change) && !ht_file_advice(file, 0) && !has_unknown_tail(file))
        return;
    char *title = file_title(file, index);
    print(stream, "%s: file %s is ", source->label, title);
    print_status(stream, file);
    free(title);
    if (print_details(stream, source, file, stream == stdout ? SIZE_MAX : BRIEF_LINES))
        print(stream, "  and more, which tape.json and 'httape info' list\n");
    for (size_t i = 0; ht_file_advice(file, i); i++)
        print(stream, "  advice: %s\n", ht_file_advice(file, i));
}

void print_losses(FILE *stream, const struct source *source)
{
    ht_stretch stretch;
    for (unsigned take = 0; take < source->takes; take++) {
        for (size_t i = 0; ht_decoder_stretch(source->decoder, take, i, &stretch); i++) {
            if (!stretch.pulses)
                continue;
            print(stream, "%s: ", source->label);
            const char *computer = ht_decoder_stretch_computer(source->decoder, take, i);
            print_coloured(stream, COLOUR_RED, computer ? "foreign" : "unreadable");
            print(stream, " computer signal from %s to %s", format_time(stretch.from_s).text,
                  format_time(stretch.to_s).text);
            if (source->takes > 1)
                print(stream, " of take %u", take + 1);
            print(stream, computer ? ", which httape does not read: %s\n" : "\n", computer);
        }
    }
    if (ht_tape_count(source->tape) == 0)
        print(stream, "%s: no files found\n", source->label);
}

void print_findings(FILE *stream, const struct source *source)
{
    terminal_lock();
    for (size_t i = 0; i < ht_tape_count(source->tape); i++) {
        print_file_findings(stream, source, i);
        if (stream == stdout)
            print_regions(stream, source, i);
    }
    print_losses(stream, source);
    terminal_unlock();
}

char *describe_state(const struct source *source)
{
    size_t count = ht_tape_count(source->tape), totals[HT_STATUS_MENDED + 1] = {0};
    for (size_t i = 0; i < count; i++)
        totals[ht_file_status(ht_tape_file(source->tape, i))]++;
    struct sheet sheet;
    sheet_open(&sheet);
    fprintf(sheet.stream, "%zu file%s", count, plural(count));
    for (int status = 0, shown = 0; status <= HT_STATUS_MENDED; status++)
        if (totals[status] > 0)
            fprintf(sheet.stream, "%s %zu %s", shown++ ? "," : ":", totals[status],
                    ht_status_name((ht_status)status));
    fputs(has_lost_pulses(source) ? "; unreadable signal" : "", sheet.stream);
    fputs(source->incomplete ? "; incomplete" : "", sheet.stream);
    char *text = text_format("%s", (const char *)sheet_bytes(&sheet).data);
    sheet_close(&sheet);
    return text;
}
