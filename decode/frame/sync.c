#include "decode/frame/sync.h"

#include "decode/align/layout.h"
#include "decode/frame/unframed.h"
#include "formats/records/records.h"

enum {
    PATTERN_BITS = 32,
    MOST_WRONG_BITS = 3,
    MOST_AGAINST = 13 * HT_NAT,
    HEADER_BYTES = 16,
    DATA_WITHIN = 2048, /* cells */
    PLAIN_LEADER_BITS = 64 * 8,
    SHORTEST_LEADER_BITS = 4 * 8,  /* after a silence */
    SHORTEST_JOINED_BITS = 24 * 8, /* after other cells */
    GARBLED_SYNC_BITS = 24,        /* so far past a leader its header is sought */
};

typedef struct {
    uint32_t pattern; /* the end of the leader, then the sync byte or bytes */
    uint8_t leader_byte;
    int sync_bits;
} sync_word;

static bool is_primo(const ht_stream *s)
{
    return ht_machine_get(s->machine)->signal == HT_SIGNAL_PRIMO;
}

static sync_word word_of(const ht_stream *s)
{
    const ht_machine_info *info = ht_machine_get(s->machine);
    if (is_primo(s))
        return (sync_word){0xFF000000U | info->sync_byte * 0x010101U, 0xFF,
                           8 * HT_PRIMO_RECORD_SYNC_LENGTH};
    return (sync_word){info->leader_byte * 0x01010100U | info->sync_byte, info->leader_byte, 8};
}

/* The ratios that speak against the word's ending just before `end`. A cell that says nothing
 * counts a little against, so that noise does not match everything. The leader may be cut short. */
static int word_against(const ht_cells *cells, int end, const sync_word *word)
{
    int against = 0;
    for (int back = 0; back < PATTERN_BITS; back++) {
        const int llr = (int)cells->at[end - 1 - back].llr;
        against +=
            ht_clamp_int((word->pattern >> back & 1 ? -llr : llr) + 2 * HT_NAT, 0, HT_SUREST);
        if (ht_opens_island(cells, end - 1 - back))
            return back + 1 < word->sync_bits ? MOST_AGAINST : against;
    }
    return against;
}

/* The cell after the next occurrence of the word, or after the end of a long leader; or `to`. */
static int find_word(const ht_cells *cells, int from, int to, const sync_word *word, bool *garbled)
{
    const uint32_t leader = word->leader_byte * 0x01010101U;
    uint32_t recent = leader;
    int found = to, least = MOST_AGAINST, run = 0, broke = to;
    for (int at = from < PATTERN_BITS ? 0 : from - PATTERN_BITS;
         at < to && at < found + 8 && at < broke + GARBLED_SYNC_BITS; at++) {
        recent = (ht_opens_island(cells, at) ? leader : recent) << 1 | (cells->at[at].llr > 0);
        const bool repeats = !((recent ^ recent >> 2) & 1) &&
                             (recent ^ recent >> 1) % 2 == (leader ^ leader >> 1) % 2;
        broke = !repeats && run > PLAIN_LEADER_BITS / 2 && at >= from && broke == to ? at : broke;
        run = repeats ? run + 1 : 0;
        uint32_t wrong = recent ^ word->pattern;
        for (int i = 0; i < MOST_WRONG_BITS; i++)
            wrong &= wrong - 1;
        const int against = at >= from && !wrong ? word_against(cells, at + 1, word) : least;
        found = against < least ? at + 1 : found;
        least = against < least ? against : least;
    }
    *garbled = least == MOST_AGAINST;
    return *garbled ? broke + (broke < to) : found;
}

/* Walks back over a leader, in whichever phase, past the odd wrong bit. */
static int find_leader(const ht_cells *cells, int end, int from, uint8_t leader_byte)
{
    enum {
        WRONG_BIT = 12,
        GIVE_UP = 5 * WRONG_BIT
    };
    const bool alternates = (leader_byte ^ leader_byte >> 1) & 1;
    int leader = end, lead = 0;
    for (int at = end - 1; at >= from && lead > -GIVE_UP && !ht_opens_island(cells, at + 1); at--) {
        const bool bit = cells->at[at].llr > 0;
        const bool expected =
            alternates && at + 1 < end ? cells->at[at + 1].llr <= 0 : leader_byte & 1;
        lead += bit == expected ? 1 : -WRONG_BIT;
        leader = lead > 0 ? at : leader;
        lead = lead > 0 ? 0 : lead;
    }
    return leader;
}

/* Text is no header: any few letters and a 0D would do. */
static bool has_header(const ht_stream *s, int first)
{
    const int end =
        ht_clamp_int(first + HEADER_BYTES * ht_stride(s->machine), first, s->cells->count);
    const ht_copy opening = {
        .machine = s->machine, .headed = true, .cells = ht_cells_view(s->cells, first, end)};
    ht_layout layout;
    s->cells->failed |= !ht_layout_run(&layout, &opening, s->tuning, HT_LAY_HEADER);
    ht_piece header = {0};
    if (layout.grammar)
        layout.grammar->header(&layout.soft, &header);
    ht_layout_free(&layout);
    return header.holds && (header.nats > 0 || layout.match >= HT_MATCH_FORM) &&
           layout.grammar != &ht_data_grammar;
}

/* With its sync byte garbled, a file still starts where a header does. */
static bool find_header(const ht_stream *s, int from, ht_start *start)
{
    for (int at = start->first;
         at < start->first + GARBLED_SYNC_BITS && at < s->cells->count && !is_primo(s); at++) {
        if (has_header(s, at)) {
            start->leader = find_leader(s->cells, start->first - 1, from, word_of(s).leader_byte);
            start->first = at;
            return start->has_header = start->plain = true;
        }
    }
    return false;
}

static bool is_start(const ht_stream *s, int from, ht_start *start)
{
    const ht_cells *cells = s->cells;
    const sync_word word = word_of(s);
    const int first = start->first, sync = ht_clamp_int(first - word.sync_bits, from, first);
    start->leader = find_leader(cells, sync, from, word.leader_byte);
    start->plain = start->has_header = has_header(s, first);
    if (is_primo(s)) { /* before the first record's run of FF comes a leader of another byte */
        start->leader =
            find_leader(cells, start->leader, from, ht_machine_get(s->machine)->leader_byte);
        return start->has_header;
    }
    /* A held note and a chance sync byte are no file. */
    const int length = sync - start->leader;
    start->plain |= length >= PLAIN_LEADER_BITS &&
                    (ht_is_written(cells, first - 16, first + 8) ||
                     ht_data_end(cells, first, ht_clamp_int(first + DATA_WITHIN, 0, cells->count),
                                 false) > first);
    return start->plain ||
           (length >= (ht_opens_island(cells, start->leader) ? SHORTEST_LEADER_BITS
                                                             : SHORTEST_JOINED_BITS) &&
            ht_is_written(cells, sync - 8, first + 16));
}

ht_start ht_find_start(const ht_stream *stream, int from, int to)
{
    const sync_word word = word_of(stream);
    bool garbled = false;
    for (int at = from; (at = find_word(stream->cells, at, to, &word, &garbled)) < to;) {
        ht_start start = {.first = at};
        if (garbled ? find_header(stream, from, &start) : is_start(stream, from, &start))
            return start;
    }
    return (ht_start){.leader = to, .first = to};
}

bool ht_has_sync(const ht_stream *stream, int from, int to)
{
    const sync_word word = word_of(stream);
    bool garbled = false;
    return find_word(stream->cells, from, to, &word, &garbled) < to;
}
