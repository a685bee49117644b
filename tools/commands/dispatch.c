/* Finds the subcommand, gives help, and sees that standard output was written. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "tools/base/suggestion.h"
#include "tools/commands/command.h"
#include "tools/output/save.h"
#include "tools/platform/io.h"
#include "tools/platform/output.h"
#include "tools/platform/terminal.h"

static const struct command *const COMMANDS[] = {
    &DECODE_COMMAND, &MEND_COMMAND, &ENCODE_COMMAND, &CONVERT_COMMAND,
    &INFO_COMMAND,   &LIST_COMMAND, &BITS_COMMAND,   &VERIFY_COMMAND,
};
enum {
    COMMAND_COUNT = sizeof COMMANDS / sizeof COMMANDS[0] /* NOLINT(bugprone-sizeof-expression) */
};

static void print_overview(FILE *stream)
{
    fputs("Usage: httape COMMAND [OPTION...] ARGUMENT...\n\n"
          "Rescues, converts and masters cassettes of the HT-1080Z, Video Genie, TRS-80\n"
          "Model I and III, Colour Genie and PRIMO. Inputs are recognised by content;\n"
          "- is standard input or output. 'httape COMMAND --help' tells more.\n\n"
          "Commands:\n",
          stream);
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        fprintf(stream, "  %-8s  %s\n", COMMANDS[i]->name, COMMANDS[i]->summary);
    fputs("\nExamples:\n"
          "  httape decode side-a.wav\n"
          "      Rescue every file into the folder side-a.\n"
          "  httape encode game.bas -o game.wav\n"
          "      Make a tape for the real machine.\n\n"
          "Exit status:\n"
          "  0  every file is sound: verified, clean, repaired or mended\n"
          "  1  something is damaged, doubtful or unreadable, or nothing was found\n"
          "  2  the command could not run\n",
          stream);
}

static void print_names(const struct command *command)
{
    fputs("\nNames:\n  MACHINE ", stdout);
    for (int i = 1; ht_machine_name((ht_machine)i); i++)
        printf(" %s", ht_machine_name((ht_machine)i));
    fputs("\n  CHARSET ", stdout);
    for (int i = 1; ht_charset_name((ht_charset)i); i++)
        printf(" %s", ht_charset_name((ht_charset)i));
    fputs("\n  FORMAT  ", stdout);
    for (int i = 1; ht_format_name((ht_format)i); i++)
        printf(" %s", ht_format_name((ht_format)i));
    puts(command->groups & OPTIONS_FORMAT ? "\n  FORMAT   " AUDIO_FORMATS : "");
}

/* tools/package/ makes the man page and the completion from this layout. */
static void print_help(const struct command *command)
{
    printf("Usage: httape %s [OPTION...] %s\n\n%s\nExamples:\n%s\nOptions:\n", command->name,
           command->arguments, command->description, command->examples);
    options_print_help(command->groups);
    print_names(command);
}

static const struct command *find_command(const char *name)
{
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < COMMAND_COUNT; i++) {
        if (strcmp(COMMANDS[i]->name, name) == 0)
            return COMMANDS[i];
        suggestion_consider(&suggestion, COMMANDS[i]->name);
    }
    suggestion_consider(&suggestion, "--help");
    suggestion_consider(&suggestion, "--version");
    if (suggestion.best)
        complain("there is no command '%s'; did you mean '%s'?", name, suggestion.best);
    else if (name[0] == '-')
        complain("the command comes before '%s'; see 'httape --help'", name);
    else if (access(name, F_OK) == 0)
        complain("'%s' is a file, not a command; did you mean 'httape decode %s'?", name, name);
    else
        complain("there is no command '%s'; see 'httape --help'", name);
    return NULL;
}

static enum outcome run_parsed(const struct command *command, struct options *options)
{
    size_t count = options->argument_count;
    if (count < command->min_arguments || count > command->max_arguments) {
        complain("too %s arguments; usage: httape %s [OPTION...] %s",
                 count < command->min_arguments ? "few" : "many", command->name,
                 command->arguments);
        return OUTCOME_FAILED;
    }
    terminal_set_quiet(options->quiet);
    size_t input_count = command == &CONVERT_COMMAND ? 1 : count;
    for (size_t i = 0; i < input_count; i++)
        output_protect(options->arguments[i]);

    ht_buffer rom = {0};
    ht_error error = {"this file is empty"};
    enum outcome outcome = OUTCOME_FAILED;
    if (options->rom_path && (!read_whole_file(options->rom_path, &rom, &error) || !rom.size)) {
        complain("%s: %s", options->rom_path, error.message);
    } else {
        if (options->rom_path)
            output_protect(options->rom_path);
        options->verify.rom = (ht_bytes){rom.data, rom.size};
        outcome = command->run(options);
    }
    ht_buffer_free(&rom);
    return outcome;
}

static enum outcome run_command(const struct command *command, int count, char **words)
{
    struct options options;
    enum outcome outcome = OUTCOME_FAILED;
    if (options_parse(&options, command->groups, count, words)) {
        if (options.help)
            print_help(command);
        outcome = options.help ? OUTCOME_SOUND : run_parsed(command, &options);
    }
    options_free(&options);
    return outcome;
}

static enum outcome run(int count, char **words)
{
    if (count == 0) {
        print_overview(stderr);
        return OUTCOME_FAILED;
    }
    if (strcmp(words[0], "--version") == 0) {
        puts("httape " HT_VERSION);
        return OUTCOME_SOUND;
    }
    bool wants_help = strcmp(words[0], "help") == 0 || strcmp(words[0], "--help") == 0 ||
                      strcmp(words[0], "-h") == 0;
    if (wants_help && count == 1) {
        print_overview(stdout);
        return OUTCOME_SOUND;
    }
    const struct command *command = find_command(words[wants_help ? 1 : 0]);
    if (!command)
        return OUTCOME_FAILED;
    if (!wants_help)
        return run_command(command, count, words);
    print_help(command);
    return OUTCOME_SOUND;
}

bool is_command(const char *word)
{
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        if (strcmp(COMMANDS[i]->name, word) == 0)
            return true;
    return strcmp(word, "help") == 0;
}

enum outcome dispatch(int count, char **words)
{
    enum outcome outcome = run(count, words);
    progress_clear();
    if (!flush_results()) {
        complain("standard output: cannot be written: %s", strerror(errno));
        outcome = OUTCOME_FAILED;
    }
    return outcome;
}
