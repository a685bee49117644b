/* httape bits: the raw bits, leader or not. */
#include <string.h>

#include "tools/commands/command.h"
#include "tools/findings/summary.h"
#include "tools/platform/terminal.h"

enum {
    LINE_BITS = 64
};

static void print_stretch(void *context, double seconds, const char *bits)
{
    (void)seconds;
    size_t *stretches = context;
    if ((*stretches)++)
        print(stdout, "\n");
    for (size_t at = 0, size = strlen(bits); at < size; at += LINE_BITS)
        print(stdout, "%.*s\n", LINE_BITS, bits + at);
    flush_results();
}

static void print_bytes(const ht_buffer *bytes)
{
    for (size_t bit = 0; bit < 8 * bytes->size; bit++) {
        putchar('0' + (bytes->data[bit / 8] >> (7 - bit % 8) & 1));
        if ((bit + 1) % LINE_BITS == 0 || bit + 1 == 8 * bytes->size)
            putchar('\n');
    }
}

/* A CAS image is its bits; anything else is made into the image that it would be. */
static bool print_image(const struct source *source)
{
    if (source->format == HT_FORMAT_CAS) {
        print_bytes(&source->bytes);
        return true;
    }
    ht_buffer image = {0};
    ht_error error;
    bool made = ht_tape_count(source->tape) == 0 ||
                ht_tape_write(source->tape, NULL, &image, &error) == HT_OK;
    if (made)
        print_bytes(&image);
    else
        complain("%s: %s", source->label, error.message);
    ht_buffer_free(&image);
    return made;
}

static enum outcome run(const struct options *options)
{
    size_t stretches = 0;
    struct source source = {.on_bits = print_stretch, .context = &stretches};
    enum outcome outcome = OUTCOME_FAILED;
    if (source_read(&source, options->arguments, 1, options) &&
        (source.decoder || print_image(&source))) {
        flush_results();
        print_findings(stderr, &source);
        outcome = source_outcome(&source);
    }
    source_free(&source);
    return outcome;
}

const struct command BITS_COMMAND = {
    .name = "bits",
    .arguments = "IN",
    .summary = "print the raw bits, leader or not",
    .description = "Prints the bits as heard, before any framing or repair: 0, 1 and white space\n"
                   "only, with an empty line between stretches of signal.\n",
    .examples = "  httape bits side-a.wav --from 3:10 --to 3:15\n"
                "      Five seconds around a fault.\n",
    .groups = OPTIONS_INPUT,
    .min_arguments = 1,
    .max_arguments = 1,
    .run = run,
};
