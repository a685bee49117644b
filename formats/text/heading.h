/* The lines of a text that are about a file rather than in it.
 *
 *     # httape: basic machine=cgenie start=6001 name=D
 *     # httape damaged: line 120: 37 bytes are missing
 */
#ifndef HTTAPE_TEXT_HEADING_H
#define HTTAPE_TEXT_HEADING_H

#include "formats/records/lines.h"

#define HT_HEADING_PREFIX "# httape"

/* Zero is what a text without a heading gets. */
typedef struct {
    ht_kind kind;
    ht_machine machine;
    ht_charset charset;
    unsigned start;   /* the address of a program's first line */
    bool keeps_order; /* the lines are not to be sorted, and may have any number */
    bool is_joined;   /* the lines are one record, with a 0D between each two */
    char name[128];
} ht_heading;

bool ht_is_heading(ht_bytes line);
ht_result ht_heading_read(ht_bytes line, size_t number, ht_heading *heading, ht_error *error);
void ht_heading_write(const ht_heading *heading, ht_buffer *text);
/* Whether it gives nothing but the kind. */
bool ht_heading_is_plain(const ht_heading *heading);

/* Notes of damage travel with a text, so that it cannot come back as a sound file. */
bool ht_is_damage_note(ht_bytes line);
/* Makes a file damaged for such a note on this line. Returns false when memory runs out. */
bool ht_fault_by_note(ht_file *file, size_t line);
/* Without `all`, it leaves out the uncertain bytes, which the text marks where they stand. */
void ht_write_damage_notes(const ht_file *file, const char *prefix, bool all, ht_buffer *text);

#endif
