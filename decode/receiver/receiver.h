/* Turns the frames of one channel into soft bits. It follows the signal that it is locked to,
 * window by window, and searches anew only where that lock does not explain the samples. */
#ifndef HTTAPE_RECEIVER_H
#define HTTAPE_RECEIVER_H

#include "decode/frame/cells.h"
#include "decode/modem/modem.h"
#include "decode/signal/survey.h"

typedef struct ht_receiver ht_receiver;

typedef struct {
    const ht_modem *only; /* NULL for any */
    double rate_hz, start_s;
    uint8_t take, channel;
    /* The results. A change of lock may take back the last half second of cells. */
    ht_cells *tracks; /* one for each modem */
    ht_survey *survey;
} ht_receiver_setup;

ht_receiver *ht_receiver_create(const ht_receiver_setup *setup); /* end it with free() */

/* A frame of no samples ends the recording. `passes` are two workspaces, for this call only.
 * Returns false when memory runs out. */
bool ht_receiver_feed(ht_receiver *receiver, const ht_frame *frame, ht_pass *const *passes);

/* The time up to which the tracks are complete. */
double ht_receiver_horizon_s(const ht_receiver *receiver);

#endif
