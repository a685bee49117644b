#include "decode/crew.h"

#include <pthread.h>
#include <stdlib.h>

enum {
    MOST_WORKERS = 4
};

typedef struct {
    const ht_crew *crew;
    unsigned index;
    ht_pass *passes[2];
    pthread_t thread;
    bool running;
} worker;

struct ht_crew {
    ht_channel *channels;
    unsigned channel_count, worker_count;
    bool threaded;
    ht_block block;
    worker workers[MOST_WORKERS];
};

ht_crew *ht_crew_create(ht_channel *channels, unsigned channel_count, unsigned threads)
{
    ht_crew *crew = calloc(1, sizeof *crew);
    if (!crew)
        return NULL;
    const unsigned wanted = threads == 0 || threads > channel_count ? channel_count : threads;
    crew->channels = channels;
    crew->channel_count = channel_count;
    crew->worker_count = wanted < MOST_WORKERS ? wanted : MOST_WORKERS;
    crew->threaded = threads > 1 || crew->worker_count > 1;
    for (unsigned i = 0; i < crew->worker_count; i++) {
        worker *w = &crew->workers[i];
        *w = (worker){.crew = crew, .index = i, .passes = {ht_pass_create(), ht_pass_create()}};
        if (!w->passes[0] || !w->passes[1]) {
            ht_crew_destroy(crew);
            return NULL;
        }
    }
    return crew;
}

void ht_crew_destroy(ht_crew *crew)
{
    for (unsigned i = 0; crew && i < crew->worker_count; i++) {
        free(crew->workers[i].passes[0]);
        free(crew->workers[i].passes[1]);
    }
    free(crew);
}

static void *work(void *argument)
{
    const worker *w = argument;
    const ht_crew *crew = w->crew;
    for (unsigned i = w->index; i < crew->channel_count; i += crew->worker_count)
        ht_channel_feed(&crew->channels[i], crew->block.samples + i, crew->block.stride,
                        crew->block.frames, w->passes);
    return NULL;
}

void ht_crew_start(ht_crew *crew, ht_block block)
{
    crew->block = block;
    for (unsigned i = 0; i < crew->worker_count; i++) {
        worker *w = &crew->workers[i];
        w->running = crew->threaded && pthread_create(&w->thread, NULL, work, w) == 0;
        if (!w->running)
            work(w);
    }
}

void ht_crew_wait(ht_crew *crew)
{
    for (unsigned i = 0; i < crew->worker_count; i++) {
        if (crew->workers[i].running)
            pthread_join(crew->workers[i].thread, NULL);
    }
}
