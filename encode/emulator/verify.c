/* The public calls: chooses the machine, readies it, and has each file tried. */
#include "encode/emulator/console.h"
#include "encode/emulator/operator.h"
#include "encode/emulator/takeover.h"
#include "encode/emulator/trial.h"
#include "encode/master.h"
#include "formats/buffer.h"
#include "formats/machine.h"
#include "formats/model.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double RUN_OUT_S = 0.05;    /* played past the end of a file, for its last bit */
static const double BEFORE_PLAY_S = 0.1; /* the PRIMO wants to hear quiet first */
static const double LONGEST_RUN_S = 3600;

bool ht_machine_is_emulated(ht_machine machine)
{
    return machine >= HT_MACHINE_HT && machine <= HT_MACHINE_PRIMO;
}

/* Fills in the defaults. With a ROM, the machine becomes that ROM's. */
static ht_result complete_options(ht_verify_options *options, ht_error *error)
{
    unsigned ram_kib = options->ram_kib = options->ram_kib ? options->ram_kib : 48;
    options->speed = options->speed != 0 ? options->speed : 1;
    if (ram_kib != 4 && ram_kib != 16 && ram_kib != 32 && ram_kib != 48 && ram_kib != 64)
        return ht_fail(error, HT_ERROR_ARGUMENT,
                       "the RAM must be 4, 16, 32 or 48 KiB, or 64 as in a model's name, not %u",
                       ram_kib);
    if (!(options->speed >= 0.25 && options->speed <= 4))
        return ht_fail(error, HT_ERROR_ARGUMENT, "the speed must be from 0.25 to 4, not %g",
                       options->speed);
    if (!(fabs(options->gain_db) <= 100))
        return ht_fail(error, HT_ERROR_ARGUMENT, "the gain must be from -100 to 100 dB, not %g",
                       options->gain_db);
    if (!(options->run_s >= 0 && options->run_s <= LONGEST_RUN_S))
        return ht_fail(error, HT_ERROR_ARGUMENT, "a program can be run for 0 to %g seconds, not %g",
                       LONGEST_RUN_S, options->run_s);
    if (options->rom.data)
        return ht_operator_identify(options->rom, &options->machine, error);
    if (options->run_s > 0)
        return ht_fail(error, HT_ERROR_ARGUMENT,
                       "running a program takes a real ROM; the built-in loader only loads");
    return HT_OK;
}

/* The machine to load `file` on, or AUTO after saying in `verdict` why there is none. */
static ht_machine choose_machine(const ht_file *file, ht_machine wanted, ht_verdict *verdict)
{
    const ht_machine_info *own = ht_machine_get(file->machine);
    ht_machine machine = wanted != HT_MACHINE_AUTO ? wanted : file->machine;
    if (machine == HT_MACHINE_MODEL3 || machine == HT_MACHINE_MODEL3_1500)
        machine = own->signal == HT_SIGNAL_1500 ? HT_MACHINE_MODEL3_1500 : HT_MACHINE_MODEL3;
    const ht_machine_info *chosen = ht_machine_get(machine);

    if (chosen->signal != own->signal)
        ht_verdict_set(verdict, HT_LOAD_UNCHECKED,
                       "it is for the %s, which is not the machine being emulated", own->title);
    else if (file->kind != HT_KIND_SYSTEM && file->kind != HT_KIND_BASIC &&
             file->kind != HT_KIND_DATA && file->kind != HT_KIND_SCREEN)
        ht_verdict_set(verdict, HT_LOAD_UNCHECKED, "no command of the ROM loads this kind of file");
    else if (file->kind == HT_KIND_DATA && own->signal != HT_SIGNAL_500)
        ht_verdict_set(verdict, HT_LOAD_UNCHECKED, "the emulator reads data only at 500 baud");
    else if (file->fragment)
        ht_verdict_set(verdict, HT_LOAD_UNCHECKED, "the start of the file is lost");
    else
        return machine;
    return HT_MACHINE_AUTO;
}

static ht_result make_ready(ht_trial *trial, ht_machine machine, const ht_verify_options *options,
                            bool unnamed)
{
    ht_result result = HT_OK;
    if (!options->rom.data) {
        ht_operator_command_loader(&trial->ready, machine, options->ram_kib, trial->file, unnamed);
    } else {
        result =
            ht_operator_boot(&trial->ready, machine, options->rom, options->ram_kib, trial->error);
        if (result == HT_OK)
            ht_operator_command_rom(&trial->ready, trial->file, unnamed);
    }
    if (result == HT_OK && machine == HT_MACHINE_PRIMO)
        ht_computer_run(&trial->ready, BEFORE_PLAY_S);
    return result;
}

/* Adds to the reason for a failure what would make the file load. */
static void advise(ht_trial *trial, ht_machine machine, const ht_playback *playback,
                   const ht_verify_options *options, ht_verdict *verdict)
{
    size_t length = strlen(verdict->reason);
    char *end = verdict->reason + length;
    size_t room = sizeof verdict->reason - length;
    ht_playback remedy;
    if (ht_trial_find_remedy(trial, playback, &remedy)) {
        if (remedy.gain_db != playback->gain_db)
            snprintf(end, room, "; it loads with a gain of %+.0f dB", remedy.gain_db);
        else
            snprintf(end, room, "; it loads at %.0f %% of this speed",
                     100 * remedy.speed / playback->speed);
    } else if (trial->file->kind == HT_KIND_BASIC && machine != HT_MACHINE_PRIMO &&
               !options->unnamed && make_ready(trial, machine, options, true) == HT_OK) {
        ht_verdict plain;
        ht_trial_load(trial, playback, SIZE_MAX, &plain);
        if (plain.load == HT_LOAD_OK)
            snprintf(end, room,
                     "; plain CLOAD loads it, but with a name the ROM needs a longer pause after "
                     "the sync byte");
    }
}

static bool comes_back(const ht_trial *trial)
{
    ht_computer *later = malloc(sizeof *later);
    if (!later)
        return true;
    *later = trial->computer;
    ht_computer_insert(later, NULL, NULL);
    const bool prompts = ht_operator_await_prompt(later, trial->file);
    free(later);
    return prompts;
}

/* Every byte may have arrived, and the owner still be left with a dead machine. Some vectors are
 * only jumped through after the prompt, so they count with a real ROM too. */
static void check_return(const ht_trial *trial, const ht_verify_options *options,
                         ht_verdict *verdict)
{
    const ht_takeover takeover = ht_takeover_of(trial->file);
    if (takeover.starts_itself || trial->file->kind == HT_KIND_DATA)
        return;
    if (takeover.ruined >= 0)
        ht_verdict_set(verdict, HT_LOAD_HANGS,
                       "it arrives, but ruins %04Xh in the ROM's work area, so the machine hangs "
                       "before the program can be started",
                       (unsigned)takeover.ruined);
    else if (options->rom.data && !takeover.hooks_in && !comes_back(trial))
        ht_verdict_set(verdict, HT_LOAD_HANGS,
                       "it arrives, but the machine does not come back to its prompt");
}

static void try_file(ht_trial *trial, ht_machine machine, const ht_playback *playback,
                     const ht_verify_options *options, ht_verdict *verdict)
{
    ht_trial_load(trial, playback, SIZE_MAX, verdict);
    const bool has_arrived = verdict->load == HT_LOAD_OK;
    if (has_arrived)
        check_return(trial, options, verdict);
    if (verdict->load == HT_LOAD_OK && options->run_s > 0) {
        /* A loader that has just arrived may start the motor again. */
        ht_playback rest = *playback;
        rest.from_s = verdict->seconds;
        rest.to_s = INFINITY;
        ht_computer_insert(&trial->computer, &rest, trial->error);
        ht_operator_run(&trial->computer, trial->file, options->run_s);
        trial->result = trial->computer.cassette.result;
    }
    if (options->screen)
        ht_console_print(&trial->computer, options->charset, options->screen);
    if (options->margins && verdict->load == HT_LOAD_OK)
        ht_trial_find_margins(trial, playback, verdict);
    else if (options->margins && !has_arrived)
        advise(trial, machine, playback, options, verdict);
}

ht_result ht_verify(const ht_file *file, const ht_player *player, double from_s, double to_s,
                    const ht_verify_options *options, ht_verdict *verdict, ht_error *error)
{
    *verdict = (ht_verdict){.seconds = from_s};
    ht_verify_options chosen = options ? *options : (ht_verify_options){0};
    ht_result result = complete_options(&chosen, error);
    if (result != HT_OK)
        return result;
    if (!(player->rate_hz >= 1000 && player->rate_hz <= 1e7 && from_s <= to_s &&
          fabs(from_s) < 1e7))
        return ht_fail(error, HT_ERROR_ARGUMENT, "cannot play from %g to %g seconds at %g Hz",
                       from_s, to_s, player->rate_hz);
    ht_machine machine = choose_machine(file, chosen.machine, verdict);
    if (machine >= HT_MACHINE_CGENIE && chosen.ram_kib < 16) /* none was made with less */
        chosen.ram_kib = 16;
    if (machine == HT_MACHINE_AUTO)
        return HT_OK;

    ht_trial *trial = calloc(1, sizeof *trial);
    if (!trial)
        return ht_fail_memory(error);
    trial->file = file;
    trial->error = error;
    trial->result = make_ready(trial, machine, &chosen, chosen.unnamed);
    if (trial->result == HT_OK)
        trial->result = ht_expect(&trial->expectation, file, &trial->ready, verdict, error);
    ht_playback playback = {player, from_s, to_s + RUN_OUT_S, chosen.gain_db, chosen.speed};
    if (trial->result == HT_OK && verdict->load == HT_LOAD_UNCHECKED)
        try_file(trial, machine, &playback, &chosen, verdict);
    result = trial->result;
    free(trial->expectation.cells);
    free(trial);
    return result == HT_OK && chosen.screen ? ht_buffer_result(chosen.screen, error) : result;
}

static ht_result read_master(void *context, int64_t frame, float *samples, size_t frames,
                             size_t *got, ht_error *error)
{
    (void)error;
    *got = ht_master_read(context, frame, samples, frames);
    return HT_OK;
}

ht_result ht_master_verify(ht_master *master, const ht_player *written,
                           const ht_verify_options *options, ht_verdict *verdicts, ht_error *error)
{
    const ht_player own = {read_master, master, master->options.rate_hz};
    ht_result result = HT_OK;
    double from_s = 0;
    for (size_t index = 0; index < master->tape->count && result == HT_OK; index++) {
        const ht_file *file = master->tape->files[index];
        double to_s = master->timeline.spans[index].to_s;
        result = ht_verify(file, written ? written : &own, from_s, to_s, options, &verdicts[index],
                           error);
        /* The tape stays where the machine stopped it; past anything else, the owner winds on. */
        bool stopped = verdicts[index].load == HT_LOAD_OK && file->total == file->size;
        from_s = stopped ? verdicts[index].seconds : to_s + RUN_OUT_S;
    }
    return result;
}
