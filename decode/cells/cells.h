/* Soft bits: what the receiver hands on, and what framing, alignment and merging work with. */
#ifndef HTTAPE_CELLS_CELLS_H
#define HTTAPE_CELLS_CELLS_H

#include "decode/dsp/vector.h"
#include "formats/machine.h"
#include "formats/model.h"

enum {
    /* No signal is trusted beyond an error in 10^13: rarer things than noise happen more often. */
    HT_SUREST = 30 * HT_NAT,
    HT_ERROR_UNIT = 16,     /* of ht_cell.error, to one standard error */
    HT_LATE_UNIT = 256,     /* of ht_cell.late, to one cell */
    HT_TICKS_PER_S = 44100, /* so that a day fits */
};

/* A silence longer than this parts one island of cells from the next. */
#define HT_ISLAND_GAP_S 0.03
/* Print-through is heard up to a turn of the reel away from its cause, and so much weaker. */
#define HT_ECHO_REACH_S 4.0
#define HT_ECHO_DB 8.0

/* There are millions, and all are kept, so it is small. */
typedef struct {
    uint32_t tick;
    int16_t late;  /* by how much it starts after the cells before it have ended; saturates */
    int8_t llr;    /* log(P(1) / P(0)), from all copies */
    int8_t own;    /* the same from this copy alone */
    int8_t behind; /* if it is broken, the same for the slot before it: a tape may run backwards */
    int8_t error;  /* what noise did to it; shows whether two copies share their noise */
    int8_t level_db;
    bool broken : 1;  /* it does not follow on from the cell before */
    bool erased : 1;  /* it stands for one that no copy has */
    bool seam : 1;    /* digital silence was taken out before it */
    bool blank : 1;   /* its bit rests on no more than the absence of a pulse */
    bool notched : 1; /* a fade took it, and spared those beside it */
    bool wiped : 1;   /* and left nothing */
    bool ruled : 1;   /* the file's structure has settled it */
} ht_cell;

typedef struct {
    ht_cell *at;
    int count, capacity;
    bool failed; /* memory ran out, and cells were dropped */
} ht_cells;

static inline double ht_cell_s(const ht_cell *cell)
{
    return (double)cell->tick / HT_TICKS_PER_S;
}

/* The seconds since the cell before it began. */
static inline double ht_cell_step_s(const ht_cell *cell)
{
    return ht_cell_s(cell) - ht_cell_s(cell - 1);
}

static inline bool ht_opens_island(const ht_cells *cells, int at)
{
    return at == 0 || (cells->at[at].broken && ht_cell_step_s(cells->at + at) > HT_ISLAND_GAP_S);
}

static inline int8_t ht_llr_of(float nats)
{
    return (int8_t)ht_round(ht_clamp(nats * HT_NAT, -HT_SUREST, HT_SUREST));
}

/* Cells to a byte: 8, or 9 with a start bit. */
static inline int ht_stride(ht_machine machine)
{
    return ht_machine_get(machine)->signal == HT_SIGNAL_1500 ? 9 : 8;
}

/* The chance that a bit with this ratio is wrong. */
float ht_error_chance(int llr);

/* Whether it reads as it did alone, but less surely. */
bool ht_cell_is_lowered(const ht_cell *cell);
/* Lowers a cell's ratio, given the chance that it is wrong for another reason than noise. */
void ht_cell_doubt(ht_cell *cell, float chance);

void ht_cells_add(ht_cells *cells, ht_cell cell);
void ht_cells_append(ht_cells *cells, const ht_cell *from, int count);
void ht_cells_remove(ht_cells *cells, int from, int count);
void ht_cells_take_back(ht_cells *cells, double from_s);
void ht_cells_shrink(ht_cells *cells); /* gives back the spare capacity */
void ht_cells_free(ht_cells *cells);
/* Some of them, to be read only. */
ht_cells ht_cells_view(const ht_cells *cells, int from, int to);

/* The first cell after `from` that opens an island, or `to`. */
int ht_island_end(const ht_cells *cells, int from, int to);
/* The mean time from one cell to the next, over the unbroken ones between two indices. */
double ht_cells_pace_s(const ht_cells *cells, int from, int to);
/* The mean level of the heard ones between two indices. */
double ht_cells_level_db(const ht_cells *cells, int from, int to);
/* Whether they are brief and faint enough to be the print-through of something so loud. */
bool ht_cells_are_echo(const ht_cells *cells, int from, int to, double loud_db);
long ht_cells_total_ratio(const ht_cells *cells); /* the sum of their sizes */
int ht_cells_count_erased(const ht_cell *cell, int count);

#endif
