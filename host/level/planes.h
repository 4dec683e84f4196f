/* Where the GPU shape keeps the step's planes: see kernels/shape/planes.cl. */
#ifndef RIPA_LEVEL_PLANES_H
#define RIPA_LEVEL_PLANES_H

#include "case/case.h"

typedef struct {
    size_t moved;  /* from registers to local memory */
    size_t shared; /* in local memory, those included; a bound, where theta is uniform */
} plane_rows;

plane_rows count_plane_rows(const case_spec *spec);

#endif
