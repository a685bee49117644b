#include "decode/workers.h"

#include <pthread.h>
#include <stdlib.h>

enum {
    MOST_WORKERS = 4
};

typedef struct {
    const ht_workers *workers;
    unsigned index;
    ht_workspace *space;
    pthread_t thread;
    bool running;
} worker;

struct ht_workers {
    ht_channel *channels;
    unsigned channel_count, worker_count;
    bool threaded;
    ht_block block;
    worker at[MOST_WORKERS];
};

ht_workers *ht_workers_create(ht_channel *channels, unsigned channel_count, unsigned threads,
                              const ht_tuning *tuning)
{
    ht_workers *workers = calloc(1, sizeof *workers);
    if (!workers)
        return NULL;
    const unsigned wanted = threads == 0 || threads > channel_count ? channel_count : threads;
    workers->channels = channels;
    workers->channel_count = channel_count;
    workers->worker_count = wanted < MOST_WORKERS ? wanted : MOST_WORKERS;
    workers->threaded = threads > 1 || workers->worker_count > 1;
    for (unsigned i = 0; i < workers->worker_count; i++) {
        worker *w = &workers->at[i];
        *w = (worker){.workers = workers, .index = i, .space = ht_workspace_create(tuning)};
        if (!w->space) {
            ht_workers_destroy(workers);
            return NULL;
        }
    }
    return workers;
}

void ht_workers_destroy(ht_workers *workers)
{
    for (unsigned i = 0; workers && i < workers->worker_count; i++)
        ht_workspace_destroy(workers->at[i].space);
    free(workers);
}

static void *work(void *argument)
{
    const worker *w = argument;
    const ht_workers *workers = w->workers;
    for (unsigned i = w->index; i < workers->channel_count; i += workers->worker_count)
        ht_channel_feed(&workers->channels[i], workers->block.samples + i, workers->block.stride,
                        workers->block.frames, w->space);
    return NULL;
}

void ht_workers_start(ht_workers *workers, ht_block block)
{
    workers->block = block;
    for (unsigned i = 0; i < workers->worker_count; i++) {
        worker *w = &workers->at[i];
        w->running = workers->threaded && pthread_create(&w->thread, NULL, work, w) == 0;
        if (!w->running)
            work(w);
    }
}

void ht_workers_wait(ht_workers *workers)
{
    for (unsigned i = 0; i < workers->worker_count; i++) {
        if (workers->at[i].running)
            pthread_join(workers->at[i].thread, NULL);
    }
}
