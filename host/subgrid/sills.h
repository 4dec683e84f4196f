/* A cell has one level, which is that of the water on its lowest pixel. Another pixel's sill is the
   level at which that water reaches it: its own height, or that of the lowest pass on the way. */
#ifndef RIPA_SILLS_H
#define RIPA_SILLS_H

#include "subgrid/survey.h"

/* Sets the sills of a cell's pixels, row after row without gaps. Returns the place there of the
   lowest pixel. */
size_t find_sills(const patch *p, double *sills);

/* The two halves of that. The second serves for water on any pixel. */
size_t lowest_of(const patch *p);
void spread_from(const patch *p, size_t start, double *sills);

/* Whether a sill stands so high over some ground that it parts two waters, as a levee does and the
   rim of a puddle does not. `top` is the highest pixel near by. */
static inline bool is_barrier(double sill, double ground, double top)
{
    return sill - ground > 0.5 * (top - ground);
}

#endif
