/* Lists the files of any input:  cc example.c $(pkg-config --cflags --libs httape) */
#include <httape/decode.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    ht_error error = {"usage: example RECORDING-OR-IMAGE"};
    ht_tape *tape = ht_tape_create();
    bool decoded = argc == 2 && tape && ht_tape_open(tape, argv[1], NULL, NULL, &error) == HT_OK;
    if (!decoded)
        fprintf(stderr, "%s\n", error.message);

    for (size_t i = 0; decoded && i < ht_tape_count(tape); i++) {
        const ht_file *file = ht_tape_file(tape, i);
        printf("%s \"%s\", %zu bytes: %s\n", ht_kind_name(ht_file_kind(file)), ht_file_name(file),
               ht_file_bytes(file).size, ht_status_name(ht_file_status(file)));
    }

    ht_tape_destroy(tape);
    return decoded ? 0 : 1;
}
