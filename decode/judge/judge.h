/* From a copy to a file: its bytes, what was changed in them, and how far they can be believed. */
#ifndef HTTAPE_JUDGE_JUDGE_H
#define HTTAPE_JUDGE_JUDGE_H

#include "decode/cells/copy.h"
#include "decode/tuning.h"

/* Returns NULL when memory runs out. */
ht_file *ht_judge(const ht_copy *copy, const ht_tuning *tuning);

#endif
