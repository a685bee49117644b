#include "decode/frame/sync.h"

#include "decode/frame/gaps.h"
#include "decode/frame/leftover.h"
#include "formats/records/records.h"

enum {
    PATTERN_BITS = 32,
    MOST_WRONG_BITS = 3,
    DATA_WITHIN = 2048, /* cells */
    MOST_AGAINST = 13 * HT_EVIDENCE_NAT,
    HEADER_AGAINST = 16 * HT_EVIDENCE_NAT,
    PLAIN_LEADER_BITS = 64 * 8,
    SHORTEST_LEADER_BITS = 4 * 8,  /* after a silence */
    SHORTEST_JOINED_BITS = 24 * 8, /* after other cells */
};

typedef struct {
    uint32_t pattern; /* the end of the leader, then the sync byte or bytes */
    uint8_t leader_byte;
    int sync_bits;
} sync_word;

int ht_stride(ht_machine machine)
{
    return ht_machine_get(machine)->signal == HT_SIGNAL_1500 ? 9 : 8;
}

static sync_word word_of(ht_machine machine)
{
    const ht_machine_info *info = ht_machine_get(machine);
    if (info->signal == HT_SIGNAL_PRIMO)
        return (sync_word){0xFF000000U | info->sync_byte * 0x010101U, 0xFF,
                           8 * HT_PRIMO_RECORD_SYNC_LENGTH};
    return (sync_word){info->leader_byte * 0x01010100U | info->sync_byte, info->leader_byte, 8};
}

static bool opens_island(const ht_cell *cells, int at)
{
    return at == 0 ||
           (cells[at].broken && cells[at].seconds - cells[at - 1].seconds > HT_ISLAND_GAP_S);
}

/* The evidence against the word's ending just before `end`. The leader may be cut short. */
static int word_against(const ht_cell *cells, int end, const sync_word *word)
{
    int against = 0;
    for (int back = 0; back < PATTERN_BITS; back++) {
        against += ht_cell_against(&cells[end - 1 - back], word->pattern >> back & 1);
        if (opens_island(cells, end - 1 - back))
            return back + 1 < word->sync_bits ? MOST_AGAINST : against;
    }
    return against;
}

static bool has_few_bits(uint32_t bits)
{
    for (int i = 0; i < MOST_WRONG_BITS; i++)
        bits &= bits - 1;
    return bits == 0;
}

/* The cell after the next occurrence of the word, or -1. */
static int find_word(const ht_cell *cells, int from, int to, const sync_word *word)
{
    const uint32_t leader = word->leader_byte * 0x01010101U;
    uint32_t recent = leader;
    int found = -1;
    int least = MOST_AGAINST;
    for (int at = from < PATTERN_BITS ? 0 : from - PATTERN_BITS;
         at < to && (found < 0 || at < found + 8); at++) {
        recent = (opens_island(cells, at) ? leader : recent) << 1 | (cells[at].evidence > 0);
        if (at < from || !has_few_bits(recent ^ word->pattern))
            continue;
        const int against = word_against(cells, at + 1, word);
        if (against < least) {
            least = against;
            found = at + 1;
        }
    }
    return found;
}

/* Walks back over the leader, past the odd wrong bit. */
static int find_leader(const ht_cell *cells, int end, int from, uint8_t leader_byte)
{
    enum {
        WRONG_BIT = 16,
        GIVE_UP = 3 * WRONG_BIT
    };
    int leader = end;
    int lead = 0;
    for (int at = end - 1; at >= from && lead > -GIVE_UP && !opens_island(cells, at + 1); at--) {
        const bool expected = leader_byte >> (end - 1 - at) % 8 & 1;
        lead += (cells[at].evidence > 0) == expected ? 1 : -WRONG_BIT;
        if (lead > 0) {
            lead = 0;
            leader = at;
        }
    }
    return leader;
}

static int bytes_against(const ht_cell *cell, int count, int stride, int index, int run,
                         uint8_t value)
{
    int against = 0;
    for (int i = index; i < index + run; i++)
        against += (i + 1) * stride <= count ? ht_cells_against(cell + (i + 1) * stride - 8, value)
                                             : HT_SUREST;
    return against;
}

ht_kind ht_header_kind(const ht_cell *cell, int count, ht_machine machine)
{
    const int stride = ht_stride(machine);
    const int system = bytes_against(cell, count, stride, 0, 1, HT_SYSTEM_HEADER);
    if (system + bytes_against(cell, count, stride, HT_NAMED_HEADER_SIZE, 1, HT_SYSTEM_BLOCK) <
        HEADER_AGAINST)
        return HT_KIND_SYSTEM;
    if (bytes_against(cell, count, stride, 0, 3, HT_BASIC_HEADER) < HEADER_AGAINST)
        return HT_KIND_BASIC;
    if (bytes_against(cell, count, stride, 0, 1, HT_EDTASM_HEADER) +
            bytes_against(cell, count, stride, HT_NAMED_HEADER_SIZE + HT_EDTASM_DIGITS, 1, ' ') <
        HEADER_AGAINST)
        return HT_KIND_EDTASM;
    return HT_KIND_UNKNOWN;
}

static bool is_primo_header(const ht_cell *cell, int count)
{
    return bytes_against(cell, count, 8, 0, 1, HT_PRIMO_PROGRAM_HEADER) < HEADER_AGAINST ||
           bytes_against(cell, count, 8, 0, 1, HT_PRIMO_DATA_HEADER) < HEADER_AGAINST;
}

/* Before a PRIMO file's first record, and its run of FF, comes a leader of another byte. */
static int find_primo_leader(const ht_cell *cells, int end, int from)
{
    const int one = find_leader(cells, end, from, 0xAA);
    const int other = find_leader(cells, end, from, 0x55);
    return one < other ? one : other;
}

/* At 1500 baud the first start bit is drawn out so far that it may be heard as none, or as several.
 */
static int skip_long_start_bit(const ht_cells *track, ht_machine machine, int first)
{
    static const int SHIFTS[] = {0, -1, 1, 2, 3};
    for (size_t i = 0; i < sizeof SHIFTS / sizeof *SHIFTS && ht_stride(machine) > 8; i++) {
        const int at = first + SHIFTS[i];
        if (at < track->count &&
            ht_header_kind(track->at + at, track->count - at, machine) != HT_KIND_UNKNOWN)
            return at;
    }
    return first;
}

/* A held note and a chance A5 are no file. */
static bool is_followed_by_data(const ht_cells *track, int first)
{
    const int near = ht_clamp_int(first + DATA_WITHIN, 0, track->count);
    return ht_is_written(track, first - 16, first + 8) ||
           ht_data_end(track, first, near, false) > first;
}

bool ht_find_start(const ht_cells *track, ht_machine machine, int from, int to, ht_start *start)
{
    const sync_word word = word_of(machine);
    const bool primo = ht_machine_get(machine)->signal == HT_SIGNAL_PRIMO;
    for (int first = from; (first = find_word(track->at, first, to, &word)) >= 0;) {
        const int sync = first - word.sync_bits;
        const int body = skip_long_start_bit(track, machine, first);
        const ht_cell *cell = track->at + body;
        const int left = track->count - body;
        *start = (ht_start){.leader = find_leader(track->at, sync, from, word.leader_byte),
                            .first = body};
        start->has_header = primo ? is_primo_header(cell, left)
                                  : ht_header_kind(cell, left, machine) != HT_KIND_UNKNOWN;
        start->plain = start->has_header || (!primo && sync - start->leader >= PLAIN_LEADER_BITS &&
                                             is_followed_by_data(track, body));
        if (primo)
            start->leader = find_primo_leader(track->at, start->leader, from);
        if (start->leader < from)
            start->leader = from;
        if (start->plain || (!primo &&
                             sync - start->leader >= (opens_island(track->at, start->leader)
                                                          ? SHORTEST_LEADER_BITS
                                                          : SHORTEST_JOINED_BITS) &&
                             ht_is_written(track, sync - 8, body + 16)))
            return true;
    }
    return false;
}

int ht_find_sync(const ht_cell *cells, ht_machine machine, int from, int to)
{
    const sync_word word = word_of(machine);
    const int first = find_word(cells, from, to, &word);
    return first < 0 ? to : first;
}
