/* Files with all that the signal said of them, so that they can be mended without the recording.
 *
 * After the opening come the files, and then the CRC-32 of all that. Numbers have their low byte
 * first. One function describes each structure, and either reads or writes it. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "formats/containers.h"

static const char OPENING[] = "httape signal 1\n";
static const double TICKS_PER_S = 44100, PARTS = 1e9;

typedef struct {
    ht_buffer *out; /* NULL when reading */
    ht_bytes in;
    bool spoilt, failed;
} coder;

static uint64_t number(coder *c, uint64_t value, size_t size, uint64_t most)
{
    for (size_t i = 0; c->out && i < size; i++)
        ht_buffer_byte(c->out, (unsigned)(value >> 8 * i & 0xFF));
    if (c->out)
        return value;
    value = 0;
    c->spoilt |= c->in.size < size;
    for (size_t i = 0; !c->spoilt && i < size; i++)
        value |= (uint64_t)c->in.data[i] << 8 * i;
    c->in = ht_bytes_from(c->in, size);
    c->spoilt |= value > most;
    return c->spoilt ? 0 : value;
}

#define NUMBER(c, type, field, size, most)                                                         \
    ((field) = (type)number(c, (uint64_t)(field), size, most))
#define FLAG(c, field) NUMBER(c, bool, field, 1, 1)

/* The caller's own copy keeps its exact value. */
static void real(coder *c, double *value, double scale, size_t size)
{
    const uint64_t stored = number(c, (uint64_t)llround(fmax(*value, 0) * scale), size, UINT64_MAX);
    *value = c->out ? *value : (double)stored / scale;
}

static void bytes(coder *c, void *data, size_t size)
{
    for (uint8_t *at = data; size > 0; size--, at++)
        NUMBER(c, uint8_t, *at, 1, UINT8_MAX);
}

/* What is read is shown to the user, and so loses its control codes. */
static void text(coder *c, char *field, size_t room)
{
    const size_t size = (size_t)number(c, strlen(field), 1, room - 1);
    bytes(c, field, size);
    for (size_t i = 0; !c->out && i < size; i++)
        field[i] = (char)((uint8_t)field[i] < ' ' ? '?' : field[i]);
}

/* Each element takes a byte or more, which bounds what a spoilt count can ask for. The room is what
 * ht_array_grow expects. */
static void *array(coder *c, void *own, size_t *count, size_t size)
{
    NUMBER(c, size_t, *count, 4, c->out ? UINT32_MAX : ht_min(c->in.size, 1 << 17));
    void *room = c->out ? own : calloc(2 * *count + 1, size);
    c->failed |= !room && !c->out;
    *count = room ? *count : 0;
    return room;
}

static void code_mark(coder *c, ht_mark *mark)
{
    real(c, &mark->seconds, TICKS_PER_S, 4);
    bytes(c, mark->llr, sizeof mark->llr);
    bytes(c, mark->belief, sizeof mark->belief);
    bytes(c, &mark->sureness, 1);
    bytes(c, &mark->take, 1);
    bytes(c, &mark->channel, 1);
    const unsigned state = (unsigned)number(c, mark->state | (mark->by_hand ? 4U : 0), 1, 7);
    mark->state = state & 3;
    mark->by_hand = state & 4;
}

static void code_guess(coder *c, ht_guess *guess, size_t total)
{
    NUMBER(c, size_t, guess->offset, 4, total - !!total);
    text(c, guess->where, sizeof guess->where);
    long *const places[] = {&guess->line, &guess->column, &guess->address};
    for (size_t i = 0; i < HT_COUNT(places); i++)
        *places[i] = (long)number(c, (uint64_t)(*places[i] + 1), 4, INT32_MAX) - 1;
    NUMBER(c, size_t, guess->count, 1, HT_COUNT(guess->readings));
    for (ht_alternative *a = guess->readings; a < guess->readings + guess->count; a++) {
        bytes(c, &a->value, 1);
        real(c, &a->chance, PARTS, 4);
        text(c, a->text, sizeof a->text);
    }
}

static void code_findings(coder *c, ht_file *f)
{
    f->faults = array(c, f->faults, &f->fault_count, sizeof *f->faults);
    for (size_t i = 0; i < f->fault_count; i++) {
        NUMBER(c, size_t, f->faults[i].offset, 4, f->total);
        NUMBER(c, size_t, f->faults[i].size, 4, INT32_MAX);
        NUMBER(c, ht_status, f->faults[i].status, 1, HT_STATUS_DAMAGED);
        text(c, f->faults[i].cause, sizeof f->faults[i].cause);
    }
    f->changes = array(c, f->changes, &f->change_count, sizeof *f->changes);
    for (size_t i = 0; i < f->change_count; i++) {
        NUMBER(c, size_t, f->changes[i].offset, 4, f->total - !!f->total);
        f->changes[i].before = (int)number(c, (uint64_t)f->changes[i].before + 1, 2, 256) - 1;
        text(c, f->changes[i].reason, sizeof f->changes[i].reason);
    }
    f->advice = array(c, f->advice, &f->advice_count, sizeof *f->advice);
    for (size_t i = 0; i < f->advice_count; i++) {
        text(c, f->advice[i].code, sizeof f->advice[i].code);
        text(c, f->advice[i].text, sizeof f->advice[i].text);
        NUMBER(c, size_t, f->advice[i].place_count, 1, HT_ADVICE_PLACES);
        for (size_t k = 0; k < f->advice[i].place_count; k++)
            real(c, &f->advice[i].seconds[k], TICKS_PER_S, 4);
    }
    f->guesses = array(c, f->guesses, &f->guess_count, sizeof *f->guesses);
    for (size_t i = 0; i < f->guess_count; i++)
        code_guess(c, &f->guesses[i], f->total);
}

static void code_contents(coder *c, ht_file *f)
{
    NUMBER(c, ht_machine, f->machine, 1, HT_MACHINE_PRIMO);
    NUMBER(c, ht_kind, f->kind, 1, HT_KIND_SCREEN);
    FLAG(c, f->fragment);
    FLAG(c, f->has_fresh_sums);
    FLAG(c, f->unheard);
    double *const reals[] = {&f->from_s, &f->to_s, &f->sample_rate_hz, &f->byte_s, &f->doubt};
    for (size_t i = 0; i < HT_COUNT(reals); i++)
        real(c, reals[i], reals[i] == &f->doubt ? PARTS * PARTS : PARTS, 8);
    NUMBER(c, size_t, f->total, 4, c->out ? UINT32_MAX : c->in.size);
    const bool marked = number(c, f->marks != NULL, 1, 1);
    if (!c->out) {
        f->bytes = calloc(f->total + 1, 1);
        f->marks =
            marked && f->total <= c->in.size / 24 ? calloc(f->total + 1, sizeof *f->marks) : NULL;
        c->spoilt |= !f->bytes || (marked && !f->marks) || f->machine == HT_MACHINE_AUTO;
    }
    bytes(c, f->bytes, c->spoilt ? 0 : f->total);
    for (size_t i = 0; marked && !c->spoilt && i < f->total; i++)
        code_mark(c, &f->marks[i]);
}

ht_result ht_signal_write(const ht_tape *tape, const ht_format_options *options, ht_buffer *output,
                          ht_error *error)
{
    (void)options, (void)error;
    coder c = {.out = output};
    const size_t start = output->size;
    ht_buffer_text(output, OPENING);
    for (size_t i = 0; i < tape->count; i++) {
        code_contents(&c, tape->files[i]);
        code_findings(&c, tape->files[i]);
    }
    number(&c, ht_bytes_crc32(ht_bytes_from(ht_buffer_bytes(output), start)), 4, UINT32_MAX);
    return HT_OK;
}

ht_match ht_signal_match(ht_bytes input)
{
    return ht_bytes_start_with(input, "httape signal ") ? HT_MATCH_PROOF : HT_MATCH_NONE;
}

/* The parser gives the parts again. Its faults are among those that were stored. */
static ht_file *read_file(coder *c)
{
    ht_file *file = calloc(1, sizeof *file);
    if (!file)
        return NULL;
    code_contents(c, file);
    c->failed |= !c->spoilt && ht_file_parse(file, NULL) != HT_OK;
    const bool is_whole = ht_status_is_sound(ht_file_status(file));
    free(file->faults);
    file->faults = NULL;
    code_findings(c, file);
    c->spoilt |= !is_whole && ht_status_is_sound(ht_file_status(file));
    return file;
}

ht_result ht_signal_read(ht_tape *tape, ht_bytes input, const ht_format_options *options,
                         ht_error *error)
{
    (void)options;
    if (!ht_bytes_start_with(input, OPENING) || input.size < sizeof OPENING + 3)
        return ht_fail(error, HT_ERROR_INPUT, "this is no signal file that this version reads");
    const ht_bytes body = {input.data, input.size - 4};
    coder c = {.in = ht_bytes_from(input, body.size)};
    c.spoilt = number(&c, 0, 4, UINT32_MAX) != ht_bytes_crc32(body);
    c.in = ht_bytes_from(body, strlen(OPENING));
    ht_result result = HT_OK;
    while (result == HT_OK && c.in.size > 0 && !c.spoilt && !c.failed)
        result = ht_tape_adopt(tape, read_file(&c), error);
    if (c.spoilt)
        return ht_fail(error, HT_ERROR_INPUT, "the signal file is cut short or was changed");
    return c.failed ? ht_fail_memory(error) : result;
}
