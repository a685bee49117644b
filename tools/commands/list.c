/* httape list: the listing, data values, assembler source or disassembly. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "tools/commands/command.h"
#include "tools/findings/summary.h"
#include "tools/platform/terminal.h"

/* A number picks one file, if the tape has so many; anything else is a name, which may recur. */
static bool is_chosen(const ht_tape *tape, size_t index, const char *choice)
{
    if (!choice)
        return true;
    size_t number = choice[strspn(choice, "0123456789")] ? 0 : strtoul(choice, NULL, 10);
    if (number >= 1 && number <= ht_tape_count(tape))
        return number == index + 1;
    return strcasecmp(ht_file_name(ht_tape_file(tape, index)), choice) == 0;
}

static bool may_hold_arrays(const ht_tape *tape, const char *choice)
{
    for (size_t i = 0; i < ht_tape_count(tape); i++) {
        ht_kind kind = ht_file_kind(ht_tape_file(tape, i)); /* arrays may pass for broken data */
        if (is_chosen(tape, i, choice) && (kind == HT_KIND_UNKNOWN || kind == HT_KIND_DATA))
            return true;
    }
    return false;
}

static enum outcome list_file(const struct source *source, size_t index,
                              const struct options *options)
{
    const ht_file *file = ht_tape_file(source->tape, index);
    ht_format_options format = format_options(options, source->label);
    ht_listing listing = {0};
    ht_error error;
    bool listed = ht_file_list(file, &format, &listing, &error) == HT_OK;
    if (!listed)
        complain("%s: file %zu: %s", source->label, index + 1, error.message);
    else if (listing.text.size > 0)
        fwrite(listing.text.data, 1, listing.text.size, stdout);
    flush_results();
    ht_listing_free(&listing);
    print_file_findings(stderr, source, index);
    if (!listed)
        return OUTCOME_FAILED;
    return ht_status_is_sound(ht_file_status(file)) ? OUTCOME_SOUND : OUTCOME_UNSOUND;
}

static enum outcome list_files(const struct source *source, const char *choice,
                               const struct options *options)
{
    size_t count = ht_tape_count(source->tape), chosen = 0;
    for (size_t i = 0; i < count; i++)
        chosen += is_chosen(source->tape, i, choice);
    if (count > 0 && chosen == 0) {
        complain("%s: no file has the number or name '%s'; there are:", source->label, choice);
        print_table(stderr, source->tape);
        return OUTCOME_FAILED;
    }
    if (options->read.arrays && count > 0 && !may_hold_arrays(source->tape, choice))
        complain("%s: warning: --arrays is only for FIELD PRINT records", source->label);
    enum outcome outcome = OUTCOME_SOUND;
    for (size_t i = 0, shown = 0; i < count && !ferror(stdout); i++) {
        if (!is_chosen(source->tape, i, choice))
            continue;
        if (chosen > 1) {
            char *title = file_title(ht_tape_file(source->tape, i), i);
            if (shown++)
                print(stdout, "\n");
            print_coloured(stdout, COLOUR_BOLD, "--- file %s ---", title);
            print(stdout, "\n");
            free(title);
        }
        outcome = worse(outcome, list_file(source, i, options));
    }
    if (choice && count > 0)
        return outcome;
    print_losses(stderr, source);
    return worse(outcome, source_outcome(source));
}

static enum outcome run(const struct options *options)
{
    struct source source = {0};
    enum outcome outcome = OUTCOME_FAILED;
    if (source_read(&source, options->arguments, 1, options))
        outcome = list_files(&source, options->argument_count > 1 ? options->arguments[1] : NULL,
                             options);
    source_free(&source);
    return outcome;
}

const struct command LIST_COMMAND = {
    .name = "list",
    .arguments = "IN [FILE]",
    .summary = "show the listing, data, assembler source or disassembly",
    .description =
        "FILE is a number or a name from 'httape info'. Without it, every file is shown.\n",
    .examples = "  httape list side-a.wav 3\n"
                "      The third file on a recording.\n"
                "  httape list game.cas --charset ht2\n"
                "      With the Hungarian letters of the HT-1080Z series II.\n",
    .groups = OPTIONS_ARRAYS | OPTIONS_INPUT,
    .min_arguments = 1,
    .max_arguments = 2,
    .run = run,
};
