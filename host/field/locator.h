/* Finds where places of the grid lie in a raster, which may have another CRS. */
#ifndef RIPA_LOCATOR_H
#define RIPA_LOCATOR_H

#include "field/field.h"
#include "grid/grid.h"

/* It serves one thread. */
typedef struct {
    transform *to_crs; /* NULL if the raster's is the grid's */
    const mesh *mesh;
    double turn; /* after which x repeats round the globe; 0 if it does not */
    double near; /* the x around which the raster then counts the grid's places */
} locator;

/* Close it even if this fails. */
bool locator_open(locator *l, const grid_spec *grid, const raster *r, failure *why);
void locator_close(locator *l);

/* Whether the raster's rows run otherwise than the grid's. */
static inline bool bends(const locator *l)
{
    return l->to_crs || l->mesh;
}

/* Moves the points of one box to the raster, and keeps them on one side of its seam. */
void locate_points(const locator *l, size_t count, double *x, double *y);

/* A box keeps its centre, and takes its sizes from the lengths of its axes in the raster. */
void locate_box(const locator *l, double centre[AXES], double size[AXES]);

/* The window under a block of cells and a margin of one. */
raster_window window_under(const locator *l, const grid_spec *grid, cell_block block,
                           const raster *r);

/* Whether the raster has another CRS than the grid. */
bool is_elsewhere(const grid_spec *grid, const raster *r);

/* Whether any of the raster is near the grid. False on failure too. */
bool lies_over(const grid_spec *grid, const raster *r, failure *why);

/* Over subgrid terrain, the file's pixels along a cell from which it counts as finer than the
   cells; and those along one of the terrain's pixels up to which it is no finer than these. */
#define FINER_THAN_CELLS 1.5
#define AS_FINE_AS_PIXELS 1.0001

/* The least subgrid that keeps all of a file with so many pixels along a cell. */
static inline double subgrid_for(double fineness)
{
    return fineness < FINER_THAN_CELLS ? 1 : ceil(fineness / AS_FINE_AS_PIXELS);
}

/* How many pixels of the field's finest file lie along a cell in the grid's middle, on the axis
   that has more. 0 if the field has no file. Also sets `finest` to that file. */
double pixels_along_cell(const grid_spec *grid, const field *f, const raster **finest,
                         failure *why);

/* "[1, 2] by [3, 4]", for messages. */
phrase describe_extent(const raster *r);

#endif
