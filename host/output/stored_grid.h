/* The grid of a result's file. */
#ifndef RIPA_STORED_GRID_H
#define RIPA_STORED_GRID_H

#include "grid/grid.h"
#include "output/dataset.h"

/* The radius and the dimensions, from solution.nc. */
grid_spec stored_geometry(dataset *solution);

/* Gives that grid the file's axes, which list their edges. */
bool read_stored_axes(dataset *file, grid_spec *grid, arena *owner, failure *why);

#endif
