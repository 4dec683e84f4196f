/* A solver's present fields, by the names that a result gives them. For one process only. */
#ifndef RIPA_VARIABLES_H
#define RIPA_VARIABLES_H

#include "solver/solver.h"

/* The tracers, the derived fields that the case can have, and its own maps. NULL past the last. */
const char *variable_name(const case_spec *spec, size_t index);

/* Those, or any of the state's at the centres. */
bool get_variable(solver *s, const char *name, double *values, failure *why);

#endif
