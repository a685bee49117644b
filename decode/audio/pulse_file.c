/* Files of edges, played as sound: xtrs pulse files (.cpt), where an entry says "wait so many
 * microseconds, then go to this level", and the direct recordings of TZX. Each step is drawn
 * band-limited, so that its time survives between the samples. */
#include "decode/audio/limits.h"
#include "decode/audio/reader.h"
#include "decode/audio/tzx.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SAMPLE_US = 20,   /* 50 kHz: a whole number of the file's units */
    STEP_FRAMES = 16, /* how long a drawn step takes to settle; its middle is 160 us late */
    STEP_US = STEP_FRAMES * SAMPLE_US,
    RING_FRAMES = 2 * STEP_FRAMES,
    TAIL_FRAMES = 5000,
    LONG_ENTRY = 0xFFFF,
    LONG_ENTRY_SIZE = 7,
};

static const double LEVELS[] = {0, 0.7, -0.7, 0}; /* by the port's two bits */
static const double CUTOFF_HZ = 18000;
static const double PI = 3.14159265358979323846;

typedef struct {
    int64_t us;
    unsigned level;
} edge;

typedef struct {
    ht_source *source;
    bool is_tzx;
    ht_tzx_reader tzx;
    edge next;
    bool ended;
    double level;              /* after the last edge that was drawn */
    double output;             /* of the last frame */
    double rises[RING_FRAMES]; /* what the edges drawn so far add at each coming frame */
    double step[STEP_US + 1];  /* from 0 to 1 */
} player;

/* Moves `e` on by the entry at `bytes`, and returns that entry's size. */
static size_t edge_advance(edge *e, const uint8_t bytes[LONG_ENTRY_SIZE])
{
    uint64_t code = ht_little_endian(bytes, 2);
    bool is_long = code == LONG_ENTRY;
    e->us += (int64_t)(is_long ? ht_little_endian(bytes + 3, 4) : code >> 2);
    e->level = (is_long ? bytes[2] : bytes[0]) & 3U;
    return is_long ? LONG_ENTRY_SIZE : 2;
}

/* Nearly every entry changes the level, after about the time that a pulse or a cell takes. */
bool ht_pulse_file_recognise(ht_bytes head)
{
    size_t entries = 0;
    size_t plausible = 0;
    edge e = {0};
    for (size_t at = 0; at + LONG_ENTRY_SIZE <= head.size; entries++) {
        edge before = e;
        at += edge_advance(&e, head.data + at);
        int64_t wait_us = e.us - before.us;
        plausible += e.level != before.level && e.level != 3 && wait_us >= 35 && wait_us <= 5000;
    }
    return ht_tzx_recognise(head) || (entries >= 32 && plausible >= entries - entries / 10);
}

static void fetch_edge(player *p)
{
    if (p->is_tzx) {
        p->ended = !ht_tzx_next_edge(&p->tzx, p->source);
        p->next = (edge){p->tzx.t * 2 / 7, p->tzx.is_high};
        return;
    }
    uint8_t bytes[LONG_ENTRY_SIZE] = {0};
    p->ended = ht_source_read(p->source, bytes, 2) != 2 ||
               (ht_little_endian(bytes, 2) == LONG_ENTRY &&
                ht_source_read(p->source, bytes + 2, LONG_ENTRY_SIZE - 2) != LONG_ENTRY_SIZE - 2);
    if (!p->ended)
        edge_advance(&p->next, bytes);
}

static bool rewind_player(player *p)
{
    p->next = (edge){0};
    p->level = 0;
    p->tzx = (ht_tzx_reader){0};
    bool moved = ht_source_seek(p->source, p->is_tzx ? HT_TZX_HEAD_SIZE : 0);
    fetch_edge(p);
    return moved;
}

static double step_at(const player *p, int64_t us)
{
    return us <= 0 ? 0 : p->step[us < STEP_US ? us : STEP_US];
}

static float play_frame(player *p, int64_t frame)
{
    for (; !p->ended && p->next.us <= frame * SAMPLE_US; fetch_edge(p)) {
        double height = LEVELS[p->next.level] - p->level;
        p->level = LEVELS[p->next.level];
        for (int64_t f = frame; f <= frame + STEP_FRAMES; f++) {
            int64_t us = f * SAMPLE_US - p->next.us;
            p->rises[f % RING_FRAMES] += height * (step_at(p, us) - step_at(p, us - SAMPLE_US));
        }
    }
    p->output += p->rises[frame % RING_FRAMES];
    p->rises[frame % RING_FRAMES] = 0;
    return (float)p->output;
}

static ht_result player_read(ht_audio *audio, float *samples, size_t frames, size_t *got,
                             ht_error *error)
{
    uint64_t left = (uint64_t)(audio->frames - audio->position);
    *got = frames < left ? frames : (size_t)left;
    for (size_t i = 0; i < *got; i++)
        samples[i] = play_frame(audio->state, audio->position + (int64_t)i);
    ht_samples_scrub(samples, *got, 1);
    return ht_source_check(&audio->source, error);
}

static bool player_seek(ht_audio *audio, int64_t frame)
{
    player *p = audio->state;
    int64_t from = frame > STEP_FRAMES ? frame - STEP_FRAMES - 1 : 0;
    if (from < audio->position && !rewind_player(p))
        return false;
    for (; !p->ended && p->next.us <= (from - 1) * SAMPLE_US; fetch_edge(p))
        p->level = LEVELS[p->next.level];
    p->output = p->level;
    memset(p->rises, 0, sizeof p->rises);
    for (; from < frame; from++)
        play_frame(p, from);
    return true;
}

/* The running sum of a Hann-windowed sinc. */
static void draw_step(double step[STEP_US + 1])
{
    for (int us = 1; us <= STEP_US; us++) {
        double from_middle_us = us - 0.5 - STEP_US / 2.0;
        double angle = 2 * PI * CUTOFF_HZ * from_middle_us * 1e-6;
        step[us] = step[us - 1] + sin(angle) / angle * (1 + cos(2 * PI * from_middle_us / STEP_US));
    }
    for (int us = 1; us <= STEP_US; us++)
        step[us] /= step[STEP_US];
}

ht_result ht_pulse_file_open(ht_audio *audio, ht_error *error)
{
    static const ht_reader READER = {player_read, player_seek, free};
    static const int64_t MAX_US = HT_MAX_HOURS * 3600LL * 1000000;
    ht_result result = ht_source_spool(&audio->source, error);
    if (result != HT_OK)
        return result;
    player *p = calloc(1, sizeof *p);
    if (!p)
        return ht_fail_memory(error);
    audio->reader = &READER;
    audio->state = p;
    p->source = &audio->source;
    p->is_tzx = ht_tzx_recognise((ht_bytes){audio->source.head, audio->source.head_size});
    draw_step(p->step);

    for (rewind_player(p); !p->ended && p->next.us <= MAX_US;)
        fetch_edge(p);
    if (p->tzx.flaw)
        return ht_fail(error, HT_ERROR_INPUT, "TZX block %u %s", p->tzx.blocks, p->tzx.flaw);
    audio->rate_hz = 1e6 / SAMPLE_US;
    audio->channels = 1;
    audio->frames = p->next.us / SAMPLE_US + TAIL_FRAMES;
    rewind_player(p);
    return ht_source_check(p->source, error);
}
