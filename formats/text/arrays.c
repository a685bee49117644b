/* FIELD PRINT records: arrays as they lay in memory. The tape does not give their types. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "formats/text/text.h"

typedef struct {
    const char *name, *alias, *sign;
    size_t size; /* of an element; for a string, of its descriptor */
    int digits;  /* that BASIC prints; 0 for a string */
} element_type;

static const element_type TYPES[] = {
    {"integer", "int", "%", 2, 5},
    {"single", "sng", "!", 4, 6},
    {"double", "dbl", "#", 8, 16},
    {"string", "str", "$", 3, 0},
};

typedef struct {
    const ht_file *file;
    ht_alphabet alphabet;
    ht_listing *listing;
    size_t at;
} reader;

static double value_of(const uint8_t *bytes, size_t size)
{
    if (size == 2)
        return (int16_t)ht_u16(bytes);
    /* The mantissa, low byte first, holds the sign where its leading 1 would be. */
    uint8_t exponent = bytes[size - 1], top = bytes[size - 2];
    double mantissa = 0;
    for (size_t i = 0; i < size - 2; i++)
        mantissa = (mantissa + bytes[i]) / 256;
    mantissa = (mantissa + (top | 0x80)) / 256;
    return exponent ? ldexp(top & 0x80 ? -mantissa : mantissa, exponent - 128) : 0;
}

static void put_string(const reader *in, ht_bytes text)
{
    ht_buffer *output = &in->listing->text;
    ht_buffer_byte(output, '"');
    for (size_t at = 0, size; at < text.size; at += size) {
        uint32_t character = ht_alphabet_glyph(in->alphabet, ht_bytes_from(text, at), &size);
        if (character && character != '{' && character != '"')
            ht_buffer_utf8(output, character);
        else
            ht_put_escape(output, text.data[at], 1);
    }
    ht_buffer_byte(output, '"');
}

/* Returns false if the record ends within the element. */
static bool put_element(reader *in, const element_type *type)
{
    ht_bytes rest = ht_bytes_from((ht_bytes){in->file->bytes, in->file->total}, in->at);
    if (rest.size == 0)
        return false;
    size_t size = type->digits ? type->size : 1U + rest.data[0];
    if (size > rest.size)
        return false;
    const ht_soft soft = ht_soft_of_file(in->file);
    ht_buffer *text = &in->listing->text;
    size_t text_offset = text->size;
    if (ht_soft_lacks(&soft, in->at, 0, size))
        ht_put_escape(text, -1, size);
    else if (type->digits)
        ht_buffer_printf(text, "%.*G", type->digits, value_of(rest.data, size));
    else
        put_string(in, (ht_bytes){rest.data + 1, size - 1});
    ht_listing_span(in->listing, text_offset, in->at, size);
    in->at += size;
    return true;
}

static ht_result put_array(reader *in, const element_type *type, size_t index, ht_error *error)
{
    const ht_file *file = in->file;
    size_t head = type->digits ? 2 : 4, from = in->at; /* strings also give their total length */
    bool fits = from + head <= file->total && ht_u16(file->bytes + from) % type->size == 0;
    size_t count = fits ? ht_u16(file->bytes + from) / type->size : 0;
    in->at += head;
    ht_buffer_printf(&in->listing->text, "# array %zu: %s, %zu element%s\n", index, type->name,
                     count, count == 1 ? "" : "s");
    for (size_t i = 0; i < count && fits; i++) {
        ht_buffer_printf(&in->listing->text, "%zu\t", i);
        fits = put_element(in, type);
        ht_buffer_byte(&in->listing->text, '\n');
    }
    if (fits && (type->digits || in->at - from - head - count == ht_u16(file->bytes + from + 2)))
        return HT_OK;
    return ht_fail(error, HT_ERROR_INPUT, "offset %zu: array %zu is no whole array of type %s",
                   from, index, type->name);
}

static const element_type *find_type(const char *name, size_t size)
{
    char word[16];
    snprintf(word, sizeof word, "%.*s", (int)ht_min(size, sizeof word), name);
    for (size_t i = 0; i < HT_COUNT(TYPES); i++)
        if (ht_name_equals(word, TYPES[i].name) || ht_name_equals(word, TYPES[i].alias) ||
            ht_name_equals(word, TYPES[i].sign))
            return &TYPES[i];
    return NULL;
}

ht_result ht_list_arrays(const ht_file *file, const ht_format_options *options, ht_listing *listing,
                         ht_error *error)
{
    ht_dialect dialect = ht_machine_get(file->machine)->dialect;
    reader in = {file, ht_alphabet_of(dialect, options->charset), listing, 0};
    ht_result result = HT_OK;
    size_t index = 1;
    for (const char *names = options->arrays; *names && result == HT_OK; index++) {
        size_t size = strcspn(names, ",");
        const element_type *type = find_type(names, size);
        if (!type)
            return ht_fail(error, HT_ERROR_ARGUMENT,
                           "the type of array %zu is none of int, single, double and string",
                           index);
        result = put_array(&in, type, index, error);
        names += size + (names[size] == ',');
    }
    ht_bytes rest = ht_bytes_from((ht_bytes){file->bytes, file->total}, in.at);
    if (result == HT_OK && ht_bytes_run(rest, 0) < rest.size)
        ht_buffer_printf(&listing->text, "# %zu more bytes follow; name more types to see them\n",
                         rest.size);
    return result;
}
