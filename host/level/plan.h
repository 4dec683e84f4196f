#ifndef RIPA_LEVEL_PLAN_H
#define RIPA_LEVEL_PLAN_H

#include "level/level.h"

/* What a device gets before any tuning. */
tiling usual_tiles(const device_info *info, shape_kind shape, bool single);

/* What a block of the case takes on a device. */
double device_bytes_needed(const case_spec *spec, cell_block block);

/* Refuses a grid if this rank's block of it is too large for the device. */
bool check_fit(const case_spec *spec, const team *team, const device_info *info, shape_kind shape,
               failure *why);

bool plan_launch(level *lv, tiling wish, failure *why);

/* For a kernel that takes only `limit` work-items in a group. False if no smaller group will do. */
bool shrink_step_group(level *lv, size_t limit);

/* What to advise where the GPU shape does not fit. */
const char *other_way(const device_info *info);

size_t loading_threads(const level *lv);

#endif
