#include "formats/text/line_reader.h"

#include <string.h>

#include "formats/buffer.h"
#include "formats/names.h"

static bool is_blank(uint8_t byte)
{
    return byte == ' ' || byte == '\t' || byte == '\f';
}

ht_bytes ht_trim(ht_bytes text)
{
    static const char NO_BREAK_SPACE[] = "\xC2\xA0";
    while (text.size && (is_blank(text.data[0]) || ht_bytes_start_with(text, NO_BREAK_SPACE)))
        text = ht_bytes_from(text, is_blank(text.data[0]) ? 1 : 2);
    while (text.size && is_blank(text.data[text.size - 1]))
        text.size--;
    return text;
}

ht_bytes ht_take_word(ht_bytes *text)
{
    ht_bytes rest = ht_trim(*text), word = {rest.data, 0};
    while (word.size < rest.size && !is_blank(rest.data[word.size]))
        word.size++;
    *text = ht_bytes_from(rest, word.size);
    return word;
}

bool ht_has_lone_returns(ht_bytes text)
{
    for (size_t i = 0; i < text.size; i++)
        if (text.data[i] == '\r' && (i + 1 == text.size || text.data[i + 1] != '\n'))
            return true;
    return false;
}

static bool ends_line(const ht_line_reader *reader, size_t from, size_t at)
{
    const uint8_t *text = reader->text.data;
    if (text[at] != '\n')
        return text[at] == '\r';
    if (!reader->joins_line_feeds || !ht_is_digit(text[from]))
        return true;
    while (++at < reader->text.size && is_blank(text[at]))
        ;
    return at == reader->text.size || ht_is_digit(text[at]) || strchr("#\r\n", text[at]);
}

bool ht_next_line(ht_line_reader *reader, ht_bytes *line)
{
    while (reader->at < reader->text.size) {
        size_t from = reader->at, end = from;
        while (end < reader->text.size && !ends_line(reader, from, end))
            end++;
        *line = (ht_bytes){reader->text.data + from, end - from};
        *line = ht_bytes_from(*line, ht_bytes_run(*line, '\f'));
        reader->at = end + (ht_bytes_start_with(ht_bytes_from(reader->text, end), "\r\n") ? 2 : 1);
        reader->number++;
        if (ht_trim(*line).size)
            return true;
    }
    return false;
}
