/* Running commands and jobs. */
#include "tools/base/text.h"
#include "tools/bench/bench.h"

#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#ifdef __APPLE__
static const double RSS_UNITS_PER_MIB = 1024 * 1024;
#else
static const double RSS_UNITS_PER_MIB = 1024;
#endif

static double clock_s(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

double bench_cpu_s(void)
{
    return clock_s(CLOCK_PROCESS_CPUTIME_ID);
}

/* The paths go to the shell as arguments, so that they need no quoting. */
static char *script_of(const char *command)
{
    static const char *const HOLES[] = {"{input}", "{output}"};
    char *script = text_format("%s", command);
    for (int i = 0; i < 2; i++) {
        for (char *hole = NULL; (hole = strstr(script, HOLES[i])) != NULL;) {
            char *filled = text_format("%.*s\"$%d\"%s", (int)(hole - script), script, i + 1,
                                       hole + strlen(HOLES[i]));
            free(script);
            script = filled;
        }
    }
    return script;
}

struct usage bench_run(const char *command, const char *input, const char *output,
                       unsigned timeout_s)
{
    char *script = script_of(command);
    double start_s = clock_s(CLOCK_MONOTONIC);
    pid_t child = fork();
    if (child == 0) {
        int nowhere = open("/dev/null", O_RDWR);
        for (int stream = 0; stream < 3; stream++)
            dup2(nowhere, stream);
        setpgid(0, 0);
        alarm(timeout_s);
        execl("/bin/sh", "sh", "-c", script, "sh", input, output, (char *)NULL);
        _exit(127);
    }
    free(script);
    int status = 0;
    struct rusage used;
    if (child < 0 || wait4(child, &status, 0, &used) != child)
        return (struct usage){.status = -1};
    if (!WIFEXITED(status))
        kill(-child, SIGKILL); /* what the shell had started */
    return (struct usage){
        .status = WIFEXITED(status) && WEXITSTATUS(status) < 126 ? WEXITSTATUS(status) : -1,
        .cpu_s = (double)(used.ru_utime.tv_sec + used.ru_stime.tv_sec) +
                 (double)(used.ru_utime.tv_usec + used.ru_stime.tv_usec) * 1e-6,
        .wall_s = clock_s(CLOCK_MONOTONIC) - start_s,
        .peak_mib = (double)used.ru_maxrss / RSS_UNITS_PER_MIB,
    };
}

ht_tape *bench_take_image(const char *path)
{
    ht_tape *tape = need(ht_tape_create());
    FILE *file = fopen(path, "rb");
    if (!file)
        return tape;
    uint8_t *bytes = need(malloc(HT_MAX_INPUT_BYTES));
    ht_bytes image = {bytes, fread(bytes, 1, HT_MAX_INPUT_BYTES, file)};
    (void)ht_tape_read(tape, image, NULL, NULL);
    free(bytes);
    fclose(file);
    unlink(path);
    return tape;
}

struct jobs {
    void (*job)(void *context, unsigned index);
    void *context;
    unsigned count;
    atomic_uint next;
};

static void *work(void *shared)
{
    struct jobs *jobs = shared;
    for (unsigned index = 0; (index = jobs->next++) < jobs->count;)
        jobs->job(jobs->context, index);
    return NULL;
}

void bench_parallel(unsigned count, void (*job)(void *context, unsigned index), void *context)
{
    struct jobs jobs = {job, context, count, 0};
    pthread_t helpers[63];
    long started = 0;
    while (started < 63 && started + 1 < sysconf(_SC_NPROCESSORS_ONLN) &&
           pthread_create(&helpers[started], NULL, work, &jobs) == 0)
        started++;
    work(&jobs);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
}
