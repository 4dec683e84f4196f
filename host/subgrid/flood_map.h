/* The depth on the pixels, from the level in each cell. docs/results.md describes the method. */
#ifndef RIPA_FLOOD_MAP_H
#define RIPA_FLOOD_MAP_H

#include "base/failure.h"
#include "grid/axis.h"

/* A cell's depths depend on no cell further away than this. */
enum { FLOOD_MARGIN = 3 };

/* A block of cells, row after row. The pixels of each cell lie together, also row after row. */
typedef struct {
    size_t cells[AXES];
    size_t pixels[AXES];  /* of a cell */
    double *widths[AXES]; /* of the columns and the rows of cells, in any unit */
    double *levels;       /* NaN where a cell is dry */
    double *bottom;
    double film;   /* a cell whose water is nowhere deeper than this is dry too */
    bool has_rain; /* which fills hollows that no flood reaches */
} flood_block;

/* Sets a depth for each pixel of the bottom: 0 where it is dry. */
bool map_flood(const flood_block *block, double *depths, failure *why);

#endif
