/* Fields between the device and the host. `which` is an index of state.h. */
#ifndef RIPA_LEVEL_TRANSFER_H
#define RIPA_LEVEL_TRANSFER_H

#include "level/band.h"
#include "level/level.h"

/* Collects whole rows on the root, `width` values each. One more column or row than the grid has
   gives the high faces. `values` may be NULL elsewhere, and on a root that has failed. */
void gather_rows(level *lv, int which, size_t first_row, size_t rows, size_t width, double *values,
                 failure *why);

/* The band from `first_row`, on the root; NULL elsewhere and on failure. */
band *gather_band(level *lv, size_t first_row, failure *why);

/* Those rows of a term's field, as it is at present, on the root; else NULL. Slot -1 gives zeros.
   Freed with free(). */
double *gather_forcing(level *lv, int slot, size_t first_row, failure *why);

/* Writes cells of this rank's block, and spoils `values`. It wakes no tile: see level_wake. */
void level_write_cells(level *lv, int which, cell_block cells, double *values);

/* A new field that is 0 but in these cells, each j nx + i in rising order, which it numbers from
 * `first`. */
cl_mem number_cells(level *lv, const size_t *cells, size_t count, size_t first, failure *why);

/* Reads at most SAMPLER_RUN cells of this rank's block. The bottom is the surface less the depth.
 */
void read_water(level *lv, cell_block cells, water_column *water, double *bottom);

/* Sends the case's numbers to the device. */
void write_numbers(level *lv);

#endif
