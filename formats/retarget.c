/* Moving files to another machine, and renaming them. */
#include <string.h>

#include "formats/letters/naming.h"
#include "formats/losses.h"
#include "formats/records/code.h"
#include "formats/text/translate.h"

static bool has_system_records(const ht_machine_info *machine)
{
    return machine->records == HT_RECORDS_LEVEL2 || machine->records == HT_RECORDS_CGENIE;
}

static bool renames(const ht_format_options *options)
{
    return options->name && *options->name;
}

/* A PRIMO name has a length and a sum, so it cannot be changed in place. */
static bool keeps_bytes(const ht_file *file, const ht_format_options *options)
{
    const ht_machine_info *from = ht_machine_get(file->machine),
                          *to = ht_machine_get(options->machine);
    if (from->records == to->records)
        return to->records != HT_RECORDS_PRIMO || !renames(options);
    return has_system_records(from) && has_system_records(to) && file->kind != HT_KIND_BASIC;
}

static ht_result move_bytes(ht_tape *tape, const ht_file *file, const ht_format_options *options,
                            ht_error *error)
{
    ht_file *copy = ht_file_copy(file);
    if (copy)
        copy->machine = options->machine;
    if (copy && file->kind == HT_KIND_DATA && options->machine == HT_MACHINE_MODEL3_1500) {
        if (tape->count == 0 || tape->files[tape->count - 1]->kind != HT_KIND_DATA)
            ht_warn(options, "data stays at 500 baud, the only speed that INPUT#-1 reads");
        copy->machine = HT_MACHINE_MODEL3;
    }
    return ht_tape_adopt(tape, copy, error);
}

/* A file that was made anew from a damaged one has fresh checksums, but is no better. */
static ht_result inherit_status(ht_file *file, const ht_file *source, ht_error *error)
{
    ht_status status = ht_file_status(source);
    if (ht_status_is_sound(status) ||
        ht_file_add_fault(file, status, 0, 0, "in its source: %s",
                          source->fault_count ? source->faults[0].cause : "the header is lost"))
        return HT_OK;
    return ht_fail_memory(error);
}

static ht_result rebuild(ht_tape *tape, const ht_file *file, const ht_format_options *options,
                         ht_error *error)
{
    ht_code code = {0};
    ht_buffer name = {0};
    ht_file *built = NULL;
    ht_result result = ht_code_from_file(&code, file, error);
    for (size_t i = 0; result == HT_OK && i < code.count; i++)
        if (code.segments[i].type != HT_PRIMO_CODE && options->machine != HT_MACHINE_PRIMO)
            result = ht_fail(error, HT_ERROR_CANNOT_HOLD,
                             "it holds a screen, which only the PRIMO loads");
    if (result == HT_OK)
        result = ht_choose_name(options, options->machine, file->kind, file->name, &name, error);
    if (result == HT_OK)
        result = ht_code_to_file(&code, options->machine, ht_buffer_bytes(&name), &built, error);
    if (result == HT_OK)
        result = ht_tape_adopt(tape, built, error);
    ht_code_free(&code);
    ht_buffer_free(&name);
    return result == HT_OK ? inherit_status(built, file, error) : result;
}

/* Writes the name where the old one stood, so that all that is known of the other bytes stays. */
static ht_result rename_in_place(ht_file *file, const ht_format_options *options, ht_error *error)
{
    size_t offset = file->name_offset, size = file->name_size;
    if (size == 0)
        return HT_OK;
    ht_buffer name = {0};
    ht_result result = ht_choose_name(options, file->machine, file->kind, NULL, &name, error);
    if (result == HT_OK) {
        memset(file->bytes + offset, ' ', size);
        memcpy(file->bytes + offset, ht_buffer_string(&name), ht_min(name.size, size));
        result = ht_file_set_name(file, offset, size) ? HT_OK : ht_fail_memory(error);
    }
    ht_buffer_free(&name);
    return result;
}

static ht_result move(ht_tape *tape, const ht_file *file, const ht_format_options *options,
                      ht_error *error)
{
    const ht_machine_info *from = ht_machine_get(file->machine),
                          *to = ht_machine_get(options->machine);
    if (file->kind == HT_KIND_SYSTEM && from->records != to->records)
        ht_warn(options,
                "machine code for the %s is moved as it is, and is unlikely to run on the %s",
                from->title, to->title);
    if (keeps_bytes(file, options)) {
        ht_result result = move_bytes(tape, file, options, error);
        return result == HT_OK && renames(options)
                   ? rename_in_place(tape->files[tape->count - 1], options, error)
                   : result;
    }
    if (file->kind == HT_KIND_SYSTEM || from == to)
        return rebuild(tape, file, options, error);
    if (file->kind == HT_KIND_BASIC || file->kind == HT_KIND_DATA)
        return ht_translate(tape, file, options, error);
    return ht_fail(error, HT_ERROR_CANNOT_HOLD, "the %s has no records of the kind \"%s\"",
                   to->title, ht_kind_name(file->kind));
}

/* Moves file `index` of `source` to the end of `tape`. */
static ht_result move_and_account(ht_tape *tape, const ht_tape *source, size_t index,
                                  const ht_format_options *options, ht_error *error)
{
    const ht_file *file = source->files[index];
    size_t first = tape->count;
    ht_error cause;
    ht_result result = move(tape, file, options, &cause);
    if (result != HT_OK)
        return ht_fail(error, result, "file %zu cannot move to the %s: %s", index + 1,
                       ht_machine_get(options->machine)->title, cause.message);
    if (keeps_bytes(file, options))
        return HT_OK;
    for (size_t i = first; i < tape->count; i++)
        tape->files[i]->has_fresh_sums = ht_file_status(file) != HT_STATUS_VERIFIED;
    ht_warn_of_trailing_bytes(source, index, "rewriting it", options);
    return HT_OK;
}

ht_result ht_tape_retarget(ht_tape *tape, const ht_format_options *options, ht_error *error)
{
    ht_format_options wanted = ht_options_or_defaults(options), chosen = wanted;
    if (!ht_machine_name(wanted.machine))
        return ht_fail(error, HT_ERROR_ARGUMENT, "there is no such machine");
    ht_tape *moved = ht_tape_create();
    if (!moved)
        return ht_fail_memory(error);
    ht_result result = HT_OK;
    for (size_t i = 0; i < tape->count && result == HT_OK; i++) {
        chosen.machine = wanted.machine ? wanted.machine : tape->files[i]->machine;
        result = move_and_account(moved, tape, i, &chosen, error);
    }
    if (result == HT_OK) {
        ht_tape old = *tape;
        *tape = *moved;
        *moved = old;
    }
    ht_tape_destroy(moved);
    return result;
}
