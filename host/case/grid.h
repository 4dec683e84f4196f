#ifndef RIPA_GRID_H
#define RIPA_GRID_H

#include "data/axis.h"

typedef struct {
    const char *name;
    double value;
} mapping_parameter;

enum { MAPPING_PARAMETERS = 8 };

/* In 1D the y axis has one cell of width 1. */
typedef struct {
    int dimensions;
    grid_axis axes[AXES];
    const char *crs;     /* as WKT; NULL for plain coordinates */
    double origin[AXES]; /* the longitude and latitude of (0, 0), if the projection is ours */
    /* The CRS in the terms of the CF conventions, if it is a transverse Mercator. */
    const char *mapping_name;
    mapping_parameter mapping[MAPPING_PARAMETERS];
} grid_spec;

static inline size_t grid_cells(const grid_spec *grid)
{
    return grid->axes[X].cells * grid->axes[Y].cells;
}

#endif
