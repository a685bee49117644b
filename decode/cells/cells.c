#include "decode/cells/cells.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

float ht_error_chance(int llr)
{
    static const float QUARTERS[HT_NAT] = {1, 0.7788008F, 0.6065307F, 0.4723666F};
    static const float NATS[] = {1,           0.3678794F,   0.1353353F,   0.04978707F,
                                 0.01831564F, 6.737947e-3F, 2.478752e-3F, 9.118820e-4F};
    static const float EIGHTS[] = {1, 3.354626e-4F, 1.125352e-7F, 3.775135e-11F, 1.266417e-14F};
    const int size = abs(llr), nats = size / HT_NAT;
    const float odds = QUARTERS[size % HT_NAT] * NATS[nats % 8] * EIGHTS[nats / 8];
    return odds / (1 + odds);
}

void ht_cell_doubt(ht_cell *cell, float chance)
{
    const float own = ht_error_chance(cell->llr);
    if (chance < own / 8 || cell->llr == 0)
        return;
    const float both = ht_minf(own + chance * (1 - 2 * own), 0.5F);
    const int8_t size = ht_llr_of(ht_maxf(ht_log((1 - both) / both), 0.25F));
    cell->llr = (int8_t)(cell->llr < 0 ? -size : size);
}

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

void ht_cells_remove(ht_cells *cells, int from, int count)
{
    cells->count -= count;
    if (count > 0)
        memmove(cells->at + from, cells->at + from + count,
                (size_t)(cells->count - from) * sizeof *cells->at);
}

void ht_cells_take_back(ht_cells *cells, double from_s)
{
    while (cells->count > 0 && ht_cell_s(cells->at + cells->count - 1) >= from_s)
        cells->count--;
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

ht_cells ht_cells_view(const ht_cells *cells, int from, int to)
{
    return (ht_cells){.at = cells->at + from, .count = to - from};
}

int ht_island_end(const ht_cells *cells, int from, int to)
{
    int end = from + 1;
    while (end < to && !ht_opens_island(cells, end))
        end++;
    return end < to ? end : to;
}

double ht_cells_pace_s(const ht_cells *cells, int from, int to)
{
    int64_t sum = 0;
    int steps = 0;
    for (int i = from < 0 ? 1 : from + 1; i < to && i < cells->count; i++) {
        const ht_cell *cell = &cells->at[i];
        const int64_t step = (int64_t)cell->tick - cell[-1].tick;
        if (!cell->broken && !cell->erased && !cell->seam && step > 0 &&
            step < HT_TICKS_PER_S / 80) {
            sum += step;
            steps++;
        }
    }
    return steps > 0 ? (double)sum / steps / HT_TICKS_PER_S : 0.002;
}

double ht_cells_level_db(const ht_cells *cells, int from, int to)
{
    long sum = 0;
    int heard = 0;
    for (int i = from < 0 ? 0 : from; i < to && i < cells->count; i++) {
        sum += cells->at[i].erased ? 0 : cells->at[i].level_db;
        heard += !cells->at[i].erased;
    }
    return heard > 0 ? (double)sum / heard : INT8_MIN;
}

bool ht_cells_are_echo(const ht_cells *cells, int from, int to, double loud_db)
{
    return to > from &&
           ht_cell_s(cells->at + to - 1) - ht_cell_s(cells->at + from) < HT_ECHO_REACH_S &&
           ht_cells_level_db(cells, from, to) < loud_db - HT_ECHO_DB;
}

int ht_cells_count_erased(const ht_cell *cell, int count)
{
    int erased = 0;
    for (int i = 0; i < count; i++)
        erased += cell[i].erased;
    return erased;
}

long ht_cells_total_ratio(const ht_cells *cells)
{
    long total = 0;
    for (int i = 0; i < cells->count; i++)
        total += abs(cells->at[i].llr);
    return total;
}

bool ht_cell_is_lowered(const ht_cell *cell)
{
    return cell->own * cell->llr > 0 && abs(cell->llr) < abs(cell->own);
}
