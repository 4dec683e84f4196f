#ifndef RIPA_LEVEL_BUDGET_H
#define RIPA_LEVEL_BUDGET_H

#include "level/band.h"
#include "level/level.h"

bool open_budget(level *lv, failure *why);

/* These two leave out the cells under nests, and only the root's result counts. The first adds all
   that sides, sources and links have brought, and the second takes a field of state.h over the
   area. */
void level_add_budget(level *lv, budget_totals *entered, failure *why);
double level_integral(level *lv, int which, failure *why);

/* What has crossed each end of each line of cells of the whole grid, for a checkpoint. Without open
   sides it has no values. */
typedef struct {
    double *values;
    size_t count;
} side_budget;

side_budget level_side_budget(level *lv);

/* Copy those values from and to the devices. Every rank holds all of them. */
void gather_budget(level *lv);
void scatter_budget(level *lv);

#endif
