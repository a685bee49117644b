#include "encode/emulator/trial.h"

#include "formats/model.h"

#include <stdio.h>

static const double GLANCE_S = 0.01;     /* between looks at memory: less than a byte at 500 baud */
static const double LONGEST_STILL_S = 1; /* from ENTER until the motor starts */
static const double LAST_BYTE_S = 0.2;   /* for the machine to finish after the audio has ended */

typedef struct {
    size_t arrived; /* cells that are right, counted from the first */
    double seconds; /* when the last of them came */
    char warning;   /* the letter that the loader showed, if any */
    bool ended;     /* the loader stopped the motor */
} course;

static size_t count_arrived(const ht_trial *trial, size_t arrived)
{
    const ht_cell *cells = trial->expectation.cells;
    while (arrived < trial->expectation.count &&
           trial->computer.memory[cells[arrived].address] == cells[arrived].value)
        arrived++;
    return arrived;
}

/* A file that loads a picture may put any letter in that corner of the screen. */
static bool can_trust_warning(const ht_trial *trial)
{
    const uint16_t warning = trial->ready.board->warning;
    if (trial->file->machine == HT_MACHINE_LEVEL1)
        return false;
    for (size_t index = 0; index < trial->file->part_count && trial->file->kind == HT_KIND_SYSTEM;
         index++) {
        const ht_part *block = &trial->file->parts[index];
        if (block->number <= warning && block->number + block->size > warning)
            return false;
    }
    return true;
}

static course watch(ht_trial *trial, const ht_playback *playback, size_t enough)
{
    ht_computer *computer = &trial->computer;
    size_t by_chance = count_arrived(trial, 0);
    course seen = {.arrived = by_chance, .seconds = playback->from_s};
    bool trusted = can_trust_warning(trial);

    for (double still_s = 0; still_s < LONGEST_STILL_S && !seen.ended && !seen.warning;) {
        ht_computer_run(computer, GLANCE_S);

        still_s += computer->motor && !computer->external ? 0 : GLANCE_S;
        seen.ended = computer->stops != trial->ready.stops;

        double seconds = ht_computer_tape_s(computer);
        size_t arrived = count_arrived(trial, seen.arrived);
        seen.seconds = arrived > seen.arrived ? seconds : seen.seconds;
        seen.arrived = arrived;
        uint8_t corner = computer->memory[computer->board->warning];
        if (!computer->board->screen) /* the PRIMO counts bad checksums */
            corner = corner ? 'C' : 0;
        if (trusted && arrived > by_chance && (corner == 'C' || corner == 'D'))
            seen.warning = (char)corner;
        double end_s = (double)computer->cassette.end_frame / playback->player->rate_hz;
        if (arrived >= enough || seconds > end_s + LAST_BYTE_S)
            break;
    }
    if (seen.arrived == by_chance && seen.ended)
        seen.seconds = ht_computer_tape_s(computer);
    else if (seen.arrived == by_chance)
        seen.arrived = 0;
    return seen;
}

/* As in: line 120 (byte 345). */
static void describe_place(const ht_file *file, size_t offset, char *place, size_t size)
{
    const ht_part *part = ht_file_part_at(file, offset);
    if (!part || offset >= part->offset + part->size)
        snprintf(place, size, "byte %zu", offset);
    else if (!file->has_checksums)
        snprintf(place, size, "line %u (byte %zu)", part->number, offset);
    else
        snprintf(place, size, "the block for %04Xh (byte %zu)", part->number, offset);
}

static void judge(const ht_trial *trial, course seen, ht_verdict *verdict)
{
    const ht_expectation *expectation = &trial->expectation;
    /* Without a motor the end shows late, when the ROM or the program may have changed memory. */
    size_t right = trial->ready.board->has_no_motor ? seen.arrived : count_arrived(trial, 0);
    bool complete = right == expectation->count;
    size_t cell = seen.warning && seen.arrived > 0 ? seen.arrived - 1 : right;
    char place[64] = "the end";
    if (cell < expectation->count)
        describe_place(trial->file, expectation->cells[cell].offset, place, sizeof place);

    *verdict = (ht_verdict){.seconds = seen.seconds};
    if (seen.warning && !trial->ready.board->screen)
        ht_verdict_set(verdict, HT_LOAD_WRONG,
                       "the machine counts an error for a bad checksum after %s", place);
    else if (seen.warning)
        ht_verdict_set(verdict, HT_LOAD_WRONG, "the machine shows \"%c\" for a bad %s after %s",
                       seen.warning, seen.warning == 'C' ? "checksum" : "cycle", place);
    else if (seen.ended && complete)
        *verdict = (ht_verdict){HT_LOAD_OK, .seconds = ht_computer_tape_s(&trial->computer)};
    else if (seen.ended)
        ht_verdict_set(verdict, HT_LOAD_WRONG, "the load ends, but memory is wrong from %s on",
                       place);
    else if (!trial->computer.cassette.heard)
        ht_verdict_set(verdict, HT_LOAD_HANGS, "the machine hears nothing: the level is too low");
    else if (seen.arrived == 0)
        ht_verdict_set(verdict, HT_LOAD_HANGS,
                       "the machine misses the start of the file, and waits for ever");
    else if (complete)
        ht_verdict_set(verdict, HT_LOAD_HANGS,
                       "the machine finds no end to the file, and waits for ever");
    else
        ht_verdict_set(verdict, HT_LOAD_HANGS,
                       "the machine loses its way at %s, and waits for ever", place);
}

void ht_trial_load(ht_trial *trial, const ht_playback *playback, size_t enough, ht_verdict *verdict)
{
    trial->computer = trial->ready;
    ht_computer_insert(&trial->computer, playback, trial->error);
    if (trial->result != HT_OK) {
        *verdict = (ht_verdict){.load = HT_LOAD_HANGS};
        return;
    }
    course seen = watch(trial, playback, enough);
    trial->result = trial->computer.cassette.result;
    if (seen.arrived >= enough && !seen.warning)
        *verdict = (ht_verdict){HT_LOAD_OK, .seconds = seen.seconds};
    else
        judge(trial, seen, verdict);
}
