/* Files that were put end to end: where one ends and the next begins. */
#ifndef HTTAPE_AUDIO_JOINTS_H
#define HTTAPE_AUDIO_JOINTS_H

#include "decode/audio/source.h"

/* Where another file of the same type begins in a seekable source; its size if none does. */
int64_t ht_next_joint(ht_source *source);

/* Whether the source is MPEG audio, from `start` on, that does not state its length. */
bool ht_is_open_ended(ht_source *source, int64_t start);

#endif
