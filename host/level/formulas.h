/* Formulas outside the step: see kernels/formulas/evaluate.cl. */
#ifndef RIPA_LEVEL_FORMULAS_H
#define RIPA_LEVEL_FORMULAS_H

#include "level/level.h"

/* Gives the boundary conditions and the nests the present values of those inputs that are
   formulas. */
void evaluate_side_inputs(level *lv, int state);

/* Adds this level's part of each of output.totals, on the root. The level must be settled. */
bool level_add_totals(level *lv, double *totals, failure *why);

/* Fails if a formula was at fault in the last step, and names it. */
bool check_formulas(level *lv, failure *why);

#endif
