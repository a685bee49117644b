/* What the formats that hold machine code share. */
#include "formats/containers.h"

static void override_entry(ht_code *code, const ht_format_options *options)
{
    if (options->has_entry) {
        code->has_entry = true;
        code->entry = options->entry;
    }
}

ht_result ht_take_code(const ht_tape *tape, const ht_format_options *options, ht_code *code,
                       ht_error *error)
{
    if (tape->files[0]->kind != HT_KIND_SYSTEM)
        return ht_refuse_kind(tape, 0, options->format, error);
    ht_result result = ht_code_from_file(code, tape->files[0], error);
    size_t kept = 0;
    for (size_t i = 0; i < code->count; i++)
        if (code->segments[i].type == HT_PRIMO_CODE)
            code->segments[kept++] = code->segments[i];
    if (kept < code->count)
        ht_warn(options, "the file also holds a screen, which is left out");
    code->count = kept;
    override_entry(code, options);
    return result;
}

ht_result ht_add_code(ht_tape *tape, ht_code *code, const char *own_name,
                      const ht_format_options *options, ht_error *error)
{
    ht_machine machine = options->machine ? options->machine : HT_MACHINE_HT;
    ht_result result = ht_buffer_result(&code->bytes, error);
    if (result == HT_OK && code->count == 0)
        result = ht_fail(error, HT_ERROR_INPUT, "it holds no bytes to load");
    override_entry(code, options);
    /* Only the PRIMO can load code without being told where it starts. */
    if (result == HT_OK && !code->has_entry && !code->cut_short && machine != HT_MACHINE_PRIMO) {
        code->has_entry = true;
        code->entry = (uint16_t)code->segments[0].address;
        ht_warn(options,
                "there is no entry address, so the first address, %04Xh, is used; --entry gives "
                "another",
                code->entry);
    }

    ht_buffer name = {0};
    ht_file *file = NULL;
    if (result == HT_OK)
        result = ht_choose_name(options, machine, HT_KIND_SYSTEM, own_name, &name, error);
    if (result == HT_OK)
        result = ht_code_to_file(code, machine, ht_buffer_bytes(&name), &file, error);
    ht_buffer_free(&name);
    ht_code_free(code);
    return result == HT_OK ? ht_tape_adopt(tape, file, error) : result;
}
