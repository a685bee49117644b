#include "formats/records/grammar.h"

#include <math.h>
#include <stdlib.h>

enum {
    RUN = 3,           /* so many pieces in a row are weighed together */
    TRACE_BYTES = 600, /* how far parts are sought if the header fits no kind: two blocks */
};

/* In nats: what a run must earn where it is due, beyond the choice of its place; what it loses if
 * it breaks off; and what proves a kind of record. */
static const float DUE = 4, BREAK = 5, PROOF = 10;

typedef struct {
    const ht_grammar *grammar;
    const ht_soft *soft;
} reader;

static size_t end_of(const ht_piece *piece)
{
    return piece->at + piece->span;
}

static ht_piece read_at(reader r, const ht_piece *last, size_t at, bool in_step)
{
    ht_piece piece = {.at = at, .number = HT_NO_NUMBER, .placed = true, .state = last->state};
    r.grammar->piece(r.soft, last, in_step, &piece);
    piece.span = piece.span ? piece.span : piece.size * r.soft->stride;
    return piece;
}

static ht_piece read_next(reader r, const ht_piece *last)
{
    return read_at(r, last, end_of(last), true);
}

static ht_match read_header(reader r, ht_piece *header)
{
    *header = (ht_piece){.role = HT_PIECE_HEADER, .number = HT_NO_NUMBER, .placed = true};
    const ht_match match = r.grammar->header(r.soft, header);
    header->span = header->size * r.soft->stride;
    return match;
}

/* The nats that a piece and those after it earn together. Later ones may fail for damage of their
 * own, so only the second is held against the first. */
static float weigh_run(reader r, ht_piece piece)
{
    float nats = piece.role ? piece.nats : -BREAK;
    for (int i = 1; i < RUN && piece.role && piece.role != HT_PIECE_END; i++) {
        piece = read_next(r, &piece);
        nats += fmaxf(piece.role ? piece.nats : -BREAK, i == 1 ? -BREAK : 0);
        piece.role = piece.nats > 0 ? piece.role : HT_PIECE_NONE;
    }
    return nats;
}

/* Whether a piece ends where it says: by its own check, or as the next one starts there. */
static bool is_in_place(reader r, const ht_piece *piece)
{
    if (!piece->role || end_of(piece) > r.soft->count)
        return false;
    return piece->holds || piece->role == HT_PIECE_END ||
           (piece->nats > 0 && weigh_run(r, read_next(r, piece)) > DUE);
}

/* The first run from `from` on that is too good for chance among the places tried. An end is weak
 * evidence, so unless it is firm the best one serves only if no part follows. */
static ht_piece find_footing(reader r, const ht_piece *last, size_t from, size_t due, size_t limit)
{
    ht_piece found = {0}, end = {.at = r.soft->count};
    float most = -INFINITY;
    for (size_t at = from; at < limit; at++) {
        const ht_piece piece = read_at(r, last, at, false);
        if (!piece.role || piece.nats <= 0)
            continue;
        const float tried = logf((float)(at - from + 1));
        const float off = logf(2 * fabsf((float)at - (float)due) + 1) + 1;
        const float nats = weigh_run(r, piece) - DUE - fminf(tried, off);
        if (nats > 0 && (piece.role != HT_PIECE_END || piece.firm) && piece.nats > found.nats) {
            found = piece;
            limit = ht_min(limit, end_of(&piece)); /* a better one may start inside it */
        } else if (piece.role == HT_PIECE_END && nats > most) {
            most = nats;
            end = piece;
        }
    }
    return found.role ? found : end;
}

static long bytes_between(reader r, size_t from, size_t to)
{
    return (long)((to - from + r.soft->stride / 2) / r.soft->stride);
}

static long distance(reader r, const ht_piece *from, const ht_piece *to)
{
    return r.grammar->distance && from->role && to->role
               ? r.grammar->distance(from, to, bytes_between(r, from->at, to->at))
               : -1;
}

/* Damage can look like an end. Then parts follow, each where its address foretells; or
 * anywhere, if nothing sound has led up to that end. */
static bool goes_on(reader r, const ht_piece *last, const ht_piece *end, const ht_pieces *pieces)
{
    if (end->firm || !r.grammar->distance)
        return false;
    const ht_piece later = find_footing(r, last, end->at + 1, end->at, r.soft->count + 1);
    const long due = distance(r, last, &later), heard = bytes_between(r, last->at, later.at);
    return later.role == HT_PIECE_PART &&
           (due < 0 ? pieces->count < 2 || pieces->stumbled
                    : labs(due - heard) <= (r.soft->llrs ? 2 : 0) + heard / 16);
}

static void add(ht_pieces *pieces, ht_piece piece)
{
    ht_piece *grown = ht_array_grow(pieces->at, pieces->count, sizeof *grown);
    pieces->failed |= !grown;
    pieces->at = grown ? grown : pieces->at;
    if (grown)
        grown[pieces->count++] = piece;
}

/* Adds what lies from `broken` up to the footing: its own bytes if it has a head, then the lost. */
static void add_damage(reader r, const ht_piece *last, ht_piece broken, const ht_piece *footing,
                       ht_pieces *pieces)
{
    const size_t span = footing->at - broken.at;
    const long heard = bytes_between(r, broken.at, footing->at);
    long size = distance(r, last, footing) - (long)last->size;
    if (broken.role != HT_PIECE_PART || broken.number == HT_NO_NUMBER)
        broken = (ht_piece){.at = broken.at};
    size = size < 0 ? distance(r, &broken, footing) : size;
    const bool counted = size >= 0;
    size = counted ? size : heard;
    if (broken.role) {
        const bool whole = broken.size + 1 >= (size_t)size || broken.span >= span;
        if (broken.span > span + r.soft->stride || !footing->role)
            broken.flaw = "it is cut short";
        if (whole && broken.size != (size_t)size)
            broken.sum.sign = 0;
        broken.rule_count = whole && counted && broken.size == (size_t)size ? broken.rule_count : 0;
        broken.span = whole && r.soft->llrs ? span : ht_min(broken.span, span);
        broken.size = whole ? (size_t)size : broken.size;
        broken.holds = false;
        broken.counted = counted;
        add(pieces, broken);
    }
    if (broken.span < span)
        add(pieces, (ht_piece){.role = HT_PIECE_LOST,
                               .at = end_of(&broken),
                               .span = span - broken.span,
                               .size = (size_t)size - broken.size,
                               .counted = counted,
                               .flaw = r.grammar->lost,
                               .number = HT_NO_NUMBER});
}

/* Returns the piece at which the walk goes on, having added the damage before it. */
static ht_piece step(reader r, const ht_piece *last, ht_pieces *pieces)
{
    const ht_piece piece = read_next(r, last);
    if (is_in_place(r, &piece) && !(piece.role == HT_PIECE_END && goes_on(r, last, &piece, pieces)))
        return piece;
    if (piece.at >= r.soft->count)
        return (ht_piece){0};
    const bool headed = piece.role == HT_PIECE_PART && piece.number != HT_NO_NUMBER;
    /* After a header that has lost cells, the first part starts inside it. */
    const bool may_overlap = r.soft->llrs && last->role == HT_PIECE_HEADER && piece.nats == 0;
    pieces->stumbled = true;
    const size_t from = may_overlap ? r.soft->stride : piece.at + 1;
    const ht_piece footing = find_footing(r, headed && piece.nats > 0 ? &piece : last, from,
                                          headed ? end_of(&piece) : piece.at, r.soft->count + 1);
    if (footing.at < piece.at + r.soft->stride / 2 && may_overlap && !pieces->failed)
        pieces->at[pieces->count - 1].span = footing.at;
    else
        add_damage(r, last, piece, &footing, pieces);
    return footing;
}

void ht_walk(const ht_grammar *grammar, const ht_soft *soft, bool headed, ht_pieces *pieces)
{
    const reader r = {grammar, soft};
    ht_piece piece = {0};
    if (headed) {
        read_header(r, &piece);
    } else {
        piece = find_footing(r, &piece, 0, 0, soft->count);
        if (piece.role == HT_PIECE_END || weigh_run(r, piece) < 2 * PROOF)
            return;
    }
    for (; piece.role && !pieces->failed; piece = step(r, &piece, pieces)) {
        add(pieces, piece);
        if (piece.role == HT_PIECE_END)
            return;
    }
}

/* A hole at the start does not count. */
static size_t trace_limit(const ht_soft *soft)
{
    size_t at = 0;
    for (size_t seen = 0; at < soft->count && seen < TRACE_BYTES * soft->stride; at++)
        seen += soft->values[at] != 0;
    return at;
}

ht_match ht_grammar_match(const ht_grammar *grammar, const ht_soft *soft, bool quick)
{
    const reader r = {grammar, soft};
    ht_piece header;
    const ht_match match = read_header(r, &header);
    ht_piece first = header.holds ? read_next(r, &header) : (ht_piece){0};
    if (first.role == HT_PIECE_FILLER && !quick)
        first = read_next(r, &first);
    if (first.role == HT_PIECE_PART && first.holds &&
        header.nats + fmaxf(first.nats, weigh_run(r, first)) > PROOF)
        return HT_MATCH_PROOF;
    if (match || quick)
        return match;
    const ht_piece footing = find_footing(r, &header, 0, header.span, trace_limit(soft));
    if (!footing.role || footing.role == HT_PIECE_END)
        return HT_MATCH_NONE;
    /* Any bytes before a run of zeros pass for one line and an end. */
    return (grammar->has_checksums || read_next(r, &footing).role == HT_PIECE_PART) &&
                   weigh_run(r, footing) > 1.4F * PROOF
               ? HT_MATCH_TRACES
               : HT_MATCH_NONE;
}

size_t ht_grammar_proven(const ht_grammar *grammar, const ht_soft *soft)
{
    const reader r = {grammar, soft};
    size_t proven = 0;
    ht_piece piece;
    for (read_header(r, &piece); piece.holds && piece.role != HT_PIECE_END;
         piece = read_next(r, &piece))
        proven = piece.role == HT_PIECE_PART ? end_of(&piece) / soft->stride : proven;
    return proven;
}
