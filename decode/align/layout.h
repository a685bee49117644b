/* A copy as the pieces of a record. The alignment gives soft bytes, the grammar's walk finds
 * anchors in those, and the alignment is made again between the anchors. */
#ifndef HTTAPE_ALIGN_LAYOUT_H
#define HTTAPE_ALIGN_LAYOUT_H

#include "decode/align/align.h"
#include "decode/cells/copy.h"
#include "formats/records/grammar.h"

typedef struct {
    ht_machine machine;
    const ht_grammar *grammar; /* NULL if none fits */
    ht_match match;
    ht_alignment bits;
    ht_soft soft; /* a position for each of those bits */
    ht_pieces pieces;
    bool complete; /* the last piece is the record's end */
} ht_layout;

typedef enum {
    HT_LAY_HEADER,  /* only `grammar` and `match`, by what proves itself at once */
    HT_LAY_OUTLINE, /* enough to tell where the record ends */
    HT_LAY_THOROUGH,
} ht_lay;

/* Returns false when memory runs out. Either way, end it with ht_layout_free. */
bool ht_layout_run(ht_layout *layout, const ht_copy *copy, const ht_tuning *tuning, ht_lay depth);
void ht_layout_free(ht_layout *layout);

/* The position after the last piece. */
int ht_layout_end(const ht_layout *layout);

#endif
