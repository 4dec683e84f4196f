#ifndef RIPA_GRID_H
#define RIPA_GRID_H

#include "common/layout.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t cells;
    double low, high;
    const double *edges; /* NULL if they are evenly spaced */
} grid_axis;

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

/* The place `cells` along an even axis, in a form that is exactly symmetric if the axis is. */
static inline double axis_place(const grid_axis *a, double cells)
{
    const double count = (double)a->cells;
    return ((count - cells) * a->low + cells * a->high) / count;
}

static inline double axis_edge(const grid_axis *a, size_t i)
{
    return a->edges ? a->edges[i] : axis_place(a, (double)i);
}

static inline double axis_centre(const grid_axis *a, size_t i)
{
    return a->edges ? 0.5 * (a->edges[i] + a->edges[i + 1]) : axis_place(a, (double)i + 0.5);
}

static inline double axis_width(const grid_axis *a, size_t i)
{
    return a->edges ? a->edges[i + 1] - a->edges[i] : (a->high - a->low) / (double)a->cells;
}

/* The cell that holds a place, or the nearest one. */
size_t axis_find(const grid_axis *a, double place);

static inline size_t grid_cells(const grid_spec *grid)
{
    return grid->axes[X].cells * grid->axes[Y].cells;
}

#endif
