#include "tools/base/path.h"
#include "tools/base/text.h"
#include "tools/base/values.h"
#include "tools/bench/bench.h"

#include <fftw3.h>
#include <getopt.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const struct section {
    const char *name, *title;
    bool (*run)(const struct bench *bench);
} SECTIONS[] = {
    {"rescue", "Files rescued, by kind of damage", bench_rescue},
    {"mixtures", "Files rescued from mixtures of damage", bench_mixtures},
    {"noise", "Files rescued in hiss, beside theory", bench_noise},
    {"calibration", "Whether the confidences are true", bench_calibration},
    {"guesses", "How often a likely reading is the truth", bench_guesses},
    {"advice", "Whether the advice names the cause", bench_advice},
    {"tuning", "What each tunable is worth", bench_tuning},
    {"speed", "Speed, beside a plain read", bench_speed},
    {"memory", "Peak memory", bench_memory},
    {"emulator", "The emulator: speed and margins", bench_emulator},
    {NULL, NULL, NULL},
};

static int usage(int status)
{
    puts("usage: bench [OPTION]... [SECTION]...\n");
    for (const struct section *section = SECTIONS; section->name; section++)
        printf("  %-15s %s\n", section->name, section->title);
    puts("\n  --trials N      tapes for each kind of damage and signal (4)\n"
         "  --seed N        the first seed (0)\n"
         "  --only REGEX    only these kinds of damage, or these tapes of the speed section\n"
         "  --signal NAME   only 500, 500-m3, 250, 1500, cgenie or primo\n"
         "  --length X      makes the long recordings X times as long (1)\n"
         "  --plot FILE     where to draw the noise curve (noise.svg in the folder)\n"
         "  --folder DIR    for recordings while they are needed, up to 2.1 GB (build)\n"
         "  --httape FILE   the command to time (build/httape)\n\n"
         "PEER in the environment is another decoder to score: a shell command that reads the WAV\n"
         "file {input} and writes the tape image {output}. Of several takes it gets the first.\n"
         "The exit status is 1 if a target was missed.");
    return status;
}

bool bench_wants(const struct bench *bench, const char *name)
{
    regex_t pattern;
    if (!bench->only)
        return true;
    if (regcomp(&pattern, bench->only, REG_EXTENDED | REG_NOSUB) != 0) {
        fprintf(stderr, "bench: %s is no regular expression\n", bench->only);
        exit(2);
    }
    bool matches = regexec(&pattern, name, 0, NULL, 0) == 0;
    regfree(&pattern);
    return matches;
}

bool bench_wants_signal(const struct bench *bench, sim_signal signal)
{
    return !bench->signal || strcmp(bench->signal, sim_signal_name(signal)) == 0;
}

static bool set_option(struct bench *bench, int option, const char *value)
{
    double number = 0;
    bool is_number = value && parse_number(value, &number) && number >= 0 && number < 1e9;
    switch (option) {
    case 't':
        bench->trials = is_number ? (unsigned)number : 0;
        return bench->trials > 0;
    case 's':
        bench->seed = is_number ? (uint64_t)number : 0;
        return is_number;
    case 'l':
        bench->length = number;
        return is_number && number > 0;
    case 'o':
        bench->only = value;
        return true;
    case 'g':
        bench->signal = value;
        for (sim_signal signal = 0; signal < SIM_SIGNAL_COUNT; signal++)
            if (bench_wants_signal(bench, signal))
                return true;
        return false;
    case 'p':
        bench->plot = value;
        return true;
    case 'f':
        bench->scratch = value;
        return true;
    case 'c':
        bench->httape = value;
        return true;
    default:
        return false;
    }
}

static bool is_among(const char *name, char **names)
{
    while (*names && strcmp(*names, name) != 0)
        names++;
    return *names != NULL;
}

/* In a process of its own: a command's peak memory starts at that of whoever launched it. */
static bool run_section(const struct section *section, const struct bench *bench)
{
    printf("## %s\n\n", section->title);
    pid_t child = fork();
    if (child == 0)
        exit(!section->run(bench));
    int status = -1;
    waitpid(child, &status, 0);
    puts(status == 0 ? "" : "\n**This section missed a target.**\n");
    return status == 0;
}

static int run_sections(struct bench bench, char **names)
{
    char *plot = path_join(bench.scratch, "noise.svg");
    char *scratch = path_join(bench.scratch, "bench-XXXXXX");
    bench.plot = bench.plot ? bench.plot : plot;
    bench.scratch = mkdtemp(scratch);
    int status = bench.scratch ? 0 : 2;
    if (!bench.scratch)
        perror(scratch);
    for (const struct section *section = SECTIONS; bench.scratch && section->name; section++)
        if ((!*names || is_among(section->name, names)) && !run_section(section, &bench))
            status = 1;
    rmdir(scratch);
    free(scratch);
    free(plot);
    return status;
}

int main(int argc, char **argv)
{
    static const struct option OPTIONS[] = {
        {"trials", 1, NULL, 't'}, {"seed", 1, NULL, 's'},   {"length", 1, NULL, 'l'},
        {"only", 1, NULL, 'o'},   {"signal", 1, NULL, 'g'}, {"plot", 1, NULL, 'p'},
        {"folder", 1, NULL, 'f'}, {"httape", 1, NULL, 'c'}, {"help", 0, NULL, 'h'},
        {NULL, 0, NULL, 0},
    };
    const char *peer = getenv("PEER");
    struct bench bench = {.httape = "build/httape",
                          .peer = peer && *peer ? peer : NULL,
                          .scratch = "build",
                          .trials = 4,
                          .length = 1};
    for (int option = 0; (option = getopt_long(argc, argv, "", OPTIONS, NULL)) != -1;)
        if (!set_option(&bench, option, optarg))
            return usage(option == 'h' ? 0 : 2);
    bool peer_fits = !peer || !*peer || (strstr(peer, "{input}") && strstr(peer, "{output}"));
    int known = 0;
    for (const struct section *section = SECTIONS; section->name; section++)
        known += is_among(section->name, argv + optind);
    if (known < argc - optind || !peer_fits)
        return usage(2);
    setvbuf(stdout, NULL, _IOLBF, 0);
    fftwf_make_planner_thread_safe();
    return run_sections(bench, argv + optind);
}
