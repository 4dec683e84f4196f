/* What a map of the greatest depth shows: the flood on land, without its films. */
#ifndef RIPA_FLOOD_H
#define RIPA_FLOOD_H

#include "figures/chart.h"
#include "figures/result.h"

/* Sets the scale, to `limits` unless they are NULL, and leaves out the depths below it. The peak is
   dropped if it lies in water that was there from the start. */
bool fit_flood(result *r, const double *limits, const size_t pixels[AXES], double *depths,
               range *scale, peak *highest, failure *why);

#endif
