/* Makes the tables of subgrid terrain for a block of the grid and its ghost cells, a row at a time.
 */
#ifndef RIPA_TABLES_H
#define RIPA_TABLES_H

#include "subgrid/relief.h"

/* The entries of each cell: see TABLE_ENTRIES. */
size_t table_entries(bool has_roughness);

/* One row of the block, with its ghosts at each end. */
typedef struct {
    long index; /* from the block's first, so that of a ghost row may be negative */
    size_t width;
    const relief *cells;
    const float *entries; /* a row of each */
} table_row;

/* Gives `take` each row, from the south. */
bool make_tables(const terrain *t, cell_block block, size_t threads,
                 void (*take)(void *context, const table_row *row), void *context, failure *why);

#endif
