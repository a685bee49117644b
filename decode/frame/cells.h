/* Soft bits: what the receiver hands on, and what framing and merging work with. */
#ifndef HTTAPE_CELLS_H
#define HTTAPE_CELLS_H

#include "decode/dsp/vector.h"
#include "formats/model.h"

enum {
    HT_EVIDENCE_NAT = 16,
    /* No signal is trusted beyond an error in 10^13: rarer things than noise happen more often. */
    HT_SUREST = 30 * HT_EVIDENCE_NAT,
    HT_ERROR_UNIT = 16, /* of ht_cell.error, to one standard error */
};

typedef struct {
    double seconds;
    int16_t evidence; /* log(P(1) / P(0)), from all copies */
    int16_t own;      /* the same from this copy alone */
    int8_t error;     /* what noise did to it; shows whether two copies share their noise */
    int8_t level_db;
    uint8_t take;
    uint8_t channel : 5;
    bool broken : 1;  /* it does not follow on from the cell before */
    bool unheard : 1; /* it stands for one that no copy has */
    bool ruled : 1;   /* the file's structure has settled it */
} ht_cell;

typedef struct {
    ht_cell *at;
    int count, capacity;
    bool failed; /* memory ran out, and cells were dropped */
} ht_cells;

/* Keeps a cell's evidence within `most`. */
static inline void ht_cell_weaken(ht_cell *cell, int most)
{
    cell->evidence = (int16_t)ht_clamp_int(cell->evidence, -most, most);
}

/* The evidence against a cell's being `bit`. One that says nothing counts a little against, so that
 * noise does not match everything. */
static inline int ht_cell_against(const ht_cell *cell, bool bit)
{
    const int against = (bit ? -cell->evidence : cell->evidence) + 2 * HT_EVIDENCE_NAT;
    return against > 0 ? against : 0;
}

void ht_cells_add(ht_cells *cells, ht_cell cell);
void ht_cells_append(ht_cells *cells, const ht_cell *from, int count);
void ht_cells_drop_front(ht_cells *cells, int count);
void ht_cells_shrink(ht_cells *cells); /* gives back the spare capacity */
void ht_cells_free(ht_cells *cells);

/* Adds `count` unheard cells, spread evenly between two times. */
void ht_cells_add_unheard(ht_cells *cells, int count, ht_cell before, double next_s);

/* The mean time from one cell to the next, over the unbroken ones between two indices. */
double ht_cells_pace_s(const ht_cells *cells, int from, int to);
/* The mean level of the heard ones between two indices. */
double ht_cells_level_db(const ht_cells *cells, int from, int to);

/* The eight cells from `cell` on, read as a byte. */
uint8_t ht_cells_byte(const ht_cell *cell);
/* The evidence that speaks against their being `value`. */
int ht_cells_against(const ht_cell *cell, uint8_t value);

/* The log of how much likelier they are if they are `value` than if they are any byte. */
int ht_cells_support(const ht_cell *cell, uint8_t value);
long ht_cells_evidence(const ht_cell *cell, int count); /* the sum of its sizes */
int ht_cells_count_unheard(const ht_cell *cell, int count);

/* The chance that a bit with this evidence is wrong. */
double ht_error_chance(int evidence);

#endif
