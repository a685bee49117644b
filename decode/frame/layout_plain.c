/* Records with no structure to lean on: data, assembler source, and what is unknown. */
#include "decode/frame/layout.h"

#include "decode/frame/gaps.h"
#include "decode/frame/leftover.h"
#include "formats/records/records.h"

enum {
    RETURN = 0x0D
};

/* Longer than the pauses of any known binary record. Only PRINT# may stop for longer. */
static const double LONGEST_PAUSE_S = 2.4;

bool ht_layout_is_text(const ht_layout *l, int count)
{
    for (int i = 0; i < count; i++) {
        if (ht_layout_byte(l, 0, i) < ' ' && ht_layout_unheard(l, i * l->stride, 1) == 0)
            return false;
    }
    return true;
}

static bool ends_before_gap(const ht_layout *l, int end, int next)
{
    const int count = end / l->stride;
    const uint8_t last = count > 0 ? ht_layout_byte(l, 0, count - 1) : 0;
    if (count > 0 && ((last == RETURN && ht_layout_is_text(l, count - 1)) ||
                      (last == HT_EDTASM_END && ht_layout_byte(l, 0, 0) == HT_EDTASM_HEADER)))
        return true;
    const bool long_gap =
        next == l->cells.count ||
        l->cells.at[next].seconds - l->cells.at[end - 1].seconds > LONGEST_PAUSE_S;
    return long_gap && !ht_layout_is_text(l, count);
}

/* Print-through can run on from a line of text without a gap. Returns where it begins, or 0. */
static int find_echo(const ht_layout *l)
{
    int count = 0;
    while (ht_layout_has(l, 0, count + 1) && ht_layout_byte(l, 0, count) >= ' ')
        count++;
    const int end = (count + 1) * l->stride;
    if (end >= l->cells.count || ht_layout_byte(l, 0, count) != RETURN)
        return 0;
    return ht_is_echo(&l->cells, end, ht_island_end(&l->cells, end - 1, l->cells.count),
                      ht_cells_level_db(&l->cells, 0, end))
               ? end
               : 0;
}

/* A slip in a header leaves a record of no known kind, with its blocks or lines at other bits. */
static bool is_shifted(const ht_layout *l, int end)
{
    ht_layout record = *l;
    record.cells.count = end;
    return !ht_layout_is_text(l, end / l->stride - 1) &&
           (end % l->stride > HT_STRAY_CELLS || ht_layout_has_system_block(&record) ||
            ht_layout_has_basic_lines(&record, 0));
}

void ht_layout_plain(ht_layout *l)
{
    int end = find_echo(l);
    l->complete = end > 0;
    for (int next = 0; next < l->cells.count && !l->complete;) {
        next = end = ht_island_end(&l->cells, next, l->cells.count);
        while (next < l->cells.count && l->cells.at[next].unheard)
            next++;
        l->complete = ends_before_gap(l, end, next);
    }
    const bool shifted = is_shifted(l, end);
    ht_layout_take(l, (end + 1) / l->stride);
    /* If the signal ends inside a byte, a jump between two bytes was no mere pause. */
    ht_layout_doubt_jumps(l, 0, end % l->stride != 0);
    if (shifted && l->bits.count > 0)
        ht_layout_doubt(l, ht_layout_size(l) - 1);
}
