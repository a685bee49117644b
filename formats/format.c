/* The table of formats, and reading and writing through it. */
#include "formats/containers.h"
#include "formats/foreign.h"
#include "formats/losses.h"
#include "formats/text/text.h"
#include "formats/text/unicode.h"

enum {
    SEVERAL = 1,  /* it holds more than one file */
    SUMS = 2,     /* it has checksums, where the machine's records do */
    TRAILING = 4, /* it keeps the bytes after a file's end */
    EXACT = 8,    /* a sound file is meant to come back byte for byte */
    TEXT = SEVERAL | EXACT,
    IMAGE = SEVERAL | EXACT | SUMS | TRAILING,
};

typedef struct {
    const char *name;
    const char *extension, *other_extensions;
    const char *title;
    unsigned traits;
    ht_reader *read;
    ht_writer *write;
} format_info;

static const format_info FORMATS[] = {
    [HT_FORMAT_AUTO] = {"auto", "cas", "", "", SEVERAL, NULL, NULL},
    [HT_FORMAT_CAS] = {"cas", "cas", "cgc", "a CAS image", IMAGE, ht_cas_read, ht_cas_write},
    [HT_FORMAT_TEXT] = {"txt", "txt", "text", "text", TEXT, ht_text_read, ht_text_write},
    [HT_FORMAT_BASIC] = {"bas", "bas", "", "a BASIC listing", TEXT, ht_text_read, ht_text_write},
    [HT_FORMAT_DATA] = {"data", "dat", "data csv", "data text", TEXT, ht_text_read, ht_text_write},
    [HT_FORMAT_EDTASM] = {"asm", "asm", "src edt", "EDTASM source", TEXT, ht_text_read,
                          ht_text_write},
    [HT_FORMAT_DISK_BASIC] = {"disk-bas", "bas", "", "disk BASIC", 0, ht_disk_read, ht_disk_write},
    [HT_FORMAT_CMD] = {"cmd", "cmd", "", "a /CMD file", 0, ht_cmd_read, ht_cmd_write},
    [HT_FORMAT_HEX] = {"hex", "hex", "ihx ihex", "Intel HEX", SUMS, ht_hex_read, ht_hex_write},
    [HT_FORMAT_BINARY] = {"bin", "bin", "rom", "raw binary", 0, ht_binary_read, ht_binary_write},
    [HT_FORMAT_PTP] = {"ptp", "ptp", "", "a .ptp image", IMAGE, ht_ptp_read, ht_ptp_write},
    [HT_FORMAT_PRI] = {"pri", "pri", "", "a .pri file", 0, ht_pri_read, ht_pri_write},
    [HT_FORMAT_DUMP] = {"dump", "dump", "", "a dump", EXACT | SUMS | TRAILING, ht_dump_read,
                        ht_dump_write},
    [HT_FORMAT_SIGNAL] = {"signal", "signal", "", "a signal file", SEVERAL | SUMS | TRAILING,
                          ht_signal_read, ht_signal_write},
    [HT_FORMAT_PNG] = {"png", "png", "", "a picture", 0, ht_png_read, ht_png_write},
};

static bool is_listed(ht_format format)
{
    return (size_t)format < HT_COUNT(FORMATS);
}

const char *ht_format_name(ht_format format)
{
    return is_listed(format) ? FORMATS[format].name : NULL;
}

const char *ht_format_extension(ht_format format)
{
    return is_listed(format) ? FORMATS[format].extension : NULL;
}

static const char *name_at(int index)
{
    return ht_format_name((ht_format)index);
}

ht_result ht_format_find(const char *name, ht_format *format, ht_error *error)
{
    int index = ht_name_find(name, name_at, "format", error);
    if (index < 0)
        return HT_ERROR_ARGUMENT;
    *format = (ht_format)index;
    return HT_OK;
}

ht_format ht_format_of_path(const char *path)
{
    for (size_t i = HT_FORMAT_AUTO + 1; i < HT_COUNT(FORMATS); i++)
        if (ht_path_has_extension(path, FORMATS[i].extension) ||
            ht_path_has_extension(path, FORMATS[i].other_extensions))
            return (ht_format)i;
    return HT_FORMAT_AUTO;
}

ht_format ht_text_format(ht_kind kind)
{
    if (kind == HT_KIND_BASIC)
        return HT_FORMAT_BASIC;
    return kind == HT_KIND_DATA ? HT_FORMAT_DATA : HT_FORMAT_EDTASM;
}

ht_kind ht_text_format_kind(ht_format format)
{
    for (ht_kind kind = HT_KIND_UNKNOWN; ht_kind_name(kind); kind++)
        if (ht_kind_is_text(kind) && ht_text_format(kind) == format)
            return kind;
    return HT_KIND_UNKNOWN;
}

ht_result ht_tape_read(ht_tape *tape, ht_bytes input, const ht_format_options *options,
                       ht_error *error)
{
    ht_format_options chosen = ht_options_or_defaults(options);
    if (!is_listed(chosen.format) || !ht_machine_name(chosen.machine))
        return ht_fail(error, HT_ERROR_ARGUMENT, "there is no such format or machine");
    if (input.size > ht_input_limit(input))
        return ht_fail(error, HT_ERROR_LIMIT, "an image or text may be at most %zu MiB long",
                       ht_input_limit(input) >> 20);
    if (input.size == 0)
        return ht_fail(error, HT_ERROR_UNKNOWN, "it is empty");
    const char *computer = chosen.format || chosen.has_load ? NULL : ht_foreign_image(input);
    if (computer)
        return ht_fail(error, HT_ERROR_UNKNOWN,
                       "this is a tape image that httape does not read: %s", computer);
    chosen.format = ht_format_detect(input, &chosen);
    if (chosen.format == HT_FORMAT_AUTO)
        return ht_fail(error, HT_ERROR_UNKNOWN, "%s",
                       ht_looks_like_text(input) ? "this text is no BASIC, assembler source or "
                                                   "Intel HEX; if it is data, name it .dat"
                                                 : "this is no tape image, program or listing; if "
                                                   "it is raw machine code, give --load");

    size_t count = tape->count;
    ht_result result = FORMATS[chosen.format].read(tape, input, &chosen, error);
    if (result == HT_OK && tape->count == count)
        result = ht_fail(error, HT_ERROR_UNKNOWN, "read as %s, it holds no file",
                         FORMATS[chosen.format].title);
    if (result != HT_OK)
        ht_tape_truncate(tape, count);
    for (size_t i = count; i < tape->count; i++)
        tape->files[i]->has_fresh_sums |= !(FORMATS[chosen.format].traits & SUMS);
    return result;
}

ht_result ht_refuse_kind(const ht_tape *tape, size_t index, ht_format format, ht_error *error)
{
    static const char *const KINDS[] = {"a record of unknown kind", "machine code", "BASIC", "data",
                                        "assembler source",         "a screen"};
    const ht_file *file = tape->files[index];
    return ht_fail(error, HT_ERROR_CANNOT_HOLD,
                   "file %zu is %s for the %s, which %s cannot hold; a .%s can", index + 1,
                   KINDS[file->kind], ht_machine_get(file->machine)->title, FORMATS[format].title,
                   file->machine == HT_MACHINE_PRIMO ? "ptp" : "cas");
}

ht_result ht_tape_write(const ht_tape *tape, const ht_format_options *options, ht_buffer *output,
                        ht_error *error)
{
    ht_format_options chosen = ht_options_or_defaults(options);
    if (!is_listed(chosen.format))
        return ht_fail(error, HT_ERROR_ARGUMENT, "there is no such format");
    if (tape->count == 0)
        return ht_fail(error, HT_ERROR_ARGUMENT, "there is no file to write");
    if (chosen.format == HT_FORMAT_AUTO)
        chosen.format = tape->files[0]->machine == HT_MACHINE_PRIMO ? HT_FORMAT_PTP : HT_FORMAT_CAS;
    const format_info *format = &FORMATS[chosen.format];
    if (tape->count > 1 && !(format->traits & SEVERAL))
        return ht_fail(error, HT_ERROR_CANNOT_HOLD,
                       "%s holds one file, and there are %zu; decode into a folder to part them",
                       format->title, tape->count);

    size_t size = output->size;
    ht_result result = format->write(tape, &chosen, output, error);
    if (result == HT_OK)
        result = ht_buffer_result(output, error);
    if (result != HT_OK) {
        ht_buffer_truncate(output, size);
        return result;
    }
    for (size_t i = 0; !(format->traits & TRAILING) && i < tape->count; i++)
        ht_warn_of_trailing_bytes(tape, i, format->title, &chosen);
    ht_warn_of_changes(tape, ht_bytes_from(ht_buffer_bytes(output), size), format->title,
                       format->traits & EXACT, &chosen);
    return HT_OK;
}
