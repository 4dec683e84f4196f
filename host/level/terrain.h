/* A level's subgrid terrain: its tables on the device, and on the host each cell's storage. */
#ifndef RIPA_LEVEL_TERRAIN_H
#define RIPA_LEVEL_TERRAIN_H

#include "level/level.h"
#include "subgrid/relief.h"

/* What the pixels give a cell of the block for its initial state. */
typedef struct {
    double bottom, lowest, top; /* of its pixels: the mean, the least and the greatest */
    first_water water;
} cell_start;

/* Returns those of all the block's cells, to be freed with free(). NULL on failure. */
cell_start *load_terrain(level *lv, failure *why);

/* Of the n-th of some cells, row by row. Without subgrid terrain, and beyond the block, it is that
   of an even bottom. */
const storage *storage_among(const level *lv, cell_block cells, size_t n);

/* Sets the POND_FIELDS of some cells of the block, one field after the other. */
void find_ponds(level *lv, cell_block cells, double *values);

#endif
