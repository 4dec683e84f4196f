/* Shaded relief of a result's finest bottom. */
#ifndef RIPA_HILLSHADE_H
#define RIPA_HILLSHADE_H

#include "figures/result.h"

/* The brightness of each pixel of a picture, from 0 to 1, rows from the south. */
bool shade_relief(result *r, const size_t pixels[AXES], double *light, failure *why);

#endif
