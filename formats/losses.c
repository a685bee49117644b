#include "formats/losses.h"

#include <string.h>

#include "formats/options.h"
#include "formats/records/records.h"

void ht_warn_of_trailing_bytes(const ht_tape *tape, size_t index, const char *target,
                               const ht_format_options *options)
{
    ht_bytes trailing = ht_file_trailing(tape->files[index]);
    if (trailing.size - ht_bytes_run(trailing, 0) > HT_STRAY_BYTES)
        ht_warn(options, "%zu bytes follow the end of file %zu, and %s leaves them out",
                trailing.size, index + 1, target);
}

static bool is_sound(const ht_file *file)
{
    return ht_status_is_sound(ht_file_status(file));
}

static size_t count_unsound(const ht_tape *tape)
{
    size_t count = 0;
    for (size_t i = 0; i < tape->count; i++)
        count += !is_sound(tape->files[i]);
    return count;
}

static bool has_same_bytes(const ht_file *file, const ht_file *other)
{
    return other && other->size == file->size && memcmp(other->bytes, file->bytes, file->size) == 0;
}

/* Damage may split or join files, so the comparison ends there. A record of unknown kind has no
 * end of its own to compare. */
static void warn_of_other_bytes(const ht_tape *tape, const ht_tape *again, const char *target,
                                const ht_format_options *options)
{
    for (size_t i = 0; i < tape->count && is_sound(tape->files[i]); i++) {
        if (tape->files[i]->kind == HT_KIND_UNKNOWN)
            return;
        if (!has_same_bytes(tape->files[i], ht_tape_file(again, i))) {
            ht_warn(options, "%s does not bring file %zu back byte for byte", target, i + 1);
            return;
        }
    }
}

void ht_warn_of_changes(const ht_tape *tape, ht_bytes written, const char *target, bool is_exact,
                        const ht_format_options *options)
{
    ht_tape *again = options->warn && (is_exact || count_unsound(tape)) ? ht_tape_create() : NULL;
    if (!again)
        return;
    ht_tape_read(again, written, &(ht_format_options){.format = options->format}, NULL);
    /* Only the signal may have shown a fault, and few formats have a place to note one. */
    if (count_unsound(again) < count_unsound(tape))
        ht_warn(options, "%s cannot show all that is wrong here, and may later pass for sound",
                target);
    if (is_exact)
        warn_of_other_bytes(tape, again, target, options);
    ht_tape_destroy(again);
}
