/* Puts the stages together: takes, made of passes of one file each, on one or two channels. */
#include "formats/buffer.h"
#include "tests/simulator/parts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double TAIL_S = 0.4;
static const double INTERLUDE_S = 1.5;

typedef struct {
    sim_recording *recording;
    sim_damage damage; /* with the defaults filled in */
    uint64_t seed;
    unsigned sides;
    unsigned take, copy;
    size_t file;
} session;

/* One playing of one file. */
typedef struct {
    sim_audio clean;
    double hiss;   /* its deviation */
    double *bit_s; /* when each bit of the file begins */
    size_t size;
    bool *touched; /* NULL if nobody asks */
    uint64_t seed;
} pass;

static double either(double value, double otherwise)
{
    return value > 0 ? value : otherwise;
}

/* Summed over samples, E is the unit's energy after the deck, and N0 twice the variance. */
static double hiss_deviation(sim_signal signal, const sim_damage *damage, double speed,
                             sim_dice deck)
{
    sim_script script = sim_script_unit(signal, speed);
    sim_audio unit = sim_play(&script, damage->deck, 0.02, damage->rate_hz, deck);
    double density = sim_energy(&unit) / pow(10, sim_own_db(signal, damage->hiss_db) / 10);
    sim_audio_free(&unit);
    free(script.edges);
    return sqrt(density / 2);
}

/* Another program on the same deck, from `skip` of its length on, without its silence. */
static sim_audio older_program(const session *s, sim_kind kind, size_t size, double skip,
                               sim_dice deck)
{
    const sim_dice dice = sim_dice_for(s->seed, "older", 0);
    sim_file file = sim_file_create(s->recording->files[0].signal, kind, size, false, dice);
    sim_script script = sim_script_write(&file, &(sim_damage){.leader_bytes = 1}, dice);
    sim_transport(&script, &(sim_damage){0}, s->damage.speed * 1.01, dice);
    for (size_t i = 0; i < script.count; i++)
        script.edges[i].seconds += 0.01;
    sim_audio audio = sim_play(&script, s->damage.deck, TAIL_S, s->damage.rate_hz, deck);
    sim_jump(&audio, 0, skip * script.edges[script.count - 1].seconds);
    free(script.edges);
    ht_buffer_free(&file.bytes);
    sim_scale(&audio, 1 / sim_peak(&audio));
    return audio;
}

static void add_older_programs(const session *s, pass *p, double start_s, sim_dice deck)
{
    const sim_kind kind = s->recording->files[0].kind;
    const double end_s = (double)p->clean.frames / p->clean.rate_hz - TAIL_S;
    if (s->damage.underneath > 0) {
        sim_audio older = older_program(s, kind, 3 * p->size + 600, 0.2, deck);
        older.frames = ht_min(older.frames, sim_frame_at(&p->clean, end_s - start_s - 0.2));
        sim_mix(&p->clean, older, s->damage.underneath, sim_frame_at(&p->clean, start_s + 0.1));
    }
    if (s->damage.remains) {
        p->clean.frames = sim_frame_at(&p->clean, end_s);
        sim_append(&p->clean, older_program(s, kind, 1200, 0.3, deck));
    }
}

static pass pass_create(const session *s)
{
    const sim_damage *damage = &s->damage;
    const sim_file *file = &s->recording->files[s->file];
    uint64_t index = (s->file * SIM_MAX_TAKES + s->take) * damage->copies + s->copy;
    sim_dice dice = sim_dice_for(s->seed, "pass", index);
    sim_dice deck = sim_dice_for(s->seed, "deck", s->take);
    pass p = {.size = file->bytes.size, .seed = dice.state};

    sim_script script = sim_script_write(file, damage, sim_dice_for(s->seed, "writer", s->file));
    double speed = damage->speed * (s->take || s->file ? sim_between(&dice, 0.95, 1.05) : 1);
    sim_transport(&script, damage, speed, dice);
    double start_s = sim_between(&dice, 0.3, 0.8);
    start_s = damage->tight ? 0.002 : start_s;
    p.bit_s = sim_resize(NULL, 8 * p.size, sizeof *p.bit_s);
    for (size_t i = 0, bit = 0; i < script.count; i++) {
        script.edges[i].seconds += start_s;
        if (script.edges[i].opens_bit)
            p.bit_s[bit++] = script.edges[i].seconds;
    }
    bool inverted = sim_below(&deck, 2);
    p.clean =
        sim_play(&script, damage->deck, damage->tight ? 0.004 : TAIL_S, damage->rate_hz, deck);
    free(script.edges);
    double gain = 1 / sim_peak(&p.clean);
    sim_scale(&p.clean, (damage->polarity ? damage->polarity < 0 : inverted) ? -gain : gain);
    p.hiss = gain * hiss_deviation(file->signal, damage, speed * (1 + damage->drift / 2), deck);
    add_older_programs(s, &p, start_s, deck);
    if (damage->print_through > 0)
        sim_print_through(&p.clean, damage->print_through, dice);
    if (damage->pumping_db > 0)
        sim_pump(&p.clean, damage->pumping_db, dice);
    return p;
}

/* Picks the start of a fault of `seconds` in one of `parts` equal parts of the file's middle. */
static double place(const pass *p, size_t part, size_t parts, double seconds, sim_dice *dice)
{
    double share = 0.08 + 0.84 * ((double)part + sim_between(dice, 0.3, 0.7)) / (double)parts;
    return p->bit_s[(size_t)(share * 8 * (double)p->size)] - seconds / 2;
}

static void touch(const pass *p, double from_s, double to_s)
{
    for (size_t i = 0; p->touched && i < p->size; i++) {
        const double *bit_s = p->bit_s + 8 * i;
        p->touched[i] |= bit_s[0] < to_s && 2 * bit_s[7] - bit_s[6] > from_s;
    }
}

static void add_dropouts(const session *s, const pass *p, sim_audio *audio, unsigned side)
{
    const sim_damage *d = &s->damage;
    size_t ways = (size_t)(d->same_flaws ? 1 : d->takes) * d->copies * s->sides;
    size_t way = ((size_t)(d->same_flaws ? 0 : s->take) * d->copies + s->copy) * s->sides + side;
    sim_dice dice = sim_dice_for(d->same_flaws ? s->seed : p->seed, "dropouts", side);
    for (unsigned i = 0; i < d->dropouts + d->holes; i++) {
        bool hole = i < d->holes;
        const double given_s = hole ? d->hole_s : d->dropout_s;
        double seconds = given_s > 0 ? given_s : sim_between(&dice, 0.02, 0.06);
        double at_s = place(p, (hole ? i : i - d->holes) * ways + way,
                            (hole ? d->holes : d->dropouts) * ways, seconds, &dice);
        sim_drop_out(audio, at_s, seconds, hole ? 70 : d->dropout_db);
        touch(p, at_s, at_s + seconds);
    }
    for (unsigned i = 0; i < d->specks; i++) {
        double seconds = d->speck_s * sim_between(&dice, 1, 3);
        double at_s = place(p, i * ways + way, d->specks * ways, seconds, &dice);
        at_s += sim_between(&dice, 0, 0.004); /* anywhere in a cell */
        sim_speck(audio, at_s, seconds);
        touch(p, at_s, at_s + seconds);
    }
    if (d->chewed_db > 0)
        sim_chew(audio, place(p, 0, 2, 0, &dice), d->chewed_db, dice);
}

/* From the end backwards, as most move what follows them. */
static void add_fumbles(const sim_damage *d, const pass *p, sim_audio *audio)
{
    sim_dice dice = sim_dice_for(p->seed, "buffers", 0);
    for (unsigned i = d->buffers; i-- > 0;) {
        double seconds = d->buffer_s * pow(16, pow(sim_between(&dice, 0, 1), 2));
        double at_s = place(p, i, d->buffers, 0, &dice) + sim_between(&dice, 0, 0.004);
        sim_fumble(audio, d->buffer, at_s, seconds);
        touch(p, at_s, at_s + seconds);
    }
}

static void add_transfer_faults(const session *s, const pass *p, sim_audio *audio)
{
    sim_dice dice = sim_dice_for(s->seed, "way", s->take);
    if (s->file > 0 || !s->damage.only_second)
        sim_carry(audio, &s->damage, p->bit_s[0], dice);
    for (unsigned i = 0; i < s->damage.thumps; i++)
        sim_thump(audio, place(p, i, s->damage.thumps, 0, &dice) + sim_between(&dice, 0, 0.004),
                  &dice);
}

/* These hit both sides alike. They go from the end backwards, as each moves what follows it. */
static void add_cuts(const sim_damage *d, const pass *p, sim_audio *audio)
{
    sim_dice dice = sim_dice_for(p->seed, "cuts", 0);
    if (d->cut_short) {
        double at_s = place(p, 3, 4, 0, &dice);
        sim_erase(audio, at_s, INFINITY);
        touch(p, at_s, INFINITY);
    }
    if (d->repeat_s > 0) {
        double at_s = place(p, 2, 4, 0, &dice);
        sim_jump(audio, at_s, at_s - d->repeat_s * sim_between(&dice, 0.9, 1.1));
        touch(p, at_s, at_s);
    }
    if (d->splice_s > 0) {
        double seconds = d->splice_s * sim_between(&dice, 0.9, 1.1);
        double at_s = place(p, 1, 4, seconds, &dice);
        sim_jump(audio, at_s, at_s + seconds);
        touch(p, at_s, at_s + seconds);
    }
    if (d->lost_start) {
        double at_s = place(p, 0, 4, 0, &dice);
        sim_erase(audio, 0, at_s);
        sim_mix(audio, sim_sound_create(SIM_SPEECH, at_s, audio->rate_hz, p->seed), 1, 0);
        touch(p, 0, at_s);
    }
}

static void spoil_side(sim_audio *audio, sim_channels channels, uint64_t seed)
{
    sim_dice dice = sim_dice_for(seed, "side", 0);
    if (channels == SIM_STEREO_DEAD || channels == SIM_STEREO_MUSIC)
        sim_erase(audio, 0, INFINITY);
    if (channels == SIM_STEREO_MUSIC) {
        double seconds = (double)audio->frames / audio->rate_hz;
        sim_mix(audio, sim_sound_create(SIM_MUSIC, seconds, audio->rate_hz, seed), 2, 0);
    }
    if (channels == SIM_STEREO_INVERTED)
        sim_scale(audio, -sim_between(&dice, 0.8, 1));
    if (channels == SIM_STEREO_DELAYED)
        sim_delay(audio, sim_between(&dice, 100e-6, 260e-6));
}

static void add_pass(const session *s, sim_audio *sides)
{
    sim_recording *r = s->recording;
    pass p = pass_create(s);
    if (!r->bit_s) {
        r->bit_s = p.bit_s;
        r->touched = p.touched = memset(sim_resize(NULL, p.size, 1), 0, p.size);
    }
    sim_dice dice = sim_dice_for(p.seed, "level", 0);
    double level = s->file > 0 ? pow(10, sim_between(&dice, -0.9, 0)) : 1;
    for (unsigned side = 0; side < s->sides; side++) {
        if (s->file > 0 && s->copy == 0 && s->damage.other_files > 0)
            sim_append(&sides[side], sim_sound_create(s->file % 2 ? SIM_MUSIC : SIM_SPEECH,
                                                      INTERLUDE_S, s->damage.rate_hz, p.seed));
        sim_audio audio = sim_audio_copy(&p.clean);
        add_dropouts(s, &p, &audio, side);
        add_cuts(&s->damage, &p, &audio);
        if (side == s->seed / 2 % 2)
            spoil_side(&audio, s->damage.channels, s->seed);
        add_transfer_faults(s, &p, &audio);
        sim_add_noise(&audio, &s->damage, p.hiss, sim_dice_for(p.seed, "noise", side));
        add_fumbles(&s->damage, &p, &audio);
        if (s->damage.backwards)
            sim_reverse(&audio);
        sim_scale(&audio, level);
        sim_append(&sides[side], audio);
    }
    sim_audio_free(&p.clean);
    if (p.bit_s != r->bit_s)
        free(p.bit_s);
}

/* Each of two files goes on its own side, with a little of the other. */
static void record_apart(session *s, sim_audio *sides)
{
    s->sides = 1;
    for (s->file = 0; s->file < 2; s->file++)
        add_pass(s, sides + s->file);
    s->sides = 2;
    const sim_audio *longer = &sides[sides[1].frames > sides[0].frames];
    sim_audio both[2];
    for (int side = 0; side < 2; side++) {
        both[side] = sim_audio_copy(longer);
        sim_scale(&both[side], 0);
        sim_mix(&both[side], sim_audio_copy(&sides[side]), 1, 0);
        sim_mix(&both[side], sim_audio_copy(&sides[!side]), 0.02, 0);
    }
    for (int side = 0; side < 2; side++) {
        sim_audio_free(&sides[side]);
        sides[side] = both[side];
    }
}

static void record_takes(sim_recording *recording, const sim_damage *damage, uint64_t seed)
{
    session s = {recording, *damage, seed, .sides = damage->channels == SIM_MONO ? 1 : 2};
    s.damage.speed = either(damage->speed, 1);
    s.damage.hole_s = either(damage->hole_s, 0.15);
    s.damage.hiss_db = either(damage->hiss_db, SIM_FAIR_DB);
    s.damage.rate_hz = either(damage->rate_hz, 44100);
    s.damage.copies = damage->copies ? damage->copies : 1;
    s.damage.takes = damage->takes ? damage->takes : 1;
    if (s.damage.takes > SIM_MAX_TAKES || recording->file_count == 0)
        abort();
    for (; s.take < s.damage.takes; s.take++) {
        sim_audio sides[2] = {{0}};
        s.file = s.copy = 0;
        if (damage->channels == SIM_STEREO_OTHER)
            record_apart(&s, sides);
        for (; s.file < recording->file_count; s.file++)
            for (s.copy = 0; s.copy < s.damage.copies; s.copy++)
                add_pass(&s, sides);
        recording->takes[recording->take_count++] = sim_transfer(sides, s.sides, &s.damage);
    }
}

static void add_file(sim_recording *recording, sim_file file)
{
    if (recording->file_count == SIM_MAX_FILES || file.bytes.failed)
        abort();
    recording->files[recording->file_count++] = file;
}

sim_recording sim_record(sim_signal signal, const sim_damage *damage, uint64_t seed)
{
    sim_recording recording = {0};
    size_t size = damage->file_size ? damage->file_size : SIM_FILE_SIZE;
    sim_kind kind = damage->kind ? damage->kind : (sim_kind)(SIM_SYSTEM + seed % 2);
    for (int version = 0; version <= damage->second_version; version++)
        add_file(&recording,
                 sim_file_create(signal, kind, size, version, sim_dice_for(seed, "file", 0)));
    if (damage->channels == SIM_STEREO_OTHER)
        add_file(&recording,
                 sim_file_create(signal, kind, size, false, sim_dice_for(seed, "file", 1)));
    for (unsigned i = 1; i <= damage->other_files; i++) {
        if (damage->other_machines)
            signal = (sim_signal)((signal + 1) % SIM_SIGNAL_COUNT);
        add_file(&recording, sim_file_create(signal, (sim_kind)(SIM_SYSTEM + (seed + i) % 3),
                                             size / 3, false, sim_dice_for(seed, "file", i)));
    }
    record_takes(&recording, damage, seed);
    return recording;
}

sim_recording sim_record_files(const sim_file *files, size_t count, const sim_damage *damage,
                               uint64_t seed)
{
    sim_recording recording = {0};
    for (size_t i = 0; i < count; i++) {
        sim_file copy = {files[i].signal, files[i].kind, {0}};
        ht_buffer_append(&copy.bytes, files[i].bytes.data, files[i].bytes.size);
        add_file(&recording, copy);
    }
    record_takes(&recording, damage, seed);
    return recording;
}

void sim_recording_free(sim_recording *recording)
{
    for (size_t i = 0; i < recording->file_count; i++)
        ht_buffer_free(&recording->files[i].bytes);
    for (size_t i = 0; i < recording->take_count; i++)
        sim_audio_free(&recording->takes[i]);
    free(recording->bit_s);
    free(recording->touched);
    *recording = (sim_recording){0};
}
