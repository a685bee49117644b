/* httape info: what is on it, and in what state. */
#include <stdlib.h>

#include "tools/base/path.h"
#include "tools/commands/command.h"
#include "tools/findings/json.h"
#include "tools/findings/summary.h"
#include "tools/input/inputs.h"
#include "tools/output/mending.h"
#include "tools/platform/signals.h"
#include "tools/platform/terminal.h"

/* `opening` comes before it, if it is one of several. */
static enum outcome show(const char *const *paths, size_t count, const struct options *options,
                         const char **opening)
{
    struct source source = {0};
    enum outcome outcome = OUTCOME_FAILED;
    if (source_read(&source, paths, count, options)) {
        if (opening) {
            fputs(*opening, stdout);
            *opening = options->json ? ",\n" : "\n";
        }
        if (opening && !options->json)
            print(stdout, "%s:\n", source.label);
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

static enum outcome show_folder(const struct options *options)
{
    struct inputs inputs;
    enum outcome outcome = inputs_gather(&inputs, options->arguments, 1);
    const char *opening = "";
    fputs(options->json ? "[\n" : "", stdout);
    for (size_t i = 0; i < inputs.count && !was_interrupted(); i++)
        outcome = worse(outcome, show((const char *const *)inputs.paths + i, 1, options, &opening));
    fputs(options->json ? "]\n" : "", stdout);
    inputs_free(&inputs);
    return was_interrupted() ? worse(outcome, OUTCOME_UNSOUND) : outcome;
}

static enum outcome run(const struct options *options)
{
    if (options->argument_count > 1 && !options->takes) {
        complain("info takes one input or folder, or several transfers of one tape with --takes");
        return OUTCOME_FAILED;
    }
    signals_defer();
    const char *path = options->arguments[0];
    if (!is_folder(path) || options->takes)
        return show(options->arguments, options->argument_count, options, NULL);
    if (!has_ledger(path) || !can_be_mended(path))
        return show_folder(options);
    char *signal = path_join(path, SIGNAL_NAME); /* which knows more than the images */
    const enum outcome outcome = show((const char *const[]){signal}, 1, options, NULL);
    free(signal);
    return outcome;
}

const struct command INFO_COMMAND = {
    .name = "info",
    .arguments = "IN",
    .summary = "show what is on it, and in what state",
    .description =
        "Prints a table of the files, and then every fault, every changed byte and what\n"
        "would help. IN may be a folder. It writes no file.\n",
    .examples = "  httape info side-a.wav\n"
                "      The files on a recording.\n"
                "  httape info --json game.cas | jq -r '.files[].crc32'\n"
                "      Checksums that do not depend on leader, speed or container.\n",
    .groups = OPTIONS_JSON | OPTIONS_TAKES | OPTIONS_INPUT,
    .min_arguments = 1,
    .max_arguments = SIZE_MAX,
    .run = run,
};
