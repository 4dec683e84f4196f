/* The boundary conditions of a case. Each side of the grid is a wall, periodic, or open. An open
   side is a list of segments, each with a condition of its own, and walls between them. */
#ifndef RIPA_CASE_BOUNDARY_H
#define RIPA_CASE_BOUNDARY_H

#include "field/field.h"
#include "grid/grid.h"
#include "subgrid/surroundings.h"

extern const char *const side_names[];
extern const char *const boundary_keys[]; /* those, and "all" */
extern const char *const side_kind_names[];

/* A tide that varies along a side. A phase from a file is taken as its cosine and sine, since the
   mean of 359 and 1 degrees is not 180. Any other is the first of its two fields. */
typedef struct {
    tide tide; /* for its date and its constituents */
    field mean;
    struct {
        field amplitude, phase[2];
    } harmonics[];
} tide_field;

typedef struct {
    int pace;       /* how it changes in time: PACE_STEADY and the like */
    series uniform; /* with PACE_SCALED */
    field pattern;  /* at any other pace; it always has the key, and a tide's timeline */
    tide_field *tide;
} side_input;

/* A coarser run's result. Its other variables are the patterns of the segment's inputs. */
typedef struct {
    field depth;
    bool has_air_pressure, has_subgrid;
    size_t places_in_line; /* one, or over our own subgrid terrain one for each pixel */
    double *places[AXES];  /* of the segment's lines on the side, in its coordinates */
    const double *sills;   /* of our pixels there; NULL without them */
    surroundings *around;  /* of the places among its pixels; NULL if those are not known */
} parent_spec;

typedef struct {
    const char *key;
    int kind; /* SIDE_OPEN and the like */
    int side;
    size_t first, count; /* of the lines of cells that end there */
    side_input inputs[SIDE_INPUTS];
    const series *tracers; /* one for each; NULL if the case gives none */
    field north[AXES];     /* of the flow, if that must be turned to the axes */
    double length;         /* in metres, with any part outside a nest */
    double slope;          /* of an outflow; 0 for a free fall */
    const double *rating;  /* pairs of a discharge and a level, which set its total */
    size_t rating_points;
    parent_spec *parent;
} segment_spec;

/* A side's first row in the tables of kernels/boundary/segments.cl. */
static inline size_t first_row_of(const grid_spec *grid, int side)
{
    size_t row = 0;
    for (int earlier = 0; earlier < side; earlier++) {
        row += grid->axes[1 - earlier / 2].cells;
    }
    return row;
}

static inline size_t segment_row(const grid_spec *grid, const segment_spec *segment)
{
    return first_row_of(grid, segment->side) + segment->first;
}

static inline size_t rows_along_sides(const grid_spec *grid)
{
    return first_row_of(grid, 2 * grid->dimensions);
}

static inline bool holds_level(const segment_spec *segment)
{
    return segment->kind <= SIDE_WAVE;
}

/* Where a row or a column of cells meets a side. */
static inline void place_on_side(const grid_spec *grid, int side, size_t line, double place[AXES])
{
    place[side / 2] = side % 2 ? grid->axes[side / 2].high : grid->axes[side / 2].low;
    place[1 - side / 2] = axis_centre(&grid->axes[1 - side / 2], line);
}

#endif
