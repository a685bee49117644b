#include "tools/bench/side.h"
#include "tools/base/path.h"
#include "tools/base/text.h"

#include <math.h>
#include <sndfile.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    FILE_SIZE = 2500,
    TIMEOUT_S = 1200,
    PIECE_S = 150,
};

static bool append(SNDFILE *file, struct side *side, const sim_audio *audio)
{
    side->seconds += (double)audio->frames / audio->rate_hz;
    sf_count_t frames = (sf_count_t)audio->frames;
    return sf_writef_float(file, audio->samples, frames) == frames;
}

static bool append_program(SNDFILE *file, struct side *side, sim_signal signal,
                           const sim_damage *damage, uint64_t seed)
{
    sim_recording recording = sim_record(signal, damage, seed + side->file_count);
    const ht_buffer *bytes = &recording.files[0].bytes;
    side->hashes[side->file_count++] = hash_bytes((ht_bytes){bytes->data, bytes->size});
    bool written = append(file, side, &recording.takes[0]);
    sim_recording_free(&recording);
    return written && side->file_count < SIDE_MAX_FILES;
}

static bool write_side(struct side *side, const struct side_recipe *recipe, double seconds,
                       uint64_t seed)
{
    sim_damage damage = *sim_named(recipe->damage ? recipe->damage : "fair");
    damage.file_size = FILE_SIZE;
    damage.rate_hz = recipe->rate_hz > 0 ? recipe->rate_hz : 44100;
    damage.channels = recipe->stereo ? SIM_STEREO_DELAYED : SIM_MONO;
    SF_INFO info = {.samplerate = (int)damage.rate_hz,
                    .channels = 1 + recipe->stereo,
                    .format = SF_FORMAT_WAV | SF_FORMAT_PCM_16};
    SNDFILE *file = sf_open(side->path, SFM_WRITE, &info);
    bool written = file != NULL;
    if (written && !recipe->damage) {
        /* Passages of music differ in cost, so recordings of any length repeat the same piece. */
        sim_audio audio =
            sim_sound_create(recipe->sound, fmin(seconds, PIECE_S), damage.rate_hz, seed);
        while (written && side->seconds < 0.99 * seconds)
            written = append(file, side, &audio);
        sim_audio_free(&audio);
    }
    while (written && recipe->damage && side->seconds < seconds)
        written = append_program(file, side, recipe->signal, &damage, seed);
    return file && sf_close(file) == 0 && written;
}

/* A child does the work, so that this process stays small for the commands that it launches. */
struct side *side_create(const struct bench *bench, const struct side_recipe *recipe)
{
    struct side *side =
        mmap(NULL, sizeof *side, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    need(side == MAP_FAILED ? NULL : side);
    snprintf(side->path, sizeof side->path, "%s/side.wav", bench->scratch);
    pid_t child = fork();
    if (child == 0)
        _exit(!write_side(side, recipe, 60 * recipe->minutes * bench->length, bench->seed));
    int status = -1;
    waitpid(child, &status, 0);
    if (status != 0) {
        fprintf(stderr, "bench: cannot write %s\n", side->path);
        side_destroy(side);
        exit(2);
    }
    return side;
}

void side_destroy(struct side *side)
{
    unlink(side->path);
    munmap(side, sizeof *side);
}

static size_t count_right(const struct side *side, const ht_tape *tape)
{
    size_t right = 0;
    for (size_t i = 0; i < side->file_count; i++) {
        bool found = false;
        for (size_t k = 0; k < ht_tape_count(tape) && !found; k++)
            found = hash_bytes(ht_file_bytes(ht_tape_file(tape, k))) == side->hashes[i];
        right += found;
    }
    return right;
}

struct side_result side_decode(const struct bench *bench, const struct side *side, bool peer,
                               const char *ending)
{
    setenv("HTTAPE", bench->httape, 1);
    char *output = text_format("%s/side%s", bench->scratch, ending);
    const char *command = peer ? bench->peer : "exec \"$HTTAPE\" decode {input} -o {output}";
    struct side_result result = {.usage = bench_run(command, side->path, output, TIMEOUT_S)};
    char *image = is_folder(output) ? path_join(output, "tape.cas") : text_format("%s", output);
    ht_tape *tape = bench_take_image(image);
    result.right = count_right(side, tape);
    ht_tape_destroy(tape);
    if (is_folder(output))
        bench_run("rm -r {output}", "", output, TIMEOUT_S);
    free(image);
    free(output);
    return result;
}
