/* Any input to a tape, in one call. */
#include "decode/decode.h"

#include "formats/buffer.h"
#include "formats/model.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static ht_result read_image(ht_tape *tape, const char *path, const ht_format_options *options,
                            ht_error *error)
{
    const bool is_piped = strcmp(path, "-") == 0;
    FILE *stream = is_piped ? stdin : fopen(path, "rb");
    if (!stream)
        return ht_fail(error, HT_ERROR_IO, "cannot be opened: %s", strerror(errno));
    ht_buffer bytes = {0};
    uint8_t block[BUFSIZ];
    while (bytes.size <= ht_input_limit(ht_buffer_bytes(&bytes)) && !bytes.failed &&
           !feof(stream) && !ferror(stream))
        ht_buffer_append(&bytes, block, fread(block, 1, sizeof block, stream));
    ht_result result = ferror(stream) ? ht_fail(error, HT_ERROR_IO, "cannot be read")
                                      : ht_buffer_result(&bytes, error);
    ht_format_options named = options ? *options : (ht_format_options){0};
    named.path = named.path || is_piped ? named.path : path;
    if (result == HT_OK)
        result = ht_tape_read(tape, ht_buffer_bytes(&bytes), &named, error);
    ht_buffer_free(&bytes);
    if (!is_piped)
        (void)fclose(stream);
    return result;
}

ht_result ht_tape_open(ht_tape *tape, const char *path, const ht_format_options *format,
                       const ht_decode_options *decode, ht_error *error)
{
    ht_audio *audio = NULL;
    ht_result result =
        format && format->format ? HT_ERROR_UNKNOWN : ht_audio_open(path, &audio, error);
    if (result == HT_ERROR_UNKNOWN)
        return read_image(tape, path, format, error);
    ht_decoder *decoder = result == HT_OK ? ht_decoder_create(decode) : NULL;
    if (decoder) {
        result = ht_decoder_listen(decoder, audio, error);
        const ht_result finished = ht_decoder_finish(decoder, tape, result == HT_OK ? error : NULL);
        result = result == HT_OK ? finished : result;
    } else if (result == HT_OK) {
        result = ht_fail_memory(error);
    }
    ht_decoder_destroy(decoder);
    ht_audio_destroy(audio);
    return result;
}
