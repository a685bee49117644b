/* Decides what the lock learns from, and when a window is read again. */
#include "decode/receiver/state.h"

#include "decode/signal/learn.h"

enum {
    LESSON = 4 * SLICE,
    LESSON_EVERY = 4 * HOP, /* on a good tape; only the speed is learned in between */
    REHEARSALS = 3,
};

static const float LEARNING_RATE = 0.6F;

typedef struct {
    int64_t end; /* 0: there is none */
    ht_fit fit;
    bool rich; /* its bits vary all through it */
} lesson;

/* The latest stretch of LESSON samples that the lock followed well; a rich one if there is any. */
static lesson find_lesson(const ht_receiver *r, window w, int64_t to)
{
    lesson best = {0};
    for (int64_t end = to; end - LESSON >= r->cursor && !best.rich; end -= SLICE) {
        lesson next = {end, fit_between(w, end - LESSON, end), true};
        if (!ht_fit_is_regular(&next.fit) || next.fit.heard < 0.9F)
            continue;
        for (int64_t at = end - LESSON; at < end; at += LESSON / 2)
            next.rich &= fit_between(w, at, at + LESSON / 2).varied;
        best = next.rich || best.end == 0 ? next : best;
        if (!r->lock.modem->code && next.fit.residual < HT_GOOD_FIT * next.fit.power)
            break;
    }
    return best;
}

/* Where the cells that run up to a position begin. What lies before may be another file's. */
static int64_t start_of_run(const ht_receiver *r, window w, int64_t at)
{
    for (; at - SLICE / 2 >= r->cursor; at -= SLICE / 2) {
        if (fit_between(w, at - SLICE / 2, at).heard < 0.5F)
            return at;
    }
    return r->cursor;
}

/* Whether the window's last run should be read again after learning from it. A lock that has seen
 * little but a leader has much to learn from data; and under a quieter file, the noise that it knew
 * would drown the signal. */
static bool wants_rehearsal(ht_receiver *r, const lesson *l)
{
    const bool quieter = l->fit.residual < r->lock.residual / 4 && l->end >= r->coach.next_quieting;
    if (quieter) {
        r->coach.next_quieting = l->end + HOP;
        r->coach.rehearsals = 0;
    }
    const bool poor = l->rich && l->fit.residual > HT_GOOD_FIT * l->fit.power;
    const bool wanted = (quieter || poor) && r->coach.rehearsals < REHEARSALS;
    r->coach.rehearsals += wanted;
    return wanted;
}

void ht_follow(ht_receiver *r, window w, int64_t to)
{
    const lesson l = find_lesson(r, w, to);
    const bool rehearsal = l.end > 0 && wants_rehearsal(r, &l);
    const int64_t done = rehearsal ? start_of_run(r, w, l.end - LESSON) : to;
    ht_hand_on(r, w, done);
    ht_settle(r, w, done);
    r->cursor = done;
    if (l.end == 0)
        return;
    const int last = (int)(l.end - w.origin);
    /* A steady square wave would teach the whitener to cancel it. */
    const bool mere_tone = r->lock.modem->code && r->lock.proven && !l.rich;
    const bool known = l.fit.residual < HT_GOOD_FIT * l.fit.power && l.end < r->coach.next_lesson;
    if (!rehearsal && (mere_tone || known)) {
        ht_learn_timing(&r->lock, w.pass, last - LESSON, last);
    } else {
        ht_learn(&r->lock, w.pass, last - LESSON, last, rehearsal ? 1 : LEARNING_RATE);
        r->coach.next_lesson = l.end + LESSON_EVERY;
    }
}
