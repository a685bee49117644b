/* Writing into a folder without destroying what the user has edited.
 *
 * The file .httape there holds a line for everything that was written: 16 hex digits of its hash, a
 * space and its name. Only a file that still has its hash is ever replaced. Any other stays, and
 * the new one goes beside it as NAME.new.EXT. */
#ifndef HTTAPE_TOOLS_LEDGER_H
#define HTTAPE_TOOLS_LEDGER_H

#include "formats/formats.h"

struct ledger;

#define LEDGER_OF_TAPE ".httape"
/* The folder above has its own, as it may hold recordings too. */
#define LEDGER_OF_INDEX ".httape-index"

bool has_ledger(const char *folder);
struct ledger *ledger_open(const char *folder, const char *name);
/* The name under which `name` was last written. The caller frees it. */
char *ledger_find(const struct ledger *ledger, const char *name);
bool ledger_is_edited(const struct ledger *ledger, const char *name);
/* Its edits have been taken, so it may be replaced. */
void ledger_adopt(struct ledger *ledger, const char *name);
bool ledger_has(const struct ledger *ledger, const char *name);
/* After one failure, which is reported, the rest are not tried. */
void ledger_write(struct ledger *ledger, const char *name, ht_bytes bytes);
/* Returns whether everything was written. */
bool ledger_close(struct ledger *ledger);
void ledger_discard(struct ledger *ledger); /* when nothing was */

#endif
