/* Which cells' water reaches a place. A levee may part the place from the lowest pixel of its own
   cell, and then it belongs to another. */
#ifndef RIPA_SURROUNDINGS_H
#define RIPA_SURROUNDINGS_H

#include "base/arena.h"
#include "subgrid/terrain.h"

/* The cells that are looked at, each way from the place's own. */
enum { CELLS_AROUND = 2 };

typedef struct {
    size_t pixel[AXES];
    size_t cell[AXES];  /* that it lies in */
    size_t owner[AXES]; /* the cell that holds its water */
    bool is_stranded;   /* it is parted from its own cell, and no other holds its water either */
    double height;      /* of the pixel */
    double lowest;      /* pixel of its cell */
    double passes[2 * CELLS_AROUND + 1][2 * CELLS_AROUND + 1];
} surroundings;

/* Of a place in the grid's coordinates, yet to be surveyed. */
surroundings surroundings_at(const terrain *t, const double place[AXES]);

/* Fills in all but `pixel`, in at most one pass over the terrain. */
bool survey_surroundings(terrain t, surroundings *places, size_t count, failure *why);

/* The level at which the water of a cell reaches the place; infinity if that is too far away. */
double pass_from(const surroundings *s, size_t i, size_t j);

/* The pixels on a side of the grid, counted along it. */
typedef struct {
    double *sills;
    size_t *lowest; /* for each cell; of equal ones, that nearest its middle */
} side_survey;

bool survey_side(terrain t, int side, side_survey *found, arena *owner, failure *why);

#endif
