/* The cross-section of the face between two cells. */
#ifndef RIPA_FACES_H
#define RIPA_FACES_H

#include "subgrid/relief.h"

/* A face's section depends on so many more faces each way along its grid line. */
enum { FACE_REACH = 2 };

typedef struct {
    const relief *low, *high;
} cell_pair;

/* Sets the FACE_ENTRIES of a face across an axis, and the smoothness of its ramps. In 2D `face` has
   those other faces on both sides of it. */
void tabulate_face(const cell_pair *face, int axis, float *entries, float *smoothness);

#endif
