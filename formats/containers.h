/* The readers and writers behind ht_tape_read and ht_tape_write. None knows another.
 *
 * `options` is never NULL. A writer is given at least one file, and only one unless its format
 * holds several; a failed allocation may be left in `output`. */
#ifndef HTTAPE_CONTAINERS_H
#define HTTAPE_CONTAINERS_H

#include "formats/letters/naming.h"
#include "formats/records/lines.h"

typedef ht_result ht_reader(ht_tape *tape, ht_bytes input, const ht_format_options *options,
                            ht_error *error);
typedef ht_result ht_writer(const ht_tape *tape, const ht_format_options *options,
                            ht_buffer *output, ht_error *error);
/* FORM is enough if the file's name agrees; PROOF is enough alone. */
typedef ht_match ht_recogniser(ht_bytes input);

ht_reader ht_cas_read, ht_text_read, ht_disk_read, ht_cmd_read, ht_hex_read, ht_binary_read,
    ht_ptp_read, ht_pri_read, ht_dump_read, ht_signal_read, ht_png_read;
ht_writer ht_cas_write, ht_text_write, ht_disk_write, ht_cmd_write, ht_hex_write, ht_binary_write,
    ht_ptp_write, ht_pri_write, ht_dump_write, ht_signal_write, ht_png_write;
ht_recogniser ht_cas_match, ht_disk_match, ht_cmd_match, ht_ptp_match, ht_pri_match,
    ht_signal_match;
bool ht_is_dump(ht_bytes text);

/* Whether UTF-8 text has records of Intel HEX near its top. */
bool ht_hex_is_in(ht_bytes text);

ht_format ht_text_format(ht_kind kind);
ht_kind ht_text_format_kind(ht_format format); /* UNKNOWN for any other format */

/* Fails, saying that `format` cannot hold the tape's file `index`. */
ht_result ht_refuse_kind(const ht_tape *tape, size_t index, ht_format format, ht_error *error);

/* Takes the machine code of a tape's one file, or refuses another kind for options->format. */
ht_result ht_take_code(const ht_tape *tape, const ht_format_options *options, ht_code *code,
                       ht_error *error);
/* Adds `code` as a file for the machine, entry address and name in the options, and frees it. */
ht_result ht_add_code(ht_tape *tape, ht_code *code, const char *own_name,
                      const ht_format_options *options, ht_error *error);

bool ht_is_disk_source(ht_bytes input);
ht_reader ht_disk_source_read;

#endif
