/* How well a run meets what was observed at its gauges. */
#ifndef RIPA_SCORES_H
#define RIPA_SCORES_H

#include "case/case.h"

/* Each is the result less the observation. All are NaN if the two share no time. */
typedef struct {
    double rms_error, bias, peak_error;
    double peak_delay; /* NaN against a constant, too */
} score;

/* From the folder's gauges.csv, so a resumed run scores all of it. Also writes comparison.csv.
   `scores` has room for each gauge. */
bool score_gauges(const char *folder, const case_spec *spec, score *scores, failure *why);

#endif
