/* What sets one signal apart from another. Its code is a graph, which one trellis searches for all
 * of them; the functions say what its events and cells look like. */
#ifndef HTTAPE_MODEM_MODEM_H
#define HTTAPE_MODEM_MODEM_H

#include "decode/dsp/fft.h"
#include "decode/modem/pass.h"
#include "formats/formats.h"

enum {
    HT_NODES_MAX = 4,
    HT_SEEDS_MAX = 2,
    HT_PROBE_SAMPLES = 4096,
};

/* The state after an event. */
typedef struct {
    int sign;     /* of that event */
    bool opens;   /* a cell starts with it */
    bool implied; /* it may be too faint to show, and then lies where it is due */
} ht_node;

typedef enum {
    HT_WHOLE_CELL,
    HT_FIRST_PART,
    HT_SECOND_PART,
} ht_cell_part;

/* From one event to the next. */
typedef struct {
    int from, to;
    bool bit;
    ht_cell_part part;
    float level; /* of the signal in between */
} ht_arc;

typedef struct {
    const ht_node *nodes;
    const ht_arc *arcs; /* in the order of `from` */
    int node_count, arc_count;
    float missing_nats; /* the cost of an implied event that does not show */
} ht_code_graph;

/* A stretch in which a signal is sought, and what modems have worked out about it. */
typedef struct {
    const float *samples;
    int count;
    ht_pass *pass; /* for its workspace */
    const ht_fft *fft;
    struct ht_crossings *crossings;
    bool lenient; /* a signal is thought to be there, so the poorest guess is better than none */
} ht_probe;

/* A first guess at an estimate. */
typedef struct {
    ht_estimate estimate;
    float promise; /* from 0 to 1 */
} ht_seed;

typedef struct {
    bool integrates;   /* its drive is steps, not impulses */
    float zero;        /* the decision variable of a 0, against that of a 1 */
    float ahead;       /* where that is read between a cell's amplitude and the next one's */
    float free_lobe;   /* within this share of a cell, one event's response disturbs no other */
    float poorest_fit; /* a true signal under an echo leaves no more than this share of the power */

    /* Guesses from the samples alone. Returns how many. */
    int (*seed)(const ht_modem *modem, ht_probe *probe, ht_seed *seeds);
    /* The autocorrelation of the drive, on average over all data. */
    float (*prior)(const ht_estimate *estimate, int lag);
    /* Fills the pass's events, and its running sum if any arc has a level. */
    void (*find_events)(ht_pass *pass);
    /* With the path known: fills the residual and its variance, and the modem's part of each cell.
     */
    void (*observe)(ht_pass *pass);
    /* Fills the drive from the cells that were heard, between two of them. */
    void (*drive)(ht_pass *pass, int from, int to);
} ht_modulation;

/* Some bits, counted. */
typedef struct {
    int cells, ones;
    int runs, odd_runs; /* of zeros */
} ht_tally;

struct ht_modem {
    int index;
    ht_machine machine;
    const ht_modulation *modulation;
    ht_code_graph graph;
    double cell_s[2];       /* of a 0 and of a 1, as the ROM writes them */
    float middle[2];        /* as in the estimate; 1 if that cell has no second event */
    float slowest, fastest; /* the speeds at which it is sought */
    float slack;            /* by what factor writers differ in the length of a 1 against a 0 */
    int rival;              /* a misreading inverts two shortest segments so far apart */
    /* Whether such bits are what it makes of another signal. May be NULL. */
    bool (*is_alias)(const ht_tally *bits);
    const ht_modem *sibling; /* has the same code, and differs only in its lengths; or NULL */
};

/* The shortest time between two events. */
static inline float ht_unit(const ht_estimate *estimate)
{
    return estimate->length[1] / 2;
}

/* An estimate with the ROM's timing at a speed, and nothing else. */
ht_estimate ht_estimate_at(const ht_modem *modem, float speed);
float ht_speed_of(const ht_estimate *estimate);

#endif
