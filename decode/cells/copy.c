#include "decode/cells/copy.h"

#include "formats/buffer.h"

#include <stdlib.h>
#include <string.h>

static bool make_room(ht_copies *copies)
{
    ht_copy *grown = ht_array_grow(copies->at, (size_t)copies->count, sizeof *grown);
    if (!grown)
        return false;
    copies->at = grown;
    return true;
}

void ht_copies_insert(ht_copies *copies, int index, ht_copy copy)
{
    if (copy.cells.failed || copy.cells.count == 0 || !make_room(copies)) {
        copies->failed |= copy.cells.failed || copy.cells.count > 0;
        ht_cells_free(&copy.cells);
        return;
    }
    ht_cells_shrink(&copy.cells);
    memmove(copies->at + index + 1, copies->at + index,
            (size_t)(copies->count - index) * sizeof copy);
    copies->at[index] = copy;
    copies->count++;
}

ht_copy ht_copies_remove(ht_copies *copies, int index)
{
    const ht_copy copy = copies->at[index];
    copies->count--;
    memmove(copies->at + index, copies->at + index + 1,
            (size_t)(copies->count - index) * sizeof copy);
    return copy;
}

void ht_copies_free(ht_copies *copies)
{
    for (int i = 0; i < copies->count; i++)
        ht_cells_free(&copies->at[i].cells);
    free(copies->at);
    *copies = (ht_copies){0};
}
