#include "decode/model/workspace.h"

#include <stdlib.h>

ht_workspace *ht_workspace_create(const ht_tuning *tuning)
{
    ht_workspace *work = calloc(1, sizeof *work);
    if (work && (work->pass = ht_pass_create(tuning)) && (work->spare = ht_pass_create(tuning)) &&
        ht_fft_open(&work->probe_fft, HT_CROSSING_SAMPLES))
        return work;
    ht_workspace_destroy(work);
    return NULL;
}

void ht_workspace_destroy(ht_workspace *work)
{
    if (!work)
        return;
    ht_pass_destroy(work->pass);
    ht_pass_destroy(work->spare);
    ht_fft_close(&work->probe_fft);
    free(work);
}

ht_probe ht_probe_of(ht_workspace *work, const float *samples, int count)
{
    work->crossings.count = 0;
    return (ht_probe){samples, count, work->spare, &work->probe_fft, &work->crossings, false};
}
