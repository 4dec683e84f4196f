/* Cells on a plane or a sphere, and their sizes in metres. */
#ifndef RIPA_GRID_H
#define RIPA_GRID_H

#include "grid/axis.h"
#include "grid/mesh.h"
#include "grid/projection.h"
#include "grid/units.h"

#include <math.h>

enum { SIDE_STRETCHES = 64 };

/* In 1D the y axis has one cell of width 1. On a sphere the axes are even, and in degrees. */
typedef struct {
    int dimensions;
    grid_axis axes[AXES];
    size_t
        subdivision; /* if its cells are the pixels of subgrid terrain, how many lie along a cell */
    double radius;   /* 0 on the plane */
    const char *crs; /* as WKT; NULL for plain coordinates */
    double origin[AXES]; /* the longitude and latitude of (0, 0), if the projection is ours */
    /* How far the region reaches beyond each side, in even stretches along it: an upright grid in
       one projection does not fill a rectangle in another. */
    double cut_off[SIDES][SIDE_STRETCHES];
} grid_spec;

typedef struct {
    size_t first[AXES], size[AXES];
} cell_block;

static inline cell_block whole_of(const grid_spec *grid)
{
    return (cell_block){{0, 0}, {grid->axes[X].cells, grid->axes[Y].cells}};
}

static inline bool is_sphere(const grid_spec *grid)
{
    return grid->radius > 0;
}

static inline bool circles_globe(const grid_spec *grid)
{
    return is_sphere(grid) && grid->axes[X].high - grid->axes[X].low > 360 - 1e-9;
}

static inline const char *axis_name(const grid_spec *grid, int axis)
{
    static const char *const names[2][AXES] = {{"x", "y"}, {"lon", "lat"}};
    return names[is_sphere(grid)][axis];
}

static inline size_t grid_cells(const grid_spec *grid)
{
    return grid->axes[X].cells * grid->axes[Y].cells;
}

/* The whole turns, in degrees, that bring a longitude to within half a turn of another. */
static inline double turns_toward(double longitude, double other)
{
    return -360 * round((longitude - other) / 360);
}

static inline double longitude_near(double longitude, double other)
{
    return longitude + turns_toward(longitude, other);
}

/* An x as the grid counts it. Only on a sphere is there a choice. */
static inline double own_x(const grid_spec *grid, double x)
{
    const grid_axis *const a = &grid->axes[X];
    return is_sphere(grid) && (x < a->low || x > a->high) ? longitude_near(x, axis_middle(a)) : x;
}

/* The share of its length at the equator that a parallel has; 1 on the plane. The second is the
   mean over a row, and so gives its exact area. */
double metric_factor_at(const grid_spec *grid, double y);
double row_metric_factor(const grid_spec *grid, size_t row);

/* The metres in one unit of an axis, at y. */
double metres_in_unit(const grid_spec *grid, int axis, double y);

/* In metres, and on a sphere at the equator. */
static inline double plane_width(const grid_spec *grid, int axis, size_t cell)
{
    return axis_width(&grid->axes[axis], cell) * (is_sphere(grid) ? grid->radius * DEGREE : 1);
}

/* The area of a row's cell, per unit of its plane width along x. */
static inline double row_breadth(const grid_spec *grid, size_t row)
{
    return plane_width(grid, Y, row) * row_metric_factor(grid, row);
}

/* In metres, of one cell of an axis in any of these rows. */
double least_width(const grid_spec *grid, int axis, size_t cell, size_t first_row, size_t rows);

double narrowest_cell(const grid_spec *grid);

/* The unit vector at a place that points up another CRS's y axis, which in degrees is north, or
   across the rows of a mesh. Either of the two may be NULL. */
void north_at(const grid_spec *grid, transform *to_frame, const mesh *curved,
              const double place[AXES], double north[AXES]);

#endif
