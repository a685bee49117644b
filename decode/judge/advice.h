/* Says what went wrong, and what would help. */
#ifndef HTTAPE_ADVICE_H
#define HTTAPE_ADVICE_H

#include "decode/cells/copy.h"
#include "decode/signal/survey.h"

/* `survey` is that of the copy's channel. Returns false when memory runs out. */
bool ht_advise(ht_file *file, const ht_copy *copy, const ht_survey *survey);

#endif
