/* What a solver holds. */
#ifndef RIPA_SOLVER_INTERNAL_H
#define RIPA_SOLVER_INTERNAL_H

#include "base/limits.h"
#include "base/machine.h"
#include "solver/solver.h"

struct solver {
    const case_spec *spec;
    arena memory;
    const team *team;
    device device;
    double datum;
    level *levels[MAX_LEVELS];
    level *base;       /* the first, on the case's own grid */
    struct team alone; /* that of a nest which each rank steps for itself */
    double family[MAX_LEVELS][NEST_SLOTS];
    size_t trusted_steps; /* of the base, that a batch may take before the schedule is likely to
                             change */
    text waiting[MAX_LEVELS], samples; /* see samples.c */
    struct {
        text logs[MAX_LEVELS], steps;
        double *memory;
    } flows;               /* see flows.c */
    cl_kernel copy_kernel; /* built when first timed */
    warnings warnings;
    bool met_bound; /* heating has been held back, and a warning says so */
    double loop_seconds;
};

#endif
