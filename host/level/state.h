/* The fields that a level holds on its grid. One index runs over the state's, which
   kernels/common/layout.h lists, then the bottom, and then the maps. */
#ifndef RIPA_LEVEL_STATE_H
#define RIPA_LEVEL_STATE_H

#include "case/case.h"

enum { BOTTOM = STATE_FIELDS, FIRST_MAP, LEVEL_FIELDS = FIRST_MAP + MAP_FIELDS };

/* What the host works out from the state over subgrid terrain: see `pond` in subgrid/storage.h. */
enum { POND_DROP, POND_WET_SHARE, POND_CENTRE, POND_FIELDS };

bool has_field(const case_spec *spec, int which);

/* Its variable in a checkpoint; NULL if it is not saved. */
const char *checkpoint_name(int which);

/* A cell holds its low faces, so the velocity across an open high side needs one more column or
   row than the grid has. */
bool has_high_faces(const case_spec *spec, int which, int axis);

#endif
