#include "decode/restore/mends.h"

#include "formats/buffer.h"

#include <math.h>

void ht_mends_add(ht_mends *mends, ht_mend_kind kind, double at_s, double removed_s)
{
    ht_mend *grown = ht_array_grow(mends->at, (size_t)mends->count, sizeof *grown);
    if (!grown) {
        mends->failed = true;
        return;
    }
    mends->at = grown;
    int place = mends->count++;
    for (; place > 0 && grown[place - 1].at_s > at_s; place--) {
        grown[place] = grown[place - 1];
        grown[place].behind_s += removed_s;
    }
    grown[place] = (ht_mend){at_s, removed_s + (place > 0 ? grown[place - 1].behind_s : 0), kind};
}

/* `behind` is 1 to count by the recording's clock. */
static int count_before(const ht_mends *mends, double seconds, double behind)
{
    int low = 0;
    for (int high = mends->count; low < high;) {
        const int middle = (low + high) / 2;
        if (mends->at[middle].at_s + behind * mends->at[middle].behind_s <= seconds)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

int ht_mends_before(const ht_mends *mends, double at_s)
{
    return count_before(mends, at_s, 0);
}

double ht_mends_true_s(const ht_mends *mends, double at_s)
{
    const int before = count_before(mends, at_s, 0);
    return at_s + (before > 0 ? mends->at[before - 1].behind_s : 0);
}

double ht_mends_own_s(const ht_mends *mends, double true_s)
{
    const int before = count_before(mends, true_s, 1);
    const double own_s = true_s - (before > 0 ? mends->at[before - 1].behind_s : 0);
    return before < mends->count ? fmin(own_s, mends->at[before].at_s) : own_s;
}
