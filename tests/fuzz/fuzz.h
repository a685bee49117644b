/* What the fuzzers share. */
#ifndef HTTAPE_TESTS_FUZZ_H
#define HTTAPE_TESTS_FUZZ_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/formats.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) require(condition, #condition)

static inline void require(bool holds, const char *what)
{
    if (!holds) {
        fprintf(stderr, "does not hold: %s\n", what);
        abort();
    }
}

/* The last bytes of an input choose the options. Zeros are the defaults. */
struct choices {
    uint8_t machine, first, second, third;
};

static inline struct choices take_choices(ht_bytes *input)
{
    struct choices choices = {0};
    if (input->size >= sizeof choices) {
        input->size -= sizeof choices;
        memcpy(&choices, input->data + input->size, sizeof choices);
    }
    return choices;
}

static inline ht_machine choose_machine(uint8_t choice)
{
    return (ht_machine)(choice % (HT_MACHINE_PRIMO + 1));
}

/* Whatever the bytes were, a file can be listed, and nothing in it can steer a terminal. */
static inline void require_safe_listing(const ht_file *file, const ht_format_options *options)
{
    for (const char *c = ht_file_name(file); *c; c++)
        REQUIRE((uint8_t)*c >= ' ' && *c != 0x7F);
    ht_listing listing = {0};
    REQUIRE(ht_file_list(file, options, &listing, NULL) == HT_OK || (options && options->arrays));
    for (size_t i = 0; i < listing.text.size; i++) {
        uint8_t c = listing.text.data[i];
        REQUIRE((c >= ' ' && c != 0x7F) || c == '\t' || c == '\n');
    }
    size_t size = ht_file_bytes(file).size + ht_file_trailing(file).size;
    for (const ht_span *span = listing.spans; listing.span_count-- > 0; span++) {
        REQUIRE(span->text_offset + span->text_size <= listing.text.size);
        REQUIRE(span->offset + span->size <= size);
    }
    ht_listing_free(&listing);
}

#endif
