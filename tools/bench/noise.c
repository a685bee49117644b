/* How much hiss each signal bears, beside the ideal detector of tests/simulator/theory.c. */
#include "tools/bench/noise.h"

#include <stdio.h>

enum {
    TRIALS_FACTOR = 5,
    TARGET_DB = 3, /* above the limit; from there on, nine files in ten must be rescued */
};

static const int ABOVE_LIMIT_DB[NOISE_POINTS] = {-4, -3, -2, -1, 0, 1, 2, 3, 5, 8, 12};

static void print_row(const char *signal, const char *who, const double *shares)
{
    printf("| %-18s| %-7s|", signal, who);
    for (size_t i = 0; i < NOISE_POINTS; i++)
        printf(" %3.0f |", 100 * shares[i]);
    printf("\n");
}

static bool measure(const struct bench *bench, struct noise_curve *curve, sim_tally *total)
{
    unsigned trials = TRIALS_FACTOR * bench->trials;
    double theory[NOISE_POINTS];
    bool met = true;
    for (size_t i = 0; i < NOISE_POINTS; i++) {
        sim_damage damage = {.deck = SIM_DECK_HIFI, .hiss_db = SIM_LIMIT_DB + ABOVE_LIMIT_DB[i]};
        struct score score = bench_score(bench, curve->signal, &damage, trials);
        curve->db[i] = sim_own_db(curve->signal, damage.hiss_db);
        curve->ours[i] = (double)bench_rescued(score.ours) / trials;
        curve->peer[i] = (double)bench_rescued(score.peer) / trials;
        theory[i] = sim_theory_share(curve->signal, curve->db[i], SIM_FILE_SIZE);
        met &= ABOVE_LIMIT_DB[i] < TARGET_DB || curve->ours[i] >= 0.9;
        bench_add(total, score.ours);
    }
    char label[40];
    snprintf(label, sizeof label, "%s (%.1f dB)", sim_signal_name(curve->signal),
             sim_limit_db(curve->signal));
    print_row(label, "theory", theory);
    print_row("", "httape", curve->ours);
    if (bench->peer)
        print_row("", "peer", curve->peer);
    return met;
}

bool bench_noise(const struct bench *bench)
{
    printf(
        "Per cent of %u files of about %d bytes, by dB from the signal's limit: the E/N0 at which\n"
        "an ideal detector reads 98 %%. It uses no checksums, so a decoder can beat it.\n\n"
        "| %-18s| %-7s|",
        TRIALS_FACTOR * bench->trials, SIM_FILE_SIZE, "signal (limit)", "");
    for (size_t i = 0; i < NOISE_POINTS; i++)
        printf(" %+3d |", ABOVE_LIMIT_DB[i]);
    printf("\n|---|---|");
    for (size_t i = 0; i < NOISE_POINTS; i++)
        printf("--:|");
    printf("\n");

    struct noise_curve curves[SIM_SIGNAL_COUNT];
    size_t count = 0;
    sim_tally total = {{0}};
    bool met = true;
    for (sim_signal signal = 0; signal < SIM_SIGNAL_COUNT; signal++) {
        if (bench_wants_signal(bench, signal)) {
            curves[count].signal = signal;
            met &= measure(bench, &curves[count++], &total);
        }
    }
    bool drawn = noise_plot(bench->plot, curves, count, bench->peer != NULL);
    printf("\nhttape called %u wrong results sound. The plot %s %s.\n", total.count[SIM_SILENT],
           drawn ? "is in" : "could not be written to", bench->plot);
    return met && drawn && total.count[SIM_SILENT] == 0;
}
