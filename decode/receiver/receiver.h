/* Turns the frames of one channel into soft bits. It follows the signal that it has an estimate of,
 * window by window, and searches anew only where that does not explain the samples. */
#ifndef HTTAPE_RECEIVER_RECEIVER_H
#define HTTAPE_RECEIVER_RECEIVER_H

#include "decode/cells/cells.h"
#include "decode/model/workspace.h"
#include "decode/restore/mends.h"
#include "decode/signal/survey.h"

typedef struct ht_receiver ht_receiver;

typedef struct {
    const ht_modem *only; /* NULL for any */
    const ht_tuning *tuning;
    double rate_hz, start_s;
    const ht_mends *mends;
    /* The results. A change of estimate may take back the last seconds of cells. */
    ht_cells *streams; /* one for each modem */
    ht_survey *survey;
} ht_receiver_setup;

ht_receiver *ht_receiver_create(const ht_receiver_setup *setup);
void ht_receiver_destroy(ht_receiver *receiver);

/* A frame of no samples ends the recording. Returns false when memory runs out. */
bool ht_receiver_feed(ht_receiver *receiver, const ht_frame *frame, ht_workspace *work);

/* The time up to which the streams are complete. */
double ht_receiver_horizon_s(const ht_receiver *receiver);

#endif
