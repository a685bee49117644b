/* httape info: what is on it, and in what state. */
#include "tools/commands/command.h"
#include "tools/findings/json.h"
#include "tools/findings/summary.h"
#include "tools/platform/signals.h"
#include "tools/platform/terminal.h"

static enum outcome run(const struct options *options)
{
    if (options->argument_count > 1 && !options->takes) {
        complain("info takes one input, or several transfers of one tape with --takes");
        return OUTCOME_FAILED;
    }
    signals_defer();
    struct source source = {0};
    enum outcome outcome = OUTCOME_FAILED;
    if (source_read(&source, options->arguments, options->argument_count, options)) {
        if (options->json) {
            print_json(stdout, &source);
        } else {
            print_table(stdout, source.tape);
            print_findings(stdout, &source);
        }
        outcome = source_outcome(&source);
    }
    source_free(&source);
    return outcome;
}

const struct command INFO_COMMAND = {
    .name = "info",
    .arguments = "IN",
    .summary = "show what is on it, and in what state",
    .description =
        "Prints a table of the files, and then every fault, every changed byte and what\n"
        "would help. It writes no file.\n",
    .examples = "  httape info side-a.wav\n"
                "      The files on a recording.\n"
                "  httape info --json game.cas | jq -r '.files[].crc32'\n"
                "      Checksums that do not depend on leader, speed or container.\n",
    .groups = OPTIONS_JSON | OPTIONS_TAKES | OPTIONS_INPUT,
    .min_arguments = 1,
    .max_arguments = SIZE_MAX,
    .run = run,
};
