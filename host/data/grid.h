#ifndef RIPA_GRID_H
#define RIPA_GRID_H

#include "data/axis.h"

enum { SIDE_STRETCHES = 64 };

/* In 1D the y axis has one cell of width 1. */
typedef struct {
    int dimensions;
    grid_axis axes[AXES];
    const char *crs;     /* as WKT; NULL for plain coordinates */
    double origin[AXES]; /* the longitude and latitude of (0, 0), if the projection is ours */
    /* How far the region reaches beyond each side, in even stretches along it: an upright grid in
       one projection does not fill a rectangle in another. */
    double cut_off[SIDES][SIDE_STRETCHES];
} grid_spec;

double narrowest_cell(const grid_spec *grid);

static inline size_t grid_cells(const grid_spec *grid)
{
    return grid->axes[X].cells * grid->axes[Y].cells;
}

#endif
