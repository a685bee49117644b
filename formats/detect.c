/* Recognising an input by its content. Its name settles only what the content leaves open. */
#include "formats/containers.h"
#include "formats/foreign.h"
#include "formats/text/text.h"
#include "formats/text/unicode.h"

enum {
    TEXT_TO_JUDGE_BYTES = 64 * 1024,
    SIGNAL_BYTES_A_BYTE = 32,
};

/* CAS comes last, as a leader is sought anywhere in the input. */
static const struct {
    ht_format format, hint;
    ht_recogniser *match;
} BINARY_FORMATS[] = {
    {HT_FORMAT_PTP, HT_FORMAT_PTP, ht_ptp_match},
    {HT_FORMAT_DISK_BASIC, HT_FORMAT_BASIC, ht_disk_match},
    {HT_FORMAT_PRI, HT_FORMAT_PRI, ht_pri_match},
    {HT_FORMAT_CMD, HT_FORMAT_CMD, ht_cmd_match},
    {HT_FORMAT_CAS, HT_FORMAT_CAS, ht_cas_match},
};

static ht_format detect_text(ht_bytes input, ht_format hint)
{
    ht_buffer text = {0};
    input.size = ht_min(input.size, TEXT_TO_JUDGE_BYTES);
    const ht_format_options any_bytes = {.encoding = HT_ENCODING_RAW};
    if (ht_text_decode(input, &any_bytes, &text, NULL) == HT_ERROR_MEMORY) {
        ht_buffer_free(&text);
        return HT_FORMAT_AUTO;
    }
    ht_kind kind = ht_text_kind(ht_buffer_bytes(&text));
    bool is_hex = !ht_is_heading(ht_buffer_bytes(&text)) && ht_hex_is_in(ht_buffer_bytes(&text));
    const bool is_dump = hint == HT_FORMAT_DUMP || ht_is_dump(ht_buffer_bytes(&text));
    ht_buffer_free(&text);
    if (is_hex || is_dump)
        return is_dump ? HT_FORMAT_DUMP : HT_FORMAT_HEX;
    /* Data can look like anything, so only its name can tell. */
    if (kind && hint != HT_FORMAT_DATA)
        return hint == HT_FORMAT_BASIC ? hint : ht_text_format(kind);
    if (hint == HT_FORMAT_TEXT)
        return HT_FORMAT_DATA;
    return hint == HT_FORMAT_HEX || ht_text_format_kind(hint) ? hint : HT_FORMAT_AUTO;
}

static ht_format detect_binary(ht_bytes input, ht_format hint, bool is_text)
{
    ht_format proven = HT_FORMAT_AUTO, hinted = HT_FORMAT_AUTO;
    for (size_t i = 0; i < HT_COUNT(BINARY_FORMATS); i++) {
        bool is_hinted = BINARY_FORMATS[i].hint == hint;
        ht_match match = proven && !is_hinted ? HT_MATCH_NONE : BINARY_FORMATS[i].match(input);
        if (match == HT_MATCH_PROOF)
            proven = BINARY_FORMATS[i].format;
        else if (match && is_hinted && !is_text)
            hinted = BINARY_FORMATS[i].format;
    }
    return proven ? proven : hinted;
}

static bool is_mostly_printable(ht_bytes input)
{
    size_t count = 0;
    for (size_t i = 0; i < input.size; i++)
        count += ht_is_printable(input.data[i]) || input.data[i] == '\n';
    return 3 * count > 2 * input.size;
}

size_t ht_input_limit(ht_bytes opening)
{
    return (size_t)HT_MAX_INPUT_BYTES * (ht_signal_match(opening) ? SIGNAL_BYTES_A_BYTE : 1);
}

ht_format ht_format_detect(ht_bytes input, const ht_format_options *options)
{
    ht_format_options chosen = ht_options_or_defaults(options);
    ht_format hint = ht_format_of_path(chosen.path);
    if (chosen.format || input.size == 0 || input.size > ht_input_limit(input))
        return chosen.format;
    if (chosen.has_load && (hint == HT_FORMAT_BINARY || hint == HT_FORMAT_AUTO))
        return HT_FORMAT_BINARY;
    if (!chosen.has_load && ht_foreign_image(input))
        return HT_FORMAT_AUTO;
    if (ht_signal_match(input))
        return HT_FORMAT_SIGNAL;
    if (ht_is_disk_source(input))
        return HT_FORMAT_EDTASM;

    /* A short image, or a tokenised program, can pass for text. */
    bool is_text = ht_looks_like_text(input);
    bool may_be_image = hint == HT_FORMAT_CAS || input.data[0] == 0xFF;
    ht_format format = may_be_image ? detect_binary(input, hint, is_text) : HT_FORMAT_AUTO;
    if (!format && is_text)
        format = detect_text(input, hint);
    if (!format && !may_be_image)
        format = detect_binary(input, hint, is_text);
    /* The reader can say where a text has its control codes. */
    if (!format && !is_text && hint && is_mostly_printable(input))
        format = detect_text(input, hint);
    return !format && (hint == HT_FORMAT_BINARY || chosen.has_load) ? HT_FORMAT_BINARY : format;
}
