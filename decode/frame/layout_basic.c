/* BASIC programs: lines of link, number, text and 00, then a link of 0. A link is the address of
 * the next line, so it checks its line's length, and tells where a line belongs after a hole. */
#include "decode/frame/layout.h"

#include "decode/frame/leftover.h"
#include "formats/records/records.h"

#include <stdlib.h>

enum {
    SHORTEST_LINE = 5,
    LONGEST_LINE = 512, /* twice what can be typed; a longer one is read by its link alone */
    LOWEST_ADDRESS = 0x4000,
    TRIAL_LINES = 3,
    LEAST_SUPPORT =
        2 * HT_EVIDENCE_NAT, /* of 16.6 when the link and the 00 are read beyond doubt */
    TIMED_WITHIN = 3,        /* bytes */
    LARGEST_CUT = 1024,
    LEAST_END_EVIDENCE = 10 * HT_EVIDENCE_NAT,
};

typedef struct {
    int length; /* 0 if no line fits */
    int support;
    int lead; /* over the next best length */
} line_fit;

static int header_size(const ht_layout *l)
{
    return (int)ht_basic_header_size(ht_machine_get(l->machine));
}

/* The length of the line at `at` up to its first 00; 0 if there is none, or a hole comes first. */
static int read_length(const ht_layout *l, int at)
{
    for (int i = SHORTEST_LINE - 1; i < LONGEST_LINE && ht_layout_has(l, at, i + 1); i++) {
        if (ht_layout_byte(l, at, i) == 0)
            return ht_layout_unheard(l, at, i + 1) == 0 ? i + 1 : 0;
    }
    return 0;
}

static int least_evidence(const ht_cell *cell)
{
    int least = HT_SUREST;
    for (int i = 0; i < 8; i++)
        least = abs(cell[i].evidence) < least ? abs(cell[i].evidence) : least;
    return least;
}

static int link_support(const ht_layout *l, int at, int link)
{
    return ht_cells_support(ht_layout_cells(l, at, 0), (uint8_t)link) +
           ht_cells_support(ht_layout_cells(l, at, 1), (uint8_t)(link >> 8));
}

/* The length on which the link and a closing 00 agree best, for a line at `address`. */
static line_fit fit_line(const ht_layout *l, int at, int address)
{
    line_fit best = {.support = -HT_SUREST};
    int second = -HT_SUREST;
    int passed = 0; /* the evidence against the 00s so far being text */
    for (int length = SHORTEST_LINE;
         ht_layout_has(l, at, length) && passed < HT_SUREST && address + length <= 0xFFFF;
         length++) {
        const ht_cell *last = ht_layout_cells(l, at, length - 1);
        const uint8_t byte = ht_layout_byte(l, at, length - 1);
        if (byte == 0 || (__builtin_popcount(byte) <= 2 && ht_cells_against(last, 0) < HT_SUREST)) {
            const int support =
                link_support(l, at, address + length) + ht_cells_support(last, 0) - passed;
            second = ht_clamp_int(support, second, best.support);
            if (support > best.support)
                best = (line_fit){length, support, 0};
        }
        passed += byte == 0 ? least_evidence(last) + HT_EVIDENCE_NAT / 4 : 0;
    }
    best.lead = ht_clamp_int(best.support - second, 0, HT_SUREST);
    if (best.support < LEAST_SUPPORT || !ht_layout_may_be(l, at, best.length - 1, 0))
        best.length = 0;
    return best;
}

/* No line lies below 4000h, so the first two bits of the high byte are enough. */
static bool is_end(const ht_layout *l, int at)
{
    if (!ht_layout_has(l, at, 2) || !ht_layout_may_be(l, at, 0, 0))
        return false;
    const ht_cell *high = ht_layout_cells(l, at, 1);
    return ht_layout_may_be(l, at, 1, 0) ||
           (ht_layout_byte(l, at, 1) == 0 && high[0].evidence < -LEAST_END_EVIDENCE &&
            high[1].evidence < -LEAST_END_EVIDENCE);
}

/* The same, but past a break the line counts only if the next one is in place too. */
static line_fit next_line(const ht_layout *l, int address)
{
    const line_fit fit = fit_line(l, l->at, address);
    const int next = l->at + fit.length * l->stride;
    if (fit.length == 0 || ht_layout_is_unbroken(l, l->at, next) || is_end(l, next) ||
        fit_line(l, next, address + fit.length).length > 0)
        return fit;
    return (line_fit){0};
}

/* The address of the line at `at` by its own link, or 0. */
static int own_address(const ht_layout *l, int at, int *length)
{
    *length = read_length(l, at);
    const int address = *length > 0 ? ht_layout_word(l, at, 0) - *length : 0;
    return address >= LOWEST_ADDRESS ? address : 0;
}

/* Whether `count` lines from `at` on agree with each other. The end mark counts as one. */
static bool lines_chain(const ht_layout *l, int at, int count)
{
    int length = 0;
    for (int address = own_address(l, at, &length); address > 0;) {
        const int next = at + length * l->stride;
        if (--count == 0 || (count == 1 && is_end(l, next)))
            return true;
        const int expected = address + length;
        address = own_address(l, next, &length);
        if (address != expected || ht_layout_word(l, next, 2) <= ht_layout_word(l, at, 2))
            return false;
        at = next;
    }
    return false;
}

/* Whether a line starts at `at`, given that the one at l->at has `address`, or 0 if not known. */
static bool is_anchor(const ht_layout *l, int at, int address)
{
    if (at >= l->stride && ht_cells_against(ht_layout_cells(l, at, -1), 0) > 12 * HT_EVIDENCE_NAT &&
        !l->cells.at[at].broken)
        return false;
    int length = 0;
    const int found = own_address(l, at, &length);
    if (found == 0 || address == 0)
        return lines_chain(l, at, TRIAL_LINES);
    const bool near = found >= address && found - address < LARGEST_CUT + (at - l->at) / l->stride;
    if (found < address && address - found < LARGEST_CUT && !ht_layout_is_unbroken(l, l->at, at))
        return false; /* a repeat of lines that are already there */
    if (!near)
        return lines_chain(l, at, TRIAL_LINES);
    return lines_chain(l, at, 2) ||
           abs(found - address - ht_layout_bytes_by_time(l, at)) <= TIMED_WITHIN;
}

static int find_anchor(const ht_layout *l, int from, int address)
{
    for (int at = from; ht_layout_has(l, at, SHORTEST_LINE); at++) {
        if (is_anchor(l, at, address))
            return at;
    }
    return -1;
}

/* Carries the walk to the next line that can be placed, and returns its address; 0 if none. */
static int cross_to_line(ht_layout *l, int address, int last_line)
{
    const int to = find_anchor(l, l->at + 1, address);
    if (to < 0)
        return 0;
    int length = 0;
    const int found = own_address(l, to, &length);
    const int cells = to - l->at;
    int count = (cells + l->stride / 2) / l->stride;
    const bool as_written = cells % l->stride == 0 && ht_layout_is_unbroken(l, l->at, to);
    if (!as_written && address > 0 && found >= address && found - address < count + LARGEST_CUT)
        count = found - address;
    /* A line that has gained a cell may still end in what reads as 00. The cell shows after it. */
    if (count == 0 && !ht_layout_has_repeat(l, to, cells))
        ht_layout_doubt(l, last_line);
    ht_layout_bridge(l, to, count);
    return found;
}

/* A link that is lost in a dropout or a pause can read as the end mark. Then the lines go on, each
 * at the time that its address foretells or, after a pause, later. */
static bool lines_go_on(const ht_layout *l, int address)
{
    const int end = l->at + 2 * l->stride;
    if (address == 0 ||
        (ht_is_written(&l->cells, l->at, end) && !l->cells.at[l->at].broken &&
         !ht_is_echo(&l->cells, l->at, end, ht_cells_level_db(&l->cells, l->at - 256, l->at))))
        return false;
    for (int at = end; at < end + LARGEST_CUT * l->stride && ht_layout_has(l, at, SHORTEST_LINE);
         at++) {
        int length = 0;
        const int due = own_address(l, at, &length) - address;
        if (due >= 0 && due <= ht_layout_bytes_by_time(l, at) + TIMED_WITHIN + due / 8 &&
            lines_chain(l, at, 2))
            return true;
    }
    return false;
}

/* With no link to go by, the program ends where CLOAD would end it. */
static void take_to_three_zeros(ht_layout *l)
{
    for (int zeros = 0; ht_layout_has(l, l->at, 1) && !l->complete; l->complete = zeros == 3) {
        zeros =
            ht_layout_byte(l, l->at, 0) == 0 && ht_layout_unheard(l, l->at, 1) == 0 ? zeros + 1 : 0;
        ht_layout_take(l, 1);
    }
}

/* `confirmed`: more than the first link says that the line at l->at has this address. */
static void walk_lines(ht_layout *l, int address, bool confirmed)
{
    l->kind = HT_KIND_BASIC;
    for (int offset = ht_layout_size(l), last_line = offset; !l->bits.failed;
         last_line = offset, offset = ht_layout_size(l)) {
        const line_fit fit = address > 0 ? next_line(l, address) : (line_fit){0};
        if (fit.length > 0) {
            address += fit.length;
            ht_layout_take(l, fit.length);
            ht_layout_rule(l, offset + fit.length - 1, 0, fit.lead);
            for (int i = 0; i < 2 && confirmed; i++)
                ht_layout_rule(l, offset + i, (uint8_t)(address >> 8 * i), fit.lead);
        } else if (is_end(l, l->at) && !lines_go_on(l, address)) {
            ht_layout_take(l, 2);
            ht_layout_rule(l, offset, 0, HT_SUREST);
            ht_layout_rule(l, offset + 1, 0, HT_SUREST);
            l->complete = true;
            return;
        } else if ((address = cross_to_line(l, address, last_line)) == 0) {
            take_to_three_zeros(l);
            return;
        }
    }
}

/* How many of the first lines from `at` on fit a first address, and their support. */
static int try_address(const ht_layout *l, int at, int address, int *support)
{
    int lines = 0;
    for (*support = 0; lines < TRIAL_LINES; lines++) {
        const line_fit fit = fit_line(l, at, address);
        if (fit.length == 0)
            break;
        *support += fit.support;
        at += fit.length * l->stride;
        address += fit.length;
    }
    return lines;
}

/* The machine's usual first address, or what one of the first links says, whichever fits best. */
static int find_first_address(const ht_layout *l, int first, bool *confirmed)
{
    const int usual = ht_machine_get(l->machine)->basic_start;
    int best = 0;
    int most = 0;
    int address = usual;
    for (int line = 0, at = first; line <= TRIAL_LINES; line++) {
        int support = 0;
        const int lines = address > 0 ? try_address(l, first, address, &support) : 0;
        if (support > most) {
            most = support;
            best = address;
            *confirmed = lines > 1;
        }
        int length = 0;
        address = own_address(l, at, &length) - (at - first) / l->stride;
        at += length * l->stride;
    }
    /* After a slip no 00 may come for long. The lines that follow then seem part of the first. */
    if (!*confirmed && best != usual && best > 0) {
        ht_layout line = *l;
        line.cells.count = first + fit_line(l, first, best).length * l->stride;
        best = find_anchor(&line, first + 1, 0) >= 0 ? usual : best;
    }
    return best;
}

void ht_layout_basic(ht_layout *l)
{
    ht_layout_take(l, header_size(l));
    for (int i = 0; i < header_size(l) - 1; i++)
        ht_layout_rule(l, i, HT_BASIC_HEADER, HT_SUREST);
    bool confirmed = false;
    const int address = find_first_address(l, l->at, &confirmed);
    ht_layout_doubt_jumps(l, 0, false);
    /* The first line's length is checked only by a start that is known. */
    const int first_end = l->at + read_length(l, l->at) * l->stride;
    if (address != ht_machine_get(l->machine)->basic_start &&
        !ht_layout_is_unbroken(l, l->at, first_end))
        ht_layout_doubt(l, header_size(l) - 1);
    walk_lines(l, address, confirmed);
}

bool ht_layout_has_basic_lines(const ht_layout *l, int at)
{
    return lines_chain(l, at, 2) || find_anchor(l, at, 0) >= 0;
}

bool ht_layout_basic_fragment(ht_layout *l)
{
    const int first = find_anchor(l, 0, 0);
    if (first < 0)
        return false;
    int length = 0;
    l->at = first;
    ht_layout_add_missing(l, header_size(l));
    walk_lines(l, own_address(l, first, &length), true);
    return true;
}
