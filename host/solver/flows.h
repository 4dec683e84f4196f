/* Joins the levels' logs of flows into steps of the base, and keeps each flow's volume. */
#ifndef RIPA_SOLVER_FLOWS_H
#define RIPA_SOLVER_FLOWS_H

#include "solver/solver.h"

/* Once all the levels exist. */
bool open_flows(solver *s, failure *why);

/* After each batch, and then once all the levels stand at one time. */
void take_flows(solver *s, const level *lv);
bool join_flows(solver *s, failure *why);

#endif
