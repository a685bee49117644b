/* What `httape decode` costs in time and in memory. */
#include "tools/bench/side.h"

#include <math.h>
#include <sndfile.h>
#include <stdio.h>

enum {
    RUNS = 3, /* the quickest counts */
    FAIR_READS = 10,
    OTHER_READS = 30, /* the square signals, music and speech */
    MIN_REAL_TIMES = 100,
    MIN_ATTIC_TIMES = 30,
    MAX_MIB = 64,
};

static const double MAX_GROWTH = 1.3;

static const struct tape {
    struct side_recipe recipe;
    int reads;  /* at most; 0 for any */
    bool grows; /* also timed at a quarter of the length */
} TAPES[] = {
    {{"fair", 10, SIM_500, .damage = "fair"}, FAIR_READS, true},
    {{"hiss+1dB", 10, SIM_500, .damage = "hiss+1dB"}, 0, true},
    {{"attic", 10, SIM_500, .damage = "attic"}, 0, false},
    {{"flat-batteries", 10, SIM_500, .damage = "flat-batteries"}, 0, false},
    {{"fair, stereo", 10, SIM_500, .damage = "fair", .stereo = true}, 0, false},
    {{"fair, 250", 10, SIM_250, .damage = "fair"}, 0, false},
    {{"fair, 1500", 10, SIM_1500, .damage = "fair"}, OTHER_READS, false},
    {{"fair, cgenie", 10, SIM_CGENIE, .damage = "fair"}, OTHER_READS, false},
    {{"fair, primo", 10, SIM_PRIMO, .damage = "fair"}, OTHER_READS, false},
    {{"hiss+3dB, 1500", 10, SIM_1500, .damage = "hiss+3dB"}, 0, false},
    {{"room, 1500", 3, SIM_1500, .damage = "room"}, 0, false},
    {{"old-underneath", 3, SIM_500, .damage = "old-underneath"}, 0, false},
    {{"pure noise", 10, .sound = SIM_NOISE}, 0, true},
    {{"music", 10, .sound = SIM_MUSIC}, OTHER_READS, true},
    {{"speech", 10, .sound = SIM_SPEECH}, OTHER_READS, true},
    {{"endless leader", 10, .sound = SIM_LEADER}, 0, true},
};

static double plain_read_s(const char *path)
{
    static float samples[65536];
    double least_s = INFINITY;
    for (int run = 0; run < RUNS; run++) {
        double start_s = bench_cpu_s();
        SF_INFO info = {0};
        SNDFILE *file = sf_open(path, SFM_READ, &info);
        while (sf_read_float(file, samples, sizeof samples / sizeof *samples) > 0)
            continue;
        sf_close(file);
        least_s = fmin(least_s, bench_cpu_s() - start_s);
    }
    return least_s;
}

static struct side_result quickest(const struct bench *bench, const struct tape *tape,
                                   const struct side *side, bool peer)
{
    const char *ending = tape->recipe.signal == SIM_PRIMO ? ".ptp" : ".cas";
    struct side_result best = side_decode(bench, side, peer, ending);
    for (int run = 1; run < RUNS && best.usage.cpu_s < 10; run++) {
        struct side_result again = side_decode(bench, side, peer, ending);
        if (again.usage.cpu_s < best.usage.cpu_s)
            best = again;
    }
    return best;
}

static bool ran(struct usage usage)
{
    return usage.status == 0 || usage.status == 1;
}

static void print_cost(const char *name, const struct side *side, struct side_result result,
                       double read_s)
{
    struct usage u = result.usage;
    printf("| %-15s| %5.1f | %3zu of %-3zu | %6.3f | %6.3f | %6.3f | %6.1f | %6.0f | %5.0f |%s",
           name, side->seconds / 60, result.right, side->file_count, read_s, u.cpu_s, u.wall_s,
           u.cpu_s / read_s, side->seconds / u.cpu_s, u.peak_mib, ran(u) ? "" : " failed");
}

/* The CPU time for each second of tape. */
static double quarter_cost(const struct bench *bench, const struct tape *tape)
{
    struct side_recipe quarter = tape->recipe;
    quarter.minutes /= 4;
    struct side *side = side_create(bench, &quarter);
    double cost = quickest(bench, tape, side, false).usage.cpu_s / side->seconds;
    side_destroy(side);
    return cost;
}

static bool time_tape(const struct bench *bench, const struct tape *tape)
{
    double short_cost = tape->grows ? quarter_cost(bench, tape) : INFINITY;
    struct side *side = side_create(bench, &tape->recipe);
    double read_s = plain_read_s(side->path);
    struct side_result ours = quickest(bench, tape, side, false);
    double cost = ours.usage.cpu_s / side->seconds;
    print_cost(tape->recipe.name, side, ours, read_s);
    if (tape->grows)
        printf(" %4.2f |\n", cost / short_cost);
    else
        printf("      |\n");
    if (bench->peer && tape->reads == FAIR_READS) {
        print_cost("the same, peer", side, quickest(bench, tape, side, true), read_s);
        printf("      |\n");
    }
    const sim_damage *damage = sim_named(tape->recipe.damage ? tape->recipe.damage : "fair");
    const bool is_attic = damage->room > 0 || damage->underneath > 0;
    bool met =
        ran(ours.usage) &&
        (!tape->recipe.damage || 1 / cost >= (is_attic ? MIN_ATTIC_TIMES : MIN_REAL_TIMES)) &&
        cost / short_cost <= MAX_GROWTH &&
        (!tape->reads ||
         (ours.usage.cpu_s <= tape->reads * read_s && ours.right == side->file_count));
    side_destroy(side);
    return met;
}

static void print_heading(const char *last)
{
    printf("| tape | minutes | files right | read, s | CPU, s | wall, s | reads | real times | MiB "
           "|%s\n"
           "|---|--:|--:|--:|--:|--:|--:|--:|--:|%s\n",
           last, *last ? "--:|" : "");
}

bool bench_speed(const struct bench *bench)
{
    printf(
        "The whole command on 44.1 kHz 16-bit WAV, and only reading that as floats with "
        "libsndfile.\n"
        "Growth is the CPU time for a minute of tape, against that on a tape a quarter as long.\n"
        "Targets: %d reads on the fair tape, %d on fair square signals, music and speech;\n"
        "%d times real time on all that hold files, or %d with an echo or a second signal;\n"
        "and a growth of 1.\n\n",
        FAIR_READS, OTHER_READS, MIN_REAL_TIMES, MIN_ATTIC_TIMES);
    print_heading(" growth |");
    bool met = true;
    for (size_t i = 0; i < sizeof TAPES / sizeof *TAPES; i++)
        if (bench_wants(bench, TAPES[i].recipe.name) &&
            bench_wants_signal(bench, TAPES[i].recipe.signal))
            met &= time_tape(bench, &TAPES[i]);
    return met;
}

bool bench_memory(const struct bench *bench)
{
    static const struct side_recipe TRANSFER = {
        "96 kHz stereo", 90, SIM_500, .damage = "fair", .rate_hz = 96000, .stereo = true};
    printf(
        "The whole command, into a folder with its listings and report. Target: under %d MiB.\n\n",
        MAX_MIB);
    print_heading("");
    struct side *side = side_create(bench, &TRANSFER);
    struct side_result result = side_decode(bench, side, false, "");
    print_cost(TRANSFER.name, side, result, plain_read_s(side->path));
    printf("\n");
    bool met =
        ran(result.usage) && result.usage.peak_mib < MAX_MIB && result.right == side->file_count;
    side_destroy(side);
    return met;
}
