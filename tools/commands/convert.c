/* httape convert: anything to anything that can hold it. */
#include "tools/commands/command.h"
#include "tools/output/conversion.h"

static enum outcome run(const struct options *options)
{
    struct destination destination;
    if (!destination_choose(&destination, options->arguments[1], NULL, options))
        return OUTCOME_FAILED;
    return convert_inputs(options->arguments, 1, &destination, options);
}

const struct command CONVERT_COMMAND = {
    .name = "convert",
    .arguments = "IN OUT",
    .summary = "turn anything into anything that can hold it",
    .description =
        "Reads IN by its content, and writes OUT by its extension or --format. Audio to\n"
        "audio gives a clean master. What OUT cannot hold is refused, with the reason.\n",
    .examples = "  httape convert game.cas game.bas\n"
                "      An image to a listing in UTF-8.\n"
                "  httape convert game.bas disk/GAME.BAS --format disk-bas\n"
                "      A listing to tokenised disk BASIC.\n"
                "  httape convert worn.wav fresh.wav --machine model3-1500\n"
                "      An old recording to a new one, at 1500 baud.\n",
    .groups = OPTIONS_FORMAT | OPTIONS_TARGET | OPTIONS_INPUT | OPTIONS_MASTER | OPTIONS_EMULATOR,
    .min_arguments = 2,
    .max_arguments = 2,
    .run = run,
};
