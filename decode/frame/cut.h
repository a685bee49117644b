/* Cuts one copy out of a stream: from a given cell to wherever its record ends. */
#ifndef HTTAPE_FRAME_CUT_H
#define HTTAPE_FRAME_CUT_H

#include "decode/cells/copy.h"
#include "decode/frame/sync.h"

typedef struct {
    ht_copy copy; /* as far as its body goes; the caller frees its cells */
    int end;      /* of that body, in the stream */
    bool smooth;  /* its pieces follow each other without damage */
} ht_cutting;

/* Uses no cell from `to` on. Without `headed` it is a fragment. */
ht_cutting ht_cut(const ht_stream *stream, int from, int to, bool headed);
/* The file that starts at `start`, given the next start. `*last` is set if a later start than all
 * that are there could yet make it longer. */
ht_cutting ht_cut_file(const ht_stream *stream, const ht_start *start, ht_start next, bool *last);

#endif
