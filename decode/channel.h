/* One channel of one take, from its samples to its copies. Channels share nothing, so they can run
 * side by side. */
#ifndef HTTAPE_CHANNEL_H
#define HTTAPE_CHANNEL_H

#include "decode/frame/framer.h"
#include "decode/modem/table.h"
#include "decode/receiver/receiver.h"
#include "decode/restore/restorer.h"

typedef struct {
    ht_restorer *restorer;
    ht_mends mends;
    ht_conditioner *conditioner;
    ht_receiver *receiver;
    ht_cells streams[HT_MODEM_COUNT];
    ht_framer framers[HT_MODEM_COUNT];
    bool failed; /* memory ran out */

    /* For the caller to empty. */
    ht_copies found;
    ht_cells spent; /* all cells, if asked for */
} ht_channel;

typedef struct {
    ht_machine machine;
    const ht_tuning *tuning;
    double rate_hz, start_s;
    uint8_t take, channel;
    bool keep_spent;
    ht_survey *survey;
} ht_channel_setup;

/* The channel must be zeroed and must not move. Returns false when memory runs out. */
bool ht_channel_open(ht_channel *channel, const ht_channel_setup *setup);
void ht_channel_close(ht_channel *channel);

/* A count of 0 ends the recording. */
void ht_channel_feed(ht_channel *channel, const float *samples, size_t stride, size_t count,
                     ht_workspace *work);

/* No copy that it has yet to find starts before this time. */
double ht_channel_settled_s(const ht_channel *channel);

#endif
