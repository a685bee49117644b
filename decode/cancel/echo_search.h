/* Finds a long response and the signal under it, each by way of the other. */
#ifndef HTTAPE_CANCEL_ECHO_SEARCH_H
#define HTTAPE_CANCEL_ECHO_SEARCH_H

#include "decode/cancel/echo_fit.h"
#include "decode/model/workspace.h"
#include "decode/modem/table.h"

enum {
    HT_SEARCH_SAMPLES = 6 * HT_SEGMENT /* 4.5 s */
};

typedef struct {
    ht_echo echo;
    ht_estimate estimate;
    float nats;
} ht_echo_start;

typedef struct {
    ht_fft large, segment;
    ht_echo_fit fit;
    ht_long_filter inverse;
    ht_echo echo;
    ht_estimate estimate;
    ht_echo_start starts[HT_MODEM_COUNT], best;
    bool was_leader; /* the last search found one, and so gave up */
    float cleaned[HT_SEARCH_SAMPLES + 2 * HT_PAD], heard[HT_SEARCH_SAMPLES];
    ht_signal_store window;
} ht_echo_search;

ht_echo_search *ht_echo_search_create(void); /* NULL when memory runs out */
void ht_echo_search_destroy(ht_echo_search *search);

typedef struct {
    ht_extent samples; /* of data, not of a leader, which shows nothing */
    int count;         /* from HT_PROBE_SAMPLES to HT_SEARCH_SAMPLES */
    const ht_modem *only;
    const ht_echo *echo;         /* what is undone now, or NULL */
    const ht_estimate *estimate; /* and what reads the result, or NULL */
} ht_echo_question;

/* Returns true if search->best explains the samples better. */
bool ht_echo_search_run(ht_echo_search *search, ht_workspace *work,
                        const ht_echo_question *question);

#endif
