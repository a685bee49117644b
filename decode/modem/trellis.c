#include "decode/modem/trellis.h"

#include <math.h>
#include <stdlib.h>

enum {
    RING = 1024, /* bins of time in which survivors wait; more than the longest step */
    ARCS_MAX = 8,
    SURVIVORS_MAX = HT_NODES_MAX * HT_PADDED,
    FROM_GAP = 0xFF,
};

static const float ANCHOR_NATS = 20;
static const float STEP_REACH = 0.24F;    /* how far from its place an event is sought, in steps */
static const float SPEED_RANGE = 2.3F;    /* of a survivor, against the estimate */
static const float OFF_SPEED_NATS = 0.4F; /* for a cell at half speed */
static const float UNIT_NATS = 8;         /* for each unit by which a held level meets the signal */
/* Noise moves an edge but not the clock, so a survivor's clock follows its edges only in part.
 * Else a path could gain a half cell by squeezing a few, and read noise as signal. */
static const float INERTIA_A_NOISE = 2.5F, MOST_INERTIA = 0.6F;
static const float PASSED_OVER_NATS = 3;
static const float PLAIN_PULSE_NATS = 10, UNEASY_NATS = 7;

struct ht_survivor {
    float time, pace, score;
    float slip; /* the part of its event's lateness that is put down to noise */
    int back;   /* the survivor before it, or -1 */
    int event;  /* the first that comes after it */
    uint8_t node, arc;
    bool implied; /* its event does not show */
};
typedef struct ht_survivor survivor;

typedef struct {
    ht_pass *pass;
    const ht_code_graph *graph;
    survivor *pool;
    int used;
    float length[ARCS_MAX], reach[ARCS_MAX], overrun[ARCS_MAX], sharpness[ARCS_MAX],
        agility[ARCS_MAX];
    int first_arc[HT_NODES_MAX + 1];
    float bins_per_sample, unit, longest, weight, gap_nats, inertia;

    int bin; /* that is being expanded */
    int pending;
    uint8_t waiting[RING]; /* a bit for each node */
    int slots[RING][HT_NODES_MAX];

    /* The best survivor so far, from which any gap starts. */
    int top;
    float top_score, top_time, top_pace;
    float uneasy_until; /* up to here new paths are tried, as the best one has met trouble */
} search;

struct ht_survivor *ht_survivors_create(void)
{
    return malloc(SURVIVORS_MAX * sizeof(survivor));
}

static void prepare_arcs(search *s)
{
    const ht_estimate *e = s->pass->estimate;
    for (int a = s->graph->arc_count - 1; a >= 0; a--) {
        const ht_arc *arc = &s->graph->arcs[a];
        const float share =
            arc->part == HT_FIRST_PART ? e->middle[arc->bit] : 1 - e->middle[arc->bit];
        const float length = e->length[arc->bit] * (arc->part == HT_WHOLE_CELL ? 1 : share);
        /* Pulses leave room around them, and the gap between two bytes comes on top of any step. */
        const float room = arc->level == 0 ? 0.8F * e->length[0] : length;
        s->length[a] = length;
        s->reach[a] =
            ht_minf(STEP_REACH * room + 0.1F * s->unit * fabsf(arc->level) + 0.3F, 0.45F * length);
        /* A long level has no longer rival, and a writer draws it out between two bytes. */
        s->overrun[a] = arc->level != 0 && !arc->bit ? 0.55F * length : s->reach[a];
        s->sharpness[a] = 1 / ht_step_spread(e, length);
        s->agility[a] = s->pass->tuning->agility / ht_maxf(e->length[0], 44);
        s->longest = ht_maxf(s->longest, length);
        s->first_arc[arc->from] = a;
    }
    s->first_arc[s->graph->node_count] = s->graph->arc_count;
}

/* Of the survivors that reach one node at about one time, only the best goes on. */
static inline void offer(search *s, survivor next)
{
    const ht_pass *pass = s->pass;
    if (fabsf(next.time - pass->anchor) < s->unit / 3 && pass->anchor >= 0 &&
        s->graph->nodes[next.node].opens)
        next.score += ANCHOR_NATS;
    if (next.score < s->top_score - s->gap_nats - 0.01F ||
        next.time >= (float)pass->count + s->unit)
        return;
    const int due = (int)(next.time * s->bins_per_sample);
    const int bin = (due > s->bin ? due : s->bin + 1) % RING;
    int *slot = &s->slots[bin][next.node];
    if (!(s->waiting[bin] >> next.node & 1)) {
        s->waiting[bin] |= (uint8_t)(1 << next.node);
        s->pending++;
        s->pool[ *slot = s->used++] = next;
    } else if (next.score > s->pool[*slot].score) {
        s->pool[*slot] = next;
    }
}

static inline float sum_at(const float *sum, float time)
{
    const int whole = (int)time;
    return sum[whole] + (time - (float)whole) * (sum[whole + 1] - sum[whole]);
}

/* What a held level earns against silence between two times. */
static inline float held_nats(const search *s, float level, float from, float to)
{
    if (level == 0)
        return 0;
    const float *sum = s->pass->sum;
    return s->weight * (level * (sum_at(sum, to) - sum_at(sum, from)) - (to - from) / 2);
}

/* Follows an arc to each event within reach, and to the place where one is due if none is there.
 * Returns how far the best of them falls short of a plain event on time. */
static inline float follow(search *s, const survivor *from, int index, int a)
{
    const ht_arc *arc = &s->graph->arcs[a];
    const ht_node *node = &s->graph->nodes[arc->to];
    const ht_event *events = s->pass->events;
    const float due = from->time - from->slip + from->pace * s->length[a],
                reach = from->pace * s->reach[a];
    survivor next = {due,         from->pace,       0,          0,    index,
                     from->event, (uint8_t)arc->to, (uint8_t)a, false};
    const float score =
        from->score - OFF_SPEED_NATS * fabsf(from->pace - 1) * s->length[a] / s->longest;
    const float plain = arc->level == 0 ? PLAIN_PULSE_NATS : 0;
    float least = INFINITY, shortfall = INFINITY;
    while (events[next.event].time < due - reach)
        next.event++;
    int after_due = next.event;
    for (const ht_event *e = events + next.event; e->time < due + from->pace * s->overrun[a]; e++) {
        after_due += e->time < due;
        if (e->sign != node->sign)
            continue;
        const float late = e->time - due, cost = ht_step_cost(late * s->sharpness[a]);
        next.time = e->time;
        next.slip = late < reach ? s->inertia * late : 0;
        next.event = (int)(e - events) + 1;
        next.pace = ht_clamp(from->pace + late * s->agility[a], 1 / SPEED_RANGE, SPEED_RANGE);
        next.score = score + e->worth - cost + held_nats(s, arc->level, from->time, e->time);
        least = ht_minf(least, cost - ht_minf(e->worth, 0));
        shortfall = ht_minf(shortfall, cost + plain - e->worth);
        offer(s, next);
    }
    /* To pass over an event that is there costs more, or the path would coast beside the signal. */
    const float missing = s->graph->missing_nats + (isinf(least) ? 0 : PASSED_OVER_NATS);
    if (node->implied && least > missing) {
        next.time = due;
        next.slip = 0;
        next.implied = true;
        next.event = after_due;
        next.pace = from->pace;
        next.score = score - missing + held_nats(s, arc->level, from->time, due);
        offer(s, next);
    }
    return shortfall;
}

static inline void expand(search *s, int index)
{
    const survivor from = s->pool[index];
    if (from.score < s->top_score - s->gap_nats - 0.01F)
        return;
    const bool leads = from.score > s->top_score;
    if (leads) {
        s->top = index;
        s->top_score = from.score;
        s->top_time = from.time;
        s->top_pace = from.pace;
    }
    float least = INFINITY;
    for (int a = s->first_arc[from.node]; a < s->first_arc[from.node + 1]; a++)
        least = ht_minf(least, follow(s, &from, index, a));
    if (leads && least > UNEASY_NATS)
        s->uneasy_until = from.time + 3 * s->longest * from.pace;
}

/* After a gap a path may start at any event, at the speed that it had or at the usual one. */
static void start_at(search *s, int index)
{
    const ht_event *event = &s->pass->events[index];
    const float silent = event->time - s->top_time;
    if (event->time > s->uneasy_until && silent < 1.3F * s->longest * s->top_pace)
        return;
    const bool anew = silent > 40 * s->longest || (index & 1 && fabsf(s->top_pace - 1) > 0.15F);
    for (int n = 0; n < s->graph->node_count && silent > s->unit / 2; n++) {
        const ht_node *node = &s->graph->nodes[n];
        if (node->sign == event->sign && node->implied)
            offer(s, (survivor){event->time, anew ? 1 : s->top_pace,
                                s->top_score - s->gap_nats + event->worth, 0, s->top, index + 1,
                                (uint8_t)n, FROM_GAP, false});
    }
}

static void run(search *s)
{
    const ht_event *events = s->pass->events;
    const int bins = (int)(((float)s->pass->count + s->unit) * s->bins_per_sample) + 2;
    int event = 0, event_bin = (int)(events[0].time * s->bins_per_sample);
    for (s->bin = -1; s->bin < bins; s->bin++) {
        if (s->pending == 0 && event_bin > s->bin + 1)
            s->bin = event_bin - 1;
        uint8_t *waiting = &s->waiting[(s->bin + RING) % RING];
        for (; *waiting; *waiting &= (uint8_t)(*waiting - 1), s->pending--)
            expand(s, s->slots[s->bin % RING][__builtin_ctz(*waiting)]);
        for (; event_bin <= s->bin + 1 && event < s->pass->event_count;
             event_bin = (int)(events[++event].time * s->bins_per_sample))
            start_at(s, event);
    }
}

/* Fills in the cell that ends at `end`, or stops there, and returns the survivor that opens it. */
static const survivor *read_cell(const search *s, const survivor *end, ht_decision *cell)
{
    const ht_estimate *e = s->pass->estimate;
    const ht_arc *arc = &s->graph->arcs[end->arc];
    const survivor *start = &s->pool[end->back];
    const float length = end->pace * e->length[arc->bit];
    *cell = (ht_decision){.time = start->time, .pace = end->pace, .bit = arc->bit};
    cell->sign = (int8_t)s->graph->nodes[arc->from].sign;
    cell->middle = arc->part == HT_SECOND_PART ? start->time : end->time;
    if (arc->part == HT_SECOND_PART) {
        const bool whole = start->arc != FROM_GAP;
        start = whole ? &s->pool[start->back] : start;
        cell->time = whole ? start->time : cell->middle - length * e->middle[arc->bit];
        cell->sign = (int8_t)(arc->level == 0 ? 1 : -arc->level);
    }
    cell->length = arc->part == HT_FIRST_PART ? length : end->time - cell->time;
    cell->broken = start->arc == FROM_GAP;
    cell->open = arc->part == HT_FIRST_PART || end->implied;
    return start;
}

/* Where a path stops at a clock, that is the cell of a 0. */
static bool read_last_cell(const search *s, const survivor *end, ht_decision *cell)
{
    *cell = (ht_decision){.time = end->time,
                          .pace = end->pace,
                          .sign = (int8_t)s->graph->nodes[end->node].sign,
                          .length = end->pace * s->pass->estimate->length[0],
                          .broken = end->arc == FROM_GAP,
                          .open = true};
    cell->middle = cell->time + cell->length;
    return !end->implied;
}

/* A clocked cell is known from its first half, but a cycle only once it has ended. */
static void trace_back(const search *s, ht_path *path)
{
    const bool clocked = s->graph->arcs[0].part == HT_WHOLE_CELL;
    ht_decision *first = path->at + HT_DECISIONS_MAX;
    bool at_gap = true;
    for (int index = s->top; index >= 0 && first > path->at + 1;) {
        const survivor *end = &s->pool[index];
        const bool opens = s->graph->nodes[end->node].opens;
        if (at_gap && opens && clocked)
            first -= read_last_cell(s, end, first - 1);
        at_gap = end->arc == FROM_GAP;
        if (at_gap || (!opens && !clocked))
            index = end->back;
        else
            index = (int)(read_cell(s, end, --first) - s->pool);
    }
    path->count = 0;
    for (; first < path->at + HT_DECISIONS_MAX; first++) {
        if (path->count == 0 || first->time > path->at[path->count - 1].time)
            path->at[path->count++] = *first;
        else if (first + 1 < path->at + HT_DECISIONS_MAX)
            first[1].broken = true;
    }
    path->at[0].broken = true;
}

void ht_trellis_search(ht_pass *pass)
{
    const float unit = ht_unit(pass->estimate);
    search s = {.pass = pass,
                .graph = &pass->estimate->modem->graph,
                .pool = pass->survivors,
                .bins_per_sample = 1 / ht_maxf(unit / 3, 1),
                .unit = unit,
                .weight = UNIT_NATS / unit,
                .gap_nats = pass->tuning->gap_nats,
                .top = -1,
                .top_time = -unit,
                .top_pace = pass->anchor >= 0 ? pass->anchor_pace : 1};
    prepare_arcs(&s);
    if (pass->estimate->modem->modulation->integrates)
        s.inertia = ht_minf(INERTIA_A_NOISE * pass->estimate->noise, MOST_INERTIA);
    /* A path may start anywhere for nothing, and a run of ones in either phase. */
    s.top_score = -2 * s.gap_nats;
    s.uneasy_until = ht_maxf(pass->anchor, 0) + 4 * s.longest;
    pass->events[pass->event_count] = (ht_event){.time = 4 * HT_WINDOW_MAX};
    run(&s);
    trace_back(&s, &pass->path);
}
