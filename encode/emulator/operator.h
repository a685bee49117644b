/* The person at the machine: switches it on, answers its questions and types the commands. */
#ifndef HTTAPE_OPERATOR_H
#define HTTAPE_OPERATOR_H

#include "encode/emulator/computer.h"

enum {
    HT_TYPED_NAME_SIZE = 7
};

/* As much of the file's name as can be typed to load it; this may be nothing. */
void ht_operator_name(const ht_file *file, char name[HT_TYPED_NAME_SIZE]);

/* The machine that this ROM belongs to; the HT stands for every Level II Model I. */
ht_result ht_operator_identify(ht_bytes rom, ht_machine *machine, ht_error *error);
/* Powers on with a real ROM, and answers its questions until BASIC is ready. */
ht_result ht_operator_boot(ht_computer *computer, ht_machine machine, ht_bytes rom,
                           unsigned ram_kib, ht_error *error);

/* Each leaves the machine with no tape played yet, about to read `file`: a booted ROM with the
 * command typed and entered, or the built-in loader, which it powers on. */
void ht_operator_command_rom(ht_computer *computer, const ht_file *file, bool unnamed);
void ht_operator_command_loader(ht_computer *computer, ht_machine machine, unsigned ram_kib,
                                const ht_file *file, bool unnamed);

/* After a load by a real ROM: whether the machine comes back to its owner. */
bool ht_operator_await_prompt(ht_computer *computer, const ht_file *file);
/* After a load by a real ROM: starts the program, unless it has started itself, and waits. */
void ht_operator_run(ht_computer *computer, const ht_file *file, double seconds);

#endif
