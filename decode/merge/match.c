#include "decode/merge/match.h"

#include "decode/judge/judge.h"
#include "decode/merge/merge.h"

#include <math.h>
#include <stdlib.h>

enum {
    FEWEST_AGREED = 128,
    TAKE_REACH = 24, /* copies looked at after the last one that matched */
    CHANNEL_REACH = 256,
    ECHO_REACH = 4,
};

static const double SAME_START_S = 0.02;

static int smaller_body(const ht_copy *a, const ht_copy *b)
{
    return a->body < b->body ? a->body : b->body;
}

static int heard_body(const ht_copy *copy)
{
    return copy->body - ht_cells_count_erased(copy->cells.at, copy->body);
}

/* When its first cell after the leader lies in the recording, if that ran forwards. */
static double start_s(const ht_copy *copy)
{
    return copy->backwards ? copy->from_s : ht_cell_s(copy->cells.at);
}

static bool shares_content(const ht_copy *a, const ht_copy *b, const ht_agreement *agreement)
{
    /* Two programs may open alike. If both are read from their start, much must be the same. */
    const int heard = heard_body(a) < heard_body(b) ? heard_body(a) : heard_body(b);
    const int needed = a->headed && b->headed ? heard / 3 + 1 : FEWEST_AGREED;
    return a->machine == b->machine && agreement->agreed >= needed &&
           agreement->conflicts <= 2 + agreement->agreed / 500;
}

static ht_copy merge_into_better(const ht_copy *a, const ht_copy *b, ht_origin source,
                                 ht_agreement *agreement)
{
    return ht_is_better(a, b) ? ht_merge(a, b, source, agreement)
                              : ht_merge(b, a, source, agreement);
}

static bool is_sound(const ht_copy *copy, bool *failed)
{
    ht_file *file = ht_judge(copy, &ht_usual_tuning);
    *failed |= !file;
    const bool sound = file && ht_status_is_sound(ht_file_status(file));
    ht_file_destroy(file);
    return sound;
}

/* Two programs may share much. If they differ and each holds up alone, both are kept. */
static bool are_two(const ht_copy *a, const ht_copy *b, const ht_agreement *agreement, bool *failed)
{
    return agreement->conflicts + agreement->jumps > 0 && is_sound(a, failed) &&
           is_sound(b, failed);
}

/* Replaces `copy` by its union with `other`, and returns true, if both are one recording. */
static bool absorb_channel(ht_copy *copy, const ht_copy *other)
{
    ht_agreement agreement;
    ht_copy merged = merge_into_better(copy, other, HT_FROM_CHANNEL, &agreement);
    const bool same_start = copy->machine == other->machine && copy->headed && other->headed &&
                            fabs(start_s(copy) - start_s(other)) < SAME_START_S &&
                            agreement.agreed > smaller_body(copy, other) / 4 &&
                            agreement.conflicts < agreement.agreed / 8;
    const bool related =
        merged.cells.failed || ((same_start || shares_content(copy, other, &agreement)) &&
                                !are_two(copy, other, &agreement, &copy->cells.failed));
    const ht_copy *worse = ht_is_better(copy, other) ? other : copy;
    if (!related) {
        ht_cells_free(&merged.cells);
        /* Shapeless bits under a file are its crosstalk, or that file as a wrong modem heard it. */
        const double shared_s = fmin(copy->to_s, other->to_s) - fmax(copy->from_s, other->from_s);
        if (worse->headed || worse->kind != HT_KIND_UNKNOWN ||
            shared_s < (worse->to_s - worse->from_s) / 2)
            return false;
        merged = worse == copy ? *other : *copy;
        merged.cells = (ht_cells){0};
        const ht_cells *better = worse == copy ? &other->cells : &copy->cells;
        ht_cells_append(&merged.cells, better->at, better->count);
    } else {
        merged.from_s = fmin(copy->from_s, other->from_s);
        merged.to_s = fmax(copy->to_s, other->to_s);
    }
    ht_cells_free(&copy->cells);
    *copy = merged;
    return true;
}

/* Print-through: the same bits again, faint, and too soon for a second save. */
static bool is_echo_of(const ht_copy *echo, const ht_copy *loud)
{
    if (start_s(echo) < loud->from_s - HT_ECHO_REACH_S ||
        echo->to_s > loud->to_s + HT_ECHO_REACH_S ||
        ht_cells_level_db(&echo->cells, 0, echo->body) >
            ht_cells_level_db(&loud->cells, 0, loud->body) - HT_ECHO_DB)
        return false;
    ht_agreement agreement;
    ht_copy merged = ht_merge(loud, echo, HT_FROM_COPY, &agreement);
    ht_cells_free(&merged.cells);
    /* Two programs may share a few statements, and nothing else be compared. */
    const int heard = heard_body(echo);
    const bool apart = echo->from_s > loud->to_s || echo->to_s < loud->from_s;
    bool failed = false; /* then both are kept */
    return agreement.conflicts == 0 && agreement.agreed >= FEWEST_AGREED &&
           agreement.agreed >= heard / 2 && !(echo->headed && echo->complete && apart) &&
           !are_two(echo, loud, &agreement, &failed) && !failed;
}

/* The echo goes, be it the copy or one of the take's. Returns true if it was the copy. */
static bool drop_echoes(ht_copies *take, const ht_copy *copy)
{
    for (int i = take->count - 1; i >= 0 && i >= take->count - ECHO_REACH; i--) {
        if (is_echo_of(copy, &take->at[i]))
            return true;
        if (is_echo_of(&take->at[i], copy)) {
            ht_copy echo = ht_copies_remove(take, i);
            ht_cells_free(&echo.cells);
        }
    }
    return false;
}

void ht_join_channel(ht_copies *take, ht_copy copy)
{
    for (int i = take->count - 1, first = take->count - CHANNEL_REACH;
         i >= 0 && i >= first && !copy.cells.failed; i--) {
        const ht_copy *other = &take->at[i];
        const bool overlap = fmax(start_s(&copy), start_s(other)) < fmin(copy.to_s, other->to_s);
        if (overlap && absorb_channel(&copy, other)) {
            ht_copy absorbed = ht_copies_remove(take, i);
            ht_cells_free(&absorbed.cells);
        }
    }
    if (!copy.cells.failed && drop_echoes(take, &copy)) {
        ht_cells_free(&copy.cells);
        return;
    }
    int place = take->count;
    while (place > 0 && take->at[place - 1].from_s > copy.from_s)
        place--;
    ht_copies_insert(take, place, copy);
}

/* How well two copies from different takes fit, from 0 for not at all to 1. */
static double take_fit(const ht_copy *a, const ht_copy *b, bool *failed)
{
    ht_agreement agreement;
    ht_copy merged = merge_into_better(a, b, HT_FROM_TAKE, &agreement);
    *failed |= merged.cells.failed;
    ht_cells_free(&merged.cells);
    const int differences = agreement.conflicts + agreement.jumps;
    if (!shares_content(a, b, &agreement) || are_two(a, b, &agreement, failed))
        return 0;
    return 1.0 / (1 + differences);
}

/* The copy that fits best, the first among equals, looking on from `from` and then all round. */
static int find_partner(ht_copies *tape, const ht_copy *copy, int from, const bool *taken)
{
    int best = -1;
    double best_fit = 0;
    for (int step = 0; step < tape->count && best_fit < 1 && (best < 0 || step < TAKE_REACH);
         step++) {
        const int i = (from + step) % tape->count;
        /* The parts of a file that a long hole has split belong to the same partner. */
        const double fit =
            taken[i] && copy->headed ? 0 : take_fit(&tape->at[i], copy, &tape->failed);
        if (fit > best_fit) {
            best_fit = fit;
            best = i;
        }
    }
    return best;
}

/* Takes over `copy`. */
static void absorb_take(ht_copies *tape, int index, ht_copy copy)
{
    ht_agreement agreement;
    ht_copy old = ht_copies_remove(tape, index);
    ht_copies_insert(tape, index, merge_into_better(&old, &copy, HT_FROM_TAKE, &agreement));
    ht_cells_free(&old.cells);
    ht_cells_free(&copy.cells);
}

/* A file that another take has made whole takes in the fragments that followed it. */
static void absorb_fragments(ht_copies *tape)
{
    for (int i = 1; i < tape->count && !tape->failed; i++) {
        if (!tape->at[i].headed && tape->at[i - 1].sources & HT_FROM_TAKE &&
            take_fit(&tape->at[i - 1], &tape->at[i], &tape->failed) > 0) {
            i--;
            absorb_take(tape, i, ht_copies_remove(tape, i + 1));
        }
    }
}

/* Sets partners[i] for each copy of the take, or -1. */
static void find_partners(ht_copies *tape, const ht_copies *take, int *partners)
{
    bool *taken = calloc((size_t)tape->count + 1, sizeof *taken);
    tape->failed |= !taken;
    for (int i = 0, last = 0; taken && i < take->count; i++) {
        partners[i] = find_partner(tape, &take->at[i], last, taken);
        if (partners[i] >= 0) {
            last = partners[i];
            taken[last] = true;
        }
    }
    free(taken);
}

void ht_join_take(ht_copies *tape, ht_copies *take)
{
    int *partners = calloc((size_t)take->count + 1, sizeof *partners);
    tape->failed |= take->failed || !partners;
    if (!tape->failed)
        find_partners(tape, take, partners);
    /* Backwards, so that a new copy goes before the partner of the one after it. */
    for (int i = take->count - 1, place = tape->count; i >= 0 && !tape->failed; i--) {
        const ht_copy copy = ht_copies_remove(take, i);
        if (partners[i] >= 0) {
            place = partners[i];
            absorb_take(tape, place, copy);
            continue;
        }
        ht_copies_insert(tape, place, copy);
        for (int j = 0; j < i; j++)
            partners[j] += partners[j] >= place;
    }
    free(partners);
    ht_copies_free(take);
    absorb_fragments(tape);
}

/* Records without structure are often alike without being the same, so they have no second copies.
 */
static bool add_second_copy(ht_copy *mended, const ht_copy *own, const ht_copy *second)
{
    if (second->machine != own->machine || second->kind == HT_KIND_UNKNOWN ||
        second->kind == HT_KIND_DATA)
        return false;
    ht_agreement agreement;
    ht_copy merged = ht_merge(mended->cells.at ? mended : own, second, HT_FROM_COPY, &agreement);
    const bool same = agreement.conflicts + agreement.jumps == 0 &&
                      agreement.agreed >= FEWEST_AGREED &&
                      agreement.agreed >= smaller_body(own, second) / 4;
    ht_cells_free(same ? &mended->cells : &merged.cells);
    if (same)
        *mended = merged;
    return same;
}

/* A sound file may still have a weak bit, on which a second copy knows better. */
static bool improves(const ht_file *file, const ht_file *best)
{
    if (!ht_status_is_sound(ht_file_status(best)))
        return ht_file_status(file) <= ht_file_status(best);
    return ht_file_crc32(file) != ht_file_crc32(best);
}

ht_file *ht_best_file(const ht_copies *tape, int index, const ht_tuning *tuning)
{
    const ht_copy *own = &tape->at[index];
    ht_file *best = ht_judge(own, tuning);
    ht_copy mended = {0};
    const bool is_sure = ht_is_sure(own);
    for (int step = 1; step <= 2 * HT_COPY_REACH && best; step++) {
        const bool sound = ht_status_is_sound(ht_file_status(best));
        if (sound && (is_sure || mended.cells.at))
            break;
        const int i = index + (step % 2 ? (step + 1) / 2 : -step / 2);
        if (i < 0 || i >= tape->count || (sound && tape->at[i].body != own->body) ||
            !add_second_copy(&mended, own, &tape->at[i]))
            continue;
        ht_file *file = mended.cells.failed ? NULL : ht_judge(&mended, tuning);
        const bool better = !file || improves(file, best);
        ht_file_destroy(better ? best : file);
        best = better ? file : best;
    }
    ht_cells_free(&mended.cells);
    return best;
}
