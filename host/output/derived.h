/* Fields that follow from the depth, theta and velocity in a solution.nc, for the file itself and
   for its figures. */
#ifndef RIPA_DERIVED_H
#define RIPA_DERIVED_H

#include "case/case.h"
#include "output/dataset.h"

typedef struct {
    dataset *file;
    const grid_spec *grid;
    bool periodic[AXES];
    double gravity, dry_depth;
    conversion temperature;
} stored_flow;

/* `which` is VORTICITY or the like. Those that mean nothing on dry land are NaN there. For the
   potential vorticity `values` must come with the Coriolis parameter. A failure stays in the
   file. */
void derive_field(const stored_flow *flow, int which, slab part, double *values);

#endif
