#include "decode/frame/cells.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool reserve(ht_cells *cells, int more)
{
    if (cells->count + more <= cells->capacity)
        return true;
    const int capacity = cells->count + more + cells->count / 2 + 256;
    ht_cell *grown = realloc(cells->at, (size_t)capacity * sizeof *grown);
    if (!grown) {
        cells->failed = true;
        return false;
    }
    cells->at = grown;
    cells->capacity = capacity;
    return true;
}

void ht_cells_add(ht_cells *cells, ht_cell cell)
{
    if (reserve(cells, 1))
        cells->at[cells->count++] = cell;
}

void ht_cells_append(ht_cells *cells, const ht_cell *from, int count)
{
    if (count > 0 && reserve(cells, count)) {
        memcpy(cells->at + cells->count, from, (size_t)count * sizeof *from);
        cells->count += count;
    }
}

void ht_cells_drop_front(ht_cells *cells, int count)
{
    cells->count -= count;
    if (count > 0)
        memmove(cells->at, cells->at + count, (size_t)cells->count * sizeof *cells->at);
}

void ht_cells_shrink(ht_cells *cells)
{
    ht_cell *shrunk = realloc(cells->at, (size_t)(cells->count + 1) * sizeof *shrunk);
    if (shrunk) {
        cells->at = shrunk;
        cells->capacity = cells->count + 1;
    }
}

void ht_cells_free(ht_cells *cells)
{
    free(cells->at);
    *cells = (ht_cells){0};
}

void ht_cells_add_unheard(ht_cells *cells, int count, ht_cell before, double next_s)
{
    ht_cell cell = {.take = before.take, .channel = before.channel, .unheard = true};
    for (int i = 1; i <= count; i++) {
        cell.seconds = before.seconds + (next_s - before.seconds) * i / (count + 1);
        ht_cells_add(cells, cell);
    }
}

double ht_cells_pace_s(const ht_cells *cells, int from, int to)
{
    double sum = 0;
    int steps = 0;
    for (int i = from < 0 ? 1 : from + 1; i < to && i < cells->count; i++) {
        const ht_cell *cell = &cells->at[i];
        const double step = cell->seconds - cell[-1].seconds;
        /* Cells that were borrowed from another copy are on another clock. */
        if (!cell->broken && !cell->unheard && step > 0 && step < 0.02) {
            sum += step;
            steps++;
        }
    }
    return steps > 0 ? sum / steps : 0.002;
}

double ht_cells_level_db(const ht_cells *cells, int from, int to)
{
    double sum = 0;
    int heard = 0;
    for (int i = from < 0 ? 0 : from; i < to && i < cells->count; i++) {
        sum += cells->at[i].unheard ? 0 : cells->at[i].level_db;
        heard += !cells->at[i].unheard;
    }
    return heard > 0 ? sum / heard : INT8_MIN;
}

uint8_t ht_cells_byte(const ht_cell *cell)
{
    unsigned value = 0;
    for (int i = 0; i < 8; i++)
        value = value << 1 | (cell[i].evidence > 0);
    return (uint8_t)value;
}

int ht_cells_against(const ht_cell *cell, uint8_t value)
{
    int against = 0;
    for (int i = 0; i < 8; i++) {
        against += ht_cell_against(&cell[i], value >> (7 - i) & 1);
    }
    return against;
}

int ht_cells_support(const ht_cell *cell, uint8_t value)
{
    enum {
        LOG_2 = 11 * HT_EVIDENCE_NAT / 16
    };
    int support = 0;
    for (int i = 0; i < 8; i++) { /* log(2 / (1 + exp(-evidence))), in three straight pieces */
        const int evidence = value >> (7 - i) & 1 ? cell[i].evidence : -cell[i].evidence;
        support +=
            evidence < -2 * LOG_2 ? evidence + LOG_2 : ht_clamp_int(evidence / 2, -LOG_2, LOG_2);
    }
    return support;
}

long ht_cells_evidence(const ht_cell *cell, int count)
{
    long total = 0;
    for (int i = 0; i < count; i++)
        total += abs(cell[i].evidence);
    return total;
}

int ht_cells_count_unheard(const ht_cell *cell, int count)
{
    int unheard = 0;
    for (int i = 0; i < count; i++)
        unheard += cell[i].unheard;
    return unheard;
}

double ht_error_chance(int evidence)
{
    static const double AT_SUREST = 9.4e-14;
    return abs(evidence) >= HT_SUREST ? AT_SUREST
                                      : 1 / (1 + exp((double)abs(evidence) / HT_EVIDENCE_NAT));
}
