/* The command line. One table in options.c gives the parser and the help, and through the help the
 * man page and the shell completion. */
#ifndef HTTAPE_TOOLS_OPTIONS_H
#define HTTAPE_TOOLS_OPTIONS_H

#include "decode/decode.h"
#include "encode/encode.h"
#include "formats/formats.h"

enum option_group {
    OPTIONS_OUTPUT = 1 << 0,
    OPTIONS_FORMAT = 1 << 1,
    OPTIONS_DECODE = 1 << 2,
    OPTIONS_JSON = 1 << 3,
    OPTIONS_ARRAYS = 1 << 4,
    OPTIONS_TARGET = 1 << 5, /* --machine says what to write, not what to expect */
    OPTIONS_AUDIO_IN = 1 << 6,
    OPTIONS_FILE_IN = 1 << 7,
    OPTIONS_MASTER = 1 << 8,
    OPTIONS_EMULATOR = 1 << 9,
    OPTIONS_VERIFY = 1 << 10,
    OPTIONS_TAKES = 1 << 11,
    OPTIONS_ALL_COMMANDS = 1 << 12,
    OPTIONS_INPUT = OPTIONS_AUDIO_IN | OPTIONS_FILE_IN,
};

struct options {
    const char **arguments;
    size_t argument_count;
    const char *output, *format, *report, *rom_path;
    const char *audio_option; /* the name of one that was given, of those that only audio needs */
    bool help, quiet, json, takes, no_report, no_verify, no_margins;
    unsigned jobs;
    ht_machine target;       /* --machine, with OPTIONS_TARGET; else it is in `read` and `decode` */
    ht_machine text_machine; /* of a text that names none, where the output implies one */
    ht_format_options read;
    ht_decode_options decode;
    ht_master_options master;
    ht_verify_options verify; /* with the ROM's bytes, once main has read them */
};

/* `words` starts with the command's name. Says what is wrong, if anything is. */
bool options_parse(struct options *options, unsigned groups, int count, char **words);
void options_free(struct options *options);
void options_print_help(unsigned groups);

#endif
