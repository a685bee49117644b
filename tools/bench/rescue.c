/* Every kind of damage on every signal. */
#include "tools/bench/bench.h"

#include <stdio.h>

enum {
    CELL_WIDTH = 8,
};

static void print_heading(const struct bench *bench)
{
    printf(
        "Of %u tapes each, how many gave every byte right. `?` counts those of them that were\n"
        "doubted, and `!` the wrong ones that were called sound. Cases marked * are past rescue,\n"
        "and count only for that.%s\n\n| %-18s|",
        bench->trials, bench->peer ? " The peer's figures are in brackets." : "", "damage");
    int columns = 1;
    for (sim_signal signal = 0; signal < SIM_SIGNAL_COUNT; signal++)
        if (bench_wants_signal(bench, signal))
            columns += printf(" %-*s|", bench->peer ? 2 * CELL_WIDTH : CELL_WIDTH,
                              sim_signal_name(signal)) > 0;
    printf("\n|");
    while (columns-- > 0)
        printf("---|");
    printf("\n");
}

static int print_tally(sim_tally tally)
{
    int width = printf("%u", bench_rescued(tally));
    if (tally.count[SIM_DOUBTED])
        width += printf(" %u?", tally.count[SIM_DOUBTED]);
    if (tally.count[SIM_SILENT])
        width += printf(" %u!", tally.count[SIM_SILENT]);
    return width;
}

static void print_cell(const struct bench *bench, struct score score)
{
    printf(" ");
    int room = CELL_WIDTH - print_tally(score.ours);
    if (bench->peer) {
        room += CELL_WIDTH - printf(" (");
        room -= print_tally(score.peer);
        room -= printf(")");
    }
    printf("%*s|", room > 0 ? room : 0, "");
}

static void print_total(const char *who, sim_tally due, sim_tally hopeless)
{
    printf("\n%s rescued %u of %u (%u doubted), and called %u wrong results sound.\n", who,
           bench_rescued(due), bench_rescued(due) + due.count[SIM_LOST] + due.count[SIM_SILENT],
           due.count[SIM_DOUBTED], due.count[SIM_SILENT] + hopeless.count[SIM_SILENT]);
}

bool bench_rescue(const struct bench *bench)
{
    struct score totals[2] = {0}; /* of the cases that can be rescued, and of the hopeless ones */
    print_heading(bench);
    const sim_case *c = NULL;
    for (size_t i = 0; (c = sim_case_at(i)) != NULL; i++) {
        if (!bench_wants(bench, c->name))
            continue;
        printf("| %-16s%s |", c->name, c->hopeless ? "*" : " ");
        for (sim_signal signal = 0; signal < SIM_SIGNAL_COUNT; signal++) {
            if (!bench_wants_signal(bench, signal))
                continue;
            struct score score = bench_score(bench, signal, &c->damage, bench->trials);
            print_cell(bench, score);
            bench_add(&totals[c->hopeless].ours, score.ours);
            bench_add(&totals[c->hopeless].peer, score.peer);
        }
        printf("\n");
    }
    print_total("httape", totals[0].ours, totals[1].ours);
    if (bench->peer)
        print_total("The peer", totals[0].peer, totals[1].peer);
    return totals[0].ours.count[SIM_SILENT] + totals[1].ours.count[SIM_SILENT] == 0;
}
