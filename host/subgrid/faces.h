/* The cross-section of the face between two cells. */
#ifndef RIPA_FACES_H
#define RIPA_FACES_H

#include "subgrid/relief.h"

/* Sets the FACE_ENTRIES of the face across an axis, and the smoothness of its ramps. */
void tabulate_face(const relief *low, const relief *high, int axis, float *entries,
                   float *smoothness);

#endif
