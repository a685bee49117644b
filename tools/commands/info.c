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
static enum outcome show(const struct source *source, const struct options *options,
                         const char **opening)
{
    if (opening) {
        fputs(*opening, stdout);
        *opening = options->json ? ",\n" : "\n";
    }
    if (opening && !options->json)
        print(stdout, "%s:\n", source->label);
    if (options->json) {
        print_json(stdout, source);
    } else {
        print_table(stdout, source->tape);
        print_findings(stdout, source);
    }
    return source_outcome(source);
}

static enum outcome show_input(const char *const *paths, size_t count,
                               const struct options *options, const char **opening)
{
    struct source source = {0};
    const enum outcome outcome = source_read(&source, paths, count, options)
                                     ? show(&source, options, opening)
                                     : OUTCOME_FAILED;
    source_free(&source);
    return outcome;
}

static enum outcome show_box(const struct options *options, const char **opening)
{
    struct inputs inputs;
    enum outcome outcome = inputs_gather(&inputs, options->arguments, 1);
    for (size_t i = 0; i < inputs.count && !was_interrupted(); i++)
        outcome =
            worse(outcome, show_input((const char *const *)inputs.paths + i, 1, options, opening));
    inputs_free(&inputs);
    return was_interrupted() ? worse(outcome, OUTCOME_UNSOUND) : outcome;
}

/* A folder of `decode` is one tape, however many images it has of it. */
static enum outcome show_rescue(const struct options *options, const char **opening)
{
    struct mending m;
    mending_start(&m, options->arguments[0], options);
    const enum outcome outcome =
        mending_read(&m) ? show(&m.source, options, opening) : OUTCOME_FAILED;
    mending_close(&m);
    return outcome;
}

static enum outcome run(const struct options *options)
{
    if (options->argument_count > 1 && !options->takes) {
        complain("info takes one input or folder, or several transfers of one tape with --takes");
        return OUTCOME_FAILED;
    }
    signals_defer();
    const char *path = options->arguments[0], *opening = "";
    if (!is_folder(path) || options->takes)
        return show_input(options->arguments, options->argument_count, options, NULL);
    fputs(options->json ? "[\n" : "", stdout);
    const enum outcome outcome =
        has_ledger(path) ? show_rescue(options, &opening) : show_box(options, &opening);
    fputs(options->json ? "]\n" : "", stdout);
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
