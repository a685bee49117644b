#include "tools/output/folder.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "tools/findings/json.h"
#include "tools/platform/ledger.h"
#include "tools/platform/output.h"
#include "tools/platform/terminal.h"
#include "tools/report/report.h"

struct folder {
    struct ledger *ledger;
    ht_format_options format;
    const char *path;
    bool failed;
};

static ht_format image_format(const ht_file *file)
{
    return ht_file_machine(file) == HT_MACHINE_PRIMO ? HT_FORMAT_PTP : HT_FORMAT_CAS;
}

bool may_be_mended(const ht_file *file)
{
    const ht_status status = ht_file_status(file);
    return !ht_status_is_sound(status) || status == HT_STATUS_MENDED;
}

/* The format in which a person can read and mend it, or AUTO. */
static ht_format text_format_of(const ht_file *file)
{
    ht_region region;
    switch (ht_file_kind(file)) {
    case HT_KIND_BASIC:
        return HT_FORMAT_BASIC;
    case HT_KIND_DATA:
        return HT_FORMAT_TEXT; /* .txt, which any editor opens */
    case HT_KIND_EDTASM:
        return HT_FORMAT_EDTASM;
    default:
        if (ht_file_is_text(file))
            return HT_FORMAT_TEXT;
        return may_be_mended(file) && ht_file_region(file, 0, &region) ? HT_FORMAT_DUMP
                                                                       : HT_FORMAT_AUTO;
    }
}

/* Only letters, digits and hyphens of the name on tape reach the path. */
static char *file_stem(const ht_file *file, size_t index, size_t count)
{
    const char *name = ht_file_name(file);
    char *safe = allocate(strlen(name) + 1, 1), *end = safe;
    while (*name) {
        uint32_t c = 0;
        size_t size = text_next(name, &c);
        bool is_accented = c >= 0xC0 && c <= 0x17F;
        if (is_accented || (c < 0x80 && (isalnum((int)c) || c == '-')))
            end = (char *)memcpy(end, name, size) + size;
        else
            *end++ = '_';
        name += size;
    }
    char *stem = text_format("%0*zu-%s", count < 100 ? 2 : snprintf(NULL, 0, "%zu", count),
                             index + 1, *safe ? safe : ht_kind_name(ht_file_kind(file)));
    free(safe);
    return stem;
}

char *folder_name_of(const ht_tape *tape, size_t index, bool as_text)
{
    const ht_file *file = ht_tape_file(tape, index);
    const ht_format format = as_text ? text_format_of(file) : image_format(file);
    char *stem = file_stem(file, index, ht_tape_count(tape));
    char *name = format ? text_format("%s.%s", stem, ht_format_extension(format)) : NULL;
    free(stem);
    return name;
}

static void write_as(struct folder *folder, const ht_tape *tape, const char *stem, ht_format format)
{
    char *name = text_format("%s.%s", stem, ht_format_extension(format));
    ht_buffer bytes = {0};
    ht_error error;
    ht_format_options options = folder->format;
    options.format = format;
    /* What a file's own image would be warned of, the whole tape's was. */
    const bool is_told = format == HT_FORMAT_PNG || (is_image(format) && strcmp(stem, "tape") != 0);
    options.warn = is_told ? NULL : options.warn;
    ht_result result = ht_tape_write(tape, &options, &bytes, &error);
    if (result == HT_OK)
        ledger_write(folder->ledger, name, (ht_bytes){bytes.data, bytes.size});
    else
        complain("%s: %s is not written: %s", folder->path, name, error.message);
    /* Text is a courtesy: the image holds every byte. */
    folder->failed |= result != HT_OK && (is_image(format) || result != HT_ERROR_CANNOT_HOLD);
    ht_buffer_free(&bytes);
    free(name);
}

static void add_file(ht_tape *tape, const ht_file *file)
{
    need(ht_tape_append(tape, file, NULL) == HT_OK ? tape : NULL);
}

static void write_image(struct folder *folder, const ht_tape *tape, ht_format format)
{
    ht_tape *part = need(ht_tape_create());
    for (size_t i = 0; i < ht_tape_count(tape); i++)
        if (image_format(ht_tape_file(tape, i)) == format)
            add_file(part, ht_tape_file(tape, i));
    if (ht_tape_count(part) > 0)
        write_as(folder, part, "tape", format);
    ht_tape_destroy(part);
}

static bool has_screen(const ht_file *file)
{
    ht_region region = {0};
    for (size_t i = 0; ht_file_machine(file) == HT_MACHINE_PRIMO && region.kind != HT_KIND_SCREEN &&
                       ht_file_region(file, i, &region);)
        i++;
    return region.kind == HT_KIND_SCREEN;
}

static bool may_need_mending(const ht_tape *tape)
{
    for (size_t i = 0; i < ht_tape_count(tape); i++)
        if (may_be_mended(ht_tape_file(tape, i)))
            return true;
    return false;
}

static void write_file(struct folder *folder, const ht_tape *tape, size_t index)
{
    const ht_file *file = ht_tape_file(tape, index);
    ht_tape *single = need(ht_tape_create());
    add_file(single, file);
    char *stem = file_stem(file, index, ht_tape_count(tape));
    write_as(folder, single, stem, image_format(file));
    if (text_format_of(file) != HT_FORMAT_AUTO)
        write_as(folder, single, stem, text_format_of(file));
    char *dump = text_format("%s.%s", stem, ht_format_extension(HT_FORMAT_DUMP));
    if (text_format_of(file) == HT_FORMAT_AUTO && ledger_has(folder->ledger, dump))
        write_as(folder, single, stem, HT_FORMAT_DUMP); /* or it would still show the damage */
    free(dump);
    if (has_screen(file))
        write_as(folder, single, stem, HT_FORMAT_PNG);
    free(stem);
    ht_tape_destroy(single);
}

static bool print_report(FILE *stream, const struct source *source, const struct options *options)
{
    size_t count = source->takes ? source->takes : 1;
    const char **inputs = allocate(2 * count, sizeof *inputs), **replays = inputs + count;
    for (size_t i = 0; i < count && source->audio_paths; i++) {
        inputs[i] = source->audio_paths[i] ? source->audio_paths[i] : "-";
        replays[i] = source->audio_paths[i] ? source_replay_path(source, i) : "-";
    }
    report_subject subject = {.tape = source->tape,
                              .label = source->label,
                              .decoder = source->decoder,
                              .inputs = inputs,
                              .replays = replays,
                              .input_count = source->audio_paths ? count : 0,
                              .takes = source->report_takes,
                              .clips = source->report_clips,
                              .format = &options->read};
    ht_error error;
    bool made = report_write(stream, &subject, &error) == HT_OK;
    if (!made)
        complain("%s: cannot make the report: %s", source->label, error.message);
    free((void *)inputs);
    return made;
}

bool write_report(const char *path, const struct source *source, const struct options *options)
{
    struct sheet page;
    sheet_open(&page);
    bool written =
        print_report(page.stream, source, options) && output_write(path, sheet_bytes(&page));
    sheet_close(&page);
    return written;
}

static void write_descriptions(struct folder *folder, const struct source *source,
                               const struct options *options)
{
    struct sheet sheet;
    sheet_open(&sheet);
    print_json(sheet.stream, source);
    ledger_write(folder->ledger, "tape.json", sheet_bytes(&sheet));
    sheet_close(&sheet);
    if (options->no_report || options->report)
        return;
    sheet_open(&sheet);
    if (print_report(sheet.stream, source, options))
        ledger_write(folder->ledger, "report.html", sheet_bytes(&sheet));
    else
        folder->failed = true;
    sheet_close(&sheet);
}

bool write_folder(const char *path, struct ledger *ledger, const struct source *source,
                  const struct options *options)
{
    if (!make_folder(path)) {
        ledger_discard(ledger);
        return false;
    }
    struct folder folder = {ledger, format_options(options, path), path, false};
    folder.format.machine = HT_MACHINE_AUTO;
    /* First, as it alone holds the edits whole. */
    if (ht_tape_count(source->tape) > 0 &&
        (may_need_mending(source->tape) || ledger_has(ledger, SIGNAL_NAME)))
        write_as(&folder, source->tape, "tape", HT_FORMAT_SIGNAL);
    write_image(&folder, source->tape, HT_FORMAT_CAS);
    write_image(&folder, source->tape, HT_FORMAT_PTP);
    for (size_t i = 0; i < ht_tape_count(source->tape); i++)
        write_file(&folder, source->tape, i);
    write_descriptions(&folder, source, options);
    return ledger_close(folder.ledger) && !folder.failed;
}
