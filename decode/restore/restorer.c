#include "decode/restore/restorer.h"

#include "decode/dsp/vector.h"
#include "decode/restore/buffers.h"
#include "decode/restore/transients.h"

#include <math.h>
#include <stdlib.h>

static const double HOP_S = 0.4, ROOM_S = 2;
/* Below this, "audio" is a list of levels and no recording. */
static const double LOWEST_RATE_HZ = 7000;

struct ht_restorer {
    const ht_tuning *tuning;
    ht_mends *mends;
    double rate_hz, start_s;
    int behind, ahead, around, hop, capacity;
    ht_raw raw;
    int done; /* the index up to which samples were handed on */
    ht_buffer_watch watch;
    float storage[];
};

ht_restorer *ht_restorer_create(double rate_hz, double start_s, const ht_tuning *tuning,
                                ht_mends *mends)
{
    const int around = (int)(HT_TRANSIENTS_AROUND_S * rate_hz) + 512;
    const int behind = (int)(HT_BUFFERS_BEHIND_S * rate_hz) + around;
    const int ahead = (int)(HT_BUFFERS_AHEAD_S * rate_hz) + 2 * around;
    const int capacity = behind + ahead + (int)(ROOM_S * rate_hz);
    ht_restorer *r = calloc(1, sizeof *r + (size_t)(capacity + 2 * around) * sizeof(float));
    if (!r)
        return NULL;
    *r = (ht_restorer){.tuning = tuning,
                       .mends = mends,
                       .rate_hz = rate_hz,
                       .start_s = start_s,
                       .behind = behind,
                       .ahead = ahead,
                       .around = around,
                       .hop = (int)(HOP_S * rate_hz),
                       .capacity = capacity,
                       .raw.samples = r->storage + around};
    ht_buffer_watch_init(&r->watch, rate_hz);
    return r;
}

void ht_restorer_destroy(ht_restorer *restorer)
{
    free(restorer);
}

size_t ht_restorer_feed(ht_restorer *restorer, const float *samples, size_t stride, size_t count)
{
    ht_restorer *r = restorer;
    ht_raw *raw = &r->raw;
    if (raw->count == r->capacity) {
        const int gone = r->done - r->behind;
        ht_move(raw->samples, raw->samples + gone, raw->count -= gone);
        raw->first += gone;
        r->done -= gone;
    }
    const size_t room = (size_t)(r->capacity - raw->count), taken = count < room ? count : room;
    float *to = raw->samples + raw->count;
    if (stride == 1)
        ht_move(to, samples, (int)taken);
    for (size_t i = 0; i < taken && stride > 1; i++)
        to[i] = samples[i * stride];
    raw->count += (int)taken;
    return taken;
}

static void note(const ht_restorer *r, ht_mend_kind kind, int at, int removed)
{
    ht_mends_add(r->mends, kind, r->start_s + (double)(r->raw.first + at) / r->rate_hz,
                 removed / r->rate_hz);
}

/* Returns whether there was one. */
static bool cut_surplus(ht_restorer *r, int to)
{
    ht_surplus s = ht_find_surplus(&r->watch, &r->raw, to);
    if (s.count == 0)
        return false;
    s.at = s.at > r->done ? s.at : r->done;
    s.count = ht_clamp_int(s.count, 0, r->raw.count - s.at);
    r->raw.count -= s.count;
    ht_move(r->raw.samples + s.at, r->raw.samples + s.at + s.count, r->raw.count - s.at);
    note(r, s.kind, s.at, s.count);
    return true;
}

const float *ht_restorer_take(ht_restorer *restorer, bool ended, size_t *count)
{
    ht_restorer *r = restorer;
    const bool sampled = r->rate_hz >= LOWEST_RATE_HZ;
    *count = 0;
    do {
        if (!ended && r->raw.count < r->done + r->hop + r->ahead)
            return NULL;
    } while (sampled && r->tuning->mends_buffers && cut_surplus(r, r->done + r->hop + r->around));

    const int size = ht_clamp_int(r->raw.count - r->done, 0, r->hop);
    float *samples = r->raw.samples + r->done;
    if (ended)
        ht_fill(r->raw.samples + r->raw.count, 0, r->around);
    int places[HT_TRANSIENTS_MAX];
    const int found = sampled && r->tuning->mends_transients
                          ? ht_mend_transients(samples, size, r->rate_hz, places)
                          : 0;
    for (int i = 0; i < found; i++)
        note(r, HT_MEND_TRANSIENT, r->done + places[i], 0);
    r->done += size;
    *count = (size_t)size;
    return samples;
}
