/* httape encode: master a tape. */
#include "tools/commands/command.h"
#include "tools/output/conversion.h"
#include "tools/platform/terminal.h"

static enum outcome run(const struct options *options)
{
    if (!options->output) {
        complain("encode needs -o OUT.wav, or -o - for a player on a pipe");
        return OUTCOME_FAILED;
    }
    struct destination destination;
    if (!destination_choose(&destination, options->output, "wav", options))
        return OUTCOME_FAILED;
    return convert_inputs(options->arguments, options->argument_count, &destination, options);
}

const struct command ENCODE_COMMAND = {
    .name = "encode",
    .arguments = "IN... -o OUT.wav",
    .summary = "master a tape from images, listings, programs or data",
    .description = "Writes the inputs, in order, as audio for a real machine. Then it loads that\n"
                   "audio in the emulator, and prints what to type on the machine.\n",
    .examples = "  httape encode game.bas -o game.wav\n"
                "      A listing, for CLOAD.\n"
                "  httape encode a.cas b.cmd -o side.wav --copies 2 --tone 5\n"
                "      Two programs, twice, after a tone for setting the level.\n"
                "  httape encode code.bin --load 0x7000 --name CODE -o - | aplay\n"
                "      Machine code, straight to the sound card.\n",
    .groups = OPTIONS_OUTPUT | OPTIONS_FORMAT | OPTIONS_TARGET | OPTIONS_INPUT | OPTIONS_MASTER |
              OPTIONS_EMULATOR,
    .min_arguments = 1,
    .max_arguments = SIZE_MAX,
    .run = run,
};
