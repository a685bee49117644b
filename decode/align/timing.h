/* What may have happened between two cells that were heard one after the other, and how likely each
 * is to make the later one as late as it is:
 *
 *     nothing   it is on time, but for the longer last cell of a byte
 *     a pause   the writer stopped, which it does only between bytes
 *     a hole    cells were lost, as many as fit the time
 *     a joint   tape or samples were cut out or put in, so time says nothing */
#ifndef HTTAPE_ALIGN_TIMING_H
#define HTTAPE_ALIGN_TIMING_H

#include "decode/cells/cells.h"
#include "decode/tuning.h"

enum {
    HT_PHASES_MAX = 9 /* a cell's phase is its place in its byte */
};

/* The step to one heard cell. */
typedef struct {
    int cell;
    float late;            /* in cells, erased ones included */
    float inside, between; /* the weight of losing no cell: within a byte, and after one */
    bool faded;            /* it is off time, and the level dips there */
    bool quiet;            /* it is on time, and its cell is sure */
} ht_step;

typedef struct {
    const ht_cells *cells;
    int stride;
    bool even;      /* all cells are equally long, so time counts them */
    int droops;     /* cells before a pause, whose level is left standing and so seems to fade */
    int late_phase; /* that of the cell which the gap between two bytes makes late */
    ht_step *steps;
    int count;
    float gap, spread;        /* that gap, and the standard error of all lateness; in cells */
    float joint, hole, pause; /* their chances on this tape */
    float traceless;          /* the weight of any one slip at a quiet step */
    float hidden;         /* that a cell was changed without a trace: a blank, or a short cycle */
    float hidden_by_flaw; /* what each small flaw that is seen adds to that */
} ht_timing;

/* Returns false when memory runs out. The caller frees timing->steps. */
bool ht_timing_measure(ht_timing *timing, const ht_cells *cells, ht_machine machine,
                       const ht_tuning *tuning);

/* Whether only a joint could change the count of cells at a step; any `slip` then weighs this. */
bool ht_step_is_plain(const ht_timing *timing, int k);
/* Whether it shows a flaw that could have left no trace elsewhere: a speck that took one cell, or
 * among cycles of two lengths a cut, where the signal neither fades nor stops for long. */
bool ht_step_is_small_flaw(const ht_timing *timing, int k, int slip);
/* In a run of ones, clock and data look alike. After a flaw they may be taken for each other, until
 * the first 0 makes a 1 that is followed by half a cell's delay. Returns the step with that flaw if
 * such a run ends at `k`, and otherwise -1. */
int ht_swapped_run_start(const ht_timing *timing, int k);
float ht_plain_slip(const ht_timing *timing, int k);

/* The weight of `slip` cells being lost at step `k`, or gained if it is negative. `phase` is the
 * one that the cell would have without that. If given, `harm` gets the part of the weight in which
 * the cell before is spoiled. */
float ht_step_weight(const ht_timing *timing, int k, int phase, int slip, float *harm);

/* Of all the slips that move the phase on by `shift`: the total weight, and the likeliest. */
float ht_shift_weight(const ht_timing *timing, int k, int phase, int shift, int *likeliest);

#endif
