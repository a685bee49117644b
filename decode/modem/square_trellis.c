/* The branches of a square code's trellis, and what each costs through the lock's response. */
#include "decode/modem/square_path.h"

#include <math.h>

enum {
    EDGES = 3,
    HELD_LENGTHS = 3
};

/* The path is weighed as on a poor tape, where a long cell has this energy over the noise. */
static const float LONG_CELL_SNR = 60;
static const float PAUSE_EXTRA = 6; /* nats, for the freedom of its timing */

typedef struct {
    float time[EDGES], height[EDGES];
} edges;

static edges cell_edges(float start, float length, float middle, float sign)
{
    return (edges){{start, start + middle, start + length}, {sign, -2 * sign, sign}};
}

/* The inner product of two waveforms that are given by their edges. */
static float overlap(const ht_square_trellis *tr, edges a, edges b)
{
    float sum = 0;
    for (int i = 0; i < EDGES; i++) {
        for (int j = 0; j < EDGES; j++) {
            const float distance = ht_minf(fabsf(a.time[i] - b.time[j]), HT_BOX_MAX - 2);
            sum -= a.height[i] * b.height[j] * ht_sum_at(tr->box, distance) / 2;
        }
    }
    return sum;
}

static void measure_boxes(ht_square_trellis *tr, const ht_filter *pulse)
{
    float growth = -1;
    tr->box[0] = 0;
    for (int lag = 0; lag + 1 < HT_BOX_MAX; lag++) {
        if (lag < pulse->count)
            growth +=
                2 * ht_dot(pulse->taps, pulse->taps + lag, pulse->count - lag) / pulse->energy;
        tr->box[lag + 1] = tr->box[lag] + growth;
    }
}

static edges usual_cell(const ht_lock *lock, int bit, float start, float sign)
{
    const float length = lock->timing.length[bit];
    return cell_edges(start, length, length * lock->modem->code->middle[bit], sign);
}

/* The cell that ends where one starts high at time 0. */
static edges cell_before(const ht_lock *lock, int bit)
{
    return usual_cell(lock, bit, -lock->timing.length[bit],
                      lock->modem->code->middle[bit] == 1 ? -1 : 1);
}

static void price_branch(const ht_square_trellis *tr, const ht_lock *lock, ht_branch *branch,
                         float stray)
{
    branch->middle_whole = (int)branch->middle;
    branch->middle_part = branch->middle - (float)branch->middle_whole;
    const edges cell = cell_edges(0, (float)branch->length, branch->middle, 1);
    for (int last = 0; last < 2; last++)
        branch->cost[last] = stray + tr->weight * (overlap(tr, cell, cell) / 2 +
                                                   overlap(tr, cell_before(lock, last), cell));
}

static void add_branch(ht_square_trellis *tr, const ht_lock *lock, ht_branch branch, float stray)
{
    price_branch(tr, lock, &branch, stray);
    tr->branches[tr->branch_count++] = branch;
}

/* Without these, the level that is held after a cell would pass for further cells. */
static void add_held_branches(ht_square_trellis *tr, const ht_lock *lock, int bit)
{
    const float usual = lock->timing.length[bit];
    const float middle = lock->modem->code->middle[bit];
    static const float CELLS[HELD_LENGTHS] = {1.5F, 2.5F, 4};
    for (int i = 0; i < HELD_LENGTHS; i++) {
        ht_branch branch = {
            .length = ht_round(usual * CELLS[i]), .bit = bit, .holds = true, .flips = middle == 1};
        branch.middle = branch.flips ? (float)branch.length : usual * middle;
        add_branch(tr, lock, branch, 1);
    }
}

static void add_length(ht_square_trellis *tr, const ht_lock *lock, int bit, int length)
{
    const ht_square_code *code = lock->modem->code;
    const float usual = lock->timing.length[bit];
    const float extra = (float)length - usual;
    const bool stretched = bit == 0 && code->stretch > 0 && extra > 1;
    const float stray = ht_step_cost(extra / (0.025F * usual + (stretched ? 1 : 0.45F)));
    ht_branch branch = {.length = length, .bit = bit, .flips = code->middle[bit] == 1};
    branch.middle = stretched ? usual * code->middle[0] + extra : (float)length * code->middle[bit];
    add_branch(tr, lock, branch, stray);
}

void ht_square_trellis_init(ht_square_trellis *trellis, const ht_pass *pass, float slack)
{
    const ht_lock *lock = pass->lock;
    const ht_square_code *code = lock->modem->code;
    measure_boxes(trellis, &pass->pulse);
    for (int bit = 0; bit < 2; bit++) {
        const edges cell = usual_cell(lock, bit, 0, 1);
        trellis->energy[bit] = ht_maxf(overlap(trellis, cell, cell), 1e-3F);
        for (int last = 0; last < 2; last++)
            trellis->overlap[last][bit] = overlap(trellis, cell_before(lock, last), cell);
    }
    trellis->weight = LONG_CELL_SNR / ht_maxf(trellis->energy[0], trellis->energy[1]);
    /* A pause frees the next cell from its overlap, which must not make it a bargain. */
    trellis->pause_cost = HT_PAUSE_COST + PAUSE_EXTRA +
                          2 * trellis->weight * ht_largest_magnitude(&trellis->overlap[0][0], 4);
    trellis->signs = code->middle[0] == 1 ? 2 : 1;
    trellis->states = code->holds ? HT_SQUARE_STATES : 2 * trellis->signs;
    trellis->branch_count = 0;
    for (int bit = 0; bit < 2; bit++) {
        if (code->holds)
            add_held_branches(trellis, lock, bit);
        const float usual = lock->timing.length[bit];
        const float longer = bit == 0 ? ht_maxf(slack, code->stretch) : slack;
        const int shortest =
            ht_clamp_int(ht_round(usual * (1 - slack) - 0.4F), HT_SHORTEST_CELL, HT_BOX_MAX);
        for (int length = shortest; length <= ht_round(usual * (1 + longer) + 0.4F) &&
                                    trellis->branch_count < HT_BRANCHES_MAX - HELD_LENGTHS;
             length++)
            add_length(trellis, lock, bit, length);
    }
}
