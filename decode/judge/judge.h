/* From a copy to a file: its bytes, what was changed in them, and how far they can be believed. */
#ifndef HTTAPE_JUDGE_H
#define HTTAPE_JUDGE_H

#include "decode/frame/copy.h"

/* Returns NULL when memory runs out. */
ht_file *ht_judge(const ht_copy *copy);

#endif
