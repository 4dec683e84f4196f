/* The fields that a level holds on its grid. One index runs over the state's, which
   kernels/common/layout.h lists, then the bottom, the maps, and room for a formula's values. */
#ifndef RIPA_LEVEL_STATE_H
#define RIPA_LEVEL_STATE_H

#include "case/case.h"

enum { BOTTOM = STATE_FIELDS, FIRST_MAP, EVALUATED = FIRST_MAP + MAP_FIELDS, LEVEL_FIELDS };

/* The state's fields that the case's kernels take. */
static inline size_t count_state(const case_spec *spec)
{
    return FIRST_TRACER + spec->tracer_count;
}

static inline size_t sample_slots(const case_spec *spec)
{
    return SAMPLE_SLOTS_WITH(spec->tracer_count);
}

/* Whether a map starts as NaN, where the others start as 0. */
bool starts_unknown(const case_spec *spec, int map);

/* What the host works out from the state over subgrid terrain: see `pond` in subgrid/storage.h. */
enum { POND_DROP, POND_WET_SHARE, POND_CENTRE, POND_FIELDS };

bool has_field(const case_spec *spec, int which);

/* Its variable in a checkpoint; NULL if it is not saved. */
const char *checkpoint_name(int which);

/* A cell holds its low faces, so the velocity across an open high side needs one more column or
   row than the grid has. */
bool has_high_faces(const case_spec *spec, int which, int axis);

#endif
