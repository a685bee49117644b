/* From cells to bytes. A forward-backward pass gives each heard cell its place in its byte, with
 * the chance that this is right: from the steps between the cells, from start bits, and from any
 * anchors that a grammar has found. Between two anchors, whole bytes are then put in or taken out
 * where that is likeliest. */
#ifndef HTTAPE_ALIGN_ALIGN_H
#define HTTAPE_ALIGN_ALIGN_H

#include "decode/align/timing.h"

/* A cell at which a byte starts. */
typedef struct {
    int cell;
    int bytes; /* from here to the next anchor; negative if that is not known */
} ht_anchor;

/* A cell in its place. Its ratio allows for the chance that this is the wrong place. */
typedef struct {
    ht_cell cell;
    int source;     /* its index; for one that was put in, that of the next */
    float miscount; /* the chance that whole bytes were lost or gained just before it */
} ht_placed;

typedef struct {
    ht_placed *at; /* the first starts a byte */
    int count;
    bool troubled; /* something was put in or taken out, or may have to be */
} ht_alignment;

/* `headed` says that a byte ends just before the first cell. Returns false when memory runs out.
 * The caller frees alignment->at. */
bool ht_align(const ht_timing *timing, bool headed, const ht_anchor *anchors, int anchor_count,
              ht_alignment *alignment);

#endif
