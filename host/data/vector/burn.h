/* Burns (rasterises) shapes into a grid. A polygon takes the cells whose centres it holds. A line
   takes every cell that it touches, so that each shares a face with the next and none leaks. */
#ifndef RIPA_BURN_H
#define RIPA_BURN_H

#include "data/vector/shapes.h"
#include "grid/grid.h"

/* Cells of one row that lie under one shape. */
typedef struct {
    size_t row, first, end;
    size_t order; /* of the shape among all */
    double value;
} cell_span;

/* A footprint is the cells under some shapes, sorted by row, and within a row by order. */
typedef struct {
    const cell_span *spans;
    size_t count;
} footprint;

/* How many shapes were of some kind, and which was the first, counted from 1. */
typedef struct {
    size_t count, first;
} shape_tally;

/* Starts as zeros but for the first two, and may take several sets. */
typedef struct {
    const grid_spec *grid;
    bool keeps_specks; /* a speck, which holds no cell's centre, takes the cells that it touches */
    text spans, crossings;
    size_t shapes;
    shape_tally outside, specks; /* of the last set */
} burner;

/* On a sphere it first counts their longitudes as the grid does. */
void burn_shapes(burner *b, shape_set *set);

/* The cells whose centres lie within `radius` metres, and the one that holds the middle. */
void burn_disc(burner *b, const double middle[AXES], double radius);

void burn_cell(burner *b, size_t i, size_t j);

/* Also frees the burner. */
bool finish_burning(burner *b, footprint *made, arena *owner, failure *why);

/* The first span in this row or a later one. */
const cell_span *spans_from(footprint f, size_t row);

/* A cell under several spans counts for each. */
size_t count_cells(footprint f);

bool share_cells(footprint a, footprint b);

/* A cell under several spans counts once. */
double area_under(const grid_spec *grid, footprint f, failure *why);

#endif
