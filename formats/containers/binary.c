/* Raw bytes: memory from the lowest address loaded to the highest, or an unknown record. */
#include "formats/containers.h"

ht_result ht_binary_read(ht_tape *tape, ht_bytes input, const ht_format_options *options,
                         ht_error *error)
{
    if (!options->has_load)
        return ht_fail(error, HT_ERROR_ARGUMENT,
                       "raw binary does not say where it loads; give the address with --load");
    if (options->load + input.size > UINT16_MAX + 1U)
        return ht_fail(error, HT_ERROR_CANNOT_HOLD,
                       "%zu bytes from %04Xh run past the end of memory", input.size,
                       options->load);
    ht_code code = {.has_entry = true, .entry = options->load};
    ht_code_add(&code, HT_PRIMO_CODE, options->load, input);
    return ht_add_code(tape, &code, NULL, options, error);
}

ht_result ht_binary_write(const ht_tape *tape, const ht_format_options *options, ht_buffer *output,
                          ht_error *error)
{
    const ht_file *file = tape->files[0];
    if (file->kind == HT_KIND_UNKNOWN) {
        ht_buffer_append(output, file->bytes, file->total);
        return HT_OK;
    }
    ht_code code = {0};
    bool is_screen = file->kind == HT_KIND_SCREEN;
    ht_result result = is_screen ? ht_code_from_file(&code, file, error)
                                 : ht_take_code(tape, options, &code, error);
    if (result == HT_OK) {
        for (size_t i = 0; is_screen && i < code.count; i++)
            code.segments[i].type = HT_PRIMO_CODE;
        unsigned load = ht_code_flatten(&code, output);
        if (!is_screen)
            ht_warn(
                options,
                "raw binary keeps no addresses; to read it back, give --load 0x%04X --entry 0x%04X",
                load, code.has_entry ? code.entry : load);
    }
    ht_code_free(&code);
    return result;
}
