/* Masters as files, read back by libsndfile. */
#include "tests/support/rig.h"

#include <fcntl.h>
#include <pthread.h>
#include <sndfile.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    ht_tape *tape;
    ht_master *master;
} mastered;

static int set_up(void **state)
{
    static mastered made;
    made.tape = rig_random_tape(HT_MACHINE_HT, HT_KIND_SYSTEM, 40);
    *state = &made;
    return (int)ht_master_create(made.tape, &(ht_master_options){.leader_s = 0.3}, &made.master,
                                 NULL);
}

static int tear_down(void **state)
{
    mastered *made = *state;
    ht_master_destroy(made->master);
    ht_tape_destroy(made->tape);
    return 0;
}

/* Closes `file`, which must be of this type and load in the emulator. Returns its length. */
static size_t assert_loads(mastered *made, FILE *file, int type)
{
    SF_INFO info = {0};
    lseek(fileno(file), 0, SEEK_SET);
    SNDFILE *sound = sf_open_fd(fileno(file), SFM_READ, &info, 0);
    assert_non_null(sound);
    assert_int_equal(info.format & SF_FORMAT_TYPEMASK, type);
    rig_audio audio = {calloc((size_t)info.frames + 1, sizeof(float)), .rate_hz = info.samplerate};
    audio.frames = (size_t)sf_readf_float(sound, audio.samples, info.frames);
    ht_player player = rig_player(&audio);
    ht_verdict verdict;
    assert_int_equal(ht_master_verify(made->master, &player, NULL, &verdict, NULL), HT_OK);
    rig_assert_verdict(verdict, HT_LOAD_OK, "");
    free(audio.samples);
    sf_close(sound);
    fclose(file);
    return audio.frames;
}

static void every_common_type_loads(void **state)
{
    static const struct {
        const char *extension;
        int type;
    } TYPES[] = {{"WAV", SF_FORMAT_WAV}, {"flac", SF_FORMAT_FLAC}, {"aif", SF_FORMAT_AIFF},
                 {"au", SF_FORMAT_AU},   {"ogg", SF_FORMAT_OGG},   {"mp3", SF_FORMAT_MPEG}};
    mastered *made = *state;
    for (size_t row = 0; row < RIG_COUNT(TYPES); row++) {
        FILE *file = tmpfile();
        assert_int_equal(ht_master_write(made->master, fileno(file), TYPES[row].extension, NULL),
                         HT_OK);
        assert_loads(made, file, TYPES[row].type);
    }
}

static void *drain(void *context)
{
    const int *fds = context; /* from, to */
    char block[4096];
    for (ssize_t size; (size = read(fds[0], block, sizeof block)) > 0;)
        if (write(fds[1], block, (size_t)size) != size)
            break;
    return NULL;
}

static void a_pipe_gets_a_header_with_the_true_length(void **state)
{
    mastered *made = *state;
    FILE *file = tmpfile();
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    int fds[] = {ends[0], fileno(file)};
    pthread_t reader;
    assert_int_equal(pthread_create(&reader, NULL, drain, fds), 0);
    assert_int_equal(ht_master_write(made->master, ends[1], "wav", NULL), HT_OK);
    close(ends[1]);
    pthread_join(reader, NULL);
    close(ends[0]);
    uint8_t size[4];
    assert_int_equal(pread(fds[1], size, 4, 40), 4);
    assert_int_equal(size[0] | size[1] << 8 | size[2] << 16, 2 * ht_master_frames(made->master));
    assert_int_equal(assert_loads(made, file, SF_FORMAT_WAV), ht_master_frames(made->master));
}

static void a_failed_write_is_reported_for_every_type(void **state)
{
    static const char *const TYPES[] = {"wav", "flac", "ogg", "mp3", "cpt"};
    int fd = open("/dev/null", O_RDONLY);
    for (size_t row = 0; row < RIG_COUNT(TYPES); row++) {
        ht_error error;
        assert_int_equal(ht_master_write(((mastered *)*state)->master, fd, TYPES[row], &error),
                         HT_ERROR_IO);
        assert_non_null(strstr(error.message, "cannot write: "));
    }
    close(fd);
}

static void other_types_are_refused(void **state)
{
    assert_true(ht_master_can_write("Cpt"));
    assert_false(ht_master_can_write("cas"));
    assert_false(ht_master_can_write(""));
    assert_int_equal(ht_master_write(((mastered *)*state)->master, -1, "m4a", NULL),
                     HT_ERROR_ARGUMENT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_common_type_loads),
        cmocka_unit_test(a_pipe_gets_a_header_with_the_true_length),
        cmocka_unit_test(a_failed_write_is_reported_for_every_type),
        cmocka_unit_test(other_types_are_refused),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
