/* The subcommands, each in the file of its name. */
#ifndef HTTAPE_TOOLS_COMMAND_H
#define HTTAPE_TOOLS_COMMAND_H

#include "tools/base/outcome.h"
#include "tools/input/options.h"

struct command {
    const char *name;
    const char *arguments; /* as the usage line shows them */
    const char *summary;
    const char *description;
    const char *examples;
    unsigned groups; /* of options */
    size_t min_arguments, max_arguments;
    enum outcome (*run)(const struct options *options);
};

extern const struct command DECODE_COMMAND, ENCODE_COMMAND, CONVERT_COMMAND, INFO_COMMAND,
    LIST_COMMAND, BITS_COMMAND, VERIFY_COMMAND, MEND_COMMAND;

bool is_command(const char *word);
/* Runs a command line; `words` starts with the command's name. */
enum outcome dispatch(int count, char **words);

#endif
