/* What a receiver needs only while it is being fed, so that one thread's channels can share it. */
#ifndef HTTAPE_RECEIVER_WORKSPACE_H
#define HTTAPE_RECEIVER_WORKSPACE_H

#include "decode/model/read.h"
#include "decode/modem/crossings.h"

typedef struct {
    ht_pass *pass, *spare;
    ht_fft probe_fft;
    ht_crossings crossings;
    ht_signal_store rests[2]; /* the samples less the first signal, and less a second */
} ht_workspace;

ht_workspace *ht_workspace_create(const ht_tuning *tuning); /* NULL when memory runs out */
void ht_workspace_destroy(ht_workspace *work);

/* Uses the spare pass. */
ht_probe ht_probe_of(ht_workspace *work, const float *samples, int count);

#endif
