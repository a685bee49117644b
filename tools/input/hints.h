/* What a file's extension suggests, where httape can make nothing else of it. Each gives a
 * sentence that tells what to do, or NULL. */
#ifndef HTTAPE_TOOLS_HINTS_H
#define HTTAPE_TOOLS_HINTS_H

const char *hint_for_input(const char *path);
const char *hint_for_output(const char *path);

#endif
