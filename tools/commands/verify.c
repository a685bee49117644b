/* httape verify: does it load? Audio is played to the emulator as it is; an image is mastered
 * first. The decoder only says where the files lie and what they should hold. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tools/commands/command.h"
#include "tools/findings/summary.h"
#include "tools/input/player.h"
#include "tools/output/conversion.h"
#include "tools/output/mastering.h"
#include "tools/output/placement.h"
#include "tools/platform/terminal.h"

/* An owner stops the tape short of the leader, and the Model III lets half a second pass. */
static const double RUN_IN_S = 1;

struct deck {
    struct player recording;
    ht_master *master; /* NULL if there is a recording */
    double passed_s;   /* where the last file ended */
    bool is_channel_given;
};

static ht_result play(void *context, int64_t frame, float *samples, size_t frames, size_t *got,
                      ht_error *error)
{
    struct deck *deck = context;
    progress_show("loading", -1);
    if (!deck->master)
        return deck->recording.deck.read(&deck->recording, frame, samples, frames, got, error);
    *got = ht_master_read(deck->master, frame, samples, frames);
    return HT_OK;
}

/* The machine hears one channel. The decoder needs no level and may have read mere crosstalk,
 * so the loudest is played first; but that may be a commentary, so the decoder's comes next. */
static ht_result verify_recorded(struct deck *deck, const ht_file *file, double from_s, double to_s,
                                 const ht_verify_options *options, ht_verdict *verdict,
                                 ht_error *error)
{
    struct player *recording = &deck->recording;
    ht_player player = {play, deck, recording->deck.rate_hz};
    unsigned decoded = ht_file_place(file, 0).channel;
    unsigned first = deck->is_channel_given ? decoded : player_loudest(recording, from_s, to_s);
    recording->channel = first;
    ht_result result = ht_verify(file, &player, from_s, to_s, options, verdict, error);
    if (result != HT_OK || verdict->load == HT_LOAD_OK || first == decoded)
        return result;
    ht_verdict second;
    if (options->screen)
        ht_buffer_free(options->screen);
    recording->channel = decoded;
    result = ht_verify(file, &player, from_s, to_s, options, &second, error);
    if (result == HT_OK && second.load == HT_LOAD_OK)
        *verdict = second;
    else
        recording->channel = first;
    return result;
}

static ht_result verify_file(struct deck *deck, const ht_file *file, size_t index,
                             const ht_verify_options *options, ht_verdict *verdict, ht_error *error)
{
    double from_s = 0, to_s = 0;
    if (deck->master)
        ht_master_span(deck->master, index, &from_s, &to_s);
    else
        ht_file_span(file, &from_s, &to_s);
    from_s = fmin(from_s, fmax(from_s - RUN_IN_S, deck->passed_s));
    deck->passed_s = to_s;
    if (!deck->master)
        return verify_recorded(deck, file, from_s, to_s, options, verdict, error);
    ht_player player = {play, deck, ht_master_rate_hz(deck->master)};
    return ht_verify(file, &player, from_s, to_s, options, verdict, error);
}

static void print_title(const struct deck *deck, const ht_file *file, size_t index)
{
    char *title = file_title(file, index);
    print(stdout, "file %s", title);
    free(title);
    if (!deck->master && ht_audio_channels(deck->recording.audio) > 1)
        print(stdout, " on channel %u", deck->recording.channel + 1);
    print(stdout, ": ");
}

static void print_lines(const char *text)
{
    while (*text) {
        size_t size = strcspn(text, "\n");
        print(stdout, "%.*s\n", (int)size, text);
        text += size + (text[size] != '\0');
    }
}

static void print_verdict(const ht_file *file, const ht_verdict *verdict,
                          const ht_verify_options *options)
{
    if (verdict->load == HT_LOAD_UNCHECKED) {
        print_coloured(stdout, COLOUR_YELLOW, "not checked");
        print(stdout, ": %s\n", verdict->reason);
    } else if (verdict->load != HT_LOAD_OK) {
        print_coloured(stdout, COLOUR_RED, "does not load");
        print(stdout, ", at %s: %s\n", format_time(verdict->seconds).text, verdict->reason);
    } else if (ht_status_is_sound(ht_file_status(file))) {
        print_coloured(stdout, COLOUR_GREEN, "loads\n");
    } else {
        print_coloured(stdout, COLOUR_YELLOW, "loads, but the file is %s\n",
                       ht_status_name(ht_file_status(file)));
    }
    if (verdict->load == HT_LOAD_OK && options->margins)
        print(stdout, "    margins: level %+.1f to %+.1f dB, speed %.0f to %.0f %%\n",
              verdict->min_gain_db, verdict->max_gain_db, 100 * verdict->min_speed,
              100 * verdict->max_speed);
    if (options->screen && options->screen->size > 0)
        print_lines((const char *)options->screen->data);
}

static void print_notes(const ht_file *file, size_t index, const char *label,
                        const ht_verify_options *options, bool names_machine)
{
    char *title = file_title(file, index), *machine = emulated_machine(file, options);
    warn_of_placement(file, label, title);
    if (names_machine)
        note("  emulated %s", machine);
    free(title);
    free(machine);
}

static enum outcome verify_tape(struct deck *deck, const struct source *source,
                                const struct options *options)
{
    ht_verify_options wishes = options->verify;
    wishes.machine = options->target;
    wishes.margins = !options->no_margins;
    wishes.charset = options->read.charset;
    enum outcome outcome = OUTCOME_SOUND;
    size_t checked = 0;
    for (size_t index = 0; index < ht_tape_count(source->tape) && outcome != OUTCOME_FAILED;
         index++) {
        const ht_file *file = ht_tape_file(source->tape, index);
        ht_buffer screen = {0};
        wishes.screen = wishes.run_s > 0 ? &screen : NULL;
        ht_verdict verdict;
        ht_error error;
        ht_result result = verify_file(deck, file, index, &wishes, &verdict, &error);
        if (result == HT_OK) {
            print_title(deck, file, index);
            print_verdict(file, &verdict, &wishes);
            print_notes(file, index, source->label, &wishes,
                        checked == 0 && verdict.load != HT_LOAD_UNCHECKED);
            checked += verdict.load != HT_LOAD_UNCHECKED;
            if (verdict.load != HT_LOAD_UNCHECKED && verdict.load != HT_LOAD_OK)
                outcome = OUTCOME_UNSOUND;
        } else {
            complain("%s: %s", emulator_culprit(result, options, source->label), error.message);
            outcome = OUTCOME_FAILED;
        }
        ht_buffer_free(&screen);
    }
    if (checked == 0 && outcome == OUTCOME_SOUND) {
        complain("%s: nothing on it could be checked", source->label);
        outcome = OUTCOME_UNSOUND;
    }
    return outcome;
}

static enum outcome verify_source(const struct source *source, const struct options *options)
{
    struct deck deck = {.is_channel_given = options->decode.channel > 0};
    ht_error error;
    ht_result result = source->decoder
                           ? player_open(&deck.recording, source_replay_path(source, 0), &error)
                           : ht_master_create(source->tape, NULL, &deck.master, &error);
    enum outcome outcome = OUTCOME_FAILED;
    if (result == HT_OK)
        outcome = verify_tape(&deck, source, options);
    else
        complain("%s: %s", source->label, error.message);
    progress_clear();
    player_close(&deck.recording);
    ht_master_destroy(deck.master);
    return outcome;
}

static enum outcome run(const struct options *options)
{
    struct source source = {.needs_replay = true};
    enum outcome outcome = OUTCOME_FAILED;
    if (source_read(&source, options->arguments, 1, options)) {
        outcome = source_outcome(&source);
        if (!source.decoder && !retarget(&source, options))
            outcome = OUTCOME_FAILED;
        else if (ht_tape_count(source.tape) > 0)
            outcome = worse(outcome, verify_source(&source, options));
        print_findings(stderr, &source);
    }
    source_free(&source);
    return outcome;
}

const struct command VERIFY_COMMAND = {
    .name = "verify",
    .arguments = "IN",
    .summary = "load it in the emulator",
    .description = "Plays each file to an emulated machine, and says whether it loads: if so,\n"
                   "over what range of level and speed; if not, where it fails. An image or a\n"
                   "listing is mastered first. The machine's input circuit is a model, so the\n"
                   "levels are only a guide.\n",
    .examples = "  httape verify game.wav\n"
                "      On the built-in loader, with the timing of the file's own machine.\n"
                "  httape verify game.wav --machine model1 --ram 16\n"
                "      As a 16 KiB Model I with ROM 1.3 would.\n"
                "  httape verify game.bas --rom ht1080z.rom --run 5\n"
                "      On your own ROM, and then the screen after 5 seconds of running.\n",
    .groups = OPTIONS_TARGET | OPTIONS_INPUT | OPTIONS_EMULATOR | OPTIONS_VERIFY,
    .min_arguments = 1,
    .max_arguments = 1,
    .run = run,
};
