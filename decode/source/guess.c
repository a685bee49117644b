/* Each weak byte is weighed in turn against the text as it then stands, and each block's weak bytes
 * together against its checksum, a few times over. */
#include "decode/source/guess.h"

#include "decode/judge/doubt.h"
#include "decode/source/candidates.h"
#include "decode/source/context.h"
#include "formats/text/guesses.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    SWEEPS = 3,
    LONGEST_HOLE = 2, /* bytes; more would be made up */
    MOST_WEAK = 4000,
};

static const float HOLE_FROM_BITS = 5;
static const float SOURCE_WEIGHT = 0.9F;
/* The neighbours are taken as settled, and the file is a small sample: both overstate a lead. */
static const double TEMPER = 0.8;
static const double LISTED_BELOW = 0.995, SHOWN_FROM = 0.005;

typedef struct {
    ht_file *file;
    ht_text *text;
    ht_contexts *contexts;
    ht_candidates *weak;
    size_t count;
} guesser;

static bool is_hole(const ht_file *file, size_t at)
{
    ht_candidates unused;
    return at < file->size && ht_mark_is_open(&file->marks[at]) &&
           ht_candidates_of(&file->marks[at], &unused) > HOLE_FROM_BITS;
}

static bool may_guess(const ht_file *file, size_t at)
{
    size_t holes = is_hole(file, at);
    for (size_t i = 1; holes > 0 && i <= LONGEST_HOLE && is_hole(file, at - i); i++)
        holes++;
    for (size_t i = 1; holes > 0 && i <= LONGEST_HOLE && is_hole(file, at + i); i++)
        holes++;
    return holes <= LONGEST_HOLE;
}

static bool find_weak(guesser *g)
{
    const ht_file *file = g->file;
    int *places = calloc(file->total + 1, sizeof *places);
    size_t open = 0;
    for (size_t at = 0; at < file->size; at++)
        open += ht_mark_is_open(&file->marks[at]);
    g->weak = places ? calloc(ht_min(open, MOST_WEAK) + 1, sizeof *g->weak) : NULL;
    for (int i = 0; g->weak && i < g->text->count; i++)
        places[ht_min(g->text->origins[i], file->total)] = g->text->ends[i] ? 0 : i + 1;
    for (size_t at = 0; g->weak && at < file->size && g->count < MOST_WEAK; at++) {
        const bool is_weighed =
            places[at] || file->has_checksums || file->marks[at].state != HT_BYTE_MISSING;
        if (!ht_mark_is_open(&file->marks[at]) || !is_weighed || !may_guess(file, at))
            continue;
        ht_candidates *next = &g->weak[g->count++];
        next->offset = at;
        next->at = places[at] - 1;
        ht_candidates_of(&file->marks[at], next);
    }
    free(places);
    return g->weak != NULL;
}

static int likeliest(const ht_candidates *c)
{
    int best = 0;
    for (int value = 1; value < HT_VALUES; value++)
        best = c->heard[value] * c->summed[value] > c->heard[best] * c->summed[best] ? value : best;
    return best;
}

static void weigh_in_text(const guesser *g, ht_candidates *c)
{
    float nats[HT_VALUES], most = -INFINITY;
    ht_contexts_lift(g->contexts, c->at);
    for (int value = 0; value < HT_VALUES; value++) {
        nats[value] = c->signal[value] > 0
                          ? logf(c->signal[value]) +
                                SOURCE_WEIGHT * ht_contexts_try(g->contexts, c->at, (uint8_t)value)
                          : -INFINITY;
        most = fmaxf(most, nats[value]);
    }
    for (int value = 0; value < HT_VALUES; value++)
        c->heard[value] = expf(nats[value] - most);
    ht_contexts_put(g->contexts, c->at, (uint16_t)likeliest(c));
}

/* Lines come in order, and mostly have round numbers. `c` is one byte of line `index`'s. */
static void weigh_number(const guesser *g, ht_candidates *c, size_t index, int shift)
{
    const ht_lines *lines = &g->text->lines;
    const ht_line *line = &lines->lines[index];
    const unsigned before = index > 0 && line[-1].sound ? line[-1].number : 0;
    const unsigned after = index + 1 < lines->count && line[1].sound ? line[1].number : UINT16_MAX;
    const uint8_t *stored = lines->bytes.data + line->at - 2;
    c->number = shift ? stored[0] : (unsigned)stored[1] << 8;
    c->step = shift ? HT_VALUES : 1;
    for (unsigned value = 0; value < HT_VALUES; value++) {
        const unsigned number = c->number + value * c->step;
        const float order = (number > before ? 1 : 0.01F) * (number < after ? 1 : 0.01F);
        c->heard[value] = c->signal[value] * order *
                          (float)(number % 10 == 0  ? 30
                                  : number % 5 == 0 ? 5
                                                    : 1);
    }
}

static void weigh_numbers(const guesser *g)
{
    const ht_lines *lines = &g->text->lines;
    ht_candidates *c = g->weak, *end = g->weak + g->count;
    for (size_t i = 0; g->file->kind == HT_KIND_BASIC && i < lines->count; i++) {
        for (size_t high = 0; high < 2 && lines->lines[i].head >= 2; high++) {
            const size_t origin = ht_lines_origin(lines, lines->lines[i].at - 2 + high);
            while (c < end && c->offset < origin && origin != HT_NO_ORIGIN)
                c++;
            if (c < end && c->offset == origin)
                weigh_number(g, c, i, (int)high);
        }
    }
}

static bool weigh_sums(const guesser *g)
{
    for (size_t from = 0, to = 1; g->file->has_checksums && from < g->count; from = to++) {
        const ht_part *part = ht_file_part_at(g->file, g->weak[from].offset);
        const size_t end = part && part->number != HT_NO_NUMBER ? part->offset + part->size : 0;
        while (to < g->count && g->weak[to].offset < end)
            to++;
        if (g->weak[from].offset < end &&
            !ht_weigh_by_sum(g->file, part, g->weak + from, to - from))
            return false;
    }
    return true;
}

static ht_guess make_guess(const guesser *g, const ht_candidates *c)
{
    double chances[HT_VALUES], total = 1e-300;
    for (int value = 0; value < HT_VALUES; value++)
        total += chances[value] = pow((double)c->heard[value] * c->summed[value], TEMPER);
    ht_guess guess = {.offset = c->offset};
    while (guess.count < sizeof guess.readings / sizeof *guess.readings) {
        int best = 0;
        for (int value = 1; value < HT_VALUES; value++)
            best = chances[value] > chances[best] ? value : best;
        if (guess.count > 0 && chances[best] < SHOWN_FROM * total)
            break;
        ht_text_spell(g->text, c->at, (uint8_t)best, &guess.readings[guess.count]);
        if (c->step > 0)
            snprintf(guess.readings[guess.count].text, sizeof guess.readings->text, "line %u",
                     c->number + (unsigned)best * c->step);
        guess.readings[guess.count++].chance = chances[best] / total;
        chances[best] = -1;
    }
    return guess;
}

static void write_byte(ht_file *file, size_t offset, uint8_t value)
{
    file->bytes[offset] = value;
    file->marks[offset].state = HT_BYTE_DOUBTFUL;
    file->marks[offset].sureness = 0;
    file->doubt = fmax(file->doubt, 0.5);
    ht_file_drop_change(file, offset);
}

static int by_chance(const void *first, const void *second)
{
    const ht_guess *a = first, *b = second;
    const double lead = a->readings->chance - b->readings->chance;
    return lead != 0 ? (lead > 0) - (lead < 0) : (a->offset > b->offset) - (a->offset < b->offset);
}

static bool list_guesses(const guesser *g, bool writes)
{
    ht_file *file = g->file;
    bool written = false;
    for (const ht_candidates *c = g->weak; c < g->weak + g->count; c++) {
        const ht_guess guess = make_guess(g, c);
        const bool is_new = guess.readings->value != file->bytes[c->offset] ||
                            file->marks[c->offset].state == HT_BYTE_MISSING;
        if (!is_new && guess.readings->chance >= LISTED_BELOW &&
            ht_doubt_of(&file->marks[c->offset]) < 0.3F)
            continue;
        ht_guess *grown = ht_array_grow(file->guesses, file->guess_count, sizeof *grown);
        if (!grown)
            return false;
        file->guesses = grown;
        grown[file->guess_count++] = guess;
        if (writes && is_new)
            write_byte(file, c->offset, guess.readings->value);
        written |= writes && is_new;
    }
    if (file->guess_count > 1)
        qsort(file->guesses, file->guess_count, sizeof *file->guesses, by_chance);
    return (!written || (ht_file_parse(file, NULL) == HT_OK && ht_doubts_list(file))) &&
           ht_locate_guesses(file);
}

bool ht_file_make_guesses(ht_file *file, bool writes)
{
    file->guess_count = 0;
    if (!file->marks || file->unheard || file->kind == HT_KIND_UNKNOWN ||
        ht_status_is_sound(ht_file_status(file)))
        return true;
    guesser g = {.file = file, .text = ht_text_of(file)};
    bool done = g.text && find_weak(&g) && (g.contexts = ht_contexts_create(g.text));
    if (done)
        weigh_numbers(&g);
    for (int sweep = 0; done && sweep < SWEEPS; sweep++) {
        for (ht_candidates *c = g.weak; c < g.weak + g.count; c++)
            if (c->at >= 0)
                weigh_in_text(&g, c);
        done = weigh_sums(&g);
    }
    done = done && list_guesses(&g, writes);
    free(g.weak);
    ht_contexts_destroy(g.contexts);
    ht_text_destroy(g.text);
    return done;
}
