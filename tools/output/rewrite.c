#include "tools/output/rewrite.h"

#include <stdlib.h>

#include "tools/base/path.h"
#include "tools/input/title.h"
#include "tools/output/mending.h"
#include "tools/platform/terminal.h"

static bool has_edits(const ht_file *file)
{
    ht_change change;
    for (size_t i = 0; ht_file_change(file, i, &change); i++)
        if (ht_file_is_by_hand(file, change.offset))
            return true;
    return false;
}

/* Searches from where it most likely is. NULL if the tape has no file with these bytes. */
static const ht_file *find_same(const ht_tape *tape, const ht_file *file, size_t first)
{
    const size_t count = ht_tape_count(tape);
    const uint32_t crc = ht_file_crc32(file);
    for (size_t i = 0; i < count; i++) {
        const ht_file *other = ht_tape_file(tape, (first + i) % count);
        if (ht_file_bytes(other).size == ht_file_bytes(file).size && ht_file_crc32(other) == crc)
            return other;
    }
    return NULL;
}

/* The edits of one file go to one file. Returns whether the new tape has them now, or needs none.
 */
static bool carry_over(ht_tape *tape, const ht_file *old, size_t first)
{
    const size_t count = ht_tape_count(tape);
    for (size_t i = 0; i < count; i++) {
        const size_t index = (first + i) % count;
        if (ht_tape_borrow(tape, index, old, NULL) == HT_OK ||
            ht_file_crc32(ht_tape_file(tape, index)) == ht_file_crc32(old))
            return true;
    }
    return false;
}

/* Returns the name that it gets, beside `image`. */
static char *put_aside(struct ledger *ledger, const ht_file *file, const char *image,
                       ht_format format)
{
    ht_tape *single = need(ht_tape_create());
    ht_buffer bytes = {0};
    char *stem = path_stem(image);
    char *name = text_format("%s-%08lx.%s", stem, (unsigned long)ht_file_crc32(file),
                             ht_format_extension(format));
    need(ht_tape_append(single, file, NULL) == HT_OK &&
                 ht_tape_write(single, &(ht_format_options){.format = format}, &bytes, NULL) ==
                     HT_OK
             ? single
             : NULL);
    ledger_write(ledger, name, (ht_bytes){bytes.data, bytes.size});
    ht_buffer_free(&bytes);
    ht_tape_destroy(single);
    free(stem);
    return name;
}

static void keep_edits(const struct mending *old, size_t index, ht_tape *tape)
{
    const ht_file *file = ht_tape_file(old->source.tape, index);
    if (!has_edits(file) || carry_over(tape, file, index))
        return;
    char *image = folder_name_of(old->source.tape, index, false), *title = file_title(file, index);
    char *name = put_aside(old->ledger, file, image, HT_FORMAT_SIGNAL);
    complain("%s: your edits of file %s do not fit the new reading; they are kept in %s, which "
             "'httape list' shows",
             old->path, title, name);
    free(image), free(title), free(name);
}

/* An image cannot show doubt, but the signal file, if there is one, does. */
static bool was_read_whole(const struct mending *old, const ht_file *file, size_t index)
{
    const ht_file *heard = find_same(old->source.tape, file, index);
    return !may_be_mended(heard ? heard : file);
}

/* The image that a new file replaces may be of a better take, or of another tape. */
static void keep_sound_file(const struct mending *old, size_t index, const ht_tape *tape)
{
    char *image = folder_name_of(tape, index, false);
    ht_tape *single = need(ht_tape_create());
    const bool is_ours = ledger_has(old->ledger, image) && !ledger_is_edited(old->ledger, image);
    const ht_file *file = is_ours && folder_read(old->path, image, single, &(ht_error){""})
                              ? ht_tape_file(single, 0)
                              : NULL;
    if (file && !find_same(tape, file, index) && was_read_whole(old, file, index)) {
        char *name = put_aside(old->ledger, file, image, ht_format_of_path(image));
        complain("%s: the new reading lacks the earlier %s, which is kept as %s", old->path, image,
                 name);
        free(name);
    }
    ht_tape_destroy(single);
    free(image);
}

bool rewrite_folder(const char *path, struct source *source, const struct options *options)
{
    struct mending old;
    mending_start(&old, path, options);
    if (can_be_mended(path) && mending_read(&old))
        mending_take_edits(&old);
    for (size_t i = 0; i < ht_tape_count(old.source.tape); i++)
        keep_edits(&old, i, source->tape);
    for (size_t i = 0; i < ht_tape_count(source->tape); i++)
        keep_sound_file(&old, i, source->tape);
    const bool written = write_folder(path, old.ledger, source, options);
    old.ledger = NULL;
    mending_close(&old);
    return written;
}
