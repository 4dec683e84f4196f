/* The variables of a solution.nc that its case has named: tracers and maps. */
#ifndef RIPA_OWN_VARIABLES_H
#define RIPA_OWN_VARIABLES_H

#include "base/limits.h"
#include "common/layout.h"
#include "output/dataset.h"

/* The global attributes that list them, with blanks in between. */
#define TRACER_LIST "tracers"
#define MAP_LIST "maps"

typedef struct {
    char names[MAX_TRACERS + MAX_OWN_MAPS][MAX_OWN_NAME + 1];
    size_t count, tracer_count; /* the tracers come first */
} own_variables;

/* Any name that a case could not have given is left out, so each is safe in a path. */
own_variables list_own_variables(const dataset *file);

#endif
