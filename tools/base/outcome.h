/* How a command ends. */
#ifndef HTTAPE_TOOLS_BASE_OUTCOME_H
#define HTTAPE_TOOLS_BASE_OUTCOME_H

/* Exit statuses, from best to worst. */
enum outcome {
    OUTCOME_SOUND,
    OUTCOME_UNSOUND, /* something is damaged, doubtful or unreadable, or nothing was found */
    OUTCOME_FAILED,  /* the command could not run */
};

static inline enum outcome worse(enum outcome a, enum outcome b)
{
    return a > b ? a : b;
}

#endif
