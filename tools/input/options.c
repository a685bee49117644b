#include "tools/input/options.h"

#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tools/base/suggestion.h"
#include "tools/base/text.h"
#include "tools/base/values.h"
#include "tools/platform/terminal.h"

enum type {
    FLAG,
    WORD,
    WHOLE,
    NUMBER,
    TIME,
    GAP,
    LEVEL,
    LOAD,
    ENTRY,
    PULSES,
    MACHINE,
    CHARSET,
    FORMAT
};

struct option_row {
    const char *name;
    char letter;
    const char *value; /* its name in the help */
    unsigned group;
    enum type type;
    size_t offset;
    double min, max;
    const char *help;
};

#define AT(field) offsetof(struct options, field)
#define DAY_S 86400.0

/* clang-format off */
static const struct option_row ROWS[] = {
    {"output", 'o', "OUT", OPTIONS_OUTPUT, WORD, AT(output), 0, 0,
     "where to write; - is standard output"},
    {"format", 'f', "FORMAT", OPTIONS_FORMAT, WORD, AT(format), 0, 0,
     "write this format, whatever the extension"},
    {"json", 0, NULL, OPTIONS_JSON, FLAG, AT(json), 0, 0,
     "print JSON"},
    {"takes", 0, NULL, OPTIONS_TAKES, FLAG, AT(takes), 0, 0,
     "the inputs are transfers of one tape: merge them"},
    {"report", 0, "PAGE.html", OPTIONS_DECODE, WORD, AT(report), 0, 0,
     "write the report page here"},
    {"no-report", 0, NULL, OPTIONS_DECODE, FLAG, AT(no_report), 0, 0,
     "put no report page into the folder"},
    {"jobs", 'j', "N", OPTIONS_DECODE, WHOLE, AT(jobs), 1, 64,
     "inputs to decode at once (default: one per core)"},
    {"arrays", 0, "TYPES", OPTIONS_ARRAYS, WORD, AT(read.arrays), 0, 0,
     "show FIELD PRINT arrays: int,single,double,string"},
    {"machine", 'm', "MACHINE", OPTIONS_TARGET, MACHINE, AT(target), 0, 0,
     "the machine to load it on (default: the source's own)"},
    {"source", 0, "MACHINE", OPTIONS_TARGET, MACHINE, AT(read.machine), 0, 0,
     "the machine it came from (default: detected)"},
    {"machine", 'm', "MACHINE", OPTIONS_AUDIO_IN, MACHINE, AT(read.machine), 0, 0,
     "the machine it came from (default: detected)"},
    {"from", 0, "TIME", OPTIONS_AUDIO_IN, TIME, AT(decode.from_s), 0, DAY_S,
     "start listening here: 90, 1:30 or 1:02:03.5"},
    {"to", 0, "TIME", OPTIONS_AUDIO_IN, TIME, AT(decode.to_s), 0.001, DAY_S,
     "stop listening here"},
    {"channel", 0, "N", OPTIONS_AUDIO_IN, WHOLE, AT(decode.channel), 1, 32,
     "use this channel only; 1 is left (default: all)"},
    {"input-format", 0, "FORMAT", OPTIONS_FILE_IN, FORMAT, AT(read.format), 0, 0,
     "read this format (default: by content)"},
    {"charset", 0, "CHARSET", OPTIONS_FILE_IN, CHARSET, AT(read.charset), 0, 0,
     "the machine's letters (default: guessed from the text)"},
    {"encoding", 0, "NAME", OPTIONS_FILE_IN, WORD, AT(read.encoding), 0, 0,
     "of text that is not Unicode: cp852, windows-1250..."},
    {"name", 0, "NAME", OPTIONS_FILE_IN, WORD, AT(read.name), 0, 0,
     "the name on tape (default: from the file's name)"},
    {"load", 0, "ADDRESS", OPTIONS_FILE_IN, LOAD, AT(read), 0, 0,
     "where raw binary goes: 0x7000, 7000h or 28672"},
    {"entry", 0, "ADDRESS", OPTIONS_FILE_IN, ENTRY, AT(read), 0, 0,
     "where machine code starts"},
    {"rate", 0, "HZ", OPTIONS_MASTER, WHOLE, AT(master.rate_hz), 8000, 192000,
     "sample rate (default: 44100)"},
    {"level", 0, "LEVEL", OPTIONS_MASTER, LEVEL, AT(master.level), 0, 0,
     "peak level: 0.5, 50% or -6dB (default: 80%)"},
    {"invert", 0, NULL, OPTIONS_MASTER, FLAG, AT(master.invert), 0, 0,
     "turn the polarity round"},
    {"pulses", 0, "rom|wide", OPTIONS_MASTER, PULSES, AT(master.pulses), 0, 0,
     "the ROM's own (default), or those of widest margin"},
    {"leader", 0, "SECONDS", OPTIONS_MASTER, TIME, AT(master.leader_s), 0.01, 600,
     "length of each leader (default: the machine's own)"},
    {"gap", 0, "SECONDS", OPTIONS_MASTER, GAP, AT(master.gap_s), 0, 600,
     "silence between files"},
    {"copies", 0, "N", OPTIONS_MASTER, WHOLE, AT(master.copies), 1, 100,
     "record the whole tape N times"},
    {"tone", 0, "SECONDS", OPTIONS_MASTER, TIME, AT(master.tone_s), 0, 600,
     "begin with a tone for setting the level"},
    {"no-verify", 0, NULL, OPTIONS_MASTER, FLAG, AT(no_verify), 0, 0,
     "do not check that the audio loads"},
    {"rom", 0, "FILE", OPTIONS_EMULATOR, WORD, AT(rom_path), 0, 0,
     "load with this real ROM, not the built-in loader"},
    {"ram", 0, "KIB", OPTIONS_EMULATOR, WHOLE, AT(verify.ram_kib), 4, 64,
     "its memory: 4, 16, 32, 48 or 64 (default: 48)"},
    {"run", 0, "SECONDS", OPTIONS_VERIFY, TIME, AT(verify.run_s), 0.001, 600,
     "with --rom: run the program, then print the screen"},
    {"unnamed", 0, NULL, OPTIONS_VERIFY, FLAG, AT(verify.unnamed), 0, 0,
     "type CLOAD, not the more demanding CLOAD\"N\""},
    {"gain", 0, "DB", OPTIONS_VERIFY, NUMBER, AT(verify.gain_db), -60, 60,
     "play so much louder than recorded"},
    {"speed", 0, "FACTOR", OPTIONS_VERIFY, NUMBER, AT(verify.speed), 0.25, 4,
     "play so many times as fast as recorded"},
    {"no-margins", 0, NULL, OPTIONS_VERIFY, FLAG, AT(no_margins), 0, 0,
     "skip the search for the range of level and speed"},
    {"quiet", 'q', NULL, OPTIONS_ALL_COMMANDS, FLAG, AT(quiet), 0, 0,
     "no progress or notes, only what is wrong"},
    {"help", 'h', NULL, OPTIONS_ALL_COMMANDS, FLAG, AT(help), 0, 0,
     "show this help"},
};
/* clang-format on */

enum {
    ROW_COUNT = sizeof ROWS / sizeof *ROWS,
    ARGUMENT_CODE = 1, /* what getopt returns for a word that is no option */
    FIRST_ROW_CODE = 256,
};

/* Where a command has two rows of one name, the first counts. */
static bool is_offered(const struct option_row *row, unsigned groups)
{
    groups |= OPTIONS_ALL_COMMANDS;
    for (const struct option_row *other = ROWS; other < row; other++)
        if ((other->group & groups) && strcmp(other->name, row->name) == 0)
            return false;
    return (row->group & groups) != 0;
}

static bool expect(bool holds, const char *what, ht_error *error)
{
    if (!holds)
        snprintf(error->message, sizeof error->message, "expected %s", what);
    return holds;
}

static bool set_quantity(const struct option_row *row, const char *text, void *field,
                         ht_error *error)
{
    bool is_time = row->type == TIME || row->type == GAP;
    double value = 0;
    if (!(is_time ? parse_time(text, &value) : parse_number(text, &value)) || value < row->min ||
        value > row->max || (row->type == WHOLE && value != floor(value))) {
        snprintf(error->message, sizeof error->message, "expected %s from %g to %g%s",
                 row->type == WHOLE ? "a whole number" : "a number", row->min, row->max,
                 is_time ? " (seconds), or minutes:seconds" : "");
        return false;
    }
    if (row->type == WHOLE)
        *(unsigned *)field = (unsigned)value;
    else /* to the library, a gap of 0 is the default and a negative one is none */
        *(double *)field = row->type == GAP && value == 0 ? -1 : value;
    return true;
}

static bool set_value(const struct option_row *row, const char *text, void *field, ht_error *error)
{
    static const char ADDRESS[] = "an address up to 0xFFFF, such as 0x7000, 7000h or 28672";
    ht_format_options *read = field;
    switch (row->type) {
    case FLAG:
        *(bool *)field = true;
        return true;
    case WORD:
        *(const char **)field = text;
        return expect(text[0] != '\0', "a value", error);
    case LEVEL:
        return expect(parse_level(text, field), "a level up to 1, 100% or 0dB", error);
    case LOAD:
        read->has_load = true;
        return expect(parse_address(text, &read->load), ADDRESS, error);
    case ENTRY:
        read->has_entry = true;
        return expect(parse_address(text, &read->entry), ADDRESS, error);
    case PULSES:
        *(ht_pulses *)field = strcmp(text, "wide") == 0 ? HT_PULSES_WIDE : HT_PULSES_ROM;
        return expect(strcmp(text, "wide") == 0 || strcmp(text, "rom") == 0, "rom or wide", error);
    case MACHINE:
        return ht_machine_find(text, field, error) == HT_OK;
    case CHARSET:
        return ht_charset_find(text, field, error) == HT_OK;
    case FORMAT:
        return ht_format_find(text, field, error) == HT_OK;
    default:
        return set_quantity(row, text, field, error);
    }
}

static const struct option_row *find_row(int code, unsigned groups)
{
    for (int i = 0; i < ROW_COUNT; i++)
        if (is_offered(&ROWS[i], groups) &&
            (code == FIRST_ROW_CODE + i || (code != 0 && code == ROWS[i].letter)))
            return &ROWS[i];
    return NULL;
}

static void explain_bad_option(const char *command, const char *word, unsigned groups)
{
    const struct option_row *row = find_row(optopt, groups);
    if (row) {
        complain("--%s %s", row->name, row->value ? "needs a value" : "takes no value");
        return;
    }
    if (optopt) {
        complain("%s has no option -%c; see 'httape %s --help'", command, optopt, command);
        return;
    }
    char *name = text_format("%.*s", (int)strcspn(word + 2, "="), word + 2);
    struct suggestion suggestion = {.typed = name};
    for (int i = 0; i < ROW_COUNT; i++)
        if (is_offered(&ROWS[i], groups) || strcmp(ROWS[i].name, name) == 0)
            suggestion_consider(&suggestion, ROWS[i].name);
    if (suggestion.best && strcmp(suggestion.best, name) != 0) /* else it is another command's */
        complain("%s has no option --%s; did you mean --%s?", command, name, suggestion.best);
    else
        complain("%s has no option --%s; see 'httape %s --help'", command, name, command);
    free(name);
}

static void describe_to_getopt(unsigned groups, char *letters, struct option *names)
{
    *letters++ = '-'; /* keep the words in order */
    *letters++ = ':'; /* and print nothing */
    *letters = '\0';
    for (int i = 0; i < ROW_COUNT; i++) {
        const struct option_row *row = &ROWS[i];
        if (!is_offered(row, groups))
            continue;
        *names++ = (struct option){row->name, row->value ? required_argument : no_argument, NULL,
                                   FIRST_ROW_CODE + i};
        if (row->letter)
            letters += sprintf(letters, "%c%s", row->letter, row->value ? ":" : "");
    }
}

/* The library would refuse the last two as well, but only after the whole tape has been heard. */
static const char *find_conflict(const struct options *options)
{
    unsigned ram_kib = options->verify.ram_kib;
    if (options->decode.to_s > 0 && options->decode.to_s <= options->decode.from_s)
        return "--to must be later than --from";
    if (options->verify.run_s > 0 && !options->rom_path)
        return "--run needs --rom FILE; the built-in loader only loads";
    if (ram_kib != 4 && ram_kib % 16 != 0)
        return "--ram must be 4, 16, 32, 48 or 64";
    return NULL;
}

bool options_parse(struct options *options, unsigned groups, int count, char **words)
{
    char letters[2 * ROW_COUNT + 3];
    struct option names[ROW_COUNT + 1] = {{0}};
    describe_to_getopt(groups, letters, names);
    *options = (struct options){.arguments = allocate((size_t)count, sizeof(char *))};

    for (int code; (code = getopt_long(count, words, letters, names, NULL)) != -1;) {
        const struct option_row *row = find_row(code, groups);
        ht_error error;
        if (code == ARGUMENT_CODE) {
            options->arguments[options->argument_count++] = optarg;
        } else if (!row) {
            explain_bad_option(words[0], words[optind - 1], groups);
            return false;
        } else if (!set_value(row, optarg, (char *)options + row->offset, &error)) {
            complain("--%s %s: %s", row->name, optarg, error.message);
            return false;
        } else if (row->group & (OPTIONS_MASTER | OPTIONS_EMULATOR)) {
            options->audio_option = row->name;
        }
    }
    while (optind < count)
        options->arguments[options->argument_count++] = words[optind++];

    options->decode.machine = options->read.machine;
    const char *conflict = options->help ? NULL : find_conflict(options);
    if (conflict)
        complain("%s", conflict);
    return !conflict;
}

void options_free(struct options *options)
{
    free((void *)options->arguments);
}

void options_print_help(unsigned groups)
{
    for (const struct option_row *row = ROWS; row < ROWS + ROW_COUNT; row++) {
        if (!is_offered(row, groups))
            continue;
        char letter[] = {'-', row->letter, ',', ' ', '\0'};
        char *usage = text_format("%s--%s %s", row->letter ? letter : "", row->name,
                                  row->value ? row->value : "");
        printf("  %-22s  %s\n", usage, row->help);
        free(usage);
    }
}
