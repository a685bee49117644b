#include "tools/findings/json.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "tools/base/path.h"
#include "tools/base/sha256.h"
#include "tools/base/text.h"
#include "tools/platform/signals.h"

enum {
    MOST_REGIONS = 256
};

static const char *boolean(bool value)
{
    return value ? "true" : "false";
}

void json_put_text(FILE *stream, const char *text, size_t size)
{
    fputc('"', stream);
    for (const char *end = text + size; text < end;) {
        uint32_t c = 0;
        size_t length = text_next(text, &c);
        if (c == '"' || c == '\\' || c == '\n')
            fprintf(stream, "\\%c", c == '\n' ? 'n' : (char)c);
        else if (is_control(c) || c == 0xFFFD || c == '<' || c == '>' || c == '&')
            fprintf(stream, "\\u%04" PRIx32, c);
        else
            fwrite(text, 1, length, stream);
        text += length;
    }
    fputc('"', stream);
}

void json_put_string(FILE *stream, const char *text)
{
    json_put_text(stream, text, strlen(text));
}

static void begin_item(FILE *stream, size_t index, int indent)
{
    fprintf(stream, "%s\n%*s", index ? "," : "", indent, "");
}

static void end_list(FILE *stream, size_t count, int indent)
{
    fprintf(stream, "%s%*s]", count ? "\n" : "", count ? indent : 0, "");
}

static void end_with_place(FILE *stream, ht_place place)
{
    if (place.seconds >= 0)
        fprintf(stream,
                ", \"seconds\": %.4f, \"sample\": %" PRId64 ", \"take\": %u, \"channel\": %u",
                place.seconds, place.sample, place.take + 1, place.channel + 1);
    fputc('}', stream);
}

static void put_faults(FILE *stream, const ht_file *file)
{
    size_t i = 0;
    fputs(",\n      \"faults\": [", stream);
    for (ht_fault fault; ht_file_fault(file, i, &fault); i++) {
        begin_item(stream, i, 8);
        fprintf(stream, "{\"offset\": %zu, \"size\": %zu, \"cause\": ", fault.offset, fault.size);
        json_put_string(stream, fault.cause);
        end_with_place(stream, fault.place);
    }
    end_list(stream, i, 6);
}

static void put_changes(FILE *stream, const ht_file *file)
{
    size_t i = 0;
    fputs(",\n      \"changes\": [", stream);
    for (ht_change change; ht_file_change(file, i, &change); i++) {
        begin_item(stream, i, 8);
        fprintf(stream, "{\"offset\": %zu, \"before\": ", change.offset);
        fprintf(stream, change.before < 0 ? "null" : "%d", change.before);
        fprintf(stream, ", \"after\": %u, \"reason\": ", change.after);
        json_put_string(stream, change.reason);
        fputs(ht_file_is_by_hand(file, change.offset) ? ", \"by_hand\": true" : "", stream);
        end_with_place(stream, change.place);
    }
    end_list(stream, i, 6);
}

static void put_advice(FILE *stream, const ht_file *file)
{
    size_t i = 0;
    fputs(",\n      \"advice\": [", stream);
    for (; ht_file_advice(file, i); i++) {
        begin_item(stream, i, 8);
        json_put_string(stream, ht_file_advice(file, i));
    }
    end_list(stream, i, 6);
}

static void put_causes(FILE *stream, const ht_file *file)
{
    size_t i = 0;
    fputs(",\n      \"causes\": [", stream);
    for (ht_cause cause; ht_file_cause(file, i, &cause); i++) {
        begin_item(stream, i, 8);
        fputs("{\"code\": ", stream);
        json_put_string(stream, cause.code);
        fputs(", \"seconds\": [", stream);
        for (size_t k = 0; k < cause.count; k++)
            fprintf(stream, "%s%.3f", k ? ", " : "", cause.seconds[k]);
        fputs("]}", stream);
    }
    end_list(stream, i, 6);
}

void json_put_guess(FILE *stream, const ht_file *file, const ht_guess *guess)
{
    const char *const keys[] = {"line", "column", "address"};
    const long places[] = {guess->line, guess->column, guess->address};
    fprintf(stream, "{\"offset\": %zu, \"where\": ", guess->offset);
    json_put_string(stream, guess->where);
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        if (places[i] >= 0)
            fprintf(stream, ", \"%s\": %ld", keys[i], places[i]);
    fputs(", \"readings\": [", stream);
    for (size_t i = 0; i < guess->count; i++) {
        const ht_alternative *reading = &guess->readings[i];
        fprintf(stream, "%s{\"value\": %u, \"chance\": %.3g, \"text\": ", i ? ", " : "",
                reading->value, reading->chance);
        json_put_string(stream, reading->text);
        fputc('}', stream);
    }
    fputc(']', stream);
    end_with_place(stream, ht_file_place(file, guess->offset));
}

static void put_guesses(FILE *stream, const ht_file *file)
{
    size_t i = 0;
    fputs(",\n      \"guesses\": [", stream);
    for (ht_guess guess; ht_file_guess(file, i, &guess); i++) {
        begin_item(stream, i, 8);
        json_put_guess(stream, file, &guess);
    }
    end_list(stream, i, 6);
}

void json_put_regions(FILE *stream, const ht_file *file)
{
    ht_region region;
    fputc('[', stream);
    for (size_t i = 0; i < MOST_REGIONS && ht_file_region(file, i, &region); i++)
        fprintf(stream, "%s{\"kind\": \"%s\", \"address\": %u, \"size\": %zu}", i ? ", " : "",
                ht_kind_name(region.kind), region.address, region.size);
    fputc(']', stream);
}

static void put_file(FILE *stream, const ht_file *file, size_t index)
{
    fprintf(stream,
            "{\n      \"number\": %zu,\n      \"machine\": \"%s\",\n      \"kind\": \"%s\",\n",
            index + 1, ht_machine_name(ht_file_machine(file)), ht_kind_name(ht_file_kind(file)));
    fputs("      \"name\": ", stream);
    json_put_string(stream, ht_file_name(file));
    fprintf(stream, ",\n      \"status\": \"%s\",\n      \"fragment\": %s,\n",
            ht_status_name(ht_file_status(file)), boolean(ht_file_is_fragment(file)));
    fprintf(stream,
            "      \"size\": %zu,\n      \"trailing\": %zu,\n      \"crc32\": \"%08" PRIx32 "\"",
            ht_file_bytes(file).size, ht_file_trailing(file).size, ht_file_crc32(file));
    double from_s = 0, to_s = 0;
    if (ht_file_span(file, &from_s, &to_s))
        fprintf(stream, ",\n      \"from\": %.3f,\n      \"to\": %.3f,\n      \"doubt\": %.3g",
                from_s, to_s, fmin(ht_file_doubt(file), 1));
    put_faults(stream, file);
    put_changes(stream, file);
    put_advice(stream, file);
    put_causes(stream, file);
    put_guesses(stream, file);
    fputs(",\n      \"regions\": ", stream);
    json_put_regions(stream, file);
    fputs("\n    }", stream);
}

static void put_stretches(FILE *stream, const struct source *source)
{
    size_t count = 0;
    ht_stretch stretch;
    fputs(JSON_END "[", stream);
    for (unsigned take = 0; take < source->takes; take++) {
        for (size_t i = 0; ht_decoder_stretch(source->decoder, take, i, &stretch); i++) {
            begin_item(stream, count++, 4);
            fprintf(stream, "{\"from\": %.3f, \"to\": %.3f, \"take\": %u, \"pulses\": %s",
                    stretch.from_s, stretch.to_s, take + 1, boolean(stretch.pulses));
            const char *computer = ht_decoder_stretch_computer(source->decoder, take, i);
            fprintf(stream, computer ? ", \"computer\": \"%s\"}" : "}", computer);
        }
    }
    end_list(stream, count, 2);
}

static void put_sources(FILE *stream, const struct source *source)
{
    size_t i = 0;
    fputs(",\n  \"sources\": [", stream);
    for (; source->audio_paths && i < (source->takes ? source->takes : 1); i++) {
        const char *path = source->audio_paths[i];
        FILE *input = path ? fopen(path, "rb") : NULL;
        struct digest digest;
        begin_item(stream, i, 4);
        fputs("{\"name\": ", stream);
        json_put_string(stream, path && !source->scratch[i] ? path_base(path) : "-");
        /* The hash takes seconds. Only for a live pipe is Ctrl-C the usual end. */
        if (input && sha256_of(input, source->live ? NULL : was_interrupted, &digest))
            fprintf(stream, ", \"sha256\": \"%s\"", digest.text);
        fputc('}', stream);
        if (input)
            fclose(input);
    }
    end_list(stream, i, 2);
}

void print_json(FILE *stream, const struct source *source)
{
    size_t count = ht_tape_count(source->tape);
    fprintf(stream, "{\n  \"version\": \"" HT_VERSION "\",\n  " JSON_SOUND "%s,\n  \"files\": [",
            boolean(source_outcome(source) == OUTCOME_SOUND));
    for (size_t i = 0; i < count; i++) {
        begin_item(stream, i, 4);
        put_file(stream, ht_tape_file(source->tape, i), i);
    }
    end_list(stream, count, 2);
    if (source->json_end) {
        fputs(source->json_end, stream);
        return;
    }
    put_stretches(stream, source);
    put_sources(stream, source);
    fputs(source->incomplete ? ",\n  " JSON_INCOMPLETE "\n}\n" : "\n}\n", stream);
}
