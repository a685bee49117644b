/* Takes the edits of a listing. */
#ifndef HTTAPE_MEND_EDIT_LINES_H
#define HTTAPE_MEND_EDIT_LINES_H

#include "formats/model.h"

/* `text` is UTF-8. On failure the draft is of no more use. */
ht_result ht_take_edited_lines(ht_file *draft, ht_bytes text, const ht_format_options *options,
                               ht_error *error);

#endif
