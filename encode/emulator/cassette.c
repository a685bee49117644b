#include "encode/emulator/cassette.h"

#include <math.h>

/* The shape of the circuit is that of the Model I. The levels, here in units of the audio's full
 * scale, are estimates: the real ones depend on the deck's volume and on the machine. */
static const double HIGH_PASS_HZ = 2000; /* two poles, Butterworth */
static const float RAIL = 1.5F;          /* where the amplifier clips */
static const float DIODE_DROP = 0.1F;    /* the threshold in silence */
static const float HELD_SHARE = 0.3F;    /* of the held peak, added to that */
static const double HOLD_S = 0.1;        /* the held peak's time constant */
static const double COUPLING_HZ = 100;
static const float HYSTERESIS = 0.05F;
static const float BIAS = 0.08F;

static const double PI = 3.14159265358979323846;
/* Far below any audio, and far above the denormal numbers that would slow silence down. */
static const float WHISPER = 1e-12F;

void ht_cassette_insert(ht_cassette *cassette, const ht_playback *playback, double clock_hz,
                        ht_input_circuit circuit, ht_error *error)
{
    if (!playback) {
        *cassette = (ht_cassette){.next_t = INT64_MAX};
        return;
    }
    double recorded_hz = playback->player->rate_hz;
    double rate_hz = recorded_hz * playback->speed;
    double k = tan(PI * fmin(HIGH_PASS_HZ / rate_hz, 0.45));
    double b0 = 1 / (1 + sqrt(2) * k + k * k);
    int64_t frame = (int64_t)(fmax(playback->from_s, 0) * recorded_hz);
    *cassette = (ht_cassette){
        .player = playback->player,
        .error = error,
        .first_frame = frame,
        .frame = frame,
        .end_frame = (int64_t)fmin(playback->to_s * recorded_hz, (double)(INT64_MAX / 2)),
        .frame_t = clock_hz / rate_hz,
        .gain = (float)pow(10, playback->gain_db / 20),
        .detector = {.b0 = (float)b0,
                     .a1 = (float)(2 * (k * k - 1) * b0),
                     .a2 = (float)((1 - sqrt(2) * k + k * k) * b0),
                     .decay = (float)exp(-1 / (HOLD_S * rate_hz)),
                     .excess = -DIODE_DROP},
        .circuit = circuit,
        .comparator = {.bias = circuit == HT_INPUT_BIASED_SIGN ? BIAS : 0,
                       .leak = (float)(1 - exp(-2 * PI * COUPLING_HZ / rate_hz))},
    };
}

static int64_t time_of(const ht_cassette *cassette, double frames_into_block)
{
    return (int64_t)(((double)(cassette->frame - cassette->first_frame) + frames_into_block) *
                     cassette->frame_t);
}

/* Something has crossed zero on its way from `before` to `after`, which is sample `index`. */
static void add_event(ht_cassette *cassette, ht_event_kind kind, size_t index, float before,
                      float after)
{
    float share = after / (after - before);
    ht_event event = {time_of(cassette, (double)index - (share <= 1 ? share : 1)), kind};
    size_t at = cassette->event_count++;
    for (; at > 0 && cassette->events[at - 1].t > event.t; at--)
        cassette->events[at] = cassette->events[at - 1];
    cassette->events[at] = event;
}

static void detect_pulse(ht_cassette *cassette, ht_detector *detector, float sample, size_t index)
{
    float in = detector->b0 * sample;
    float out = in + detector->z1;
    detector->z1 = detector->z2 - 2 * in - detector->a1 * out;
    detector->z2 = in + WHISPER - detector->a2 * out;

    float rectified = fabsf(out) < RAIL ? fabsf(out) : RAIL;
    float held = detector->held * detector->decay + WHISPER;
    detector->held = rectified > held ? rectified : held;
    float excess = rectified - DIODE_DROP - HELD_SHARE * held;
    if ((excess > 0) != (detector->excess > 0))
        add_event(cassette, excess > 0 ? HT_EVENT_PULSE_BEGINS : HT_EVENT_PULSE_ENDS, index,
                  detector->excess, excess);
    detector->excess = excess;
}

static void detect_edge(ht_cassette *cassette, ht_comparator *comparator, float sample,
                        size_t index)
{
    float coupled = sample - comparator->mean;
    comparator->mean += comparator->leak * coupled + WHISPER;
    float trip = comparator->bias + (comparator->high ? -HYSTERESIS : HYSTERESIS);
    if ((coupled > trip) != comparator->high) {
        comparator->high = !comparator->high;
        add_event(cassette, comparator->high ? HT_EVENT_RISE : HT_EVENT_FALL, index,
                  comparator->last - trip, coupled - trip);
    }
    comparator->last = coupled;
}

static void hear_block(ht_cassette *cassette)
{
    float samples[HT_CASSETTE_BLOCK] = {0};
    size_t count = 0;
    int64_t left = cassette->end_frame - cassette->frame;
    if (left > 0 && cassette->result == HT_OK)
        cassette->result = cassette->player->read(
            cassette->player->context, cassette->frame, samples,
            left < HT_CASSETTE_BLOCK ? (size_t)left : HT_CASSETTE_BLOCK, &count, cassette->error);
    if (count == 0 || cassette->result != HT_OK) {
        cassette->end_frame = left > 0 ? cassette->frame : cassette->end_frame;
        count = HT_CASSETTE_BLOCK;
    }
    cassette->event_count = cassette->next_event = 0;
    ht_detector detector = cassette->detector; /* copies stay in registers */
    ht_comparator comparator = cassette->comparator;
    for (size_t index = 0; index < count; index++) {
        float sample = samples[index] * cassette->gain;
        if (cassette->circuit <= HT_INPUT_BOTH)
            detect_pulse(cassette, &detector, sample, index);
        if (cassette->circuit >= HT_INPUT_BOTH)
            detect_edge(cassette, &comparator, sample, index);
    }
    cassette->detector = detector;
    cassette->comparator = comparator;
    cassette->frame += (int64_t)count;
}

static void apply(ht_cassette *cassette, ht_event_kind kind)
{
    if (kind == HT_EVENT_RISE || kind == HT_EVENT_FALL) {
        cassette->sign = kind == HT_EVENT_RISE;
        cassette->edges |= 1U << kind;
    } else {
        cassette->pulse = kind == HT_EVENT_PULSE_BEGINS;
        cassette->latch = true;
    }
    cassette->heard = true;
}

void ht_cassette_advance(ht_cassette *cassette, int64_t t)
{
    while (cassette->next_t <= t) {
        if (cassette->next_event < cassette->event_count)
            apply(cassette, cassette->events[cassette->next_event++].kind);
        else
            hear_block(cassette);
        cassette->next_t = cassette->next_event < cassette->event_count
                               ? cassette->events[cassette->next_event].t
                               : time_of(cassette, -1);
    }
}

double ht_cassette_seconds(const ht_cassette *cassette, int64_t t)
{
    return ((double)cassette->first_frame + (double)t / cassette->frame_t) /
           cassette->player->rate_hz;
}
