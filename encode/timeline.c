#include "encode/timeline.h"

#include "formats/records/records.h"

#include <math.h>
#include <stdlib.h>

static const double EDGE_SILENCE_S = 0.5; /* players fade in and out */
static const double DEFAULT_GAP_S = 2;
static const double LONGEST_KEPT_S = 60; /* a longer wait is not the program's doing */
static const double LONGEST_MASTER_S = 24 * 3600;

static void draw_step(const ht_run *run, size_t step, ht_pen *pen)
{
    pen->count = 0;
    switch (run->kind) {
    case HT_RUN_SILENCE:
        ht_pen_hold(pen, 0, run->length_s);
        break;
    case HT_RUN_LEADER:
        run->wave->draw_byte(run->wave, pen, run->value, true);
        break;
    case HT_RUN_BYTES:
        run->wave->draw_byte(run->wave, pen, run->bytes[step], false);
        break;
    case HT_RUN_PAUSE:
        run->wave->draw_pause(pen, run->length_s);
        break;
    case HT_RUN_END:
        run->wave->draw_end(pen);
        break;
    }
}

static void add_run(ht_timeline *timeline, ht_run run)
{
    if (run.count == 0 || timeline->failed)
        return;
    ht_run *runs = ht_array_grow(timeline->runs, timeline->run_count, sizeof *runs);
    timeline->failed = !runs;
    if (!runs)
        return;
    timeline->runs = runs;
    run.from_s = timeline->pen.seconds;
    run.level = timeline->pen.level;
    timeline->runs[timeline->run_count++] = run;
    for (size_t step = 0; step < run.count; step++)
        draw_step(&run, step, &timeline->pen);
}

static void add_wait(ht_timeline *timeline, const ht_waveform *wave, ht_run_kind kind,
                     double seconds)
{
    add_run(timeline, (ht_run){kind, .wave = wave, .count = seconds > 0, .length_s = seconds});
}

static void add_leader(ht_timeline *timeline, const ht_waveform *wave, uint8_t value, size_t count)
{
    add_run(timeline, (ht_run){HT_RUN_LEADER, value, wave, .count = count});
}

/* ---- Waits that a recording had, and that its own loader may need ---- */

/* The first byte that no loader of the ROM is known to read. */
static size_t foreign_offset(const ht_file *file)
{
    return file->kind == HT_KIND_UNKNOWN || file->kind == HT_KIND_DATA ? 1 : file->size;
}

static bool has_foreign_loader(const ht_file *file)
{
    return file->kind == HT_KIND_UNKNOWN || file->total > file->size;
}

static double recorded_pause_s(const ht_file *file, size_t offset, const ht_waveform *wave)
{
    if (!file->marks || file->byte_s <= 0 || offset == 0 || offset < foreign_offset(file))
        return 0;
    const ht_mark *before = &file->marks[offset - 1];
    const ht_mark *after = &file->marks[offset];
    if (before->take != after->take || before->state == HT_BYTE_MISSING ||
        after->state == HT_BYTE_MISSING)
        return 0;
    /* Where all cells are alike the speed is known, and a sixth of a cell stands out. Elsewhere
     * the last bit and a start bit may last as long as three average ones. */
    bool even = wave->data_pulse_t > 0;
    double cell_s = file->byte_s / 8;
    double last_bit_s = before->seconds + before->bit_delay_us[7] * 1e-6;
    double pause_s = after->seconds - last_bit_s - cell_s;
    if (pause_s < cell_s * (even ? 1.0 / 6 : 2))
        return 0;
    double speed = even ? ht_waveform_byte_s(wave, 0, false) / file->byte_s : 1;
    return fmin(pause_s * speed, LONGEST_KEPT_S);
}

static double gap_s(const ht_file *before, const ht_file *file, double leader_s,
                    const ht_master_options *options)
{
    if (options->gap_s != 0)
        return options->gap_s;
    if (!before->marks || !file->marks || file->total == 0 || before->total == 0 ||
        before->marks->take != file->marks->take || file->from_s < before->from_s ||
        !(has_foreign_loader(before) || has_foreign_loader(file)))
        return DEFAULT_GAP_S;
    /* The loader gets the silence it had, and no less time until the first byte. */
    double kept_s = fmax(file->from_s, file->marks->seconds - leader_s) - before->to_s;
    return fmin(kept_s, LONGEST_KEPT_S);
}

/* ---- Files ---- */

static void add_bytes(ht_timeline *timeline, const ht_waveform *wave, const ht_file *file,
                      size_t from, size_t to)
{
    for (size_t offset = from + 1; offset <= to; offset++) {
        double pause_s = offset < to ? recorded_pause_s(file, offset, wave) : 0;
        if (offset < to && pause_s == 0)
            continue;
        add_run(timeline, (ht_run){HT_RUN_BYTES, .wave = wave, .bytes = file->bytes + from,
                                   .count = offset - from});
        add_wait(timeline, wave, HT_RUN_PAUSE, pause_s);
        from = offset;
    }
}

static void add_primo_records(ht_timeline *timeline, const ht_waveform *wave, const ht_file *file)
{
    for (size_t from = 0, to; from < file->total; from = to) {
        to = ht_primo_record_end(file, from);
        add_leader(timeline, wave, 0xFF, HT_PRIMO_RECORD_LEADER_LENGTH);
        add_leader(timeline, wave, ht_machine_get(file->machine)->sync_byte,
                   HT_PRIMO_RECORD_SYNC_LENGTH);
        add_bytes(timeline, wave, file, from, to);
    }
}

/* `before` is the file that this one follows, if any. */
static ht_extent add_file(ht_timeline *timeline, const ht_file *before, const ht_file *file,
                          const ht_master_options *options)
{
    const ht_machine_info *machine = ht_machine_get(file->machine);
    const ht_waveform *wave = ht_waveform_of(file->machine, options->pulses);
    double byte_s = ht_waveform_byte_s(wave, machine->leader_byte, true);
    size_t leader_size =
        options->leader_s > 0 ? (size_t)ceil(options->leader_s / byte_s) : machine->leader_length;
    if (before)
        add_wait(timeline, wave, HT_RUN_SILENCE,
                 gap_s(before, file, (double)leader_size * byte_s, options));

    ht_extent span = {.from_s = timeline->pen.seconds};
    add_leader(timeline, wave, machine->leader_byte, leader_size);
    span.sync_s = timeline->pen.seconds;
    if (machine->signal == HT_SIGNAL_PRIMO) {
        add_primo_records(timeline, wave, file);
    } else {
        add_leader(timeline, wave, machine->sync_byte, 1);
        add_wait(timeline, wave, HT_RUN_PAUSE, wave->sync_pause_s);
        add_bytes(timeline, wave, file, 0, file->total);
    }
    add_run(timeline, (ht_run){HT_RUN_END, .wave = wave, .count = 1});
    span.to_s = timeline->pen.seconds;
    return span;
}

ht_result ht_timeline_plan(ht_timeline *timeline, const ht_tape *tape,
                           const ht_master_options *options, ht_error *error)
{
    timeline->spans = calloc(tape->count, sizeof *timeline->spans);
    timeline->failed = !timeline->spans;
    add_wait(timeline, NULL, HT_RUN_SILENCE, EDGE_SILENCE_S);
    if (options->tone_s > 0) {
        timeline->tone_from_s = timeline->pen.seconds;
        timeline->tone_to_s = timeline->tone_from_s + options->tone_s;
        add_wait(timeline, NULL, HT_RUN_SILENCE, options->tone_s + DEFAULT_GAP_S);
    }
    const ht_file *before = NULL;
    for (size_t index = 0; index < tape->count * options->copies && !timeline->failed; index++) {
        const ht_file *file = tape->files[index % tape->count];
        ht_extent span = add_file(timeline, before, file, options);
        if (span.to_s > LONGEST_MASTER_S)
            return ht_fail(error, HT_ERROR_LIMIT, "the master would play for more than %g hours",
                           LONGEST_MASTER_S / 3600);
        if (index < tape->count)
            timeline->spans[index] = span;
        before = file;
    }
    add_wait(timeline, NULL, HT_RUN_SILENCE, EDGE_SILENCE_S);
    return timeline->failed ? ht_fail_memory(error) : HT_OK;
}

void ht_timeline_free(ht_timeline *timeline)
{
    free(timeline->runs);
    free(timeline->spans);
}

/* ---- The cursor ---- */

ht_cursor ht_cursor_at(const ht_timeline *timeline, double seconds)
{
    size_t low = 0;
    size_t high = timeline->run_count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        if (timeline->runs[middle].from_s <= seconds)
            low = middle;
        else
            high = middle;
    }
    const ht_run *run = &timeline->runs[low];
    return (ht_cursor){.run = low, .pen = {.seconds = run->from_s, .level = run->level}};
}

bool ht_cursor_step(ht_cursor *cursor, const ht_timeline *timeline)
{
    if (cursor->run == timeline->run_count)
        return false;
    const ht_run *run = &timeline->runs[cursor->run];
    draw_step(run, cursor->step, &cursor->pen);
    if (++cursor->step == run->count) {
        cursor->run++;
        cursor->step = 0;
    }
    return true;
}
