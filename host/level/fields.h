/* Reading and setting whole fields. All but level_tally are for one process only. */
#ifndef RIPA_LEVEL_FIELDS_H
#define RIPA_LEVEL_FIELDS_H

#include "level/band.h"
#include "level/level.h"

bool level_get_field(level *lv, ripa_field which, double *values, failure *why);

/* Adds the whole grid to the root's sums. */
bool level_tally(level *lv, tally *sums, failure *why);

bool level_holds_field(level *lv, ripa_field which, const double *values, failure *why);

/* Whether nothing depends on the earlier state, so that a field that is set makes a new initial
   state. Open sides remember the initial state, and hold it relative to the datum. */
bool level_starts_afresh(const level *lv);

/* Sets `changed` if any value is new. The level must then begin again: see level_begin. If it
   starts afresh, the datum may move. */
bool level_set_field(level *lv, ripa_field which, const double *values, bool *changed,
                     failure *why);
bool level_set_tracer(level *lv, size_t tracer, const double *values, bool *changed, failure *why);

#endif
