/* The blocks of TZX that hold bytes have the Spectrum's kind of bit, and the players support the
 * general one for the ZX81 only. So the signal goes into direct recordings, with a sample as long
 * as its shortest pulse or wait. That takes 2 to 16 samples for a bit, and every cell comes out
 * alike. */
#include "encode/tzx.h"

#include "formats/buffer.h"
#include "formats/machine.h"

#include <math.h>

static const double TZX_CLOCK_HZ = 3.5e6;
static const double SHORTEST_PAUSE_S = 0.02; /* a low level for so long ends a block */

enum {
    DIRECT_RECORDING = 0x15,
    PAUSE = 0x20,
    HEAD_SIZE = 9,
    MOST_PAUSE_MS = 0xFFFF,
};

typedef struct {
    ht_buffer *out;
    size_t block;   /* where the open one begins, or 0 */
    size_t samples; /* in it */
    unsigned sample_t;
    bool inverts;
} recorder;

static unsigned sample_t_of(const ht_waveform *wave)
{
    static const unsigned BY_SIGNAL[] = {[HT_SIGNAL_500] = 440,
                                         [HT_SIGNAL_250] = 440,
                                         [HT_SIGNAL_1500] = 328,
                                         [HT_SIGNAL_CGENIE] = 1624,
                                         [HT_SIGNAL_PRIMO] = 1092};
    return BY_SIGNAL[ht_machine_get(wave->machine)->signal];
}

static void put_number(ht_buffer *out, size_t value, int size)
{
    for (int index = 0; index < size; index++)
        ht_buffer_byte(out, (uint8_t)(value >> 8 * index));
}

static void put_sample(recorder *r, bool is_high)
{
    if (!r->block) {
        r->block = r->out->size;
        r->samples = 0;
        ht_buffer_byte(r->out, DIRECT_RECORDING);
        put_number(r->out, r->sample_t, 2);
        put_number(r->out, 0, HEAD_SIZE - 3);
    }
    if (r->samples % 8 == 0)
        ht_buffer_byte(r->out, 0);
    if (is_high != r->inverts && !r->out->failed)
        r->out->data[r->out->size - 1] |= (uint8_t)(0x80 >> r->samples % 8);
    r->samples++;
}

static void close_block(recorder *r)
{
    if (r->block && !r->out->failed) {
        uint8_t *head = r->out->data + r->block;
        head[5] = (uint8_t)((r->samples - 1) % 8 + 1);
        for (int index = 0; index < 3; index++)
            head[6 + index] = (uint8_t)((r->samples + 7) / 8 >> 8 * index);
    }
    r->block = 0;
}

/* Players differ in the edge that they put at the end of a block, so that end is kept away from
 * the last bit. A pause of 0 ms would stop the player, and is never written. */
static void put_pause(recorder *r, double seconds)
{
    const double tail_s = r->block ? fmin(seconds, SHORTEST_PAUSE_S) : 0;
    for (long sample = lround(tail_s * TZX_CLOCK_HZ / fmax(r->sample_t, 1)); sample > 0; sample--)
        put_sample(r, false);
    seconds -= tail_s;
    close_block(r);
    for (size_t ms = (size_t)lround(seconds * 1000); ms > 0; ms -= ht_min(ms, MOST_PAUSE_MS)) {
        ht_buffer_byte(r->out, PAUSE);
        put_number(r->out, ht_min(ms, MOST_PAUSE_MS), 2);
    }
}

static void put_level(recorder *r, bool is_high, double seconds)
{
    if (!is_high && (seconds >= SHORTEST_PAUSE_S || !r->block)) {
        put_pause(r, seconds);
        return;
    }
    const long count = lround(seconds * TZX_CLOCK_HZ / r->sample_t);
    for (long sample = 0; sample < count || sample == 0; sample++)
        put_sample(r, is_high);
}

ht_result ht_tzx_write(const ht_master *master, ht_buffer *tzx, ht_error *error)
{
    recorder r = {.out = tzx, .inverts = master->options.invert};
    ht_buffer_append(tzx, "ZXTape!\x1A\x01\x14", 10);
    bool is_high = false;
    double since_s = 0;
    ht_cursor cursor = {0};
    while (ht_cursor_step(&cursor, &master->timeline)) {
        for (size_t index = 0; index < cursor.pen.count; index++) {
            const ht_edge edge = cursor.pen.edges[index];
            if ((edge.level > 0) == is_high)
                continue;
            put_level(&r, is_high, edge.seconds - since_s);
            is_high = !is_high;
            since_s = edge.seconds;
            const ht_waveform *wave =
                master->timeline.runs[ht_min(cursor.run, master->timeline.run_count - 1)].wave;
            r.sample_t = r.block || !wave ? r.sample_t : sample_t_of(wave);
        }
    }
    put_pause(&r, cursor.pen.seconds - since_s);
    return ht_buffer_result(tzx, error);
}
