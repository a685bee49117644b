/* Mending from a text that the user has edited. */
#include "decode/decode.h"

#include "decode/mend/draft.h"
#include "decode/mend/edit_lines.h"
#include "formats/containers.h"
#include "formats/text/text.h"
#include "formats/text/unicode.h"

static ht_result take_edited_dump(ht_file *draft, ht_bytes text, ht_error *error)
{
    ht_tape *tape = ht_tape_create();
    const ht_format_options options = {.format = HT_FORMAT_DUMP, .machine = draft->machine};
    ht_result result = tape ? ht_tape_read(tape, text, &options, error) : ht_fail_memory(error);
    const ht_file *edited = tape && result == HT_OK ? tape->files[0] : NULL;
    const char *objection = edited ? ht_draft_objection(draft, 0, draft->total,
                                                        (ht_bytes){edited->bytes, edited->total})
                                   : NULL;
    if (objection)
        result = ht_fail(error, HT_ERROR_INPUT, "it makes %zu bytes of %zu: %s", edited->total,
                         draft->total, objection);
    else if (edited && !ht_draft_replace_from(draft, 0, draft->total, edited, 0, edited->total))
        result = ht_fail_memory(error);
    ht_tape_destroy(tape);
    return result;
}

/* The line of the first one, or 0. */
static size_t find_damage_note(ht_bytes text)
{
    ht_line_reader reader = {.text = text};
    for (ht_bytes line; ht_next_line(&reader, &line);)
        if (ht_is_damage_note(line))
            return reader.number;
    return 0;
}

/* Without a signal, a note may be all that is known of a fault. */
static ht_result heed_note(ht_file *file, size_t line, ht_error *error)
{
    return !file->unheard || !ht_status_is_sound(ht_file_status(file)) ||
                   ht_fault_by_note(file, line)
               ? HT_OK
               : ht_fail_memory(error);
}

ht_result ht_tape_mend(ht_tape *tape, size_t index, ht_bytes text, const ht_format_options *options,
                       ht_error *error)
{
    const ht_format_options chosen = ht_options_or_defaults(options);
    if (index >= tape->count)
        return ht_fail(error, HT_ERROR_ARGUMENT, "there is no file %zu", index + 1);
    ht_file *draft = ht_draft_open(tape, index);
    ht_buffer decoded = {0};
    ht_result result =
        draft ? ht_text_decode(text, &chosen, &decoded, error) : ht_fail_memory(error);
    text = ht_buffer_bytes(&decoded);
    if (result == HT_OK && draft)
        result = ht_is_dump(text) || !ht_kind_is_text(draft->kind)
                     ? take_edited_dump(draft, text, error)
                     : ht_take_edited_lines(draft, text, &chosen, error);
    const size_t note = find_damage_note(text);
    ht_buffer_free(&decoded);
    if (result != HT_OK) {
        ht_file_destroy(draft);
        return result;
    }
    result = ht_draft_close(draft, true, tape, index, error);
    return result == HT_OK && note ? heed_note(tape->files[index], note, error) : result;
}
