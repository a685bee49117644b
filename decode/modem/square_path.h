/* The best sequence of square cells, by Ungerboeck's metric: a cell earns its correlation with the
 * matched signal, and pays half its energy and its overlap with the cell before. */
#ifndef HTTAPE_SQUARE_PATH_H
#define HTTAPE_SQUARE_PATH_H

#include "decode/modem/modem.h"

enum {
    HT_BRANCHES_MAX = 48,
    HT_SHORTEST_CELL = 4,
    /* A state is the last bit, plus 2 if the next cell starts low. The last is a held level, which
     * only a pause can follow. */
    HT_SQUARE_STATES = 5,
    HT_BOX_MAX = 192,
    HT_SQUARE_SPARE = 7, /* five scratch signals from this one on are free until the margins */
};

/* One bit value at one length. */
typedef struct {
    int length;
    int middle_whole; /* `middle`, split for speed */
    float middle_part;
    float middle; /* in samples from its start */
    bool bit;
    bool holds;    /* a pause follows, and `length` takes in its first part */
    bool flips;    /* the next cell starts with the other sign */
    float cost[2]; /* after a 0 and after a 1 */
} ht_branch;

typedef struct {
    ht_branch branches[HT_BRANCHES_MAX];
    int branch_count;
    int signs; /* 1, or 2 if a cell may start with either */
    int states;
    float box[HT_BOX_MAX]; /* the energy of a level that is held this long */
    float energy[2];       /* of the cell of a 0 and of a 1 */
    float overlap[2][2];   /* of one bit's cell with the next one's */
    float weight;          /* nats for a unit of correlation */
    float pause_cost;
} ht_square_trellis;

/* `slack` is the share by which a cell may be off its length. */
void ht_square_trellis_init(ht_square_trellis *trellis, const ht_pass *pass, float slack);

/* Sets sum[t] to `weight` times the sum of signal / level before t. `level` may be NULL.
 */
void ht_square_sum(const float *signal, const float *level, float weight, int count, float *sum);

/* These work on the running sum of the matched signal over its level, times the weight. They use
 * scratch signals 2 to 13. */

/* Returns the best path's score. */
float ht_square_forward(const ht_square_trellis *trellis, ht_pass *pass, const float *sum);
/* After ht_square_forward: sets the beats' times, bits and pauses, and each level to its sign. */
void ht_square_trace(const ht_square_trellis *trellis, ht_pass *pass, const float *sum);
/* After both: sets each beat's evidence to its lead over the best path with the other bit there. */
void ht_square_margins(const ht_square_trellis *trellis, ht_pass *pass, const float *sum);

/* After all three, if cells may start with either sign: moves runs of ones that are half a cell
 * off. */
void ht_square_keep_phase(ht_pass *pass, const float *sum);

/* The level of a beat that is no cell. */
#define HT_SILENT 1e-6F

/* If the level is held in pauses: silences the beats beside a pause that are only that level. */
void ht_square_silence_holds(ht_pass *pass, const float *sum);

/* Reads a running sum between its samples. */
static inline float ht_sum_at(const float *sum, float time)
{
    const int whole = ht_round(time - 0.5F);
    return sum[whole] + (time - (float)whole) * (sum[whole + 1] - sum[whole]);
}

#endif
