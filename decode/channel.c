#include "decode/channel.h"

#include <math.h>
#include <stdlib.h>

bool ht_channel_open(ht_channel *channel, const ht_channel_setup *setup)
{
    channel->conditioner = ht_conditioner_create(setup->rate_hz);
    channel->restorer =
        ht_restorer_create(setup->rate_hz, setup->start_s, setup->tuning, &channel->mends);
    if (!channel->conditioner || !channel->restorer)
        return false;
    const ht_modem *only = setup->machine == HT_MACHINE_AUTO ? NULL : ht_modem_of(setup->machine);
    for (int i = 0; i < HT_MODEM_COUNT; i++) {
        const ht_machine machine =
            ht_modem_at(i) == only ? setup->machine : ht_modem_at(i)->machine;
        channel->framers[i] = (ht_framer){
            .stream = {&channel->streams[i], machine, setup->tuning},
            .take = setup->take,
            .channel = setup->channel,
            .found = &channel->found,
            .spent = setup->keep_spent ? &channel->spent : NULL,
            .loud_until_s = -INFINITY,
        };
    }
    channel->receiver = ht_receiver_create(&(ht_receiver_setup){
        .only = only,
        .tuning = setup->tuning,
        .rate_hz = ht_conditioner_rate_hz(channel->conditioner),
        .start_s = setup->start_s,
        .mends = &channel->mends,
        .streams = channel->streams,
        .survey = setup->survey,
    });
    return channel->receiver != NULL;
}

void ht_channel_close(ht_channel *channel)
{
    ht_restorer_destroy(channel->restorer);
    free(channel->mends.at);
    ht_conditioner_destroy(channel->conditioner);
    ht_receiver_destroy(channel->receiver);
    for (int i = 0; i < HT_MODEM_COUNT; i++)
        ht_cells_free(&channel->streams[i]);
    ht_copies_free(&channel->found);
    ht_cells_free(&channel->spent);
}

static void take_frame(ht_channel *channel, const ht_frame *frame, ht_workspace *work)
{
    channel->failed |= !ht_receiver_feed(channel->receiver, frame, work);
    const double horizon_s = frame->count > 0 ? ht_receiver_horizon_s(channel->receiver) : INFINITY;
    for (int i = 0; i < HT_MODEM_COUNT; i++) {
        ht_framer_run(&channel->framers[i], horizon_s);
        channel->failed |= channel->streams[i].failed;
    }
    channel->failed |= channel->found.failed || channel->spent.failed || channel->mends.failed;
}

static void take_restored(ht_channel *channel, bool ended, ht_workspace *work)
{
    for (size_t count = 1; count > 0 && !channel->failed;) {
        const float *samples = ht_restorer_take(channel->restorer, ended, &count);
        for (size_t done = 0; done < count && !channel->failed;) {
            ht_frame frame;
            done += ht_conditioner_feed(channel->conditioner, samples + done, count - done, &frame);
            if (frame.count > 0)
                take_frame(channel, &frame, work);
        }
    }
}

void ht_channel_feed(ht_channel *channel, const float *samples, size_t stride, size_t count,
                     ht_workspace *work)
{
    size_t done = 0;
    do {
        done += count > 0 ? ht_restorer_feed(channel->restorer, samples + done * stride, stride,
                                             count - done)
                          : 0;
        take_restored(channel, count == 0, work);
    } while (done < count && !channel->failed);
    for (ht_frame frame = {.count = 1}; count == 0 && frame.count > 0 && !channel->failed;) {
        ht_conditioner_drain(channel->conditioner, &frame);
        take_frame(channel, &frame, work);
    }
}

double ht_channel_settled_s(const ht_channel *channel)
{
    double settled_s = ht_receiver_horizon_s(channel->receiver);
    for (int i = 0; i < HT_MODEM_COUNT; i++) {
        if (channel->streams[i].count > 0)
            settled_s = fmin(settled_s, ht_cell_s(channel->streams[i].at));
    }
    return settled_s;
}
