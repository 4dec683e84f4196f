/* Each pixel adds a ramp, max(level - height, 0), to a storage or a cross-section. Few ramps serve:
   a group of pixels becomes one at their mean height, which is exact once all of them are wet. */
#ifndef RIPA_RAMPS_H
#define RIPA_RAMPS_H

#include "common/layout.h"

#include <stddef.h>

enum { MOST_RAMPS = STORAGE_LINES + 1 };

/* In rising order. */
typedef struct {
    size_t count;
    size_t ends[MOST_RAMPS];    /* of each ramp's group, among the pixels */
    double heights[MOST_RAMPS]; /* over the lowest pixel */
} ramps;

/* `heights` must be in rising order. The lowest keep a ramp of their own, so that water stands and
   spills where it does on the pixels. */
ramps merge_ramps(const double *heights, size_t count, size_t most);

static inline size_t first_of_ramp(const ramps *r, size_t ramp)
{
    return ramp > 0 ? r->ends[ramp - 1] : 0;
}

#endif
