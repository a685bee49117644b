/* Decides what the estimate learns from, and when a window is read again. */
#include "decode/receiver/state.h"

#include "decode/model/adapt.h"

enum {
    LESSON_SLICES = HT_LESSON_MAX / SLICE,
    LESSON_EVERY = 6 * HOP, /* on a good tape; only the speed is learned in between */
    REHEARSALS = 3,
};

static const float LEARNING_RATE = 0.6F;

typedef struct {
    int first; /* slice; negative if there is none */
    float misfit;
    bool rich; /* its bits vary all through it */
} lesson;

/* The slices that the estimate followed best, the later the better; varied ones if there are any.
 */
static lesson find_lesson(const slices *fits)
{
    lesson best = {.first = -1};
    for (int first = fits->count - LESSON_SLICES; first >= 0; first--) {
        lesson next = {first, 0, false};
        int varied = 0, whole = 0;
        for (const ht_fit *fit = fits->at + first; fit < fits->at + first + LESSON_SLICES; fit++) {
            next.misfit += fit->misfit / LESSON_SLICES;
            varied += fit->varied;
            whole += ht_fit_is_regular(fit) && fit->heard > 0.8F;
        }
        next.rich = varied >= LESSON_SLICES / 2;
        if (whole == LESSON_SLICES &&
            (best.first < 0 || next.rich > best.rich ||
             (next.rich == best.rich && next.misfit < 0.7F * best.misfit)))
            best = next;
    }
    return best;
}

/* Where the cells that run up to a slice begin. What lies before may be another file's. */
static int start_of_run(const slices *fits, int slice)
{
    while (slice > 0 && fits->at[slice - 1].heard > 0.6F)
        slice--;
    return slice > 0 && fits->at[slice - 1].heard > 0.1F &&
                   (slice == 1 || fits->at[slice - 2].heard < 0.1F)
               ? slice - 1
               : slice;
}

/* Without a signal for a whole window, a pass over anything louder than hiss is wasted. So is one
 * over music, of which an estimate that has read no data follows a note here and there. */
static void give_up_if_idle(ht_receiver *r, const slices *fits)
{
    int followed = 0, good = 0;
    for (int i = 0; i < fits->count; i++) {
        followed += ht_fit_is_regular(&fits->at[i]) && fits->at[i].heard > 0.3F;
        good += is_explained(&r->estimate, &fits->at[i]) && fits->at[i].heard > 0.8F;
    }
    if (r->estimate.proven ? followed > 0 : good > fits->count / 3)
        return;
    if (r->estimate.proven || !r->earlier.modem)
        r->earlier = r->estimate;
    r->estimate.modem = NULL;
}

void ht_follow(ht_receiver *r, window w, const slices *fits, int64_t to)
{
    const lesson l = find_lesson(fits);
    /* An estimate that has seen little but a leader has much to learn from data. */
    const bool rehearsal = l.rich && l.misfit > HT_GOOD_FIT && r->lessons.rehearsals < REHEARSALS;
    const int64_t start = r->cursor,
                  done = rehearsal ? start + start_of_run(fits, l.first) * SLICE : to;
    const int from = (int)(start - w.origin) + l.first * SLICE;
    const int end = ht_clamp_int(from + HT_LESSON_MAX, 0, (int)(to - w.origin));
    r->lessons.rehearsals += rehearsal;
    ht_estimate learned = r->estimate;
    /* A steady square wave would teach that it is a tone, to be cancelled. */
    const bool mere_tone = r->estimate.proven && !l.rich;
    const bool known = l.misfit < HT_GOOD_FIT && l.misfit < 1.5F * learned.misfit + 0.003F &&
                       to < r->lessons.next_lesson;
    /* Nor may a leader that it misreads lead it away from the data on which it was found. */
    const bool teaches = l.first >= 0 && !(mere_tone && start < r->watch.found);
    if (teaches && !rehearsal && (mere_tone || known)) {
        ht_adapt_timing(&learned, w.pass, ht_clamp_int(end - 2 * HT_LESSON_MAX, 0, from), end);
    } else if (teaches) {
        ht_adapt(&learned, w.pass, from, end, rehearsal ? 1 : LEARNING_RATE);
        learned.misfit = l.misfit;
        r->lessons.next_lesson = to + (l.rich ? LESSON_EVERY : HOP);
    }
    ht_settle(r, w, done);
    if (done > start)
        ht_emit(r, w, done);
    r->cursor = done;
    r->estimate = learned;
    if (to - start == HOP && start >= r->watch.found)
        give_up_if_idle(r, fits);
}
