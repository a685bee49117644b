/* Lists the files on a recording:  cc example.c $(pkg-config --cflags --libs httape) */
#include <httape/decode.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    ht_error error = {"usage: example RECORDING"};
    ht_audio *audio = NULL;
    ht_decoder *decoder = ht_decoder_create(NULL);
    ht_tape *tape = ht_tape_create();

    bool decoded = argc == 2 && decoder && tape &&
                   ht_audio_open(argv[1], &audio, &error) == HT_OK &&
                   ht_decoder_listen(decoder, audio, &error) == HT_OK &&
                   ht_decoder_finish(decoder, tape, &error) == HT_OK;
    if (!decoded)
        fprintf(stderr, "%s\n", error.message);

    for (size_t i = 0; decoded && i < ht_tape_count(tape); i++) {
        const ht_file *file = ht_tape_file(tape, i);
        printf("%s \"%s\", %zu bytes: %s\n", ht_kind_name(ht_file_kind(file)), ht_file_name(file),
               ht_file_bytes(file).size, ht_status_name(ht_file_status(file)));
    }

    ht_tape_destroy(tape);
    ht_decoder_destroy(decoder);
    ht_audio_destroy(audio);
    return decoded ? 0 : 1;
}
