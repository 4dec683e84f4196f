#ifndef RIPA_SOLVER_FLOW_WARNINGS_H
#define RIPA_SOLVER_FLOW_WARNINGS_H

#include "solver/solver.h"

/* Of inverts and rating curves that miss their ground, and of sections that cross no face. */
bool warn_of_flows(solver *s, failure *why);

#endif
