/* Fields that follow from the depth, theta and velocity in a solution.nc, for the file itself and
   for its figures, or from those in a solver. */
#ifndef RIPA_DERIVED_H
#define RIPA_DERIVED_H

#include "case/case.h"
#include "output/dataset.h"

/* Reads a variable, by its name in a result. */
typedef void slab_reader(void *source, const char *name, slab part, double *values);

slab_reader read_from_file; /* a dataset, which keeps any failure */

typedef struct {
    slab_reader *read;
    void *source;
    const grid_spec *grid;
    bool periodic[AXES];
    double gravity, dry_depth;
    const case_spec *spec; /* needed only for the temperature */
} stored_flow;

stored_flow flow_of_case(const case_spec *spec, slab_reader *read, void *source);

/* `which` is VORTICITY or the like. Those that mean nothing on dry land are NaN there. For the
   potential vorticity `values` must come with the Coriolis parameter. False if memory runs
   out. */
bool derive_field(const stored_flow *flow, int which, slab part, double *values);

#endif
